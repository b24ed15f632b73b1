//! The images that EGL makes and GL commands take.

use verglas_abi::Address;
use verglas_state::texture::SharedImage;

use crate::boundary::{Handle, Handles};

/// GL names an image without its display, so those of all displays are kept together.
pub static IMAGES: Handles<Image> = Handles::new();

pub struct Image {
    pub display: Handle,
    pub shared: SharedImage,
}

/// The image that a GL command was given, if it is one.
pub fn shared_image(image: Address) -> Option<SharedImage> {
    IMAGES.get(Handle(image.offset())).map(|image| image.shared.clone())
}

/// Destroys the images of a display that is being terminated.
pub fn destroy_all(display: Handle) {
    IMAGES.remove_where(|image| image.display == display);
}
