//! GL errors. Each carries a message that names the rule, which reaches `KHR_debug` and the log.

use std::fmt;

use verglas_abi::{BadPointer, gl};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What `glGetError` reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum ErrorCode {
    InvalidEnum = gl::INVALID_ENUM,
    InvalidValue = gl::INVALID_VALUE,
    InvalidOperation = gl::INVALID_OPERATION,
    InvalidFramebufferOperation = gl::INVALID_FRAMEBUFFER_OPERATION,
    StackOverflow = gl::STACK_OVERFLOW,
    StackUnderflow = gl::STACK_UNDERFLOW,
    OutOfMemory = gl::OUT_OF_MEMORY,
    ContextLost = gl::CONTEXT_LOST,
}

/// Boxed, so that `Result<()>` fits a register.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<(ErrorCode, String)>);

impl Error {
    #[cold]
    pub fn new(code: ErrorCode, message: fmt::Arguments) -> Self {
        Self(Box::new((code, message.to_string())))
    }

    pub fn code(&self) -> ErrorCode {
        self.0.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0.1)
    }
}

impl std::error::Error for Error {}

/// `error!(InvalidValue, "level {level} is too high")` makes an [`Error`].
macro_rules! error {
    ($code:ident, $($message:tt)+) => {
        $crate::Error::new($crate::ErrorCode::$code, format_args!($($message)+))
    };
}

/// Returns an [`error!`].
macro_rules! bail {
    ($($error:tt)+) => {
        return Err(error!($($error)+))
    };
}

/// Returns an [`error!`] unless the rule holds.
macro_rules! ensure {
    ($rule:expr, $($error:tt)+) => {
        let holds: bool = $rule;
        if !holds {
            bail!($($error)+);
        }
    };
}

/// Converts a size, count or offset, for which a negative value is `GL_INVALID_VALUE`.
#[inline]
pub(crate) fn non_negative<T: TryFrom<S>, S: Copy + fmt::Display>(name: &str, value: S) -> Result<T> {
    T::try_from(value).map_err(|_| error!(InvalidValue, "{name} is {value}, and must not be negative"))
}

impl From<BadPointer> for Error {
    fn from(_: BadPointer) -> Self {
        error!(InvalidValue, "a pointer is null, or its data would reach past the end of memory")
    }
}

impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        error!(OutOfMemory, "out of memory")
    }
}

impl From<verglas_vulkan::Error> for Error {
    fn from(cause: verglas_vulkan::Error) -> Self {
        use verglas_vulkan::Error::{DeviceLost, OutOfMemory};
        match cause {
            OutOfMemory => error!(OutOfMemory, "{cause}"),
            DeviceLost => error!(ContextLost, "{cause}"),
            _ => error!(InvalidOperation, "{cause}"),
        }
    }
}

/// Runs every step, as the multi-bind commands must, and returns the first error.
pub(crate) fn first_failure(steps: impl Iterator<Item = Result<()>>) -> Result<()> {
    steps.reduce(Result::and).unwrap_or(Ok(()))
}
