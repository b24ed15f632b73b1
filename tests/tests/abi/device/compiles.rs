//! Which thread runs the driver's shader compiler, and how often.

use std::ffi::CString;
use std::path::{Path, PathBuf};

use verglas_tests::frail::{self, Counts};
use verglas_tests::*;

const VERTEX: &str = "#version 410
    layout(location = 0) in vec4 position; out gl_PerVertex { vec4 gl_Position; };
    void main() { gl_Position = position; }";
const FRAGMENT: &str =
    "#version 410\nuniform vec4 tint = vec4(0, 1, 0, 1); out vec4 color; void main() { color = tint; }";

/// Runs a test as on a GPU with an empty cache: with all dynamic state, and with little of it.
#[track_caller]
fn as_on_a_gpu(test: fn(&Gl)) {
    for disable in ["like-desktop", "like-desktop,dynamic-blend,dynamic-raster,dynamic-vertex-input"] {
        let variables = [frail::DRIVER, ("VERGLAS_DISABLE", disable), ("VERGLAS_CACHE", "off")];
        with_environment(&variables, || test(&Gl::compatibility()));
    }
}

/// The counts since the process began. Only a draw shows that a worker has finished.
#[track_caller]
fn expect_none_compiled_here(gl: &Gl) -> Counts {
    gl.Finish();
    gl.expect_error(gl::NO_ERROR);
    let counts = frail::counts();
    assert!(counts.compiles() > 0);
    assert_eq!(counts.compiles_on_this_thread(), 0);
    counts
}

#[track_caller]
fn expect_green_and_none_compiled_here(gl: &Gl) -> Counts {
    gl.draw_everywhere();
    gl.expect_color(GREEN);
    expect_none_compiled_here(gl)
}

/// Draws from now on to one renderbuffer.
fn target(gl: &Gl, attachment: u32, format: u32, samples: i32) {
    gl.framebuffer();
    let image = gl.generate(|gl, count, names| gl.GenRenderbuffers(count, names));
    gl.BindRenderbuffer(gl::RENDERBUFFER, image);
    gl.RenderbufferStorageMultisample(gl::RENDERBUFFER, samples, format, 16, 16);
    gl.FramebufferRenderbuffer(gl::FRAMEBUFFER, attachment, gl::RENDERBUFFER, image);
}

#[test]
fn a_link_compiles_once_on_a_worker_and_the_first_draw_not_at_all() {
    as_on_a_gpu(|gl| {
        gl.program(VERTEX, FRAGMENT);
        assert_eq!(expect_green_and_none_compiled_here(gl).compiles(), 1);
    });
}

#[test]
fn a_program_binary_is_compiled_on_a_worker() {
    as_on_a_gpu(|gl| {
        let (program, binary) = (gl.CreateProgram(), include_bytes!("../program/binary-version-1.bin"));
        gl.ProgramBinary(program, gl.integer(gl::PROGRAM_BINARY_FORMATS) as u32, binary, binary.len());
        gl.UseProgram(program);
        // The program has a varying to capture, so it is expected to.
        let buffer = gl.buffer(gl::TRANSFORM_FEEDBACK_BUFFER, &[0_u8; 96]);
        gl.BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
        gl.BeginTransformFeedback(gl::TRIANGLES);
        expect_green_and_none_compiled_here(gl);
    });
}

#[test]
fn separable_programs_are_compiled_on_a_worker_when_a_pipeline_joins_them() {
    as_on_a_gpu(|gl| {
        let pipeline = gl.generate(|gl, count, names| gl.GenProgramPipelines(count, names));
        for (stage, source) in [(gl::VERTEX_SHADER, VERTEX), (gl::FRAGMENT_SHADER, FRAGMENT)] {
            let program = gl.CreateShaderProgramv(stage, 1, &[CString::new(source).unwrap().as_ptr()]);
            let bit =
                if stage == gl::VERTEX_SHADER { gl::VERTEX_SHADER_BIT } else { gl::FRAGMENT_SHADER_BIT };
            gl.UseProgramStages(pipeline, bit, program);
        }
        gl.BindProgramPipeline(pipeline);
        assert_eq!(expect_green_and_none_compiled_here(gl).compiles(), 1);
    });
}

#[test]
fn a_lone_shader_and_pairs_of_assembly_programs_are_compiled_on_a_worker() {
    as_on_a_gpu(|gl| {
        gl.program_of(&[(gl::FRAGMENT_SHADER, FRAGMENT)]);
        expect_green_and_none_compiled_here(gl);
        gl.UseProgram(0);
        let texts = [
            (gl::VERTEX_PROGRAM_ARB, "!!ARBvp1.0 MOV result.position, vertex.position; END"),
            (gl::FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 MOV result.color, {0, 1, 0, 1}; END"),
        ];
        for (name, &(target, text)) in (1..=4).zip(texts.iter().cycle()) {
            gl.BindProgramARB(target, name);
            gl.ProgramStringARB(target, gl::PROGRAM_FORMAT_ASCII_ARB, text.len(), text.as_bytes());
            gl.Enable(target);
            if target == gl::FRAGMENT_PROGRAM_ARB {
                gl.clear_to(BLACK);
                expect_green_and_none_compiled_here(gl);
            }
        }
    });
}

#[test]
fn compute_sprite_and_depth_only_programs_are_compiled_on_a_worker() {
    as_on_a_gpu(|gl| {
        gl.program_of(&[(gl::COMPUTE_SHADER, "#version 430\nlayout(local_size_x = 1) in; void main() {}")]);
        gl.DispatchCompute(1, 1, 1);
        expect_none_compiled_here(gl);
        gl.program(VERTEX, "#version 410\nout vec4 color; void main() { color = gl_PointCoord.xyxy; }");
        gl.Begin(gl::POINTS);
        gl.Vertex2f(0.0, 0.0);
        gl.End();
        expect_none_compiled_here(gl);
        gl.program(VERTEX, "#version 410\nout vec4 color; void main() { color = vec4(1); }");
        target(gl, gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT16, 0);
        gl.draw_everywhere();
        expect_none_compiled_here(gl);
    });
}

#[test]
fn a_change_of_sample_state_compiles_nothing() {
    as_on_a_gpu(|gl| {
        gl.program(VERTEX, FRAGMENT);
        expect_green_and_none_compiled_here(gl);
        target(gl, gl::COLOR_ATTACHMENT0, gl::RGBA8, 4);
        gl.SampleMaski(0, 0b0101);
        for switch in
            [gl::MULTISAMPLE, gl::SAMPLE_ALPHA_TO_COVERAGE, gl::SAMPLE_ALPHA_TO_ONE, gl::SAMPLE_MASK]
        {
            gl.Enable(switch);
            gl.draw_everywhere();
        }
        assert_eq!(expect_none_compiled_here(gl).compiles(), 1);
    });
}

#[test]
fn shaders_that_run_for_each_sample_still_do() {
    as_on_a_gpu(|gl| {
        let shader = "#version 410\nout vec4 color; void main() { color = vec4(gl_SampleID & 1, 0, 0, 1); }";
        gl.program(VERTEX, shader);
        target(gl, gl::COLOR_ATTACHMENT0, gl::RGBA8, 4);
        gl.draw_everywhere();
        expect_none_compiled_here(gl);
        gl.BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl.BlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl.BindFramebuffer(gl::FRAMEBUFFER, 0);
        gl.expect_pixel(8, 8, [128, 0, 0, 255]);
    });
}

#[test]
fn without_libraries_a_worker_builds_a_likely_whole_pipeline() {
    let disable = ("VERGLAS_DISABLE", "like-desktop,pipeline-library");
    with_environment(&[frail::DRIVER, disable, ("VERGLAS_CACHE", "off")], || {
        let gl = Gl::compatibility();
        gl.program(VERTEX, FRAGMENT);
        // No call waits for a pipeline that no draw uses.
        let mut patience = 0..6000;
        while frail::counts().compiles() == 0 && patience.next().is_some() {
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        expect_none_compiled_here(&gl);
        gl.draw_everywhere();
        gl.expect_color(GREEN);
    });
}

#[test]
fn a_software_device_is_given_nothing_before_the_draw() {
    // The frail driver passes for a GPU, so this counts the modules that are saved.
    let dump = built("test-files/software-modules");
    let variables = [("VERGLAS_DISABLE", ""), ("VERGLAS_DUMP_SHADERS", dump.to_str().unwrap())];
    with_environment(&variables, || {
        _ = std::fs::remove_dir_all(&dump);
        let modules = || {
            let paths = dump.read_dir().unwrap().map(|entry| entry.unwrap().path());
            paths.filter(|path| path.extension().is_some_and(|ending| ending == "spv")).count()
        };
        let gl = Gl::compatibility();
        gl.program(VERTEX, FRAGMENT);
        assert_eq!(modules(), 0);
        gl.draw_everywhere();
        assert_eq!(modules(), 2);
    });
}

#[test]
fn a_process_may_exit_or_lose_its_device_with_compiles_in_flight() {
    for disable in ["like-desktop", "like-desktop,lose-device=2"] {
        with_environment(&[("VERGLAS_CACHE", "off"), ("VERGLAS_DISABLE", disable)], || {
            for _ in 0..2 {
                let gl = Gl::compatibility();
                for number in 0..20 {
                    let program =
                        gl.program(VERTEX, &FRAGMENT.replace("= tint", &format!("= tint * {number}")));
                    if number % 8 == 7 {
                        gl.draw_everywhere();
                        gl.Finish();
                        gl.DeleteProgram(program);
                    }
                }
                std::mem::forget(gl);
            }
        });
    }
}

/// Draws three fixed-function variants in a new process, and checks how many of them that compiled at a draw.
/// Returns false in that process.
#[track_caller]
fn start_with(cache: &Path, compiled_at_draws: i64) -> bool {
    let variables =
        [frail::DRIVER, ("VERGLAS_DISABLE", "like-desktop"), ("VERGLAS_CACHE", cache.to_str().unwrap())];
    let run = || {
        let gl = Gl::compatibility();
        gl.Color4f(0.0, 1.0, 0.0, 1.0);
        gl.AlphaFunc(gl::GREATER, 0.5);
        for switch in [gl::DITHER, gl::ALPHA_TEST, gl::FOG] {
            gl.Enable(switch);
            gl.clear_to(BLACK);
            gl.Rectf(-1.0, -1.0, 1.0, 1.0);
            gl.expect_color(GREEN);
        }
        let counts = frail::counts();
        assert_eq!([counts.compiles(), counts.compiles_on_this_thread()], [3, compiled_at_draws]);
    };
    log_with_environment(&variables, run).is_some()
}

fn history(cache: &Path) -> PathBuf {
    let only_entry = |directory: PathBuf| {
        let paths: Vec<_> = directory.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        let [path] = paths.try_into().expect("the directory has one entry");
        path
    };
    only_entry(only_entry(cache.join("fixed-function")))
}

#[test]
fn a_second_start_finds_fixed_function_variants_ready() {
    let cache = built("test-files/remembered-variants");
    if start_with(Path::new("/dev/null/cache"), 3) {
        _ = std::fs::remove_dir_all(&cache);
    }
    start_with(&cache, 3);
    if start_with(&cache, 0) {
        let mut bytes = std::fs::read(history(&cache)).unwrap();
        bytes[20] ^= 1;
        std::fs::write(history(&cache), bytes).unwrap();
    }
    start_with(&cache, 3);
    if start_with(&cache, 0) {
        std::fs::remove_dir_all(cache).unwrap();
    }
}
