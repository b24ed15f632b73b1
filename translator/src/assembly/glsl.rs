//! The shader around a program's statements.

use super::binding::Output;
use super::parser::Parser;

use super::{Fog, Target, TextureUse};

/// The functions that statements may call. glslang drops those that none does.
const FUNCTIONS: &str = "\
int clamp_index(int index, int last) { return index < 0 ? 0 : index > last ? last : index; }
vec4 select_negative(vec4 a, vec4 b, vec4 c) {
    return vec4(a.x < 0.0 ? b.x : c.x, a.y < 0.0 ? b.y : c.y, a.z < 0.0 ? b.z : c.z, a.w < 0.0 ? b.w : c.w);
}
vec4 light(vec4 a) {
    float specular = a.w == 0.0 ? 1.0 : pow(max(a.y, 0.0), clamp(a.w, -128.0, 128.0));
    return vec4(1.0, max(a.x, 0.0), a.x > 0.0 ? specular : 0.0, 1.0);
}
vec4 logarithm(float a) {
    float exponent = floor(log2(a));
    return vec4(exponent, a / exp2(exponent), log2(a), 1.0);
}";

/// The variable that stands for a result until the program ends.
pub(super) fn output_register(output: Output) -> String {
    match output {
        Output::Position => "position".into(),
        Output::Color { back, secondary } => format!("color{}{}", u8::from(back), u8::from(secondary)),
        Output::FogCoord => "fog".into(),
        Output::PointSize => "size".into(),
        Output::TexCoord(unit) => format!("coordinates{unit}"),
        Output::FragmentColor(buffer) => format!("color{buffer}"),
        Output::Depth => "depth".into(),
    }
}

pub(super) fn shader(program: &Parser) -> String {
    let mut lines = declarations(program);
    lines.extend([FUNCTIONS.into(), "void main() {".into(), "vec4 a, b, c;".into()]);
    let usage = &program.usage;
    lines.extend((0..usage.counts.temporaries).map(|index| format!("vec4 temporary{index} = vec4(0.0);")));
    lines.extend((0..usage.counts.address_registers).map(|index| format!("int address{index} = 0;")));
    let registers = usage.outputs.iter().copied().map(output_register);
    lines.extend(registers.map(|register| format!("vec4 {register} = vec4(0.0, 0.0, 0.0, 1.0);")));
    for (array, elements) in &usage.copied_arrays {
        lines.push(format!("vec4 array{array}[] = vec4[]({});", elements.join(", ")));
    }
    lines.extend(program.statements.iter().cloned());
    if program.options.position_invariant {
        lines.push("gl_Position = ftransform();".into());
    } else if program.target == Target::Vertex && !usage.outputs.contains(&Output::Position) {
        // A program may leave the position undefined; a shader of this version may not.
        lines.push("gl_Position = vec4(0.0, 0.0, 0.0, 1.0);".into());
    }
    lines.extend(usage.outputs.iter().map(|&output| store(program, output)));
    lines.push("}\n".into());
    lines.join("\n")
}

fn declarations(program: &Parser) -> Vec<String> {
    let Parser { options, usage, .. } = program;
    let conventions = [
        options.origin_upper_left.then_some("origin_upper_left"),
        options.pixel_center_integer.then_some("pixel_center_integer"),
    ];
    let conventions: Vec<_> = conventions.into_iter().flatten().collect();
    let mut lines = vec![
        if conventions.is_empty() { "#version 120" } else { "#version 150 compatibility" }.to_owned(),
        "#extension GL_ARB_texture_rectangle : enable".into(),
        "#extension GL_ARB_explicit_attrib_location : enable".into(),
    ];
    if !conventions.is_empty() {
        lines.push(format!("layout({}) in vec4 gl_FragCoord;", conventions.join(", ")));
    }
    for attribute in usage.attributes.iter().filter(|attribute| attribute.generic) {
        lines.push(format!("layout(location = {}) attribute vec4 {};", attribute.slot, attribute.expression));
    }
    lines.extend(usage.uniforms.iter().map(|(array, length)| format!("uniform {array}[{length}];")));
    for &TextureUse { unit, target, shadow } in &usage.textures {
        let shadow = if shadow { "Shadow" } else { "" };
        lines.push(format!("uniform sampler{}{shadow} verglas_Texture{unit};", target.glsl_name()));
    }
    lines
}

/// The statement that hands a result to the next stage.
fn store(program: &Parser, output: Output) -> String {
    let register = output_register(output);
    match output {
        Output::Position => format!("gl_Position = {register};"),
        Output::Color { back, secondary } => {
            let face = if back { "Back" } else { "Front" };
            format!("gl_{face}{}Color = {register};", if secondary { "Secondary" } else { "" })
        }
        Output::FogCoord => format!("gl_FogFragCoord = {register}.x;"),
        Output::PointSize => format!("gl_PointSize = {register}.x;"),
        Output::TexCoord(unit) => format!("gl_TexCoord[{unit}] = {register};"),
        Output::Depth => format!("gl_FragDepth = clamp({register}.z, 0.0, 1.0);"),
        Output::FragmentColor(buffer) => {
            let color = program.options.fog.map_or(register.clone(), |fog| fogged(fog, &register));
            if program.options.draw_buffers {
                format!("gl_FragData[{buffer}] = {color};")
            } else {
                format!("gl_FragColor = {color};")
            }
        }
    }
}

fn fogged(fog: Fog, color: &str) -> String {
    let factor = match fog {
        Fog::Linear => "(gl_Fog.end - gl_FogFragCoord) * gl_Fog.scale",
        Fog::Exp => "exp(-gl_Fog.density * gl_FogFragCoord)",
        Fog::Exp2 => "exp(-gl_Fog.density * gl_Fog.density * gl_FogFragCoord * gl_FogFragCoord)",
    };
    format!("vec4(mix(gl_Fog.color.rgb, clamp({color}.rgb, 0.0, 1.0), clamp({factor}, 0.0, 1.0)), {color}.a)")
}
