//! The format table, pixel packing and texture codecs.
