//! The rules on the variables that pass between two stages.

use rustc_hash::FxHashMap;
use verglas_reflect::ir::spirv::{BuiltIn, StorageClass};
use verglas_reflect::{Declaration, Flags, Numeric, Scalar, Stage, Type};

use super::{LinkOptions, LinkedStage, Unit, require};
use crate::Log;
use crate::declared::{Global, Interpolation, Storage, Version};
use crate::lower::interface::{Leaf, is_varying, output_name};

/// The qualifiers that say how a value is interpolated, as against where.
const METHOD: Flags = Flags::FLAT.union(Flags::NO_PERSPECTIVE);

/// The rules that hold whatever pruning leaves.
pub(super) fn check_declared(units: &[Unit], options: &LinkOptions) -> Result<(), Log> {
    for unit in units {
        if !matches!(unit.stage(), Stage::Vertex | Stage::Compute) {
            check_locations(unit, unit.inputs(), options.limits.stage(unit.stage()).input_components)?;
        }
        if unit.stage() < Stage::Fragment {
            check_locations(unit, unit.outputs(), options.limits.stage(unit.stage()).output_components)?;
        }
    }
    for interface in interfaces(units, options) {
        interface.consumer.inputs().try_for_each(|input| interface.check_input(input))?;
        interface.check_built_in_invariance()?;
        interface.check_per_vertex()?;
    }
    Ok(())
}

/// The rules on the inputs that are active.
pub(super) fn check_active(units: &[Unit], options: &LinkOptions) -> Result<(), Log> {
    for interface in interfaces(units, options) {
        let inputs = interface.consumer.inputs();
        inputs
            .filter(|input| input.is_active() && !input.is_built_in())
            .try_for_each(|input| interface.check_fed(input))?;
        interface.check_size()?;
    }
    Ok(())
}

/// Those between GLSL stages. SPIR-V stages have no such rules.
fn interfaces<'a>(units: &'a [Unit], options: &'a LinkOptions) -> impl Iterator<Item = Interface<'a>> {
    let version = units.iter().filter_map(Unit::version).max_by_key(|version| version.number);
    units.windows(2).filter_map(move |pair| {
        Some(Interface { producer: &pair[0], consumer: &pair[1], version: version?, options })
    })
}

/// Explicit locations must be in range. Variables may share one only in different components, and
/// only if they are alike.
fn check_locations<'a>(
    unit: &Unit,
    variables: impl Iterator<Item = &'a Declaration>,
    components: u32,
) -> Result<(), Log> {
    let mut users: FxHashMap<(bool, u32), (u8, Scalar, Flags)> = FxHashMap::default();
    for leaf in variables.filter(|variable| has_location(variable)).flat_map(Leaf::all) {
        let (variable, name) = (leaf.variable, leaf.variable.interface_name());
        let Some(first) = leaf.location else { continue };
        let scalar = match leaf.ty.scalar {
            Scalar::Uint => Scalar::Int,
            Scalar::Uint64 => Scalar::Int64,
            other => other,
        };
        let flags = leaf.flags & (METHOD | Flags::CENTROID | Flags::SAMPLE);
        for word in leaf.component..leaf.component.saturating_add(leaf.words()) {
            let location = first.saturating_add(word / 4);
            require!(at unit, variable; location < components / 4,
                "`{name}` does not fit in the {} locations", components / 4);
            // Some compilers give SPIR-V outputs that only transform feedback reads the same location.
            if unit.declared.is_none() && variable.class == StorageClass::Output {
                continue;
            }
            let user =
                users.entry((leaf.flags.contains(Flags::PATCH), location)).or_insert((0, scalar, flags));
            require!(at unit, variable; user.0 >> (word % 4) & 1 == 0,
                "`{name}` overlaps another variable at location {location}");
            require!(at unit, variable; (user.1, user.2) == (scalar, flags),
                "`{name}` shares location {location} with a variable of another type or interpolation");
            user.0 |= 1 << (word % 4);
        }
    }
    Ok(())
}

fn has_location(variable: &Declaration) -> bool {
    first_location(variable).is_some()
}

/// The location and component that a variable, or its first member, declares.
fn first_location(variable: &Declaration) -> Option<(u32, u32)> {
    let member = variable.ty.block().and_then(|block| block.members.first()).map(|member| member.qualifiers);
    let qualifiers = member.filter(|member| member.location.is_some()).unwrap_or(variable.qualifiers);
    Some((qualifiers.location?, qualifiers.component.unwrap_or(0)))
}

/// The output that `input` is meant to read.
fn matching_output<'a>(
    mut outputs: impl Iterator<Item = &'a Declaration> + Clone,
    input: &Declaration,
) -> Option<&'a Declaration> {
    let is_block = input.ty.block().is_some();
    let place = |variable: &Declaration| {
        (first_location(variable), variable.is_per_patch(), variable.ty.block().is_some())
    };
    let located = outputs.clone().find(|output| has_location(input) && place(output) == place(input));
    located.or_else(|| {
        outputs.find(|output| {
            let both_located = has_location(input) && has_location(output);
            output.interface_name() == input.interface_name()
                && output.ty.block().is_some() == is_block
                && !both_located
        })
    })
}

struct Interface<'a> {
    producer: &'a Unit,
    consumer: &'a Unit,
    /// The program's highest version.
    version: Version,
    options: &'a LinkOptions,
}

impl Interface<'_> {
    fn check_input(&self, input: &Declaration) -> Result<(), Log> {
        if input.is_built_in() {
            return self.check_color(input);
        }
        let (unit, name) = (self.consumer, input.interface_name());
        let (before, stage) = (self.producer.stage(), self.consumer.stage());
        let Some(output) = matching_output(self.producer.outputs(), input) else {
            // From GLSL 4.20 on, and in GLSL ES, static use counts (section 4.3.4). Before, only a read does.
            let must_match = self.version.at_least(420, 0) && unit.is_used(input);
            return if must_match { self.check_unmatched(input) } else { Ok(()) };
        };
        let (given, wanted) = (output.vertex_type(), input.vertex_type());
        require!(at unit, input; given.to_string() != wanted.to_string() || given.same_as(wanted),
            "`{name}` has different members in the {before} and {stage} shaders");
        require!(at unit, input; given.same_as(wanted),
            "`{name}` is {given} in the {before} shader and {wanted} in the {stage} shader");
        let differs = |what| {
            unit.error_at(
                input,
                format!("`{name}` differs in {what} between the {before} and {stage} shaders"),
            )
        };
        self.difference(output, input).map_or(Ok(()), |what| Err(differs(what)))
    }

    fn check_unmatched(&self, input: &Declaration) -> Result<(), Log> {
        let (before, stage) = (self.producer.stage(), self.consumer.stage());
        require!(at self.consumer, input; has_location(input) && self.options.bindings.separable,
            "the {stage} shader reads `{}`, which is no output of the {before} shader", input.interface_name());
        Ok(())
    }

    fn check_fed(&self, input: &Declaration) -> Result<(), Log> {
        let (unit, name) = (self.consumer, input.interface_name());
        let (before, stage) = (self.producer.stage(), self.consumer.stage());
        let Some(output) = matching_output(self.producer.outputs(), input) else {
            return self.check_unmatched(input);
        };
        require!(at unit, input; Leaf::all(output).iter().all(|leaf| leaf.stream == 0),
            "the {stage} shader reads `{name}`, which goes to a vertex stream that is not rasterized");
        let must_be_written = !self.version.at_least(130, 0) && !self.options.lenient_varyings;
        require!(at unit, input; !must_be_written || self.producer.writes(&output.name),
            "the {stage} shader reads `{name}`, which the {before} shader does not write");
        Ok(())
    }

    /// The first qualifier that must match and does not.
    fn difference(&self, output: &Declaration, input: &Declaration) -> Option<&'static str> {
        let members = |variable: &Declaration| {
            let members = variable.ty.block().into_iter().flat_map(|block| &block.members);
            [variable.qualifiers]
                .into_iter()
                .chain(members.map(|member| member.qualifiers))
                .collect::<Vec<_>>()
        };
        let is_block = input.ty.block().is_some();
        let strict_interpolation = !self.options.lenient_varyings
            && !self.version.at_least(440, u16::MAX)
            && !self.consumer.tolerates(crate::Tolerance::INTERPOLATION_MISMATCH);
        let is_invariant = |unit: &Unit, storage, variable| {
            unit.global(storage, variable).is_some_and(|global| global.invariant)
        };
        let is_all_invariant = self.producer.declared.iter().any(|declared| declared.invariant_all);
        if !self.version.at_least(420, 300)
            && !is_all_invariant
            && is_invariant(self.producer, Storage::Out, output)
                != is_invariant(self.consumer, Storage::In, input)
        {
            return Some("`invariant`");
        }
        members(output).into_iter().zip(members(input)).find_map(|(a, b)| {
            let changed = a.flags ^ b.flags;
            let both_located = a.location.is_some() && b.location.is_some();
            let rules = [
                (changed.contains(Flags::PATCH), "`patch`"),
                (strict_interpolation && changed.intersects(METHOD), "interpolation"),
                (
                    is_block && !self.version.at_least(430, 310) && changed.contains(Flags::CENTROID),
                    "`centroid`",
                ),
                (!self.version.at_least(430, 0) && changed.contains(Flags::SAMPLE), "`sample`"),
                (both_located && (a.location, a.component) != (b.location, b.component), "location"),
            ];
            rules.into_iter().find(|(is_broken, _)| *is_broken).map(|(_, what)| what)
        })
    }

    /// A built-in colour that is read must be redeclared alike on both sides.
    fn check_color(&self, input: &Declaration) -> Result<(), Log> {
        let is_color = matches!(input.name.as_str(), "gl_Color" | "gl_SecondaryColor");
        if !is_color || !input.is_active() || self.options.lenient_varyings || self.version.at_least(440, 0) {
            return Ok(());
        }
        let interpolation = |unit: &Unit, storage, name: &str| -> Option<Interpolation> {
            let globals = unit.declared.iter().flat_map(|declared| &declared.globals);
            let redeclared = globals.filter(|global| global.storage == storage);
            let mut redeclared = redeclared.flat_map(|global| [global].into_iter().chain(&global.members));
            redeclared.find(|global: &&Global| global.name == name)?.interpolation
        };
        for name in [false, true].map(|back_face| output_name(input, back_face)) {
            let same = interpolation(self.producer, Storage::Out, name)
                == interpolation(self.consumer, Storage::In, &input.name);
            require!(
                same || !self.producer.writes(name),
                "`{name}` and `{}` differ in interpolation",
                input.name
            );
        }
        Ok(())
    }

    /// GLSL ES 1.00, section 4.6.4.
    fn check_built_in_invariance(&self) -> Result<(), Log> {
        let is_invariant =
            |unit: &Unit, name| unit.declared.iter().any(|found| found.invariant_builtins.contains(name));
        if self.version.es && self.version.number == 100 {
            for (input, output) in [("gl_FragCoord", "gl_Position"), ("gl_PointCoord", "gl_PointSize")] {
                require!(
                    !is_invariant(self.consumer, input) || is_invariant(self.producer, output),
                    "`{input}` is invariant and `{output}` is not"
                );
            }
        }
        Ok(())
    }

    /// Two stages that use `gl_PerVertex` must redeclare it alike, and a separable program must
    /// redeclare it.
    fn check_per_vertex(&self) -> Result<(), Log> {
        let members = |unit: &Unit, storage| {
            let block = unit.declared.as_ref()?.global(storage, "gl_PerVertex")?;
            Some(block.members.iter().map(|member| member.name.clone()).collect::<Vec<_>>())
        };
        let (written, read) = (members(self.producer, Storage::Out), members(self.consumer, Storage::In));
        let is_member = |found: &Declaration| found.is_built_in() && is_varying(found) && found.is_active();
        let reads = self.consumer.stage() != Stage::Fragment && self.consumer.inputs().any(is_member);
        let writes = self.producer.outputs().any(is_member);
        let (before, stage) = (self.producer.stage(), self.consumer.stage());
        if self.options.bindings.separable && self.version.at_least(150, u16::MAX) && reads {
            require!(
                read.is_some() && (written.is_some() || !writes),
                "a separable program must redeclare `gl_PerVertex` between its {before} and {stage} shaders"
            );
        }
        require!(
            !reads || !writes || written == read,
            "the {before} and {stage} shaders do not redeclare `gl_PerVertex` alike"
        );
        Ok(())
    }

    fn check_size(&self) -> Result<(), Log> {
        let (before, stage, limits) = (self.producer.stage(), self.consumer.stage(), &self.options.limits);
        let words = |ty: &Type| ty.sum(&|data_type| data_type.numeric().map_or(0, Numeric::bytes) / 4);
        let counted = self.consumer.inputs().filter(|input| input.is_active() && !input.is_built_in());
        let total = |per_patch| {
            let inputs = counted.clone().filter(|input| input.is_per_patch() == per_patch);
            inputs.map(|input| words(input.vertex_type())).fold(0, u32::saturating_add)
        };
        let reads_position =
            |input: &Declaration| input.is_active() && input.qualifiers.built_in == Some(BuiltIn::Position);
        let has_position = stage == Stage::Fragment || self.consumer.inputs().any(reads_position);
        let limit = limits.stage(before).output_components.min(limits.stage(stage).input_components);
        require!(
            total(false).saturating_add(if has_position { 4 } else { 0 }) <= limit,
            "more than {limit} components, counting `gl_Position`, pass from the {before} shader to the {stage} shader"
        );
        require!(
            total(true) <= limits.tess_patch_components,
            "a patch has more than {} components",
            limits.tess_patch_components
        );
        Ok(())
    }
}

/// OpenGL ES's rule for stages from different programs: each output and input must have its match.
pub(crate) fn match_exactly(producer: &LinkedStage, consumer: &LinkedStage) -> Result<(), Log> {
    let is_user_defined = |variable: &&Declaration| is_varying(variable) && !variable.is_built_in();
    let outputs = producer.outputs.iter().filter(is_user_defined);
    let inputs = consumer.inputs.iter().filter(is_user_defined);
    let (before, stage) = (producer.stage(), consumer.stage());
    for input in inputs.clone() {
        let output = matching_output(outputs.clone(), input).filter(|output| {
            let same_method =
                (output.qualifiers.flags ^ input.qualifiers.flags).intersection(METHOD).is_empty();
            output.vertex_type().same_as(input.vertex_type())
                && has_location(output) == has_location(input)
                && same_method
        });
        require!(output.is_some(), "no output of the {before} shader matches `{}`", input.interface_name());
    }
    require!(
        outputs.count() == inputs.count(),
        "the {before} shader has outputs that the {stage} shader lacks"
    );
    Ok(())
}
