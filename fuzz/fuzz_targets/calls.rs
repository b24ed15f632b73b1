//! Sequences of GL calls, on the built library.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    verglas_tests::random_calls(data);
});
