//! The fixed-function pipeline.

use verglas_tests::*;

const GREY: Color = [128, 128, 128, 255];

fn fill(gl: &Gl) {
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
}

/// Enables one texel of the given internal format on `unit`.
fn texel(gl: &Gl, unit: u32, format: u32, color: Color) {
    gl.ActiveTexture(gl::TEXTURE0 + unit);
    gl.texture(gl::TEXTURE_2D);
    gl.TexImage2D(gl::TEXTURE_2D, 0, format, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[color]);
    gl.Enable(gl::TEXTURE_2D);
}

fn environment(gl: &Gl, settings: &[(u32, u32)]) {
    for &(name, value) in settings {
        gl.TexEnvi(gl::TEXTURE_ENV, name, value);
    }
}

/// One white light from the viewer, and no ambient light.
fn lit() -> Gl {
    let gl = Gl::compatibility();
    gl.Enable(gl::LIGHTING);
    gl.Enable(gl::LIGHT0);
    gl.LightModelfv(gl::LIGHT_MODEL_AMBIENT, &[0.0, 0.0, 0.0, 1.0]);
    gl
}

#[test]
fn matrices_multiply_on_the_right_and_come_back_when_popped() {
    let gl = Gl::compatibility();
    gl.Translatef(1.0, 2.0, 3.0);
    gl.PushMatrix();
    gl.Rotated(90.0, 0.0, 0.0, 5.0);
    gl.Translatef(1.0, 0.0, 0.0);
    assert_close(&gl.floats::<16>(gl::MODELVIEW_MATRIX)[12..], &[1.0, 3.0, 3.0, 1.0]);
    gl.PopMatrix();
    assert_close(&gl.floats::<16>(gl::TRANSPOSE_MODELVIEW_MATRIX)[..4], &[1.0, 0.0, 0.0, 1.0]);
    gl.PopMatrix();
    gl.expect_error(gl::STACK_UNDERFLOW);
}

#[test]
fn a_matrix_change_between_draws_moves_only_the_second() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.Rectf(-1.0, -1.0, 0.0, 0.0);
    gl.Translatef(1.0, 1.0, 0.0);
    gl.Rectf(-1.0, -1.0, 0.0, 0.0);
    assert_eq!([gl.pixel(16, 16), gl.pixel(48, 48), gl.pixel(48, 16)], [WHITE, WHITE, BLACK]);
}

#[test]
fn diffuse_light_follows_the_cosine_and_normalization() {
    let gl = lit();
    gl.Materialfv(gl::FRONT, gl::DIFFUSE, &[1.0; 4]);
    gl.Normal3f(0.0, 0.0, 0.5);
    fill(&gl);
    gl.expect_color(GREY);
    gl.Enable(gl::NORMALIZE);
    fill(&gl);
    gl.expect_color(WHITE);
}

#[test]
fn normals_follow_the_whole_inverse_of_a_projective_modelview_matrix() {
    let gl = lit();
    gl.Materialfv(gl::FRONT, gl::DIFFUSE, &[1.0; 4]);
    // The inverse has 1/2 where the upper left corner's own inverse has 1.
    gl.LoadMatrixf(&[1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, -2.0, 0.0, 0.0, 0.5, 1.0]);
    fill(&gl);
    gl.expect_color(GREY);
}

#[test]
fn back_faces_take_the_back_material_only_when_two_sided() {
    let gl = lit();
    gl.Materialfv(gl::FRONT, gl::EMISSION, &[1.0, 0.0, 0.0, 1.0]);
    gl.Materialfv(gl::BACK, gl::EMISSION, &[0.0, 1.0, 0.0, 1.0]);
    gl.Disable(gl::LIGHT0);
    gl.FrontFace(gl::CW);
    fill(&gl);
    gl.expect_color(RED);
    gl.LightModeli(gl::LIGHT_MODEL_TWO_SIDE, 1);
    fill(&gl);
    gl.expect_color(GREEN);
}

#[test]
fn a_separate_specular_colour_survives_a_black_texture() {
    let gl = lit();
    gl.Materialfv(gl::FRONT, gl::SPECULAR, &[0.0, 0.0, 1.0, 1.0]);
    texel(&gl, 0, gl::RGBA, BLACK);
    fill(&gl);
    gl.expect_color(BLACK);
    gl.LightModeli(gl::LIGHT_MODEL_COLOR_CONTROL, gl::SEPARATE_SPECULAR_COLOR);
    fill(&gl);
    gl.expect_color(BLUE);
}

#[test]
fn a_spot_light_is_attenuated_and_cut_off() {
    let gl = lit();
    gl.Materialfv(gl::FRONT, gl::DIFFUSE, &[1.0; 4]);
    gl.Lightfv(gl::LIGHT0, gl::POSITION, &[0.0, 0.0, 100.0, 1.0]);
    gl.Lightf(gl::LIGHT0, gl::LINEAR_ATTENUATION, 0.01);
    gl.Lightf(gl::LIGHT0, gl::SPOT_CUTOFF, 10.0);
    fill(&gl);
    gl.expect_color(GREY);
    gl.Lightfv(gl::LIGHT0, gl::SPOT_DIRECTION, &[1.0, 0.0, -1.0]);
    fill(&gl);
    gl.expect_color(BLACK);
}

#[test]
fn a_material_keeps_the_last_colour_that_it_followed() {
    let gl = lit();
    gl.Enable(gl::COLOR_MATERIAL);
    gl.Color3f(1.0, 0.0, 0.0);
    fill(&gl);
    gl.expect_color(RED);
    gl.Color3f(0.0, 1.0, 0.0);
    gl.Disable(gl::COLOR_MATERIAL);
    gl.Color3f(0.0, 0.0, 1.0);
    fill(&gl);
    gl.expect_color(GREEN);
}

#[test]
fn a_material_can_change_between_the_vertices_of_a_primitive() {
    let gl = lit();
    gl.Materialfv(gl::FRONT, gl::DIFFUSE, &[1.0, 0.0, 0.0, 1.0]);
    gl.Begin(gl::TRIANGLE_STRIP);
    for x in [-1.0, -0.5, 0.5, 1.0] {
        if x == 0.5 {
            gl.Materialfv(gl::FRONT, gl::DIFFUSE, &[0.0, 1.0, 0.0, 1.0]);
        }
        gl.Vertex2f(x, 1.0);
        gl.Vertex2f(x, -1.0);
    }
    gl.End();
    assert_eq!([gl.pixel(4, 32), gl.pixel(60, 32)], [RED, GREEN]);
    fill(&gl);
    gl.expect_color(GREEN);
}

#[test]
fn texture_functions_depend_on_the_base_format() {
    let gl = Gl::compatibility();
    gl.Color4f(0.0, 1.0, 0.0, 0.5);
    for (function, format, expected) in [
        (gl::REPLACE, gl::RGB, [255, 0, 0, 128]),
        (gl::REPLACE, gl::ALPHA, [0, 255, 0, 64]),
        (gl::MODULATE, gl::ALPHA, [0, 255, 0, 32]),
        (gl::DECAL, gl::RGBA, [64, 191, 0, 128]),
        (gl::BLEND, gl::INTENSITY, [0, 0, 0, 0]),
        (gl::ADD, gl::RGBA, [255, 255, 0, 32]),
    ] {
        texel(&gl, 0, format, [255, 0, 0, 64]);
        environment(&gl, &[(gl::TEXTURE_ENV_MODE, function)]);
        fill(&gl);
        gl.expect_color(expected);
    }
}

#[test]
fn a_combiner_reads_another_units_texture_and_scales() {
    let gl = Gl::compatibility();
    texel(&gl, 7, gl::RGB, [64, 32, 0, 255]);
    environment(&gl, &[(gl::TEXTURE_ENV_MODE, gl::COMBINE), (gl::COMBINE_RGB, gl::REPLACE)]);
    environment(&gl, &[(gl::SRC0_RGB, gl::PREVIOUS)]);
    texel(&gl, 0, gl::RGB, [128, 64, 0, 255]);
    environment(&gl, &[(gl::TEXTURE_ENV_MODE, gl::COMBINE), (gl::COMBINE_RGB, gl::SUBTRACT)]);
    environment(&gl, &[(gl::SRC1_RGB, gl::TEXTURE7), (gl::RGB_SCALE, 2)]);
    fill(&gl);
    gl.expect_color([128, 64, 0, 255]);
}

#[test]
fn generated_coordinates_pass_through_the_texture_matrix() {
    let gl = Gl::compatibility();
    gl.texture(gl::TEXTURE_1D);
    gl.TexImage1D(gl::TEXTURE_1D, 0, gl::RGBA, 2, 0, gl::RGBA, gl::UNSIGNED_BYTE, &[RED, GREEN]);
    gl.TexParameteri(gl::TEXTURE_1D, gl::TEXTURE_MIN_FILTER, gl::NEAREST);
    gl.TexParameteri(gl::TEXTURE_1D, gl::TEXTURE_MAG_FILTER, gl::NEAREST);
    gl.Enable(gl::TEXTURE_1D);
    gl.TexGeni(gl::S, gl::TEXTURE_GEN_MODE, gl::OBJECT_LINEAR);
    gl.TexGenfv(gl::S, gl::OBJECT_PLANE, &[0.0, 0.5, 0.0, 0.5]);
    gl.Enable(gl::TEXTURE_GEN_S);
    fill(&gl);
    assert_eq!([gl.pixel(32, 16), gl.pixel(32, 48)], [RED, GREEN]);
    gl.MatrixMode(gl::TEXTURE);
    gl.Translatef(0.5, 0.0, 0.0);
    fill(&gl);
    assert_eq!([gl.pixel(32, 16), gl.pixel(32, 48)], [GREEN, RED]);
}

#[test]
fn each_fog_mode_has_its_curve() {
    let gl = Gl::compatibility();
    gl.Enable(gl::FOG);
    gl.Translatef(0.0, 0.0, -0.5);
    for (mode, level) in [(gl::LINEAR, 128), (gl::EXP, 155), (gl::EXP2, 199)] {
        gl.Fogi(gl::FOG_MODE, mode);
        fill(&gl);
        gl.expect_color([level, level, level, 255]);
    }
}

#[test]
fn a_clip_plane_stays_where_the_modelview_matrix_put_it() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.Translatef(0.5, 0.0, 0.0);
    gl.ClipPlane(gl::CLIP_PLANE3, &[1.0, 0.0, 0.0, 0.0]);
    gl.Enable(gl::CLIP_PLANE3);
    gl.LoadIdentity();
    fill(&gl);
    assert_eq!([gl.pixel(46, 32), gl.pixel(50, 32)], [BLACK, WHITE]);
}

#[test]
fn the_alpha_test_follows_its_reference() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.Enable(gl::ALPHA_TEST);
    gl.Color4f(1.0, 1.0, 1.0, 0.5);
    for (reference, expected) in [(0.6, BLACK), (0.4, [255, 255, 255, 128])] {
        gl.AlphaFunc(gl::GREATER, reference);
        fill(&gl);
        gl.expect_color(expected);
    }
}

#[test]
fn distance_shrinks_an_attenuated_point() {
    let gl = Gl::compatibility();
    gl.clear_to(BLACK);
    gl.PointSize(16.0);
    gl.PointParameterfv(gl::POINT_DISTANCE_ATTENUATION, &[0.0, 0.0, 16.0]);
    gl.Begin(gl::POINTS);
    gl.Vertex3f(0.0, 0.0, -0.5);
    gl.End();
    assert_eq!(gl.pixels(0, 32, 64, 1).iter().filter(|&&pixel| pixel == WHITE).count(), 8);
}

#[test]
fn the_raster_position_is_transformed_lit_and_clipped() {
    let gl = lit();
    gl.RasterPos3f(0.5, -0.5, 0.0);
    assert_close(&gl.floats::<4>(gl::CURRENT_RASTER_POSITION), &[48.0, 16.0, 0.5, 1.0]);
    assert_close(&gl.floats::<4>(gl::CURRENT_RASTER_COLOR), &[0.8, 0.8, 0.8, 1.0]);
    gl.RasterPos2i(2, 0);
    assert_eq!(gl.integer(gl::CURRENT_RASTER_POSITION_VALID), 0);
    gl.WindowPos2i(-5, 7);
    assert_eq!(gl.integers(gl::CURRENT_RASTER_POSITION), [-5, 7, 0, 1]);
}

#[test]
fn a_refused_value_leaves_the_state_alone() {
    let gl = Gl::compatibility();
    gl.Lightf(gl::LIGHT1, gl::SPOT_CUTOFF, 120.0);
    gl.expect_error(gl::INVALID_VALUE);
    gl.Lightf(gl::LIGHT1, gl::SHININESS, 1.0);
    gl.expect_error(gl::INVALID_ENUM);
    gl.TexGeni(gl::R, gl::TEXTURE_GEN_MODE, gl::SPHERE_MAP);
    gl.expect_error(gl::INVALID_ENUM);
    let (mut cutoff, mut mode) = (0.0, 0);
    gl.GetLightfv(gl::LIGHT1, gl::SPOT_CUTOFF, &mut cutoff);
    gl.GetTexGeniv(gl::R, gl::TEXTURE_GEN_MODE, &mut mode);
    assert_eq!((cutoff, mode as u32), (180.0, gl::EYE_LINEAR));
}

#[test]
fn es_1_takes_fixed_point_numbers_and_unscaled_enums() {
    const ONE: i32 = 1 << 16;
    let gl = Gl::es(1, 1);
    gl.Enable(gl::FOG);
    gl.Fogx(gl::FOG_MODE, gl::LINEAR as i32);
    gl.Fogx(gl::FOG_END, 2 * ONE);
    gl.MatrixMode(gl::PROJECTION);
    gl.Orthox(-ONE, ONE, -ONE, ONE, 0, 2 * ONE);
    gl.VertexPointer(3, gl::FIXED, 0, &[-ONE, -ONE, -ONE, 3 * ONE, -ONE, -ONE, -ONE, 3 * ONE, -ONE]);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.DrawArrays(gl::TRIANGLES, 0, 3);
    gl.expect_color(GREY);
}

#[test]
fn every_api_reports_its_range_of_point_sizes() {
    for make in [Gl::compatibility, || Gl::es(1, 1), || Gl::es(2, 0)] {
        let gl = make();
        let [least, most] = gl.floats(gl::ALIASED_POINT_SIZE_RANGE);
        assert!(least <= 1.0 && most >= 1.0, "{least} to {most}");
    }
}

#[test]
fn a_vertex_shader_sees_a_material_set_inside_a_primitive_only_after_it() {
    let gl = Gl::compatibility();
    gl.program(
        "void main() { gl_Position = gl_Vertex; gl_FrontColor = gl_FrontMaterial.emission; }",
        "void main() { gl_FragColor = gl_Color; }",
    );
    gl.Begin(gl::TRIANGLES);
    gl.Materialfv(gl::FRONT, gl::EMISSION, &[0.0, 1.0, 0.0, 1.0]);
    [[-1.0, -1.0], [3.0, -1.0], [-1.0, 3.0]].iter().for_each(|corner| gl.Vertex2fv(corner));
    gl.End();
    gl.expect_color(BLACK);
    fill(&gl);
    gl.expect_color(GREEN);
}

#[test]
fn a_light_with_no_direction_still_gives_its_ambient_colour() {
    let gl = lit();
    gl.Materialfv(gl::FRONT, gl::AMBIENT, &[1.0; 4]);
    gl.Materialfv(gl::FRONT, gl::SPECULAR, &[1.0; 4]);
    gl.Lightfv(gl::LIGHT0, gl::AMBIENT, &[0.0, 1.0, 0.0, 1.0]);
    gl.Lightfv(gl::LIGHT0, gl::POSITION, &[0.0; 4]);
    fill(&gl);
    gl.expect_color(GREEN);
}

#[test]
fn every_reported_clip_plane_can_be_enabled() {
    let gl = Gl::es(1, 1);
    let last = gl::CLIP_PLANE0 + gl.integer(gl::MAX_CLIP_PLANES) as u32 - 1;
    gl.Enable(last);
    assert_eq!(gl.integer(last), 1);
}

#[test]
fn es_1_takes_point_sizes_from_an_array_only_while_it_is_enabled() {
    let gl = Gl::es(1, 1);
    let (position, size) = ([0.0_f32; 2], 8.0_f32);
    gl.VertexPointer(2, gl::FLOAT, 0, &position);
    gl.EnableClientState(gl::VERTEX_ARRAY);
    gl.PointSizePointerOES(gl::FLOAT, 0, &size);
    gl.PointSize(2.0);
    let width = || {
        gl.clear_to(BLACK);
        gl.DrawArrays(gl::POINTS, 0, 1);
        gl.pixels(0, 32, 64, 1).iter().filter(|&&pixel| pixel == WHITE).count()
    };
    assert_eq!(width(), 2);
    gl.EnableClientState(gl::POINT_SIZE_ARRAY_OES);
    assert_eq!(width(), 8);
}
