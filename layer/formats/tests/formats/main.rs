//! The crate's tests, through its public interface. They are one binary, so that it is linked once.

mod codec;
mod convert;
mod layout;
mod table;

use verglas_formats::{InternalFormat, TexelFormat};

fn format(token: u32) -> TexelFormat {
    TexelFormat::preferred(InternalFormat::from_gl(token).unwrap())
}
