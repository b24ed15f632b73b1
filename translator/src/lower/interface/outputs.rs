//! Makes the outputs of a vertex, tessellation evaluation or geometry stage private variables, and
//! copies them to the wires whenever a vertex is complete.

use std::collections::BTreeMap;

use verglas_reflect::ir::spirv::{ExecutionMode, Op, StorageClass};
use verglas_reflect::ir::{Id, Module, Operands};
use verglas_reflect::{Declaration, Stage};

use super::{Wiring, wire};
use crate::lower::code::{Code, add_function, append_to_entry, constant_path, move_variables, rewrite};

/// `finish_vertex` writes the built-in outputs of a vertex that goes to stream zero.
pub fn run(
    module: &mut Module,
    outputs: &[Declaration],
    wiring: &Wiring<'_>,
    clamp_colors: bool,
    finish_vertex: impl FnOnce(&mut Code<'_>),
) {
    let variables: Vec<Id> = outputs.iter().map(|output| output.id).collect();
    move_variables(module, &variables, StorageClass::Private);
    let copy_stream = |code: &mut Code<'_>, stream| {
        for channel in wiring.channels.iter().filter(|channel| channel.output.stream == stream) {
            let mut value = code.load(channel.output.variable.id, &constant_path(&channel.output.path));
            if clamp_colors && channel.output.is_color() {
                value = code.saturate(value);
            }
            let wires: Vec<Id> = channel
                .wires
                .iter()
                .map(|wire| wire.declare_for(&channel.output, code, StorageClass::Output, None))
                .collect();
            wire::store(code, &channel.wires, &wires, None, value);
        }
    };
    let first_stream = |code: &mut Code<'_>| {
        copy_stream(code, 0);
        finish_vertex(code);
    };
    if module.stage != Stage::Geometry {
        return append_to_entry(module, first_stream);
    }

    let mut copiers = BTreeMap::from([(0, add_function(module, first_stream))]);
    for stream in wiring.channels.iter().map(|channel| channel.output.stream) {
        copiers.entry(stream).or_insert_with(|| add_function(module, |code| copy_stream(code, stream)));
    }
    // GL allows `max_vertices = 0`, and Vulkan does not.
    let max_vertices = module.modes.iter_mut().find(|(mode, _)| *mode == ExecutionMode::OutputVertices);
    let emits_nothing = max_vertices.is_some_and(|(_, operands)| {
        let is_zero = operands[..] == [0];
        operands.iter_mut().for_each(|count| *count = (*count).max(1));
        is_zero
    });
    rewrite(module, |code, instruction| {
        if matches!(instruction.op(), Op::EmitVertex | Op::EmitStreamVertex) {
            if emits_nothing {
                return;
            }
            if let Some(&copier) = copiers.get(&code.constant(instruction.id(0)).unwrap_or(0)) {
                code.call(copier);
            }
        }
        code.keep(instruction);
    });
}
