//! Which window pixels an image covers under `glPixelZoom`.

use std::ops::Range;

use verglas_vulkan::Rect;

/// An image's place in the window. It covers the window pixels whose centres lie inside it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub origin: [f32; 2],
    pub zoom: [f32; 2],
    pub size: [u32; 2],
}

/// For each of an image's columns or rows that covers anything, its index and what it covers.
pub(super) type Spans = Vec<(usize, Range<i32>)>;

impl Placement {
    /// The window coordinate at which column or row `index` begins.
    fn edge(&self, axis: usize, index: u32) -> i32 {
        (f64::from(self.origin[axis]) + f64::from(self.zoom[axis]) * f64::from(index) - 0.5).ceil() as i32
    }

    /// x0, y0, x1 and y1, which a negative zoom reverses.
    pub fn corners(&self) -> [i32; 4] {
        [self.edge(0, 0), self.edge(1, 0), self.edge(0, self.size[0]), self.edge(1, self.size[1])]
    }

    pub fn bounds(&self) -> Rect {
        let [x0, y0, x1, y1] = self.corners();
        Rect { x: x0.min(x1), y: y0.min(y1), width: x0.abs_diff(x1), height: y0.abs_diff(y1) }
    }

    /// The columns and the rows, cut to `visible`, which lies inside a framebuffer.
    pub fn spans(&self, visible: Rect) -> [Spans; 2] {
        let limits = [(visible.x, visible.width), (visible.y, visible.height)];
        std::array::from_fn(|axis| {
            let (start, length) = limits[axis];
            let span = |index: u32| {
                let (a, b) = (self.edge(axis, index), self.edge(axis, index + 1));
                (index as usize, a.min(b).max(start)..a.max(b).min(start + length as i32))
            };
            (0..self.size[axis]).map(span).filter(|(_, covered)| !covered.is_empty()).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn columns(origin: f32, zoom: f32, width: u32) -> Spans {
        let placement = Placement { origin: [origin, 0.0], zoom: [zoom, 1.0], size: [width, 1] };
        placement.spans(Rect::sized(10, 10))[0].clone()
    }

    #[test]
    fn rounding_error_in_the_origin_moves_nothing() {
        assert_eq!(columns(2.9999, 1.0, 2), [(0, 3..4), (1, 4..5)]);
    }

    #[test]
    fn a_negative_zoom_runs_backwards_and_is_clipped() {
        assert_eq!(columns(3.0, -2.0, 3), [(0, 1..3), (1, 0..1)]);
    }

    #[test]
    fn a_shrinking_zoom_drops_columns() {
        assert_eq!(columns(0.0, 0.5, 4), [(1, 0..1), (3, 1..2)]);
    }
}
