//! What work costs in Vulkan commands, passes, submissions and stalls, as the debug log reports it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek};
use std::os::fd::{AsRawFd, FromRawFd};

use crate::Gl;

/// The counts of the frame that `work` makes the second time, when its pipelines exist.
/// It has the needs of [`first_cost`].
pub fn cost(gl: &Gl, work: impl Fn()) -> HashMap<String, u64> {
    work();
    first_cost(gl, work)
}

/// The counts of the frame that `work` makes, by their names in the log. A `glFinish` ends the frame, and
/// is counted. The test must run under [`with_environment`](crate::with_environment), with `VERGLAS_LOG=debug`.
pub fn first_cost(gl: &Gl, work: impl FnOnce()) -> HashMap<String, u64> {
    gl.Finish();
    let log = standard_error_of(|| {
        work();
        gl.Finish();
    });
    let line = log.lines().rfind(|line| line.contains("frame ")).expect("a frame is logged");
    let fields = line.split(' ').filter_map(|field| field.split_once('='));
    fields.map(|(name, count)| (name.into(), count.parse().unwrap())).collect()
}

fn standard_error_of(work: impl FnOnce()) -> String {
    // SAFETY: the name is a C string, and the new descriptors have no other owner.
    let (mut log, stderr) = unsafe {
        (File::from_raw_fd(libc::memfd_create(c"log".as_ptr(), 0)), File::from_raw_fd(libc::dup(2)))
    };
    // SAFETY: both descriptors are open, and this process runs one test only.
    let redirect = |file: &File| unsafe { libc::dup2(file.as_raw_fd(), 2) };
    redirect(&log);
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    redirect(&stderr);
    let mut text = String::new();
    log.rewind().and_then(|()| log.read_to_string(&mut text)).unwrap();
    if let Err(panic) = outcome {
        eprint!("{text}");
        std::panic::resume_unwind(panic);
    }
    text
}
