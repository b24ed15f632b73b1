//! Building programs and drawing with them.

use std::ffi::CString;

use crate::{Gl, NULL, gl};

impl Gl {
    /// A compiled shader, or its info log.
    pub fn try_shader(&self, stage: u32, source: &str) -> Result<u32, String> {
        let shader = self.CreateShader(stage);
        self.ShaderSource(shader, 1, &[source.as_ptr()], &(source.len() as i32));
        self.CompileShader(shader);
        let mut compiled = 0;
        self.GetShaderiv(shader, gl::COMPILE_STATUS, &mut compiled);
        if compiled != 0 {
            return Ok(shader);
        }
        Err(info_log(|room, length, log| self.GetShaderInfoLog(shader, room, length, log)))
    }

    /// A program with these shaders attached and attribute 0 named `position`, not yet linked.
    #[track_caller]
    pub fn unlinked_program(&self, shaders: &[(u32, &str)]) -> u32 {
        let program = self.CreateProgram();
        for &(stage, source) in shaders {
            match self.try_shader(stage, source) {
                Ok(shader) => self.AttachShader(program, shader),
                Err(log) => panic!("{log}\n{source}"),
            }
        }
        self.BindAttribLocation(program, 0, c"position");
        program
    }

    /// Links `program`, or gives its info log.
    pub fn link(&self, program: u32) -> Result<u32, String> {
        self.LinkProgram(program);
        let mut linked = 0;
        self.GetProgramiv(program, gl::LINK_STATUS, &mut linked);
        if linked != 0 {
            return Ok(program);
        }
        Err(info_log(|room, length, log| self.GetProgramInfoLog(program, room, length, log)))
    }

    /// A program of these shaders, linked and in use.
    #[track_caller]
    pub fn program_of(&self, shaders: &[(u32, &str)]) -> u32 {
        let program = self.link(self.unlinked_program(shaders)).expect("the program links");
        self.UseProgram(program);
        program
    }

    /// A program of a vertex and a fragment shader, linked and in use.
    #[track_caller]
    pub fn program(&self, vertex: &str, fragment: &str) -> u32 {
        self.program_of(&[(gl::VERTEX_SHADER, vertex), (gl::FRAGMENT_SHADER, fragment)])
    }

    pub fn uniform_location(&self, program: u32, name: &str) -> i32 {
        self.GetUniformLocation(program, &CString::new(name).unwrap())
    }

    /// Draws a rectangle from one corner to the other, as two triangles, through generic attribute 0.
    pub fn draw_rect(&self, [left, bottom]: [f32; 2], [right, top]: [f32; 2]) {
        let former = self.integer(gl::ARRAY_BUFFER_BINDING) as u32;
        let buffer = self.buffer(gl::ARRAY_BUFFER, &[left, bottom, right, bottom, left, top, right, top]);
        self.VertexAttribPointer(0, 2, gl::FLOAT, false, 0, NULL);
        self.EnableVertexAttribArray(0);
        self.DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
        self.DisableVertexAttribArray(0);
        self.BindBuffer(gl::ARRAY_BUFFER, former);
        self.DeleteBuffers(1, &buffer);
    }

    /// Covers the viewport.
    pub fn draw_everywhere(&self) {
        self.draw_rect([-1.0, -1.0], [1.0, 1.0]);
    }
}

fn info_log(get: impl FnOnce(usize, &mut i32, &mut [u8])) -> String {
    let (mut log, mut length) = (vec![0; 1 << 16], 0);
    get(log.len(), &mut length, &mut log);
    String::from_utf8_lossy(&log[..length as usize]).into_owned()
}
