//! Generates the GL entry points, and sets the link flags.

use std::env;
use std::error::Error;
use std::path::PathBuf;

#[path = "build/entry_points.rs"]
mod entry_points;
#[path = "build/link.rs"]
mod link;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build");
    link::emit();
    entry_points::emit(&PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?))
}
