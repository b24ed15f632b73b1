//! What transform feedback captures: the varyings that the application names, or else those that the
//! shader gives an `xfb_offset`.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use verglas_reflect::ir::Id;
use verglas_reflect::ir::spirv::ExecutionMode;
use verglas_reflect::{
    Declaration, Entry, FeedbackBuffer, FeedbackVarying, Numeric, Placement, Qualifiers, Scalar, Tables,
    Type, element_name, member_name, split_subscript,
};

use super::{FeedbackMode, LinkOptions, Unit, require};
use crate::Log;
use crate::lower::interface::Leaf;

/// Where one leaf of an output goes.
#[derive(Clone, Debug)]
pub struct Capture {
    pub variable: Id,
    pub path: Vec<u32>,
    pub components: u32,
    pub buffer: u32,
    pub offset: u32,
    pub stride: u32,
}

/// Something that can be captured: a value of basic type, or an array of them.
#[derive(Clone)]
struct Candidate<'a> {
    variable: &'a Declaration,
    entry: Entry,
}

#[derive(Default)]
struct Buffer {
    end: u32,
    /// Whether it holds 64-bit values, which lie at multiples of eight.
    is_wide: bool,
    declared_stride: Option<u32>,
    stream: Option<u32>,
    varyings: Vec<u32>,
}

#[derive(Default)]
struct Plan {
    buffers: BTreeMap<u32, Buffer>,
    varyings: Vec<FeedbackVarying>,
    captures: Vec<Capture>,
    captured: FxHashSet<(Id, Vec<u32>)>,
}

/// Fills in the feedback tables. `unit` is the last stage before the rasterizer.
pub(super) fn plan(
    unit: Option<&Unit>,
    options: &LinkOptions,
    tables: &mut Tables,
) -> Result<Vec<Capture>, Log> {
    let mut plan = Plan::default();
    match unit {
        Some(unit) if unit.module.mode(ExecutionMode::Xfb).is_some() => plan.add_declared(unit)?,
        Some(unit) if unit.declared.is_some() => plan.add_named(unit, options)?,
        Some(_) => {}
        None => {
            require!(
                options.bindings.feedback_varyings.is_empty(),
                "transform feedback needs a stage that makes vertices"
            );
        }
    }
    plan.finish(options, tables)
}

/// The parts of an output that can carry an offset of their own: a block's members, or the whole.
struct Part<'a> {
    name: String,
    path: Vec<u32>,
    ty: &'a Type,
    qualifiers: Qualifiers,
    /// Which element of an array of blocks it is in.
    element: u32,
}

fn parts(variable: &Declaration) -> Vec<Part<'_>> {
    let Some(block) = variable.ty.block() else {
        let (name, qualifiers) = (variable.name.clone(), variable.qualifiers);
        return vec![Part { name, path: Vec::new(), ty: &variable.ty, qualifiers, element: 0 }];
    };
    let mut parts = Vec::new();
    for (element, outer) in (0..).zip(variable.ty.element_paths()) {
        let instance = outer.iter().fold(block.name.clone(), |name, &index| element_name(&name, index));
        for (index, member) in (0..).zip(&block.members) {
            let name = if variable.name.is_empty() {
                member.name.clone()
            } else {
                member_name(&instance, &member.name)
            };
            let path = [&outer[..], &[index]].concat();
            parts.push(Part { name, path, ty: &member.ty, qualifiers: member.qualifiers, element });
        }
    }
    parts
}

fn candidates<'a>(variable: &'a Declaration, part: &Part<'_>) -> impl Iterator<Item = Candidate<'a>> {
    part.ty.entries(&part.name, Placement::default()).into_iter().map(move |mut entry| {
        entry.path.splice(0..0, part.path.iter().copied());
        if entry.array_size.is_some() {
            entry.name.truncate(entry.name.len().saturating_sub("[0]".len()));
        }
        Candidate { variable, entry }
    })
}

impl Plan {
    fn add_declared(&mut self, unit: &Unit) -> Result<(), Log> {
        let mut placed = Vec::new();
        for variable in unit.outputs() {
            for part in parts(variable) {
                let first_buffer = part.qualifiers.feedback_buffer.or(variable.qualifiers.feedback_buffer);
                let buffer = first_buffer.unwrap_or(0).saturating_add(part.element);
                if let Some(stride) = part.qualifiers.feedback_stride.or(variable.qualifiers.feedback_stride)
                {
                    self.buffers.entry(buffer).or_default().declared_stride = Some(stride);
                }
                let Some(mut offset) = part.qualifiers.offset else { continue };
                for candidate in candidates(variable, &part) {
                    let ty = candidate.ty();
                    offset = offset.next_multiple_of(ty.scalar.bytes());
                    let size = ty.bytes() * candidate.entry.count();
                    placed.push((buffer, offset, candidate));
                    offset = offset.saturating_add(size);
                }
            }
        }
        placed.sort_by_key(|&(buffer, offset, _)| (buffer, offset));
        for (buffer, offset, candidate) in placed {
            let end = &mut self.buffers.entry(buffer).or_default().end;
            require!(
                offset >= *end,
                "`{}` overlaps another varying in feedback buffer {buffer}",
                candidate.entry.name
            );
            *end = offset;
            self.add(&candidate, buffer)?;
        }
        Ok(())
    }

    fn add_named(&mut self, unit: &Unit, options: &LinkOptions) -> Result<(), Log> {
        let names = &options.bindings.feedback_varyings;
        let is_separate = options.bindings.feedback_mode == FeedbackMode::Separate;
        let of_output =
            |variable| parts(variable).iter().flat_map(|part| candidates(variable, part)).collect::<Vec<_>>();
        let all: Vec<_> = unit.outputs().filter(|_| !names.is_empty()).flat_map(of_output).collect();
        let mut buffer = 0;
        for name in names {
            let skipped = name.strip_prefix("gl_SkipComponents").and_then(|count| count.parse().ok());
            let skipped = skipped.filter(|count| (1..=4).contains(count));
            if name == "gl_NextBuffer" || skipped.is_some() {
                require!(!is_separate, "`{name}` needs interleaved transform feedback");
                let size = skipped.unwrap_or(0);
                self.varyings.push(FeedbackVarying {
                    name: name.clone(),
                    data_type: None,
                    size,
                    buffer: None,
                    offset: None,
                });
                self.buffers.entry(buffer).or_default().end += size * 4;
                buffer += u32::from(skipped.is_none());
                continue;
            }
            let missing = || {
                Log::error(format!(
                    "`{name}` cannot be captured: the {} shader has no such output",
                    unit.stage()
                ))
            };
            let candidate = find(&all, name).ok_or_else(missing)?;
            let (words, limit) = (
                candidate.ty().bytes() / 4 * candidate.entry.count(),
                options.limits.feedback_separate_components,
            );
            require!(
                !is_separate || words <= limit,
                "`{name}` has more than the {limit} components that one buffer takes"
            );
            self.add(&candidate, buffer)?;
            buffer += u32::from(is_separate);
        }
        Ok(())
    }

    /// Appends a varying to a buffer.
    fn add(&mut self, candidate: &Candidate<'_>, binding: u32) -> Result<(), Log> {
        let Candidate { variable, entry } = candidate;
        let (name, ty) = (&entry.name, candidate.ty());
        let buffer = self.buffers.entry(binding).or_default();
        require!(
            buffer.end.is_multiple_of(ty.scalar.bytes()),
            "`{name}` would be captured at an offset that is not a multiple of 8"
        );
        buffer.is_wide |= ty.scalar.is_wide();
        buffer.varyings.push(self.varyings.len() as u32);
        let (size, offset) = (entry.count(), Some(buffer.end));
        self.varyings.push(FeedbackVarying {
            name: name.clone(),
            data_type: Some(ty),
            size,
            buffer: Some(binding),
            offset,
        });
        for leaf in Leaf::all(variable).into_iter().filter(|leaf| leaf.path.starts_with(&entry.path)) {
            require!(self.captured.insert((variable.id, leaf.path.clone())), "`{name}` is captured twice");
            require!(
                *buffer.stream.get_or_insert(leaf.stream) == leaf.stream,
                "feedback buffer {binding} would capture two vertex streams"
            );
            let offset = buffer.end;
            buffer.end = offset.saturating_add(leaf.ty.bytes());
            self.captures.push(Capture {
                variable: variable.id,
                path: leaf.path,
                components: leaf.ty.rows.into(),
                buffer: binding,
                offset,
                stride: 0,
            });
        }
        Ok(())
    }

    fn finish(mut self, options: &LinkOptions, tables: &mut Tables) -> Result<Vec<Capture>, Log> {
        let limits = &options.limits;
        for (binding, buffer) in self.buffers.into_iter().filter(|(_, buffer)| buffer.end > 0) {
            let stride = buffer.declared_stride.unwrap_or(buffer.end.next_multiple_of(if buffer.is_wide {
                8
            } else {
                4
            }));
            require!(
                binding < limits.feedback_buffers,
                "transform feedback has only {} buffers",
                limits.feedback_buffers
            );
            require!(buffer.end <= stride, "the varyings of feedback buffer {binding} overflow its stride");
            require!(
                stride / 4 <= limits.feedback_interleaved_components,
                "feedback buffer {binding} takes more than {} components",
                limits.feedback_interleaved_components
            );
            self.captures
                .iter_mut()
                .filter(|capture| capture.buffer == binding)
                .for_each(|capture| capture.stride = stride);
            for &varying in &buffer.varyings {
                self.varyings[varying as usize].buffer = Some(tables.feedback_buffers.len() as u32);
            }
            let stream = buffer.stream.unwrap_or(0);
            tables.feedback_buffers.push(FeedbackBuffer {
                binding,
                stride,
                stream,
                varyings: buffer.varyings,
            });
        }
        tables.feedback_varyings = self.varyings.into_iter().collect();
        Ok(self.captures)
    }
}

impl Candidate<'_> {
    fn ty(&self) -> Numeric {
        self.entry.data_type.numeric().unwrap_or(Numeric::vector(Scalar::Float, 1))
    }
}

/// What `name` means: a whole candidate, or one element of one.
fn find<'a>(candidates: &[Candidate<'a>], name: &str) -> Option<Candidate<'a>> {
    let named = |name: &str| candidates.iter().find(|candidate| candidate.entry.name == name).cloned();
    named(name).or_else(|| {
        let (array, element) = split_subscript(name)?;
        let mut candidate = named(array)?;
        (element < candidate.entry.array_size.take()?).then(|| {
            candidate.entry.path.push(element);
            candidate.entry.name = name.to_owned();
            candidate
        })
    })
}
