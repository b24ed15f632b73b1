//! Mesa's variables and drirc files.

use super::*;

#[test]
fn mesas_variables_change_what_is_reported() {
    let variables = [
        ("MESA_GL_VERSION_OVERRIDE", "3.3"),
        ("MESA_GLSL_VERSION_OVERRIDE", "150"),
        ("MESA_GLES_VERSION_OVERRIDE", "3.0"),
        ("MESA_EXTENSION_OVERRIDE", "-GL_ARB_multitexture GL_MADE_up"),
        ("MESA_EXTENSION_MAX_YEAR", "2001"),
        ("force_gl_vendor", "ATI Technologies Inc."),
        ("force_gl_renderer", "verglas on a Rage"),
    ];
    with_environment(&variables, || {
        let gl = Gl::compatibility();
        let strings = [gl::VENDOR, gl::RENDERER, gl::SHADING_LANGUAGE_VERSION].map(|name| gl.string(name));
        assert_eq!(strings, ["ATI Technologies Inc.", "verglas on a Rage", "1.50"]);
        assert!(
            gl.string(gl::VERSION).starts_with("3.3 ")
                && gl.try_shader(gl::VERTEX_SHADER, "#version 330").is_err()
        );
        let listed = ["GL_EXT_bgra", "GL_MADE_up", "GL_ARB_multitexture", "GL_ARB_sync"];
        assert_eq!(listed.map(|name| gl.string(gl::EXTENSIONS).contains(name)), [true, true, false, false]);
        drop(gl);
        assert!(Gl::es(2, 0).string(gl::VERSION).starts_with("OpenGL ES 3.0"));
    });
}

#[test]
fn the_suffix_of_a_version_decides_the_profile() {
    let (core, compatibility) = (gl::CONTEXT_CORE_PROFILE_BIT, gl::CONTEXT_COMPATIBILITY_PROFILE_BIT);
    for (version, profiles, flags) in
        [("3.3", [core, compatibility], 0), ("3.3COMPAT", [compatibility; 2], 0), ("3.3FC", [core; 2], 1)]
    {
        with_environment(&[("MESA_GL_VERSION_OVERRIDE", version)], || {
            for (make, profile) in [Gl::core, Gl::compatibility].into_iter().zip(profiles) {
                let gl = make();
                assert_eq!(
                    (gl.integer(gl::CONTEXT_PROFILE_MASK) as u32, gl.integer(gl::CONTEXT_FLAGS) & 1),
                    (profile, flags)
                );
            }
        });
    }
}

#[test]
fn vblank_mode_and_its_like_choose_the_present_mode() {
    for (name, value, arguments, mode) in [
        ("vblank_mode", "0", &["-swapinterval", "2"][..], "IMMEDIATE"),
        ("vblank_mode", "3", &["-swapinterval", "0"], "FIFO"),
        ("__GL_SYNC_TO_VBLANK", "0", &["-swapinterval", "2"], "IMMEDIATE"),
        ("vblank_mode", "1", &[], "IMMEDIATE"),
        ("vblank_mode", "1", &["-swapinterval", "2"], "FIFO"),
    ] {
        let text =
            output_of(gears(&["--log", "debug", "--swapchain", "on"]).args(arguments).env(name, value));
        assert!(text.contains(&format!("64x64 in {mode} mode")), "{name}={value}: {text}");
    }
}

#[test]
fn always_software_takes_a_software_device_or_says_that_there_is_none() {
    let text = output_of(verglas(&["info", "true"]).env("LIBGL_ALWAYS_SOFTWARE", "1"));
    assert!(text.contains("device = software"), "{text}");
    let is_ignored = text.contains("ignoring `device` from LIBGL_ALWAYS_SOFTWARE");
    assert_eq!(is_ignored, !text.contains("(chosen)\n  software"), "{text}");
}

#[test]
fn a_drirc_entry_reaches_its_program_and_info_says_so() {
    let folder = config_home("drirc", "[glxinfo]\nrenderer = 'Ours'");
    let options = [
        ("force_gl_vendor", "ATI"),
        ("force_gl_renderer", "Theirs"),
        ("vblank_mode", "9"),
        ("glsl_zero_init", "true"),
    ];
    let options = options.map(|(name, value)| format!("\n<option name='{name}' value='{value}'/>")).concat();
    let text = format!(
        "<driconf><device><application executable='glxinfo'>{options}</application></device></driconf>"
    );
    std::fs::write(folder.join("games.conf"), text).unwrap();
    let run = |mut command: Command| {
        let text = output_of(command.env("DRIRC_CONFIGDIR", &folder).env("XDG_CONFIG_HOME", &folder));
        text.replace(folder.to_str().unwrap(), "").split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let bad_value = "/games.conf:4: vblank_mode: `9` is not 0, 1, 2 or 3";
    let text = run(glxinfo(&[]));
    for expected in ["OpenGL vendor string: ATI", "OpenGL renderer string: Ours", bad_value] {
        assert!(text.contains(expected), "no {expected} in {text}");
    }
    let text = run(verglas(&["info", "--samples", "4", "glxinfo"]));
    for expected in [
        "vendor = ATI from /games.conf:2: force_gl_vendor",
        "renderer = Ours from /verglas/config.toml:2",
        "samples = 4 from --samples",
        "Needs no setting: /games.conf:5: glsl_zero_init",
        bad_value,
    ] {
        assert!(text.contains(expected), "no {expected} in {text}");
    }
    assert!(!text.contains("Theirs") && !run(verglas(&["info", "glxgears"])).contains("ATI"));
}
