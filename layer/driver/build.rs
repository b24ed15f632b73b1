//! Generates the GL entry points, and sets the link flags.

#[path = "build/link.rs"]
mod link;

fn main() {
    println!("cargo::rerun-if-changed=build");
    link::emit();
}
