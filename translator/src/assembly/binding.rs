//! What `vertex.`, `fragment.`, `result.`, `state.` and `program.` name, as GLSL.

use std::ops::RangeInclusive;

use super::Target;
use super::parser::Parser;
use super::scanner::Result;

/// The number of lights, of clip planes and of texture coordinate sets in every context.
const FIXED_UNITS: u32 = 8;
const GENERIC_ATTRIBUTES: u32 = 16;

/// One vector that a `PARAM` can hold.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// A `vec4` constructor.
    Constant(String),
    /// GL state, as an expression of type `vec4`.
    State(String),
    /// An element of `program.env` or `program.local`.
    Parameter(Bank, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bank {
    Env,
    Local,
}

impl Bank {
    pub(super) fn uniform(self) -> &'static str {
        match self {
            Self::Env => "verglas_ProgramEnv",
            Self::Local => "verglas_ProgramLocal",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Attribute {
    /// The generic attribute that it is, or may share storage with.
    pub slot: u32,
    pub expression: String,
    /// Whether the shader must declare `expression` as an input.
    pub generic: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Output {
    Position,
    Color { back: bool, secondary: bool },
    FogCoord,
    PointSize,
    TexCoord(u32),
    FragmentColor(u32),
    Depth,
}

/// Whether a binding may name several vectors, as it may in an array's initializer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Single,
    Multiple,
}

impl Parser<'_> {
    fn unknown<T>(&self, name: &str) -> Result<T> {
        Err(self.scanner.error(format!("'{name}' is not a binding here")))
    }

    fn secondary(&mut self) -> bool {
        self.scanner.optional_member(&["primary", "secondary"]) == Some("secondary")
    }

    /// The face, as GLSL's built-in names spell it.
    fn face(&mut self) -> &'static str {
        if self.scanner.optional_member(&["front", "back"]) == Some("back") { "Back" } else { "Front" }
    }

    /// Reads what follows `vertex` or `fragment`.
    pub(super) fn attribute(&mut self) -> Result<Attribute> {
        let (slot, expression) = match (self.target, self.scanner.member()?) {
            (Target::Vertex, "position") => (0, "gl_Vertex".into()),
            (Target::Vertex, "normal") => (2, "vec4(gl_Normal, 1.0)".into()),
            (Target::Vertex, "fogcoord") => (5, "vec4(gl_FogCoord, 0.0, 0.0, 1.0)".into()),
            (Target::Vertex, "attrib") => {
                let slot = self.scanner.index(GENERIC_ATTRIBUTES)?;
                let expression = if slot == 0 { "gl_Vertex".into() } else { format!("attribute{slot}") };
                return Ok(Attribute { slot, expression, generic: slot != 0 });
            }
            (Target::Fragment, "position") => (0, "gl_FragCoord".into()),
            (Target::Fragment, "fogcoord") => (5, "vec4(gl_FogFragCoord, 0.0, 0.0, 1.0)".into()),
            (_, "color") if self.secondary() => (4, "gl_SecondaryColor".into()),
            (_, "color") => (3, "gl_Color".into()),
            (target, "texcoord") => match (target, self.scanner.optional_index(FIXED_UNITS)?) {
                (Target::Vertex, unit) => (8 + unit, format!("gl_MultiTexCoord{unit}")),
                (Target::Fragment, unit) => (8 + unit, format!("gl_TexCoord[{unit}]")),
            },
            (_, other) => return self.unknown(other),
        };
        Ok(Attribute { slot, expression, generic: false })
    }

    /// Reads what follows `result`.
    pub(super) fn output(&mut self) -> Result<Output> {
        Ok(match (self.target, self.scanner.member()?) {
            (Target::Vertex, "position") if !self.options.position_invariant => Output::Position,
            (Target::Vertex, "color") => {
                Output::Color { back: self.face() == "Back", secondary: self.secondary() }
            }
            (Target::Vertex, "fogcoord") => Output::FogCoord,
            (Target::Vertex, "pointsize") => Output::PointSize,
            (Target::Vertex, "texcoord") => Output::TexCoord(self.scanner.optional_index(FIXED_UNITS)?),
            (Target::Fragment, "color") if self.options.draw_buffers => {
                Output::FragmentColor(self.scanner.optional_index(self.limits.draw_buffers)?)
            }
            (Target::Fragment, "color") => Output::FragmentColor(0),
            (Target::Fragment, "depth") => Output::Depth,
            (_, other) => return self.unknown(other),
        })
    }

    /// Reads a constant, a `state` binding or a `program` binding. It gives at least one value.
    pub(super) fn values(&mut self, extent: Extent) -> Result<Vec<Value>> {
        if self.scanner.eat_word("program") {
            let (bank, bound) = match self.scanner.member()? {
                "env" => (Bank::Env, self.limits.env_parameters),
                "local" => (Bank::Local, self.limits.local_parameters),
                other => return self.unknown(other),
            };
            return Ok(self.range(bound, extent)?.map(|index| Value::Parameter(bank, index)).collect());
        }
        let value = if !self.scanner.eat_word("state") {
            Value::Constant(self.constant()?)
        } else if self.scanner.optional_member(&["matrix"]).is_some() {
            return self.matrix_rows(extent);
        } else {
            Value::State(self.state()?)
        };
        Ok(vec![value])
    }

    fn range(&mut self, bound: u32, extent: Extent) -> Result<RangeInclusive<u32>> {
        self.scanner.expect("[")?;
        let first = self.scanner.integer(bound)?;
        let several = extent == Extent::Multiple && self.scanner.eat("..");
        let last = if several { self.scanner.integer(bound)? } else { first };
        if last < first {
            return Err(self.scanner.error("the range runs backwards"));
        }
        self.scanner.expect("]")?;
        Ok(first..=last)
    }

    fn signed_float(&mut self) -> Result<f32> {
        Ok(if self.scanner.sign() { -self.scanner.float()? } else { self.scanner.float()? })
    }

    fn constant(&mut self) -> Result<String> {
        let mut vector = [0.0, 0.0, 0.0, 1.0];
        if self.scanner.eat("{") {
            for (index, component) in vector.iter_mut().enumerate() {
                if index == 0 || self.scanner.eat(",") {
                    *component = self.signed_float()?;
                }
            }
            self.scanner.expect("}")?;
        } else {
            vector = [self.signed_float()?; 4];
        }
        let [x, y, z, w] = vector;
        Ok(format!("vec4({x:?}, {y:?}, {z:?}, {w:?})"))
    }

    fn state(&mut self) -> Result<String> {
        Ok(match (self.target, self.scanner.member()?) {
            (_, "material") => match (self.face(), self.scanner.member()?) {
                (face, color @ ("ambient" | "diffuse" | "specular" | "emission")) => {
                    format!("gl_{face}Material.{color}")
                }
                (face, "shininess") => format!("vec4(gl_{face}Material.shininess, 0.0, 0.0, 1.0)"),
                (_, other) => return self.unknown(other),
            },
            (_, "light") => self.light()?,
            (_, "lightmodel") if self.scanner.optional_member(&["ambient"]).is_some() => {
                "gl_LightModel.ambient".into()
            }
            (_, "lightmodel") => match (self.face(), self.scanner.member()?) {
                (face, "scenecolor") => {
                    format!("vec4(gl_{face}LightModelProduct.sceneColor.rgb, gl_{face}Material.diffuse.a)")
                }
                (_, other) => return self.unknown(other),
            },
            (_, "lightprod") => match (self.scanner.index(FIXED_UNITS)?, self.face(), self.scanner.member()?)
            {
                (light, face, color @ ("ambient" | "diffuse" | "specular")) => {
                    format!("vec4(gl_{face}LightProduct[{light}].{color}.rgb, gl_{face}Material.{color}.a)")
                }
                (.., other) => return self.unknown(other),
            },
            (Target::Vertex, "texgen") => self.texgen_plane()?,
            (_, group) => self.simple_state(group)?,
        })
    }

    fn light(&mut self) -> Result<String> {
        let light = format!("gl_LightSource[{}]", self.scanner.index(FIXED_UNITS)?);
        Ok(match self.scanner.member()? {
            name @ ("ambient" | "diffuse" | "specular" | "position") => format!("{light}.{name}"),
            "half" => format!("vec4({light}.halfVector.xyz, 1.0)"),
            "attenuation" => format!(
                "vec4({light}.constantAttenuation, {light}.linearAttenuation, \
                 {light}.quadraticAttenuation, {light}.spotExponent)"
            ),
            "spot" if self.scanner.optional_member(&["direction"]).is_some() => {
                format!("vec4({light}.spotDirection, {light}.spotCosCutoff)")
            }
            other => return self.unknown(other),
        })
    }

    fn texgen_plane(&mut self) -> Result<String> {
        let unit = self.scanner.optional_index(FIXED_UNITS)?;
        let space = match self.scanner.member()? {
            "eye" => "Eye",
            "object" => "Object",
            other => return self.unknown(other),
        };
        match self.scanner.member()? {
            axis @ ("s" | "t" | "r" | "q") => Ok(format!("gl_{space}Plane{}[{unit}]", axis.to_uppercase())),
            other => self.unknown(other),
        }
    }

    /// The bindings of the form `state.group[unit].property`.
    fn simple_state(&mut self, group: &str) -> Result<String> {
        let unit = match (self.target, group) {
            (Target::Vertex, "clip") => self.scanner.index(FIXED_UNITS)?,
            (Target::Fragment, "texenv") => self.scanner.optional_index(FIXED_UNITS)?,
            (_, "fog") | (Target::Vertex, "point") | (Target::Fragment, "depth") => 0,
            _ => return self.unknown(group),
        };
        Ok(match (group, self.scanner.member()?) {
            ("clip", "plane") => format!("gl_ClipPlane[{unit}]"),
            ("texenv", "color") => format!("gl_TextureEnvColor[{unit}]"),
            ("fog", "color") => "gl_Fog.color".into(),
            ("fog", "params") => "vec4(gl_Fog.density, gl_Fog.start, gl_Fog.end, gl_Fog.scale)".into(),
            ("point", "size") => {
                "vec4(gl_Point.size, gl_Point.sizeMin, gl_Point.sizeMax, gl_Point.fadeThresholdSize)".into()
            }
            ("point", "attenuation") => "vec4(gl_Point.distanceConstantAttenuation, \
                 gl_Point.distanceLinearAttenuation, gl_Point.distanceQuadraticAttenuation, 1.0)"
                .into(),
            ("depth", "range") => {
                "vec4(gl_DepthRange.near, gl_DepthRange.far, gl_DepthRange.diff, 1.0)".into()
            }
            (_, other) => return self.unknown(other),
        })
    }

    fn matrix_rows(&mut self, extent: Extent) -> Result<Vec<Value>> {
        let name = self.scanner.member()?;
        let index = match name {
            "modelview" => self.scanner.optional_index(1)?,
            "projection" | "mvp" => 0,
            "texture" => self.scanner.optional_index(FIXED_UNITS)?,
            "program" => self.scanner.index(self.limits.program_matrices)?,
            other => return self.unknown(other),
        };
        let modifier = self.scanner.optional_member(&["inverse", "transpose", "invtrans"]);
        let inverse = matches!(modifier, Some("inverse" | "invtrans"));
        let transpose = matches!(modifier, Some("transpose" | "invtrans"));
        let rows = match self.scanner.optional_member(&["row"]) {
            Some(_) => self.range(4, extent)?,
            None if extent == Extent::Multiple => 0..=3,
            None => return Err(self.scanner.error_ahead("expected '.row'")),
        };
        // GLSL indexes columns, so a row is a column of the transpose.
        let form = [if inverse { "Inverse" } else { "" }, if transpose { "" } else { "Transpose" }].concat();
        let matrix = match name {
            "program" => {
                self.usage.declare(&format!("mat4 verglas_ProgramMatrix{form}"), index);
                format!("verglas_ProgramMatrix{form}[{index}]")
            }
            "texture" => format!("gl_TextureMatrix{form}[{index}]"),
            "modelview" => format!("gl_ModelViewMatrix{form}"),
            "projection" => format!("gl_ProjectionMatrix{form}"),
            _ => format!("gl_ModelViewProjectionMatrix{form}"),
        };
        Ok(rows.map(|row| Value::State(format!("{matrix}[{row}]"))).collect())
    }
}
