//! The variables and blocks that a shader shares with other stages and with the application.

use std::ops::Range;

use rustc_hash::FxHashSet;
use verglas_reflect::Stage;

use super::expression::{Access, Value};
use super::qualifiers::Qualifiers;
use super::scope::{Symbol, Variable};
use super::{Analysis, Result};
use crate::declared::{Global, Interpolation, Packing, Storage};
use crate::dialect::syntax::{Block, Item, Name, Operation};
use crate::dialect::types::{Base, Length, Type};
use crate::dialect::{CHOSEN_STORAGE_LAYOUT, bounds};

/// glslang keeps a location in 12 bits. Those from here up are added to the module afterwards.
const FIRST_LATE_LOCATION: u32 = 2048;

/// A geometry shader's input primitives, with their numbers of vertices.
const PRIMITIVES: [(&str, u32); 5] =
    [("points", 1), ("lines", 2), ("lines_adjacency", 4), ("triangles", 3), ("triangles_adjacency", 6)];

const BLEND_EQUATIONS: &str = "multiply screen overlay darken lighten colordodge colorburn hardlight \
    softlight difference exclusion hsl_hue hsl_saturation hsl_color hsl_luminosity";

/// The members that a built-in block can have, without their `gl_`.
const PER_VERTEX: &str = "Position PointSize ClipDistance CullDistance Layer ViewportIndex ClipVertex \
    FrontColor BackColor FrontSecondaryColor BackSecondaryColor TexCoord FogFragCoord Color SecondaryColor";

#[derive(Default)]
pub(super) struct Interface<'t> {
    block_names: FxHashSet<&'t str>,
    uniform_packing: Option<Packing>,
    buffer_packing: Option<Packing>,
    /// A geometry shader's input arrays, and the size that the first sized one or the layout gave them.
    vertex_arrays: Vec<&'t str>,
    vertices: Option<u32>,
    /// The blend source index of each fragment output so far, and the locations that it declares.
    pub(super) color_outputs: Vec<(u32, Option<Range<u32>>)>,
    work_group: Option<[Option<u32>; 3]>,
    /// How many variables and members have been recorded.
    size: usize,
}

impl Interface<'_> {
    pub(super) fn has_block(&self, name: &str) -> bool {
        self.block_names.contains(name)
    }

    fn default_packing(&mut self, storage: Storage) -> Option<&mut Option<Packing>> {
        match storage {
            Storage::Uniform => Some(&mut self.uniform_packing),
            Storage::Buffer => Some(&mut self.buffer_packing),
            _ => None,
        }
    }
}

impl<'t> Analysis<'t> {
    pub(super) fn note_use(&mut self, name: &str, access: Access) {
        let declared = &mut self.found.declared;
        if access != Access::Mention && !declared.used.contains(name) {
            declared.used.insert(name.into());
        }
        if access == Access::Write && !declared.written.contains(name) {
            declared.written.insert(name.into());
        }
    }

    /// `layout(...) uniform;` and its like.
    pub(super) fn defaults(&mut self, qualifiers: &Qualifiers<'t>) -> Result<()> {
        let (storage, at) = (qualifiers.storage(self.language.stage), qualifiers.list[0].word.at);
        self.require(!qualifiers.has("subroutine"), at, "a subroutine needs a type and a name")?;
        if let Some(default) = self.interface.default_packing(storage) {
            *default = qualifiers.packing().or(*default);
        }
        if storage == Storage::Uniform
            && qualifiers.item("offset").is_some()
            && self.language.has("ARB_shader_atomic_counters")
        {
            // A default for counters that lacks its type. Other drivers take it, and ignore it.
            for item in qualifiers.items().filter(|item| matches!(item.name.text, "binding" | "offset")) {
                self.remove_layout_item(item);
            }
        }
        for equation in qualifiers.items().filter_map(|item| item.name.text.strip_prefix("blend_support_")) {
            let named = BLEND_EQUATIONS
                .split(' ')
                .enumerate()
                .filter(|&(_, name)| equation == name || equation == "all_equations");
            self.found.declared.blend_support |= named.map(|(bit, _)| 1 << bit).sum::<u16>();
        }
        self.found.claims.emits_strips |= qualifiers.items().any(|item| item.name.text.ends_with("_strip"));
        if qualifiers.items().any(|item| item.name.text.starts_with("local_size")) {
            let size = ["local_size_x", "local_size_y", "local_size_z"].map(|name| qualifiers.value(name));
            let earlier = self.interface.work_group.replace(size).unwrap_or(size);
            let agrees = earlier.into_iter().zip(size).all(|(a, b)| a.zip(b).is_none_or(|(a, b)| a == b));
            self.require(agrees, at, "the local size differs from an earlier one")?;
            let invocations = size.into_iter().flatten().fold(1, u32::saturating_mul);
            let most = self.limits.work_group_invocations;
            self.require(invocations <= most, at, &format!("a work group has at most {most} invocations"))?;
            self.found.claims.sizes_work_group = true;
        }
        match PRIMITIVES.iter().find(|(name, _)| qualifiers.item(name).is_some()) {
            Some(&(_, vertices)) if self.is_vertex_array(storage) => self.size_vertex_arrays(vertices, at),
            _ => Ok(()),
        }
    }

    /// `invariant name;` and `precise name;`.
    pub(super) fn requalify(&mut self, qualifiers: &Qualifiers<'t>, name: Name<'t>) -> Result<()> {
        self.require(!qualifiers.has("subroutine"), name.at, "a subroutine needs a type and a name")?;
        let built_in = name.text.starts_with("gl_");
        let earlier = self.scopes.variable(name.text).map(|variable| variable.global);
        let global = match earlier {
            None if built_in => true,
            _ => self.variable(name, Access::Mention).map(|_| earlier == Some(true))?,
        };
        self.require(global == self.scopes.is_global(), name.at, "it is declared in another scope")?;
        if qualifiers.has("invariant") {
            let is_allowed = name.text != "gl_FrontFacing" || !self.language.version.es;
            self.require(is_allowed, name.at, "it cannot be invariant")?;
            let declared = &mut self.found.declared;
            declared.invariant_builtins.extend(built_in.then(|| name.text.into()));
            for global in declared.globals.iter_mut().filter(|global| global.name == name.text) {
                global.invariant = true;
            }
        }
        Ok(())
    }

    pub(super) fn interface_variable(
        &mut self,
        qualifiers: &Qualifiers<'t>,
        name: Name<'t>,
        ty: &Type<'t>,
    ) -> Result<()> {
        let global = self.describe(qualifiers, name, ty)?;
        if global.storage == Storage::Private {
            return Ok(());
        }
        let attribute_array =
            self.language.stage == Stage::Vertex && global.storage == Storage::In && ty.is_array();
        self.require(
            !attribute_array || self.language.version.number >= 150,
            name.at,
            "this version has no arrays of attributes",
        )?;
        if name.text == "gl_FragCoord" {
            self.conventions(qualifiers, name)?;
        }
        if self.language.stage == Stage::Fragment && global.storage == Storage::Out {
            self.fragment_output(qualifiers, name, ty);
        }
        if name.text.starts_with("gl_") && global.invariant {
            self.found.declared.invariant_builtins.insert(name.text.into());
        }
        if ty.base == Base::Opaque("samplerExternalOES") {
            self.found.declared.record.external_samplers.push(name.text.into());
        }
        let is_large = global.location.is_some_and(|location| location >= FIRST_LATE_LOCATION);
        if is_large || (global.storage == Storage::Uniform && self.has_valid_location(qualifiers, ty)) {
            self.defer_location(qualifiers, self.edits.token(name.at).into());
        }
        let is_first = self.settings.first_uniform.as_deref() == Some(name.text);
        if is_first && global.storage == Storage::Uniform && global.location.is_none() {
            self.found.locations.push((self.edits.token(name.at).into(), 0));
        }
        self.record_global(global, name, ty)
    }

    /// Whether glslang could refuse a uniform's location only for overlapping another, which is a link error.
    fn has_valid_location(&self, qualifiers: &Qualifiers, ty: &Type) -> bool {
        let Some((Item { value: Some(value), .. }, _)) = qualifiers.item("location") else { return false };
        let extended = self.language.has("ARB_explicit_uniform_location")
            && (self.language.version.number >= 330 || self.language.has("ARB_explicit_attrib_location"));
        (extended || self.language.version.at_least(430, 310))
            && ty.base != Base::Opaque("atomic_uint")
            && matches!(value.kind, Operation::Literal(literal) if literal.text.parse::<u32>().is_ok())
    }

    /// Takes the location out of glslang's sight.
    pub(super) fn defer_location(&mut self, qualifiers: &Qualifiers<'t>, variable: String) {
        let Some(location) = qualifiers.value("location") else { return };
        self.found.locations.push((variable, location));
        for item in qualifiers.items().filter(|item| item.name.text.eq_ignore_ascii_case("location")) {
            if !self.edits.token(item.name.at).is_empty() {
                self.remove_layout_item(item);
            }
        }
    }

    fn record_global(&mut self, mut global: Global, name: Name<'t>, ty: &Type<'t>) -> Result<()> {
        self.interface.size += ty.totals().members;
        self.bound(bounds::INTERFACE, self.interface.size, name.at)?;
        if self.is_vertex_array(global.storage) && ty.is_array() {
            self.interface.vertex_arrays.push(name.text);
            if let Length::Known(vertices) = ty.lengths[0] {
                self.size_vertex_arrays(vertices, name.at)?;
            }
        }
        global.members = members_of(ty);
        self.found.declared.globals.push(global);
        Ok(())
    }

    fn is_vertex_array(&self, storage: Storage) -> bool {
        self.language.stage == Stage::Geometry && storage == Storage::In
    }

    fn size_vertex_arrays(&mut self, vertices: u32, at: usize) -> Result<()> {
        let agrees = *self.interface.vertices.get_or_insert(vertices) == vertices;
        self.require(agrees, at, "the inputs of a geometry shader must all have one size")?;
        let used = |name: &&str| match self.scopes.find(name) {
            Some(Symbol::Variable(variable)) => variable.elements_used,
            _ => 0,
        };
        let fits = self.interface.vertex_arrays.iter().map(used).all(|elements| elements <= vertices);
        self.interface.vertex_arrays.clear();
        self.require(fits, at, "an earlier index into an input lies past this size")
    }

    pub(super) fn block(&mut self, block: &'t Block<'t>) -> Result<()> {
        let Block { name, instance, .. } = block;
        let qualifiers = self.qualifiers(&block.qualifiers)?;
        self.require(
            self.scopes.is_global() && !qualifiers.has("subroutine"),
            name.at,
            "no block can stand here",
        )?;
        let taken = self.scopes.find(name.text).is_some() || self.functions.contains_key(name.text);
        self.require(!taken, name.at, "this name is already in use")?;
        let built_in = matches!(name.text, "gl_PerVertex" | "gl_PerFragment");
        self.require(built_in || !name.text.starts_with("gl_"), name.at, "this name is reserved")?;
        let dimensions = instance.as_ref().map_or(&[][..], |instance| &instance.dimensions);
        let record = self.record(name.text, &block.members, name.at)?;
        let ty = self.arrayed(record, dimensions)?;
        let mut global = Global { block: true, ..self.describe(&qualifiers, *name, &ty)? };
        let is_sized = global.storage != Storage::Uniform || !global.implicitly_sized;
        self.require(is_sized, name.at, "an array of uniform blocks needs a size")?;
        let bound =
            if global.storage == Storage::Buffer { bounds::BUFFER_COMPONENTS } else { bounds::COMPONENTS };
        self.bound(bound, ty.totals().components, name.at)?;
        self.check_members(block, &qualifiers, &global, &ty)?;
        global.packing = self.pack(block, &qualifiers, global.storage)?;
        if built_in {
            self.per_vertex(block, global.storage)?;
        }
        if global.location.is_some() && !self.language.version.es {
            // Other drivers take a block's location wherever a variable's would do.
            self.needs_extension("GL_ARB_enhanced_layouts");
        }
        self.interface.block_names.insert(name.text);
        let is_input = self.is_input_storage(global.storage);
        let variable = |ty| {
            Symbol::Variable(Variable {
                value: Value::varying(ty),
                global: true,
                is_input,
                ..Variable::default()
            })
        };
        if let Some(instance) = instance {
            self.require(instance.initializer.is_none(), instance.name.at, "a block has no initializer")?;
            global.instance = Some(instance.name.text.into());
            self.declare(instance.name, variable(ty.clone()))?;
        } else {
            for member in block.members.iter().flat_map(|line| &line.declarators) {
                self.scopes.declare(member.name.text, variable(ty.field(member.name.text)));
            }
        }
        self.record_global(global, instance.as_ref().map_or(*name, |instance| instance.name), &ty)
    }

    fn per_vertex(&mut self, block: &Block, storage: Storage) -> Result<()> {
        self.require(
            storage != Storage::In || block.instance.is_some() || block.name.text == "gl_PerFragment",
            block.name.at,
            "as an input it must be gl_in",
        )?;
        for member in block.members.iter().flat_map(|line| &line.declarators) {
            let known = member
                .name
                .text
                .strip_prefix("gl_")
                .is_some_and(|name| PER_VERTEX.split(' ').any(|known| known == name));
            self.require(known, member.name.at, "it is no member of this block")?;
        }
        if !self.language.version.es {
            self.needs_extension("GL_ARB_separate_shader_objects");
        }
        // Extensions make these members of the vertex stage's block; to glslang they are loose variables.
        for line in block.members.iter().filter(|_| self.language.stage != Stage::Geometry) {
            if line
                .declarators
                .iter()
                .all(|member| matches!(member.name.text, "gl_Layer" | "gl_ViewportIndex"))
            {
                self.edits.delete(line.span.start..line.span.end + 1);
            }
        }
        Ok(())
    }

    fn check_members(
        &mut self,
        block: &Block,
        qualifiers: &Qualifiers,
        global: &Global,
        ty: &Type,
    ) -> Result<()> {
        let Base::Record(record) = &ty.base else { return Ok(()) };
        if let (Some(offset), Some((item, _))) =
            (qualifiers.value("xfb_offset"), qualifiers.item("xfb_offset"))
        {
            let alignment = if ty.totals().has_double { 8 } else { 4 };
            self.require(
                offset % alignment == 0,
                item.name.at,
                "it is no multiple of the block's component size",
            )?;
        }
        for qualifier in block.members.iter().flat_map(|line| &line.ty.qualifiers) {
            let is_old = matches!(qualifier.word.text, "attribute" | "varying");
            self.require(!is_old, qualifier.word.at, "a block's member cannot take it")?;
            let memory = matches!(
                qualifier.word.text,
                "coherent" | "volatile" | "restrict" | "readonly" | "writeonly"
            );
            self.require(
                !memory || global.storage == Storage::Buffer,
                qualifier.word.at,
                "only a buffer block's members take it",
            )?;
        }
        let interpolates = self.language.stage == Stage::Fragment && global.storage == Storage::In;
        for (member, declarator) in
            record.members.iter().zip(block.members.iter().flat_map(|line| &line.declarators))
        {
            let totals = member.ty.totals();
            let flat = member.declared.interpolation.or(global.interpolation) == Some(Interpolation::Flat);
            let allowed = flat || !interpolates || !(totals.has_integer || totals.has_double);
            self.require(allowed, declarator.name.at, "a fragment input of this type must be flat")?;
            if member.name.starts_with("gl_") && member.declared.invariant {
                self.found.declared.invariant_builtins.insert(member.name.into());
            }
        }
        Ok(())
    }

    /// The block's layout as declared. glslang gives `shared` and `packed` blocks no offsets, so it is told
    /// std140, or std430 for a storage block. The specification allows any layout for both.
    fn pack(
        &mut self,
        block: &Block,
        qualifiers: &Qualifiers<'t>,
        storage: Storage,
    ) -> Result<Option<Packing>> {
        let Some(&mut default) = self.interface.default_packing(storage) else { return Ok(None) };
        let packing = qualifiers.packing().or(default).unwrap_or(Packing::Shared);
        if matches!(packing, Packing::Shared | Packing::Packed) {
            let all = block.members.iter().flat_map(|line| &line.ty.qualifiers).chain(&block.qualifiers);
            for item in all.flat_map(|qualifier| &qualifier.items) {
                let places = matches!(item.name.text, "offset" | "align");
                self.require(!places, item.name.at, "it needs a std140 or std430 block")?;
            }
            let told = if storage == Storage::Buffer { CHOSEN_STORAGE_LAYOUT } else { "std140" };
            match block.qualifiers.iter().rfind(|qualifier| qualifier.word.text == "layout") {
                Some(layout) => self.edits.insert_before(layout.span.end - 1, &format!(", {told}")),
                None => self.edits.insert_before(block.qualifiers[0].word.at, &format!("layout({told})")),
            }
        }
        Ok(Some(packing))
    }
}

fn members_of(ty: &Type) -> Vec<Global> {
    let Base::Record(record) = &ty.base else { return Vec::new() };
    record
        .members
        .iter()
        .map(|member| Global { members: members_of(&member.ty), ..member.declared.clone() })
        .collect()
}
