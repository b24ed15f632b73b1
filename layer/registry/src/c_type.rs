//! The C types of `gl.xml`, and their Rust spellings.

/// How a C type points at its base type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer {
    /// `T`
    None,
    /// `const T *`
    Const,
    /// `T *`
    Mut,
    /// `const T *const *`
    ConstToConst,
    /// `T **`
    MutToMut,
}

/// The type of a parameter or a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CType {
    /// The C name of the base type, such as `GLenum` or `void`.
    pub base: String,
    pub pointer: Pointer,
}

impl CType {
    pub(crate) fn parse(declaration: &str) -> Self {
        let words = declaration.replace('*', " ");
        let base = words.split_whitespace().find(|word| !matches!(*word, "const" | "struct"));
        let pointer = match (declaration.matches('*').count(), declaration.starts_with("const")) {
            (0, _) => Pointer::None,
            (1, true) => Pointer::Const,
            (1, false) => Pointer::Mut,
            (_, true) => Pointer::ConstToConst,
            (_, false) => Pointer::MutToMut,
        };
        Self { base: base.unwrap_or("void").to_owned(), pointer }
    }

    /// Whether this is `base` itself and no pointer to it.
    pub fn is(&self, base: &str) -> bool {
        self.pointer == Pointer::None && self.base == base
    }

    /// The base type as a Rust primitive, or `None` for `void` and the opaque handles.
    pub fn primitive(&self) -> Option<&'static str> {
        Some(match self.base.as_str() {
            "GLbyte" => "i8",
            "GLubyte" | "GLboolean" | "GLchar" | "GLcharARB" => "u8",
            "GLshort" => "i16",
            "GLushort" | "GLhalfNV" => "u16",
            "GLint" | "GLsizei" | "GLfixed" | "GLclampx" => "i32",
            "GLuint" | "GLenum" | "GLbitfield" | "GLhandleARB" => "u32",
            "GLint64" | "GLint64EXT" => "i64",
            "GLuint64" | "GLuint64EXT" => "u64",
            "GLfloat" | "GLclampf" => "f32",
            "GLdouble" | "GLclampd" => "f64",
            "GLintptr" | "GLintptrARB" | "GLsizeiptr" | "GLsizeiptrARB" | "GLvdpauSurfaceNV" => "isize",
            _ => return None,
        })
    }

    /// The type in the terms of `verglas-abi`.
    pub(crate) fn rust(&self) -> String {
        let element = match self.base.as_str() {
            "GLboolean" => Some("Boolean"),
            "GLfixed" | "GLclampx" => Some("Fixed"),
            _ => self.primitive(),
        };
        match (self.pointer, element) {
            (Pointer::None, Some(element)) => element.to_owned(),
            (Pointer::None, None) if self.base == "void" => "()".to_owned(),
            (Pointer::None | Pointer::Const, None) => "Address".to_owned(),
            (Pointer::Mut, None) => "AddressMut".to_owned(),
            (Pointer::Const, Some(element)) => format!("In<{element}>"),
            (Pointer::Mut, Some(element)) => format!("Out<{element}>"),
            (Pointer::ConstToConst, Some(element)) => format!("In<In<{element}>>"),
            (Pointer::ConstToConst, None) => "In<Address>".to_owned(),
            (Pointer::MutToMut, _) => "Out<Address>".to_owned(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pointers_keep_their_direction() {
        let rust = |declaration| CType::parse(declaration).rust();
        assert_eq!(rust("const GLchar *const*"), "In<In<u8>>");
        assert_eq!(rust("GLboolean *"), "Out<Boolean>");
        assert_eq!(rust("const void *"), "Address");
        assert_eq!(rust("void **"), "Out<Address>");
        assert_eq!(rust("GLsync"), "Address");
    }
}
