//! Where settings come from, and what each does. `disable` and `extension-year` are tested with their
//! topics, and `screenshot` and `exit-after` with the command.

mod mesa;
mod workarounds;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use verglas_tests::command::{outcome, output_of, read_png, scratch, verglas};
use verglas_tests::*;

/// A directory for `XDG_CONFIG_HOME` whose settings file has this text.
fn config_home(test: &str, text: &str) -> PathBuf {
    let home = scratch(test);
    std::fs::create_dir(home.join("verglas")).unwrap();
    std::fs::write(home.join("verglas/config.toml"), text).unwrap();
    home
}

fn glxinfo(flags: &[&str]) -> Command {
    verglas(&[&["run"], flags, &["glxinfo"]].concat())
}

/// Shows three small frames of glxgears.
fn gears(flags: &[&str]) -> Command {
    verglas(&[&["run", "--exit-after", "3"], flags, &["glxgears", "-geometry", "64x64"]].concat())
}

fn file_names(directory: &Path) -> Vec<String> {
    let files = std::fs::read_dir(directory).into_iter().flatten();
    files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn a_flag_overrides_the_file_and_a_bad_file_stops_nothing() {
    let home = config_home("bad-config", "vsinc = 1\ndevice = 'Riva'\n[glxinfo]\nrenderer = 'Voodoo'\n");
    let text = output_of(glxinfo(&[]).env("XDG_CONFIG_HOME", &home));
    assert!(text.contains("renderer string: Voodoo") && text.contains("ignoring `device`"), "{text}");
    assert_eq!(text.matches("did you mean `vsync`?").count(), 1, "{text}");
    let text = output_of(glxinfo(&["--renderer", "Rage"]).env("XDG_CONFIG_HOME", &home));
    assert!(text.contains("renderer string: Rage"), "{text}");
}

#[test]
fn a_bad_flag_names_the_nearest_right_value() {
    let (status, text) = outcome(&mut verglas(&["run", "--log", "debgu", "true"]));
    assert!(status == Some(2) && text.contains("did you mean `debug`?"), "{text}");
}

#[test]
fn the_manual_lists_every_setting() {
    let manual =
        [include_str!("../../../docs/usage.md"), include_str!("../../../docs/workarounds.md")].concat();
    for setting in verglas_settings::settings() {
        let row = format!(
            "| `{}` | `{}` | {} |",
            setting.name(),
            setting.value_name.replace('|', "\\|"),
            setting.help()
        );
        assert!(manual.contains(&row), "the manual lacks this row:\n{row}");
    }
}

#[test]
fn a_device_is_chosen_by_number_and_one_that_is_missing_stops_the_run() {
    assert!(output_of(&mut verglas(&["info", "--device", "0"])).contains("(chosen)"));
    let (status, text) = outcome(&mut glxinfo(&["--device", "Riva"]));
    assert!(status == Some(1) && text.contains("no Vulkan device matches \"Riva\""), "{text}");
}

#[test]
fn vsync_overrides_the_swap_interval_of_the_program() {
    for (vsync, interval, mode) in [("", "0", "IMMEDIATE"), ("on", "0", "FIFO"), ("off", "1", "IMMEDIATE")] {
        let text = output_of(
            gears(&["--log", "debug", "--swapchain", "on", "--vsync", vsync])
                .args(["-swapinterval", interval]),
        );
        assert!(text.contains(&format!("64x64 in {mode} mode")), "vsync {vsync:?}: {text}");
    }
}

#[test]
fn a_frame_cap_holds_frames_back() {
    let start = Instant::now();
    output_of(&mut verglas(&["run", "--frame-cap", "2", "--exit-after", "8", "glxgears"]));
    assert!(start.elapsed() >= Duration::from_secs(3));
}

#[test]
fn forced_samples_smooth_edges() {
    let file = scratch("samples").join("frame.png");
    let [plain, smooth] = ["0", "4"].map(|samples| {
        output_of(&mut gears(&["--samples", samples, "--screenshot", &format!("1:{}", file.display())]));
        // With samples, a pixel that a gear only touches takes some of its colour.
        read_png(&file).1.iter().filter(|pixel| pixel[..3] != [0; 3]).count()
    });
    assert!(smooth > plain + 50, "the gears cover {plain} pixels, and {smooth} with samples");
}

#[test]
fn forced_anisotropy_keeps_a_squeezed_texture_sharp() {
    for (ratio, expected) in [("1", GREEN), ("16", RED)] {
        with_environment(&[("VERGLAS_ANISOTROPY", ratio)], || {
            let gl = Gl::compatibility();
            gl.texture(gl::TEXTURE_2D);
            for (level, color) in (0..4).zip([RED, RED, GREEN, GREEN]) {
                let (side, pixels) = (8 >> level, [color; 64]);
                gl.TexImage2D(
                    gl::TEXTURE_2D,
                    level,
                    gl::RGBA,
                    side,
                    side,
                    0,
                    gl::RGBA,
                    gl::UNSIGNED_BYTE,
                    &pixels,
                );
            }
            gl.TexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MIN_FILTER, gl::LINEAR_MIPMAP_LINEAR);
            // Eight texels a pixel across, and one up.
            let fragment = "uniform sampler2D tex;
                void main() { gl_FragColor = texture2D(tex, gl_FragCoord.xy * vec2(1.0, 0.125)); }";
            gl.UseProgram(gl.program(PLAIN_VERTEX_SHADER, fragment));
            gl.draw_everywhere();
            gl.expect_color(expected);
        });
    }
}

#[test]
fn versions_and_extensions_are_reported_as_asked() {
    let changes = "-GL_ARB_multitexture,+GL_SGIX_shadow";
    let text =
        output_of(&mut glxinfo(&["--gl-version", "2.1", "--es-version", "2.0", "--extensions", changes]));
    for expected in ["OpenGL version string: 2.1", "version string: OpenGL ES 2.0", "GL_SGIX_shadow"] {
        assert!(text.contains(expected), "no {expected} in {text}");
    }
    assert!(!text.contains("GL_ARB_multitexture"), "{text}");
}

const PLAIN_VERTEX_SHADER: &str = "void main() { gl_Position = gl_Vertex; }";

#[test]
fn strict_glsl_refuses_the_mistakes_of_games() {
    for (strict, compiles) in [("off", true), ("on", false)] {
        with_environment(&[("VERGLAS_STRICT_GLSL", strict)], || {
            let source = "#version 110\nvoid main() { float one = 1; gl_FragColor = vec4(one); }";
            assert_eq!(Gl::compatibility().try_shader(gl::FRAGMENT_SHADER, source).is_ok(), compiles);
        });
    }
}

#[test]
fn lenient_varyings_may_be_read_and_never_written() {
    for (lenient, links) in [("off", false), ("on", true)] {
        with_environment(&[("VERGLAS_LENIENT_VARYINGS", lenient)], || {
            let gl = Gl::compatibility();
            let program = gl.unlinked_program(&[
                (gl::VERTEX_SHADER, &format!("varying vec4 shade; {PLAIN_VERTEX_SHADER}")),
                (gl::FRAGMENT_SHADER, "varying vec4 shade; void main() { gl_FragColor = shade; }"),
            ]);
            assert_eq!(gl.link(program).is_ok(), links);
        });
    }
}

#[test]
fn the_cache_is_where_it_is_put_or_nowhere() {
    let home = scratch("cache-setting");
    let run = |cache| output_of(gears(&["--cache", cache]).env("XDG_CACHE_HOME", &home).current_dir(&home));
    run("off");
    assert!(!home.join("off").exists());
    assert_eq!(file_names(&home.join("verglas")), ["links"]);
    run("elsewhere");
    assert!(!file_names(&home.join("elsewhere")).is_empty());
    assert_eq!(file_names(&home.join("verglas")), ["links"]);
}

#[test]
fn the_log_has_the_level_that_is_asked_for() {
    assert!(!output_of(&mut gears(&[])).contains("verglas:"));
    let text = output_of(&mut gears(&["--log", "info"]));
    assert!(text.contains("verglas: info: using ") && !text.contains("verglas: debug"), "{text}");
}

/// The layer must be where the loader finds it, as under `ci/env/with validate`.
#[test]
fn validation_loads_the_layer_or_says_what_to_install() {
    let run = |validation, variable: (&str, &str)| {
        output_of(gears(&["--validation", validation]).env_remove("VK_INSTANCE_LAYERS").envs([variable]))
    };
    for (validation, is_loaded) in [("off", false), ("on", true)] {
        let text = run(validation, ("VK_LOADER_DEBUG", "layer"));
        assert_eq!(text.contains("Insert instance layer \"VK_LAYER_KHRONOS_validation"), is_loaded, "{text}");
    }
    assert!(run("on", ("VK_LAYER_PATH", "/nonexistent")).contains("install vulkan-validationlayers"));
}

#[test]
fn a_dump_has_the_source_and_the_spirv_of_a_shader() {
    let directory = built("test-files/dump");
    with_environment(&[("VERGLAS_DUMP_SHADERS", directory.to_str().unwrap())], || {
        scratch("dump");
        let gl = Gl::compatibility();
        gl.UseProgram(gl.program(PLAIN_VERTEX_SHADER, "void main() { gl_FragColor = vec4(1); }"));
        gl.draw_everywhere();
        let source = file_names(&directory).into_iter().find(|name| name.ends_with(".vert")).unwrap();
        let read = |name: &str| std::fs::read(directory.join(name)).unwrap();
        assert_eq!(read(&source), PLAIN_VERTEX_SHADER.as_bytes());
        assert_eq!(read(&format!("{source}.spv"))[..4], 0x0723_0203_u32.to_le_bytes());
    });
}
