//! A private X server for `verglas run --headless`.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::Result;
use crate::private::PrivateDirectory;

/// Starts Xvfb and points `program` at it. The server ends when this process does, whatever it
/// has become through `exec`.
pub fn provide_display(program: &mut Command) -> Result<()> {
    let authority = PrivateDirectory::open("headless")?.place("Xauthority", write_cookie)?;

    let mut server = Command::new("Xvfb");
    server.args(["-displayfd", "1", "-screen", "0", "1920x1080x24", "-noreset", "-nolisten", "tcp", "-auth"]);
    server.arg(&authority).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    // In a group of its own, so that Ctrl-C reaches the program while it still has a display.
    server.process_group(0);
    // SAFETY: `prctl` is a plain system call, which is allowed between `fork` and `exec`.
    unsafe {
        server.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM);
            Ok(())
        })
    };
    let server = server.spawn().map_err(|error| format!("cannot start Xvfb (install xvfb): {error}"))?;

    let mut number = String::new();
    if let Some(output) = server.stdout {
        BufReader::new(output).read_line(&mut number)?;
    }
    let number: u32 = number.trim().parse().map_err(|_| "Xvfb ended before it opened a display")?;
    program.env("DISPLAY", format!(":{number}")).env("XAUTHORITY", authority).env_remove("WAYLAND_DISPLAY");
    Ok(())
}

/// Writes an Xauthority file with one random cookie that serves any display.
fn write_cookie(path: &Path) -> io::Result<()> {
    const ANY_HOST: u16 = 0xffff;
    let mut cookie = [0; 16];
    File::open("/dev/urandom")?.read_exact(&mut cookie)?;
    let mut entry = ANY_HOST.to_be_bytes().to_vec();
    let (address, display) = (b"", b"");
    for field in [&address[..], display, b"MIT-MAGIC-COOKIE-1", &cookie] {
        entry.extend((field.len() as u16).to_be_bytes());
        entry.extend(field);
    }
    fs::write(path, entry)
}
