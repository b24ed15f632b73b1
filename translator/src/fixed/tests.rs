//! Generated stages, taken through the compiler.

use super::*;
use crate::{Bindings, DescriptorKind, Executable, LinkOptions, Part, Stage, compile_generated, link};

fn assert_compiles(stage: Stage, glsl: &str) {
    if let Err(log) = compile_generated(stage, glsl) {
        panic!("{log}\n{glsl}");
    }
}

#[test]
fn every_feature_of_the_vertex_stage_compiles() {
    let modes = [
        TexGen::ObjectLinear,
        TexGen::EyeLinear,
        TexGen::SphereMap,
        TexGen::NormalMap,
        TexGen::ReflectionMap,
    ];
    let fogs = [FogSource::AbsoluteDepth, FogSource::SignedDepth, FogSource::Radial, FogSource::Coordinate];
    for case in 0..32_usize {
        let flag = |bit: usize| case >> bit & 1 != 0;
        let light =
            |n: usize| Some(Light { positional: n & 1 != 0, attenuated: n & 2 != 0, spot: n & 4 != 0 });
        let lighting = Lighting {
            lights: std::array::from_fn(light),
            two_sided: flag(0),
            local_viewer: flag(1),
            specular: flag(2),
            separate_specular: flag(3),
            from_color: MaterialSet::new(&Face::BOTH, &Property::ALL[case % 4..][..1]),
            from_attributes: if flag(4) { MaterialSet::ALL } else { MaterialSet::EMPTY },
        };
        let key = VertexKey {
            outputs: Varyings::ALL,
            untransformed: false,
            lighting: (case % 3 != 0).then_some(lighting),
            normal: [NormalScaling::None, NormalScaling::Rescale, NormalScaling::Normalize][case / 3 % 3],
            fog: fogs[case % 4],
            tex_coords: [TexCoord { generated: [Some(modes[case % 5]); 4], transformed: flag(0) };
                TEXTURE_UNITS],
            clip_vertex: flag(2),
            point_attenuation: flag(3),
            point_size_array: flag(4),
        };
        assert_compiles(Stage::Vertex, &key.normalized().glsl());
    }
}

#[test]
fn every_target_and_combiner_function_compiles() {
    use Function::*;
    let targets = [Target::D1, Target::D2, Target::D3, Target::Cube, Target::Rectangle];
    let functions = [
        Replace,
        Modulate,
        Add,
        AddSigned,
        Interpolate,
        Subtract,
        Dot3Rgb,
        Dot3Rgba,
        ModulateAdd,
        ModulateSignedAdd,
        ModulateSubtract,
        SumOfProducts,
        SignedSumOfProducts,
    ];
    let sources = [Source::Texture(0), Source::Constant, Source::Previous, Source::One];
    let arguments = |operand| sources.map(|source| Argument { source, operand });
    for (case, function) in functions.into_iter().enumerate() {
        let rgb = Combiner::new(function, &arguments(Operand::OneMinusColor), 1);
        let alpha = Combiner::new(SumOfProducts, &arguments(Operand::OneMinusAlpha), 0);
        let fog = [FogMode::Linear, FogMode::Exp, FogMode::Exp2][case % 3];
        let mut key = FragmentKey { color_sum: true, fog: Some(fog), ..FragmentKey::default() };
        let environment = Environment::combine(rgb, alpha);
        key.stages[0] = Some(TextureStage { target: targets[case % 5], shadow: case > 5, environment });
        assert_compiles(Stage::Fragment, &key.glsl());
    }
}

#[test]
fn textured_and_fogged_drawing_fits_the_least_push_constants() {
    let environment = Environment::classic(TextureFunction::Blend, Channels::ColorAlpha, 0);
    let mut fragment = FragmentKey { fog: Some(FogMode::Linear), ..FragmentKey::default() };
    fragment.stages[0] = Some(TextureStage { target: Target::D2, shadow: false, environment });
    let vertex = VertexKey { outputs: fragment.varyings(), ..VertexKey::default() };
    let parts = [(Stage::Vertex, vertex.glsl()), (Stage::Fragment, fragment.glsl())].map(|(stage, glsl)| {
        let bindings = Bindings { separable: true, ..Bindings::default() };
        let options = LinkOptions { bindings, ..LinkOptions::default() };
        let program = link(&[&compile_generated(stage, &glsl).unwrap()], &options).unwrap();
        Part { program: program.into(), stages: stage.into() }
    });
    let device = crate::Target { push_constant_bytes: 128, ..crate::Target::default() };
    let executable = Executable::new(parts.into(), &device).unwrap();
    let kinds: Vec<_> = executable.layout().descriptors.iter().map(|descriptor| descriptor.kind).collect();
    assert_eq!(kinds, [DescriptorKind::Sampler]);
}
