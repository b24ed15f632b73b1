//! Links the C++ runtime statically, since the command often starts in a game's `LD_LIBRARY_PATH`.

#[expect(dead_code, reason = "the rest is for the library")]
#[path = "../driver/build/link.rs"]
mod link;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    link::link_cpp_runtime_statically();
}
