//! Buffer objects.

use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {}

#[derive(Default)]
pub(crate) struct Objects {}

pub(crate) static TOPIC: Topic = Topic::EMPTY;
