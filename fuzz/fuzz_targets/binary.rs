//! The payload of a program binary, under a header that is right, on the built library.
#![no_main]

use verglas_tests::*;

libfuzzer_sys::fuzz_target!(|payload: &[u8]| {
    thread_local!(static GL: &'static Gl = Box::leak(Box::new(Gl::compatibility())));
    let gl = GL.with(|gl| *gl);
    let header = [1, payload.len() as u32, crc32fast::hash(payload)].map(u32::to_le_bytes);
    let binary = [b"verglas\0", header.as_flattened(), payload].concat();
    let program = gl.CreateProgram();
    gl.ProgramBinary(program, gl.integer(gl::PROGRAM_BINARY_FORMATS) as u32, &binary, binary.len());
    gl.GetProgramiv(program, gl::LINK_STATUS, &mut 0);
    gl.DeleteProgram(program);
    // A panic in the library is an error here.
    gl.expect_error(gl::NO_ERROR);
});
