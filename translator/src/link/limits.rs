//! A program's resources against the context's limits.

use verglas_reflect::ir::spirv::StorageClass;
use verglas_reflect::{Block, DataType, Home, Modes, Numeric, Reflection, Slot, Stage, Storage};

use super::{Unit, require};
use crate::lower::interface::Leaf;
use crate::{Limits, Log};

/// How much of each resource a stage, or a whole program, takes.
#[derive(Clone, Copy, Default)]
struct Counts {
    samplers: u32,
    images: u32,
    counters: u32,
    counter_buffers: u32,
    uniform_blocks: u32,
    storage_blocks: u32,
}

pub(super) fn check(units: &[Unit], reflection: &Reflection, limits: &Limits) -> Result<(), Log> {
    let tables = &reflection.tables;
    let counts: Vec<Counts> = units.iter().map(|unit| count(reflection, unit.stage())).collect();
    for (unit, counts) in units.iter().zip(&counts) {
        let (stage, own) = (unit.stage(), limits.stage(unit.stage()));
        let subroutines = &tables.subroutines[stage];
        let rows = [
            (uniform_components(unit, reflection), own.uniform_components, "uniform components"),
            (counts.samplers, own.texture_units, "samplers"),
            (counts.images, own.images, "images"),
            (counts.counters, own.atomic_counters, "atomic counters"),
            (counts.counter_buffers, own.atomic_counter_buffers, "atomic counter buffers"),
            (counts.uniform_blocks, own.uniform_blocks, "uniform blocks"),
            (counts.storage_blocks, own.storage_blocks, "storage blocks"),
            (subroutines.functions.len() as u32, limits.subroutines, "subroutines"),
            (
                subroutines.locations.len() as u32,
                limits.subroutine_uniform_locations,
                "subroutine uniform locations",
            ),
            (shared_bytes(unit), limits.shared_memory_size, "bytes of shared memory"),
        ];
        for (used, limit, what) in rows {
            require!(used <= limit, "the {stage} shader has {used} {what}, and the limit is {limit}");
        }
    }
    check_modes(&reflection.modes, limits)?;
    let total = |field: fn(&Counts) -> u32| counts.iter().map(field).sum::<u32>();
    let fragment_outputs =
        units.iter().filter(|unit| unit.stage() == Stage::Fragment).flat_map(Unit::outputs);
    let colors = fragment_outputs.flat_map(Leaf::used).filter(|leaf| leaf.location.is_some()).count() as u32;
    let rows = [
        (total(|counts| counts.samplers), limits.combined_texture_units, "samplers"),
        (total(|counts| counts.images), limits.combined_images, "images"),
        (total(|counts| counts.counters), limits.combined_atomic_counters, "atomic counters"),
        (
            total(|counts| counts.counter_buffers),
            limits.combined_atomic_counter_buffers,
            "atomic counter buffers",
        ),
        (total(|counts| counts.uniform_blocks), limits.combined_uniform_blocks, "uniform blocks"),
        (total(|counts| counts.storage_blocks), limits.combined_storage_blocks, "storage blocks"),
        (tables.uniform_locations.len() as u32, limits.uniform_locations, "uniform locations"),
    ];
    for (used, limit, what) in rows {
        require!(used <= limit, "the program has {used} {what}, and the limit is {limit}");
    }
    let (writable, limit) =
        (total(|counts| counts.images + counts.storage_blocks), limits.combined_output_resources);
    require!(
        writable == 0 || writable + colors <= limit,
        "the program has more than {limit} images, storage blocks and fragment outputs"
    );

    check_blocks(&tables.uniform_blocks, limits.uniform_block_size, limits.uniform_buffer_bindings)?;
    check_blocks(&tables.storage_blocks, limits.storage_block_size, limits.storage_buffer_bindings)?;
    check_blocks(&tables.atomic_buffers, limits.atomic_counter_buffer_size, limits.atomic_counter_bindings)?;
    for (slots, units) in
        [(&reflection.samplers, limits.combined_texture_units), (&reflection.images, limits.image_units)]
    {
        require!(
            slots.iter().all(|slot| slot.unit < units),
            "a sampler or image is bound past the last unit"
        );
    }
    Ok(())
}

/// glslang checks some of these for GLSL, and nothing does for SPIR-V.
fn check_modes(modes: &Modes, limits: &Limits) -> Result<(), Log> {
    let mut rows = Vec::new();
    rows.extend(modes.patch_vertices.map(|count| (count, 1..=limits.patch_vertices, "vertices in a patch")));
    if let Some(geometry) = modes.geometry {
        rows.push((geometry.max_vertices, 0..=limits.geometry_output_vertices, "geometry shader vertices"));
        rows.push((geometry.invocations, 1..=limits.geometry_invocations, "geometry shader invocations"));
    }
    if let Some(size) = modes.work_group_size {
        let sides = size.into_iter().zip(limits.work_group_size);
        rows.extend(sides.map(|(side, most)| (side, 1..=most, "invocations along a side of a work group")));
        let invocations = size.into_iter().fold(1, u32::saturating_mul);
        rows.push((invocations, 1..=limits.work_group_invocations, "invocations in a work group"));
    }
    for (count, range, what) in rows {
        let (least, most) = (range.start(), range.end());
        require!(
            range.contains(&count),
            "the program has {count} {what}, and the limit is {least} to {most}"
        );
    }
    Ok(())
}

fn count(reflection: &Reflection, stage: Stage) -> Counts {
    let tables = &reflection.tables;
    let slots = |slots: &[Slot]| slots.iter().filter(|slot| slot.stages.contains(stage)).count() as u32;
    let blocks =
        |blocks: &[Block]| blocks.iter().filter(|block| block.referenced_by.contains(stage)).count() as u32;
    let counters = tables.uniforms.iter().filter(|found| matches!(found.storage, Storage::Counter { .. }));
    let counters = counters.filter(|counter| counter.referenced_by.contains(stage));
    Counts {
        samplers: slots(&reflection.samplers),
        images: slots(&reflection.images),
        counters: counters.map(|counter| counter.array_size.unwrap_or(1)).sum(),
        counter_buffers: blocks(&tables.atomic_buffers),
        uniform_blocks: blocks(&tables.uniform_blocks),
        storage_blocks: blocks(&tables.storage_blocks),
    }
}

fn uniform_components(unit: &Unit, reflection: &Reflection) -> u32 {
    let homes = &reflection.homes[unit.stage()];
    let loose =
        unit.declarations.iter().filter(|found| matches!(homes.get(&found.id), Some(Home::Loose { .. })));
    let words = |data_type: DataType| data_type.numeric().map_or(0, Numeric::bytes) / 4;
    loose
        .filter(|uniform| !uniform.is_constant_table())
        .map(|uniform| uniform.ty.sum(&words))
        .fold(0, u32::saturating_add)
}

fn shared_bytes(unit: &Unit) -> u32 {
    let module = &unit.module;
    let shared = module.variables().filter(|&id| module.class_of(id) == Some(StorageClass::Workgroup));
    shared.map(|id| module.size_of(module.pointee(id))).fold(0, u32::saturating_add)
}

fn check_blocks(blocks: &[Block], max_size: u32, bindings: u32) -> Result<(), Log> {
    for Block { name, binding, size, .. } in blocks {
        require!(*size <= max_size, "buffer block `{name}` takes {size} bytes, and the limit is {max_size}");
        require!(
            *binding < bindings,
            "buffer block `{name}` has binding {binding}, and there are {bindings}"
        );
    }
    Ok(())
}
