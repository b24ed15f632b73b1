//! Texels on their way back from the device, which work that runs without the share group's lock can wait for.

use verglas_formats::Aspect;
use verglas_vulkan::{self as vulkan, Image, Region};

use super::vk_aspect;
use crate::prelude::*;

pub(crate) enum Download {
    Arrived(Vec<u8>),
    UnderWay(vulkan::Download),
}

impl Download {
    /// Waits at once if that is quick, or if it holds up no other context.
    pub fn begin(ctx: &mut Context, image: &Image, aspect: Aspect, region: &Region) -> Result<Self> {
        if tail::is_wanted(ctx)
            && let Some(download) = ctx.gpu.begin_download(image, vk_aspect(aspect), region)?
        {
            return Ok(Self::UnderWay(download));
        }
        Ok(Self::Arrived(ctx.gpu.download(image, vk_aspect(aspect), region, <[u8]>::to_vec)?))
    }

    pub fn read<R>(self, read: impl FnOnce(&[u8]) -> R) -> Result<R> {
        match self {
            Self::Arrived(texels) => Ok(read(&texels)),
            Self::UnderWay(download) => Ok(download.read(read)?),
        }
    }

    pub fn into_vec(self) -> Result<Vec<u8>> {
        match self {
            Self::Arrived(texels) => Ok(texels),
            Self::UnderWay(_) => self.read(<[u8]>::to_vec),
        }
    }
}
