//! ARB_shading_language_include: the share group's named strings, which `#include` reads in place of files.

use std::collections::BTreeMap;
use std::sync::Arc;

use verglas_translator::{Include, Included, Includes, Search};

use super::objects::find_shader;
use super::shader;
use super::text::Text;
use crate::prelude::*;

/// By their plain paths. A compile keeps those that it began with.
#[derive(Clone, Default)]
pub(super) struct NamedStrings(Arc<BTreeMap<String, Arc<[u8]>>>);

/// What one compile can include.
pub(super) struct Tree {
    strings: NamedStrings,
    search_paths: Vec<String>,
}

impl Tree {
    pub fn new(ctx: &Context, search_paths: Vec<String>) -> Self {
        Self { strings: ctx.shared.programs.borrow().named_strings.clone(), search_paths }
    }
}

impl Includes for Tree {
    fn find(&self, Include { path, search, within }: Include<'_>) -> Result<Included, String> {
        let beside =
            within.filter(|_| search == Search::BesideFirst).and_then(|name| Some(name.rsplit_once('/')?.0));
        let folders = beside.into_iter().chain(self.search_paths.iter().map(String::as_str));
        let candidates: Vec<String> = if path.starts_with('/') {
            vec![path.into()]
        } else {
            folders.map(|folder| format!("{folder}/{path}")).collect()
        };
        let found = |name: String| Some(Included { text: self.strings.0.get(&name)?.clone(), name });
        let mut names = candidates.iter().filter_map(|candidate| plain(candidate.as_bytes()));
        names.find_map(found).ok_or_else(|| "there is no such named string".into())
    }
}

/// An absolute path without its `.` and `..`, if it is valid (section 3.3.1 of the extension). The root is empty.
fn plain(path: &[u8]) -> Option<String> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "_.+-*%[](){}^|&~=!:;,? ".contains(c);
    let mut parts = Vec::new();
    for part in str::from_utf8(path).ok()?.strip_prefix('/')?.split('/') {
        match part {
            "." => {}
            ".." => drop(parts.pop()),
            _ if !part.is_empty() && part.chars().all(is_allowed) => parts.push(part),
            _ => return None,
        }
    }
    Some(parts.into_iter().flat_map(|part| ["/", part]).collect())
}

fn valid_path(path: &[u8]) -> Result<String> {
    plain(path).ok_or_else(|| {
        error!(InvalidValue, "{:?} is not a valid absolute path", String::from_utf8_lossy(path))
    })
}

fn read_name(length: i32, name: &In<u8>) -> Result<String> {
    ensure!(!name.is_null(), InvalidValue, "name is a null pointer");
    valid_path(&name.string(length)?)
}

fn find(ctx: &Context, name: &str) -> Result<Arc<[u8]>> {
    let found = ctx.shared.programs.borrow().named_strings.0.get(name).cloned();
    found.ok_or_else(|| error!(InvalidOperation, "no string is named {name:?}"))
}

pub fn set(
    ctx: &mut Context,
    kind: u32,
    name_length: i32,
    name: In<u8>,
    length: i32,
    text: In<u8>,
) -> Result<()> {
    ensure!(
        kind == gl::SHADER_INCLUDE_ARB,
        InvalidValue,
        "type is {}, not GL_SHADER_INCLUDE_ARB",
        EnumName(kind)
    );
    let name = read_name(name_length, &name)?;
    ensure!(!text.is_null(), InvalidValue, "string is a null pointer");
    let text = text.string(length)?.into();
    Arc::make_mut(&mut ctx.shared.programs.borrow_mut().named_strings.0).insert(name, text);
    Ok(())
}

pub fn delete(ctx: &mut Context, name_length: i32, name: In<u8>) -> Result<()> {
    let name = read_name(name_length, &name)?;
    find(ctx, &name)?;
    Arc::make_mut(&mut ctx.shared.programs.borrow_mut().named_strings.0).remove(&name);
    Ok(())
}

pub fn exists(ctx: &mut Context, name_length: i32, name: In<u8>) -> Result<bool> {
    let name = name.string(name_length).ok().and_then(|name| plain(&name));
    Ok(name.is_some_and(|name| ctx.shared.programs.borrow().named_strings.0.contains_key(&name)))
}

pub fn get(ctx: &mut Context, name_length: i32, name: In<u8>, out: Text) -> Result<()> {
    out.write(find(ctx, &read_name(name_length, &name)?)?)
}

pub fn get_parameter(
    ctx: &mut Context,
    name_length: i32,
    name: In<u8>,
    parameter: u32,
    out: Out<i32>,
) -> Result<()> {
    let text = find(ctx, &read_name(name_length, &name)?)?;
    let value = match parameter {
        gl::NAMED_STRING_LENGTH_ARB => (text.len() + 1).into(),
        gl::NAMED_STRING_TYPE_ARB => Value::token(gl::SHADER_INCLUDE_ARB),
        _ => {
            bail!(InvalidEnum, "pname is {}, which is not a parameter of a named string", EnumName(parameter))
        }
    };
    value.write(out);
    Ok(())
}

/// `glCompileShaderIncludeARB`
pub fn compile(
    ctx: &mut Context,
    shader: u32,
    count: i32,
    paths: In<In<u8>>,
    lengths: In<i32>,
) -> Result<()> {
    find_shader(ctx, shader).map_err(|cause| error!(InvalidOperation, "{cause}"))?;
    let count = non_negative("count", count)?;
    ensure!(count == 0 || !paths.is_null(), InvalidValue, "path is a null pointer");
    let mut search_paths = Vec::new();
    for (index, path) in paths.read(count)?.iter().enumerate() {
        ensure!(!path.is_null(), InvalidValue, "path {index} is a null pointer");
        let path = path.string(lengths.at(index).unwrap_or(-1))?;
        search_paths.push(if *path == *b"/" { String::new() } else { valid_path(&path)? });
    }
    shader::compile_searching(ctx, shader, search_paths)
}
