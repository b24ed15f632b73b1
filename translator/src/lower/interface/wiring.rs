//! Matching one stage's outputs with the next stage's inputs, and giving out locations.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use verglas_reflect::ir::Id;
use verglas_reflect::ir::spirv::BuiltIn;
use verglas_reflect::{Declaration, Flags, Scalar, Stage};

use super::wire::{Captured, Place, Wire};
use super::{Leaf, is_varying, output_name};
use crate::fixed::Probe;
use crate::link::LinkedStage;
use crate::{Log, Target, Variant, VariantFlags};

const INTERPOLATION: Flags =
    Flags::FLAT.union(Flags::NO_PERSPECTIVE).union(Flags::CENTROID).union(Flags::SAMPLE);

/// An output leaf on its way to the next stage or to a feedback buffer.
#[derive(Debug)]
pub struct Channel<'a> {
    pub output: Leaf<'a>,
    pub wires: SmallVec<[Wire; 1]>,
    /// How its wires are interpolated, and whether they are per patch.
    flags: Flags,
    captured: Option<Captured>,
}

/// Where an input leaf's value comes from.
#[derive(Clone, Copy, Debug)]
pub enum Feed {
    Channel(usize),
    /// A colour that depends on the face. A missing front is read as the default.
    TwoSided {
        front: Option<usize>,
        back: usize,
    },
    /// A texture coordinate that point sprites replace.
    PointCoord,
}

/// A variable, and a leaf's path within it.
type Key = (Id, Vec<u32>);

/// Everything that passes from one stage to the next.
#[derive(Debug, Default)]
pub struct Wiring<'a> {
    pub channels: Vec<Channel<'a>>,
    feeds: FxHashMap<Key, Feed>,
    by_output: FxHashMap<Key, usize>,
}

/// The leaves that a stage writes, to be found by name or by location.
#[derive(Default)]
pub struct Outputs<'a> {
    by_name: FxHashMap<(&'a str, Vec<u32>), Leaf<'a>>,
    by_location: FxHashMap<(bool, u32, u32), Leaf<'a>>,
}

impl<'a> Outputs<'a> {
    pub fn of(variables: impl Iterator<Item = &'a Declaration>) -> Self {
        let mut outputs = Self::default();
        for leaf in variables.filter(|output| is_varying(output)).flat_map(Leaf::used) {
            if let Some(location) = leaf.location {
                outputs
                    .by_location
                    .insert((leaf.flags.contains(Flags::PATCH), location, leaf.component), leaf.clone());
            }
            outputs.by_name.insert((leaf.variable.interface_name(), leaf.path.clone()), leaf);
        }
        outputs
    }

    /// The leaf that `input` reads, on one face of a polygon.
    pub fn feeding(&self, input: &Leaf<'a>, back_face: bool) -> Option<&Leaf<'a>> {
        let is_patch = input.flags.contains(Flags::PATCH);
        let located =
            input.location.and_then(|location| self.by_location.get(&(is_patch, location, input.component)));
        located.or_else(|| {
            let named = self.by_name.get(&(output_name(input.variable, back_face), input.path.clone()))?;
            let both_located = named.location.is_some() && input.location.is_some();
            (!both_located && named.flags.contains(Flags::PATCH) == is_patch).then_some(named)
        })
    }
}

impl<'a> Wiring<'a> {
    /// Wires `producer` to `consumer`. With no consumer, only transform feedback takes its outputs.
    pub fn new(
        producer: &'a LinkedStage,
        consumer: Option<&'a LinkedStage>,
        variant: &Variant,
        target: &Target,
    ) -> Result<Self, Log> {
        let mut wiring = Self::default();
        let outputs = Outputs::of(producer.outputs.iter());
        if let Some(consumer) = consumer {
            for input in consumer.inputs.iter().filter(|input| is_varying(input)).flat_map(Leaf::used) {
                if let Some(feed) = wiring.connect(&input, &outputs, consumer, variant) {
                    wiring.feeds.insert((input.variable.id, input.path), feed);
                }
            }
        }
        if producer.stage() == Stage::TessControl {
            // Its invocations read each other's outputs, whether or not the next stage does.
            for output in producer.outputs.iter().filter(|output| is_varying(output)).flat_map(Leaf::used) {
                if output.is_read() {
                    wiring.channel(&output);
                }
            }
        }
        let is_last = consumer.is_none_or(|consumer| consumer.stage() == Stage::Fragment);
        if is_last && variant.flags.contains(VariantFlags::FEEDBACK) {
            wiring.capture(producer);
        }
        if is_last && variant.flags.contains(VariantFlags::PROBE) {
            wiring.probe(producer);
        }
        let limit = match consumer.map(LinkedStage::stage) {
            Some(Stage::Geometry) => target.varying_locations.min(target.geometry_input_locations),
            _ => target.varying_locations,
        };
        // Built-in outputs count against the device's limit too, so loose packing stays well below it.
        let attempts =
            [(Packing::Loose, limit / 2), (Packing::Tight, limit), (Packing::TightWithPatchesApart, limit)];
        let fits = attempts.into_iter().any(|(packing, limit)| wiring.allocate(packing, is_last) <= limit);
        if !fits {
            let stage = producer.stage();
            return Err(Log::error(format!("the {stage} shader's outputs need more than {limit} locations")));
        }
        Ok(wiring)
    }

    pub fn feed(&self, variable: Id, path: &[u32]) -> Option<Feed> {
        self.feeds.get(&(variable, path.to_vec())).copied()
    }

    /// The channel that an output leaf goes into.
    pub fn channel_of(&self, variable: Id, path: &[u32]) -> Option<usize> {
        self.by_output.get(&(variable, path.to_vec())).copied()
    }

    fn channel(&mut self, output: &Leaf<'a>) -> usize {
        *self.by_output.entry((output.variable.id, output.path.clone())).or_insert_with(|| {
            let flags = output.flags & Flags::PATCH;
            self.channels.push(Channel {
                output: output.clone(),
                wires: SmallVec::new(),
                flags,
                captured: None,
            });
            self.channels.len() - 1
        })
    }

    fn connect(
        &mut self,
        input: &Leaf<'a>,
        outputs: &Outputs<'a>,
        consumer: &LinkedStage,
        variant: &Variant,
    ) -> Option<Feed> {
        if consumer.stage() != Stage::Fragment {
            return Some(Feed::Channel(self.channel(outputs.feeding(input, false)?)));
        }
        if input.variable.name == "gl_TexCoord"
            && input.path.first().is_some_and(|&unit| has_bit(variant.coord_replace, unit))
        {
            return Some(Feed::PointCoord);
        }
        let follows_shade_model = input.is_color() && !consumer.smooth_colors.contains(&input.variable.id);
        let mut connect = |back_face| {
            let output = outputs.feeding(input, back_face)?;
            let mut flags = input.flags & INTERPOLATION;
            if follows_shade_model && !flags.intersects(Flags::FLAT | Flags::NO_PERSPECTIVE) {
                flags |= output.flags & INTERPOLATION;
                if variant.flags.contains(VariantFlags::FLAT_SHADE) && !flags.contains(Flags::NO_PERSPECTIVE)
                {
                    flags |= Flags::FLAT;
                }
            }
            let channel = self.channel(output);
            self.channels[channel].flags = flags;
            Some(channel)
        };
        let front = connect(false);
        let is_two_sided = input.is_color() && variant.flags.contains(VariantFlags::TWO_SIDED_COLOR);
        match is_two_sided.then(|| connect(true)).flatten() {
            Some(back) => Some(Feed::TwoSided { front, back }),
            None => front.map(Feed::Channel),
        }
    }

    fn capture(&mut self, producer: &'a LinkedStage) {
        for output in &producer.outputs {
            let captures: Vec<_> =
                producer.captures.iter().filter(|capture| capture.variable == output.id).collect();
            let leaves = if captures.is_empty() { Vec::new() } else { Leaf::all(output) };
            for leaf in leaves {
                if let Some(capture) = captures.iter().find(|capture| capture.path == leaf.path) {
                    let channel = self.channel(&leaf);
                    let (buffer, offset, stride) = (capture.buffer, capture.offset, capture.stride);
                    self.channels[channel].captured = Some(Captured { buffer, offset, stride });
                }
            }
        }
    }

    fn probe(&mut self, producer: &'a LinkedStage) {
        for leaf in producer.outputs.iter().flat_map(Leaf::used) {
            if let Some(offset) = Probe::offset(&leaf.variable.name, &leaf.path) {
                let (channel, stride) = (self.channel(&leaf), size_of::<Probe>() as u32);
                self.channels[channel].captured = Some(Captured { buffer: 0, offset, stride });
            }
        }
    }

    /// Gives every channel its wires, and returns how many locations that takes.
    fn allocate(&mut self, packing: Packing, is_last: bool) -> u32 {
        let mut order: Vec<&mut Channel<'_>> = self.channels.iter_mut().collect();
        // Whole vectors come first, then pairs, so that only three-component ones straddle locations.
        order.sort_by_key(|channel| (channel.class(), [0, 3, 1, 2][channel.output.words() as usize % 4]));
        let (mut word, mut end, mut previous) = (0u32, 0, None);
        for channel in order {
            let class = channel.class();
            let Class { is_per_vertex, is_bits, flags, stream } = class;
            let scalar = if is_bits { Scalar::Uint } else { Scalar::Float };
            let flags = flags | (channel.output.flags & Flags::INVARIANT);
            let mut wire = Wire { place: Place::Position, scalar, words: 4, flags, stream, captured: None };
            channel.wires.clear();
            // The last stage's position is changed on its way out, so a captured one needs its own wire.
            if !is_last && channel.output.variable.qualifiers.built_in == Some(BuiltIn::Position) {
                channel.wires.push(wire);
                continue;
            }
            let starts_vertices =
                is_per_vertex && previous.is_some_and(|previous: Class| !previous.is_per_vertex);
            if packing == Packing::TightWithPatchesApart && starts_vertices {
                word = 0;
            } else if packing == Packing::Loose || previous != Some(class) {
                word = word.next_multiple_of(4);
            }
            previous = Some(class);
            let mut done = 0;
            while done < channel.output.words() {
                wire.place = Place::Location { location: word / 4, component: word % 4 };
                wire.words = (channel.output.words() - done).min(4 - word % 4);
                wire.captured = channel.captured.map(|at| Captured { offset: at.offset + done * 4, ..at });
                channel.wires.push(wire);
                (word, done) = (word + wire.words, done + wire.words);
            }
            end = end.max(word);
        }
        end.div_ceil(4)
    }
}

/// Ways to give out locations, from the one that drivers see most to the one that holds most.
#[derive(Clone, Copy, PartialEq)]
enum Packing {
    /// A location for each vector.
    Loose,
    /// No gaps within a class.
    Tight,
    /// Per-patch and per-vertex locations both count from zero, which older validators refuse.
    TightWithPatchesApart,
}

/// Vulkan lets only wires of one class share a location.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Class {
    is_per_vertex: bool,
    /// Everything but interpolated floats travels as `uint`.
    is_bits: bool,
    flags: Flags,
    stream: u32,
}

impl Channel<'_> {
    fn class(&self) -> Class {
        let is_bits = self.output.ty.scalar != Scalar::Float || self.flags.contains(Flags::FLAT);
        let flags = if is_bits { (self.flags - INTERPOLATION) | Flags::FLAT } else { self.flags };
        Class { is_per_vertex: !flags.contains(Flags::PATCH), is_bits, flags, stream: self.output.stream }
    }
}

fn has_bit(mask: u8, bit: u32) -> bool {
    mask.checked_shr(bit).is_some_and(|shifted| shifted & 1 != 0)
}
