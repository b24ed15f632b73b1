//! ATI_fragment_shader: checks a shader as its commands arrive, and writes it as GLSL.
//!
//! The GLSL reads constant N from `verglas_ProgramLocal[N]`, and register N samples `verglas_TextureN`.
//!
//! ```
//! use verglas_translator::ati::*;
//!
//! let mut shader = Shader::default();
//! shader.instruct(Instruction {
//!     operation: Operation::Move,
//!     result: Destination { register: 0, channels: Channels::Color([true; 3]), scale: 0, saturates: false },
//!     arguments: vec![Argument { source: Source::Primary, replicated: None, modifiers: Modifiers::empty() }],
//! })?;
//! shader.check()?;
//! assert!(shader.glsl(&Default::default()).contains("gl_Color"));
//! # Ok::<(), Error>(())
//! ```

mod glsl;
mod rules;

pub use glsl::Key;
pub use rules::Error;

/// How many registers there are, and so how many texture units a shader can sample.
pub const REGISTERS: usize = 6;
/// How many constants there are.
pub const CONSTANTS: usize = 8;
/// How many passes a shader may have.
pub const PASSES: usize = 2;
/// How many pairs of a colour and an alpha instruction a pass may have.
pub const PAIRS_IN_PASS: usize = 8;

/// The passes that have been given so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shader {
    passes: Vec<Pass>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Pass {
    routes: Vec<Route>,
    pairs: Vec<Pair>,
}

/// Two instructions that run at once.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Pair {
    color: Option<Instruction>,
    alpha: Option<Instruction>,
}

impl Pass {
    fn sources(&self) -> impl Iterator<Item = Source> {
        let instructions = self.pairs.iter().flat_map(|pair| pair.color.iter().chain(&pair.alpha));
        instructions.flat_map(|instruction| &instruction.arguments).map(|argument| argument.source)
    }
}

/// What a register holds when a pass begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub routing: Routing,
    pub register: u8,
    pub coordinates: Coordinates,
    pub swizzle: Swizzle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routing {
    /// The coordinates themselves.
    Pass,
    /// What the register's texture unit has there.
    Sample,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinates {
    /// A set of texture coordinates.
    Set(u8),
    /// A result of the first pass.
    Register(u8),
}

/// Which coordinate is the third, and whether the others are divided by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Swizzle {
    Str,
    Stq,
    StrByR,
    StqByQ,
}

impl Swizzle {
    fn takes_q(self) -> bool {
        matches!(self, Self::Stq | Self::StqByQ)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub operation: Operation,
    pub result: Destination,
    pub arguments: Vec<Argument>,
}

/// The rows of table 3.21.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Move,
    Add,
    Multiply,
    Subtract,
    Dot3,
    Dot4,
    MultiplyAdd,
    Interpolate,
    AboveHalf,
    NotNegative,
    Dot2Add,
}

impl Operation {
    /// How many arguments it takes.
    pub fn arity(self) -> usize {
        match self {
            Self::Move => 1,
            Self::Add | Self::Multiply | Self::Subtract | Self::Dot3 | Self::Dot4 => 2,
            Self::MultiplyAdd | Self::Interpolate | Self::AboveHalf | Self::NotNegative | Self::Dot2Add => 3,
        }
    }

    fn is_dot(self) -> bool {
        matches!(self, Self::Dot3 | Self::Dot4 | Self::Dot2Add)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Destination {
    pub register: u8,
    pub channels: Channels,
    /// The power of two that the result is multiplied by.
    pub scale: i8,
    pub saturates: bool,
}

/// What an instruction writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channels {
    /// Some of red, green and blue.
    Color([bool; 3]),
    Alpha,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Argument {
    pub source: Source,
    /// The channel that stands for all four.
    pub replicated: Option<Channel>,
    pub modifiers: Modifiers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Register(u8),
    Constant(u8),
    Zero,
    One,
    Primary,
    Secondary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
}

bitflags::bitflags! {
    /// What is done to an argument, with GL's bits.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Modifiers: u32 {
        const DOUBLE = 1;
        const COMPLEMENT = 1 << 1;
        const NEGATE = 1 << 2;
        const BIAS = 1 << 3;
    }
}
