//! Compute dispatches, storage buffers and atomic counters.

use super::*;

const ADD: &str = "#version 430
    layout(local_size_x = 2) in; uniform uint amount;
    layout(std430, binding = 1) buffer B { uint values[]; };
    void main() { values[gl_GlobalInvocationID.x] += amount; }";

fn contents<const N: usize>(gl: &Gl, buffer: u32) -> [u32; N] {
    let mut values = [0; N];
    gl.MemoryBarrier(gl::BUFFER_UPDATE_BARRIER_BIT);
    gl.GetNamedBufferSubData(buffer, 0, size_of_val(&values), &mut values);
    values
}

fn adder(gl: &Gl) -> (u32, u32) {
    let (program, buffer) =
        (gl.program_of(&[(gl::COMPUTE_SHADER, ADD)]), gl.buffer(gl::SHADER_STORAGE_BUFFER, &[0_u32; 4]));
    gl.Uniform1ui(gl.uniform_location(program, "amount"), 3);
    gl.BindBufferBase(gl::SHADER_STORAGE_BUFFER, 1, buffer);
    (program, buffer)
}

#[test]
fn direct_and_indirect_dispatches_run_their_work_groups() {
    let gl = Gl::core();
    let (_, buffer) = adder(&gl);
    gl.DispatchCompute(2, 1, 1);
    gl.MemoryBarrier(gl::SHADER_STORAGE_BARRIER_BIT);
    gl.buffer(gl::DISPATCH_INDIRECT_BUFFER, &[9_u32, 1, 1, 1]);
    gl.DispatchComputeIndirect(4);
    assert_eq!(contents(&gl, buffer), [6, 6, 3, 3]);
    gl.DispatchComputeIndirect(8);
    gl.expect_error(gl::INVALID_OPERATION);
}

#[test]
fn draws_and_dispatches_take_turns_without_losing_their_uniforms() {
    let gl = Gl::core();
    let (compute, buffer) = adder(&gl);
    let graphics = program(&gl, "uniform vec4 tint = vec4(0, 1, 0, 1);", "tint");
    for _ in 0..2 {
        gl.UseProgram(graphics);
        expect_drawn(&gl, GREEN);
        gl.UseProgram(compute);
        gl.DispatchCompute(1, 1, 1);
        gl.MemoryBarrier(gl::SHADER_STORAGE_BARRIER_BIT);
    }
    assert_eq!(contents(&gl, buffer), [6, 6, 0, 0]);
}

#[test]
fn a_counter_buffer_may_be_bound_at_any_multiple_of_four() {
    let gl = Gl::core();
    let source = "#version 430\nlayout(local_size_x = 5) in; layout(binding = 2) uniform atomic_uint count;
        void main() { atomicCounterIncrement(count); }";
    gl.program_of(&[(gl::COMPUTE_SHADER, source)]);
    let buffer = gl.buffer(gl::ATOMIC_COUNTER_BUFFER, &[0_u32; 3]);
    gl.BindBufferRange(gl::ATOMIC_COUNTER_BUFFER, 2, buffer, 4, 4);
    gl.DispatchCompute(1, 1, 1);
    assert_eq!(contents(&gl, buffer), [0, 5, 0]);
}
