//! Per-vertex lighting (GL 2.1, section 2.14.1).

use super::LIGHTS;
use super::source::{Text, UNIT, emit};
use crate::state_variable::Face;

/// `pow` is undefined for a base of zero, where GL wants 0, or 1 if the exponent is zero too.
const SMALLEST_BASE: &str = "1.0e-30";

impl Face {
    pub const BOTH: [Self; 2] = [Self::Front, Self::Back];

    /// The word for this face in GLSL's built-in names.
    fn name(self) -> &'static str {
        match self {
            Self::Front => "Front",
            Self::Back => "Back",
        }
    }
}

/// One value of a material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    Ambient,
    Diffuse,
    Specular,
    Emission,
    Shininess,
}

impl Property {
    pub const ALL: [Self; 5] =
        [Self::Ambient, Self::Diffuse, Self::Specular, Self::Emission, Self::Shininess];

    /// The generic attribute that carries this property when it is given vertex by vertex.
    /// Attribute 0 is left alone, since it stands for the position.
    pub const fn attribute(self, face: Face) -> u32 {
        1 + 2 * self as u32 + face as u32
    }

    pub(super) fn input(self, face: Face) -> String {
        format!("verglas_{}_{}", face.name(), self.member())
    }

    fn member(self) -> &'static str {
        match self {
            Self::Ambient => "ambient",
            Self::Diffuse => "diffuse",
            Self::Specular => "specular",
            Self::Emission => "emission",
            Self::Shininess => "shininess",
        }
    }
}

/// A set of material properties of either face. Its bits are the numbers of their generic attributes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct MaterialSet(u16);

impl MaterialSet {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(0b111_1111_1110);

    pub fn new(faces: &[Face], properties: &[Property]) -> Self {
        let bits = faces.iter().flat_map(|&face| properties.iter().map(move |p| 1 << p.attribute(face)));
        Self(bits.fold(0, |set, bit| set | bit))
    }

    /// The properties that a mask of generic attributes carries.
    pub fn from_attributes(mask: u32) -> Self {
        Self(mask as u16 & Self::ALL.0)
    }

    pub fn contains(self, face: Face, property: Property) -> bool {
        self.0 & (1 << property.attribute(face)) != 0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = (Face, Property)> {
        let all = Property::ALL.into_iter().flat_map(|property| Face::BOTH.map(|face| (face, property)));
        all.filter(move |&(face, property)| self.contains(face, property))
    }
}

/// The shape of an enabled light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Light {
    pub positional: bool,
    pub attenuated: bool,
    pub spot: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lighting {
    pub lights: [Option<Light>; LIGHTS],
    pub two_sided: bool,
    pub local_viewer: bool,
    /// False when the specular term is known to be black.
    pub specular: bool,
    pub separate_specular: bool,
    /// The properties that follow the vertex's colour.
    pub from_color: MaterialSet,
    /// The properties that come from generic attributes, for `glMaterial` inside `glBegin`.
    pub from_attributes: MaterialSet,
}

impl Lighting {
    pub(super) fn normalized(mut self) -> Self {
        for light in self.lights.iter_mut().flatten() {
            light.attenuated &= light.positional;
        }
        self.specular &= self.needs_normal();
        self.local_viewer &= self.specular;
        self.separate_specular &= self.specular;
        if !self.two_sided {
            let back = MaterialSet::new(&[Face::Back], &Property::ALL);
            self.from_color = self.from_color.without(back);
            self.from_attributes = self.from_attributes.without(back);
        }
        self.from_attributes = self.from_attributes.without(self.from_color);
        self
    }

    pub(super) fn needs_eye_position(&self) -> bool {
        self.local_viewer || self.lights.iter().flatten().any(|light| light.positional)
    }

    pub(super) fn needs_normal(&self) -> bool {
        self.lights.iter().any(Option::is_some)
    }

    /// Writes the colour outputs. `eye` and `normal` are in scope if they are needed.
    pub(super) fn emit(&self, text: &mut Text, writes_secondary: bool) {
        text.declare(UNIT);
        for (face, property) in self.from_attributes.iter() {
            text.declare(&format!("attribute vec4 {};", property.input(face)));
        }
        for &face in self.faces() {
            emit!(text, "vec4 lit{} = {};", face.name(), self.scene_color(face));
            emit!(text, "vec3 gloss{} = vec3(0.0);", face.name());
        }
        if self.local_viewer {
            emit!(text, "vec3 toViewer = -unit(eye.xyz);");
        }
        for (index, light) in self.lights.iter().enumerate() {
            if let Some(light) = light {
                self.emit_light(text, index, *light);
            }
        }
        for side in self.faces().iter().map(|face| face.name()) {
            if self.specular && !self.separate_specular {
                emit!(text, "lit{side}.rgb += gloss{side};");
            }
            emit!(text, "gl_{side}Color = lit{side};");
            if writes_secondary && self.separate_specular {
                emit!(text, "gl_{side}SecondaryColor = vec4(gloss{side}, 1.0);");
            } else if writes_secondary {
                emit!(text, "gl_{side}SecondaryColor = vec4(0.0, 0.0, 0.0, 1.0);");
            }
        }
    }

    fn faces(&self) -> &'static [Face] {
        if self.two_sided { &Face::BOTH } else { &[Face::Front] }
    }

    fn emit_light(&self, text: &mut Text, index: usize, light: Light) {
        let source = format!("gl_LightSource[{index}]");
        emit!(text, "{{");
        emit_incidence(text, &source, light);
        if self.local_viewer {
            emit!(text, "vec3 halfway = unit(toLight + toViewer);");
        } else if self.specular && light.positional {
            emit!(text, "vec3 halfway = unit(toLight + vec3(0.0, 0.0, 1.0));");
        } else if self.specular {
            emit!(text, "vec3 halfway = {source}.halfVector.xyz;");
        }
        emit!(text, "float facing = dot(normal, toLight);");
        let weight = if light.attenuated || light.spot { "strength * " } else { "" };
        for &face in self.faces() {
            let side = face.name();
            let sign = if face == Face::Back { "-" } else { "" };
            let [ambient, diffuse, specular] = [Property::Ambient, Property::Diffuse, Property::Specular]
                .map(|p| self.product(index, face, p));
            emit!(text, "lit{side}.rgb += {weight}({ambient} + max({sign}facing, 0.0) * {diffuse});");
            if self.specular {
                let swizzle = if self.varies(face, Property::Shininess) { ".x" } else { "" };
                let shininess = self.material(face, Property::Shininess) + swizzle;
                let highlight = format!("pow(max({sign}dot(normal, halfway), {SMALLEST_BASE}), {shininess})");
                emit!(text, "gloss{side} += {weight}float({sign}facing > 0.0) * {highlight} * {specular};");
            }
        }
        emit!(text, "}}");
    }

    fn varies(&self, face: Face, property: Property) -> bool {
        self.from_color.contains(face, property) || self.from_attributes.contains(face, property)
    }

    fn material(&self, face: Face, property: Property) -> String {
        if self.from_color.contains(face, property) {
            "gl_Color".to_owned()
        } else if self.from_attributes.contains(face, property) {
            property.input(face)
        } else {
            format!("gl_{}Material.{}", face.name(), property.member())
        }
    }

    /// A light's colour times the material's: precomputed, unless the material varies.
    fn product(&self, light: usize, face: Face, property: Property) -> String {
        let member = property.member();
        if self.varies(face, property) {
            format!("gl_LightSource[{light}].{member}.rgb * {}.rgb", self.material(face, property))
        } else {
            format!("gl_{}LightProduct[{light}].{member}.rgb", face.name())
        }
    }

    /// The colour with no light on. Its alpha is the diffuse alpha, as is `sceneColor`'s.
    fn scene_color(&self, face: Face) -> String {
        let [ambient, emission, diffuse] =
            [Property::Ambient, Property::Emission, Property::Diffuse].map(|p| self.material(face, p));
        let scene = format!("gl_{}LightModelProduct.sceneColor", face.name());
        if self.varies(face, Property::Ambient) || self.varies(face, Property::Emission) {
            format!("vec4({emission}.rgb + {ambient}.rgb * gl_LightModel.ambient.rgb, {diffuse}.a)")
        } else if self.varies(face, Property::Diffuse) {
            format!("vec4({scene}.rgb, {diffuse}.a)")
        } else {
            scene
        }
    }
}

/// Declares `toLight`, and `strength` for a light that is attenuated or a spot.
fn emit_incidence(text: &mut Text, source: &str, light: Light) {
    if light.positional {
        // Cross-multiplied, so that a vertex at infinity still has a direction.
        emit!(text, "vec3 offset = {source}.position.xyz / {source}.position.w * eye.w - eye.xyz;");
        emit!(text, "vec3 toLight = unit(offset);");
    } else {
        emit!(text, "vec3 toLight = unit({source}.position.xyz);");
    }
    if light.attenuated {
        emit!(text, "float range = dot(offset, toLight) / eye.w;");
        emit!(text, "float rate = {source}.linearAttenuation + range * {source}.quadraticAttenuation;");
        emit!(text, "float strength = 1.0 / ({source}.constantAttenuation + range * rate);");
    } else if light.spot {
        emit!(text, "float strength = 1.0;");
    }
    if light.spot {
        emit!(text, "float aim = -dot(toLight, unit({source}.spotDirection));");
        emit!(text, "strength *= pow(max(aim, {SMALLEST_BASE}), {source}.spotExponent);");
        emit!(text, "strength *= float(aim >= {source}.spotCosCutoff);");
    }
}
