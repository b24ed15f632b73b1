//! Checking pixels.

use crate::{Gl, gl};

pub type Color = [u8; 4];

pub const CLEAR: Color = [0, 0, 0, 0];
pub const BLACK: Color = [0, 0, 0, 255];
pub const WHITE: Color = [255, 255, 255, 255];
pub const RED: Color = [255, 0, 0, 255];
pub const GREEN: Color = [0, 255, 0, 255];
pub const BLUE: Color = [0, 0, 255, 255];

/// How far a channel may be from what is expected, since devices round differently.
const TOLERANCE: u8 = 2;

/// Fails unless each value is within a thousandth of the expected one.
#[track_caller]
pub fn assert_close(found: &[f32], expected: &[f32]) {
    let close =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-3);
    assert!(close, "found {found:?}, expected {expected:?}");
}

impl Gl {
    /// Clears every buffer, the colour buffers to `color`.
    pub fn clear_to(&self, color: Color) {
        let [red, green, blue, alpha] = color.map(|channel| f32::from(channel) / 255.0);
        self.ClearColor(red, green, blue, alpha);
        self.Clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT);
    }

    /// A rectangle of the read buffer, bottom row first.
    pub fn pixels(&self, x: i32, y: i32, width: i32, height: i32) -> Vec<Color> {
        let mut pixels = vec![[0xcd; 4]; (width * height) as usize];
        self.ReadPixels(x, y, width, height, gl::RGBA, gl::UNSIGNED_BYTE, &mut pixels);
        pixels
    }

    pub fn pixel(&self, x: i32, y: i32) -> Color {
        self.pixels(x, y, 1, 1)[0]
    }

    #[track_caller]
    pub fn expect_rect(&self, x: i32, y: i32, width: i32, height: i32, expected: Color) {
        let pixels = self.pixels(x, y, width, height);
        self.expect_error(gl::NO_ERROR);
        for (index, found) in (0..).zip(pixels) {
            let close = found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= TOLERANCE);
            assert!(close, "({}, {}) is {found:?}, not {expected:?}", x + index % width, y + index / width);
        }
    }

    #[track_caller]
    pub fn expect_pixel(&self, x: i32, y: i32, expected: Color) {
        self.expect_rect(x, y, 1, 1, expected);
    }

    /// Checks an area as large as the context's own framebuffer.
    #[track_caller]
    pub fn expect_color(&self, expected: Color) {
        self.expect_rect(0, 0, self.size.0, self.size.1, expected);
    }
}
