//! Reads SPIR-V files: those for OpenGL, and those that `compile` wrote for Vulkan.

use verglas_reflect::ir::spirv::{Capability, Decoration, MAGIC_NUMBER, Op, StorageClass};
use verglas_translator::{Specialized, specialize};

use super::operands::SUFFIXES;
use crate::Result;

const HEADER_WORDS: usize = 5;

/// The linker drops a name with `gl_` from all but built-ins, yet `compile` gives such names to what it makes of
/// legacy attributes and state. They pass through the link with this start, which no GLSL name has.
const DISGUISE: &str = "gl:";

/// The words of a SPIR-V module of either byte order.
pub fn words(bytes: &[u8]) -> Option<Vec<u32>> {
    let (chunks, []) = bytes.as_chunks() else { return None };
    let first = *chunks.first()?;
    let read =
        [u32::from_le_bytes, u32::from_be_bytes].into_iter().find(|read| read(first) == MAGIC_NUMBER)?;
    Some(chunks.iter().copied().map(read).collect())
}

/// A module's first entry point, with its constants at their defaults.
pub fn load(words: &[u32]) -> Result<Specialized> {
    let mut entry_points = instructions(words).filter(|found| op_of(found) == Some(Op::EntryPoint));
    let Some([_, model, _, name @ ..]) = entry_points.next() else {
        return Err("the module has no entry point".into());
    };
    let stage = SUFFIXES.get(*model as usize).ok_or("its entry point is for no stage of OpenGL")?.0;
    let name: Vec<u8> =
        name.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0).collect();
    Ok(specialize(stage, &for_gl(words), &String::from_utf8_lossy(&name), &[])?)
}

/// A name from the tables, as the module had it.
pub fn own_name(name: &str) -> String {
    name.replace(DISGUISE, "gl_")
}

/// The last may be cut short.
fn instructions(words: &[u32]) -> impl Iterator<Item = &[u32]> {
    let mut rest = words.get(HEADER_WORDS..).unwrap_or_default();
    std::iter::from_fn(move || rest.split_off(..(*rest.first()? as usize >> 16).clamp(1, rest.len())))
}

fn op_of(instruction: &[u32]) -> Option<Op> {
    Op::from_u32(instruction[0] & 0xffff)
}

/// The module with OpenGL's form of all that Vulkan says in another way.
fn for_gl(words: &[u32]) -> Vec<u32> {
    let built_in = |instruction: &[u32]| match (op_of(instruction)?, instruction) {
        (Op::Decorate, &[_, id, decoration, ..]) | (Op::MemberDecorate, &[_, id, _, decoration, ..]) => {
            (decoration == Decoration::BuiltIn as u32).then_some(id)
        }
        _ => None,
    };
    let built_ins: std::collections::HashSet<u32> = instructions(words).filter_map(built_in).collect();
    let encode =
        |op: Op, operands: &[u32]| [&[(operands.len() as u32 + 1) << 16 | op as u32], operands].concat();
    let mut output = words[..HEADER_WORDS].to_vec();
    for instruction in instructions(words) {
        output.extend(match (op_of(instruction), &instruction[1..]) {
            (Some(Op::Capability), &[capability]) if capability == Capability::GroupNonUniformVote as u32 => {
                encode(Op::Capability, &[Capability::SubgroupVoteKHR as u32])
            }
            (Some(Op::GroupNonUniformAll), &[ty, id, _, value]) => {
                encode(Op::SubgroupAllKHR, &[ty, id, value])
            }
            (Some(Op::GroupNonUniformAny), &[ty, id, _, value]) => {
                encode(Op::SubgroupAnyKHR, &[ty, id, value])
            }
            (Some(Op::GroupNonUniformAllEqual), &[ty, id, _, value]) => {
                encode(Op::SubgroupAllEqualKHR, &[ty, id, value])
            }
            // The link starts shared variables at zero again.
            (Some(Op::Variable), &[ty, id, class, _]) if class == StorageClass::Workgroup as u32 => {
                encode(Op::Variable, &[ty, id, class])
            }
            (Some(Op::Name), [id, _, ..]) if !built_ins.contains(id) => disguised(instruction, 2),
            (Some(Op::MemberName), [id, _, _, ..]) if !built_ins.contains(id) => disguised(instruction, 3),
            _ => instruction.to_vec(),
        });
    }
    output
}

/// `instruction`, whose name starts in the word `at`, with [`DISGUISE`] for `gl_`.
fn disguised(instruction: &[u32], at: usize) -> Vec<u32> {
    let (mut words, mut start) = (instruction.to_vec(), instruction[at].to_le_bytes());
    if start.starts_with(b"gl_") {
        start[..DISGUISE.len()].copy_from_slice(DISGUISE.as_bytes());
        words[at] = u32::from_le_bytes(start);
    }
    words
}
