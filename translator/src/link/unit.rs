//! One stage on its way through the link.

use rustc_hash::{FxHashMap, FxHashSet};
use verglas_reflect::ir::spirv::{Decoration, ExecutionMode, Op, StorageClass};
use verglas_reflect::ir::{Id, Module};
use verglas_reflect::{Declaration, Error, Stage};

use super::{cost, require};
use crate::declared::{Declared, Global, Packing, Storage, Version};
use crate::lower::prepare;
use crate::{Log, Message, Severity, StateVariable, Tolerance, prune, validate};

pub(super) struct Unit {
    pub module: Module,
    pub declarations: Vec<Declaration>,
    /// What the GLSL source says. A SPIR-V module has none.
    pub declared: Option<Declared>,
    /// What the code mentioned before it was pruned, if that matters to the numbering.
    mentioned: FxHashSet<Id>,
}

impl Unit {
    pub fn from_glsl(words: &[u32], mut declared: Declared) -> Result<Self, Log> {
        let mut module = Module::parse(words)?;
        module.set_record(std::mem::take(&mut declared.record));
        let globals =
            declared.globals.iter().rev().map(|global| ((global.storage, &*global.name), global)).collect();
        for variable in module.variables().collect::<Vec<_>>() {
            annotate(&mut module, variable, &globals);
        }
        let conventions = [
            (declared.origin_upper_left, ExecutionMode::OriginUpperLeft),
            (declared.pixel_center_integer, ExecutionMode::PixelCenterInteger),
        ];
        module.modes.retain(|(mode, _)| *mode != ExecutionMode::OriginUpperLeft);
        module.modes.extend(
            conventions.into_iter().filter(|(is_set, _)| *is_set).map(|(_, mode)| (mode, Vec::new())),
        );
        Self::new(module, Some(declared))
    }

    pub fn from_spirv(words: &[u32]) -> Result<Self, Log> {
        // A program binary brings modules that `specialize` has not seen.
        validate::check_size(words).map_err(Error::Malformed)?;
        let mut module = Module::parse(words)?;
        validate::admit(&mut module).map_err(Error::Malformed)?;
        let unit = Self::new(module, None)?;
        let is_read_only =
            |found: &&Declaration| found.class == StorageClass::Uniform && !found.is_storage_block();
        let writes = unit.declarations.iter().filter(is_read_only).any(Declaration::is_written);
        require!(!writes, "the {} shader writes to a uniform block", unit.stage());
        Ok(unit)
    }

    fn new(mut module: Module, declared: Option<Declared>) -> Result<Self, Log> {
        cost::check(&module)?;
        prepare::run(&mut module);
        Ok(Self {
            declarations: Declaration::all(&module)?,
            module,
            declared,
            mentioned: FxHashSet::default(),
        })
    }

    /// Notes which attributes or fragment outputs are to be given a location, even if pruning leaves them inactive.
    pub fn note_mentions(&mut self) {
        let class = match self.stage() {
            Stage::Vertex => StorageClass::Input,
            Stage::Fragment => StorageClass::Output,
            _ => return,
        };
        let numbered =
            || self.declarations.iter().filter(|found| found.class == class && !found.is_built_in());
        if numbered().count() > 1 && numbered().any(|found| found.qualifiers.location.is_none()) {
            self.mentioned = prune::mentioned(&self.module);
        }
    }

    /// Makes each active loose uniform array count as indexed anywhere, if the shaders were compiled so.
    pub fn keep_array_sizes(&mut self) {
        if self.declared.as_ref().is_some_and(|declared| declared.keeps_array_sizes) {
            let is_trimmed = |found: &&mut Declaration| {
                found.class == StorageClass::UniformConstant && found.used_length().is_some()
            };
            let arrays = self.declarations.iter_mut().filter(is_trimmed);
            arrays.flat_map(|array| &mut array.accesses).for_each(|access| access.path[0] = None);
        }
    }

    /// Whether an attribute or a fragment output keeps others out of its location.
    pub fn takes_location(&self, variable: &Declaration) -> bool {
        variable.is_active() || self.mentioned.contains(&variable.id)
    }

    /// Puts the declarations in the order of the source. glslang has them in the order of their first use.
    pub fn order_as_declared(&mut self) {
        let Some(declared) = &self.declared else { return };
        let record = self.module.record();
        let globals = declared.globals.iter().map(|global| (global.storage, global.name.as_str()));
        let subroutines =
            record.subroutine_uniforms.iter().map(|uniform| (Storage::Uniform, uniform.variable.as_str()));
        let ranks: FxHashMap<_, _> = globals.chain(subroutines).zip(0..).collect();
        self.declarations.sort_by_cached_key(|variable| {
            let storage = match variable.class {
                StorageClass::Input => Storage::In,
                StorageClass::Output => Storage::Out,
                _ if variable.is_storage_block() => Storage::Buffer,
                _ => Storage::Uniform,
            };
            ranks.get(&(storage, variable.interface_name())).copied().unwrap_or(u32::MAX)
        });
    }

    pub fn stage(&self) -> Stage {
        self.module.stage
    }

    pub fn version(&self) -> Option<Version> {
        self.declared.as_ref().map(|declared| declared.version)
    }

    pub fn tolerates(&self, mistake: Tolerance) -> bool {
        self.declared.as_ref().is_some_and(|declared| declared.tolerance.contains(mistake))
    }

    pub fn is_es(&self) -> bool {
        self.version().is_some_and(|version| version.es)
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Declaration> + Clone {
        self.declarations.iter().filter(|found| found.class == StorageClass::Input)
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Declaration> + Clone {
        self.declarations.iter().filter(|found| found.class == StorageClass::Output)
    }

    /// The source's declaration of `variable`.
    pub fn global(&self, storage: Storage, variable: &Declaration) -> Option<&Global> {
        self.declared.as_ref()?.global(storage, variable.interface_name())
    }

    /// Whether any function mentions `variable`, even one that is never called.
    pub fn is_used(&self, variable: &Declaration) -> bool {
        variable.is_active()
            || self.declared.as_ref().is_some_and(|declared| declared.used.contains(&variable.name))
    }

    /// Whether any function writes the output called `name`, even one that is never called.
    pub fn writes(&self, name: &str) -> bool {
        self.outputs().any(|output| output.name == name && output.is_written())
            || self.declared.as_ref().is_some_and(|declared| declared.written.contains(name))
    }

    /// An error at the line that declares `variable`.
    pub fn error_at(&self, variable: &Declaration, text: String) -> Log {
        let mut globals = self.declared.iter().flat_map(|declared| &declared.globals);
        let place =
            globals.find(|global| global.name == variable.interface_name()).map(|global| global.place);
        Message { severity: Severity::Error, place, text }.into()
    }
}

/// Writes into the module what the source says about a uniform and glslang does not.
fn annotate(module: &mut Module, variable: Id, globals: &FxHashMap<(Storage, &str), &Global>) {
    let name = module.name(variable, None).to_owned();
    let mut ty = module.pointee(variable);
    while module.global_op(ty) == Op::TypeArray {
        ty = module.child(ty, 0);
    }
    let global = match module.class_of(variable) {
        Some(StorageClass::UniformConstant) => globals.get(&(Storage::Uniform, &*name)).copied(),
        Some(StorageClass::Uniform | StorageClass::StorageBuffer) => {
            let is_buffer = module.decoration(ty, Decoration::Block).is_none()
                || module.class_of(variable) == Some(StorageClass::StorageBuffer);
            let storage = if is_buffer { Storage::Buffer } else { Storage::Uniform };
            globals.get(&(storage, module.name(ty, None))).copied()
        }
        _ => return,
    };
    // glslang gives binding zero to whatever has none.
    if global.is_none_or(|global| global.binding.is_none()) {
        module
            .annotations_mut(variable)
            .retain(|found| found.decoration != Decoration::Binding || found.value() != Some(0));
    }
    if global.is_some_and(|global| global.packing == Some(Packing::Packed)) {
        module.decorate(ty, Decoration::GLSLPacked, None);
    }
    let Some(reserved) = name.strip_prefix("verglas_") else { return };
    if let Some(unit) = reserved.strip_prefix("Texture").and_then(|unit| unit.parse::<u32>().ok()) {
        module.decorate(variable, Decoration::Binding, Some(unit.into()));
    } else if StateVariable::named(&name, 0, "", module.stage).is_some() {
        module.set_name(variable, None, format!("gl_{reserved}"));
    }
}
