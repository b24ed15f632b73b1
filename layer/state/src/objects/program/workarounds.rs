//! What the settings tell the compiler.

use verglas_translator::CompileSettings;

pub(super) fn extras() -> CompileSettings {
    let settings = verglas_settings::workarounds();
    let aliases = settings.extension_aliases.iter();
    let mut extras = CompileSettings::default();
    extras.least_version = settings.compile_as.unwrap_or(0);
    extras.lenient = settings.lenient_glsl;
    extras.extension_aliases = aliases.map(|alias| (alias.written.clone(), alias.meant.clone())).collect();
    extras.relaxed_es = settings.relaxed_es;
    extras.single_line_comments = settings.single_line_comments;
    extras.absolute_roots = settings.absolute_roots;
    extras.first_uniform = settings.first_uniform.clone();
    extras.declared_array_sizes = settings.declared_array_sizes;
    extras
}
