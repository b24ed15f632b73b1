//! The only calls into glslang.
//!
//! glslang runs with no client and no target language, so that it applies GL's rules and its SPIR-V
//! keeps loose uniforms and the compatibility built-ins. The text that it gets has passed the dialect,
//! which bounds size and depth; callers also give it a large stack.
#![allow(unsafe_code)]

mod cache;
mod messages;
mod resources;

use std::ffi::{CStr, CString, c_char};
use std::ptr::{self, NonNull};
use std::sync::Once;

use glslang_sys as sys;
use verglas_reflect::Stage;

pub use self::cache::use_cache;
pub(crate) use self::cache::{Answer, recall};
pub(crate) use self::messages::Diagnostic;
use crate::options::Limits;

/// The major, minor and patch numbers of the glslang that is linked in.
fn version() -> [i32; 3] {
    let mut version = sys::glslang_version_t { major: 0, minor: 0, patch: 0, flavor: ptr::null() };
    // SAFETY: it only fills in the structure.
    unsafe { sys::glslang_get_version(&mut version) };
    [version.major, version.minor, version.patch]
}

/// The header word of SPIR-V 1.0, whose rules glslang follows in this mode while it writes 0.
const SPIRV_1_0: u32 = 0x0001_0000;

/// A parsed shader object.
pub(crate) struct Unit {
    shader: NonNull<sys::glslang_shader_t>,
    diagnostics: Vec<Diagnostic>,
    accepted: bool,
}

impl Unit {
    /// Parses and checks preprocessed text.
    pub(crate) fn parse(stage: Stage, text: &str, limits: &Limits, forward_compatible: bool) -> Self {
        static INITIALIZE: Once = Once::new();
        // SAFETY: no precondition. It is never undone, so the built-in tables last as long as the process.
        INITIALIZE.call_once(|| unsafe {
            sys::glslang_initialize_process();
        });
        let code = CString::new(text).expect("the lexer passes no NUL");
        let resource = resources::from_limits(limits);
        let input = sys::glslang_input_t {
            language: sys::glslang_source_t::GLSL,
            stage: raw_stage(stage),
            client: sys::glslang_client_t::None,
            client_version: sys::glslang_target_client_version_t::OpenGL450,
            target_language: sys::glslang_target_language_t::None,
            target_language_version: sys::glslang_target_language_version_t::SPIRV1_0,
            code: code.as_ptr(),
            default_version: 110,
            default_profile: sys::glslang_profile_t::None,
            force_default_version_and_profile: 0,
            forward_compatible: forward_compatible.into(),
            messages: sys::glslang_messages_t::DEFAULT,
            resource: &resource,
            callbacks: sys::glsl_include_callbacks_t {
                include_system: None,
                include_local: None,
                free_include_result: None,
            },
            callbacks_ctx: ptr::null_mut(),
        };
        // SAFETY: `input` and what it points to outlive these calls, and parsing keeps copies of both.
        // The log belongs to the shader, which is alive. Parsing forbids `#include`.
        unsafe {
            let shader = NonNull::new(sys::glslang_shader_create(&input)).expect("the input has code");
            sys::glslang_shader_set_preprocessed_code(shader.as_ptr(), code.as_ptr());
            let accepted = sys::glslang_shader_parse(shader.as_ptr(), &input) != 0;
            let diagnostics = read_log(sys::glslang_shader_get_info_log(shader.as_ptr()));
            Self { shader, diagnostics, accepted }
        }
    }

    pub(crate) fn accepted(&self) -> bool {
        self.accepted
    }

    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl Drop for Unit {
    fn drop(&mut self) {
        // SAFETY: the shader is ours, and `generate` has deleted any program that pointed to it.
        unsafe { sys::glslang_shader_delete(self.shader.as_ptr()) }
    }
}

/// Links accepted units of one stage and generates their SPIR-V. Linking rewrites the units' trees,
/// so they are used up.
pub(crate) fn generate(stage: Stage, units: Vec<Unit>) -> Result<Vec<u32>, Vec<Diagnostic>> {
    assert!(!units.is_empty() && units.iter().all(Unit::accepted));
    // SAFETY: the units outlive the program, which is deleted here. Code is generated only after a
    // successful link, when the stage has a tree; the buffer is sized as glslang says.
    unsafe {
        let program = sys::glslang_program_create();
        for unit in &units {
            sys::glslang_program_add_shader(program, unit.shader.as_ptr());
        }
        let result = if sys::glslang_program_link(program, sys::glslang_messages_t::DEFAULT.0) == 0 {
            Err(read_log(sys::glslang_program_get_info_log(program)))
        } else {
            sys::glslang_program_SPIRV_generate(program, raw_stage(stage));
            let mut words = vec![0; sys::glslang_program_SPIRV_get_size(program)];
            sys::glslang_program_SPIRV_get(program, words.as_mut_ptr());
            words[1] = SPIRV_1_0;
            Ok(words)
        };
        sys::glslang_program_delete(program);
        result
    }
}

/// # Safety
/// `log` is a live C string.
unsafe fn read_log(log: *const c_char) -> Vec<Diagnostic> {
    // SAFETY: the caller's promise.
    messages::parse(&unsafe { CStr::from_ptr(log) }.to_string_lossy())
}

fn raw_stage(stage: Stage) -> sys::glslang_stage_t {
    match stage {
        Stage::Vertex => sys::glslang_stage_t::Vertex,
        Stage::TessControl => sys::glslang_stage_t::TesselationControl,
        Stage::TessEvaluation => sys::glslang_stage_t::TesselationEvaluation,
        Stage::Geometry => sys::glslang_stage_t::Geometry,
        Stage::Fragment => sys::glslang_stage_t::Fragment,
        Stage::Compute => sys::glslang_stage_t::Compute,
    }
}
