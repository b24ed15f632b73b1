//! The rule for push constants that no validator checks. `examples/batch.rs` applies it too.

use std::collections::HashMap;

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Op, StorageClass};

type Definitions<'a> = HashMap<u32, &'a Instruction>;

/// Whether an access chain into push constants has an index that may differ between invocations.
pub fn reaches_push_constants(words: &[u32]) -> bool {
    let module = rspirv::dr::load_words(words).unwrap();
    let all: Definitions =
        module.all_inst_iter().filter_map(|found| Some((found.result_id?, found))).collect();
    all.iter()
        .filter(|(_, found)| matches!(found.class.opcode, Op::AccessChain | Op::InBoundsAccessChain))
        .filter(|&(&id, _)| is_pushed(&all, id))
        .any(|(_, chain)| chain.operands[1..].iter().any(|index| varies(&all, index.unwrap_id_ref())))
}

fn is_pushed(all: &Definitions, pointer: u32) -> bool {
    all[&all[&pointer].result_type.unwrap()].operands[0] == Operand::StorageClass(StorageClass::PushConstant)
}

fn varies(all: &Definitions, value: u32) -> bool {
    let mut operands = all[&value].operands.iter().filter_map(Operand::id_ref_any);
    match all[&value].class.opcode {
        Op::Constant | Op::ConstantNull | Op::ExtInstImport => false,
        Op::Load => !is_pushed(all, operands.next().unwrap()),
        Op::IAdd | Op::ISub | Op::IMul | Op::BitwiseAnd | Op::Bitcast | Op::ExtInst => {
            operands.any(|operand| varies(all, operand))
        }
        _ => true,
    }
}
