//! The fixed-function fragment stage: texturing, colour sum and fog.

use super::combiner::{Environment, Source};
use super::source::{Text, emit};
use super::{TEXTURE_UNITS, Varyings};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    D1,
    D2,
    D3,
    Cube,
    Rectangle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FogMode {
    Linear,
    Exp,
    Exp2,
}

/// An enabled unit with a complete texture. Unit N samples `verglas_TextureN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextureStage {
    pub target: Target,
    /// Whether the lookup is a depth comparison.
    pub shadow: bool,
    pub environment: Environment,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FragmentKey {
    pub stages: [Option<TextureStage>; TEXTURE_UNITS],
    pub color_sum: bool,
    pub fog: Option<FogMode>,
    /// True when `glClampColor` leaves fragment colours unclamped.
    pub unclamped: bool,
}

impl FragmentKey {
    /// What the stage reads from the one before it.
    pub fn varyings(&self) -> Varyings {
        let reads = |environment: &Environment, source| environment.sources().any(|used| used == source);
        let starts_from_color =
            self.environments().next().is_none_or(|(_, first)| reads(first, Source::Previous));
        Varyings {
            color: starts_from_color || self.environments().any(|(_, each)| reads(each, Source::Primary)),
            secondary_color: self.color_sum,
            fog: self.fog.is_some(),
            tex_coords: self.sampled_units(),
        }
    }

    pub fn glsl(&self) -> String {
        let mut text = Text::default();
        let varyings = self.varyings();
        let sampled = self.enabled().filter(|(unit, _)| varyings.tex_coords & (1 << unit) != 0);
        if self.enabled().any(|(_, stage)| stage.target == Target::Rectangle) {
            text.declare("#extension GL_ARB_texture_rectangle : enable");
        }
        for (unit, stage) in sampled {
            emit_lookup(&mut text, unit, stage);
        }
        emit!(text, "vec4 color = {};", if varyings.color { "gl_Color" } else { "vec4(0.0)" });
        for (unit, environment) in self.environments() {
            emit!(text, "color = {};", environment.glsl(unit, !self.unclamped));
        }
        if self.color_sum {
            emit!(text, "color.rgb += gl_SecondaryColor.rgb;");
        }
        if let Some(mode) = self.fog {
            if !self.unclamped {
                emit!(text, "color = clamp(color, 0.0, 1.0);");
            }
            emit_fog(&mut text, mode);
        }
        emit!(text, "gl_FragColor = color;");
        let cube_shadow = self.enabled().any(|(_, stage)| stage.shadow && stage.target == Target::Cube);
        text.finish(if cube_shadow { 130 } else { 120 })
    }

    fn enabled(&self) -> impl Iterator<Item = (usize, &TextureStage)> {
        self.stages.iter().enumerate().filter_map(|(unit, stage)| Some((unit, stage.as_ref()?)))
    }

    /// The environments that apply. One that names a disabled unit does not (ARB_texture_env_crossbar).
    fn environments(&self) -> impl Iterator<Item = (usize, &Environment)> {
        let available = |source| match source {
            Source::Texture(unit) => matches!(self.stages.get(usize::from(unit)), Some(Some(_))),
            _ => true,
        };
        let all = self.enabled().map(|(unit, stage)| (unit, &stage.environment));
        all.filter(move |(_, environment)| environment.sources().all(available))
    }

    fn sampled_units(&self) -> u8 {
        let sources = self.environments().flat_map(|(_, environment)| environment.sources());
        sources.fold(
            0,
            |units, source| if let Source::Texture(unit) = source { units | 1 << unit } else { units },
        )
    }
}

fn emit_lookup(text: &mut Text, unit: usize, stage: &TextureStage) {
    let (sampler, function, swizzle) = match (stage.target, stage.shadow) {
        (Target::D1, false) => ("sampler1D", "texture1DProj", ""),
        (Target::D1, true) => ("sampler1DShadow", "shadow1DProj", ""),
        (Target::D2, false) => ("sampler2D", "texture2DProj", ""),
        (Target::D2, true) => ("sampler2DShadow", "shadow2DProj", ""),
        (Target::D3, _) => ("sampler3D", "texture3DProj", ""),
        (Target::Cube, false) => ("samplerCube", "textureCube", ".stp"),
        (Target::Cube, true) => ("samplerCubeShadow", "texture", ""),
        (Target::Rectangle, false) => ("sampler2DRect", "texture2DRectProj", ""),
        (Target::Rectangle, true) => ("sampler2DRectShadow", "shadow2DRectProj", ""),
    };
    text.declare(&format!("uniform {sampler} verglas_Texture{unit};"));
    emit!(text, "vec4 texel{unit} = vec4({function}(verglas_Texture{unit}, gl_TexCoord[{unit}]{swizzle}));");
}

/// Fogs the variable `color`.
pub(crate) fn emit_fog(text: &mut Text, mode: FogMode) {
    if mode != FogMode::Linear {
        emit!(text, "float depth = gl_Fog.density * gl_FogFragCoord;");
    }
    let visibility = match mode {
        FogMode::Linear => "(gl_Fog.end - gl_FogFragCoord) * gl_Fog.scale",
        FogMode::Exp => "exp(-depth)",
        FogMode::Exp2 => "exp(-depth * depth)",
    };
    emit!(text, "color.rgb = mix(gl_Fog.color.rgb, color.rgb, clamp({visibility}, 0.0, 1.0));");
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixed::{Channels, TextureFunction};

    /// A key whose unit 0 applies `function` to the texel of unit `source`.
    fn key(function: TextureFunction, source: u8) -> FragmentKey {
        let environment = Environment::classic(function, Channels::ColorAlpha, source);
        let mut key = FragmentKey::default();
        key.stages[0] = Some(TextureStage { target: Target::D2, shadow: false, environment });
        key
    }

    #[test]
    fn a_replacing_texture_needs_no_vertex_colour() {
        assert_eq!(
            key(TextureFunction::Replace, 0).varyings(),
            Varyings { tex_coords: 1, ..Varyings::default() }
        );
        assert!(key(TextureFunction::Modulate, 0).varyings().color);
    }

    #[test]
    fn a_unit_that_names_a_disabled_one_passes_the_colour_through() {
        assert_eq!(key(TextureFunction::Replace, 5).glsl(), FragmentKey::default().glsl());
    }
}
