//! The clip volume and the viewport transformation, on the CPU.

use arrayvec::ArrayVec;
use glam::{Vec2, Vec4, Vec4Swizzles};

use crate::objects::render::viewport::{Clip, DepthMode, Origin, Viewport};
use crate::prelude::*;

/// A side of the clip volume. The inside is where its product with a vertex is not negative.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Plane {
    Clip(Vec4),
    Eye(Vec4),
}

impl Plane {
    pub fn distance(self, clip: Vec4, eye: Vec4) -> f32 {
        match self {
            Self::Clip(plane) => plane.dot(clip),
            Self::Eye(plane) => plane.dot(eye),
        }
    }
}

/// The state that takes a transformed vertex to the first viewport.
pub(crate) struct Viewing {
    /// The view volume's six sides, and the application's eight.
    pub planes: ArrayVec<Plane, 14>,
    pub depth_range: [f32; 2],
    center: Vec2,
    half_size: Vec2,
    zero_to_one: bool,
}

impl Viewing {
    pub fn new(ctx: &Context) -> Self {
        let Viewport { rect: [x, y, width, height], depth_range } = ctx.render.viewports[0];
        let Clip { origin, depth_mode, depth_clamp, .. } = ctx.render.clip;
        let zero_to_one = depth_mode == DepthMode::ZeroToOne;
        let near = if zero_to_one { Vec4::Z } else { Vec4::W + Vec4::Z };
        let sides = [Vec4::X, -Vec4::X, Vec4::Y, -Vec4::Y].map(|side| Vec4::W + side);
        let ends = [near, Vec4::W - Vec4::Z].into_iter().filter(|_| !depth_clamp);
        let transform = &ctx.fixed.transform;
        let user = transform.clip_planes.iter().zip(transform.clip_enabled).filter(|(_, enabled)| *enabled);
        let planes = sides.into_iter().chain(ends).map(Plane::Clip);
        let half_size = Vec2::new(width, height) / 2.0;
        Self {
            planes: planes.chain(user.map(|(&plane, _)| Plane::Eye(plane.into()))).collect(),
            depth_range: depth_range.map(|depth| depth as f32),
            center: Vec2::new(x, y) + half_size,
            half_size: if origin == Origin::UpperLeft { half_size * Vec2::new(1.0, -1.0) } else { half_size },
            zero_to_one,
        }
    }

    /// Stops clipping in x and y.
    pub fn open_sides(&mut self) {
        self.planes.drain(..4);
    }

    pub fn contains(&self, clip: Vec4, eye: Vec4) -> bool {
        self.planes.iter().all(|plane| plane.distance(clip, eye) >= 0.0)
    }

    /// Window x, y and z, then clip w.
    pub fn window(&self, clip: Vec4) -> Vec4 {
        let device = if clip.w == 0.0 { clip } else { clip / clip.w };
        let depth = if self.zero_to_one { device.z } else { (device.z + 1.0) / 2.0 };
        let [near, far] = self.depth_range;
        let place = self.center + device.xy() * self.half_size;
        Vec4::new(place.x, place.y, near + depth.clamp(0.0, 1.0) * (far - near), clip.w)
    }
}
