//! ATI_fragment_shader.

use verglas_tests::*;

const REG: u32 = gl::REG_0_ATI;
const CON: u32 = gl::CON_0_ATI;
const STR: u32 = gl::SWIZZLE_STR_ATI;

/// Binds, defines and enables a shader.
fn define(gl: &Gl, name: u32, commands: impl FnOnce()) {
    gl.BindFragmentShaderATI(name);
    gl.BeginFragmentShaderATI();
    commands();
    gl.EndFragmentShaderATI();
    gl.Enable(gl::FRAGMENT_SHADER_ATI);
}

/// Moves a source's colour to a register.
fn color(gl: &Gl, to: u32, from: u32) {
    gl.ColorFragmentOp1ATI(gl::MOV_ATI, to, 0, 0, from, 0, 0);
}

fn output(gl: &Gl, from: u32) {
    color(gl, REG, from);
    gl.AlphaFragmentOp1ATI(gl::MOV_ATI, REG, 0, gl::ONE, 0, 0);
}

fn constant(gl: &Gl, index: u32, value: Color) {
    gl.SetFragmentShaderConstantATI(CON + index, &value.map(|channel| f32::from(channel) / 255.0));
}

#[track_caller]
fn expect_drawn(gl: &Gl, color: Color) {
    gl.Rectf(-1.0, -1.0, 1.0, 1.0);
    gl.expect_color(color);
}

/// Gives a unit an unfiltered row of texels.
fn texture(gl: &Gl, unit: u32, target: u32, texels: &[Color]) {
    gl.ActiveTexture(gl::TEXTURE0 + unit);
    gl.texture(target);
    gl.TexParameteri(target, gl::TEXTURE_MIN_FILTER, gl::NEAREST);
    gl.TexParameteri(target, gl::TEXTURE_MAG_FILTER, gl::NEAREST);
    gl.TexImage2D(target, 0, gl::RGBA8, texels.len(), 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, texels);
    gl.Enable(target);
}

#[test]
fn each_operation_follows_its_table() {
    let gl = Gl::compatibility();
    constant(&gl, 0, [51, 102, 153, 102]);
    constant(&gl, 7, [102, 51, 51, 51]);
    gl.Color4ub(0, 204, 51, 204);
    let (a, b, c) = (CON, CON + 7, gl::PRIMARY_COLOR);
    for (operation, expected) in [
        (gl::ADD_ATI, [153, 153, 204, 153]),
        (gl::SUB_ATI, [0, 51, 102, 51]),
        (gl::MUL_ATI, [20, 20, 31, 20]),
        (gl::DOT3_ATI, [71; 4]),
        (gl::DOT4_ATI, [92; 4]),
    ] {
        define(&gl, 1, || {
            gl.ColorFragmentOp2ATI(operation, REG, 0, 0, a, 0, 0, b, 0, 0);
            gl.AlphaFragmentOp2ATI(operation, REG, 0, a, 0, 0, b, 0, 0);
        });
        expect_drawn(&gl, expected);
    }
    for (operation, modifier, expected) in [
        (gl::MAD_ATI, 0, [20, 224, 82, 224]),
        (gl::LERP_ATI, 0, [20, 143, 51, 143]),
        (gl::CND_ATI, 0, [102, 102, 51, 102]),
        (gl::CND0_ATI, gl::NEGATE_BIT_ATI, [51, 51, 51, 51]),
        (gl::DOT2_ADD_ATI, 0, [92; 4]),
    ] {
        define(&gl, 1, || {
            gl.ColorFragmentOp3ATI(operation, REG, 0, 0, a, 0, 0, b, 0, 0, c, 0, modifier);
            gl.AlphaFragmentOp3ATI(operation, REG, 0, a, 0, 0, b, 0, 0, c, 0, modifier);
        });
        expect_drawn(&gl, expected);
    }
}

#[test]
fn modifiers_apply_in_order_and_a_pair_runs_at_once() {
    let gl = Gl::compatibility();
    constant(&gl, 0, [0, 204, 0, 0]);
    let all = gl::COMP_BIT_ATI | gl::BIAS_BIT_ATI | gl::_2X_BIT_ATI | gl::NEGATE_BIT_ATI;
    define(&gl, 0, || {
        gl.ColorFragmentOp1ATI(
            gl::MOV_ATI,
            REG + 5,
            0,
            gl::_8X_BIT_ATI | gl::SATURATE_BIT_ATI,
            gl::ONE,
            0,
            0,
        );
        gl.ColorFragmentOp1ATI(gl::MOV_ATI, REG, 0, gl::QUARTER_BIT_ATI, REG + 5, 0, 0);
        gl.ColorFragmentOp1ATI(gl::MOV_ATI, REG, gl::RED_BIT_ATI, 0, CON, gl::GREEN, all);
        gl.AlphaFragmentOp1ATI(gl::MOV_ATI, REG, gl::_2X_BIT_ATI, REG, gl::RED, 0);
    });
    expect_drawn(&gl, [153, 64, 64, 128]);
}

#[test]
fn a_shaders_own_constant_hides_the_contexts() {
    let gl = Gl::compatibility();
    constant(&gl, 3, RED);
    let with_own = |own| {
        define(&gl, 1, || {
            constant(&gl, 3, own);
            output(&gl, CON + 3);
        });
        expect_drawn(&gl, own);
    };
    with_own(GREEN);
    with_own(WHITE);
    define(&gl, 2, || output(&gl, CON + 3));
    expect_drawn(&gl, RED);
    constant(&gl, 3, BLUE);
    expect_drawn(&gl, BLUE);
    gl.BindFragmentShaderATI(1);
    expect_drawn(&gl, WHITE);
}

#[test]
fn a_second_pass_samples_where_the_first_says() {
    let gl = Gl::compatibility();
    texture(&gl, 0, gl::TEXTURE_2D, &[RED, GREEN]);
    texture(&gl, 1, gl::TEXTURE_2D, &[RED, BLUE]);
    gl.MultiTexCoord4f(gl::TEXTURE7, 1.5, 0.0, 0.0, 2.0);
    define(&gl, 1, || {
        gl.PassTexCoordATI(REG, gl::TEXTURE7, gl::SWIZZLE_STQ_DQ_ATI);
        color(&gl, REG + 2, gl::ZERO);
        // The first of these must not change what the second reads.
        gl.SampleMapATI(REG, REG, STR);
        gl.SampleMapATI(REG + 1, REG, STR);
        gl.ColorFragmentOp2ATI(gl::ADD_ATI, REG, 0, 0, REG, 0, 0, REG + 1, 0, 0);
    });
    expect_drawn(&gl, [0, 255, 255, 255]);
}

#[test]
fn a_register_samples_the_target_that_is_enabled_at_the_draw() {
    let gl = Gl::compatibility();
    define(&gl, 1, || {
        gl.SampleMapATI(REG + 2, gl::TEXTURE0, STR);
        output(&gl, REG + 2);
    });
    expect_drawn(&gl, BLACK);
    texture(&gl, 2, gl::TEXTURE_2D, &[RED]);
    expect_drawn(&gl, RED);
    texture(&gl, 2, gl::TEXTURE_RECTANGLE, &[GREEN]);
    expect_drawn(&gl, GREEN);
    gl.BindTexture(gl::TEXTURE_RECTANGLE, 0);
    expect_drawn(&gl, RED);
}

#[test]
fn fog_follows_the_shader() {
    let gl = Gl::compatibility();
    gl.SecondaryColor3f(0.0, 1.0, 0.0);
    define(&gl, 1, || output(&gl, gl::SECONDARY_INTERPOLATOR_ATI));
    expect_drawn(&gl, GREEN);
    gl.Enable(gl::FOG);
    gl.Fogi(gl::FOG_MODE, gl::LINEAR);
    gl.Fogfv(gl::FOG_COLOR, &[1.0, 0.0, 0.0, 0.0]);
    gl.Translatef(0.0, 0.0, -0.25);
    expect_drawn(&gl, [64, 191, 0, 255]);
}

#[test]
fn an_arb_program_comes_first_and_the_switch_is_saved() {
    let gl = Gl::compatibility();
    constant(&gl, 0, GREEN);
    define(&gl, 1, || output(&gl, CON));
    let (target, text) = (gl::FRAGMENT_PROGRAM_ARB, "!!ARBfp1.0 MOV result.color, program.local[0]; END");
    gl.ProgramStringARB(target, gl::PROGRAM_FORMAT_ASCII_ARB, text.len(), text.as_bytes());
    gl.ProgramLocalParameter4fARB(target, 0, 0.0, 0.0, 1.0, 1.0);
    gl.PushAttrib(gl::ENABLE_BIT);
    gl.Enable(target);
    expect_drawn(&gl, BLUE);
    gl.Disable(target);
    expect_drawn(&gl, GREEN);
    gl.Disable(gl::FRAGMENT_SHADER_ATI);
    expect_drawn(&gl, WHITE);
    gl.PopAttrib();
    expect_drawn(&gl, GREEN);
    gl.DeleteFragmentShaderATI(1);
    expect_drawn(&gl, WHITE);
    assert_eq!([gl.GenFragmentShadersATI(3), gl.GenFragmentShadersATI(1)], [1, 4]);
}

#[test]
fn a_list_keeps_bindings_and_constants_but_no_definition() {
    let gl = Gl::compatibility();
    gl.NewList(1, gl::COMPILE);
    define(&gl, 5, || output(&gl, gl::ZERO));
    constant(&gl, 0, GREEN);
    gl.EndList();
    define(&gl, 5, || output(&gl, CON));
    gl.BindFragmentShaderATI(0);
    expect_drawn(&gl, BLACK);
    gl.CallList(1);
    expect_drawn(&gl, GREEN);
}

#[test]
fn a_refused_command_leaves_the_definition_as_it_was() {
    let gl = Gl::compatibility();
    let refused = |error, command: &dyn Fn()| {
        command();
        gl.expect_error(error);
    };
    refused(gl::INVALID_OPERATION, &|| color(&gl, REG, gl::ONE));
    refused(gl::INVALID_OPERATION, &|| gl.EndFragmentShaderATI());
    define(&gl, 1, || {
        refused(gl::INVALID_OPERATION, &|| gl.BindFragmentShaderATI(2));
        refused(gl::INVALID_OPERATION, &|| gl.SampleMapATI(REG, REG + 1, STR));
        gl.PassTexCoordATI(REG, gl::TEXTURE0, STR);
        refused(gl::INVALID_OPERATION, &|| gl.SampleMapATI(REG, gl::TEXTURE1, STR));
        refused(gl::INVALID_OPERATION, &|| gl.SampleMapATI(REG + 1, gl::TEXTURE0, gl::SWIZZLE_STQ_ATI));
        refused(gl::INVALID_ENUM, &|| color(&gl, REG + 6, gl::ONE));
        refused(gl::INVALID_ENUM, &|| color(&gl, REG, CON + 8));
        refused(gl::INVALID_ENUM, &|| gl.ColorFragmentOp1ATI(gl::ADD_ATI, REG, 0, 0, gl::ONE, 0, 0));
        refused(gl::INVALID_OPERATION, &|| {
            gl.AlphaFragmentOp2ATI(gl::DOT3_ATI, REG, 0, CON, 0, 0, CON, 0, 0)
        });
        (0..8).for_each(|_| output(&gl, gl::ONE));
        refused(gl::INVALID_OPERATION, &|| color(&gl, REG, gl::ZERO));
    });
    gl.Color3f(1.0, 0.0, 0.0);
    expect_drawn(&gl, WHITE);
    let names = [gl::NUM_FRAGMENT_REGISTERS_ATI, gl::NUM_INSTRUCTIONS_TOTAL_ATI, gl::COLOR_ALPHA_PAIRING_ATI];
    assert_eq!(names.map(|name| gl.integer(name)), [6, 16, 1]);
}
