//! Shaders at and past the limits, all the way to the device.

use verglas_tests::*;

const VERTEX: &str = "#version 330\nin vec4 position; void main() { gl_Position = position; }";

fn fragment(declarations: &str, body: &str) -> String {
    format!(
        "#version 330\nuniform float one = 1.0; uniform int wild; out vec4 color; {declarations}
        void main() {{ float g = 0.0; {body} color = vec4(0, g, 0, 1); }}"
    )
}

#[test]
fn the_deepest_shaders_draw_from_a_thread_with_a_small_stack() {
    let chain: String = (0..98).map(|n| format!("float f{}() {{ return f{n}(); }}", n + 1)).collect();
    let sources = [
        fragment("", &format!("g = one{};", " * one".repeat(3900))),
        fragment(
            "",
            &format!(
                "{} g = one;",
                (0..200).map(|n| format!("if (wild < {}) ", 999 - n)).collect::<String>()
            ),
        ),
        fragment(&format!("float f0() {{ return one; }} {chain}"), "g = f98();"),
    ];
    let draw = move || {
        let gl = Gl::new(Setup { size: (4, 4), ..Setup::default() });
        for source in sources {
            gl.clear_to(RED);
            gl.program(VERTEX, &source);
            gl.draw_everywhere();
            gl.expect_color(GREEN);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(draw).unwrap().join().unwrap();
}

#[test]
fn an_index_past_the_end_of_an_array_stays_within_it() {
    let gl = Gl::core();
    let body = "float before = 0.0, local[3] = float[](one, one, one), after = 0.0;
        vec2 pair = vec2(one);
        local[wild] = global[wild][wild] = pair[wild] = one;
        g = local[wild] * global[wild][wild] * pair[wild] * ones[wild] + before + after;";
    let program =
        gl.program(VERTEX, &fragment("uniform float ones[2] = float[](1, 1); vec2 global[2];", body));
    for index in [3, -1, 1 << 28, i32::MIN] {
        gl.clear_to(RED);
        gl.Uniform1i(gl.uniform_location(program, "wild"), index);
        gl.draw_everywhere();
        gl.expect_color(GREEN);
    }
}

/// A fragment shader that stores a value of the given id to a `float` output. Id 6 is 1.0, and 7 is `true`.
fn module(stored: u32) -> Vec<u32> {
    let main = u32::from_le_bytes(*b"main");
    let instructions: [(u32, &[u32]); 18] = [
        (17, &[1]),                 // OpCapability Shader
        (14, &[0, 1]),              // OpMemoryModel Logical GLSL450
        (15, &[4, 10, main, 0, 9]), // OpEntryPoint Fragment
        (16, &[10, 8]),             // OpExecutionMode OriginLowerLeft
        (71, &[9, 30, 0]),          // OpDecorate Location 0
        (19, &[1]),                 // OpTypeVoid
        (33, &[2, 1]),              // OpTypeFunction
        (22, &[3, 32]),             // OpTypeFloat
        (20, &[4]),                 // OpTypeBool
        (43, &[3, 6, 0x3f80_0000]), // OpConstant
        (41, &[4, 7]),              // OpConstantTrue
        (32, &[8, 3, 3]),           // OpTypePointer Output
        (59, &[8, 9, 3]),           // OpVariable
        (54, &[1, 10, 0, 2]),       // OpFunction
        (248, &[11]),               // OpLabel
        (62, &[9, stored]),         // OpStore
        (253, &[]),                 // OpReturn
        (56, &[]),                  // OpFunctionEnd
    ];
    let encode =
        |(op, operands): (u32, &[u32])| [&[(operands.len() as u32 + 1) << 16 | op], operands].concat();
    [0x0723_0203, 0x1_0000, 0, 12, 0].into_iter().chain(instructions.into_iter().flat_map(encode)).collect()
}

#[test]
fn invalid_spirv_fails_to_specialize_with_a_reason() {
    let gl = Gl::core();
    for (stored, reason) in [(6, ""), (7, "OpStore"), (99, "beyond the bound")] {
        let (shader, words) = (gl.CreateShader(gl::FRAGMENT_SHADER), module(stored));
        gl.ShaderBinary(1, &shader, gl::SHADER_BINARY_FORMAT_SPIR_V, &words, words.len() * 4);
        gl.SpecializeShader(shader, c"main", 0, NULL, NULL);
        let (mut compiled, mut log) = (0, [0_u8; 256]);
        gl.GetShaderiv(shader, gl::COMPILE_STATUS, &mut compiled);
        gl.GetShaderInfoLog(shader, log.len(), NULL, &mut log);
        assert_eq!(compiled == 1, reason.is_empty());
        assert!(String::from_utf8_lossy(&log).contains(reason));
    }
}
