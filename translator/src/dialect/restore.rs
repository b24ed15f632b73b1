//! Gives a module back what the dialect kept from glslang: names and large locations.

use rspirv::spirv::{Decoration, Op};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Mended;
use super::vocabulary::{self, ESCAPE};

const HEADER_WORDS: usize = 5;

/// Works on words, since it touches only the first few instructions.
pub(crate) fn restore(words: &[u32], shaders: &[&Mended]) -> Vec<u32> {
    let locations: FxHashMap<_, _> = shaders
        .iter()
        .flat_map(|shader| &shader.found.locations)
        .map(|(name, location)| (name, location))
        .collect();
    let (header, mut rest) = words.split_at(HEADER_WORDS);
    let mut output = header.to_vec();
    let mut decorations = Vec::new();
    while let Some(&first) = rest.first() {
        let (instruction, after) = rest.split_at((first >> 16) as usize);
        let ids = match Op::from_u32(first & 0xffff) {
            Some(Op::Name) => 1,
            Some(Op::MemberName) => 2,
            _ if is_past_names(first) => break,
            _ => 0,
        };
        let name = if ids == 0 { String::new() } else { decode(&instruction[1 + ids..]) };
        if let Some(&location) = locations.get(&name).filter(|_| ids == 1) {
            decorations.push((instruction[1], *location));
        }
        if name.contains(ESCAPE) {
            output.extend(encode(first & 0xffff, &instruction[1..=ids], &vocabulary::unescape(&name)));
        } else {
            output.extend(instruction);
        }
        rest = after;
    }
    // A local variable or a type may share a global's name.
    let globals = if decorations.is_empty() { FxHashSet::default() } else { global_variables(rest) };
    for (id, location) in decorations.into_iter().filter(|(id, _)| globals.contains(id)) {
        output.extend([4 << 16 | Op::Decorate as u32, id, Decoration::Location as u32, location]);
    }
    output.extend(rest);
    output
}

fn is_past_names(first: u32) -> bool {
    let front = [
        Op::Capability,
        Op::Extension,
        Op::ExtInstImport,
        Op::MemoryModel,
        Op::EntryPoint,
        Op::ExecutionMode,
        Op::ExecutionModeId,
        Op::String,
        Op::Source,
        Op::SourceExtension,
        Op::ModuleProcessed,
    ];
    front.iter().all(|&op| op as u32 != first & 0xffff)
}

fn global_variables(mut words: &[u32]) -> FxHashSet<u32> {
    let instructions = std::iter::from_fn(|| words.split_off(..(*words.first()? as usize >> 16).max(1)));
    let is = |instruction: &[u32], op| Op::from_u32(instruction[0] & 0xffff) == Some(op);
    let globals = instructions.take_while(|found| !is(found, Op::Function));
    globals.filter(|found| is(found, Op::Variable)).map(|variable| variable[2]).collect()
}

fn decode(words: &[u32]) -> String {
    words.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0).map(char::from).collect()
}

fn encode(opcode: u32, ids: &[u32], text: &str) -> Vec<u32> {
    let mut bytes = text.as_bytes().to_vec();
    bytes.resize(bytes.len() / 4 * 4 + 4, 0);
    let string = bytes.as_chunks().0.iter().map(|&chunk| u32::from_le_bytes(chunk));
    let length = (1 + ids.len() + string.len()) as u32;
    [length << 16 | opcode].into_iter().chain(ids.iter().copied()).chain(string).collect()
}
