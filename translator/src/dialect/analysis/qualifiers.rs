//! Qualifiers: what a list of them says, and the rules on it that glslang misses.

use verglas_reflect::Stage;

use super::scope::precision_class;
use super::{Analysis, Result};
use crate::declared::{Global, Interpolation, Packing, Precision, Storage};
use crate::dialect::syntax::{Item, Qualifier};
use crate::dialect::types::{Base, Type};

const INTERPOLATIONS: [(&str, Interpolation); 3] = [
    ("smooth", Interpolation::Smooth),
    ("flat", Interpolation::Flat),
    ("noperspective", Interpolation::NoPerspective),
];
const PRECISIONS: [(&str, Precision); 3] =
    [("lowp", Precision::Low), ("mediump", Precision::Medium), ("highp", Precision::High)];
const PACKINGS: [(&str, Packing); 4] = [
    ("shared", Packing::Shared),
    ("packed", Packing::Packed),
    ("std140", Packing::Std140),
    ("std430", Packing::Std430),
];

const LOCATION_EXTENSIONS: [&str; 5] = [
    "ARB_explicit_attrib_location",
    "ARB_explicit_uniform_location",
    "ARB_separate_shader_objects",
    "ARB_enhanced_layouts",
    "EXT_separate_shader_objects",
];

/// A list of qualifiers, with its layout values worked out.
#[derive(Default)]
pub(super) struct Qualifiers<'t> {
    pub list: &'t [Qualifier<'t>],
    layout: Vec<(&'t Item<'t>, Option<f64>)>,
}

pub(super) fn precision_named(word: &str) -> Option<Precision> {
    PRECISIONS.iter().find(|row| row.0 == word).map(|row| row.1)
}

impl<'t> Qualifiers<'t> {
    pub(super) fn find(&self, word: &str) -> Option<&'t Qualifier<'t>> {
        self.list.iter().find(|qualifier| qualifier.word.text == word)
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.find(word).is_some()
    }

    fn one_of<T: Copy>(&self, table: &[(&str, T)]) -> Option<T> {
        table.iter().find(|row| self.has(row.0)).map(|row| row.1)
    }

    /// The layout item of this name that counts, which is the last, and its value.
    pub(super) fn item(&self, name: &str) -> Option<(&'t Item<'t>, Option<f64>)> {
        self.layout.iter().rev().find(|(item, _)| item.name.text.eq_ignore_ascii_case(name)).copied()
    }

    pub(super) fn items(&self) -> impl DoubleEndedIterator<Item = &'t Item<'t>> {
        self.layout.iter().map(|&(item, _)| item)
    }

    /// A layout value that is known and not negative.
    pub(super) fn value(&self, name: &str) -> Option<u32> {
        self.item(name)?.1.filter(|&number| number >= 0.0).map(|number| number as u32)
    }

    pub(super) fn packing(&self) -> Option<Packing> {
        let named = |item: &Item| PACKINGS.iter().find(|row| item.name.text.eq_ignore_ascii_case(row.0));
        self.items().rev().find_map(named).map(|row| row.1)
    }

    /// An image's format. All their names, and no other item's, start with `r` and hold a digit.
    pub(super) fn format(&self) -> Option<&'t Item<'t>> {
        self.items()
            .rfind(|item| item.name.text.starts_with('r') && item.name.text.contains(char::is_numeric))
    }

    pub(super) fn precision(&self) -> Option<Precision> {
        self.one_of(&PRECISIONS)
    }

    pub(super) fn storage(&self, stage: Stage) -> Storage {
        let varying = if stage == Stage::Fragment { Storage::In } else { Storage::Out };
        let table = [
            ("out", Storage::Out),
            ("in", Storage::In),
            ("attribute", Storage::In),
            ("varying", varying),
            ("uniform", Storage::Uniform),
            ("buffer", Storage::Buffer),
            ("shared", Storage::Shared),
        ];
        self.one_of(&table).unwrap_or_default()
    }

    /// All that the qualifiers alone say of a declaration.
    pub(super) fn describe(&self, stage: Stage) -> Global {
        Global {
            storage: self.storage(stage),
            interpolation: self.one_of(&INTERPOLATIONS),
            invariant: self.has("invariant"),
            location: self.value("location"),
            index: self.value("index"),
            binding: self.value("binding"),
            ..Global::default()
        }
    }
}

impl<'t> Analysis<'t> {
    pub(super) fn qualifiers(&mut self, list: &'t [Qualifier<'t>]) -> Result<Qualifiers<'t>> {
        let mut qualifiers = Qualifiers { list, layout: Vec::new() };
        for (count, layout) in list.iter().filter(|qualifier| qualifier.word.text == "layout").enumerate() {
            let repeats = self.has_420pack() || count == 0;
            self.require(
                repeats,
                layout.word.at,
                "this version allows one layout qualifier in a declaration",
            )?;
            for item in &layout.items {
                self.check_item(&qualifiers, item)?;
                let value = item.value.as_ref().map(|value| self.constant(value)).transpose()?;
                qualifiers.layout.push((item, value.and_then(|value| value.number)));
            }
        }
        self.check_storage(&qualifiers)?;
        if let Some(varying) = qualifiers.find("varying").filter(|_| self.language.has("EXT_gpu_shader4")) {
            if qualifiers.has("out") {
                self.edits.delete(varying.span.clone());
                self.needs(130);
            }
            if qualifiers.has("centroid") {
                // It may stand before or after the interpolation.
                self.needs(130);
                self.needs_extension("GL_ARB_shading_language_420pack");
            }
        }
        if let Some(varying) = qualifiers.find("varying").filter(|_| self.language.stage == Stage::Geometry) {
            self.edits
                .set(varying.word.at, if qualifiers.has("in") || qualifiers.has("out") { "" } else { "out" });
        }
        Ok(qualifiers)
    }

    fn check_item(&self, earlier: &Qualifiers, item: &Item) -> Result<()> {
        let has_locations = self.language.version.at_least(330, 300)
            || LOCATION_EXTENSIONS.iter().any(|name| self.language.has(name));
        self.require(
            has_locations || item.name.text != "location",
            item.name.at,
            "this version has no locations",
        )?;
        let overridable = self.has_420pack()
            || self.language.version.es
            || self.language.has("ARB_enhanced_layouts")
            || matches!(item.name.text, "row_major" | "column_major" | "shared" | "packed" | "std140")
            || (matches!(item.name.text, "binding" | "offset")
                && self.language.has("ARB_shader_atomic_counters"));
        self.require(overridable || earlier.item(item.name.text).is_none(), item.name.at, "it is given twice")
    }

    fn check_storage(&self, qualifiers: &Qualifiers) -> Result<()> {
        let old_storage = qualifiers.find("attribute").or(qualifiers.find("varying"));
        if let Some(storage) = old_storage.filter(|_| self.language.user_written) {
            let interpolated =
                qualifiers.one_of(&INTERPOLATIONS).is_some() && !self.language.has("EXT_gpu_shader4");
            self.require(!interpolated, storage.word.at, "an interpolation qualifier needs 'in' or 'out'")?;
            let placed = qualifiers.has("layout") && !self.language.has("EXT_separate_shader_objects");
            let allowed = !placed || self.language.has("ARB_fragment_coord_conventions");
            self.require(allowed, storage.word.at, "a layout qualifier needs 'in' or 'out'")?;
        }
        if let (Some(layout), Some(storage)) =
            (qualifiers.find("layout"), qualifiers.find("in").or(qualifiers.find("out")))
        {
            let ordered = self.has_420pack() || layout.word.at < storage.word.at;
            self.require(ordered, layout.word.at, "it must come before the storage qualifier")?;
        }
        if let Some(sample) = qualifiers.find("sample") {
            let storage = qualifiers.storage(self.language.stage);
            let allowed = matches!(storage, Storage::In | Storage::Out | Storage::Private);
            self.require(allowed, sample.word.at, "only inputs and outputs are interpolated")?;
        }
        Ok(())
    }

    /// The precision of a declaration in GLSL ES.
    pub(super) fn precision(&self, qualifiers: &Qualifiers, ty: &Type) -> Result<Option<Precision>> {
        if let Some(written) =
            qualifiers.list.iter().find(|qualifier| precision_named(qualifier.word.text).is_some())
        {
            let applies = precision_class(ty).is_some() || ty.base == Base::Unknown;
            self.require(applies, written.word.at, "this type has no precision")?;
        }
        let precision = qualifiers.precision().or_else(|| self.scopes.default_precision(ty));
        Ok(precision.filter(|_| self.language.version.es))
    }

    /// Takes one item out of a layout qualifier, and the qualifier too if that empties it.
    pub(super) fn remove_layout_item(&mut self, item: &Item) {
        self.edits.delete(item.span.clone());
        let standing = |at: &usize| !self.edits.token(*at).is_empty();
        let before = (0..item.span.start).rev().find(standing).unwrap_or(0);
        let after = (item.span.end..self.tokens.len()).find(standing).unwrap_or(before);
        match (self.tokens[before].is(","), self.tokens[after].is(",")) {
            (true, _) => self.edits.set(before, ""),
            (_, true) => self.edits.set(after, ""),
            _ => self.edits.delete(before.saturating_sub(1)..after + 1),
        }
    }
}
