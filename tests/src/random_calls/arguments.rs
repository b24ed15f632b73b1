//! Random arguments, and the memory that they point to.

use std::ffi::CStr;

use super::scene;
use super::signatures::{GROUPS, Parameter, Pointer, Signature};
use crate::{Gl, gl};

/// No count that sizes client memory, or the work of a draw, is higher.
const MAX_COUNT: usize = 16;
/// Enough for that many of anything, and for the largest answer to a query.
const ELEMENTS: usize = 2048;

const SMALL: [i64; 16] = [0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 8, MAX_COUNT as i64, -1];
const WILD: [i64; 12] = [
    255,
    16_380,
    65_540,
    1 << 24,
    1 << 30,
    0x7fff_fffc,
    0x7fff_ffff,
    -0x8000_0000,
    0xffff_fffc,
    -4,
    i64::MAX - 3,
    i64::MIN,
];
const REALS: [f64; 12] = [0.0, 0.0, 1.0, 1.0, -1.0, 0.5, 3.0, 1e-30, 3e9, -1e30, f64::INFINITY, f64::NAN];
const MASKS: [u32; 8] = [0, 1, 2, 3, 0xc3, gl::COLOR_BUFFER_BIT, 0x4500, u32::MAX];

/// The groups of enums that `glTexParameteri` and its like take as plain numbers.
const PARAMETER_GROUPS: [&str; 5] =
    ["TextureMinFilter", "TextureWrapMode", "TextureEnvMode", "TextureGenMode", ""];
const STRINGS: [&CStr; 6] =
    [c"position", c"tints[2]", c"tints[4294967295]", c"void main() {}", c"!!ARBvp1.0 END  ", c""];

/// Choices read from bytes. Past the end, each is the first.
pub struct Dice<'a>(std::slice::Iter<'a, u8>);

impl<'a> Dice<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes.iter())
    }

    pub fn is_spent(&self) -> bool {
        self.0.len() == 0
    }

    pub fn below(&mut self, bound: usize) -> usize {
        let bytes = self.0.by_ref().take(if bound > 256 { 2 } else { 1 });
        bytes.fold(0, |number, &byte| number << 8 | usize::from(byte)) % bound
    }

    pub fn pick<'t, T>(&mut self, choices: &'t [T]) -> &'t T {
        &choices[self.below(choices.len())]
    }

    fn integer(&mut self, may_be_wild: bool) -> u64 {
        let choices = if may_be_wild && self.below(6) == 0 { &WILD[..] } else { &SMALL };
        *self.pick(choices) as u64
    }

    fn member(&mut self, group: &str) -> u32 {
        let members = GROUPS.iter().find(|(name, members)| *name == group && !members.is_empty());
        *self.pick(members.unwrap_or(&GROUPS[0]).1)
    }

    /// The bits of a value for `parameter`, or for an element of it.
    fn value(&mut self, parameter: &Parameter, may_be_wild: bool) -> u64 {
        match (parameter.c_type, parameter.element, parameter.name) {
            (_, "f32", _) => (*self.pick(&REALS) as f32).to_bits().into(),
            (_, "f64", _) => self.pick(&REALS).to_bits(),
            ("GLbitfield", ..) => (*self.pick(&MASKS)).into(),
            // Most members of these groups suit few commands, or none of the scene's textures.
            ("GLenum", ..) if parameter.group == "TextureTarget" && self.below(2) == 0 => {
                (*self.pick(&[gl::TEXTURE_2D, gl::TEXTURE_2D_ARRAY, gl::TEXTURE_CUBE_MAP_POSITIVE_X])).into()
            }
            ("GLenum", ..) if parameter.group == "PixelFormat" && self.below(2) == 0 => gl::RGBA.into(),
            ("GLenum", ..) if parameter.group == "PixelType" && self.below(2) == 0 => {
                gl::UNSIGNED_BYTE.into()
            }
            ("GLenum", ..) | (.., "internalformat") => self.member(parameter.group).into(),
            (.., "param" | "params") if self.below(2) == 0 => {
                let group = *self.pick(&PARAMETER_GROUPS);
                self.member(group).into()
            }
            (.., "border" | "level") if self.below(4) > 0 => 0,
            _ => self.integer(may_be_wild),
        }
    }
}

/// The buffer binding that makes a pointer an offset.
fn buffer_target(command: &str, parameter: &Parameter) -> Option<u32> {
    let is_image = command.contains("Image") && !command.starts_with("glClear") && !command.contains("Units");
    let has_pixels = is_image
        || ["Pixels", "PixelMap", "Bitmap", "PolygonStipple"].iter().any(|word| command.contains(word));
    match (parameter.name, parameter.pointer) {
        ("indirect", _) if command.contains("Dispatch") => Some(gl::DISPATCH_INDIRECT_BUFFER),
        ("indirect", _) => Some(gl::DRAW_INDIRECT_BUFFER),
        ("indices", _) if parameter.c_type == "void" => Some(gl::ELEMENT_ARRAY_BUFFER),
        ("pointer", Pointer::Const) => Some(gl::ARRAY_BUFFER),
        ("textures", _) => None,
        (_, Pointer::Const) if has_pixels => Some(gl::PIXEL_UNPACK_BUFFER),
        (_, Pointer::Mut) if has_pixels => Some(gl::PIXEL_PACK_BUFFER),
        _ => None,
    }
}

/// Whether a parameter sizes client memory, or else work that GL is right to take long over.
fn is_count(command: &str, parameter: &Parameter, has_client_memory: bool) -> bool {
    let name = parameter.name.to_lowercase();
    let sizes_memory =
        parameter.c_type.starts_with("GLsizei") || ["order", "stride"].iter().any(|word| name.contains(word));
    (has_client_memory && sizes_memory)
        || name.contains("count")
        || name.starts_with("num")
        || name == "range"
        || command.starts_with("glEvalMesh")
}

/// Blocks for the pointers of one call. They last as long as the context, which may keep a pointer.
pub struct Memory(Vec<Box<[u64]>>);

impl Memory {
    pub fn new() -> Self {
        Self(vec![vec![0; ELEMENTS].into(); 16])
    }

    /// Chooses a call's arguments, and binds the buffers that its offsets need.
    pub fn prepare(&mut self, gl: &Gl, signature: &Signature, dice: &mut Dice) -> Vec<u64> {
        let command = signature.text();
        let is_client = |parameter: &Parameter| match parameter.pointer {
            Pointer::None => false,
            Pointer::Const | Pointer::Mut => buffer_target(command, parameter).is_none(),
            Pointer::ConstToConst | Pointer::MutToMut => true,
        };
        let has_client_memory = signature.parameters.iter().any(is_client);
        let argument = |(parameter, block): (&Parameter, &mut Box<[u64]>)| {
            if let Some(target) = buffer_target(command, parameter) {
                bind(gl, target, dice);
            }
            let may_be_wild = !is_count(command, parameter, has_client_memory);
            if !is_client(parameter) {
                return dice.value(parameter, may_be_wild);
            }
            if parameter.c_type == "GLint" && parameter.name == "length" {
                return 0;
            }
            fill(block, parameter, may_be_wild, dice);
            block.as_mut_ptr().expose_provenance() as u64
        };
        signature.parameters.iter().zip(&mut self.0).map(argument).collect()
    }
}

fn bind(gl: &Gl, target: u32, dice: &mut Dice) {
    // Within `glBegin` the binding would fail, and a command that is compiled might not.
    gl.End();
    if matches!(target, gl::DRAW_INDIRECT_BUFFER | gl::DISPATCH_INDIRECT_BUFFER) {
        gl.BindBuffer(target, scene::COMMANDS);
        gl.BindBuffer(gl::PARAMETER_BUFFER, scene::COMMANDS);
    } else {
        gl.BindBuffer(target, *dice.pick(&[1, 1, 1, 2, 3]));
    }
}

fn fill(block: &mut [u64], parameter: &Parameter, may_be_wild: bool, dice: &mut Dice) {
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(block);
    let is_text = parameter.c_type.starts_with("GLchar") || parameter.name == "string";
    let size = match (parameter.pointer, parameter.element) {
        (Pointer::Mut | Pointer::MutToMut, _) => return,
        (Pointer::Const, _) if is_text => {
            let text = dice.pick(&STRINGS).to_bytes_with_nul();
            return bytes[..text.len()].copy_from_slice(text);
        }
        (Pointer::ConstToConst, _) | (_, "isize") => size_of::<usize>(),
        (_, "") => 4,
        (_, element) => element[1..].parse::<usize>().unwrap() / 8,
    };
    let values = [(); 4].map(|()| match is_text {
        true => dice.pick(&STRINGS).as_ptr().expose_provenance() as u64,
        false => dice.value(parameter, may_be_wild),
    });
    for (element, value) in bytes.chunks_exact_mut(size).zip(values.iter().cycle()) {
        element.copy_from_slice(&value.to_le_bytes()[..size]);
    }
}
