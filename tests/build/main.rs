//! Generates a method of `Gl` for each command of gl.xml, and a table of their signatures.

mod signatures;

use std::fmt::Write;
use std::path::PathBuf;

use verglas_registry::{CType, Command, Pointer, Registry};

/// The type that a test passes, the type that the C function takes, and the way from one to the other.
fn parameter(name: &str, ty: &CType) -> (String, String, String) {
    let pointer =
        |bound: String| (format!("impl {bound}"), "*const c_void".into(), format!("{name}.address()"));
    match (ty.pointer, ty.primitive()) {
        (Pointer::None, _) if ty.is("GLboolean") => ("bool".into(), "u8".into(), format!("{name}.into()")),
        (Pointer::None, Some(signed @ ("i32" | "isize"))) => {
            ("impl Integer".into(), signed.into(), format!("{name}.widen() as {signed}"))
        }
        (Pointer::None, Some(primitive)) => (primitive.into(), primitive.into(), name.into()),
        (Pointer::None, None) => ("*const c_void".into(), "*const c_void".into(), name.into()),
        (Pointer::Const, Some(primitive)) => pointer(format!("Input<{primitive}>")),
        (Pointer::Mut, Some(primitive)) => pointer(format!("Output<{primitive}>")),
        (Pointer::Const | Pointer::ConstToConst, _) => pointer("AnyInput".into()),
        (Pointer::Mut | Pointer::MutToMut, _) => pointer("AnyOutput".into()),
    }
}

fn method(command: &Command) -> String {
    let (mut declared, mut types, mut passed) = (String::new(), String::new(), String::new());
    for param in &command.params {
        let (outer, inner, argument) = parameter(&param.name, &param.ty);
        write!(declared, ", {}: {outer}", param.name).unwrap();
        write!(types, "{inner}, ").unwrap();
        write!(passed, "{argument}, ").unwrap();
    }
    let result = match (command.result.pointer, command.result.primitive()) {
        _ if command.result.is("void") => String::new(),
        _ if command.result.is("GLboolean") => "-> bool".into(),
        (Pointer::None, Some(primitive)) => format!("-> {primitive}"),
        (Pointer::Mut, _) => "-> *mut c_void".into(),
        _ => "-> *const c_void".into(),
    };
    let name = &command.name;
    format!(
        "pub fn {}(&self{declared}) {result} {{ \
         self.function::<extern \"C\" fn({types}) {result}>(c\"{name}\")({passed}) }}\n",
        &name[2..]
    )
}

fn main() {
    let (registry, folder) = (Registry::load(), PathBuf::from(std::env::var("OUT_DIR").unwrap()));
    let methods: String = registry.commands.values().map(method).collect();
    std::fs::write(folder.join("commands.rs"), format!("impl Gl {{\n{methods}}}\n")).unwrap();
    std::fs::write(folder.join("signatures.rs"), signatures::generate(&registry)).unwrap();
    println!("cargo::rerun-if-changed=build");
}
