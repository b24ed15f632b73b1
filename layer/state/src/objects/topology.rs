//! The kinds of primitive that enter and leave the programmable stages.

use verglas_reflect::{Modes, Primitive};

use crate::prelude::*;

/// A draw's mode, as far as shaders can tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Topology {
    Points,
    Lines,
    LinesAdjacency,
    #[default]
    Triangles,
    TrianglesAdjacency,
    /// Quads, their strips, and polygons.
    Quads,
    Patches,
}

impl From<Primitive> for Topology {
    fn from(primitive: Primitive) -> Self {
        match primitive {
            Primitive::Points => Self::Points,
            Primitive::Lines | Primitive::LineStrip | Primitive::Isolines => Self::Lines,
            Primitive::LinesAdjacency => Self::LinesAdjacency,
            Primitive::Triangles | Primitive::TriangleStrip | Primitive::Quads => Self::Triangles,
            Primitive::TrianglesAdjacency => Self::TrianglesAdjacency,
        }
    }
}

impl Topology {
    /// What stages with these `modes` make of this, or why they cannot take it.
    pub fn after(self, modes: &Modes) -> Result<Self> {
        let is_patches = self == Self::Patches;
        let mut topology = match modes.tessellation {
            Some(stage) if is_patches => {
                if stage.point_mode {
                    Self::Points
                } else {
                    stage.primitive.into()
                }
            }
            None if !is_patches && modes.patch_vertices.is_none() => self,
            Some(_) => bail!(InvalidOperation, "tessellation takes only GL_PATCHES"),
            None => bail!(InvalidOperation, "patches need a tessellation evaluation stage"),
        };
        if let Some(stage) = modes.geometry {
            let wanted = Self::from(stage.input);
            ensure!(
                topology == wanted,
                InvalidOperation,
                "the geometry stage takes {wanted:?}, not {topology:?}"
            );
            topology = stage.output.into();
        }
        Ok(match topology {
            Self::Points => Self::Points,
            Self::Lines | Self::LinesAdjacency => Self::Lines,
            _ => Self::Triangles,
        })
    }
}
