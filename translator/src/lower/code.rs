//! Writing instructions, into new functions or in the place of old instructions.

use std::ops::{Deref, DerefMut};

use rustc_hash::FxHashMap;
use verglas_reflect::Scalar;
use verglas_reflect::ir::spirv::{
    BuiltIn, Decoration, FunctionControl, GlslStd450Op, LoopControl, Op, SelectionControl, StorageClass,
};
use verglas_reflect::ir::{
    Function, Id, Index, Instruction, Module, Operand, Operands, Pointer, Pointers, id_operands,
};

/// The body of a function as it is being written. It dereferences to the module.
pub struct Code<'a> {
    module: &'a mut Module,
    body: Vec<Instruction>,
    /// Old results, and the values that take their place.
    substitutes: FxHashMap<Id, Id>,
    /// Old blocks that were split, and the blocks that now end them.
    last_blocks: FxHashMap<Id, Id>,
    old_block: Id,
}

/// An instruction that uses a pointer into a variable being rewritten.
pub struct Use {
    pub instruction: Instruction,
    /// Which of its operands the pointer is.
    pub operand: usize,
    pub pointer: Pointer,
}

/// Passes every instruction to `visit`, which keeps it or writes something else.
pub fn rewrite(module: &mut Module, mut visit: impl FnMut(&mut Code<'_>, Instruction)) {
    for index in 0..module.functions.len() {
        rewrite_function(module, index, &mut visit);
    }
}

/// [`rewrite`] for one function.
pub fn rewrite_function(
    module: &mut Module,
    index: usize,
    mut visit: impl FnMut(&mut Code<'_>, Instruction),
) {
    let old = std::mem::take(&mut module.functions[index].code);
    let mut code = Code::new(module);
    code.body.reserve(old.len() + old.len() / 4);
    for mut instruction in old {
        code.apply_substitutes(&mut instruction);
        if instruction.op() == Op::Label {
            code.old_block = instruction.result();
        }
        visit(&mut code, instruction);
    }
    module.functions[index].code = code.finish();
}

/// Drops the access chains into `variables`, and passes each of their uses to `visit`.
pub fn rewrite_uses(
    module: &mut Module,
    variables: impl IntoIterator<Item = Id>,
    mut visit: impl FnMut(&mut Code<'_>, Use),
) {
    let mut variables = variables.into_iter().peekable();
    if variables.peek().is_none() {
        return;
    }
    let mut pointers = Pointers::new(variables);
    for index in 0..module.functions.len() {
        if !module.functions[index].code.iter().flat_map(Operands::ids).any(|id| pointers.get(id).is_some()) {
            continue;
        }
        rewrite_function(module, index, |code, instruction| {
            if pointers.follow(code, &instruction) {
                return;
            }
            let used =
                pointers.used_by(&instruction).next().map(|(operand, pointer)| (operand, pointer.clone()));
            match used {
                Some((operand, pointer)) => visit(code, Use { instruction, operand, pointer }),
                None => code.keep(instruction),
            }
        });
    }
}

/// Moves variables to another storage class. Private and shared ones start out as zero, undecorated.
pub fn move_variables(module: &mut Module, variables: &[Id], class: StorageClass) {
    let moved: Vec<Id> = variables.iter().copied().filter(|&id| module.class_of(id) != Some(class)).collect();
    for &variable in variables {
        let pointee = module.pointee(variable);
        let mut operands = vec![class.into()];
        if matches!(class, StorageClass::Private | StorageClass::Workgroup) {
            let initializer = module.global(variable).map(|old| old.id(1)).filter(|&id| id != 0);
            operands.push(Operand::IdRef(initializer.unwrap_or_else(|| module.null(pointee))));
            module.annotations_mut(variable).clear();
        }
        let ty = module.pointer_type(class, pointee);
        module.set_type_of(variable, ty);
        module.append(Instruction::new(Op::Variable, Some(ty), Some(variable), operands));
    }
    rewrite_uses(module, moved, |code, used| code.keep_use(used));
}

/// Adds a function that takes and returns nothing.
pub fn add_function(module: &mut Module, body: impl FnOnce(&mut Code<'_>)) -> Id {
    let void = module.void_type();
    let ty = module.intern(Op::TypeFunction, None, id_operands(&[void]));
    let mut code = Code::new(module);
    let id = code.emit(Op::Function, void, vec![FunctionControl::NONE.into(), Operand::IdRef(ty)]);
    let label = code.new_id(0);
    code.label(label);
    body(&mut code);
    code.statement(Op::Return, &[]);
    code.statement(Op::FunctionEnd, &[]);
    let code = code.finish();
    module.functions.push(Function { id, code });
    id
}

/// Runs `epilogue` after the entry point, wherever that returns.
pub fn append_to_entry(module: &mut Module, epilogue: impl FnOnce(&mut Code<'_>)) {
    let old = module.entry;
    module.entry = add_function(module, |code| {
        code.call(old);
        epilogue(code);
    });
}

/// The module's variable for a built-in input or output, which is added if there is none.
pub fn built_in_variable(module: &mut Module, class: StorageClass, built_in: BuiltIn, ty: Id) -> Id {
    module.find_built_in(class, built_in).unwrap_or_else(|| {
        let variable = module.add_variable(class, ty);
        module.decorate(variable, Decoration::BuiltIn, Some(built_in.into()));
        variable
    })
}

impl<'a> Code<'a> {
    fn new(module: &'a mut Module) -> Self {
        let (body, substitutes, last_blocks) = Default::default();
        Self { module, body, substitutes, last_blocks, old_block: 0 }
    }

    fn apply_substitutes(&self, instruction: &mut Instruction) {
        if !self.substitutes.is_empty() {
            instruction.map_ids(|id| self.substitutes.get(&id).copied().unwrap_or(id));
        }
    }

    /// Only a phi can mention what comes after it.
    fn finish(mut self) -> Vec<Instruction> {
        let mut body = std::mem::take(&mut self.body);
        for phi in body.iter_mut().filter(|instruction| instruction.op() == Op::Phi) {
            self.apply_substitutes(phi);
            phi.map_ids(|id| self.last_blocks.get(&id).copied().unwrap_or(id));
        }
        body
    }

    pub fn keep(&mut self, instruction: Instruction) {
        self.body.push(instruction);
    }

    /// Keeps a use, on a fresh chain to the same place.
    pub fn keep_use(&mut self, used: Use) {
        let pointer = self.chain(used.pointer.variable, &used.pointer.path);
        self.redirect(used, pointer);
    }

    /// Keeps a use, with `pointer` in place of the old one.
    pub fn redirect(&mut self, Use { mut instruction, operand, .. }: Use, pointer: Id) {
        instruction.operands[operand] = Operand::IdRef(pointer);
        if instruction.op() == Op::Load {
            let ty = self.pointee(pointer);
            instruction.result_type = Some(ty);
            self.set_type_of(instruction.result(), ty);
        }
        self.keep(instruction);
    }

    /// Makes the rest of the function use `new` where it used `old`.
    pub fn substitute(&mut self, old: Id, new: Id) {
        self.substitutes.insert(old, new);
    }

    pub fn emit(&mut self, op: Op, ty: Id, operands: Vec<Operand>) -> Id {
        let id = self.new_id(ty);
        self.keep(Instruction::new(op, Some(ty), Some(id), operands));
        id
    }

    pub fn op(&mut self, op: Op, ty: Id, arguments: &[Id]) -> Id {
        self.emit(op, ty, id_operands(arguments))
    }

    /// An operation whose result has the type of `a`.
    pub fn binary(&mut self, op: Op, a: Id, b: Id) -> Id {
        self.op(op, self.type_of(a), &[a, b])
    }

    /// A comparison of two scalars.
    pub fn compare(&mut self, op: Op, a: Id, b: Id) -> Id {
        let boolean = self.scalar_type(Scalar::Bool);
        self.op(op, boolean, &[a, b])
    }

    /// Whether the integer `index` is `value`.
    pub fn equals(&mut self, index: Id, value: u32) -> Id {
        let value = self.uint(value);
        self.compare(Op::IEqual, index, value)
    }

    pub fn select(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        self.op(Op::Select, self.type_of(then), &[condition, then, otherwise])
    }

    /// A GLSL function whose result has type `ty`.
    pub fn glsl_as(&mut self, function: GlslStd450Op, ty: Id, arguments: &[Id]) -> Id {
        let set = self.intern(Op::ExtInstImport, None, vec!["GLSL.std.450".into()]);
        let head = [Operand::IdRef(set), Operand::LiteralExtInstInteger(function as u32)];
        self.emit(Op::ExtInst, ty, head.into_iter().chain(id_operands(arguments)).collect())
    }

    /// A GLSL function whose result has the type of its first argument.
    pub fn glsl(&mut self, function: GlslStd450Op, arguments: &[Id]) -> Id {
        self.glsl_as(function, self.type_of(arguments[0]), arguments)
    }

    /// Clamps a float, or each of a vector's, to [0, 1].
    pub fn saturate(&mut self, value: Id) -> Id {
        let components = self.length(self.type_of(value)).max(1) as usize;
        let [low, high] = [0.0, 1.0].map(|bound| self.floats(&vec![bound; components]));
        self.glsl(GlslStd450Op::FClamp, &[value, low, high])
    }

    /// An instruction with no result.
    pub fn statement(&mut self, op: Op, arguments: &[Id]) {
        self.keep(Instruction::new(op, None, None, id_operands(arguments)));
    }

    pub fn call(&mut self, function: Id) {
        let void = self.void_type();
        self.op(Op::FunctionCall, void, &[function]);
    }

    /// A pointer to a part of what `base` points to.
    pub fn chain(&mut self, base: Id, path: &[Index]) -> Id {
        if path.is_empty() {
            return base;
        }
        let mut ty = self.pointee(base);
        let mut operands = Vec::with_capacity(1 + path.len());
        operands.push(Operand::IdRef(base));
        for &index in path {
            ty = self.child(ty, index.constant().unwrap_or(0));
            operands.push(Operand::IdRef(self.index(index)));
        }
        let class = self.class_of(base).unwrap_or(StorageClass::Function);
        let ty = self.pointer_type(class, ty);
        self.emit(Op::AccessChain, ty, operands)
    }

    /// An index as a value.
    pub fn index(&mut self, index: Index) -> Id {
        match index {
            Index::Constant(value) => self.uint(value),
            Index::Dynamic(id) => id,
        }
    }

    /// `index * scale + addend`.
    pub fn scale_index(&mut self, index: Index, scale: u32, addend: Index) -> Index {
        match (index, addend) {
            (Index::Constant(0), _) => addend,
            (Index::Constant(a), Index::Constant(b)) => {
                Index::Constant(a.wrapping_mul(scale).wrapping_add(b))
            }
            _ => {
                let uint = self.scalar_type(Scalar::Uint);
                let [index, scale, addend] =
                    [index, Index::Constant(scale), addend].map(|term| self.index(term));
                let product = self.op(Op::IMul, uint, &[index, scale]);
                Index::Dynamic(self.op(Op::IAdd, uint, &[product, addend]))
            }
        }
    }

    pub fn load(&mut self, base: Id, path: &[Index]) -> Id {
        let pointer = self.chain(base, path);
        self.op(Op::Load, self.pointee(pointer), &[pointer])
    }

    pub fn store(&mut self, base: Id, path: &[Index], value: Id) {
        let pointer = self.chain(base, path);
        self.statement(Op::Store, &[pointer, value]);
    }

    /// Loads a built-in input that is a scalar or a vector.
    pub fn load_built_in(&mut self, built_in: BuiltIn, scalar: Scalar, components: u32) -> Id {
        let ty = self.vector_type(scalar, components);
        let variable = built_in_variable(self, StorageClass::Input, built_in, ty);
        self.load(variable, &[])
    }

    pub fn extract(&mut self, composite: Id, index: u32) -> Id {
        let ty = self.child(self.type_of(composite), index);
        self.emit(Op::CompositeExtract, ty, vec![Operand::IdRef(composite), index.into()])
    }

    /// `composite` with one part changed.
    pub fn insert(&mut self, composite: Id, index: u32, part: Id) -> Id {
        let operands = vec![Operand::IdRef(part), Operand::IdRef(composite), index.into()];
        self.emit(Op::CompositeInsert, self.type_of(composite), operands)
    }

    /// A composite of type `ty`, with each part made by `part`.
    pub fn construct(&mut self, ty: Id, mut part: impl FnMut(&mut Self, u32) -> Id) -> Id {
        let parts: Vec<Id> = (0..self.length(ty)).map(|index| part(self, index)).collect();
        self.op(Op::CompositeConstruct, ty, &parts)
    }

    /// The components of a vector, or a scalar alone.
    pub fn components(&mut self, value: Id) -> Vec<Id> {
        match self.length(self.type_of(value)) {
            0 => vec![value],
            length => (0..length).map(|index| self.extract(value, index)).collect(),
        }
    }

    /// The vector with these components, or the one scalar.
    pub fn vector(&mut self, components: &[Id]) -> Id {
        if let [scalar] = components {
            return *scalar;
        }
        let scalar =
            self.numeric(self.type_of(components[0])).map_or(Scalar::Float, |numeric| numeric.scalar);
        let ty = self.vector_type(scalar, components.len() as u32);
        self.op(Op::CompositeConstruct, ty, components)
    }

    /// The same bits as another type.
    pub fn bitcast(&mut self, value: Id, ty: Id) -> Id {
        if self.type_of(value) == ty { value } else { self.op(Op::Bitcast, ty, &[value]) }
    }

    fn label(&mut self, id: Id) {
        self.keep(Instruction::new(Op::Label, None, Some(id), Vec::new()));
    }

    /// Runs `body` if `condition` holds. A body that ends in `OpKill` goes no further.
    pub fn when(&mut self, condition: Id, body: impl FnOnce(&mut Self)) {
        let [then, merge] = [(); 2].map(|()| self.new_id(0));
        let header = vec![Operand::IdRef(merge), SelectionControl::NONE.into()];
        self.keep(Instruction::new(Op::SelectionMerge, None, None, header));
        self.statement(Op::BranchConditional, &[condition, then, merge]);
        self.label(then);
        body(self);
        if self.body.last().is_none_or(|last| last.op() != Op::Kill) {
            self.statement(Op::Branch, &[merge]);
        }
        self.label(merge);
        self.last_blocks.insert(self.old_block, merge);
    }

    /// Runs `body` for each index below `count`, which is not zero, in a loop that stays one.
    pub fn repeat(&mut self, count: u32, body: impl FnOnce(&mut Self, Id)) {
        let [before, header, inside, latch, merge] = [(); 5].map(|()| self.new_id(0));
        let [zero, one, count] = [0, 1, count].map(|value| self.uint(value));
        let uint = self.type_of(zero);
        let next = self.new_id(uint);
        for label in [before, header] {
            self.statement(Op::Branch, &[label]);
            self.label(label);
        }
        let index = self.op(Op::Phi, uint, &[zero, before, next, latch]);
        let operands = vec![Operand::IdRef(merge), Operand::IdRef(latch), LoopControl::DONT_UNROLL.into()];
        self.keep(Instruction::new(Op::LoopMerge, None, None, operands));
        self.statement(Op::Branch, &[inside]);
        self.label(inside);
        body(self, index);
        self.statement(Op::Branch, &[latch]);
        self.label(latch);
        self.keep(Instruction::new(Op::IAdd, Some(uint), Some(next), id_operands(&[index, one])));
        let goes_on = self.compare(Op::ULessThan, next, count);
        self.statement(Op::BranchConditional, &[goes_on, header, merge]);
        self.label(merge);
        self.last_blocks.insert(self.old_block, merge);
    }

    pub fn discard_if(&mut self, condition: Id) {
        self.when(condition, |code| code.statement(Op::Kill, &[]));
    }
}

impl Deref for Code<'_> {
    type Target = Module;

    fn deref(&self) -> &Module {
        self.module
    }
}

impl DerefMut for Code<'_> {
    fn deref_mut(&mut self) -> &mut Module {
        self.module
    }
}

/// Constant indices as a path.
pub fn constant_path(indices: &[u32]) -> Vec<Index> {
    indices.iter().copied().map(Index::Constant).collect()
}
