//! Short ways to ask for state and to make objects.

use std::ffi::CStr;

use crate::{Gl, gl};

impl Gl {
    /// Reads the error flag, which must hold `expected`.
    #[track_caller]
    pub fn expect_error(&self, expected: u32) {
        let found = self.GetError();
        assert_eq!(found, expected, "the GL error is {found:#x}, not {expected:#x}");
    }

    pub fn integer(&self, name: u32) -> i32 {
        self.integers::<1>(name)[0]
    }

    pub fn integers<const N: usize>(&self, name: u32) -> [i32; N] {
        let mut values = [0; 64];
        self.GetIntegerv(name, &mut values);
        std::array::from_fn(|index| values[index])
    }

    pub fn floats<const N: usize>(&self, name: u32) -> [f32; N] {
        let mut values = [0.0; 64];
        self.GetFloatv(name, &mut values);
        std::array::from_fn(|index| values[index])
    }

    #[track_caller]
    pub fn string(&self, name: u32) -> String {
        text(self.GetString(name).cast())
    }

    pub fn has_extension(&self, name: &str) -> bool {
        if self.string(gl::VERSION).trim_start_matches(|c: char| !c.is_ascii_digit()) < "3" {
            return self.string(gl::EXTENSIONS).split(' ').any(|extension| extension == name);
        }
        let count = self.integer(gl::NUM_EXTENSIONS) as u32;
        (0..count).any(|index| text(self.GetStringi(gl::EXTENSIONS, index).cast()) == name)
    }

    /// One new name: `gl.generate(|gl, count, names| gl.GenTextures(count, names))`.
    pub fn generate(&self, command: impl FnOnce(&Self, i32, &mut u32)) -> u32 {
        let mut name = 0;
        command(self, 1, &mut name);
        name
    }

    /// A new query of `target`, which was active during `work`.
    pub fn measure(&self, target: u32, work: impl FnOnce()) -> u32 {
        let query = self.generate(|gl, count, names| gl.GenQueries(count, names));
        self.BeginQuery(target, query);
        work();
        self.EndQuery(target);
        query
    }

    /// A new texture, bound to `target`.
    pub fn texture(&self, target: u32) -> u32 {
        let texture = self.generate(|gl, count, names| gl.GenTextures(count, names));
        self.BindTexture(target, texture);
        texture
    }

    /// A new buffer that holds `data`, bound to `target`.
    pub fn buffer<T>(&self, target: u32, data: &[T]) -> u32 {
        let buffer = self.generate(|gl, count, names| gl.GenBuffers(count, names));
        self.BindBuffer(target, buffer);
        self.BufferData(target, size_of_val(data), data, gl::STATIC_DRAW);
        buffer
    }

    /// A new framebuffer object, bound for drawing and reading.
    pub fn framebuffer(&self) -> u32 {
        let framebuffer = self.generate(|gl, count, names| gl.GenFramebuffers(count, names));
        self.BindFramebuffer(gl::FRAMEBUFFER, framebuffer);
        framebuffer
    }
}

#[track_caller]
fn text(pointer: *const std::ffi::c_char) -> String {
    assert!(!pointer.is_null(), "GL gave no string");
    // SAFETY: GL's strings are terminated.
    unsafe { CStr::from_ptr(pointer) }.to_string_lossy().into_owned()
}
