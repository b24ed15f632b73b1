//! Display lists.

use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {}

#[derive(Default)]
pub(crate) struct Objects {}

pub(crate) static TOPIC: Topic = Topic::EMPTY;

impl State {
    pub fn is_compiling(&self) -> bool {
        false
    }
}

pub type Replay = Box<dyn Fn(&mut Context) -> Result<()>>;

pub fn record(ctx: &mut Context, _: verglas_abi::Command, replay: Replay) -> Result<()> {
    replay(ctx)
}
