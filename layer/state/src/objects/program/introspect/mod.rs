//! What a program says about its interfaces.
//!
//! The queries here are those of ARB_program_interface_query. The [`older`] ones are views of the same
//! resources, as GL 4.3 defines them. A program that is not linked has no resources, and only the queries for
//! locations refuse it. Results are gathered before any is written, so that an error writes nothing.

mod interface;
pub mod older;
mod resource;
mod type_token;

pub use interface::Interface;
pub(super) use older::program_parameter;

use super::object::{find_linked, find_linked_or_empty};
use super::text::{Text, identifier};
use crate::prelude::*;

fn ensure_named(interface: Interface) -> Result<()> {
    ensure!(interface.has_names(), InvalidEnum, "the resources of this interface have no names");
    Ok(())
}

pub fn summary(ctx: &mut Context, program: u32, interface: u32, name: u32, out: Out<i32>) -> Result<()> {
    let linked = find_linked_or_empty(ctx, program)?;
    let value = ctx
        .decode("programInterface", interface)
        .and_then(|interface: Interface| interface.summary(&linked, name));
    // ARB_program_interface_query gives this command no GL_INVALID_ENUM. Desktop GL keeps to that, as Mesa
    // does.
    out.set(value.map_err(|cause| if ctx.is_es() { cause } else { error!(InvalidOperation, "{cause}") })?);
    Ok(())
}

pub fn index(ctx: &mut Context, program: u32, interface: Interface, name: In<u8>) -> Result<u32> {
    let linked = find_linked_or_empty(ctx, program)?;
    ensure_named(interface)?;
    Ok(interface.index_of(linked.tables(), &identifier(&name)).unwrap_or(gl::INVALID_INDEX))
}

pub fn name(ctx: &mut Context, program: u32, interface: Interface, index: u32, out: Text) -> Result<()> {
    let linked = find_linked_or_empty(ctx, program)?;
    ensure_named(interface)?;
    out.write(interface.resource(&linked, index)?.name().unwrap_or_default())
}

pub fn location(ctx: &mut Context, program: u32, interface: Interface, name: In<u8>) -> Result<i32> {
    let location = interface.location_of(&*find_linked(ctx, program)?, &identifier(&name))?;
    Ok(location.map_or(-1, |location| location as i32))
}

/// The blend source that a fragment output is.
pub fn location_index(ctx: &mut Context, program: u32, interface: Interface, name: In<u8>) -> Result<i32> {
    let linked = find_linked(ctx, program)?;
    ensure!(interface == Interface::Output, InvalidEnum, "only GL_PROGRAM_OUTPUT has location indices");
    let index = linked.tables().outputs.element(&identifier(&name)).and_then(|(output, _)| output.index);
    Ok(index.map_or(-1, |index| index as i32))
}

pub fn properties(
    ctx: &mut Context,
    program: u32,
    interface: Interface,
    index: u32,
    count: i32,
    names: In<u32>,
    capacity: i32,
    length: Out<i32>,
    out: Out<i32>,
) -> Result<()> {
    let linked = find_linked_or_empty(ctx, program)?;
    ensure!(count > 0, InvalidValue, "propCount is {count}, and must be positive");
    let capacity = non_negative("bufSize", capacity)?;
    let resource = interface.resource(&linked, index)?;
    let mut values = Vec::new();
    for &name in names.read(count as usize)?.iter() {
        ensure!(
            resource::is_property(name) && ctx.has_enum(name),
            InvalidEnum,
            "{} is not a property",
            EnumName(name)
        );
        resource.property(name, &mut values)?;
    }
    values.truncate(capacity);
    out.write(&values);
    length.set(values.len() as i32);
    Ok(())
}
