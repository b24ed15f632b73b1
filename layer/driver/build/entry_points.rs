//! Generates the GL entry points from `bindings/*.gl`.

use std::error::Error;
use std::fs;
use std::path::Path;

use verglas_registry::bindings::Table;
use verglas_registry::{Registry, entry_points};

pub fn emit(out_dir: &Path) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=bindings");
    let mut tables = Vec::new();
    for file in fs::read_dir("bindings")? {
        let path = file?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".gl")) {
            tables.push(Table::parse(name, &fs::read_to_string(&path)?).map_err(|fault| fault.to_string())?);
        }
    }
    tables.sort_by(|a, b| a.name.cmp(&b.name));
    let code = entry_points::generate(&Registry::load(), &tables).map_err(|fault| fault.to_string())?;
    Ok(fs::write(out_dir.join("entry_points.rs"), code)?)
}
