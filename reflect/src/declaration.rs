//! A module's global variables, with the parts of each that its code can reach.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::spirv::{Decoration, Dim, Op, StorageClass};
use crate::ir::{Id, Instruction, Module, Operand, Operands, Pointers};
use crate::{
    DataType, Dimension, Error, Flags, Member, Numeric, Qualifiers, Scalar, SourceRecord, Stage, Struct,
    Texture, Type,
};

/// The most table entries that one variable may open up into.
const MAX_ENTRIES: u32 = 1 << 16;
/// The most that the entries of all of a module's variables may take, roughly, with their names.
const MAX_TABLE_BYTES: u32 = 1 << 24;

/// One use of a variable. `None` in the path stands for any index.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub path: Vec<Option<u32>>,
    pub writes: bool,
}

impl Access {
    /// Whether this access overlaps what lies at `path`.
    pub fn touches(&self, path: &[u32]) -> bool {
        self.path.iter().zip(path).all(|(step, index)| step.is_none_or(|step| step == *index))
    }
}

/// A variable through which a stage meets the world.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub id: Id,
    pub stage: Stage,
    pub class: StorageClass,
    /// Empty for a block without an instance name.
    pub name: String,
    pub ty: Type,
    pub qualifiers: Qualifiers,
    pub initializer: Option<Id>,
    /// Each different access that the entry point can reach.
    pub accesses: Vec<Access>,
}

impl Declaration {
    /// The inputs, outputs, uniforms and buffers of `module`, active or not.
    pub fn all(module: &Module) -> Result<Vec<Self>, Error> {
        let mut accesses = accesses(module);
        let record = module.record();
        let mut types = TypeReader::new(module, &record);
        let (mut declarations, mut bytes) = (Vec::new(), 0_u32);
        for id in module.variables() {
            let class = module.class_of(id).unwrap_or(StorageClass::Private);
            if matches!(class, StorageClass::Private | StorageClass::Workgroup) {
                continue;
            }
            let name = module.name(id, None).to_owned();
            let Some(ty) = types.read(module.pointee(id)) else { return Err(Error::UnsupportedType(name)) };
            let is_external = record.external_samplers.contains(&name);
            let ty = match class {
                StorageClass::AtomicCounter => as_counters(&ty),
                StorageClass::UniformConstant if is_external => map_basic(&ty, as_external),
                _ => ty,
            };
            let declaration = Self {
                id,
                stage: module.stage,
                class,
                name,
                ty,
                qualifiers: Qualifiers::of(module, id, None),
                initializer: module.global(id).map(|variable| variable.id(1)).filter(|&id| id != 0),
                accesses: accesses.remove(&id).unwrap_or_default(),
            };
            if declaration.listed_leaves() > MAX_ENTRIES {
                let name = declaration.interface_name().to_owned();
                return Err(Error::TooLarge { name, limit: MAX_ENTRIES, unit: "members and elements" });
            }
            bytes = bytes.saturating_add(declaration.table_bytes());
            if bytes > MAX_TABLE_BYTES {
                let name = declaration.interface_name().to_owned();
                return Err(Error::TooLarge {
                    name,
                    limit: MAX_TABLE_BYTES,
                    unit: "bytes of names in a stage",
                });
            }
            declarations.push(declaration);
        }
        Ok(declarations)
    }

    /// Brings the accesses of a module's declarations up to date, after its code has changed.
    pub fn find_accesses(declarations: &mut [Self], module: &Module) {
        let mut accesses = accesses(module);
        for declaration in declarations {
            declaration.accesses = accesses.remove(&declaration.id).unwrap_or_default();
        }
    }

    /// The size that bounds any walk over the variable. Arrays in a storage block are not opened.
    fn listed_leaves(&self) -> u32 {
        let Some(block) = self.ty.block().filter(|_| self.is_storage_block()) else {
            return self.ty.leaves();
        };
        let listed = |member: &Member| member.ty.element().leaves() / innermost_run(member.ty.element());
        block.members.iter().map(listed).fold(0, u32::saturating_add).max(self.ty.elements())
    }

    fn table_bytes(&self) -> u32 {
        let name = self.interface_name().len() as u32;
        let Some(block) = self.ty.block().filter(|_| self.is_storage_block()) else {
            return entry_bytes(&self.ty, name);
        };
        let listed = |member: &Member| entry_bytes(member.ty.element(), name + member.name.len() as u32);
        block.members.iter().map(listed).fold(0, u32::saturating_add).saturating_mul(self.ty.elements())
    }

    pub fn is_active(&self) -> bool {
        !self.accesses.is_empty()
    }

    pub fn is_written(&self) -> bool {
        self.accesses.iter().any(|access| access.writes)
    }

    /// Whether any access overlaps what lies at `path`.
    pub fn touches(&self, path: &[u32]) -> bool {
        self.accesses.iter().any(|access| access.touches(path))
    }

    /// One more than the last element used, if this is an array that only constants index.
    pub fn used_length(&self) -> Option<u32> {
        let length = |most: u32, access: &Access| Some(most.max((*access.path.first()?)?.saturating_add(1)));
        self.accesses.iter().try_fold(0, length).filter(|_| matches!(self.ty, Type::Array { .. }))
    }

    pub fn is_built_in(&self) -> bool {
        self.qualifiers.built_in.is_some() || self.name.starts_with("gl_")
    }

    /// Whether this is a constant array that the front end made a uniform. No table lists it.
    pub fn is_constant_table(&self) -> bool {
        self.name.starts_with("vg_table")
    }

    pub fn is_storage_block(&self) -> bool {
        let is_buffer = |block: &Struct| block.qualifiers.flags.contains(Flags::BUFFER_BLOCK);
        self.class == StorageClass::StorageBuffer || self.ty.block().is_some_and(is_buffer)
    }

    /// The name by which other stages know it: a block's is the block name.
    pub fn interface_name(&self) -> &str {
        self.ty.block().map_or(&self.name, |block| &block.name)
    }

    pub fn is_per_patch(&self) -> bool {
        let is_patch = |qualifiers: &Qualifiers| qualifiers.flags.contains(Flags::PATCH);
        let first_member = self.ty.block().and_then(|block| block.members.first());
        is_patch(&self.qualifiers) || first_member.is_some_and(|member| is_patch(&member.qualifiers))
    }

    /// The number of vertices, if the outermost array has an element for each.
    pub fn vertices(&self) -> Option<u32> {
        let is_arrayed = match self.class {
            StorageClass::Input => self.stage.has_arrayed_inputs(),
            StorageClass::Output => self.stage.has_arrayed_outputs(),
            _ => false,
        };
        self.ty.dimensions().first().copied().filter(|_| is_arrayed && !self.is_per_patch())
    }

    /// The type of an input or output for one vertex.
    pub fn vertex_type(&self) -> &Type {
        if self.vertices().is_some() { self.ty.element() } else { &self.ty }
    }

    /// The accesses that overlap `path` within any one vertex.
    pub fn vertex_accesses<'a>(&'a self, path: &'a [u32]) -> impl Iterator<Item = &'a Access> {
        let skip = usize::from(self.vertices().is_some());
        self.accesses.iter().filter(move |access| {
            access
                .path
                .iter()
                .skip(skip)
                .zip(path)
                .all(|(step, index)| step.is_none_or(|step| step == *index))
        })
    }
}

/// The length of an array of basic type, which is one entry however long it is.
fn innermost_run(ty: &Type) -> u32 {
    let is_basic = matches!(ty.innermost(), Type::Basic(_));
    ty.dimensions().last().copied().filter(|_| is_basic).unwrap_or(1).max(1)
}

/// What the entries of a value take, given the length of its own name.
fn entry_bytes(ty: &Type, name: u32) -> u32 {
    const ENTRY: u32 = 64;
    const SUBSCRIPT: u32 = 5;
    match (ty, ty.element()) {
        (_, Type::Basic(_)) => ENTRY + name,
        (Type::Struct(found), _) => {
            let of_member = |member: &Member| entry_bytes(&member.ty, name + 1 + member.name.len() as u32);
            found.members.iter().map(of_member).fold(0, u32::saturating_add)
        }
        (_, element) => entry_bytes(element, name + SUBSCRIPT).saturating_mul(ty.dimensions()[0].max(1)),
    }
}

/// SPIR-V gives atomic counters the type `uint`.
fn as_counters(ty: &Type) -> Type {
    match ty {
        Type::Array { element, length, .. } => {
            let stride = element.leaves().saturating_mul(4);
            Type::Array { element: Arc::new(as_counters(element)), length: *length, stride }
        }
        _ => Type::Basic(DataType::AtomicCounter),
    }
}

fn accesses(module: &Module) -> FxHashMap<Id, Vec<Access>> {
    let is_declared = |&id: &Id| module.class_of(id) != Some(StorageClass::Private);
    let mut pointers = Pointers::new(module.variables().filter(is_declared));
    let mut seen = FxHashSet::default();
    let mut accesses: FxHashMap<Id, Vec<Access>> = FxHashMap::default();
    for instruction in module.instructions() {
        if pointers.follow(module, instruction) {
            continue;
        }
        for (_, pointer) in pointers.used_by(instruction) {
            let path = pointer.path.iter().map(|index| index.constant()).collect();
            let access = Access { path, writes: instruction.op() != Op::Load };
            if seen.insert((pointer.variable, access.clone())) {
                accesses.entry(pointer.variable).or_default().push(access);
            }
        }
    }
    accesses
}

struct TypeReader<'a> {
    module: &'a Module,
    /// The struct and member names of booleans, which blocks store as `uint`.
    booleans: FxHashSet<(&'a str, &'a str)>,
    structs: FxHashMap<Id, Type>,
}

impl<'a> TypeReader<'a> {
    fn new(module: &'a Module, record: &'a SourceRecord) -> Self {
        let booleans = record.booleans.iter().map(|name| (name.owner.as_str(), name.member.as_str()));
        Self { module, booleans: booleans.collect(), structs: FxHashMap::default() }
    }

    fn read(&mut self, id: Id) -> Option<Type> {
        let module = self.module;
        let definition = module.global(id)?;
        Some(match definition.op() {
            Op::TypeArray | Op::TypeRuntimeArray => Type::Array {
                element: Arc::new(self.read(definition.id(0))?),
                length: module.length(id),
                stride: module.decoration(id, Decoration::ArrayStride).unwrap_or(0),
            },
            Op::TypeStruct => return self.structure(definition),
            Op::TypeImage => Type::Basic(DataType::Image(self.texture(definition)?)),
            Op::TypeSampledImage => {
                Type::Basic(DataType::Sampler(self.texture(module.global(definition.id(0))?)?))
            }
            _ => Type::Basic(DataType::Numeric(module.numeric(id)?)),
        })
    }

    fn structure(&mut self, definition: &Instruction) -> Option<Type> {
        let (module, id) = (self.module, definition.result());
        if let Some(known) = self.structs.get(&id) {
            return Some(known.clone());
        }
        let name = module.name(id, None);
        let mut members = Vec::new();
        for (index, member) in (0..).zip(definition.ids()) {
            let member_name = module.name(id, Some(index));
            let ty = self.read(member)?;
            members.push(Member {
                name: member_name.to_owned(),
                ty: if self.booleans.contains(&(name, member_name)) {
                    map_basic(&ty, as_boolean)
                } else {
                    ty
                },
                qualifiers: Qualifiers::of(module, id, Some(index)),
            });
        }
        let leaves = members.iter().map(|member| member.ty.leaves()).fold(0, u32::saturating_add).max(1);
        let qualifiers = Qualifiers::of(module, id, None);
        let ty = Type::Struct(Arc::new(Struct { name: name.to_owned(), members, qualifiers, leaves }));
        self.structs.insert(id, ty.clone());
        Some(ty)
    }

    fn texture(&self, image: &Instruction) -> Option<Texture> {
        let dimension = match image.operands.get(1)? {
            Operand::Dim(Dim::Dim1D) => Dimension::D1,
            Operand::Dim(Dim::Dim2D) => Dimension::D2,
            Operand::Dim(Dim::Dim3D) => Dimension::D3,
            Operand::Dim(Dim::DimCube) => Dimension::Cube,
            Operand::Dim(Dim::DimRect) => Dimension::Rectangle,
            Operand::Dim(Dim::DimBuffer) => Dimension::Buffer,
            _ => return None,
        };
        let [shadow, arrayed, multisampled] = [2, 3, 4].map(|operand| image.literal(operand) == 1);
        Some(Texture {
            scalar: self.module.numeric(image.id(0))?.scalar,
            dimension,
            arrayed,
            multisampled,
            shadow,
            external: false,
        })
    }
}

/// Changes a basic type, or the elements of an array of one.
fn map_basic(ty: &Type, change: fn(DataType) -> DataType) -> Type {
    match ty {
        Type::Array { element, length, stride } => {
            Type::Array { element: Arc::new(map_basic(element, change)), length: *length, stride: *stride }
        }
        Type::Basic(data_type) => Type::Basic(change(*data_type)),
        Type::Struct(_) => ty.clone(),
    }
}

fn as_boolean(data_type: DataType) -> DataType {
    let stored = data_type.numeric().filter(|numeric| numeric.scalar == Scalar::Uint);
    stored.map_or(data_type, |numeric| DataType::Numeric(Numeric { scalar: Scalar::Bool, ..numeric }))
}

fn as_external(data_type: DataType) -> DataType {
    match data_type {
        DataType::Sampler(texture) => DataType::Sampler(Texture { external: true, ..texture }),
        other => other,
    }
}
