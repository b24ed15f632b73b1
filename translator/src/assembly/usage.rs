//! What a program's instructions touch: the source of its counts and of its GLSL declarations.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::binding::{Attribute, Output, Value};
use super::{Counts, Target, TextureUse};

#[derive(Default)]
pub(super) struct Usage {
    target: Target,
    pub counts: Counts,
    pub attributes: BTreeSet<Attribute>,
    pub outputs: BTreeSet<Output>,
    pub textures: Vec<TextureUse>,
    /// The type and name of each uniform array, with its length.
    pub uniforms: BTreeMap<String, u32>,
    /// The elements of the indexed arrays that are no plain run of one uniform array.
    pub copied_arrays: BTreeMap<usize, Vec<String>>,
    indexed_arrays: FxHashSet<usize>,
    values: FxHashSet<Value>,
    indexed_values: FxHashSet<Value>,
    /// The temporaries that the present instruction reads and writes.
    read: Vec<u32>,
    written: Option<u32>,
    /// Since the last texture indirection: the temporaries written, and those that arithmetic touched.
    phase_written: FxHashSet<u32>,
    phase_arithmetic: FxHashSet<u32>,
}

impl Usage {
    pub(super) fn new(target: Target) -> Self {
        let counts =
            Counts { texture_indirections: (target == Target::Fragment).into(), ..Counts::default() };
        Self { target, counts, ..Self::default() }
    }

    pub(super) fn read_temporary(&mut self, index: u32) -> String {
        self.read.push(index);
        format!("temporary{index}")
    }

    pub(super) fn write_temporary(&mut self, index: u32) -> String {
        self.written = Some(index);
        format!("temporary{index}")
    }

    /// Counts an instruction whose operands have been read. A lookup starts a new indirection when it
    /// depends on the present one.
    pub(super) fn end_instruction(&mut self, samples: bool) {
        let (read, written) = (std::mem::take(&mut self.read), self.written.take());
        self.counts.instructions += 1;
        if samples {
            self.counts.texture_instructions += 1;
            if read.iter().any(|index| self.phase_written.contains(index))
                || written.is_some_and(|index| self.phase_arithmetic.contains(&index))
            {
                self.counts.texture_indirections += 1;
                self.phase_written.clear();
                self.phase_arithmetic.clear();
            }
        } else if self.target == Target::Fragment {
            self.counts.alu_instructions += 1;
            self.phase_arithmetic.extend(read.into_iter().chain(written));
        }
        self.phase_written.extend(written);
    }

    /// Counts a binding, once however often it is named.
    pub(super) fn bind(&mut self, value: &Value) {
        self.counts.parameters += u32::from(self.values.insert(value.clone()));
    }

    pub(super) fn read_value(&mut self, value: &Value) -> String {
        self.bind(value);
        match *value {
            Value::Constant(ref expression) | Value::State(ref expression) => expression.clone(),
            Value::Parameter(bank, index) => {
                self.declare(&format!("vec4 {}", bank.uniform()), index);
                format!("{}[{index}]", bank.uniform())
            }
        }
    }

    /// Makes a uniform array long enough for `index`.
    pub(super) fn declare(&mut self, type_and_name: &str, index: u32) {
        let length = self.uniforms.entry(type_and_name.into()).or_default();
        *length = (index + 1).max(*length);
    }

    /// An element chosen at run time. The index is clamped, so that no program reads past its array.
    /// Gives `None` if the array binds state that an indexed array has bound already.
    pub(super) fn read_relative(&mut self, array: usize, values: &[Value], index: &str) -> Option<String> {
        if self.indexed_arrays.insert(array) {
            if !values
                .iter()
                .all(|value| self.indexed_values.insert(value.clone()) || matches!(value, Value::Constant(_)))
            {
                return None;
            }
            let elements = values.iter().map(|value| self.read_value(value)).collect();
            if !is_run(values) {
                self.copied_arrays.insert(array, elements);
            }
        }
        let index = format!("clamp_index({index}, {})", values.len() - 1);
        Some(match values[0] {
            Value::Parameter(bank, first) if !self.copied_arrays.contains_key(&array) => {
                format!("{}[{first} + {index}]", bank.uniform())
            }
            _ => format!("array{array}[{index}]"),
        })
    }
}

/// Whether the values are consecutive parameters of one bank.
fn is_run(values: &[Value]) -> bool {
    let Value::Parameter(bank, first) = values[0] else { return false };
    values.iter().zip(first..).all(|(value, index)| *value == Value::Parameter(bank, index))
}
