//! Link flags that let the library live in someone else's process.

/// Prints the flags for cargo.
pub fn emit() {
    let flags = [
        // glvnd unloads its vendors, but our threads and exit handlers outlive that.
        "-Wl,-z,nodelete",
        // Our own `glClear` is ours, even if libGL or a tracer was loaded first.
        "-Wl,-Bsymbolic",
    ];
    for flag in flags {
        println!("cargo::rustc-link-arg-cdylib={flag}");
    }
    link_cpp_runtime_statically();
}

/// Games ship their own old libstdc++, so glslang must not need the system's.
///
/// glslang's crate asks for `-lstdc++`, which `-static-libstdc++` does not override. The linker
/// takes the first directory that has the library, so offer one that has only the archive.
pub fn link_cpp_runtime_statically() {
    let target = std::env::var("TARGET").expect("cargo sets TARGET").replace('-', "_");
    let compiler = std::env::var(format!("CXX_{target}")).or_else(|_| std::env::var("CXX"));
    let compiler = compiler.unwrap_or_else(|_| "c++".into());
    let mut query = std::process::Command::new(compiler);
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86") {
        query.arg("-m32");
    }
    let answer = query.arg("-print-file-name=libstdc++.a").output().expect("a C++ compiler is installed");
    let archive = std::path::PathBuf::from(String::from_utf8_lossy(&answer.stdout).trim());
    if !archive.is_absolute() {
        println!("cargo::warning=no static libstdc++ is installed; games that ship their own may fail");
        return;
    }
    let directory = std::path::Path::new(&std::env::var("OUT_DIR").expect("cargo sets OUT_DIR")).join("c++");
    let link = directory.join("libstdc++.a");
    std::fs::create_dir_all(&directory).expect("OUT_DIR is writable");
    let _ = std::fs::remove_file(&link);
    std::os::unix::fs::symlink(archive, link).expect("OUT_DIR is writable");
    println!("cargo::rustc-link-search=native={}", directory.display());
}
