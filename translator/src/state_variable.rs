//! The GL state that shaders read as built-in uniforms, one matrix, vector or number at a time.
//!
//! Besides GLSL's `gl_` uniforms, generated shaders may declare these:
//!
//! | declaration | state |
//! |---|---|
//! | `vec4 verglas_EyeDepthPlane` | [`StateVariable::EyeDepthPlane`] |
//! | `vec4 verglas_ProgramEnv[]`, `verglas_ProgramLocal[]` | an assembly program's parameters |
//! | `mat4 verglas_ProgramMatrix[]`, also with `Inverse` and `Transpose` | [`MatrixStack::Program`] |
//! | `sampler* verglas_Texture0` and so on | samplers that start out on that unit |

use std::fmt;

use serde::{Deserialize, Serialize};
use verglas_reflect::Stage;

/// Declares a plain enum whose values GLSL spells as the given words.
macro_rules! spelled {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $word:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum $name {
            $($variant),*
        }

        impl $name {
            /// The value that `text` starts with, and the rest of `text`.
            fn split(text: &str) -> Option<(Self, &str)> {
                None$(.or_else(|| Some((Self::$variant, text.strip_prefix($word)?))))*
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(match self {
                    $(Self::$variant => $word),*
                })
            }
        }
    };
}

spelled!(Face { Front = "Front", Back = "Back" });
spelled!(TexGenCoordinate { S = "S", T = "T", R = "R", Q = "Q" });
spelled!(DepthRangeField { Near = "near", Far = "far", Diff = "diff" });
spelled!(FogField { Color = "color", Density = "density", Start = "start", End = "end", Scale = "scale" });
spelled!(LightProductField { Ambient = "ambient", Diffuse = "diffuse", Specular = "specular" });
spelled!(MaterialField {
    Emission = "emission",
    Ambient = "ambient",
    Diffuse = "diffuse",
    Specular = "specular",
    Shininess = "shininess",
});
spelled!(PointField {
    SizeMin = "sizeMin",
    SizeMax = "sizeMax",
    Size = "size",
    FadeThresholdSize = "fadeThresholdSize",
    ConstantAttenuation = "distanceConstantAttenuation",
    LinearAttenuation = "distanceLinearAttenuation",
    QuadraticAttenuation = "distanceQuadraticAttenuation",
});
spelled!(LightField {
    Ambient = "ambient",
    Diffuse = "diffuse",
    Specular = "specular",
    Position = "position",
    HalfVector = "halfVector",
    SpotDirection = "spotDirection",
    SpotExponent = "spotExponent",
    SpotCutoff = "spotCutoff",
    SpotCosCutoff = "spotCosCutoff",
    ConstantAttenuation = "constantAttenuation",
    LinearAttenuation = "linearAttenuation",
    QuadraticAttenuation = "quadraticAttenuation",
});

/// Which 4 by 4 matrix is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum MatrixStack {
    ModelView,
    Projection,
    ModelViewProjection,
    Texture(u8),
    /// `GL_MATRIXi_ARB`.
    Program(u8),
}

/// One value of GL state. It has the type that GLSL gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum StateVariable {
    Matrix {
        stack: MatrixStack,
        inverse: bool,
        transpose: bool,
    },
    NormalMatrix,
    NormalScale,
    /// The third row of the modelview matrix.
    EyeDepthPlane,
    DepthRange(DepthRangeField),
    /// `gl_NumSamples`, the only one that is an integer.
    NumSamples,
    ClipPlane(u8),
    Point(PointField),
    Material(Face, MaterialField),
    Light(u8, LightField),
    LightModelAmbient,
    SceneColor(Face),
    LightProduct(Face, u8, LightProductField),
    TextureEnvColor(u8),
    EyePlane(u8, TexGenCoordinate),
    ObjectPlane(u8, TexGenCoordinate),
    Fog(FogField),
    /// `program.env[n]` of the vertex or the fragment target.
    ProgramEnv(Stage, u16),
    /// `program.local[n]` of the program bound to that target.
    ProgramLocal(Stage, u16),
}

/// Where a default block wants a piece of state. A matrix's columns lie 16 bytes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StateBinding {
    pub variable: StateVariable,
    pub offset: u32,
}

impl StateVariable {
    /// The state that `uniform[index].field` holds, when `stage` reads it.
    pub(crate) fn named(uniform: &str, index: u32, field: &str, stage: Stage) -> Option<Self> {
        let name = uniform.strip_prefix("gl_").or_else(|| uniform.strip_prefix("verglas_"))?;
        match name {
            "ProgramEnv" => return Some(Self::ProgramEnv(stage, index.try_into().ok()?)),
            "ProgramLocal" => return Some(Self::ProgramLocal(stage, index.try_into().ok()?)),
            _ => {}
        }
        let index = u8::try_from(index).ok()?;
        if let Some((face, rest)) = Face::split(name) {
            return Some(match rest {
                "Material" => Self::Material(face, MaterialField::split(field)?.0),
                "LightModelProduct" => Self::SceneColor(face),
                "LightProduct" => Self::LightProduct(face, index, LightProductField::split(field)?.0),
                _ => return None,
            });
        }
        if let Some(coordinate) = name.strip_prefix("EyePlane") {
            return Some(Self::EyePlane(index, TexGenCoordinate::split(coordinate)?.0));
        }
        if let Some(coordinate) = name.strip_prefix("ObjectPlane") {
            return Some(Self::ObjectPlane(index, TexGenCoordinate::split(coordinate)?.0));
        }
        Some(match name {
            "NormalMatrix" => Self::NormalMatrix,
            "NormalScale" => Self::NormalScale,
            "EyeDepthPlane" => Self::EyeDepthPlane,
            "DepthRange" => Self::DepthRange(DepthRangeField::split(field)?.0),
            "NumSamples" => Self::NumSamples,
            "ClipPlane" => Self::ClipPlane(index),
            "Point" => Self::Point(PointField::split(field)?.0),
            "LightSource" => Self::Light(index, LightField::split(field)?.0),
            "LightModel" => Self::LightModelAmbient,
            "TextureEnvColor" => Self::TextureEnvColor(index),
            "Fog" => Self::Fog(FogField::split(field)?.0),
            _ => return Self::matrix(name, index),
        })
    }

    fn matrix(name: &str, index: u8) -> Option<Self> {
        let (stack, form) = name.split_once("Matrix")?;
        let stack = match stack {
            "ModelView" => MatrixStack::ModelView,
            "Projection" => MatrixStack::Projection,
            "ModelViewProjection" => MatrixStack::ModelViewProjection,
            "Texture" => MatrixStack::Texture(index),
            "Program" => MatrixStack::Program(index),
            _ => return None,
        };
        let (inverse, transpose) = (form.starts_with("Inverse"), form.ends_with("Transpose"));
        Some(Self::Matrix { stack, inverse, transpose })
    }
}

/// As a shader spells it: `gl_LightSource[0].position`.
impl fmt::Display for StateVariable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Matrix { stack, inverse, transpose } => {
                let form =
                    [if inverse { "Inverse" } else { "" }, if transpose { "Transpose" } else { "" }].concat();
                match stack {
                    MatrixStack::ModelView => write!(out, "gl_ModelViewMatrix{form}"),
                    MatrixStack::Projection => write!(out, "gl_ProjectionMatrix{form}"),
                    MatrixStack::ModelViewProjection => write!(out, "gl_ModelViewProjectionMatrix{form}"),
                    MatrixStack::Texture(unit) => write!(out, "gl_TextureMatrix{form}[{unit}]"),
                    MatrixStack::Program(index) => write!(out, "verglas_ProgramMatrix{form}[{index}]"),
                }
            }
            Self::NormalMatrix => write!(out, "gl_NormalMatrix"),
            Self::NormalScale => write!(out, "gl_NormalScale"),
            Self::EyeDepthPlane => write!(out, "verglas_EyeDepthPlane"),
            Self::DepthRange(field) => write!(out, "gl_DepthRange.{field}"),
            Self::NumSamples => write!(out, "gl_NumSamples"),
            Self::ClipPlane(index) => write!(out, "gl_ClipPlane[{index}]"),
            Self::Point(field) => write!(out, "gl_Point.{field}"),
            Self::Material(face, field) => write!(out, "gl_{face}Material.{field}"),
            Self::Light(index, field) => write!(out, "gl_LightSource[{index}].{field}"),
            Self::LightModelAmbient => write!(out, "gl_LightModel.ambient"),
            Self::SceneColor(face) => write!(out, "gl_{face}LightModelProduct.sceneColor"),
            Self::LightProduct(face, index, field) => write!(out, "gl_{face}LightProduct[{index}].{field}"),
            Self::TextureEnvColor(unit) => write!(out, "gl_TextureEnvColor[{unit}]"),
            Self::EyePlane(unit, coordinate) => write!(out, "gl_EyePlane{coordinate}[{unit}]"),
            Self::ObjectPlane(unit, coordinate) => write!(out, "gl_ObjectPlane{coordinate}[{unit}]"),
            Self::Fog(field) => write!(out, "gl_Fog.{field}"),
            Self::ProgramEnv(_, index) => write!(out, "verglas_ProgramEnv[{index}]"),
            Self::ProgramLocal(_, index) => write!(out, "verglas_ProgramLocal[{index}]"),
        }
    }
}
