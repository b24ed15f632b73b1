//! Running display lists.

use bytemuck::pod_read_unaligned as read;
use verglas_abi::Command;

use crate::commands::compilation::Step;
use crate::commands::primitive::Mesh;
use crate::commands::{batch, immediate};
use crate::prelude::*;

pub(super) const MAX_NESTING: u32 = 64;

impl Step {
    #[inline(always)]
    fn run(&self, ctx: &mut Context) -> Result<()> {
        match self {
            Self::Command(_, replay) => replay(ctx),
            Self::Begin(mode) => immediate::begin(ctx, *mode),
            Self::End => immediate::end(ctx),
            Self::Attribute(slot, words) => immediate::set_words(ctx, *slot, *words),
            Self::Mesh(mesh) => draw_mesh(ctx, mesh),
        }
    }

    /// The command to name in the step's errors.
    fn command(&self) -> Command {
        match self {
            Self::Command(command, _) => *command,
            Self::Begin(_) | Self::Mesh(_) => Command::Begin,
            Self::End => Command::End,
            Self::Attribute(..) => Command::VertexAttrib4f,
        }
    }
}

#[inline]
fn draw_mesh(ctx: &mut Context, mesh: &Mesh) -> Result<()> {
    ctx.settle()?;
    mesh.repeat(ctx).unwrap_or_else(|| {
        batch::draw(ctx, &mesh.vertices, &mesh.runs, Some(&mut mesh.resident.borrow_mut()))
    })
}

/// Runs a list, if it exists and calls are not nested too deeply. A step's error does not stop the rest.
fn run(ctx: &mut Context, name: u32) {
    let steps = ctx.shared.lists.borrow().get(name).map(|list| list.borrow().steps.clone());
    let Some(steps) = steps.filter(|_| ctx.list.depth < MAX_NESTING) else { return };
    ctx.list.depth += 1;
    tail::nested(ctx, |ctx| {
        for step in steps.iter() {
            if let Err(error) = step.run(ctx) {
                ctx.report(step.command(), &error);
            }
        }
    });
    ctx.list.depth -= 1;
}

pub fn call(ctx: &mut Context, name: u32) -> Result<()> {
    ensure!(name != 0, InvalidValue, "no list is called 0");
    run(ctx, name);
    Ok(())
}

pub fn set_base(ctx: &mut Context, base: u32) -> Result<()> {
    ctx.list.base = base;
    Ok(())
}

/// The bytes of one name, and how to read them.
type NameFormat = (usize, fn(&[u8]) -> u32);

fn name_format(ty: u32) -> Option<NameFormat> {
    let big_endian = |bytes: &[u8]| bytes.iter().fold(0, |name, &byte| name << 8 | u32::from(byte));
    Some(match ty {
        gl::BYTE => (1, |bytes| read::<i8>(bytes) as u32),
        gl::SHORT => (2, |bytes| read::<i16>(bytes) as u32),
        gl::UNSIGNED_SHORT => (2, |bytes| read::<u16>(bytes).into()),
        gl::INT | gl::UNSIGNED_INT => (4, read),
        gl::FLOAT => (4, |bytes| read::<f32>(bytes) as i64 as u32),
        gl::UNSIGNED_BYTE => (1, big_endian),
        gl::_2_BYTES => (2, big_endian),
        gl::_3_BYTES => (3, big_endian),
        gl::_4_BYTES => (4, big_endian),
        _ => return None,
    })
}

/// How many bytes `glCallLists` reads.
pub fn name_bytes(count: i32, ty: u32) -> i64 {
    name_format(ty).map_or(0, |(size, _)| i64::from(count) * size as i64)
}

pub fn call_many(ctx: &mut Context, count: i32, ty: u32, names: Address) -> Result<()> {
    let Some((size, read)) = name_format(ty) else {
        bail!(InvalidEnum, "type is {}, which is not a type of list names", EnumName(ty));
    };
    let count: usize = non_negative("n", count)?;
    if names.is_null() {
        return Ok(());
    }
    let base = ctx.list.base;
    for name in names.bytes(count.saturating_mul(size))?.chunks_exact(size) {
        run(ctx, base.wrapping_add(read(name)));
    }
    Ok(())
}
