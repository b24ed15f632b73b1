//! The textures, images and buffers that an executable reads.

use std::cell::Cell;

use verglas_reflect::{Dimension, Scalar, Texture};
use verglas_translator::{DescriptorKind, Executable};

use crate::objects::texture::{ImageUsage, Kind, Target, Usage};

/// One element of a descriptor.
pub(crate) struct Resource<T> {
    pub part: usize,
    /// Among the part's samplers, images or blocks.
    pub index: usize,
    pub binding: u32,
    pub element: u32,
    /// The unit or binding point that it followed when all of its kind were last bound, in any context.
    pub unit: Cell<usize>,
    pub detail: T,
}

/// What an executable reads through descriptors, but for its default blocks.
#[derive(Default)]
pub(crate) struct Resources {
    pub textures: Vec<Resource<Usage>>,
    pub images: Vec<Resource<ImageUsage>>,
    pub buffers: Vec<Resource<DescriptorKind>>,
}

impl Resources {
    pub fn new(code: &Executable) -> Self {
        let mut all = Self::default();
        for descriptor in &code.layout().descriptors {
            let (part, binding) = (descriptor.part, descriptor.binding);
            let program = &code.parts()[part].program;
            let is_atomic =
                descriptor.kind == DescriptorKind::Image && program.is_atomic_image(descriptor.first);
            for (index, element) in descriptor.indices().map(|index| index as usize).zip(0..) {
                let bare = Resource { part, index, binding, element, unit: Cell::new(0), detail: () };
                match descriptor.kind {
                    DescriptorKind::DefaultBlock => {}
                    DescriptorKind::Sampler => {
                        all.textures.push(bare.with(usage(program.samplers[index].texture)))
                    }
                    DescriptorKind::Image => {
                        let Usage { target, kind, .. } = usage(program.images[index].texture);
                        all.images.push(bare.with(ImageUsage { target, kind, is_atomic }));
                    }
                    kind => all.buffers.push(bare.with(kind)),
                }
            }
        }
        all
    }
}

impl Resource<()> {
    fn with<T>(self, detail: T) -> Resource<T> {
        let Self { part, index, binding, element, unit, detail: () } = self;
        Resource { part, index, binding, element, unit, detail }
    }
}

fn usage(texture: Texture) -> Usage {
    let target = match (texture.dimension, texture.arrayed, texture.multisampled) {
        _ if texture.external => Target::External,
        (Dimension::D1, false, _) => Target::D1,
        (Dimension::D1, true, _) => Target::D1Array,
        (Dimension::D2, false, false) => Target::D2,
        (Dimension::D2, true, false) => Target::D2Array,
        (Dimension::D2, false, true) => Target::D2Multisample,
        (Dimension::D2, true, true) => Target::D2MultisampleArray,
        (Dimension::D3, ..) => Target::D3,
        (Dimension::Cube, false, _) => Target::Cube,
        (Dimension::Cube, true, _) => Target::CubeArray,
        (Dimension::Rectangle, ..) => Target::Rectangle,
        (Dimension::Buffer, ..) => Target::Buffer,
    };
    let kind = match texture.scalar {
        Scalar::Int => Kind::Int,
        Scalar::Uint => Kind::Uint,
        _ => Kind::Float,
    };
    Usage { target, kind, shadow: texture.shadow }
}
