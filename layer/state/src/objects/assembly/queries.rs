//! `glGetProgramivARB` and `glGetProgramStringARB`.

use verglas_translator::assembly::Counts;

use super::{Target, Which, find, limits};
use crate::prelude::*;

/// One kind of resource that programs use up. Native counts and limits are the same as the others.
struct Resource {
    used: [u32; 2],
    most: [u32; 2],
    count: fn(&Counts) -> u32,
}

const RESOURCES: &[Resource] = &[
    Resource {
        used: [gl::PROGRAM_INSTRUCTIONS_ARB, gl::PROGRAM_NATIVE_INSTRUCTIONS_ARB],
        most: [gl::MAX_PROGRAM_INSTRUCTIONS_ARB, gl::MAX_PROGRAM_NATIVE_INSTRUCTIONS_ARB],
        count: |counts| counts.instructions,
    },
    Resource {
        used: [gl::PROGRAM_ALU_INSTRUCTIONS_ARB, gl::PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB],
        most: [gl::MAX_PROGRAM_ALU_INSTRUCTIONS_ARB, gl::MAX_PROGRAM_NATIVE_ALU_INSTRUCTIONS_ARB],
        count: |counts| counts.alu_instructions,
    },
    Resource {
        used: [gl::PROGRAM_TEX_INSTRUCTIONS_ARB, gl::PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB],
        most: [gl::MAX_PROGRAM_TEX_INSTRUCTIONS_ARB, gl::MAX_PROGRAM_NATIVE_TEX_INSTRUCTIONS_ARB],
        count: |counts| counts.texture_instructions,
    },
    Resource {
        used: [gl::PROGRAM_TEX_INDIRECTIONS_ARB, gl::PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB],
        most: [gl::MAX_PROGRAM_TEX_INDIRECTIONS_ARB, gl::MAX_PROGRAM_NATIVE_TEX_INDIRECTIONS_ARB],
        count: |counts| counts.texture_indirections,
    },
    Resource {
        used: [gl::PROGRAM_TEMPORARIES_ARB, gl::PROGRAM_NATIVE_TEMPORARIES_ARB],
        most: [gl::MAX_PROGRAM_TEMPORARIES_ARB, gl::MAX_PROGRAM_NATIVE_TEMPORARIES_ARB],
        count: |counts| counts.temporaries,
    },
    Resource {
        used: [gl::PROGRAM_PARAMETERS_ARB, gl::PROGRAM_NATIVE_PARAMETERS_ARB],
        most: [gl::MAX_PROGRAM_PARAMETERS_ARB, gl::MAX_PROGRAM_NATIVE_PARAMETERS_ARB],
        count: |counts| counts.parameters,
    },
    Resource {
        used: [gl::PROGRAM_ATTRIBS_ARB, gl::PROGRAM_NATIVE_ATTRIBS_ARB],
        most: [gl::MAX_PROGRAM_ATTRIBS_ARB, gl::MAX_PROGRAM_NATIVE_ATTRIBS_ARB],
        count: |counts| counts.attributes,
    },
    Resource {
        used: [gl::PROGRAM_ADDRESS_REGISTERS_ARB, gl::PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB],
        most: [gl::MAX_PROGRAM_ADDRESS_REGISTERS_ARB, gl::MAX_PROGRAM_NATIVE_ADDRESS_REGISTERS_ARB],
        count: |counts| counts.address_registers,
    },
];

fn resource(name: u32, used: &Counts, most: &Counts) -> Option<u32> {
    RESOURCES.iter().find_map(|resource| {
        let counts =
            resource.used.contains(&name).then_some(used).or(resource.most.contains(&name).then_some(most));
        counts.map(resource.count)
    })
}

pub fn get(ctx: &mut Context, which: Which, target: Target, name: u32, out: Out<i32>) -> Result<()> {
    let (program, limits) = (find(ctx, which, target)?, limits(ctx));
    let program = program.borrow();
    let used = program.parsed.as_ref().map(|parsed| parsed.counts).unwrap_or_default();
    let value = match name {
        gl::PROGRAM_LENGTH_ARB => program.text.len() as u32,
        gl::PROGRAM_FORMAT_ARB => gl::PROGRAM_FORMAT_ASCII_ARB,
        gl::PROGRAM_BINDING_ARB => ctx.assembly.bindings[target as usize].program.borrow().name,
        gl::PROGRAM_UNDER_NATIVE_LIMITS_ARB => program.parsed.is_some().into(),
        gl::MAX_PROGRAM_ENV_PARAMETERS_ARB => limits.env_parameters,
        gl::MAX_PROGRAM_LOCAL_PARAMETERS_ARB => limits.local_parameters,
        _ => resource(name, &used, &limits.counts).ok_or_else(|| {
            error!(InvalidEnum, "pname is {}, which is not a parameter of a program", EnumName(name))
        })?,
    };
    out.set(value as i32);
    Ok(())
}

pub fn string(ctx: &mut Context, which: Which, target: Target, name: u32, out: AddressMut) -> Result<()> {
    ensure!(
        name == gl::PROGRAM_STRING_ARB,
        InvalidEnum,
        "pname is {}, not GL_PROGRAM_STRING_ARB",
        EnumName(name)
    );
    Out::from(out).write(&find(ctx, which, target)?.borrow().text);
    Ok(())
}
