//! Tests that draws allocate nothing. They cannot go through the library's ABI, where our allocations would
//! be lost among the Vulkan driver's.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use verglas_abi::{Address, gl};
use verglas_state::ContextRequest;

use super::generated::*;
use crate::entry::{SharedContext, set_current};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn prepare_textured_triangle() {
    glBindFramebufferEXT(gl::FRAMEBUFFER, 1);
    glBindRenderbufferEXT(gl::RENDERBUFFER, 1);
    glRenderbufferStorage(gl::RENDERBUFFER, gl::RGBA8, 4, 4);
    glFramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, 1);
    for name in [1, 2] {
        glBindTexture(gl::TEXTURE_2D, name);
        glTexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 1, 1);
        glBindBuffer(gl::ARRAY_BUFFER, name);
        glBufferData(gl::ARRAY_BUFFER, 64, Address::NULL, gl::STATIC_DRAW);
    }
    glEnable(gl::TEXTURE_2D);
    glEnable(gl::BLEND);
    glVertexPointer(2, gl::FLOAT, 0, Address::NULL);
    glEnableClientState(gl::VERTEX_ARRAY);
}

#[test]
fn draws_allocate_nothing_once_their_state_has_been_seen() {
    type Change = fn(u32);
    let changes: [(&str, Change); 5] = [
        ("nothing", |_| {}),
        ("a matrix", |_| glTranslatef(1.0, 0.0, 0.0)),
        ("a texture", |turn| glBindTexture(gl::TEXTURE_2D, 1 + turn % 2)),
        ("blending", |turn| glBlendFunc(gl::ONE, turn % 2)),
        ("a buffer", |turn| {
            glBindBuffer(gl::ARRAY_BUFFER, 1 + turn % 2);
            glVertexPointer(2, gl::FLOAT, 0, Address::NULL);
        }),
    ];
    let device = crate::platform::device().unwrap();
    set_current(Some(SharedContext::new(&device, ContextRequest::default(), None).unwrap()));
    prepare_textured_triangle();
    for (name, change) in changes {
        let allocations = || {
            let before = ALLOCATIONS.get();
            for turn in 0..20 {
                change(turn);
                glDrawArrays(gl::TRIANGLES, 0, 3);
            }
            ALLOCATIONS.get() - before
        };
        let first = allocations();
        // The batch's lists double now and then, which some rounds see and others do not.
        let fewest = (0..4).map(|_| allocations()).min();
        assert!(first > 0 || name != "nothing", "the very first draw builds shaders");
        assert_eq!(fewest, Some(0), "with {name} changed");
    }
    assert_eq!(glGetError(), gl::NO_ERROR);
    set_current(None);
    crate::platform::exit::prepare();
}
