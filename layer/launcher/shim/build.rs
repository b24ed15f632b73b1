//! Gives the shim the name that glvnd looks for.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libGLX_verglas.so.0");
}
