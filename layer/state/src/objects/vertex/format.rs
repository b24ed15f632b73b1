//! The formats of vertex arrays: which are legal, Vulkan's name for each, and reading them on the CPU.

use bytemuck::pod_read_unaligned as read;
use half::f16;
use verglas_vulkan::Format as Vk;

use super::{Slot, Words};
use crate::prelude::*;

gl_enum! {
    pub enum Type: "a vertex type" {
        Byte = BYTE,
        UnsignedByte = UNSIGNED_BYTE,
        Short = SHORT,
        UnsignedShort = UNSIGNED_SHORT,
        Int = INT,
        UnsignedInt = UNSIGNED_INT,
        Half = HALF_FLOAT,
        HalfOes = HALF_FLOAT_OES,
        Float = FLOAT,
        Double = DOUBLE,
        Fixed = FIXED,
        Packed = INT_2_10_10_10_REV,
        UnsignedPacked = UNSIGNED_INT_2_10_10_10_REV,
        PackedFloat = UNSIGNED_INT_10F_11F_11F_REV,
    }
}

impl Type {
    /// The bytes of a component, or of the word that holds them all.
    pub(crate) fn size(self) -> u32 {
        match self {
            Self::Byte | Self::UnsignedByte => 1,
            Self::Short | Self::UnsignedShort | Self::Half | Self::HalfOes => 2,
            Self::Double => 8,
            _ => 4,
        }
    }

    pub(crate) fn is_packed(self) -> bool {
        matches!(self, Self::Packed | Self::UnsignedPacked | Self::PackedFloat)
    }

    fn is_integer(self) -> bool {
        self as u8 <= Self::UnsignedInt as u8
    }

    pub(crate) fn is_unsigned(self) -> bool {
        matches!(self, Self::UnsignedByte | Self::UnsignedShort | Self::UnsignedInt)
    }
}

/// What the shader receives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Floats with the stored values.
    Scaled,
    /// Floats, with an integer type's range mapped to 0..1 or -1..1.
    Normalized,
    Integer,
    Double,
}

impl Class {
    pub fn float(normalized: bool) -> Self {
        if normalized { Self::Normalized } else { Self::Scaled }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub ty: Type,
    pub components: u8,
    pub class: Class,
    pub is_bgra: bool,
}

/// Whether an array of `slot` may hold `ty`.
#[inline(always)]
fn allows_type(ctx: &Context, slot: Slot, class: Class, ty: Type) -> bool {
    let is_float = matches!(ty, Type::Float | Type::Double | Type::Half);
    if ctx.flavor == Flavor::Es1 {
        return matches!(ty, Type::Float | Type::Fixed)
            || slot == Slot::COLOR && ty == Type::UnsignedByte
            || ![Slot::COLOR, Slot::POINT_SIZE].contains(&slot) && matches!(ty, Type::Byte | Type::Short);
    }
    match (slot, class) {
        (_, Class::Integer) => ty.is_integer(),
        (_, Class::Double) => ty == Type::Double,
        _ if slot.generic_index().is_some() => match ty {
            Type::Int | Type::UnsignedInt | Type::UnsignedPacked => !ctx.is_es() || ctx.is_es_at_least(3, 0),
            Type::PackedFloat => ctx.has(Extension::ARB_vertex_type_10f_11f_11f_rev),
            _ => true,
        },
        _ if matches!(ty, Type::Fixed | Type::PackedFloat) => false,
        (Slot::COLOR | Slot::SECONDARY_COLOR, _) => true,
        (Slot::NORMAL, _) => !ty.is_unsigned(),
        (Slot::FOG_COORD, _) => is_float,
        (Slot::COLOR_INDEX, _) => is_float || matches!(ty, Type::UnsignedByte | Type::Short | Type::Int),
        (Slot::EDGE_FLAG, _) => true,
        _ => !ty.is_unsigned() && ty != Type::Byte,
    }
}

impl Format {
    pub fn initial(slot: Slot) -> Self {
        let (ty, components) = match slot {
            Slot::NORMAL | Slot::SECONDARY_COLOR => (Type::Float, 3),
            Slot::FOG_COORD | Slot::COLOR_INDEX | Slot::POINT_SIZE => (Type::Float, 1),
            Slot::EDGE_FLAG => (Type::UnsignedByte, 1),
            _ => (Type::Float, 4),
        };
        Self { ty, components, class: Class::Scaled, is_bgra: false }
    }

    /// Validates the arguments that describe an array of `slot`.
    #[inline(always)]
    pub fn new(ctx: &Context, slot: Slot, size: i32, ty: Type, class: Class) -> Result<Self> {
        ensure!(
            allows_type(ctx, slot, class, ty),
            InvalidEnum,
            "this array cannot hold {}",
            EnumName(ty.to_gl())
        );
        let is_color = matches!(slot, Slot::COLOR | Slot::SECONDARY_COLOR);
        let may_be_bgra =
            is_color || slot.generic_index().is_some() && !matches!(class, Class::Integer | Class::Double);
        if size == gl::BGRA as i32 && may_be_bgra && !ctx.is_es() {
            let is_legal = matches!(ty, Type::UnsignedByte | Type::Packed | Type::UnsignedPacked);
            ensure!(is_legal, InvalidOperation, "GL_BGRA needs unsigned bytes or a packed type");
            ensure!(class == Class::Normalized, InvalidOperation, "GL_BGRA must be normalized");
            return Ok(Self { ty, components: 4, class, is_bgra: true });
        }
        let least = match slot {
            Slot::COLOR if ctx.is_es() => 4,
            _ if is_color => 3,
            _ if slot == Slot::POSITION || slot.is_tex_coord() && ctx.is_es() => 2,
            _ => 1,
        };
        ensure!((least..=4).contains(&size), InvalidValue, "size is {size}, and must be from {least} to 4");
        let packed_size = if ty == Type::PackedFloat || slot == Slot::NORMAL { 3 } else { 4 };
        ensure!(
            !ty.is_packed() || size == packed_size,
            InvalidOperation,
            "the packed type needs size {packed_size}"
        );
        Ok(Self { ty, components: size as u8, class, is_bgra: false })
    }

    /// The bytes of one element.
    #[inline]
    pub fn size(self) -> u32 {
        if self.ty.is_packed() { 4 } else { self.ty.size() * u32::from(self.components) }
    }

    /// The Vulkan format with the same meaning, if there is one. Doubles are fetched as pairs of words,
    /// 16 bytes to a location.
    #[inline]
    pub fn vulkan(self, upper_half: bool) -> Option<Vk> {
        const FIRST_8: [Vk; 4] = [Vk::R8_UNORM, Vk::R8G8_UNORM, Vk::R8G8B8_UNORM, Vk::R8G8B8A8_UNORM];
        const FIRST_16: [Vk; 4] =
            [Vk::R16_UNORM, Vk::R16G16_UNORM, Vk::R16G16B16_UNORM, Vk::R16G16B16A16_UNORM];
        const FIRST_32: [Vk; 4] = [Vk::R32_UINT, Vk::R32G32_UINT, Vk::R32G32B32_UINT, Vk::R32G32B32A32_UINT];
        // After each of the first two come SNORM, USCALED, SSCALED, UINT, SINT and, for 16 bits, SFLOAT.
        // After each of the third come SINT and SFLOAT.
        let width = usize::from(self.components) - 1;
        let is_signed = i32::from(matches!(self.ty, Type::Byte | Type::Short | Type::Int | Type::Packed));
        let numeric = is_signed
            + match self.class {
                Class::Normalized => 0,
                Class::Scaled => 2,
                Class::Integer | Class::Double => 4,
            };
        let (first, step) = match (self.ty, self.class) {
            (Type::Float, _) => (FIRST_32[width], 2),
            (Type::UnsignedByte, _) if self.is_bgra => (Vk::B8G8R8A8_UNORM, 0),
            (Type::Byte | Type::UnsignedByte, _) => (FIRST_8[width], numeric),
            (Type::Short | Type::UnsignedShort, _) => (FIRST_16[width], numeric),
            (Type::Half | Type::HalfOes, _) => (FIRST_16[width], 6),
            (Type::Int | Type::UnsignedInt, Class::Integer) => (FIRST_32[width], is_signed),
            (Type::Packed | Type::UnsignedPacked, _) if self.is_bgra => {
                (Vk::A2R10G10B10_UNORM_PACK32, numeric)
            }
            (Type::Packed | Type::UnsignedPacked, _) => (Vk::A2B10G10R10_UNORM_PACK32, numeric),
            (Type::PackedFloat, _) => (Vk::B10G11R11_UFLOAT_PACK32, 0),
            (Type::Double, Class::Double) => {
                (FIRST_32[(width.checked_sub(2 * usize::from(upper_half))?).min(1) * 2 + 1], 0)
            }
            _ => return None,
        };
        Some(Vk::from_raw(first.as_raw() + step))
    }

    /// One element as the shader sees it, with missing components filled in.
    pub fn decode(self, bytes: &[u8], upper_half: bool) -> Words {
        if self.class == Class::Double {
            let mut words = [0; 4];
            let half = bytes[..self.size() as usize].chunks(16).nth(upper_half.into()).unwrap_or_default();
            bytemuck::bytes_of_mut(&mut words)[..half.len()].copy_from_slice(half);
            return words;
        }
        let mut words = [0, 0, 0, if self.class == Class::Integer { 1 } else { 1_f32.to_bits() }];
        for (index, word) in words.iter_mut().enumerate().take(self.components.into()) {
            *word = if self.ty.is_packed() {
                self.packed_component(read(&bytes[..4]), index).to_bits()
            } else {
                self.component(&bytes[index * self.ty.size() as usize..][..self.ty.size() as usize])
            };
        }
        if self.is_bgra {
            words.swap(0, 2);
        }
        words
    }

    fn component(self, bytes: &[u8]) -> u32 {
        match self.ty {
            Type::Byte => self.convert(read::<i8>(bytes)),
            Type::UnsignedByte => self.convert(read::<u8>(bytes)),
            Type::Short => self.convert(read::<i16>(bytes)),
            Type::UnsignedShort => self.convert(read::<u16>(bytes)),
            Type::Int => self.convert(read::<i32>(bytes)),
            Type::UnsignedInt => self.convert(read::<u32>(bytes)),
            Type::Half | Type::HalfOes => f16::from_bits(read(bytes)).to_f32().to_bits(),
            Type::Double => self.convert(read::<f64>(bytes)),
            Type::Fixed => self.convert(read::<Fixed>(bytes)),
            Type::Float | Type::Packed | Type::UnsignedPacked | Type::PackedFloat => read(bytes),
        }
    }

    fn convert(self, value: impl Number) -> u32 {
        match self.class {
            Class::Integer => value.to_f64() as i64 as u32,
            Class::Normalized => value.normalized().to_bits(),
            Class::Scaled | Class::Double => value.to_f32().to_bits(),
        }
    }

    fn packed_component(self, word: u32, index: usize) -> f32 {
        if self.ty == Type::PackedFloat {
            // These are half floats with no sign and a shorter mantissa.
            let (shift, bits) = [(0, 11), (11, 11), (22, 10)][index];
            return f16::from_bits(((word >> shift & ((1 << bits) - 1)) << (15 - bits)) as u16).to_f32();
        }
        let bits = if index == 3 { 2 } else { 10 };
        let at_top = word << (32 - bits - 10 * index as u32);
        let (value, highest) = match self.ty {
            Type::Packed => ((at_top as i32 >> (32 - bits)) as f32, (1 << (bits - 1)) - 1),
            _ => ((at_top >> (32 - bits)) as f32, (1 << bits) - 1),
        };
        if self.class == Class::Normalized { (value / highest as f32).max(-1.0) } else { value }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn format(ty: Type, components: u8, class: Class) -> Format {
        Format { ty, components, class, is_bgra: false }
    }

    #[test]
    fn formats_have_vulkans_names() {
        let cases = [
            (format(Type::Float, 3, Class::Scaled), Vk::R32G32B32_SFLOAT),
            (format(Type::Byte, 2, Class::Normalized), Vk::R8G8_SNORM),
            (format(Type::UnsignedShort, 4, Class::Scaled), Vk::R16G16B16A16_USCALED),
            (format(Type::Short, 1, Class::Integer), Vk::R16_SINT),
            (format(Type::Half, 2, Class::Scaled), Vk::R16G16_SFLOAT),
            (format(Type::Int, 4, Class::Integer), Vk::R32G32B32A32_SINT),
            (format(Type::Packed, 4, Class::Scaled), Vk::A2B10G10R10_SSCALED_PACK32),
            (format(Type::Double, 3, Class::Double), Vk::R32G32B32A32_UINT),
        ];
        for (format, expected) in cases {
            assert_eq!(format.vulkan(false), Some(expected));
        }
        assert_eq!(format(Type::Double, 3, Class::Double).vulkan(true), Some(Vk::R32G32_UINT));
        assert_eq!(format(Type::Fixed, 3, Class::Scaled).vulkan(false), None);
    }

    #[test]
    fn elements_decode_with_missing_components_filled_in() {
        let floats = |format: Format, bytes: &[u8]| format.decode(bytes, false).map(f32::from_bits);
        assert_eq!(
            floats(format(Type::Short, 2, Class::Scaled), bytemuck::bytes_of(&[-3_i16, 7])),
            [-3.0, 7.0, 0.0, 1.0]
        );
        let word: u32 = 0b10 << 30 | 511 << 10 | 512;
        assert_eq!(
            floats(format(Type::Packed, 4, Class::Normalized), &word.to_ne_bytes()),
            [-1.0, 1.0, 0.0, -1.0]
        );
    }
}
