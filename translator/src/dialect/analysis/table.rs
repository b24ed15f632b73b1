//! Large constant arrays that are indexed at run time.
//!
//! glslang copies such an array into a local variable at every access, and some drivers take minutes to
//! compile the copy. So the access reads a uniform that the array initializes, which reflection hides.

use super::Analysis;
use crate::dialect::syntax::Name;
use crate::dialect::types::{Base, Length};

/// Smaller arrays stay constants, so that they push no uniform out of the push constants.
const LEAST_COMPONENTS: usize = 256;
/// The most vectors in all of a shader's tables. Each takes 16 bytes of the default block.
const MOST_VECTORS: u32 = 1024;

impl<'t> Analysis<'t> {
    /// Has `array`, which is about to be indexed by a variable, name its uniform if it deserves one.
    /// Says whether it does.
    pub(super) fn read_as_table(&mut self, array: Name<'t>) -> bool {
        let has_initializers = self.language.version.at_least(120, u16::MAX);
        let Some(variable) = self.scopes.variable(array.text).filter(|_| has_initializers) else {
            return false;
        };
        let ty = &variable.value.ty;
        let (Some(end), &Base::Numeric(shape), &[Length::Known(length)]) =
            (variable.constant_end, &ty.base, &ty.lengths[..])
        else {
            return false;
        };
        if ty.totals().components < LEAST_COMPONENTS {
            return false;
        }
        let uniform = self.edits.private_name(&format!("table{}", variable.declared_at));
        if !variable.has_table {
            let vectors = self.table_vectors.saturating_add(length.saturating_mul(shape.columns.into()));
            if vectors > MOST_VECTORS {
                return false;
            }
            (variable.has_table, self.table_vectors) = (true, vectors);
            let constant = self.edits.token(array.at);
            let declaration = format!("uniform {} {uniform}[{length}] = {constant};", shape.name());
            self.edits.insert_after(end, &declaration);
        }
        self.edits.set(array.at, uniform);
        true
    }
}
