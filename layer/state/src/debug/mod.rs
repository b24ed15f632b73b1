//! Debug output.

use crate::prelude::*;

#[derive(Default)]
pub(crate) struct State {}

pub(crate) static TOPIC: Topic = Topic::EMPTY;

pub(crate) fn report_error(_: &mut Context, _: crate::ErrorCode, _: &str) {}
