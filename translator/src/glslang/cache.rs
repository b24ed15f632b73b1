//! Remembers glslang's answers between runs, so that a program's second start does not wait for it.
//!
//! An answer is filed under everything that it depends on, this module's way of calling glslang included, so
//! no entry is ever stale.

use std::hash::Hash;
use std::path::PathBuf;
use std::sync::{LazyLock, OnceLock};

use super::Diagnostic;
use crate::log::Severity;
use crate::store::{Store, digest};

const MAX_BYTES: u64 = 128 << 20;

static STORE: OnceLock<Store> = OnceLock::new();

/// Keeps compiled shaders under `directory` from now on, in about 128 MiB. Only a process's first call
/// counts.
pub fn use_cache(directory: PathBuf) {
    STORE.get_or_init(|| Store::new(directory.join("shaders"), MAX_BYTES));
}

/// What glslang made of some text.
#[derive(Debug, PartialEq)]
pub(crate) struct Answer {
    pub accepted: bool,
    pub diagnostics: Vec<Diagnostic>,
    pub module: Option<Vec<u32>>,
}

impl Answer {
    /// A line for the verdict and one for each diagnostic, an empty line, then the module.
    fn encode(&self) -> Vec<u8> {
        let mut head = format!("{}\n", self.accepted);
        for Diagnostic { severity, line, text } in &self.diagnostics {
            let line = line.map(|line| line.to_string()).unwrap_or_default();
            head += &format!("{severity} {line} {text}\n");
        }
        [head.as_bytes(), b"\n", bytemuck::cast_slice(self.module.as_deref().unwrap_or_default())].concat()
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let end = bytes.windows(2).position(|pair| pair == b"\n\n")?;
        let (mut lines, module) = (str::from_utf8(&bytes[..end]).ok()?.lines(), &bytes[end + 2..]);
        let diagnostic = |row: &str| {
            let (severity, rest) = row.split_once(' ')?;
            let (line, text) = rest.split_once(' ')?;
            let severity = if severity == "error" { Severity::Error } else { Severity::Warning };
            Some(Diagnostic { severity, line: line.parse().ok(), text: text.to_owned() })
        };
        Some(Self {
            accepted: lines.next()?.parse().ok()?,
            diagnostics: lines.map(diagnostic).collect::<Option<_>>()?,
            module: (!module.is_empty()).then(|| bytemuck::pod_collect_to_vec(module)),
        })
    }
}

/// The answer to `question`, which is everything that `ask` gives to glslang.
pub(crate) fn recall(question: impl Hash, ask: impl FnOnce() -> Answer) -> Answer {
    static METHOD: LazyLock<u128> = LazyLock::new(|| {
        let sources = [include_str!("mod.rs"), include_str!("messages.rs"), include_str!("resources.rs")];
        digest((env!("CARGO_PKG_VERSION"), super::version(), sources))
    });
    let Some(store) = STORE.get() else { return ask() };
    let key = digest((*METHOD, question));
    store.get(key).as_deref().and_then(Answer::decode).unwrap_or_else(|| {
        let answer = ask();
        // A cache that cannot be written costs only time.
        let _ = store.put(key, &answer.encode());
        answer
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_survives_encoding() {
        let warning = Diagnostic { severity: Severity::Warning, line: Some(3), text: "two words".into() };
        let error = Diagnostic { severity: Severity::Error, line: None, text: String::new() };
        for module in [None, Some(vec![10, 0x0a0a_0a0a])] {
            let answer = Answer { accepted: true, diagnostics: vec![warning.clone(), error.clone()], module };
            assert_eq!(Answer::decode(&answer.encode()), Some(answer));
        }
    }
}
