//! The rule for push constants that no validator checks. `examples/batch.rs` applies it too.

use std::collections::HashSet;

use rspirv::dr::{Instruction, Operand};
use rspirv::spirv::{Op, StorageClass};

/// Whether an access chain into push constants has an index that is not a constant.
pub fn reaches_push_constants(words: &[u32]) -> bool {
    let module = rspirv::dr::load_words(words).unwrap();
    let results = |wanted: fn(&&Instruction) -> bool| -> HashSet<_> {
        module.types_global_values.iter().filter(wanted).filter_map(|global| global.result_id).collect()
    };
    let constants = results(|global| matches!(global.class.opcode, Op::Constant | Op::ConstantNull));
    let pointer_types = results(|global| {
        global.class.opcode == Op::TypePointer
            && global.operands[0] == Operand::StorageClass(StorageClass::PushConstant)
    });
    module
        .all_inst_iter()
        .filter(|found| matches!(found.class.opcode, Op::AccessChain | Op::InBoundsAccessChain))
        .filter(|chain| pointer_types.contains(&chain.result_type.unwrap()))
        .any(|chain| chain.operands[1..].iter().any(|index| !constants.contains(&index.unwrap_id_ref())))
}
