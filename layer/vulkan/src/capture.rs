//! Transform feedback for devices that have none: the shader's side. `recorder/emulation.rs` has the other.
//!
//! A vertex stage that captures becomes two. One draws, and has merely lost its feedback decorations. The
//! other also stores the captured outputs, which are 32-bit scalars and vectors, into storage buffers.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use rspirv::binary::Assemble;
use rspirv::dr::{self, Builder, Module, Operand};
use rspirv::spirv::{self, BuiltIn, Decoration, Op, StorageClass, Word};

use crate::MAX_FEEDBACK_BUFFERS;

/// From this version on, an entry point lists every global that it uses.
const LISTS_GLOBALS: u32 = 0x1_0400;

/// What the storing stage reads from the binding after those of the buffers.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Run {
    pub first_vertex: u32,
    pub vertices: u32,
    pub first_instance: u32,
    /// Vertex `v` of instance `i`, each counted from the first, is record `first_record + i * period + v`.
    pub first_record: u32,
    pub period: u32,
    /// Records from this one on do not fit.
    pub capacity: u32,
    /// Where record 0 lies in each binding, in words.
    pub starts: [u32; MAX_FEEDBACK_BUFFERS],
}

pub(crate) struct Split {
    pub drawing: Vec<u32>,
    pub storing: Vec<u32>,
    /// In bytes; 0 for a buffer that is not written.
    pub strides: [u32; MAX_FEEDBACK_BUFFERS],
}

struct Output {
    variable: Word,
    buffer: usize,
    offset: u32,
}

/// `None` if the stage captures nothing. The storing stage uses five bindings, from `first_binding`.
pub(crate) fn split(code: &[u32], first_binding: u32) -> Option<Split> {
    let mut module = dr::load_words(code).ok()?;
    let mut strides = [0; MAX_FEEDBACK_BUFFERS];
    let mut outputs = Vec::new();
    for variable in module.types_global_values.iter().filter_map(|global| global.result_id) {
        let number = |kind| decoration(&module, variable, kind);
        if let Some(buffer) = number(Decoration::XfbBuffer) {
            *strides.get_mut(buffer as usize)? = number(Decoration::XfbStride)?;
            outputs.push(Output { variable, buffer: buffer as usize, offset: number(Decoration::Offset)? });
        }
    }
    if outputs.is_empty() {
        return None;
    }
    let of_feedback = |operand: &Operand| {
        use Decoration::{Offset, XfbBuffer, XfbStride};
        matches!(
            operand,
            Operand::Decoration(XfbBuffer | XfbStride | Offset)
                | Operand::Capability(spirv::Capability::TransformFeedback)
                | Operand::ExecutionMode(spirv::ExecutionMode::Xfb)
        )
    };
    for section in [&mut module.annotations, &mut module.capabilities, &mut module.execution_modes] {
        section
            .retain(|line| line.class.opcode == Op::MemberDecorate || !line.operands.iter().any(of_feedback));
    }
    let drawing = module.assemble();
    let storing = Writer::new(module).add_stores(&outputs, strides, first_binding)?;
    Some(Split { drawing, storing, strides })
}

fn decoration(module: &Module, id: Word, kind: Decoration) -> Option<u32> {
    module.annotations.iter().find_map(|line| match line.operands[..] {
        [Operand::IdRef(target), Operand::Decoration(found), Operand::LiteralBit32(number)] => {
            (target == id && found == kind).then_some(number)
        }
        _ => None,
    })
}

struct Writer {
    code: Builder,
    uint: Word,
    /// The globals that the entry point has gained.
    added: Vec<(StorageClass, Word)>,
}

impl Writer {
    fn new(module: Module) -> Self {
        let mut code = Builder::new_from_module(module);
        Self { uint: code.type_int(32, 0), code, added: Vec::new() }
    }

    /// Gives the module a new entry function, which calls the old one and then stores.
    fn add_stores(
        mut self,
        outputs: &[Output],
        strides: [u32; MAX_FEEDBACK_BUFFERS],
        binding: u32,
    ) -> Option<Vec<u32>> {
        let buffers = self.declare_buffers(binding);
        let inputs = [BuiltIn::VertexIndex, BuiltIn::InstanceIndex].map(|built_in| self.input(built_in));
        let original = self.code.module_ref().entry_points.first()?.operands[1].id_ref_any()?;
        let (uint, void, boolean) = (self.uint, self.code.type_void(), self.code.type_bool());
        let signature = self.code.type_function(void, []);
        let main = self.code.begin_function(void, None, spirv::FunctionControl::NONE, signature).ok()?;
        self.code.begin_block(None).ok()?;
        self.code.function_call(void, None, original, []).ok()?;

        let mut run = Vec::new();
        for index in 0..size_of::<Run>() as u32 / 4 {
            let index = self.code.constant_bit32(uint, index);
            let pointer = self.word(buffers[MAX_FEEDBACK_BUFFERS], index)?;
            run.push(self.code.load(uint, None, pointer, None, []).ok()?);
        }
        let field = |offset: usize| run[offset / 4];
        let (vertex, instance) = (self.load(inputs[0])?.1, self.load(inputs[1])?.1);
        let code = &mut self.code;
        let vertex = code.i_sub(uint, None, vertex, field(offset_of!(Run, first_vertex))).ok()?;
        let instance = code.i_sub(uint, None, instance, field(offset_of!(Run, first_instance))).ok()?;
        let record = code.i_mul(uint, None, instance, field(offset_of!(Run, period))).ok()?;
        let record = code.i_add(uint, None, record, field(offset_of!(Run, first_record))).ok()?;
        let record = code.i_add(uint, None, record, vertex).ok()?;
        let in_run = code.u_less_than(boolean, None, vertex, field(offset_of!(Run, vertices))).ok()?;
        let fits = code.u_less_than(boolean, None, record, field(offset_of!(Run, capacity))).ok()?;
        let wanted = code.logical_and(boolean, None, in_run, fits).ok()?;
        let (stores, end) = (code.id(), code.id());
        code.selection_merge(end, spirv::SelectionControl::NONE).ok()?;
        code.branch_conditional(wanted, stores, end, []).ok()?;

        code.begin_block(Some(stores)).ok()?;
        for output in outputs {
            let stride = self.code.constant_bit32(uint, strides[output.buffer] / 4);
            let start = self.code.i_mul(uint, None, record, stride).ok()?;
            let start = self
                .code
                .i_add(uint, None, start, field(offset_of!(Run, starts) + 4 * output.buffer))
                .ok()?;
            self.store(output, buffers[output.buffer], start)?;
        }
        self.code.branch(end).ok()?;
        self.code.begin_block(Some(end)).ok()?;
        self.code.ret().ok()?;
        self.code.end_function().ok()?;

        let mut module = self.code.module();
        let lists_all = module.header.as_ref()?.version >= LISTS_GLOBALS;
        let listed = self.added.iter().filter(|global| lists_all || global.0 == StorageClass::Input);
        module.entry_points[0].operands.extend(listed.map(|global| Operand::IdRef(global.1)));
        for line in module.entry_points.iter_mut().chain(&mut module.execution_modes) {
            *line.operands.iter_mut().find(|operand| **operand == Operand::IdRef(original))? =
                Operand::IdRef(main);
        }
        Some(module.assemble())
    }

    fn store(&mut self, output: &Output, buffer: Word, start: Word) -> Option<()> {
        let (ty, value) = self.load(output.variable)?;
        let definition = self.global(ty)?;
        let vector = match definition.operands[..] {
            [Operand::IdRef(scalar), Operand::LiteralBit32(count)] => Some((scalar, count)),
            _ => None,
        };
        let (scalar, count) = vector.unwrap_or((ty, 1));
        for component in 0..count {
            let mut bits = value;
            if vector.is_some() {
                bits = self.code.composite_extract(scalar, None, value, [component]).ok()?;
            }
            if scalar != self.uint {
                bits = self.code.bitcast(self.uint, None, bits).ok()?;
            }
            let offset = self.code.constant_bit32(self.uint, output.offset / 4 + component);
            let index = self.code.i_add(self.uint, None, start, offset).ok()?;
            let pointer = self.word(buffer, index)?;
            self.code.store(pointer, bits, None, []).ok()?;
        }
        Some(())
    }

    /// Arrays of words: one for each feedback buffer, and the last for the [`Run`].
    fn declare_buffers(&mut self, first_binding: u32) -> [Word; MAX_FEEDBACK_BUFFERS + 1] {
        let (array, block) = (self.code.id(), self.code.id());
        self.code.type_runtime_array_id(Some(array), self.uint);
        self.code.type_struct_id(Some(block), [array]);
        self.code.decorate(array, Decoration::ArrayStride, [Operand::LiteralBit32(4)]);
        self.code.decorate(block, Decoration::Block, []);
        self.code.member_decorate(block, 0, Decoration::Offset, [Operand::LiteralBit32(0)]);
        std::array::from_fn(|index| {
            let buffer = self.declare(StorageClass::StorageBuffer, block);
            self.code.decorate(buffer, Decoration::DescriptorSet, [Operand::LiteralBit32(0)]);
            self.code.decorate(
                buffer,
                Decoration::Binding,
                [Operand::LiteralBit32(first_binding + index as u32)],
            );
            buffer
        })
    }

    fn input(&mut self, built_in: BuiltIn) -> Word {
        let mut annotations = self.code.module_ref().annotations.iter();
        let known = annotations.find(|line| line.operands.get(2) == Some(&Operand::BuiltIn(built_in)));
        known.and_then(|line| line.operands[0].id_ref_any()).unwrap_or_else(|| {
            let variable = self.declare(StorageClass::Input, self.uint);
            self.code.decorate(variable, Decoration::BuiltIn, [Operand::BuiltIn(built_in)]);
            variable
        })
    }

    fn declare(&mut self, class: StorageClass, ty: Word) -> Word {
        let pointer = self.code.type_pointer(None, class, ty);
        let variable = self.code.variable(pointer, None, class, None);
        self.added.push((class, variable));
        variable
    }

    fn global(&self, id: Word) -> Option<&dr::Instruction> {
        self.code.module_ref().types_global_values.iter().find(|global| global.result_id == Some(id))
    }

    /// A global variable's type and value.
    fn load(&mut self, variable: Word) -> Option<(Word, Word)> {
        let ty = self.global(self.global(variable)?.result_type?)?.operands.get(1)?.id_ref_any()?;
        Some((ty, self.code.load(ty, None, variable, None, []).ok()?))
    }

    fn word(&mut self, buffer: Word, index: Word) -> Option<Word> {
        let pointer = self.code.type_pointer(None, StorageClass::StorageBuffer, self.uint);
        let member = self.code.constant_bit32(self.uint, 0);
        self.code.access_chain(pointer, None, buffer, [member, index]).ok()
    }
}
