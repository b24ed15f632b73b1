//! The stack of callers that were compiled before the i386 ABI asked for 16-byte alignment.
//!
//! Old games align it to 4 bytes, and so does Windows code. Our compilers, and those of the Vulkan drivers, put SSE
//! values on it with instructions that fault unless it has 16.

/// Defines a C function that a caller may enter with the stack aligned to only 4 bytes.
///
/// On i386 the symbol is a stub. It jumps to the body if the stack is aligned, and otherwise calls it with a copy of
/// the arguments. The result must be one that comes back in registers, so not a `repr(C)` struct.
#[cfg(target_arch = "x86")]
#[macro_export]
macro_rules! realigning {
    ($($(#[$($attribute:tt)*])* $visibility:vis extern "C" fn $name:ident($($argument:ident: $type:ty),* $(,)?)
        $(-> $result:ty)? $body:block)*) => {$(
        $(#[$($attribute)*])*
        #[unsafe(naked)]
        $visibility extern "C" fn $name($($argument: $type),*) $(-> $result)? {
            extern "C" fn aligned($($argument: $type),*) $(-> $result)? $body

            // A function may overwrite EAX, and the caller takes the arguments off the stack.
            ::core::arch::naked_asm!(
                ".cfi_startproc",
                "lea eax, [esp + 4]",
                "test al, 15",
                "jz {body}",
                "push ebp",
                ".cfi_def_cfa_offset 8",
                ".cfi_offset ebp, -8",
                "mov ebp, esp",
                ".cfi_def_cfa_register ebp",
                "sub esp, {bytes}",
                "and esp, -16",
                "add esp, {bytes}",
                ".rept {bytes} / 4",
                "sub eax, 4",
                "push dword ptr [eax + {bytes}]",
                ".endr",
                "call {body}",
                "leave",
                ".cfi_def_cfa esp, 4",
                "ret",
                ".cfi_endproc",
                body = sym aligned,
                bytes = const 0 $(+ size_of::<$type>().next_multiple_of(4))*,
            )
        }
    )*};
}

/// Defines a C function. On i386, a caller may enter it with the stack aligned to only 4 bytes.
#[cfg(not(target_arch = "x86"))]
#[macro_export]
macro_rules! realigning {
    ($($function:item)*) => { $($function)* };
}
