//! What can go wrong that validation cannot foresee.

use ash::vk;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The message says what is missing and what to install.
    #[error("{0}")]
    NoDevice(Box<str>),
    #[error("out of memory")]
    OutOfMemory,
    #[error("the Vulkan device was lost")]
    DeviceLost,
    #[error("the window is gone")]
    SurfaceLost,
    #[error("the device does not support {0}")]
    Unsupported(&'static str),
    /// A range or region lies outside its resource. Nothing was recorded.
    #[error("the range lies outside the resource")]
    OutOfBounds,
    #[error("Vulkan returned {0:?}")]
    Vulkan(vk::Result),
}

impl From<vk::Result> for Error {
    fn from(result: vk::Result) -> Self {
        match result {
            vk::Result::ERROR_OUT_OF_HOST_MEMORY
            | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY
            | vk::Result::ERROR_TOO_MANY_OBJECTS
            | vk::Result::ERROR_MEMORY_MAP_FAILED => Self::OutOfMemory,
            vk::Result::ERROR_DEVICE_LOST => Self::DeviceLost,
            vk::Result::ERROR_SURFACE_LOST_KHR => Self::SurfaceLost,
            other => Self::Vulkan(other),
        }
    }
}
