//! What only a fragment shader declares: its colour outputs, and the conventions of `gl_FragCoord`.

use verglas_reflect::Stage;

use super::qualifiers::Qualifiers;
use super::{Analysis, Result};
use crate::declared::Storage;
use crate::dialect::syntax::Name;
use crate::dialect::types::{Length, Type};

/// More outputs than fit in any context, even a component each. Those past it are left to glslang.
const MAX_OUTPUTS: usize = 128;

impl<'t> Analysis<'t> {
    /// A redeclaration of `gl_FragCoord`.
    pub(super) fn conventions(&mut self, qualifiers: &Qualifiers<'t>, name: Name<'t>) -> Result<()> {
        let [origin, center] =
            ["origin_upper_left", "pixel_center_integer"].map(|item| qualifiers.item(item));
        let (declared, conventions) = (&mut self.found.declared, (origin.is_some(), center.is_some()));
        let agrees = declared.global(Storage::In, name.text).is_none()
            || (declared.origin_upper_left, declared.pixel_center_integer) == conventions;
        (declared.origin_upper_left, declared.pixel_center_integer) = conventions;
        // glslang cannot join shaders that have the one qualifier, and has the same rules for the other. The
        // link takes both from the declarations.
        for item in
            qualifiers.items().filter(|item| item.name.text.eq_ignore_ascii_case("pixel_center_integer"))
        {
            self.edits.set(item.name.at, "origin_upper_left");
        }
        self.require(agrees, name.at, "it was redeclared with other qualifiers before")
    }

    pub(super) fn fragment_output(&mut self, qualifiers: &Qualifiers<'t>, name: Name<'t>, ty: &Type) {
        if name.text.starts_with("gl_") || self.interface.color_outputs.len() > MAX_OUTPUTS {
            return;
        }
        let count = if let [Length::Known(length)] = ty.lengths[..] { length } else { 1 };
        let index = qualifiers.value("index").unwrap_or(0);
        let locations = qualifiers.value("location").map(|first| first..first.saturating_add(count));
        let overlaps = self.interface.color_outputs.iter().any(|(other_index, other)| {
            let shared = locations.as_ref().zip(other.as_ref());
            *other_index == index && shared.is_some_and(|(a, b)| a.start < b.end && b.start < a.end)
        });
        self.interface.color_outputs.push((index, locations));

        let outputs = &self.interface.color_outputs;
        let is_unplaced = outputs.len() > 1 && outputs.iter().any(|(_, locations)| locations.is_none());
        if is_unplaced && self.language.has("EXT_blend_func_extended") {
            // The application may bind them, which glslang allows only in desktop GLSL.
            self.needs(330);
        }
        // Until there were components, an overlap was an error of the link.
        let has_components =
            self.language.version.at_least(440, 0) || self.language.has("ARB_enhanced_layouts");
        if overlaps && !has_components {
            self.defer_location(qualifiers, self.edits.token(name.at).into());
            qualifiers.item("index").into_iter().for_each(|(item, _)| self.remove_layout_item(item));
        }
    }

    /// A fragment shader writes `gl_FragColor`, `gl_FragData` or outputs of its own, but only one kind.
    pub(super) fn check_fragment_outputs(&self) -> Result<()> {
        let declared = &self.found.declared;
        let own = declared
            .globals
            .iter()
            .filter(|global| global.storage == Storage::Out && !global.name.starts_with("gl_"));
        let own = own.map(|global| global.name.as_str()).find(|name| declared.written.contains(*name));
        let kinds =
            [["gl_FragColor", "gl_SecondaryFragColorEXT"], ["gl_FragData", "gl_SecondaryFragDataEXT"]];
        let written =
            |kind: [&'static str; 2]| kind.into_iter().find(|name| declared.written.contains(*name));
        match kinds.map(written).into_iter().chain([own]).flatten().collect::<Vec<_>>()[..] {
            [first, second, ..] if self.language.stage == Stage::Fragment => {
                let at = self.tokens.iter().rposition(|token| token.is(first)).unwrap_or(0);
                self.error(at, format!("the shader writes both '{first}' and '{second}'"))
            }
            _ => Ok(()),
        }
    }
}
