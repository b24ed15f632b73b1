//! Generates the GLX and EGL enums from the Khronos registries.

use std::collections::BTreeMap;
use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    for (file, prefix, xml) in
        [("glx_tokens.rs", "GLX_", khronos_api::GLX_XML), ("egl_tokens.rs", "EGL_", khronos_api::EGL_XML)]
    {
        let xml = std::str::from_utf8(xml).expect("the registry is UTF-8");
        std::fs::write(out.join(file), constants(xml, prefix)).expect("OUT_DIR is writable");
    }
}

/// A constant for each enum that is a 32-bit number and, without its prefix, a Rust constant's name.
fn constants(xml: &str, prefix: &str) -> String {
    let document = roxmltree::Document::parse(xml).expect("the registry is XML");
    let mut constants = BTreeMap::new();
    for node in document.descendants().filter(|node| node.has_tag_name("enum")) {
        let name = node.attribute("name").and_then(|name| name.strip_prefix(prefix));
        let name = name.filter(|name| name.starts_with(char::is_uppercase)).map(str::to_uppercase);
        let value = node.attribute("value").and_then(|text| match text.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok().map(u32::cast_signed),
            None => text.parse().ok(),
        });
        if let (Some(name), Some(value)) = (name, value) {
            constants.insert(name, value);
        }
    }
    constants.iter().map(|(name, value)| format!("pub const {name}: i32 = {value};\n")).collect()
}
