//! The GL entry points, which are generated from gl.xml and `bindings/`.

#[cfg(test)]
mod allocations;

use crate::boundary::{Function, FunctionPointer};

// Generated code keeps the registry's names, and converts whether or not a given handler needs it.
#[allow(non_snake_case, unused_imports, unused_parens, unused_variables)]
#[allow(clippy::complexity, clippy::style, clippy::undocumented_unsafe_blocks)]
pub(crate) mod generated {
    use verglas_abi::*;

    use super::Entry;
    use crate::entry::missing;

    mod prelude {
        pub(super) use verglas_abi::*;
        pub(super) use verglas_state::*;

        pub(super) use crate::entry::{enter, enter_retrying, enter_vertex};
    }

    include!(concat!(env!("OUT_DIR"), "/entry_points.rs"));
}

/// The address of an entry point.
struct Entry(FunctionPointer);

// SAFETY: the pointer is to code, which is never written.
unsafe impl Sync for Entry {}

/// The address of one of a window system's `functions`, or of a GL command; null if there is neither.
pub fn proc_address(functions: &'static [Function], name: &str) -> FunctionPointer {
    if let Some(function) = Function::find(functions, name) {
        return (function.address)();
    }
    let found = generated::ENTRIES.binary_search_by_key(&name, |(name, _)| name);
    found.map_or(std::ptr::null(), |index| generated::ENTRIES[index].1.0)
}

#[cfg(test)]
mod tests {
    use verglas_abi::{Command, Extension, Flavor};

    use super::*;

    /// Commands that the registry lists under a version or extension, though they exist only together with
    /// another extension that is not offered.
    const CONDITIONAL: [(Extension, &[&str]); 6] = [
        (
            Extension::ARB_imaging,
            &["glGetnConvolution", "glGetnHistogram", "glGetnMinmax", "glGetnSeparable"],
        ),
        (Extension::ARB_sparse_texture, &["glTexturePageCommitment"]),
        (Extension::EXT_vertex_weighting, &["glVertexWeighth"]),
        (Extension::NV_explicit_multisample, &["glTextureRenderbuffer", "glMultiTexRenderbuffer"]),
        (Extension::NV_framebuffer_multisample_coverage, &["glNamedRenderbufferStorageMultisampleCoverage"]),
        (Extension::NV_gpu_program4, &["ProgramLocalParameterI", "ProgramLocalParametersI"]),
    ];

    #[test]
    fn every_command_that_can_be_advertised_has_a_handler() {
        let mut unbound: Vec<&Command> = Vec::new();
        for flavor in [Flavor::Compatibility, Flavor::Core, Flavor::Es1, Flavor::Es2] {
            let gates = verglas_state::version::widest_gates(flavor);
            let absent = CONDITIONAL.iter().filter(|(extension, _)| !gates.has_extension(*extension));
            let excused: Vec<_> = absent.flat_map(|(_, names)| *names).collect();
            let is_excused = |command: Command| excused.iter().any(|name| command.name().contains(*name));
            let advertised =
                Command::ALL.iter().filter(|&&command| gates.has_command(command) && !is_excused(command));
            unbound.extend(advertised.filter(|command| !generated::BOUND.contains(command)));
        }
        unbound.sort();
        unbound.dedup();
        assert_eq!(unbound, Vec::<&Command>::new());
    }
}
