//! Builds the libraries, unless they are being built anyway, and writes the value of `CARRIED`.

use std::error::Error;
use std::hash::{DefaultHasher, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Each package, and the file that it makes.
const LIBRARIES: [(&str, &str); 2] =
    [("verglas-driver", "libverglas.so"), ("verglas-shim", "libverglas_shim.so")];

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    let load =
        if cfg!(feature = "empty") { "None".into() } else { describe(&build(&out_dir.join("target"))?)? };
    Ok(fs::write(out_dir.join("load.rs"), load)?)
}

/// Builds the libraries under `target_dir`, and gives the directory that has them.
fn build(target_dir: &Path) -> Result<PathBuf> {
    for source in ["Cargo.toml", "Cargo.lock", "layer", "reflect", "translator"] {
        println!("cargo::rerun-if-changed=../../../{source}");
    }
    let (target, profile) = (env::var("TARGET")?, env::var("PROFILE")?);
    let mut cargo = Command::new(env::var_os("CARGO").ok_or("cargo sets CARGO")?);
    cargo.args(["build", "--locked", "--target", &target]);
    cargo.args((profile == "release").then_some("--release"));
    cargo.args(LIBRARIES.iter().flat_map(|(package, _)| ["--package", package]));
    // The first cargo holds the lock on its own directories, whichever way they were chosen.
    cargo.env("CARGO_TARGET_DIR", target_dir).env("CARGO_BUILD_BUILD_DIR", target_dir);
    cargo.env_remove("RUSTC_WORKSPACE_WRAPPER").stdout(std::io::stderr());
    if !cargo.status()?.success() {
        return Err("the library could not be built".into());
    }
    Ok(target_dir.join(target).join(profile))
}

/// The Rust expression for the libraries in `directory`.
fn describe(directory: &Path) -> Result<String> {
    let (mut hasher, mut files) = (DefaultHasher::new(), Vec::new());
    for (_, name) in LIBRARIES {
        let path = directory.join(name);
        hasher.write(&fs::read(&path)?);
        files.push(format!("({name:?}, include_bytes!({path:?}))"));
    }
    Ok(format!(
        "Some(Load {{ digest: \"carried-{:016x}\", files: &[{}] }})",
        hasher.finish(),
        files.join(", ")
    ))
}
