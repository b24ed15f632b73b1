//! What a GLSL compiler knows of a stage, and SPIR-V cannot say.

use crate::ir::Module;

/// The prefix of a subroutine uniform's variable, in a module that has notes in place of a record.
const SUBROUTINE_PREFIX: &str = "vgs_";

/// Given to a module with [`Module::set_record`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SourceRecord {
    pub subroutines: Vec<SubroutineSource>,
    /// In the order of their declarations.
    pub subroutine_uniforms: Vec<SubroutineUniformSource>,
    /// The boolean members of structs and blocks, which a block stores as `uint`.
    pub booleans: Vec<MemberName>,
    /// The names of the `samplerExternalOES` uniforms, which the module has as 2D samplers.
    pub external_samplers: Vec<String>,
}

/// A function that subroutine uniforms can choose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubroutineSource {
    pub index: u32,
    pub name: String,
    /// The subroutine types that it has.
    pub types: Vec<String>,
}

/// A subroutine uniform, which the module has as a `uint` uniform that holds an index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubroutineUniformSource {
    pub name: String,
    /// The name of that `uint` uniform.
    pub variable: String,
    /// Its subroutine type.
    pub ty: String,
}

/// A member of a struct or block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemberName {
    pub owner: String,
    pub member: String,
}

impl SourceRecord {
    /// Adds the record of another shader of the same stage.
    pub fn append(&mut self, other: Self) {
        self.subroutines.extend(other.subroutines);
        self.subroutine_uniforms.extend(other.subroutine_uniforms);
        self.booleans.extend(other.booleans);
        self.external_samplers.extend(other.external_samplers);
    }

    /// The subroutine uniform that the variable called `name` stands for.
    pub fn subroutine_uniform(&self, name: &str) -> Option<&SubroutineUniformSource> {
        self.subroutine_uniforms.iter().find(|uniform| uniform.variable == name)
    }

    /// Reads the form that version 0.1 wrote into the module itself: a variable `vgs_NAME` for each subroutine
    /// uniform, and the `OpString`s `subroutine INDEX NAME TYPE...`, `subroutine-uniform NAME TYPE`,
    /// `bool STRUCT MEMBER` and `external NAME`.
    pub(crate) fn from_notes(module: &Module) -> Self {
        let notes = |kind| module.notes.iter().filter_map(move |note| note.strip_prefix(kind));
        let subroutine = |note: &str| {
            let mut words = note.split(' ').map(String::from);
            Some(SubroutineSource {
                index: words.next()?.parse().ok()?,
                name: words.next()?,
                types: words.collect(),
            })
        };
        let subroutine_uniform = |id| {
            let variable = module.name(id, None);
            let name = variable.strip_prefix(SUBROUTINE_PREFIX)?;
            let ty = notes("subroutine-uniform ").find_map(|note| note.strip_prefix(name)?.strip_prefix(' '));
            Some(SubroutineUniformSource {
                name: name.into(),
                variable: variable.into(),
                ty: ty.unwrap_or_default().into(),
            })
        };
        let boolean = |note: &str| {
            note.split_once(' ')
                .map(|(owner, member)| MemberName { owner: owner.into(), member: member.into() })
        };
        Self {
            subroutines: notes("subroutine ").filter_map(subroutine).collect(),
            subroutine_uniforms: module.variables().filter_map(subroutine_uniform).collect(),
            booleans: notes("bool ").filter_map(boolean).collect(),
            external_samplers: notes("external ").map(String::from).collect(),
        }
    }
}
