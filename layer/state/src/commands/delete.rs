//! Deleting the objects that other topics may hold. Only the current context's bindings let go (GL 4.6, section
//! 5.1.2).

use crate::objects::{buffer, framebuffer, texture};
use crate::prelude::*;

pub fn buffers(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        let Some(buffer) = buffer::remove(ctx, name) else { continue };
        ctx.vertex.array.detach(&buffer);
        ctx.dirty |= Dirty::VERTEX_ARRAYS;
        for binding in &mut ctx.transform_feedback.bound.borrow_mut().buffers {
            binding.detach(&buffer);
        }
        buffer::end_mapping(ctx, &mut buffer.borrow_mut())?;
    }
    Ok(())
}

pub fn textures(ctx: &mut Context, count: i32, names: In<u32>) -> Result<()> {
    for &name in names.read(non_negative("n", count)?)?.iter() {
        if let Some(texture) = texture::remove(ctx, name) {
            framebuffer::detach_texture(ctx, &texture);
        }
    }
    Ok(())
}
