//! Program binaries.
//!
//! A binary holds what the link was given, not what it made, so it loads on any device and in any later
//! version. **The layout of a released format version never changes.** Numbers are 32 bits, little-endian; a
//! list or a string is a count and then its items.
//!
//! The format version also says which [`Rules`] the link follows, since an application may have stored the
//! locations and layouts that it gave.
//!
//! ```text
//! "verglas\0", format version, payload length, CRC-32 of the payload from version - 1, payload
//! payload, versions 1 and 2:
//!     shaders            list of (GL shader type, 0 for GLSL or 1 for specialized SPIR-V, bytes)
//!     attributes         list of (name, location)
//!     fragment outputs   list of (name, location, index)
//!     feedback varyings  list of names
//!     flags              1 for separate feedback buffers, 2 for a separable program
//! ```

use std::sync::Arc;

use verglas_translator::{Bindings, FeedbackMode, Log, OutputBinding, Rules, Specialized, Stage};

use super::link::{self, Recipe};
use super::object::{Program, find_after_link};
use super::shader::Unit;
use crate::prelude::*;

/// The token in `GL_PROGRAM_BINARY_FORMATS`: "VGLS" in ASCII, far from every enum in the registry.
pub(super) const FORMAT: u32 = 0x5647_4c53;

const MAGIC: &[u8; 8] = b"verglas\0";
/// The rules of each format version, from 1 up.
const VERSIONS: [Rules; 2] = [Rules::Version1, Rules::Version2];
const GLSL: u32 = 0;
const SPIRV: u32 = 1;
const SEPARATE_FEEDBACK: u32 = 1;
const SEPARABLE: u32 = 2;

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, value: u32) -> &mut Self {
        self.0.extend(value.to_le_bytes());
        self
    }

    fn bytes(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.number(bytes.as_ref().len() as u32).0.extend(bytes.as_ref());
        self
    }

    fn list<T>(
        &mut self,
        items: impl ExactSizeIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> &mut Self,
    ) {
        self.number(items.len() as u32);
        for item in items {
            write(self, item);
        }
    }
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn number(&mut self) -> Option<u32> {
        Some(u32::from_le_bytes(self.0.split_off(..4)?.try_into().ok()?))
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length)
    }

    fn string(&mut self) -> Option<String> {
        String::from_utf8(self.bytes()?.to_vec()).ok()
    }

    fn list<T, C: FromIterator<T>>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<C> {
        (0..self.number()?).map(|_| read(self)).collect()
    }
}

/// It starts from the version, so that a damaged version does not pass for another.
fn checksum(version: u32, payload: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(version - 1);
    hasher.update(payload);
    hasher.finalize()
}

fn encode(Recipe { units, bindings, rules }: &Recipe) -> Vec<u8> {
    let mut payload = Writer::default();
    payload.list(units.iter(), |out, unit| match unit {
        Unit::Glsl { stage, source, compiled } => {
            // The named strings may be gone when the binary is loaded.
            let source = compiled.wait().as_ref().map_or(&**source, |shader| shader.whole_source());
            out.number(stage.to_gl()).number(GLSL).bytes(source)
        }
        Unit::Spirv(module) => {
            let bytes: Vec<u8> = module.words.iter().flat_map(|word| word.to_le_bytes()).collect();
            out.number(module.stage.to_gl()).number(SPIRV).bytes(bytes)
        }
    });
    payload.list(bindings.attributes.iter(), |out, (name, &location)| out.bytes(name).number(location));
    payload.list(bindings.outputs.iter(), |out, (name, to)| {
        out.bytes(name).number(to.location).number(to.index)
    });
    payload.list(bindings.feedback_varyings.iter(), |out, name| out.bytes(name));
    let is_separate = bindings.feedback_mode == FeedbackMode::Separate;
    payload.number(u32::from(is_separate) * SEPARATE_FEEDBACK + u32::from(bindings.separable) * SEPARABLE);

    let mut binary = Writer(MAGIC.to_vec());
    let version = VERSIONS.iter().take_while(|known| *known != rules).count() as u32 + 1;
    binary.number(version).number(payload.0.len() as u32).number(checksum(version, &payload.0));
    [binary.0, payload.0].concat()
}

fn decode_unit(ctx: &Context, input: &mut Reader) -> Option<Unit> {
    let stage: Stage = ctx.decode("a shader's type", input.number()?).ok()?;
    match (input.number()?, input.bytes()?) {
        (GLSL, source) => Some(Unit::compile(ctx, stage, source.into())),
        (SPIRV, bytes) => {
            let words = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
            Some(Unit::Spirv(Arc::new(Specialized { stage, words })))
        }
        _ => None,
    }
}

fn decode(ctx: &Context, binary: &[u8]) -> Option<Recipe> {
    let mut header = Reader(binary.strip_prefix(MAGIC)?);
    let (version, length, sum) = (header.number()?, header.number()?, header.number()?);
    let payload = header.0.get(..length as usize)?;
    let rules = *VERSIONS.get(version.checked_sub(1)? as usize)?;
    let mut input = (checksum(version, payload) == sum).then_some(Reader(payload))?;

    let units = input.list(|input| decode_unit(ctx, input))?;
    let attributes = input.list(|input| Some((input.string()?, input.number()?)))?;
    let outputs = input.list(|input| {
        Some((input.string()?, OutputBinding { location: input.number()?, index: input.number()? }))
    })?;
    let feedback_varyings = input.list(Reader::string)?;
    let flags = input.number()?;
    let feedback_mode =
        if flags & SEPARATE_FEEDBACK == 0 { FeedbackMode::Interleaved } else { FeedbackMode::Separate };
    let separable = flags & SEPARABLE != 0;
    Some(Recipe {
        units,
        bindings: Bindings { attributes, outputs, feedback_varyings, feedback_mode, separable },
        rules,
    })
}

pub(super) fn of(program: &mut Program) -> Result<Vec<u8>> {
    program.linked()?;
    Ok(encode(&program.status().recipe))
}

pub fn get(
    ctx: &mut Context,
    program: u32,
    capacity: i32,
    length: Out<i32>,
    format: Out<u32>,
    mut out: AddressMut,
) -> Result<()> {
    let program = find_after_link(ctx, program)?;
    let capacity: usize = non_negative("bufSize", capacity)?;
    let binary = of(&mut program.borrow_mut())?;
    ensure!(
        binary.len() <= capacity,
        InvalidOperation,
        "bufSize is {capacity}, and the binary takes {}",
        binary.len()
    );
    out.bytes(binary.len())?.copy_from_slice(&binary);
    length.set(binary.len() as i32);
    format.set(FORMAT);
    Ok(())
}

pub fn load(ctx: &mut Context, program: u32, format: u32, binary: Address, length: i32) -> Result<()> {
    let program = link::find_relinkable(ctx, program)?;
    let binary = binary.bytes(non_negative("length", length)?)?;
    // Games keep binaries from the driver that they last ran on, and learn from the link status that one is
    // stale.
    let recipe = (format == FORMAT).then(|| decode(ctx, binary)).flatten();
    if let Some(recipe) = &recipe {
        let bindings = &mut program.borrow_mut().bindings;
        (bindings.separable, bindings.feedback_mode) =
            (recipe.bindings.separable, recipe.bindings.feedback_mode);
    }
    let failure = "the binary is damaged, or was made by another driver or a later verglas";
    link::start(ctx, &program, recipe.ok_or_else(|| Log::error(failure)))?;
    ensure!(format == FORMAT, InvalidEnum, "binaryFormat is {format:#x}, which is not on offer");
    Ok(())
}
