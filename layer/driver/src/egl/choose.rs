//! Listing, choosing and asking about configurations.

use verglas_abi::Out;
use verglas_tokens::egl;

use super::attributes::pairs;
use super::config::{CRITERIA, EglConfig};
use super::display;
use super::error::{Error, Result};
use crate::boundary::{Attributes, Handle};
use crate::platform::config::{DONT_CARE, Wishes};

fn give_list(configs: &[&EglConfig], list: Out<Handle>, room: i32, count: Out<i32>) -> Result<()> {
    if count.is_null() {
        return Err(Error::BadParameter);
    }
    let given = if list.is_null() { configs.len() } else { configs.len().min(room.max(0) as usize) };
    list.write_all(configs[..given].iter().map(|config| Handle::of(*config)));
    count.set(given as i32);
    Ok(())
}

pub fn list(display: Handle, list: Out<Handle>, room: i32, count: Out<i32>) -> Result<()> {
    give_list(&display::session(display)?.configs.iter().collect::<Vec<_>>(), list, room, count)
}

pub fn choose(
    display: Handle,
    attributes: Attributes<i32>,
    list: Out<Handle>,
    room: i32,
    count: Out<i32>,
) -> Result<()> {
    let session = display::session(display)?;
    let mut wishes = Wishes::new(CRITERIA);
    if !pairs(attributes).all(|(name, value)| wishes.set(name, value)) {
        return Err(Error::BadAttribute);
    }
    let wanted = |config: &&EglConfig| match wishes.get(egl::CONFIG_ID) {
        DONT_CARE => wishes.accept(|name| config.attribute(name)),
        id => config.config.id == id,
    };
    let mut chosen: Vec<_> = session.configs.iter().filter(wanted).collect();
    chosen.sort_by_key(|config| config.rank(&wishes));
    give_list(&chosen, list, room, count)
}

pub fn attribute(display: Handle, config: Handle, name: i32, value: Out<i32>) -> Result<()> {
    value.set(display::session(display)?.egl_config(config)?.attribute(name).ok_or(Error::BadAttribute)?);
    Ok(())
}
