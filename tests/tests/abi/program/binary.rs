//! Program binaries.

use super::*;

/// The program of `sample` in format version 1. It must load in every later version, so it is never made
/// again.
const VERSION_1: &[u8] = include_bytes!("binary-version-1.bin");

/// The program of `NUMBERED` as version 0.1 stored it.
const VERSION_1_NUMBERED: &[u8] = include_bytes!("binary-version-1-numbering.bin");

/// A program whose tables depend on every rule that differs between the format versions.
const NUMBERED: [&str; 2] = [
    "#version 430
    in vec4 place, tint; uniform vec4 shift, gain; out vec4 unread;
    void main() { unread = tint * gain; gl_Position = place + shift; }",
    "#version 430
    uniform vec4 base, glow; out vec4 first, second; buffer Weights { float weights[2]; };
    void main() { second = vec4(weights[1]); if (false) second = glow; first = base; }",
];

fn sample(gl: &Gl) -> u32 {
    let source = fragment("uniform vec4 tint = vec4(0, 1, 0, 1);", "tint");
    let program = gl.unlinked_program(&[(gl::VERTEX_SHADER, VERTEX), (gl::FRAGMENT_SHADER, &source)]);
    gl.BindFragDataLocation(program, 0, c"color");
    gl.TransformFeedbackVaryings(program, 1, &[c"gl_Position".as_ptr()], gl::SEPARATE_ATTRIBS);
    gl.link(program).unwrap()
}

fn save(gl: &Gl, program: u32) -> Vec<u8> {
    let (mut binary, mut format) = (vec![0; parameter(gl, program, gl::PROGRAM_BINARY_LENGTH) as usize], 0);
    gl.GetProgramBinary(program, binary.len(), NULL, &mut format, &mut binary);
    assert_eq!(format, gl.integer(gl::PROGRAM_BINARY_FORMATS) as u32);
    binary
}

fn load(gl: &Gl, binary: &[u8]) -> Option<u32> {
    let program = gl.CreateProgram();
    gl.ProgramBinary(program, gl.integer(gl::PROGRAM_BINARY_FORMATS) as u32, binary, binary.len());
    (parameter(gl, program, gl::LINK_STATUS) == 1).then_some(program)
}

fn expect_sample(gl: &Gl, binary: &[u8]) {
    let program = load(gl, binary).expect("the binary loads");
    assert_eq!(parameter(gl, program, gl::TRANSFORM_FEEDBACK_VARYINGS), 1);
    assert_eq!(parameter(gl, program, gl::TRANSFORM_FEEDBACK_BUFFER_MODE) as u32, gl::SEPARATE_ATTRIBS);
    gl.UseProgram(program);
    expect_drawn(gl, GREEN);
}

#[test]
fn a_binary_restores_the_program_with_its_initial_uniforms() {
    let gl = Gl::core();
    let program = sample(&gl);
    gl.ProgramUniform4f(program, gl.uniform_location(program, "tint"), 1.0, 0.0, 0.0, 1.0);
    expect_sample(&gl, &save(&gl, program));
}

#[test]
fn a_binary_of_the_first_format_still_loads() {
    expect_sample(&Gl::core(), VERSION_1);
}

#[test]
fn a_binary_that_is_cut_short_or_has_any_byte_changed_fails_to_link() {
    let gl = Gl::core();
    for index in 0..VERSION_1.len() {
        let mut damaged = VERSION_1.to_vec();
        damaged[index] ^= 0x10;
        assert_eq!([load(&gl, &damaged), load(&gl, &VERSION_1[..index])], [None; 2], "byte {index}");
    }
}

/// The locations of the attributes, uniforms and outputs of `NUMBERED`, and the stride of its weights.
fn numbering(gl: &Gl, program: u32) -> Vec<i32> {
    let mut found = Vec::from([c"place", c"tint"].map(|name| gl.GetAttribLocation(program, name)));
    found.extend(["shift", "gain", "base", "glow"].map(|name| gl.uniform_location(program, name)));
    found.extend([c"first", c"second"].map(|name| gl.GetFragDataLocation(program, name)));
    let mut stride = 0;
    gl.GetProgramResourceiv(program, gl::BUFFER_VARIABLE, 0, 1, &gl::ARRAY_STRIDE, 1, NULL, &mut stride);
    found.push(stride);
    found
}

#[test]
fn a_binary_keeps_the_locations_and_layouts_that_it_was_stored_with() {
    let gl = Gl::core();
    let (old, new) = (load(&gl, VERSION_1_NUMBERED).unwrap(), gl.program(NUMBERED[0], NUMBERED[1]));
    for (program, expected) in [(old, [1, 0, 1, 0, 3, 2, 1, 0, 16]), (new, [0, -1, 0, -1, 1, -1, 0, 1, 4])] {
        assert_eq!(numbering(&gl, program), expected);
        assert_eq!(numbering(&gl, load(&gl, &save(&gl, program)).unwrap()), expected);
    }
}

#[test]
fn a_binary_whose_version_is_changed_to_another_fails_to_link() {
    let mut changed = VERSION_1.to_vec();
    changed[b"verglas\0".len()] = 2;
    assert_eq!(load(&Gl::core(), &changed), None);
}
