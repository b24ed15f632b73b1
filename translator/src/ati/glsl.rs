//! A shader as GLSL.

use super::{
    Argument, Channels, Coordinates, Destination, Instruction, Modifiers, Operation, Pair, Pass, REGISTERS,
    Route, Routing, Shader, Source, Swizzle,
};
use crate::fixed::source::{Text, emit};
use crate::fixed::{FogMode, FragmentKey, Target, emit_fog};

/// The state outside a shader that decides its GLSL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Key {
    /// The enabled and complete texture of each unit that the shader samples.
    targets: [Option<Target>; REGISTERS],
    fog: Option<FogMode>,
    /// Whether fog finds the colour unclamped.
    unclamped: bool,
}

impl Shader {
    /// What concerns this shader of the state that the fixed-function stage would be made from.
    pub fn key(&self, fixed: &FragmentKey) -> Key {
        let mut key =
            Key { fog: fixed.fog, unclamped: fixed.unclamped && fixed.fog.is_some(), ..Key::default() };
        let routes = self.passes.iter().flat_map(|pass| &pass.routes);
        for route in routes.filter(|route| route.routing == Routing::Sample) {
            let unit = usize::from(route.register);
            key.targets[unit] = fixed.stages[unit].map(|stage| stage.target);
        }
        key
    }

    /// The shader for [`compile_generated`](crate::compile_generated).
    pub fn glsl(&self, key: &Key) -> String {
        let mut text = Text::default();
        text.declare("#extension GL_ARB_texture_rectangle : enable");
        let constants = self.passes.iter().flat_map(Pass::sources).filter_map(|source| match source {
            Source::Constant(index) => Some(index),
            _ => None,
        });
        if let Some(highest) = constants.max() {
            text.declare(&format!("uniform vec4 verglas_ProgramLocal[{}];", highest + 1));
        }
        (0..REGISTERS).for_each(|register| emit!(text, "vec4 r{register} = vec4(0.0);"));
        emit!(text, "vec4 a, b, c, first, second;");
        for pass in &self.passes {
            emit_routes(&mut text, &pass.routes, key);
            pass.pairs.iter().for_each(|pair| emit_pair(&mut text, pair));
        }
        emit!(text, "vec4 color = r0;");
        if let Some(mode) = key.fog {
            if !key.unclamped {
                emit!(text, "color = clamp(color, 0.0, 1.0);");
            }
            emit_fog(&mut text, mode);
        }
        emit!(text, "gl_FragColor = color;");
        text.finish(120)
    }
}

/// Every route reads the registers as the first pass left them, whatever their order.
fn emit_routes(text: &mut Text, routes: &[Route], key: &Key) {
    emit!(text, "{{");
    for route in routes {
        let from = match route.coordinates {
            Coordinates::Set(set) => format!("gl_TexCoord[{set}]"),
            Coordinates::Register(register) => format!("r{register}"),
        };
        // Table 3.20 leaves the fourth undefined. These are the values that Mesa gives.
        let swizzled = match route.swizzle {
            Swizzle::Str => from,
            Swizzle::Stq => format!("{from}.stqp"),
            Swizzle::StrByR => format!("vec4({from}.st, 1.0, 1.0) / {from}.p"),
            Swizzle::StqByQ => format!("vec4({from}.st, 1.0, 1.0) / {from}.q"),
        };
        emit!(text, "vec4 at{} = {swizzled};", route.register);
    }
    for &Route { routing, register, .. } in routes {
        let value = match (routing, key.targets[usize::from(register)]) {
            (Routing::Pass, _) => format!("at{register}"),
            (Routing::Sample, None) => "vec4(0.0, 0.0, 0.0, 1.0)".into(),
            (Routing::Sample, Some(target)) => {
                let (kind, axes) = match target {
                    Target::D1 => ("1D", "s"),
                    Target::D2 => ("2D", "st"),
                    Target::D3 => ("3D", "stp"),
                    Target::Cube => ("Cube", "stp"),
                    Target::Rectangle => ("2DRect", "st"),
                };
                text.declare(&format!("uniform sampler{kind} verglas_Texture{register};"));
                format!("texture{kind}(verglas_Texture{register}, at{register}.{axes})")
            }
        };
        emit!(text, "r{register} = {value};");
    }
    emit!(text, "}}");
}

/// Both results are found before either is stored. An alpha dot product is that of its colour instruction.
fn emit_pair(text: &mut Text, Pair { color, alpha }: &Pair) {
    if let Some(color) = color {
        emit_operation(text, "first", color);
    }
    match alpha {
        Some(alpha) if alpha.operation.is_dot() => emit!(text, "second = first;"),
        Some(alpha) => emit_operation(text, "second", alpha),
        None => {}
    }
    for (value, instruction) in [("first", color), ("second", alpha)] {
        if let Some(instruction) = instruction {
            emit_store(text, value, instruction.result);
        }
    }
}

fn emit_operation(text: &mut Text, result: &str, instruction: &Instruction) {
    for (name, given) in ["a", "b", "c"].into_iter().zip(&instruction.arguments) {
        emit!(text, "{name} = {};", argument(given));
    }
    let choose = |test: &str| {
        let channels = ["r", "g", "b", "a"].map(|it| format!("c.{it} {test} ? a.{it} : b.{it}"));
        format!("vec4({})", channels.join(", "))
    };
    let value = match instruction.operation {
        Operation::Move => "a".into(),
        Operation::Add => "a + b".into(),
        Operation::Multiply => "a * b".into(),
        Operation::Subtract => "a - b".into(),
        Operation::Dot3 => "vec4(dot(a.rgb, b.rgb))".into(),
        Operation::Dot4 => "vec4(dot(a, b))".into(),
        Operation::MultiplyAdd => "a * b + c".into(),
        Operation::Interpolate => "mix(c, b, a)".into(),
        Operation::AboveHalf => choose("> 0.5"),
        Operation::NotNegative => choose(">= 0.0"),
        Operation::Dot2Add => "vec4(dot(a.rg, b.rg) + c.b)".into(),
    };
    emit!(text, "{result} = {value};");
}

fn argument(&Argument { source, replicated, modifiers }: &Argument) -> String {
    /// In the order that table 3.24 gives, each with the text before and after what it changes.
    const STEPS: [(Modifiers, &str, &str); 4] = [
        (Modifiers::COMPLEMENT, "(1.0 - ", ")"),
        (Modifiers::BIAS, "(", " - 0.5)"),
        (Modifiers::DOUBLE, "(2.0 * ", ")"),
        (Modifiers::NEGATE, "-", ""),
    ];
    let value = match source {
        Source::Register(register) => format!("r{register}"),
        Source::Constant(index) => format!("verglas_ProgramLocal[{index}]"),
        Source::Zero => "vec4(0.0)".into(),
        Source::One => "vec4(1.0)".into(),
        Source::Primary => "gl_Color".into(),
        Source::Secondary => "gl_SecondaryColor".into(),
    };
    let value =
        value + replicated.map_or("", |channel| [".rrrr", ".gggg", ".bbbb", ".aaaa"][channel as usize]);
    let steps = STEPS.iter().filter(|(modifier, ..)| modifiers.contains(*modifier));
    steps.fold(value, |value, (_, before, after)| format!("{before}{value}{after}"))
}

fn emit_store(
    text: &mut Text,
    value: &str,
    Destination { register, channels, scale, saturates }: Destination,
) {
    if scale != 0 {
        emit!(text, "{value} *= {:?};", 2f32.powi(scale.into()));
    }
    if saturates {
        emit!(text, "{value} = clamp({value}, 0.0, 1.0);");
    }
    let written: String = match channels {
        Channels::Color(mask) => {
            "rgb".chars().zip(mask).filter_map(|(name, is_set)| is_set.then_some(name)).collect()
        }
        Channels::Alpha => "a".into(),
    };
    if !written.is_empty() {
        emit!(text, "r{register}.{written} = {value}.{written};");
    }
}
