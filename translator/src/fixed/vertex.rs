//! The fixed-function vertex stage: transformation, texture coordinates, fog distance and point size.

use super::lighting::Lighting;
use super::source::{Text, UNIT, emit};
use super::{POINT_SIZE_INPUT, TEXTURE_UNITS, Varyings};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum NormalScaling {
    #[default]
    None,
    Rescale,
    Normalize,
}

/// Where the fog distance comes from (NV_fog_distance names the three that use the position).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FogSource {
    #[default]
    AbsoluteDepth,
    SignedDepth,
    Radial,
    Coordinate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TexGen {
    ObjectLinear,
    EyeLinear,
    SphereMap,
    NormalMap,
    ReflectionMap,
}

/// How one set of texture coordinates is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TexCoord {
    /// For s, t, r and q; `None` takes the vertex's own.
    pub generated: [Option<TexGen>; 4],
    /// False when the texture matrix is the identity.
    pub transformed: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexKey {
    pub outputs: Varyings,
    /// The position is in clip space already.
    pub untransformed: bool,
    pub lighting: Option<Lighting>,
    pub normal: NormalScaling,
    pub fog: FogSource,
    pub tex_coords: [TexCoord; TEXTURE_UNITS],
    /// Whether any clip plane is on.
    pub clip_vertex: bool,
    pub point_attenuation: bool,
    pub point_size_array: bool,
}

impl VertexKey {
    /// A stage that hands every attribute on as it is, for pixel rectangles.
    pub fn pass_through(outputs: Varyings) -> Self {
        Self { outputs, untransformed: true, fog: FogSource::Coordinate, ..Self::default() }.normalized()
    }

    /// The same stage, with all that cannot affect its outputs reset.
    pub fn normalized(mut self) -> Self {
        let colored = self.outputs.color || self.outputs.secondary_color;
        self.lighting = self.lighting.filter(|_| colored).map(Lighting::normalized);
        for (unit, coord) in self.tex_coords.iter_mut().enumerate() {
            if self.outputs.tex_coords & (1 << unit) == 0 {
                *coord = TexCoord::default();
            }
        }
        if !self.outputs.fog {
            self.fog = FogSource::default();
        }
        if !self.needs_normal() {
            self.normal = NormalScaling::default();
        }
        self
    }

    pub fn glsl(&self) -> String {
        let mut text = Text::default();
        text.declare("invariant gl_Position;");
        let matrix = if self.untransformed { "" } else { "gl_ModelViewProjectionMatrix * " };
        emit!(text, "gl_Position = {matrix}gl_Vertex;");
        self.emit_eye_space(&mut text);
        self.emit_colors(&mut text);
        for unit in (0..TEXTURE_UNITS).filter(|unit| self.outputs.tex_coords & (1 << unit) != 0) {
            emit_tex_coord(&mut text, unit, self.tex_coords[unit]);
        }
        if self.outputs.fog {
            self.emit_fog_distance(&mut text);
        }
        if self.clip_vertex {
            emit!(text, "gl_ClipVertex = eye;");
        }
        if self.point_attenuation || self.point_size_array {
            self.emit_point_size(&mut text);
        }
        text.finish(120)
    }

    fn generates(&self, modes: &[TexGen]) -> bool {
        self.tex_coords.iter().flat_map(|coord| coord.generated).flatten().any(|mode| modes.contains(&mode))
    }

    fn needs_normal(&self) -> bool {
        self.lighting.is_some_and(|lighting| lighting.needs_normal())
            || self.generates(&[TexGen::SphereMap, TexGen::NormalMap, TexGen::ReflectionMap])
    }

    fn needs_eye_position(&self) -> bool {
        self.clip_vertex
            || self.fog == FogSource::Radial
            || self.lighting.is_some_and(|lighting| lighting.needs_eye_position())
            || self.generates(&[TexGen::EyeLinear, TexGen::SphereMap, TexGen::ReflectionMap])
    }

    /// Declares those of `eye`, `normal`, `mirrored` and `sphere` that the rest of the stage uses.
    fn emit_eye_space(&self, text: &mut Text) {
        if self.needs_eye_position() {
            emit!(text, "vec4 eye = gl_ModelViewMatrix * gl_Vertex;");
        }
        if self.needs_normal() {
            emit!(text, "vec3 normal = gl_NormalMatrix * gl_Normal;");
            match self.normal {
                NormalScaling::None => {}
                NormalScaling::Rescale => emit!(text, "normal *= gl_NormalScale;"),
                NormalScaling::Normalize => {
                    text.declare(UNIT);
                    emit!(text, "normal = unit(normal);");
                }
            }
        }
        if self.generates(&[TexGen::SphereMap, TexGen::ReflectionMap]) {
            text.declare(UNIT);
            emit!(text, "vec3 mirrored = reflect(unit(eye.xyz), normal);");
        }
        if self.generates(&[TexGen::SphereMap]) {
            emit!(text, "vec3 sphere = 0.5 * unit(mirrored + vec3(0.0, 0.0, 1.0)) + 0.5;");
        }
    }

    fn emit_colors(&self, text: &mut Text) {
        if let Some(lighting) = &self.lighting {
            return lighting.emit(text, self.outputs.secondary_color);
        }
        if self.outputs.color {
            emit!(text, "gl_FrontColor = gl_Color;");
        }
        if self.outputs.secondary_color {
            emit!(text, "gl_FrontSecondaryColor = gl_SecondaryColor;");
        }
    }

    fn emit_fog_distance(&self, text: &mut Text) {
        let distance = match self.fog {
            FogSource::AbsoluteDepth => format!("abs({})", self.eye_depth(text)),
            FogSource::SignedDepth => self.eye_depth(text).to_owned(),
            FogSource::Radial => "length(eye.xyz)".to_owned(),
            FogSource::Coordinate => "gl_FogCoord".to_owned(),
        };
        emit!(text, "gl_FogFragCoord = {distance};");
    }

    /// The eye-space z. Alone, it costs one row of the modelview matrix rather than four.
    fn eye_depth(&self, text: &mut Text) -> &'static str {
        if self.needs_eye_position() {
            return "eye.z";
        }
        text.declare("uniform vec4 verglas_EyeDepthPlane;");
        "dot(verglas_EyeDepthPlane, gl_Vertex)"
    }

    fn emit_point_size(&self, text: &mut Text) {
        if self.point_size_array {
            text.declare(&format!("attribute float {POINT_SIZE_INPUT};"));
            emit!(text, "float size = {POINT_SIZE_INPUT};");
        } else {
            emit!(text, "float size = gl_Point.size;");
        }
        if self.point_attenuation {
            // Like fog, this takes the depth for the distance, as programs tuned on other drivers expect.
            let depth = self.eye_depth(text);
            emit!(text, "float away = abs({depth});");
            emit!(text, "float rate = away * gl_Point.distanceQuadraticAttenuation;");
            emit!(text, "rate += gl_Point.distanceLinearAttenuation;");
            emit!(text, "size *= inversesqrt(gl_Point.distanceConstantAttenuation + away * rate);");
        }
        emit!(text, "gl_PointSize = clamp(size, gl_Point.sizeMin, gl_Point.sizeMax);");
    }
}

fn emit_tex_coord(text: &mut Text, unit: usize, coord: TexCoord) {
    let given = format!("gl_MultiTexCoord{unit}");
    let value = if coord.generated == [None; 4] {
        given
    } else {
        let components = [0, 1, 2, 3].map(|index| {
            let plane = ["S", "T", "R", "Q"][index];
            let (component, direction) = (["x", "y", "z", "w"][index], index < 3);
            match coord.generated[index] {
                Some(TexGen::ObjectLinear) => format!("dot(gl_ObjectPlane{plane}[{unit}], gl_Vertex)"),
                Some(TexGen::EyeLinear) => format!("dot(gl_EyePlane{plane}[{unit}], eye)"),
                Some(TexGen::SphereMap) if direction => format!("sphere.{component}"),
                Some(TexGen::NormalMap) if direction => format!("normal.{component}"),
                Some(TexGen::ReflectionMap) if direction => format!("mirrored.{component}"),
                _ => format!("{given}.{component}"),
            }
        });
        format!("vec4({})", components.join(", "))
    };
    if coord.transformed {
        emit!(text, "gl_TexCoord[{unit}] = gl_TextureMatrix[{unit}] * {value};");
    } else {
        emit!(text, "gl_TexCoord[{unit}] = {value};");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn state_that_feeds_no_output_makes_no_new_key() {
        let outputs = Varyings { tex_coords: 1, ..Varyings::default() };
        let mut busy = VertexKey {
            outputs,
            lighting: Some(Lighting::default()),
            normal: NormalScaling::Normalize,
            fog: FogSource::Radial,
            ..VertexKey::default()
        };
        busy.tex_coords[1] = TexCoord { generated: [Some(TexGen::NormalMap); 4], transformed: true };
        assert_eq!(busy.normalized(), VertexKey { outputs, ..VertexKey::default() });
    }

    #[test]
    fn fog_alone_does_not_read_the_modelview_matrix() {
        let glsl = VertexKey { outputs: Varyings::ALL, ..VertexKey::default() }.glsl();
        assert!(glsl.contains("gl_FogFragCoord") && !glsl.contains("gl_ModelViewMatrix"), "{glsl}");
    }
}
