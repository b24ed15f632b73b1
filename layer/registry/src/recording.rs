//! Writes the code that compiles a command into a display list.
//!
//! A list holds a closure over the command's arguments. What a pointer points at is copied when the list is
//! compiled, and lent to the handler in its place each time the list runs.

use crate::bindings::Binding;
use crate::{Command, Param, Pointer};

/// A block that records `run(ctx, arguments)` and returns, if a list is being compiled.
pub(crate) fn generate(command: &Command, binding: &Binding, arguments: &str) -> Result<String, String> {
    let has = |name: &str| command.params.iter().any(|param| param.name == name);
    let mut copies = String::new();
    let mut replay = format!("run(ctx, {arguments})");
    for param in command.params.iter().filter(|param| param.ty.pointer != Pointer::None) {
        let name = &param.name;
        let stated = binding.keep.iter().find(|(pointer, _)| pointer == name).map(|(_, size)| size.clone());
        let size = stated.or_else(|| implied_size(param, has)).ok_or(format!("say `keep {name} = SIZE`"))?;
        if let Some((kind @ ("image" | "unpacked"), size)) = size.split_once('(') {
            copies += &format!("let {name} = list::KeptPixels::{kind}(ctx, {name}.into(), {size}?; ");
            replay = format!("{name}.lend(ctx, |ctx, {name}| {{ let {name} = {name}.into(); {replay} }})");
        } else {
            copies += &format!("let {name} = {name}.keep(({size}) as i64)?; ");
            replay = format!("{name}.lend(|{name}| {replay})");
        }
    }
    if !copies.is_empty() {
        // It is sound because each copy is as long as what the command reads, and no listed command keeps a pointer.
        replay = format!("unsafe {{ {replay} }}");
    }
    // Proxy textures are asked about at once, even while a list is being compiled.
    let is_image = (command.name.contains("Image") || command.name == "glColorTable") && has("target");
    let proxy = if is_image { " && !list::is_proxy(target)" } else { "" };
    Ok(format!(
        "if ctx.is_compiling(){proxy} {{ {copies}return list::record(ctx, Command::{}, \
         Box::new(move |ctx| {replay})); }}",
        &command.name[2..]
    ))
}

/// The size behind a pointer, from the registry's `len` or from the parameters beside it.
fn implied_size(param: &Param, has: impl Fn(&str) -> bool) -> Option<String> {
    if has("imageSize") {
        return Some("unpacked(imageSize)".to_owned());
    }
    if has("format") && has("type_") && has("width") {
        let [height, depth] =
            [("height", "1"), ("depth", "None")].map(|(name, absent)| if has(name) { name } else { absent });
        return Some(format!("image(width, {height}, {depth}, format, type_)"));
    }
    match param.len.as_deref() {
        Some(len) if !len.contains("COMPSIZE") => {
            Some(len.split('*').map(|factor| format!("({factor} as i64)")).collect::<Vec<_>>().join(" * "))
        }
        _ => has("pname").then(|| "list::value_count(pname)".to_owned()),
    }
}
