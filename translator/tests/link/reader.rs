//! Holds a program's tables and layout against spirv-reflect's reading of its lowered modules.

use std::collections::BTreeMap;

use rspirv::binary::Assemble;
use rspirv::spirv::{Decoration, StorageClass};
use spirv_reflect::ShaderModule;
use spirv_reflect::types::{ReflectBlockVariable, ReflectDecorationFlags, ReflectDescriptorType as Kind};
use verglas_translator::reflect::{Placement, Storage};
use verglas_translator::{DescriptorKind, Executable, Lowered, Program};

/// Names as GL lists them, with where each lies.
type Placements = BTreeMap<String, Placement>;

pub fn compare(executable: &Executable, lowered: &Lowered) {
    let (program, layout) = (&executable.parts()[0].program, executable.layout());
    for (stage, words) in &lowered.modules {
        let module = ShaderModule::load_u32_data(&in_older_terms(words)).unwrap();
        let pushed = module.enumerate_push_constant_blocks(None).unwrap();
        assert_eq!(
            pushed.len(),
            layout.push_constants.iter().filter(|block| block.stages.contains(*stage)).count()
        );
        pushed.iter().for_each(|block| compare_default_block(program, block));

        let bindings = module.enumerate_descriptor_bindings(None).unwrap();
        assert_eq!(
            bindings.len(),
            layout.descriptors.iter().filter(|found| found.stages.contains(*stage)).count()
        );
        for binding in bindings {
            let descriptor = layout.descriptors[binding.binding as usize];
            assert_eq!((binding.set, binding.count), (0, descriptor.count), "{}", binding.name);
            let tables = &program.tables;
            match (descriptor.kind, binding.descriptor_type) {
                (DescriptorKind::DefaultBlock, Kind::UniformBuffer) => {
                    compare_default_block(program, &binding.block)
                }
                (DescriptorKind::UniformBlock, Kind::UniformBuffer) => {
                    let members = tables.uniform_blocks[descriptor.first as usize].members.iter();
                    let listed = members.map(|&index| &tables.uniforms[index as usize]).map(|uniform| {
                        let Storage::Block { placement, .. } = uniform.storage else { panic!("{uniform:?}") };
                        (member_of_block(&uniform.name), visible(placement))
                    });
                    assert_eq!(listed.collect::<Placements>(), flatten(&binding.block));
                }
                (DescriptorKind::StorageBlock, Kind::StorageBuffer) => {
                    let read = flatten(&binding.block);
                    for &index in &tables.storage_blocks[descriptor.first as usize].members {
                        let variable = &tables.buffer_variables[index as usize];
                        assert_eq!(
                            Some(&visible(variable.placement)),
                            read.get(&member_of_block(&variable.name)),
                            "{variable:?}"
                        );
                    }
                }
                (DescriptorKind::Sampler, Kind::CombinedImageSampler) => {}
                other => panic!("{other:?}"),
            }
        }
    }
}

/// The crate's copy of spirv-reflect predates SPIR-V 1.4, whose entry points list every variable,
/// and the `StorageBuffer` class. Offsets, strides and bindings are left as they are.
fn in_older_terms(words: &[u32]) -> Vec<u32> {
    let mut module = rspirv::dr::load_words(words).unwrap();
    module.entry_points[0].operands.truncate(3);
    let mut buffers = Vec::new();
    for global in &mut module.types_global_values {
        if global.operands.first() == Some(&StorageClass::StorageBuffer.into()) {
            global.operands[0] = StorageClass::Uniform.into();
            buffers.extend(global.operands.get(1).cloned());
        }
    }
    for annotation in &mut module.annotations {
        if buffers.contains(&annotation.operands[0]) && annotation.operands[1] == Decoration::Block.into() {
            annotation.operands[1] = Decoration::BufferBlock.into();
        }
    }
    module.assemble()
}

/// spirv-reflect does not see the matrix stride of an array of matrices. The array stride follows
/// from it, and `ci/shaders/compare-tables` compares it with Mesa's.
fn visible(placement: Placement) -> Placement {
    Placement {
        matrix_stride: if placement.array_stride == 0 { placement.matrix_stride } else { 0 },
        ..placement
    }
}

/// The generated blocks have instance names, so GL puts the block's name before their members'.
fn member_of_block(name: &str) -> String {
    name.split_once('.').unwrap().1.to_owned()
}

fn compare_default_block(program: &Program, block: &ReflectBlockVariable) {
    let listed = program.tables.uniforms.iter().filter_map(|uniform| match uniform.storage {
        Storage::Default(placement) => Some((uniform.name.clone(), visible(placement))),
        _ => None,
    });
    assert_eq!(listed.collect::<Placements>(), flatten(block));
}

fn flatten(block: &ReflectBlockVariable) -> Placements {
    let mut placements = Placements::new();
    for member in &block.members {
        add(member, member.name.clone(), member.offset, &member.array.dims, &mut placements);
    }
    placements
}

/// spirv-reflect gives one stride for an array of arrays: the innermost.
fn add(
    variable: &ReflectBlockVariable,
    name: String,
    offset: u32,
    dimensions: &[u32],
    into: &mut Placements,
) {
    let is_struct = !variable.members.is_empty();
    match dimensions {
        [] if is_struct => variable.members.iter().for_each(|member| {
            add(member, format!("{name}.{}", member.name), offset + member.offset, &member.array.dims, into);
        }),
        [length, inner @ ..] if is_struct || !inner.is_empty() => {
            let stride = variable.array.stride * inner.iter().product::<u32>();
            (0..*length).for_each(|index| {
                add(variable, format!("{name}[{index}]"), offset + index * stride, inner, into)
            });
        }
        _ => {
            let is_matrix = variable.numeric.matrix.column_count > 0;
            let placement = Placement {
                offset,
                array_stride: variable.array.stride,
                matrix_stride: variable.numeric.matrix.stride,
                row_major: is_matrix && variable.decoration_flags.contains(ReflectDecorationFlags::ROW_MAJOR),
            };
            into.insert(if dimensions.is_empty() { name } else { format!("{name}[0]") }, placement);
        }
    }
}
