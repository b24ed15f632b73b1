//! The control points of a curve or patch, and the polynomials over them.

use arrayvec::ArrayVec;
use glam::Vec4;

use crate::prelude::*;

pub(super) const MAX_ORDER: usize = 30;

/// What a map yields, in the order of GL's enums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Color,
    Index,
    Normal,
    TexCoord1,
    TexCoord2,
    TexCoord3,
    TexCoord4,
    Vertex3,
    Vertex4,
}

impl Kind {
    pub const ALL: [Self; 9] = [
        Self::Color,
        Self::Index,
        Self::Normal,
        Self::TexCoord1,
        Self::TexCoord2,
        Self::TexCoord3,
        Self::TexCoord4,
        Self::Vertex3,
        Self::Vertex4,
    ];

    fn components(self) -> usize {
        match self {
            Self::Index | Self::TexCoord1 => 1,
            Self::TexCoord2 => 2,
            Self::Normal | Self::TexCoord3 | Self::Vertex3 => 3,
            Self::Color | Self::TexCoord4 | Self::Vertex4 => 4,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Curve,
    Patch,
}

/// `GL_MAP1_*` or `GL_MAP2_*`.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub(super) form: Form,
    pub(super) kind: Kind,
}

impl Target {
    fn dimensions(self) -> usize {
        self.form as usize + 1
    }
}

impl FromEnum for Target {
    const WHAT: &'static str = "an evaluator's map";

    fn from_enum(value: u32) -> Option<Self> {
        let (form, first) = if value < gl::MAP2_COLOR_4 {
            (Form::Curve, gl::MAP1_COLOR_4)
        } else {
            (Form::Patch, gl::MAP2_COLOR_4)
        };
        Kind::ALL.get(value.wrapping_sub(first) as usize).map(|&kind| Self { form, kind })
    }
}

gl_enum! {
    pub enum Query: "a property of a map" {
        Coefficients = COEFF,
        Order = ORDER,
        Domain = DOMAIN,
    }
}

/// A patch. A curve is one of order 1 in v.
pub(super) struct Map {
    orders: [usize; 2],
    domains: [[f32; 2]; 2],
    /// With v varying fastest, and missing components from (0, 0, 0, 1).
    points: Vec<Vec4>,
}

/// A map's value at a point, and its derivatives along u and v.
pub(super) struct Sample {
    pub value: Vec4,
    pub slopes: [Vec4; 2],
}

impl Map {
    pub fn initial(kind: Kind) -> Self {
        let point = match kind {
            Kind::Color | Kind::Index => Vec4::ONE,
            Kind::Normal => Vec4::Z,
            _ => Vec4::W,
        };
        Self { orders: [1; 2], domains: [[0.0, 1.0]; 2], points: vec![point] }
    }

    pub fn sample(&self, coordinates: [f32; 2]) -> Sample {
        let lengths = self.domains.map(|[first, last]| last - first);
        let [u, v] = [0, 1].map(|axis| (coordinates[axis] - self.domains[axis][0]) / lengths[axis]);
        let (values, v_slopes): (ArrayVec<_, MAX_ORDER>, ArrayVec<_, MAX_ORDER>) =
            self.points.chunks(self.orders[1]).map(|row| bezier(row, v)).unzip();
        let (value, u_slope) = bezier(&values, u);
        Sample { value, slopes: [u_slope / lengths[0], bezier(&v_slopes, u).0 / lengths[1]] }
    }
}

/// The curve's value and derivative at `t`, by de Casteljau's construction.
fn bezier(points: &[Vec4], t: f32) -> (Vec4, Vec4) {
    let mut work: ArrayVec<Vec4, MAX_ORDER> = points.iter().copied().collect();
    let mut last_step = Vec4::ZERO;
    for remaining in (1..work.len()).rev() {
        last_step = work[1] - work[0];
        for index in 0..remaining {
            work[index] = work[index] * (1.0 - t) + work[index + 1] * t;
        }
    }
    (work[0], last_step * (points.len() - 1) as f32)
}

/// How an application lays its control points out along one axis.
#[derive(Clone, Copy, Debug)]
pub struct Axis<T> {
    pub domain: [T; 2],
    pub stride: i32,
    pub order: i32,
}

/// The strides and the orders, if they are valid. A curve has only the first of each.
fn layout(kind: Kind, axes: impl Iterator<Item = [i32; 2]>) -> Result<([usize; 2], [usize; 2])> {
    let (mut strides, mut orders) = ([0; 2], [1; 2]);
    for (axis, [stride, order]) in axes.enumerate() {
        (strides[axis], orders[axis]) = (non_negative("stride", stride)?, non_negative("order", order)?);
        ensure!(strides[axis] >= kind.components(), InvalidValue, "stride {stride} is shorter than a point");
        ensure!(
            (1..=MAX_ORDER).contains(&orders[axis]),
            InvalidValue,
            "order {order} is not 1 to {MAX_ORDER}"
        );
    }
    Ok((strides, orders))
}

/// How many numbers `glMap` reads, given each axis's stride and order: none if it will refuse them.
pub fn extent<const N: usize>(target: u32, axes: [[i32; 2]; N]) -> usize {
    let Some(Target { kind, .. }) = Target::from_enum(target).filter(|target| target.dimensions() == N)
    else {
        return 0;
    };
    layout(kind, axes.into_iter()).map_or(0, |(strides, orders)| {
        offset(strides, orders.map(|order| order - 1)).saturating_add(kind.components())
    })
}

fn offset(strides: [usize; 2], [u, v]: [usize; 2]) -> usize {
    u.saturating_mul(strides[0]).saturating_add(v.saturating_mul(strides[1]))
}

pub fn set<T: Number, const N: usize>(
    ctx: &mut Context,
    target: Target,
    axes: [Axis<T>; N],
    values: In<T>,
) -> Result<()> {
    ensure!(target.dimensions() == N, InvalidEnum, "target is not a map of {N} dimensions");
    let (strides, orders) = layout(target.kind, axes.iter().map(|axis| [axis.stride, axis.order]))?;
    let domains = [0, 1].map(|index| axes.get(index).map_or([0.0, 1.0], |axis| axis.domain.map(T::to_f32)));
    ensure!(domains.iter().all(|[first, last]| first != last), InvalidValue, "a domain is empty");
    ensure!(
        crate::objects::texture::active_unit(ctx) == 0,
        InvalidOperation,
        "the active texture is not GL_TEXTURE0"
    );

    let mut points = vec![Vec4::W; orders[0] * orders[1]];
    for (index, point) in points.iter_mut().enumerate() {
        let start = offset(strides, [index / orders[1], index % orders[1]]);
        for component in 0..target.kind.components() {
            point[component] = values.at(start.saturating_add(component))?.to_f32();
        }
    }
    ctx.evaluator.maps[target.form as usize][target.kind as usize] = Map { orders, domains, points };
    Ok(())
}

/// `glGetMap`, and with a `capacity` in bytes `glGetnMap`.
pub fn get<T: Queried>(
    ctx: &mut Context,
    target: Target,
    query: Query,
    capacity: Option<i32>,
    out: Out<T>,
) -> Result<()> {
    let map = &ctx.evaluator.maps[target.form as usize][target.kind as usize];
    let (dimensions, components) = (target.dimensions(), target.kind.components());
    let values: Vec<f32> = match query {
        Query::Coefficients => {
            map.points.iter().flat_map(|point| &point.as_ref()[..components]).copied().collect()
        }
        Query::Order => map.orders[..dimensions].iter().map(|&order| order as f32).collect(),
        Query::Domain => map.domains[..dimensions].concat(),
    };
    let needed = values.len() * size_of::<T>();
    let fits = capacity.is_none_or(|capacity| i64::from(capacity) >= needed as i64);
    ensure!(fits, InvalidOperation, "the answer needs {needed} bytes");
    Value::from_iter(values).write(out);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_has_its_value_and_slope() {
        // Control points 0, 0, 1 make t squared, and the domain makes t = (u - 1) / 2.
        let points = vec![Vec4::ZERO, Vec4::ZERO, Vec4::X];
        let sample = Map { orders: [3, 1], domains: [[1.0, 3.0], [0.0, 1.0]], points }.sample([2.0, 0.0]);
        assert_eq!((sample.value.x, sample.slopes[0].x, sample.slopes[1].x), (0.25, 0.5, 0.0));
    }

    #[test]
    fn a_list_keeps_no_more_than_the_last_control_point() {
        assert_eq!(extent(gl::MAP2_VERTEX_3, [[4, 2], [8, 3]]), 4 + 16 + 3);
        assert_eq!(extent(gl::MAP2_VERTEX_3, [[4, 2], [8, 31]]), 0);
    }
}
