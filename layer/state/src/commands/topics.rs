//! The tables of all the topics, which `glGet`, `glEnable` and the extension string are made from.

use super::{compilation, draw, evaluator, list, raster, selection, sync};
use crate::objects::{
    aliases, assembly, buffer, buffer_points, debug, fixed, framebuffer, hint, identity, memory_info,
    pixel_store, program, query, render, texture, transform_feedback, vertex,
};
use crate::topic::Topic;

/// Those that `glEnable` asks most often come first. The attribute stacks are not here, since they use `glEnable`.
pub(crate) static TOPICS: &[&Topic] = &[
    &render::TOPIC,
    &texture::TOPIC,
    &fixed::TOPIC,
    &vertex::TOPIC,
    &buffer::TOPIC,
    &buffer_points::TOPIC,
    &framebuffer::TOPIC,
    &program::TOPIC,
    &assembly::TOPIC,
    &assembly::ati::TOPIC,
    &pixel_store::TOPIC,
    &draw::TOPIC,
    &raster::TOPIC,
    &compilation::TOPIC,
    &list::TOPIC,
    &transform_feedback::TOPIC,
    &query::TOPIC,
    &sync::TOPIC,
    &evaluator::TOPIC,
    &selection::TOPIC,
    &hint::TOPIC,
    &debug::TOPIC,
    &identity::TOPIC,
    &memory_info::TOPIC,
    &aliases::TOPIC,
];
