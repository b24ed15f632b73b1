//! Any sequence of commands leaves in a buffer, for the CPU and the GPU alike, what it would in a plain array.

use std::ops::Range;

use verglas_tests::*;

use super::{buffer_of, read, with_every_memory, with_map};

const TARGET: u32 = gl::ARRAY_BUFFER;
const USAGES: [u32; 3] = [gl::STATIC_DRAW, gl::STREAM_DRAW, gl::DYNAMIC_READ];
const SIZES: [usize; 5] = [61, 3000, 9001, 100_000, 300_000];
const INCREMENT: &str = "#version 430
    layout(local_size_x = 1) in;
    layout(binding = 0) buffer Words { uint first; };
    void main() { first += 1u; }";

/// What a buffer should hold. `None` is undefined.
type Expected = Vec<Option<u8>>;

struct Run<'a> {
    gl: &'a Gl,
    seed: u64,
    usage: u32,
    expected: Expected,
    /// What commands that may be unfinished use, which an unsynchronized map must keep clear of.
    in_use: Vec<Range<usize>>,
    /// Buffers that the GPU has copied a range to, and what that held then.
    copies: Vec<(u32, Expected)>,
}

#[track_caller]
fn expect_bytes(found: &[u8], expected: &[Option<u8>]) {
    let differs = |(found, expected): (&u8, &Option<u8>)| expected.is_some_and(|byte| byte != *found);
    assert_eq!(found.iter().zip(expected).position(differs), None, "a byte differs");
}

impl Run<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.seed = self.seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.seed >> 33) as usize % bound
    }

    fn range(&mut self) -> Range<usize> {
        let size = self.expected.len();
        let length = match self.below(8) {
            0 => size,
            1 | 2 => 1 + self.below(size),
            _ => 1 + self.below(48),
        };
        // Often near the start, so that ranges meet.
        let reach = [size - length, (size - length).min(64)][self.below(2)];
        let start = self.below(reach + 1);
        start..start + length
    }

    /// Data for a range, which is expected there from now on.
    fn data(&mut self, range: Range<usize>) -> Vec<u8> {
        let data = vec![1 + self.below(255) as u8; range.len()];
        self.expected[range].fill(Some(data[0]));
        data
    }

    fn specify(&mut self) {
        let size = SIZES[self.below(SIZES.len())];
        let is_same = size == self.expected.len();
        self.expected = vec![(!is_same).then_some(0); size];
        match self.below(2) {
            0 => self.gl.BufferData(TARGET, size, NULL, self.usage),
            _ => self.gl.BufferData(TARGET, size, &self.data(0..size), self.usage),
        }
    }

    fn map_to_write(&mut self, range: Range<usize>) {
        let gl = self.gl;
        let is_free = self.in_use.iter().all(|used| used.end <= range.start || range.end <= used.start);
        let choices = [0, 0, gl::MAP_READ_BIT, gl::MAP_INVALIDATE_RANGE_BIT, gl::MAP_INVALIDATE_BUFFER_BIT];
        let mut flags = gl::MAP_WRITE_BIT | choices[self.below(choices.len())];
        if is_free && flags & gl::MAP_READ_BIT == 0 && self.below(2) == 0 {
            flags |= gl::MAP_UNSYNCHRONIZED_BIT;
        }
        flags |= [0, gl::MAP_FLUSH_EXPLICIT_BIT][self.below(2)];
        if flags & gl::MAP_INVALIDATE_BUFFER_BIT != 0 {
            self.expected.fill(None);
        } else if flags & gl::MAP_INVALIDATE_RANGE_BIT != 0 {
            self.expected[range.clone()].fill(None);
        }
        with_map(gl, range.start, range.len(), flags, |bytes| {
            if flags & gl::MAP_READ_BIT != 0 {
                expect_bytes(bytes, &self.expected[range.clone()]);
            }
            for _ in 0..2 {
                let start = self.below(bytes.len());
                let end = start + 1 + self.below(bytes.len() - start);
                bytes[start..end].copy_from_slice(&self.data(range.start + start..range.start + end));
                if flags & gl::MAP_FLUSH_EXPLICIT_BIT != 0 {
                    gl.FlushMappedBufferRange(TARGET, start, end - start);
                }
            }
        });
    }

    fn increment_in_shader(&mut self) {
        self.gl.BindBufferBase(
            gl::SHADER_STORAGE_BUFFER,
            0,
            self.gl.integer(gl::ARRAY_BUFFER_BINDING) as u32,
        );
        self.gl.DispatchCompute(1, 1, 1);
        self.gl.MemoryBarrier(gl::ALL_BARRIER_BITS);
        let word: Option<Vec<u8>> = self.expected[..4].iter().copied().collect();
        let sum = word.map(|word| u32::from_ne_bytes(word.try_into().unwrap()).wrapping_add(1).to_ne_bytes());
        self.expected[..4].copy_from_slice(&sum.map_or([None; 4], |bytes| bytes.map(Some)));
        self.in_use.push(0..4);
    }

    fn step(&mut self) {
        let (gl, range) = (self.gl, self.range());
        let (offset, size) = (range.start, range.len());
        match self.below(40) {
            0 => self.specify(),
            1 => {
                gl.BufferData(TARGET, self.expected.len(), NULL, self.usage);
                self.expected.fill(None);
            }
            2 => gl.Flush(),
            3 => self.finish(),
            4 => {
                let source = buffer_of(gl, gl::COPY_READ_BUFFER, &self.data(range.clone()), gl::STATIC_DRAW);
                gl.CopyBufferSubData(gl::COPY_READ_BUFFER, TARGET, 0, offset, size);
                gl.DeleteBuffers(1, &source);
                self.in_use.push(range);
            }
            5 | 6 => {
                let words = offset / 4 * 4..range.end / 4 * 4;
                let (format, word) = (gl::RGBA_INTEGER, [1, 2, 3, self.below(256) as u8]);
                gl.ClearBufferSubData(
                    TARGET,
                    gl::RGBA8UI,
                    words.start,
                    words.len(),
                    format,
                    gl::UNSIGNED_BYTE,
                    &word,
                );
                words.for_each(|index| self.expected[index] = Some(word[index % 4]));
            }
            7 if gl.has_extension("GL_ARB_compute_shader") && self.below(3) == 0 => {
                self.increment_in_shader()
            }
            7..=15 => gl.BufferSubData(TARGET, offset, size, &self.data(range)),
            16..=24 => self.map_to_write(range),
            25..=27 => expect_bytes(&read(gl, TARGET, offset, size), &self.expected[range]),
            28 => with_map(gl, offset, size, gl::MAP_READ_BIT, |bytes| {
                expect_bytes(bytes, &self.expected[range])
            }),
            _ => {
                let copy = buffer_of(gl, gl::COPY_WRITE_BUFFER, &vec![0; size], gl::STREAM_READ);
                gl.CopyBufferSubData(TARGET, gl::COPY_WRITE_BUFFER, offset, 0, size);
                // GL leaves unwritten bytes undefined, so a later write to them need not wait for this copy.
                let written = self.expected[range.clone()].iter().map(|byte| byte.filter(|&byte| byte != 0));
                self.copies.push((copy, written.collect()));
                self.in_use.push(range);
            }
        }
    }

    fn finish(&mut self) {
        self.gl.Finish();
        self.in_use.clear();
        for (copy, expected) in self.copies.drain(..) {
            self.gl.BindBuffer(gl::COPY_WRITE_BUFFER, copy);
            expect_bytes(&read(self.gl, gl::COPY_WRITE_BUFFER, 0, expected.len()), &expected);
            self.gl.DeleteBuffers(1, &copy);
        }
    }
}

#[test]
fn a_buffer_behaves_as_an_array_whatever_its_memory() {
    with_every_memory(|gl| {
        if gl.has_extension("GL_ARB_compute_shader") {
            gl.program_of(&[(gl::COMPUTE_SHADER, INCREMENT)]);
        }
        for (seed, usage) in (0..45).zip(USAGES.into_iter().cycle()) {
            println!("seed {seed}");
            let buffer = buffer_of(gl, TARGET, &[], usage);
            let mut run =
                Run { gl, seed, usage, expected: Vec::new(), in_use: Vec::new(), copies: Vec::new() };
            run.specify();
            (0..80).for_each(|_| run.step());
            run.finish();
            expect_bytes(&read(gl, TARGET, 0, run.expected.len()), &run.expected);
            gl.DeleteBuffers(1, &buffer);
            gl.expect_error(gl::NO_ERROR);
        }
    });
}
