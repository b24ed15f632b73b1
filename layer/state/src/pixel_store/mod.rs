//! Pixel storage and transfer.

use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {}

pub(crate) static TOPIC: Topic = Topic::EMPTY;
