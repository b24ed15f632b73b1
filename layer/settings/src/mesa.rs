//! The variables and per-game options that users know from Mesa, in terms of our settings.

use Meaning::{Flag, Needless, Same, Worked};

/// The name of one of our settings, and a value for it.
pub(crate) type Assignment = (&'static str, String);

/// The variable or option that lists or hides extensions. Those of the second kind count only without it.
pub(crate) const EXTENSION_VARIABLE: &str = "MESA_EXTENSION_OVERRIDE";
pub(crate) const EXTENSION_OPTION: &str = "mesa_extension_override";

pub(crate) enum Meaning {
    /// This setting takes the same value.
    Same(&'static str),
    /// When it is on, this setting takes this value.
    Flag(&'static str, &'static str),
    Worked(fn(&str) -> Result<Vec<Assignment>, String>),
    /// verglas does that for every program.
    Needless,
}

/// What only the environment can say. Of two that concern one setting, the later wins.
pub(crate) const VARIABLES: &[(&str, Meaning)] = &[
    ("LIBGL_ALWAYS_SOFTWARE", Flag("device", "software")),
    ("MESA_EXTENSION_MAX_YEAR", Same("extension-year")),
    (EXTENSION_VARIABLE, Same("extensions")),
    ("MESA_GLES_VERSION_OVERRIDE", Same("es-version")),
    ("MESA_GLSL_VERSION_OVERRIDE", Same("glsl-version")),
    ("MESA_GL_VERSION_OVERRIDE", Worked(gl_version)),
    ("__GL_SYNC_TO_VBLANK", Same("vsync")),
];

/// What a drirc file can say, and so can a variable of the same name. Mesa's other options tune its own drivers.
pub(crate) const OPTIONS: &[(&str, Meaning)] = &[
    ("alias_shader_extension", Same("extension-aliases")),
    ("allow_extra_pp_tokens", Needless),
    ("allow_glsl_120_subset_in_110", Needless),
    ("allow_glsl_builtin_const_expression", Needless),
    ("allow_glsl_builtin_variable_redeclaration", Needless),
    ("allow_glsl_compat_shaders", Needless),
    ("allow_glsl_cross_stage_interpolation_mismatch", Needless),
    ("allow_glsl_embedded_structure_declarations", Needless),
    ("allow_glsl_extension_directive_midshader", Needless),
    ("allow_glsl_layout_qualifier_on_function_parameters", Needless),
    ("allow_glsl_relaxed_es", Same("relaxed-es")),
    ("allow_higher_compat_version", Needless),
    ("allow_invalid_glx_destroy_window", Same("ignore-bad-windows")),
    ("allow_multisampled_copyteximage", Same("resolve-copies")),
    ("allow_rgb10_configs", Worked(deep_color)),
    ("allow_vertex_texture_bias", Needless),
    ("always_have_depth_buffer", Same("always-depth")),
    ("disable_arb_gpu_shader5", Flag("extensions", "-GL_ARB_gpu_shader5")),
    ("disable_blend_func_extended", Flag("extensions", "-GL_ARB_blend_func_extended")),
    ("disable_glsl_line_continuations", Same("single-line-comments")),
    ("disable_uniform_array_resize", Same("declared-array-sizes")),
    ("do_dce_before_clip_cull_analysis", Flag("lenient-glsl", "on")),
    ("dual_color_blend_by_location", Needless),
    ("force_compat_profile", Flag("profile", "compatibility")),
    ("force_compat_shaders", Flag("lenient-glsl", "on")),
    ("force_direct_glx_context", Needless),
    ("force_explicit_uniform_loc_zero", Same("first-uniform")),
    ("force_gl_depth_component_type_int", Needless),
    ("force_gl_map_buffer_synchronized", Flag("synchronize-maps", "all")),
    ("force_gl_names_reuse", Needless),
    ("force_gl_renderer", Same("renderer")),
    ("force_gl_vendor", Same("vendor")),
    ("force_glsl_abs_sqrt", Same("absolute-roots")),
    ("force_glsl_extensions_warn", Flag("lenient-glsl", "on")),
    ("force_glsl_version", Worked(forced_glsl)),
    ("force_integer_tex_nearest", Same("nearest-integers")),
    ("glsl_correct_derivatives_after_discard", Needless),
    ("glsl_ignore_write_to_readonly_var", Flag("lenient-glsl", "on")),
    ("glsl_zero_init", Needless),
    ("glx_clear_context_reset_isolation_bit", Same("ignore-reset-isolation")),
    ("ignore_discard_framebuffer", Same("keep-invalidated")),
    ("ignore_map_unsynchronized", Flag("synchronize-maps", "invalidating")),
    ("keep_native_window_glx_drawable", Needless),
    (EXTENSION_OPTION, Same("extensions")),
    ("vblank_mode", Worked(vblank_mode)),
    ("vertex_program_default_out", Needless),
    ("vs_position_always_invariant", Needless),
    ("vs_position_always_precise", Needless),
    ("zero_invalidated_buffers", Same("zero-invalidated-maps")),
];

impl Meaning {
    /// The settings that `text` asks for. Their values are not checked yet.
    pub(crate) fn assignments(&self, text: &str) -> Result<Vec<Assignment>, String> {
        match *self {
            Same(setting) => Ok(vec![(setting, text.to_owned())]),
            Flag(setting, value) => Ok(Vec::from_iter(is_on(text)?.then(|| (setting, value.to_owned())))),
            Worked(work) => work(text),
            Needless => is_on(text).map(|_| Vec::new()),
        }
    }
}

fn is_on(text: &str) -> Result<bool, String> {
    match text {
        "y" | "t" => Ok(true),
        "n" | "f" => Ok(false),
        _ => crate::value::Value::parse(text),
    }
}

/// `4.5`, `4.5COMPAT` or `4.5FC`.
fn gl_version(text: &str) -> Result<Vec<Assignment>, String> {
    let (number, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let profile = match &*suffix.to_ascii_uppercase() {
        // Mesa passes over the second, which much advice has.
        "" | "CORE" => None,
        "COMPAT" => Some("compatibility"),
        "FC" if number >= "3" => Some("forward-compatible"),
        _ => return Err(format!("`{text}` is not a version such as 3.3, 3.3COMPAT or 3.3FC")),
    };
    let version = ("gl-version", number.to_owned());
    Ok([version].into_iter().chain(profile.map(|profile| ("profile", profile.to_owned()))).collect())
}

fn vblank_mode(text: &str) -> Result<Vec<Assignment>, String> {
    let (setting, value) = match text {
        "0" => ("vsync", "off"),
        "1" => ("initial-vsync", "off"),
        "2" => ("initial-vsync", "on"),
        "3" => ("vsync", "on"),
        _ => return Err(format!("`{text}` is not 0, 1, 2 or 3")),
    };
    Ok(vec![(setting, value.to_owned())])
}

fn deep_color(text: &str) -> Result<Vec<Assignment>, String> {
    Ok(Vec::from_iter((!is_on(text)?).then(|| ("hide-deep-color", "on".to_owned()))))
}

/// Zero leaves each shader its own version.
fn forced_glsl(text: &str) -> Result<Vec<Assignment>, String> {
    Ok(Vec::from_iter((text != "0").then(|| ("compile-as", text.to_owned()))))
}
