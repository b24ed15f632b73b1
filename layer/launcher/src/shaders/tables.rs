//! A program's interfaces as rows, with the place that each resource has in Vulkan.

use serde_json::{Value, json};
use verglas_reflect::{Block, Placement, Storage, Tables, Uniform, Variable};
use verglas_translator::{DescriptorKind, Layout, Program};

use super::report::{Row, Section};
use super::spirv::own_name;

macro_rules! row {
    ($($name:ident: $value:expr),* $(,)?) => { vec![$((stringify!($name), json!($value))),*] };
}

fn section<T>(name: &'static str, entries: &[T], row: impl Fn(u32, &T) -> Row) -> Section {
    Section { name, rows: (0..).zip(entries).map(|(index, entry)| row(index, entry)).collect() }
}

pub fn sections(program: &Program, layout: &Layout) -> Vec<Section> {
    let tables = &program.tables;
    let blocks = |name, blocks: &[Block], kind| {
        section(name, blocks, |index, block| {
            row! {
                name: Some(&block.name).filter(|name| !name.is_empty()),
                binding: block.binding,
                size: block.size,
                stages: block.referenced_by,
                vulkan: descriptor(layout, kind, index),
            }
        })
    };
    vec![
        section("uniforms", &tables.uniforms, |_, entry| uniform(entry, tables, layout)),
        section("built_in_state", &program.state, |_, state| {
            row! { state: state.variable.to_string(), vulkan: default_block(layout, state.offset) }
        }),
        blocks("uniform_blocks", &tables.uniform_blocks, DescriptorKind::UniformBlock),
        blocks("storage_blocks", &tables.storage_blocks, DescriptorKind::StorageBlock),
        section("buffer_variables", &tables.buffer_variables, |_, entry| {
            let head = row! {
                name: entry.name,
                type: entry.data_type.to_string(),
                size: entry.array_size.unwrap_or(1),
                block: tables.storage_blocks[entry.block as usize].name,
            };
            let tail = row! {
                top_level_size: entry.top_level_array_size,
                top_level_stride: entry.top_level_array_stride,
                stages: entry.referenced_by,
            };
            [head, placement(Some(entry.placement)), tail].concat()
        }),
        blocks("atomic_counter_buffers", &tables.atomic_buffers, DescriptorKind::AtomicBuffer),
        section("inputs", &tables.inputs, |_, entry| variable(entry)),
        section("outputs", &tables.outputs, |_, entry| variable(entry)),
        section("feedback_varyings", &tables.feedback_varyings, |_, entry| {
            row! {
                name: entry.name,
                type: entry.data_type.map(|data_type| data_type.to_string()),
                size: entry.size,
                buffer: entry.buffer,
                offset: entry.offset,
            }
        }),
        section("feedback_buffers", &tables.feedback_buffers, |_, entry| {
            row! { binding: entry.binding, stride: entry.stride, stream: entry.stream }
        }),
        section(
            "work_group_size",
            program.modes.work_group_size.as_slice(),
            |_, [x, y, z]| row! { x: x, y: y, z: z },
        ),
        Section { name: "subroutines", rows: subroutines(tables) },
        Section { name: "subroutine_uniforms", rows: subroutine_uniforms(tables, layout) },
    ]
}

fn uniform(uniform: &Uniform, tables: &Tables, layout: &Layout) -> Row {
    let in_buffer = |kind, index, placement: Placement| {
        let mut place = descriptor(layout, kind, index)?;
        place["offset"] = placement.offset.into();
        Some(place)
    };
    let (block, placed, vulkan) = match uniform.storage {
        Storage::Default(placement) => (None, None, default_block(layout, placement.offset)),
        Storage::Block { index, placement } => {
            let name = &tables.uniform_blocks[index as usize].name;
            (Some(name), Some(placement), in_buffer(DescriptorKind::UniformBlock, index, placement))
        }
        Storage::Counter { buffer, placement } => {
            (None, Some(placement), in_buffer(DescriptorKind::AtomicBuffer, buffer, placement))
        }
        Storage::Sampler { slot } => (None, None, descriptor(layout, DescriptorKind::Sampler, slot)),
        Storage::Image { slot } => (None, None, descriptor(layout, DescriptorKind::Image, slot)),
        Storage::State => (None, None, None),
    };
    let head = row! {
        name: own_name(&uniform.name),
        type: uniform.data_type.to_string(),
        size: uniform.array_size.unwrap_or(1),
        location: uniform.location,
        block: block,
    };
    [head, placement(placed), row! { stages: uniform.referenced_by, vulkan: vulkan }].concat()
}

fn placement(placement: Option<Placement>) -> Row {
    row! {
        offset: placement.map(|placement| placement.offset),
        array_stride: placement.map(|placement| placement.array_stride),
        matrix_stride: placement.map(|placement| placement.matrix_stride),
        row_major: placement.map(|placement| placement.row_major),
    }
}

fn variable(variable: &Variable) -> Row {
    row! {
        name: own_name(&variable.name),
        type: variable.data_type.to_string(),
        size: variable.array_size.unwrap_or(1),
        location: variable.location,
        component: variable.component,
        index: variable.index,
        per_patch: variable.per_patch,
        stages: variable.referenced_by,
    }
}

fn subroutines(tables: &Tables) -> Vec<Row> {
    let stages = tables.subroutines.iter();
    let functions =
        stages.flat_map(|(stage, table)| table.functions.iter().map(move |function| (stage, function)));
    functions
        .map(|(stage, function)| row! { name: function.name, stage: stage, index: function.index })
        .collect()
}

fn subroutine_uniforms(tables: &Tables, layout: &Layout) -> Vec<Row> {
    let mut rows = Vec::new();
    for (stage, table) in tables.subroutines.iter() {
        for uniform in table.uniforms.iter() {
            let compatible = uniform.compatible.iter().filter_map(|&index| table.function(index));
            rows.push(row! {
                name: uniform.name,
                stage: stage,
                size: uniform.array_size.unwrap_or(1),
                location: uniform.location,
                compatible: compatible.map(|function| &function.name).collect::<Vec<_>>(),
                vulkan: default_block(layout, uniform.placement.offset),
            });
        }
    }
    rows
}

/// The descriptor, and its element, that holds a slot or a table index.
fn descriptor(layout: &Layout, kind: DescriptorKind, index: u32) -> Option<Value> {
    let found =
        layout.descriptors.iter().find(|found| found.kind == kind && found.indices().contains(&index))?;
    let mut place = json!({ "set": 0, "binding": found.binding });
    if found.count > 1 {
        place["element"] = (index - found.first).into();
    }
    Some(place)
}

/// Where a byte of the default block lies.
fn default_block(layout: &Layout, offset: u32) -> Option<Value> {
    if let Some(pushed) = layout.push_constants.first() {
        return Some(json!({ "push_constant_offset": pushed.offset + offset }));
    }
    let buffer = layout.descriptors.iter().find(|found| found.kind == DescriptorKind::DefaultBlock)?;
    Some(json!({ "set": 0, "binding": buffer.binding, "offset": offset }))
}
