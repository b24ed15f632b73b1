//! Turns bytes into a sequence of GL calls, for a property test and a fuzz target.
//!
//! The calls keep the one promise that GL cannot check: a client pointer covers what its command uses.
//! Anything else goes, and offsets into buffers are as wild as any number.

mod arguments;
mod scene;
mod signatures;

use std::ffi::{CStr, c_char, c_void};
use std::sync::Mutex;

use self::arguments::{Dice, Memory};
use self::signatures::{SIGNATURES, Signature};
use crate::{Gl, Setup, gl};

/// It would replace the way that panics are seen, and with a pointer to nothing.
const LEFT_OUT: &CStr = c"glDebugMessageCallback";
/// Words in the names of the commands that move data, which are called more often than the rest.
const FAVOURITES: [&str; 9] =
    ["glDraw", "glMultiDraw", "Pointer", "Pixel", "Image", "Buffer", "Storage", "glBind", "Blit"];

/// Makes the calls that `bytes` stand for in a new context, and returns how many there were, and how many
/// of them GL took without an error.
///
/// # Panics
/// If the library panicked, or the validation layer said anything.
pub fn random_calls(bytes: &[u8]) -> (usize, usize) {
    let (mut dice, mut memory) = (Dice::new(bytes), Memory::new());
    let errors = Mutex::new(Vec::<String>::new());
    let gl = Gl::new(Setup { debug: true, size: (16, 16), ..Setup::default() });
    scene::build(&gl, &mut dice);
    gl.DebugMessageCallback(keep_error as *const c_void, &raw const errors);

    let callable = || SIGNATURES.iter().filter(|signature| signature.name != LEFT_OUT);
    let is_favourite = |signature: &&Signature| FAVOURITES.iter().any(|word| signature.text().contains(word));
    let pools: [Vec<_>; 2] = [callable().collect(), callable().filter(is_favourite).collect()];
    let (mut history, mut taken) = (Vec::new(), 0);
    while !dice.is_spent() {
        let pool = dice.pick(&pools);
        let signature = *dice.pick(pool);
        let arguments = memory.prepare(&gl, signature, &mut dice);
        history.push(format!("{}{arguments:x?}", signature.text()));
        if std::env::var_os("VERGLAS_TESTS_TRACE").is_some() {
            eprintln!("{}", history[history.len() - 1]);
        }
        errors.lock().unwrap().clear();
        (signature.call)(signature.name, &arguments);
        let errors = std::mem::take(&mut *errors.lock().unwrap());
        assert!(!errors.iter().any(|text| text.contains("internal error")), "{errors:?} after {history:#?}");
        taken += usize::from(errors.is_empty());
        scene::settle(&gl, signature, &mut dice);
    }
    gl.End();
    gl.DebugMessageCallback(std::ptr::null(), crate::NULL);
    while gl.GetError() != gl::NO_ERROR {}
    (history.len(), taken)
}

impl Signature {
    fn text(&self) -> &'static str {
        self.name.to_str().unwrap()
    }
}

extern "C" fn keep_error(
    _: u32,
    ty: u32,
    _: u32,
    _: u32,
    _: i32,
    text: *const c_char,
    errors: &Mutex<Vec<String>>,
) {
    if ty == gl::DEBUG_TYPE_ERROR {
        // SAFETY: GL's messages are terminated.
        errors.lock().unwrap().push(unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned());
    }
}
