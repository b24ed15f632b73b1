//! The commands that make up a shader, from GL's tokens and bits to the translator's types.

use verglas_translator::ati::{
    Argument, CONSTANTS, Channel, Channels, Coordinates, Destination, Instruction, Modifiers, Operation,
    REGISTERS, Route, Routing, Source, Swizzle,
};

use crate::limits::MAX_TEXTURE_COORDS;
use crate::prelude::*;

/// An argument as the commands give it: its source, its replication and its modifiers.
type GivenArgument = [u32; 3];

pub(super) fn wrong(name: &str, token: u32, what: &str) -> crate::Error {
    error!(InvalidEnum, "{name} is {}, which is not {what}", EnumName(token))
}

/// The number of `token` among the `count` that start at `first`.
fn numbered(token: u32, first: u32, count: usize) -> Option<u8> {
    token.checked_sub(first).filter(|&number| (number as usize) < count).map(|number| number as u8)
}

fn register(token: u32) -> Option<u8> {
    numbered(token, gl::REG_0_ATI, REGISTERS)
}

pub(super) fn constant(token: u32) -> Option<u8> {
    numbered(token, gl::CON_0_ATI, CONSTANTS)
}

fn route(ctx: &mut Context, routing: Routing, [to, from, swizzle]: [u32; 3]) -> Result<()> {
    let code = ctx.assembly.ati.open_code()?;
    let set = numbered(from, gl::TEXTURE0, MAX_TEXTURE_COORDS).map(Coordinates::Set);
    let coordinates = set.or_else(|| register(from).map(Coordinates::Register));
    let route = Route {
        routing,
        register: register(to).ok_or_else(|| wrong("dst", to, "a register"))?,
        coordinates: coordinates.ok_or_else(|| wrong("the source", from, "a register or a texture unit"))?,
        swizzle: match swizzle {
            gl::SWIZZLE_STR_ATI => Swizzle::Str,
            gl::SWIZZLE_STQ_ATI => Swizzle::Stq,
            gl::SWIZZLE_STR_DR_ATI => Swizzle::StrByR,
            gl::SWIZZLE_STQ_DQ_ATI => Swizzle::StqByQ,
            _ => return Err(wrong("swizzle", swizzle, "a swizzle")),
        },
    };
    code.route(route).map_err(|rule| error!(InvalidOperation, "{rule}"))
}

/// `glPassTexCoordATI`
pub fn pass_coordinates(ctx: &mut Context, to: u32, from: u32, swizzle: u32) -> Result<()> {
    route(ctx, Routing::Pass, [to, from, swizzle])
}

/// `glSampleMapATI`
pub fn sample_map(ctx: &mut Context, to: u32, from: u32, swizzle: u32) -> Result<()> {
    route(ctx, Routing::Sample, [to, from, swizzle])
}

fn operation(token: u32) -> Option<Operation> {
    Some(match token {
        gl::MOV_ATI => Operation::Move,
        gl::ADD_ATI => Operation::Add,
        gl::MUL_ATI => Operation::Multiply,
        gl::SUB_ATI => Operation::Subtract,
        gl::DOT3_ATI => Operation::Dot3,
        gl::DOT4_ATI => Operation::Dot4,
        gl::MAD_ATI => Operation::MultiplyAdd,
        gl::LERP_ATI => Operation::Interpolate,
        gl::CND_ATI => Operation::AboveHalf,
        gl::CND0_ATI => Operation::NotNegative,
        gl::DOT2_ADD_ATI => Operation::Dot2Add,
        _ => return None,
    })
}

fn destination(to: u32, channels: Channels, modifier: u32) -> Result<Destination> {
    Ok(Destination {
        register: register(to).ok_or_else(|| wrong("dst", to, "a register"))?,
        channels,
        scale: match modifier & !gl::SATURATE_BIT_ATI {
            gl::NONE => 0,
            gl::_2X_BIT_ATI => 1,
            gl::_4X_BIT_ATI => 2,
            gl::_8X_BIT_ATI => 3,
            gl::HALF_BIT_ATI => -1,
            gl::QUARTER_BIT_ATI => -2,
            gl::EIGHTH_BIT_ATI => -3,
            _ => {
                bail!(InvalidEnum, "dstMod is {modifier:#x}, which has more than one scale or an unknown bit")
            }
        },
        saturates: modifier & gl::SATURATE_BIT_ATI != 0,
    })
}

fn argument(&[source, replication, modifiers]: &GivenArgument) -> Result<Argument> {
    Ok(Argument {
        source: match source {
            gl::ZERO => Source::Zero,
            gl::ONE => Source::One,
            gl::PRIMARY_COLOR => Source::Primary,
            gl::SECONDARY_INTERPOLATOR_ATI => Source::Secondary,
            _ => (register(source).map(Source::Register).or_else(|| constant(source).map(Source::Constant)))
                .ok_or_else(|| wrong("an argument", source, "a register, a constant or a colour"))?,
        },
        replicated: match replication {
            gl::NONE => None,
            gl::RED => Some(Channel::Red),
            gl::GREEN => Some(Channel::Green),
            gl::BLUE => Some(Channel::Blue),
            gl::ALPHA => Some(Channel::Alpha),
            _ => return Err(wrong("a replication", replication, "a channel")),
        },
        modifiers: Modifiers::from_bits_truncate(modifiers),
    })
}

fn instruct(ctx: &mut Context, token: u32, result: Result<Destination>, arguments: &[u32]) -> Result<()> {
    let code = ctx.assembly.ati.open_code()?;
    let arguments = arguments.as_chunks().0;
    let operation = operation(token).filter(|operation| operation.arity() == arguments.len());
    let instruction = Instruction {
        operation: operation.ok_or_else(|| wrong("op", token, "an operation of this command"))?,
        result: result?,
        arguments: arguments.iter().map(argument).collect::<Result<_>>()?,
    };
    code.instruct(instruction).map_err(|rule| error!(InvalidOperation, "{rule}"))
}

/// `glColorFragmentOp*ATI`, with three numbers for each argument.
pub fn color_operation(
    ctx: &mut Context,
    operation: u32,
    [to, mask, modifier]: [u32; 3],
    arguments: &[u32],
) -> Result<()> {
    let written =
        [gl::RED_BIT_ATI, gl::GREEN_BIT_ATI, gl::BLUE_BIT_ATI].map(|bit| mask == gl::NONE || mask & bit != 0);
    instruct(ctx, operation, destination(to, Channels::Color(written), modifier), arguments)
}

/// `glAlphaFragmentOp*ATI`, likewise.
pub fn alpha_operation(
    ctx: &mut Context,
    operation: u32,
    [to, modifier]: [u32; 2],
    arguments: &[u32],
) -> Result<()> {
    instruct(ctx, operation, destination(to, Channels::Alpha, modifier), arguments)
}
