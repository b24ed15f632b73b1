//! Loading a window system's library, which a program of another window system need not have.

/// Declares `FUNCTIONS`, which are loaded from `$library` at first use. Their names there start with `$prefix`.
macro_rules! functions {
    ($library:literal, $prefix:literal; $($name:ident: $type:ty,)*) => {
        pub(super) struct Functions {
            $(pub $name: $type,)*
        }

        pub(super) static FUNCTIONS: std::sync::LazyLock<Option<Functions>> = std::sync::LazyLock::new(|| {
            // SAFETY: the library has no initializer to fear, stays loaded, and has these signatures.
            unsafe {
                let library = std::mem::ManuallyDrop::new(libloading::Library::new($library).ok()?);
                Some(Functions {
                    $($name: *library.get(concat!($prefix, stringify!($name)).as_bytes()).ok()?,)*
                })
            }
        });
    };
}
