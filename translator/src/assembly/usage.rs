//! What a program's instructions touch: the source of its counts and of its GLSL declarations.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::binding::{Attribute, Output, Value};
use super::{Counts, Parameter, Target, TextureUse};

/// Where an array that is indexed by an address register lies.
pub(super) enum Indexed {
    /// In the uniform array, from this element on.
    Uniform(usize),
    /// In an array of its own, filled from these expressions.
    Copied(Vec<String>),
}

#[derive(Default)]
pub(super) struct Usage {
    target: Target,
    pub counts: Counts,
    pub attributes: BTreeSet<Attribute>,
    pub outputs: BTreeSet<Output>,
    pub textures: Vec<TextureUse>,
    pub parameters: Vec<Parameter>,
    pub indexed: BTreeMap<usize, Indexed>,
    slots: FxHashMap<Parameter, usize>,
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
        let counts = Counts { texture_indirections: (target == Target::Fragment).into(), ..Counts::default() };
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
            Value::Expression(ref expression) => expression.clone(),
            Value::Uniform(parameter) => {
                let slot = self.slots.get(&parameter).copied().unwrap_or_else(|| self.allocate(parameter));
                format!("{}[{slot}]", self.target.parameter_array())
            }
        }
    }

    fn allocate(&mut self, parameter: Parameter) -> usize {
        self.slots.insert(parameter, self.parameters.len());
        self.parameters.push(parameter);
        self.parameters.len() - 1
    }

    /// An element chosen at run time. The index is clamped, so that no program reads past its array.
    pub(super) fn read_relative(&mut self, array: usize, values: &[Value], index: &str) -> String {
        if !self.indexed.contains_key(&array) {
            let place = self.place(values);
            self.indexed.insert(array, place);
        }
        let index = format!("vg_clamp({index}, {})", values.len() - 1);
        match self.indexed[&array] {
            Indexed::Uniform(first) => format!("{}[{first} + {index}]", self.target.parameter_array()),
            Indexed::Copied(_) => format!("array{array}[{index}]"),
        }
    }

    fn place(&mut self, values: &[Value]) -> Indexed {
        // Every element of such an array takes a register of its own, even one that repeats.
        for value in values {
            self.counts.parameters += u32::from(!self.indexed_values.insert(value.clone()));
        }
        let uniform = |value: &Value| match value {
            Value::Uniform(parameter) => Some(*parameter),
            Value::Expression(_) => None,
        };
        match values.iter().map(uniform).collect::<Option<Vec<_>>>() {
            Some(parameters) => {
                let first = self.parameters.len();
                for parameter in parameters {
                    self.allocate(parameter);
                }
                Indexed::Uniform(first)
            }
            None => Indexed::Copied(values.iter().map(|value| self.read_value(value)).collect()),
        }
    }
}
