//! The rules of image types, and of the instructions that use them.

use verglas_reflect::ir::spirv::{Capability, Dim, ImageFormat, ImageOperands, Op, StorageClass};
use verglas_reflect::ir::{Id, Module, Operand, Operands};
use verglas_reflect::{Numeric, Scalar};

use super::arithmetic::is_between;
use super::globals;
use super::operation::{Operation, is_word};

#[derive(Clone, Copy)]
struct Image {
    scalar: Scalar,
    dimension: Dim,
    is_arrayed: bool,
    is_multisampled: bool,
    /// Whether it is GLSL's `image`, and not a sampler's texture.
    is_storage: bool,
    format: ImageFormat,
}

impl Image {
    fn of(module: &Module, ty: Id) -> Option<Self> {
        let definition = module.global(ty).filter(|found| found.op() == Op::TypeImage)?;
        let [_, Operand::Dim(dimension), _, _, _, _, Operand::ImageFormat(format)] = definition.operands[..]
        else {
            return None;
        };
        let scalar = module.numeric(definition.id(0)).filter(|found| found.rows == 1)?.scalar;
        let [depth, arrayed, multisampled, usage] = [2, 3, 4, 5].map(|n| definition.literal(n));
        (depth <= 2 && arrayed <= 1 && multisampled <= 1 && matches!(usage, 1 | 2)).then_some(Self {
            scalar,
            dimension,
            is_arrayed: arrayed == 1,
            is_multisampled: multisampled == 1,
            is_storage: usage == 2,
            format,
        })
    }

    /// The components of an offset or a derivative.
    fn axes(self) -> u8 {
        match self.dimension {
            Dim::Dim1D | Dim::DimBuffer => 1,
            Dim::Dim2D | Dim::DimRect => 2,
            _ => 3,
        }
    }

    fn coordinates(self) -> u8 {
        // A storage cube counts its faces and layers in one coordinate.
        self.axes() + u8::from(self.is_arrayed && !(self.is_storage && self.dimension == Dim::DimCube))
    }

    fn has_levels(self) -> bool {
        !self.is_storage && !self.is_multisampled && !matches!(self.dimension, Dim::DimRect | Dim::DimBuffer)
    }

    /// The capability that the type needs beyond those of its operands.
    fn needs(self) -> &'static [Capability] {
        use Capability::*;
        match (self.dimension, self.is_storage) {
            (Dim::Dim1D, true) => &[Image1D],
            (Dim::DimRect, true) => &[ImageRect],
            (Dim::DimBuffer, true) => &[ImageBuffer],
            (Dim::DimCube, true) if self.is_arrayed => &[ImageCubeArray],
            (Dim::DimCube, false) if self.is_arrayed => &[SampledCubeArray, ImageCubeArray],
            (_, true) if self.is_multisampled && self.is_arrayed => &[ImageMSArray],
            (_, true) if self.is_multisampled => &[StorageImageMultisample],
            _ => &[Shader],
        }
    }
}

/// The type of a format's components.
fn scalar_of(format: ImageFormat) -> Scalar {
    match format as u32 {
        number if number >= ImageFormat::R64ui as u32 => Scalar::Uint64,
        number if number >= ImageFormat::Rgba32ui as u32 => Scalar::Uint,
        number if number >= ImageFormat::Rgba32i as u32 => Scalar::Int,
        _ => Scalar::Float,
    }
}

pub(super) fn is_valid_type(module: &Module, ty: Id) -> bool {
    Image::of(module, ty).is_some_and(|image| {
        let exists = match image.dimension {
            Dim::Dim2D => true,
            Dim::Dim1D | Dim::DimCube => !image.is_multisampled,
            Dim::Dim3D | Dim::DimRect | Dim::DimBuffer => !image.is_multisampled && !image.is_arrayed,
            _ => false,
        };
        exists
            && matches!(image.scalar, Scalar::Float | Scalar::Int | Scalar::Uint)
            && (image.format == ImageFormat::Unknown || scalar_of(image.format) == image.scalar)
            && image.needs().iter().any(|needed| module.capabilities.contains(needed))
    })
}

pub(super) fn can_be_sampled(module: &Module, ty: Id) -> bool {
    Image::of(module, ty).is_some_and(|image| !image.is_storage)
}

impl Operation<'_> {
    pub(super) fn image(self) -> Option<bool> {
        let (module, op) = (self.module, self.instruction.op());
        let first = self.type_of(0);
        let sampled = (module.global_op(first) == Op::TypeSampledImage).then(|| module.child(first, 0));
        let find = |ty: Option<Id>| Image::of(module, ty?);
        Some(match op {
            Op::Image => sampled == Some(self.result()),
            Op::ImageQueryLod => find(sampled).is_some_and(|image| {
                image.has_levels()
                    && self.returns(Scalar::Float, 2)
                    && self.is_at_least(1, false, image.axes())
            }),
            Op::ImageFetch | Op::ImageRead | Op::ImageWrite => {
                find(Some(first)).is_some_and(|image| self.accesses(image))
            }
            Op::ImageQuerySizeLod | Op::ImageQuerySize | Op::ImageQueryLevels | Op::ImageQuerySamples => {
                find(Some(first)).is_some_and(|image| self.measures(image))
            }
            Op::ImageTexelPointer => {
                let pointer = self.instruction.id(0);
                find(module.class_of(pointer).map(|_| module.pointee(pointer)))
                    .is_some_and(|image| self.points_into(image))
            }
            _ if is_between(op, Op::ImageSampleImplicitLod, Op::ImageDrefGather) => {
                find(sampled).is_some_and(|image| self.samples(image))
            }
            _ => return None,
        })
    }

    fn returns(self, scalar: Scalar, rows: u8) -> bool {
        self.vector(self.result()) == Some(Numeric::vector(scalar, rows))
    }

    /// How many components operand `n` has, if they are integers or floats as asked.
    fn rows(self, n: usize, integer: bool) -> Option<u8> {
        let fits =
            |found: &Numeric| if integer { is_word(found.scalar) } else { found.scalar == Scalar::Float };
        self.vector(self.type_of(n)).filter(fits).map(|found| found.rows)
    }

    fn is_at_least(self, n: usize, integer: bool, rows: u8) -> bool {
        self.rows(n, integer).is_some_and(|found| found >= rows)
    }

    fn samples(self, image: Image) -> bool {
        use Op::*;
        let op = self.instruction.op();
        let gathers = matches!(op, ImageGather | ImageDrefGather);
        let projects = is_between(op, ImageSampleProjImplicitLod, ImageSampleProjDrefExplicitLod);
        let compares =
            matches!(op, ImageSampleDrefImplicitLod | ImageSampleDrefExplicitLod | ImageDrefGather)
                || matches!(op, ImageSampleProjDrefImplicitLod | ImageSampleProjDrefExplicitLod);
        let is_explicit = matches!(op, ImageSampleExplicitLod | ImageSampleDrefExplicitLod)
            || matches!(op, ImageSampleProjExplicitLod | ImageSampleProjDrefExplicitLod);
        let suits_image = match image.dimension {
            Dim::DimBuffer => false,
            Dim::Dim1D => !gathers,
            Dim::Dim3D => !gathers && !compares,
            Dim::DimCube => !projects,
            _ => !image.is_multisampled,
        };
        let offsets = ImageOperands::CONST_OFFSET;
        let allowed = match (gathers, is_explicit) {
            (true, _) => offsets | ImageOperands::OFFSET | ImageOperands::CONST_OFFSETS,
            (_, true) => offsets | ImageOperands::LOD | ImageOperands::GRAD,
            _ => offsets | ImageOperands::BIAS,
        };
        let Some(given) = self.options(image, 2 + usize::from(gathers || compares), allowed) else {
            return false;
        };
        suits_image
            && !(projects && image.is_arrayed)
            && self.returns(image.scalar, if compares && !gathers { 1 } else { 4 })
            && self.is_at_least(1, false, image.coordinates() + u8::from(projects))
            && (!compares || (image.scalar == Scalar::Float && self.rows(2, false) == Some(1)))
            && (op != ImageGather || self.constant(2).is_some_and(|component| component < 4))
            && (given & (ImageOperands::LOD | ImageOperands::GRAD)).bits().count_ones()
                == u32::from(is_explicit)
    }

    fn accesses(self, image: Image) -> bool {
        let op = self.instruction.op();
        let texel = if op == Op::ImageWrite { self.type_of(2) } else { self.result() };
        let (suits_image, mut allowed) = match op {
            Op::ImageFetch => {
                (!image.is_storage && image.dimension != Dim::DimCube, ImageOperands::CONST_OFFSET)
            }
            Op::ImageRead => {
                (self.knows_format(image, Capability::StorageImageReadWithoutFormat), ImageOperands::empty())
            }
            _ => {
                (self.knows_format(image, Capability::StorageImageWriteWithoutFormat), ImageOperands::empty())
            }
        };
        allowed.set(ImageOperands::LOD, image.has_levels());
        allowed.set(ImageOperands::SAMPLE, image.is_multisampled);
        let given = self.options(image, 2 + usize::from(op == Op::ImageWrite), allowed);
        suits_image
            && self.vector(texel) == Some(Numeric::vector(image.scalar, 4))
            && self.is_at_least(1, true, image.coordinates())
            && given.is_some_and(|given| given.contains(ImageOperands::SAMPLE) == image.is_multisampled)
    }

    fn knows_format(self, image: Image, or_else: Capability) -> bool {
        image.is_storage
            && (image.format != ImageFormat::Unknown || self.module.capabilities.contains(&or_else))
    }

    fn measures(self, image: Image) -> bool {
        let sides = image.axes() - u8::from(image.dimension == Dim::DimCube) + u8::from(image.is_arrayed);
        let (suits_image, rows) = match self.instruction.op() {
            Op::ImageQuerySizeLod => (image.has_levels() && self.rows(1, true) == Some(1), sides),
            Op::ImageQuerySize => (!image.has_levels(), sides),
            Op::ImageQueryLevels => (image.has_levels(), 1),
            _ => (image.is_multisampled, 1),
        };
        suits_image && (self.returns(Scalar::Int, rows) || self.returns(Scalar::Uint, rows))
    }

    fn points_into(self, image: Image) -> bool {
        let (module, pointer) = (self.module, self.instruction.result());
        image.is_storage
            && matches!(image.format, ImageFormat::R32i | ImageFormat::R32ui | ImageFormat::R32f)
            && module.class_of(pointer) == Some(StorageClass::Image)
            && self.scalar(module.pointee(pointer)) == Some(image.scalar)
            && self.rows(1, true) == Some(image.coordinates())
            && if image.is_multisampled { self.rows(2, true) == Some(1) } else { self.constant(2) == Some(0) }
    }

    /// The optional operands that start at `first`, if they are among those `allowed` and of the right types.
    fn options(self, image: Image, first: usize, allowed: ImageOperands) -> Option<ImageOperands> {
        let module = self.module;
        let Some(&Operand::ImageOperands(given)) = self.instruction.operands.get(first) else {
            return Some(ImageOperands::empty());
        };
        let offsets =
            given & (ImageOperands::CONST_OFFSET | ImageOperands::OFFSET | ImageOperands::CONST_OFFSETS);
        let takes_offsets = !matches!(image.dimension, Dim::DimCube | Dim::DimBuffer);
        let mut n = first;
        let fits = |option| {
            n += if option == ImageOperands::GRAD { 2 } else { 1 };
            let (id, ty) = (self.instruction.id(n), self.type_of(n));
            match option {
                ImageOperands::BIAS => image.has_levels() && self.rows(n, false) == Some(1),
                ImageOperands::LOD => self.rows(n, self.instruction.op() == Op::ImageFetch) == Some(1),
                ImageOperands::GRAD => [n - 1, n].map(|n| self.rows(n, false)) == [Some(image.axes()); 2],
                ImageOperands::OFFSET => self.rows(n, true) == Some(image.axes()),
                ImageOperands::CONST_OFFSET => {
                    globals::is_constant(module, id) && self.rows(n, true) == Some(image.axes())
                }
                ImageOperands::CONST_OFFSETS => {
                    let element = self.vector(module.child(ty, 0));
                    globals::is_constant(module, id)
                        && (module.global_op(ty), module.length(ty)) == (Op::TypeArray, 4)
                        && element.is_some_and(|found| is_word(found.scalar) && found.rows == 2)
                }
                _ => self.rows(n, true) == Some(1),
            }
        };
        let is_valid = allowed.contains(given)
            && offsets.bits().count_ones() <= u32::from(takes_offsets)
            && given.iter().all(fits);
        is_valid.then_some(given)
    }
}
