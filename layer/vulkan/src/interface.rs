//! What pipelines must know of a shader module's inputs and outputs.

use rustc_hash::FxHashMap;

use crate::format::Scalar;

const HEADER_WORDS: usize = 5;
const OP_CAPABILITY: u32 = 17;
const OP_TYPE_INT: u32 = 21;
const OP_TYPE_VECTOR: u32 = 23;
const OP_TYPE_ARRAY: u32 = 28;
const OP_TYPE_POINTER: u32 = 32;
const OP_CONSTANT: u32 = 43;
const OP_FUNCTION: u32 = 54;
const OP_VARIABLE: u32 = 59;
const OP_DECORATE: u32 = 71;
const SAMPLE_RATE_SHADING: u32 = 35;
const LOCATION: u32 = 30;
const INPUT: u32 = 1;
const OUTPUT: u32 = 3;

/// The type of each location that is declared.
pub(crate) type Locations = [Option<Scalar>; 32];

#[derive(Default)]
pub(crate) struct Interface {
    pub inputs: Locations,
    pub outputs: Locations,
    /// Whether it can ask to run once for each sample.
    pub is_per_sample: bool,
}

#[derive(Clone, Copy)]
struct Type {
    scalar: Scalar,
    locations: u32,
}

const FLOATS: Type = Type { scalar: Scalar::Float, locations: 1 };

impl Interface {
    pub fn of(module: &[u32]) -> Self {
        let mut interface = Self::default();
        let (mut first, mut constants) = (FxHashMap::default(), FxHashMap::default());
        let mut types = FxHashMap::default();
        let mut rest = module.get(HEADER_WORDS..).unwrap_or_default();
        while let Some(&word) = rest.first() {
            let Some((instruction, after)) = rest.split_at_checked((word as usize >> 16).max(1)) else {
                break;
            };
            rest = after;
            let type_of = |id| types.get(&id).copied().unwrap_or(FLOATS);
            match (word & 0xffff, &instruction[1..]) {
                (OP_CAPABILITY, [SAMPLE_RATE_SHADING]) => interface.is_per_sample = true,
                (OP_DECORATE, &[id, LOCATION, location]) => _ = first.insert(id, location),
                (OP_CONSTANT, &[_, id, value]) => _ = constants.insert(id, value),
                (OP_TYPE_INT, &[id, _, signed]) => {
                    let scalar = if signed == 0 { Scalar::Uint } else { Scalar::Sint };
                    types.insert(id, Type { scalar, locations: 1 });
                }
                (OP_TYPE_VECTOR, &[id, inner, _]) | (OP_TYPE_POINTER, &[id, INPUT | OUTPUT, inner]) => {
                    types.insert(id, type_of(inner));
                }
                (OP_TYPE_ARRAY, &[id, element, length]) => {
                    let locations = constants.get(&length).copied().unwrap_or(1);
                    types.insert(id, Type { locations, ..type_of(element) });
                }
                (OP_VARIABLE, &[pointer, id, class @ (INPUT | OUTPUT), ..]) => {
                    let Some(&location) = first.get(&id) else { continue };
                    let Type { scalar, locations } = type_of(pointer);
                    let all = if class == INPUT { &mut interface.inputs } else { &mut interface.outputs };
                    all.iter_mut().skip(location as usize).take(locations as usize).for_each(|place| {
                        *place = Some(scalar);
                    });
                }
                (OP_FUNCTION, _) => break,
                _ => {}
            }
        }
        interface
    }

    /// A bit for each colour attachment that a fragment stage writes. Vulkan leaves the others undefined, where
    /// programs expect them untouched, so the recorder masks them.
    pub fn written_attachments(&self) -> u8 {
        (0..u8::BITS).zip(self.outputs).map(|(bit, output)| u8::from(output.is_some()) << bit).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_covers_a_location_for_each_element_and_inputs_none() {
        let instructions: [(u32, &[u32]); 9] = [
            (OP_DECORATE, &[10, LOCATION, 2]),
            (OP_DECORATE, &[11, LOCATION, 0]),
            (OP_TYPE_INT, &[1, 32, 0]),
            (OP_TYPE_VECTOR, &[2, 1, 4]),
            (OP_CONSTANT, &[1, 5, 3]),
            (OP_TYPE_ARRAY, &[6, 2, 5]),
            (OP_TYPE_POINTER, &[7, OUTPUT, 6]),
            (OP_VARIABLE, &[7, 10, OUTPUT]),
            (OP_VARIABLE, &[8, 11, INPUT]),
        ];
        let mut module = vec![0; HEADER_WORDS];
        for (opcode, operands) in instructions {
            module.push((operands.len() as u32 + 1) << 16 | opcode);
            module.extend(operands);
        }
        let interface = Interface::of(&module);
        assert_eq!(interface.written_attachments(), 0b11100);
        assert_eq!((interface.outputs[4], interface.inputs[0]), (Some(Scalar::Uint), Some(Scalar::Float)));
    }
}
