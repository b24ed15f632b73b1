//! Devices, their capabilities and their faults.
