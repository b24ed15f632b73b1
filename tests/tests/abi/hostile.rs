//! Bad arguments, shaders and binaries, which must cost no more than an error.

mod buffers;
mod fresh_memory;
mod set_uid;
mod shaders;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use verglas_tests::*;

#[test]
fn random_calls_cause_no_panic_and_no_validation_message() {
    let mut runner = TestRunner::deterministic();
    let (mut calls, mut taken) = (0, 0);
    for _ in 0..30 {
        let outcome = random_calls(&vec(any::<u8>(), 1500).new_tree(&mut runner).unwrap().current());
        (calls, taken) = (calls + outcome.0, taken + outcome.1);
    }
    assert!(taken * 4 > calls, "GL took only {taken} of {calls} calls, so they test little");
}
