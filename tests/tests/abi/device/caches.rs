//! Whatever is wrong with the shader and pipeline caches, the picture is the same.

use std::path::{Path, PathBuf};

use verglas_tests::*;

use super::scene;

/// Draws in a new process that has `cache`. Returns false in that process.
#[track_caller]
fn draw_with(cache: &Path) -> bool {
    let draw = || {
        let gl = Gl::compatibility();
        scene::draw(&gl);
        scene::check(&gl);
    };
    let log = log_with_environment(&[("VERGLAS_CACHE", cache.to_str().unwrap())], draw);
    log.inspect(|log| assert!(!log.contains("verglas: error"), "{log}")).is_some()
}

fn files(directory: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(directory).into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn a_damaged_cache_is_made_again() {
    let cache = built("test-files/damaged-cache");
    let damages: [fn(&mut Vec<u8>); 3] =
        [|bytes| bytes.truncate(bytes.len() / 2), |bytes| *bytes.last_mut().unwrap() ^= 1, Vec::clear];
    if draw_with(&cache) {
        assert!(files(&cache).len() > 1, "shaders and pipelines are cached");
        for (file, damage) in files(&cache).into_iter().zip(damages.iter().cycle()) {
            let mut bytes = std::fs::read(&file).unwrap();
            damage(&mut bytes);
            std::fs::write(file, bytes).unwrap();
        }
    }
    if draw_with(&cache) {
        assert!(files(&cache).iter().all(|file| file.metadata().unwrap().len() > 0));
        std::fs::remove_dir_all(cache).unwrap();
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_done_without() {
    // Not even root can make a directory here.
    draw_with(Path::new("/dev/null/cache"));
}

/// Makes writes fail past this many bytes of a file, as they do on a full disk.
fn limit_files(bytes: libc::rlim_t) {
    // SAFETY: the limit is plain data.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
        let mut limit = std::mem::zeroed();
        libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit);
        limit.rlim_cur = bytes.min(limit.rlim_max);
        assert_eq!(libc::setrlimit(libc::RLIMIT_FSIZE, &limit), 0);
    }
}

#[test]
fn a_full_disk_leaves_no_half_written_file() {
    let cache = built("test-files/full-cache");
    let draw = || {
        let gl = Gl::compatibility();
        limit_files(4);
        gl.program(
            "attribute vec4 position; void main() { gl_Position = position; }",
            "void main() { gl_FragColor = vec4(1); }",
        );
        // lavapipe keeps its memory in a file, so the limit is lifted until the pipelines are saved.
        limit_files(libc::RLIM_INFINITY);
        gl.draw_everywhere();
        gl.expect_color(WHITE);
        drop(gl);
        limit_files(4);
    };
    if log_with_environment(&[("VERGLAS_CACHE", cache.to_str().unwrap())], draw).is_some() {
        assert!(cache.exists());
        assert!(
            files(&cache).iter().all(|file| file.extension().is_none() && file.metadata().unwrap().len() > 4)
        );
        std::fs::remove_dir_all(cache).unwrap();
    }
}

#[test]
fn processes_may_fill_one_cache_together() {
    let cache = built("test-files/shared-cache");
    // A new process finds its test by the name of the thread that starts it.
    let name = std::thread::current().name().unwrap().to_owned();
    std::thread::scope(|scope| {
        for _ in 0..3 {
            let thread = std::thread::Builder::new().name(name.clone());
            thread.spawn_scoped(scope, || draw_with(&cache)).unwrap();
        }
    });
    if draw_with(&cache) {
        let drafts = files(&cache).into_iter().filter(|file| file.extension().is_some());
        assert_eq!(drafts.count(), 0);
        std::fs::remove_dir_all(cache).unwrap();
    }
}
