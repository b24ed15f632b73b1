//! Devices, their capabilities and their faults.

mod costs;
mod faults;
mod ordering;
mod scene;
mod threads;

use verglas_tests::*;

/// Each takes fallbacks that the others do not.
const WEAK_DEVICES: [&str; 4] =
    ["all", "like-desktop", "like-mobile", "dynamic-blend,dynamic-raster,dynamic-vertex-input"];

/// Runs a test on the device as it is, and then as each weaker one.
fn on_every_device(test: fn(&Gl)) {
    for disable in [""].into_iter().chain(WEAK_DEVICES) {
        with_environment(&[("VERGLAS_DISABLE", disable)], || test(&Gl::compatibility()));
    }
}

#[test]
fn every_device_draws_the_same_scene() {
    on_every_device(|gl| {
        // Often enough for linked pipelines to be replaced by optimised ones.
        for _ in 0..8 {
            scene::draw(gl);
            scene::check(gl);
        }
    });
}

#[test]
fn a_damaged_or_unwritable_pipeline_cache_changes_nothing() {
    let directory = concat!(env!("CARGO_TARGET_TMPDIR"), "/pipeline-cache");
    for cache in [directory, &format!("{directory}/"), "/dev/null/cache"] {
        with_environment(&[("VERGLAS_CACHE", cache)], || {
            let gl = Gl::compatibility();
            scene::draw(&gl);
            scene::check(&gl);
        });
        let files = std::fs::read_dir(directory).into_iter().flatten().flatten();
        for file in files.filter(|file| file.file_name().to_string_lossy().starts_with("pipelines-")) {
            std::fs::write(file.path(), [0xa5; 100]).unwrap();
        }
    }
}
