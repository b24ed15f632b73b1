//! Deleted names are given out again, lowest first.

use verglas_tests::*;

#[test]
fn the_lowest_deleted_name_comes_back_first() {
    let gl = Gl::compatibility();
    let mut names = [0; 4];
    gl.GenTextures(4, &mut names);
    gl.DeleteTextures(3, &[4, 3, 1]);
    gl.BindTexture(gl::TEXTURE_2D, 3);
    gl.GenTextures(4, &mut names);
    assert_eq!(names, [1, 4, 5, 6]);
    assert_eq!(gl.GenLists(5), 1);
    gl.DeleteLists(2, 2);
    assert_eq!([3, 2].map(|range| gl.GenLists(range)), [6, 2]);
}

#[test]
fn a_program_or_shader_in_use_keeps_its_name() {
    let gl = Gl::compatibility();
    let shader = gl.try_shader(gl::FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(1); }").unwrap();
    let program = gl.CreateProgram();
    gl.AttachShader(program, shader);
    gl.UseProgram(gl.link(program).unwrap());
    gl.DeleteShader(shader);
    gl.DeleteProgram(program);
    assert_eq!([shader, program, gl.CreateProgram()], [1, 2, 3]);
    gl.UseProgram(0);
    assert_eq!([gl.CreateProgram(), gl.CreateShader(gl::VERTEX_SHADER)], [1, 2]);
    let mut is_deleted = -1;
    gl.GetProgramiv(1, gl::DELETE_STATUS, &mut is_deleted);
    assert_eq!(is_deleted, 0);
}

#[test]
fn a_texture_that_another_context_has_bound_is_not_the_one_that_takes_its_name() {
    let solid = |gl: &Gl, color: Color| {
        let texture = gl.texture(gl::TEXTURE_2D);
        gl.TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &color);
        gl.Finish();
        texture
    };
    let first = Gl::compatibility();
    let name = solid(&first, RED);
    let second = Gl::new(Setup { share: first.share_group(), ..Setup::default() });
    second.DeleteTextures(1, &name);
    assert_eq!(solid(&second, GREEN), name);
    first.make_current();
    first.Enable(gl::TEXTURE_2D);
    for color in [RED, GREEN] {
        first.Rectf(-1.0, -1.0, 1.0, 1.0);
        first.expect_color(color);
        first.BindTexture(gl::TEXTURE_2D, name);
    }
}

#[test]
fn popping_client_state_leaves_a_new_vertex_array_with_the_old_name_alone() {
    let gl = Gl::compatibility();
    let generate = || gl.generate(|gl, count, names| gl.GenVertexArrays(count, names));
    let name = generate();
    gl.BindVertexArray(name);
    gl.EnableClientState(gl::COLOR_ARRAY);
    gl.PushClientAttrib(gl::CLIENT_VERTEX_ARRAY_BIT);
    gl.DeleteVertexArrays(1, &name);
    assert_eq!(generate(), name);
    gl.BindVertexArray(name);
    gl.PopClientAttrib();
    assert_eq!(gl.integer(gl::COLOR_ARRAY), 0);
}
