//! Building the tables of a program from the declarations of its stages.

mod blocks;
mod counters;
mod locations;
mod loose;
mod subroutines;
mod variables;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::ir::spirv::StorageClass;
use crate::ir::{Id, Module};
use crate::layout::{Std140, VEC4_BYTES, align};
use crate::{DataType, Declaration, Error, Modes, PerStage, Stages, Tables, Texture};
pub use variables::location_count;

/// The most bytes that the default block may hold.
const MAX_DEFAULT_BLOCK: u32 = 1 << 22;

/// How a uniform or block of one stage is known to be that of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Matching {
    /// GLSL's rule.
    Names,
    /// ARB_gl_spirv's rule: by location or binding.
    Locations,
}

/// What the tables list beyond the variables that the code accesses, and how they number uniforms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// Only what GL always lists. A uniform is numbered with the first stage that declares it.
    Accessed,
    /// As Mesa does: every subroutine uniform too, since an application must set them all in one call. A uniform is
    /// numbered with the first stage in which it is active.
    Linked,
    /// The same, and every input and output that faces another program (GL 4.6, section 7.4.1).
    Separable,
}

/// One sampler or image: a uniform that is not an array, or one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Slot {
    pub texture: Texture,
    /// The unit that it starts out on.
    pub unit: u32,
    /// Whether the shader chose that unit, with a `binding`.
    pub has_binding: bool,
    /// The stages that can reach it. If there is none, any valid descriptor will do.
    pub stages: Stages,
}

/// The samplers or images that a uniform holds at one member, over all the arrays around it.
#[derive(Clone, Debug, PartialEq)]
pub struct SlotRun {
    /// The struct members that lead to it.
    pub members: Vec<u32>,
    pub data_type: DataType,
    pub first: u32,
    pub count: u32,
}

/// Where the tables put an active variable.
#[derive(Clone, Debug, PartialEq)]
pub enum Home {
    /// A loose uniform: its numbers lie at `offset` of the default block, by std140's rules.
    Loose {
        offset: u32,
        slots: Vec<SlotRun>,
    },
    /// Built-in state, which has no place yet.
    State,
    UniformBlocks {
        first: u32,
    },
    StorageBlocks {
        first: u32,
    },
    Counters {
        buffer: u32,
        offset: u32,
    },
}

/// A program's tables, and the storage that they speak of.
#[derive(Clone, Debug, Default)]
pub struct Reflection {
    pub tables: Tables,
    pub modes: Modes,
    /// The default block as the initializers leave it.
    pub default_block: Vec<u8>,
    pub samplers: Vec<Slot>,
    pub images: Vec<Slot>,
    pub homes: PerStage<FxHashMap<Id, Home>>,
}

/// One stage: its module, and [`Declaration::all`] of it.
pub type Source<'a> = (&'a Module, &'a [Declaration]);

impl Reflection {
    /// Reflects the stages of one program, given in pipeline order.
    pub fn new(stages: &[Source<'_>], matching: Matching) -> Result<Self, Error> {
        Self::with_listing(stages, matching, Listing::Accessed)
    }

    /// [`Self::new`], with a choice of what is listed.
    pub fn with_listing(stages: &[Source<'_>], matching: Matching, listing: Listing) -> Result<Self, Error> {
        let mut reflection = Self::default();
        let (mut loose, mut blocks, mut counters) = (Vec::new(), Vec::new(), Vec::new());
        for &(module, declarations) in stages {
            reflection.modes.read(module);
            let record = module.record();
            for declaration in declarations {
                match declaration.class {
                    StorageClass::UniformConstant
                        if record.subroutine_uniform(&declaration.name).is_some() => {}
                    StorageClass::UniformConstant => loose.push((module, declaration)),
                    StorageClass::AtomicCounter => counters.push((module, declaration)),
                    StorageClass::Uniform | StorageClass::StorageBuffer => blocks.push((module, declaration)),
                    StorageClass::Input | StorageClass::Output => {}
                    _ => return Err(Error::UnsupportedType(declaration.name.clone())),
                }
            }
        }
        if listing != Listing::Accessed {
            loose.sort_by_key(|(_, uniform)| !uniform.is_active() && uniform.initializer.is_none());
        }
        reflection.add_loose_uniforms(&Merged::all(loose, matching))?;
        reflection.add_counters(&Merged::all(counters, matching))?;
        reflection.add_blocks(&Merged::all(blocks, matching))?;
        stages.iter().try_for_each(|&source| reflection.add_subroutines(source, listing))?;
        if let (Some(first), Some(last)) = (stages.first(), stages.last()) {
            reflection.tables.inputs = variables::table(first.1, StorageClass::Input, listing);
            reflection.tables.outputs = variables::table(last.1, StorageClass::Output, listing);
        }
        Ok(reflection)
    }

    /// Makes room at the end of the default block, and returns its offset.
    pub fn allocate(&mut self, name: &str, layout: &Std140) -> Result<u32, Error> {
        if layout.size == 0 {
            return Ok(0);
        }
        let offset = align(self.default_block.len() as u32, layout.alignment);
        let end = offset.saturating_add(layout.size);
        if end > MAX_DEFAULT_BLOCK {
            return Err(Error::TooLarge {
                name: name.into(),
                limit: MAX_DEFAULT_BLOCK,
                unit: "bytes of uniforms",
            });
        }
        self.default_block.resize(end as usize, 0);
        Ok(offset)
    }

    /// Takes the default block's bytes, padded to a whole number of vectors.
    pub fn take_default_block(&mut self) -> Vec<u8> {
        let mut block = std::mem::take(&mut self.default_block);
        block.resize(block.len().next_multiple_of(VEC4_BYTES as usize), 0);
        block
    }

    fn settle(&mut self, merged: &Merged<'_>, home: Home) {
        for declaration in merged.declarations().filter(|declaration| declaration.is_active()) {
            self.homes[declaration.stage].insert(declaration.id, home.clone());
        }
    }
}

/// The declarations of one uniform or block, from each stage that has it. Never empty.
struct Merged<'a>(Vec<(&'a Module, &'a Declaration)>);

#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Name(&'a str),
    Location(u32),
    Binding(Option<u32>, Option<u32>),
    Alone(usize),
}

impl<'a> Merged<'a> {
    fn all(declarations: Vec<(&'a Module, &'a Declaration)>, matching: Matching) -> Vec<Self> {
        let mut merged: Vec<Self> = Vec::new();
        let mut positions = FxHashMap::default();
        for (number, (module, declaration)) in declarations.into_iter().enumerate() {
            let qualifiers = declaration.qualifiers;
            let identity = match (matching, qualifiers.location, declaration.class) {
                _ if declaration.is_constant_table() => Identity::Alone(number),
                (Matching::Names, ..) => Identity::Name(declaration.interface_name()),
                // Each stage that verglas has written declares only the loose uniforms that it reads.
                _ if declaration.interface_name() == "DefaultBlock" => Identity::Alone(number),
                (_, Some(location), _) => Identity::Location(location),
                (_, None, StorageClass::UniformConstant) => Identity::Alone(number),
                _ => Identity::Binding(qualifiers.binding, qualifiers.offset),
            };
            let position =
                *positions.entry((identity, declaration.is_storage_block())).or_insert(merged.len());
            match merged.get_mut(position) {
                Some(known) => known.0.push((module, declaration)),
                None => merged.push(Self(vec![(module, declaration)])),
            }
        }
        merged
    }

    fn declarations(&self) -> impl Iterator<Item = &'a Declaration> + Clone {
        self.0.iter().map(|&(_, declaration)| declaration)
    }

    /// The declaration that covers the others: implicitly sized arrays can differ between stages.
    fn largest(&self) -> &'a Declaration {
        let larger =
            |a: &'a Declaration, b: &'a Declaration| if b.ty.leaves() > a.ty.leaves() { b } else { a };
        self.declarations().fold(self.0[0].1, larger)
    }

    /// The stages whose code can reach what lies at `path`.
    fn stages_touching(&self, path: &[u32]) -> Stages {
        self.declarations().filter(|found| found.touches(path)).map(|found| found.stage).collect()
    }

    /// The binding that any stage gives.
    fn binding(&self) -> u32 {
        self.declarations().filter_map(|declaration| declaration.qualifiers.binding).max().unwrap_or(0)
    }

    /// The one value that the stages which give one agree on.
    fn agreed<T: PartialEq>(
        &self,
        what: &'static str,
        value: impl Fn(&Module, &Declaration) -> Option<T>,
    ) -> Result<Option<T>, Error> {
        let mut values = self.0.iter().filter_map(|(module, declaration)| value(module, declaration));
        let first = values.next();
        if values.any(|other| Some(other) != first) { Err(self.mismatch(what)) } else { Ok(first) }
    }

    fn mismatch(&self, what: &'static str) -> Error {
        Error::Mismatch { name: self.largest().interface_name().to_owned(), what }
    }
}
