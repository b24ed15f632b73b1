//! Writes the library's C entry points from the tables of bindings.
//!
//! The code expects `enter`, `enter_retrying`, `enter_vertex`, `missing` and a `prelude` module in the module that includes it.

use std::collections::BTreeMap;

use crate::bindings::{Binding, Error, Table};
use crate::{Command, Pointer, Registry, recording};

/// The source of every entry point in the registry, and of the table that finds them by name.
pub fn generate(registry: &Registry, tables: &[Table]) -> Result<String, Error> {
    let mut code = String::new();
    let mut homes: BTreeMap<&str, &str> = BTreeMap::new();
    for table in tables {
        code += &format!("pub use {0}_entries::*;\nmod {0}_entries {{\nuse super::prelude::*;\n", table.name);
        code += &table.imports.join("\n");
        for binding in &table.bindings {
            let fault = |problem: String| Error {
                table: table.name.clone(),
                line: binding.line,
                problem: format!("{}: {problem}", binding.command),
            };
            let command =
                registry.commands.get(&binding.command).ok_or_else(|| fault("not in gl.xml".into()))?;
            if let Some(alias) = &command.alias {
                return Err(fault(format!("an alias; bind {alias} instead")));
            }
            if let Some(other) = homes.insert(&command.name, &table.name) {
                return Err(fault(format!("already bound in {other}.gl")));
            }
            code += &format!("\n// {}.gl:{}\n", table.name, binding.line);
            code += &realigning(&bound(command, binding).map_err(fault)?);
        }
        code += "\n}\n";
    }

    let mut addresses = String::new();
    for command in registry.commands.values() {
        let name = &command.name;
        let canonical = registry.canonical(name).unwrap_or(command);
        let target =
            homes.get(canonical.name.as_str()).map(|home| format!("{home}_entries::{}", canonical.name));
        match &target {
            Some(_) if command.alias.is_none() => {}
            Some(target) => {
                let call = format!("{target}({})", names(canonical));
                code += &realigning(&format!("{} {{ {call} }}", signature(name, canonical)))
            }
            // With C's calling convention the caller clears the arguments away, so they need no declaring.
            None => {
                let variant = &canonical.name[2..];
                code +=
                    &realigning(&format!("{EXPORT} fn {name}() -> usize {{ missing(Command::{variant}) }}"));
            }
        }
        addresses += &format!("({name:?}, Entry({} as *const _)),\n", target.as_ref().unwrap_or(name));
    }
    let bound: String = homes.keys().map(|name| format!("Command::{},", &name[2..])).collect();
    Ok(format!(
        "{code}/// Every entry point, in order of name.\n\
         pub(super) static ENTRIES: &[(&str, Entry)] = &[\n{addresses}];\n\
         /// The commands that have a handler, in order.\n\
         #[cfg(test)]\npub(super) static BOUND: &[Command] = &[{bound}];\n"
    ))
}

const EXPORT: &str = "#[unsafe(no_mangle)] pub extern \"C\"";

/// The function, made fit for callers whose stack is poorly aligned.
fn realigning(function: &str) -> String {
    format!("realigning! {{ {function} }}\n")
}

fn names(command: &Command) -> String {
    command.params.iter().map(|param| format!("{}, ", param.name)).collect()
}

fn declarations(command: &Command) -> String {
    command.params.iter().map(|param| format!("{}: {}, ", param.name, param.ty.rust())).collect()
}

/// A pointer that goes to the application is one that we never follow.
fn result_type(command: &Command) -> String {
    let is_pointer = command.result.pointer != Pointer::None || command.result.is("GLsync");
    if is_pointer { "Opaque".to_owned() } else { command.result.rust() }
}

fn signature(name: &str, command: &Command) -> String {
    format!("{EXPORT} fn {name}({}) -> {}", declarations(command), result_type(command))
}

/// An entry point with a handler. Its inner `run` is the part that a display list runs again.
fn bound(command: &Command, binding: &Binding) -> Result<String, String> {
    let call = with_parameters(&binding.call, command);
    if binding.unlocked {
        return Ok(format!("{} {{ {call} }}", signature(&command.name, command)));
    }
    let (handler, arguments) = call.split_once('(').ok_or("expected a call")?;
    let is_used =
        |name: &str| arguments.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name);

    let mut body = String::from(if binding.vertex { "" } else { "ctx.settle()?; " });
    for param in command.params.iter().filter(|param| is_used(&param.name)) {
        let name = &param.name;
        if param.ty.is("GLenum") {
            body += &format!("let {name} = ctx.decode({:?}, {name})?; ", name.trim_end_matches('_'));
        } else if param.ty.is("GLboolean") {
            body += &format!("let {name} = bool::from({name}); ");
        }
    }
    let (variant, result, names) = (&command.name[2..], result_type(command), names(command));
    let enter = entrance(command, binding);
    let entry = if command.result.is("void") {
        body += &format!("\n    {handler}(ctx, {arguments}");
        let record =
            if binding.listed { recording::generate(command, binding, &names)? } else { String::new() };
        format!("{enter}(Command::{variant}, |ctx| {{ {record} run(ctx, {names}) }})")
    } else if binding.listed {
        return Err("a command with a result is never compiled into a list".into());
    } else {
        body += &format!("\n    Ok({handler}(ctx, {arguments}?.into())");
        let on_failure = binding.on_failure.as_deref().unwrap_or("Default::default()");
        format!(
            "let mut result = {on_failure}; \
             {enter}(Command::{variant}, |ctx| {{ result = run(ctx, {names})?; Ok(()) }}); result"
        )
    };
    Ok(format!(
        "{} {{\n  #[inline] fn run(ctx: &mut Context, {}) -> Result<{result}> {{ {body}\n  }}\n  {entry}\n}}",
        signature(&command.name, command),
        declarations(command),
    ))
}

/// The cheapest way into the context that serves the command.
fn entrance(command: &Command, binding: &Binding) -> &'static str {
    let may_wait =
        ["glGet", "glMap", "glDispatch", "glMultiDraw"].iter().any(|start| command.name.starts_with(start));
    if may_wait
        || command.name.ends_with("Indirect")
        || command.params.iter().any(|param| param.name == "program")
    {
        // These may have to wait for the GPU, a link or a pipeline.
        "enter_retrying"
    } else if binding.vertex && !["list::", "draw::"].iter().any(|module| binding.call.starts_with(module)) {
        "enter_vertex"
    } else {
        "enter"
    }
}

/// Writes out `@N` and `name...`.
fn with_parameters(call: &str, command: &Command) -> String {
    let names: Vec<&str> = command.params.iter().map(|param| param.name.as_str()).collect();
    let mut call = call.to_owned();
    for (position, name) in names.iter().enumerate().rev() {
        call = call.replace(&format!("@{position}"), name);
    }
    let Some((before, after)) = call.split_once("...") else { return call };
    let stem = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
    let rest: Vec<&str> = names.into_iter().skip_while(|name| *name != &before[stem.len()..]).collect();
    format!("{stem}{}{after}", rest.join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn generated(text: &str) -> Result<String, Error> {
        generate(&Registry::load(), &[Table::parse("test", text).unwrap()])
    }

    #[test]
    fn aliases_share_a_handler_and_the_rest_are_missing() {
        let code = generated("[vertex]\nglVertexAttrib2f => attribute(@0, [x...])").unwrap();
        assert!(code.contains("attribute(ctx, index, [x, y])"));
        assert!(code.contains("(\"glVertexAttrib2fARB\", Entry(test_entries::glVertexAttrib2f as"));
        assert!(code.contains("fn glBindBufferARB() -> usize { missing(Command::BindBuffer) }"));
    }

    #[test]
    fn a_listed_pointer_needs_a_size() {
        let error = generated("[listed]\nglPolygonStipple => stipple(mask)").unwrap_err();
        assert_eq!(error.to_string(), "test.gl:2: glPolygonStipple: say `keep mask = SIZE`");
    }
}
