//! Finds which colour attachments a fragment shader writes. Vulkan leaves the others undefined, where
//! programs expect them untouched, so the recorder masks them.

use rustc_hash::FxHashMap;

const HEADER_WORDS: usize = 5;
const OP_TYPE_ARRAY: u32 = 28;
const OP_TYPE_POINTER: u32 = 32;
const OP_CONSTANT: u32 = 43;
const OP_FUNCTION: u32 = 54;
const OP_VARIABLE: u32 = 59;
const OP_DECORATE: u32 = 71;
const LOCATION: u32 = 30;
const OUTPUT: u32 = 3;

/// A bit for each location that the module declares an output at.
pub(crate) fn locations(module: &[u32]) -> u8 {
    let mut first = FxHashMap::default();
    // A constant's value, or how many locations a type takes if not one.
    let mut counts = FxHashMap::default();
    let mut written = 0u32;
    let mut rest = module.get(HEADER_WORDS..).unwrap_or_default();
    while let Some(&word) = rest.first() {
        let Some((instruction, after)) = rest.split_at_checked((word as usize >> 16).max(1)) else { break };
        rest = after;
        let count = |id| counts.get(&id).copied().unwrap_or(1u32);
        match (word & 0xffff, &instruction[1..]) {
            (OP_DECORATE, &[id, LOCATION, location]) => _ = first.insert(id, location),
            (OP_CONSTANT, &[_, id, value]) => _ = counts.insert(id, value),
            (OP_TYPE_ARRAY, &[id, _, length]) | (OP_TYPE_POINTER, &[id, OUTPUT, length]) => {
                counts.insert(id, count(length));
            }
            (OP_VARIABLE, &[pointer, id, OUTPUT, ..]) => {
                if let Some(&location) = first.get(&id) {
                    written |= ((1 << count(pointer).min(8)) - 1) << location.min(8);
                }
            }
            (OP_FUNCTION, _) => break,
            _ => {}
        }
    }
    written as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_covers_a_location_for_each_element_and_inputs_none() {
        let instructions: [(u32, &[u32]); 7] = [
            (OP_DECORATE, &[10, LOCATION, 2]),
            (OP_DECORATE, &[11, LOCATION, 0]),
            (OP_CONSTANT, &[1, 5, 3]),
            (OP_TYPE_ARRAY, &[6, 2, 5]),
            (OP_TYPE_POINTER, &[7, OUTPUT, 6]),
            (OP_VARIABLE, &[7, 10, OUTPUT]),
            (OP_VARIABLE, &[8, 11, 1]),
        ];
        let mut module = vec![0; HEADER_WORDS];
        for (opcode, operands) in instructions {
            module.push((operands.len() as u32 + 1) << 16 | opcode);
            module.extend(operands);
        }
        assert_eq!(locations(&module), 0b11100);
    }
}
