//! Turns a `GLenum` into a Rust enum, once, at the boundary.

use verglas_abi::EnumName;

use crate::{Context, Result};

/// A type that a `GLenum` argument can become.
pub trait FromEnum: Sized {
    /// Completes "… is not", as in "a buffer target".
    const WHAT: &'static str;
    /// Whether to refuse values that the registry does not give to the context's version and extensions.
    const IS_GATED: bool = true;

    fn from_enum(value: u32) -> Option<Self>;
}

/// For a handler that looks the value up in a table of its own.
impl FromEnum for u32 {
    const WHAT: &'static str = "an enum";
    const IS_GATED: bool = false;

    #[inline]
    fn from_enum(value: u32) -> Option<Self> {
        Some(value)
    }
}

impl Context {
    /// Converts the argument called `name`, or fails with `GL_INVALID_ENUM`.
    #[inline]
    pub fn decode<T: FromEnum>(&self, name: &str, value: u32) -> Result<T> {
        T::from_enum(value)
            .filter(|_| !T::IS_GATED || self.has_enum(value))
            .ok_or_else(|| error!(InvalidEnum, "{name} is {}, which is not {}", EnumName(value), T::WHAT))
    }
}

/// Declares an enum whose variants stand for GL's, with [`FromEnum`], `ALL` and `to_gl`.
///
/// `enum Face: "a face" { Front = FRONT, Back = BACK }` names GL's enum for each variant.
/// `enum Op: "an operation" => BlendOp { Add = FUNC_ADD => ADD }` also converts into a back-end type.
macro_rules! gl_enum {
    (
        $(#[$meta:meta])*
        $visibility:vis enum $name:ident: $what:literal => $target:ty {
            $($(#[$variant_meta:meta])* $variant:ident = $token:ident => $counterpart:ident),+ $(,)?
        }
    ) => {
        gl_enum! {
            $(#[$meta])*
            $visibility enum $name: $what { $($(#[$variant_meta])* $variant = $token),+ }
        }

        impl From<$name> for $target {
            fn from(value: $name) -> Self {
                match value {
                    $($name::$variant => <$target>::$counterpart,)+
                }
            }
        }
    };
    (
        $(#[$meta:meta])*
        $visibility:vis enum $name:ident: $what:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $token:ident),+ $(,)?
        }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        $(#[$meta])*
        $visibility enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $crate::enums::Token for $name {
            const ALL: &[Self] = &[$(Self::$variant,)+];

            fn to_gl(self) -> u32 {
                match self {
                    $(Self::$variant => verglas_abi::gl::$token,)+
                }
            }
        }

        impl $crate::FromEnum for $name {
            const WHAT: &'static str = $what;

            #[inline]
            fn from_enum(value: u32) -> Option<Self> {
                match value {
                    $(verglas_abi::gl::$token => Some(Self::$variant),)+
                    _ => None,
                }
            }
        }

        impl From<$name> for $crate::Value {
            fn from(value: $name) -> Self {
                Self::token($crate::enums::Token::to_gl(value))
            }
        }
    };
}

/// An enum that `gl_enum!` declared.
pub(crate) trait Token: Copy + 'static {
    /// Every variant, in order of declaration, so that `variant as usize` indexes it.
    const ALL: &[Self];

    fn to_gl(self) -> u32;
}
