//! What is active: each stage is pruned for what the next one still reads, from the last stage to the first.

use verglas_reflect::ir::spirv::BuiltIn;
use verglas_reflect::{Declaration, Stage};

use super::feedback::Capture;
use super::{LinkOptions, Unit};
use crate::lower::interface::{Leaf, Outputs, is_varying};
use crate::prune::{Component, Trace};

/// A stage that has been pruned, with its trace if it was small enough to have one.
#[derive(Clone, Copy)]
struct Consumer<'a> {
    unit: &'a Unit,
    trace: Option<&'a Trace>,
}

/// `captures` are those of the last stage before the rasterizer.
pub(super) fn prune(mut units: &mut [Unit], captures: &[Capture], options: &LinkOptions) {
    let (mut next, mut next_trace): (Option<&Unit>, _) = (None, None);
    while let Some((unit, earlier)) = units.split_last_mut() {
        unit.note_mentions();
        let mut trace = Trace::of(&unit.module);
        if let Some(trace) = &mut trace {
            let consumer = next.map(|unit| Consumer { unit, trace: next_trace.as_ref() });
            need_outputs(trace, unit, consumer, captures, options);
            trace.prune(&mut unit.module);
            Declaration::find_accesses(&mut unit.declarations, &unit.module);
        }
        (next, next_trace, units) = (Some(&*unit), trace, earlier);
    }
}

fn need_outputs(
    trace: &mut Trace,
    unit: &Unit,
    consumer: Option<Consumer<'_>>,
    captures: &[Capture],
    options: &LinkOptions,
) {
    let is_last = consumer.is_none_or(|consumer| consumer.unit.stage() == Stage::Fragment);
    for output in unit.outputs() {
        let is_needed = match consumer {
            _ if unit.stage() == Stage::Fragment || !is_varying(output) => true,
            // Another program, or fixed function, follows (GL 4.6, section 7.4.1).
            None => options.bindings.separable || output.is_built_in(),
            // As in Mesa, even if the rasterizer is not next.
            Some(_) => feeds_rasterizer(output),
        };
        if is_needed {
            trace.need_variable(output.id);
        }
    }
    for capture in captures.iter().filter(|_| is_last && unit.stage() < Stage::Fragment) {
        for index in 0..capture.components {
            trace.need(&unit.module, Component { variable: capture.variable, path: &capture.path, index });
        }
    }
    let Some(consumer) = consumer else { return };
    let outputs = Outputs::of(unit.outputs());
    for input in consumer.unit.inputs().filter(|input| is_varying(input)).flat_map(Leaf::used) {
        for output in [false, true].into_iter().filter_map(|back_face| outputs.feeding(&input, back_face)) {
            for index in 0..output.ty.rows.into() {
                if output.ty != input.ty || consumer.reads(&input, index) {
                    trace.need(&unit.module, component(output, index));
                }
            }
        }
    }
    // Feedback mode and the raster position take the colours and coordinates that the fragment shader ignores.
    // Mesa lists the attributes that feed those, and not the uniforms.
    for output in unit.outputs().filter(|output| is_last && is_legacy(output) && output.is_written()) {
        trace.spare_variable(output.id);
    }
}

fn is_legacy(output: &Declaration) -> bool {
    output.is_built_in() && output.qualifiers.built_in.is_none()
}

fn feeds_rasterizer(output: &Declaration) -> bool {
    use BuiltIn::{ClipDistance, CullDistance, PointSize, Position};
    matches!(output.qualifiers.built_in, Some(Position | PointSize | ClipDistance | CullDistance))
        || output.name == "gl_ClipVertex"
}

fn component<'a>(leaf: &'a Leaf<'_>, index: u32) -> Component<'a> {
    Component { variable: leaf.variable.id, path: &leaf.path, index }
}

impl Consumer<'_> {
    /// Whether a component of an input that the stage loads may matter.
    fn reads(self, input: &Leaf<'_>, index: u32) -> bool {
        // Mesa does not take built-in varyings apart.
        let trace =
            self.trace.filter(|_| input.variable.vertices().is_none() && !input.variable.is_built_in());
        trace.is_none_or(|trace| trace.reads(&self.unit.module, component(input, index)))
    }
}
