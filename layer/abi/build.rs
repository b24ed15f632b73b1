use std::path::PathBuf;
use std::{env, fs, io};

use verglas_registry::{Registry, abi};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(folder.join("registry.rs"), abi::generate(&Registry::load()))
}
