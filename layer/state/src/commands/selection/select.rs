//! Selection: the name stack and its hit records.

use super::{Mode, Output};
use crate::prelude::*;

pub(super) const NAME_STACK_DEPTH: usize = 128;

#[derive(Default)]
pub(super) struct Select {
    pub output: Output<u32>,
    pub names: Vec<u32>,
    /// The nearest and the farthest depth since the names last changed, if anything was hit.
    depths: Option<[f32; 2]>,
    records: usize,
}

impl Select {
    pub fn note_depth(&mut self, depth: f32) {
        let [nearest, farthest] = self.depths.unwrap_or([depth; 2]);
        self.depths = Some([nearest.min(depth), farthest.max(depth)]);
    }

    /// Writes the record of the hit in hand, if there is one.
    fn close_record(&mut self) {
        if let Some(depths) = self.depths.take() {
            let [nearest, farthest] =
                depths.map(|depth| (f64::from(depth) * f64::from(u32::MAX)).round() as u32);
            self.output.extend(&[self.names.len() as u32, nearest, farthest]);
            self.output.extend(&self.names);
            self.records += 1;
        }
    }

    /// Ends the mode. Returns the number of records, unless they overflowed.
    pub fn finish(&mut self) -> Option<usize> {
        self.close_record();
        self.names.clear();
        let records = std::mem::take(&mut self.records);
        self.output.rewind().map(|_| records)
    }
}

pub fn set_buffer(ctx: &mut Context, size: i32, buffer: Out<u32>) -> Result<()> {
    ensure!(ctx.selection.mode != Mode::Select, InvalidOperation, "the buffer is in use");
    ctx.selection.select.output = Output::new(size, buffer)?;
    Ok(())
}

/// The name stack's commands do nothing in other modes.
fn selecting(ctx: &mut Context) -> Option<&mut Select> {
    (ctx.selection.mode == Mode::Select).then_some(&mut ctx.selection.select)
}

pub fn clear_names(ctx: &mut Context) -> Result<()> {
    let Some(select) = selecting(ctx) else { return Ok(()) };
    select.close_record();
    select.names.clear();
    Ok(())
}

pub fn push_name(ctx: &mut Context, name: u32) -> Result<()> {
    let Some(select) = selecting(ctx) else { return Ok(()) };
    ensure!(select.names.len() < NAME_STACK_DEPTH, StackOverflow, "the stack holds {NAME_STACK_DEPTH} names");
    select.close_record();
    select.names.push(name);
    Ok(())
}

pub fn pop_name(ctx: &mut Context) -> Result<()> {
    let Some(select) = selecting(ctx) else { return Ok(()) };
    ensure!(!select.names.is_empty(), StackUnderflow, "the name stack is empty");
    select.close_record();
    select.names.pop();
    Ok(())
}

pub fn load_name(ctx: &mut Context, name: u32) -> Result<()> {
    let Some(select) = selecting(ctx) else { return Ok(()) };
    let top = select
        .names
        .len()
        .checked_sub(1)
        .ok_or_else(|| error!(InvalidOperation, "the name stack is empty"))?;
    select.close_record();
    select.names[top] = name;
    Ok(())
}
