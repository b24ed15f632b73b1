//! glslang's log, taken apart into messages.

use crate::log::Severity;

/// One message of glslang's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    /// The line of the text that glslang was given, counted from 1.
    pub line: Option<usize>,
    pub text: String,
}

const PREFIXES: [(&str, Severity); 4] = [
    ("WARNING: ", Severity::Warning),
    ("ERROR: ", Severity::Error),
    ("INTERNAL ERROR: ", Severity::Error),
    ("UNIMPLEMENTED: ", Severity::Error),
];

/// Phrases of the lines that only say that there were other messages.
const SUMMARIES: [&str; 2] = ["compilation terminated", "No code generated"];

pub(super) fn parse(log: &str) -> Vec<Diagnostic> {
    let mut diagnostics: Vec<Diagnostic> = Vec::new();
    for line in log.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if SUMMARIES.iter().any(|summary| line.contains(summary)) {
            continue;
        }
        let start = PREFIXES.iter().find_map(|&(prefix, kind)| Some((line.strip_prefix(prefix)?, kind)));
        if let Some((rest, severity)) = start {
            let (line, text) = split_line_number(rest).map_or((None, rest), |(n, text)| (Some(n), text));
            let text = text.trim_start_matches("'' :").split_whitespace().collect::<Vec<_>>().join(" ");
            diagnostics.push(Diagnostic { severity, line, text });
        } else if let Some(last) = diagnostics.last_mut() {
            last.text.push(' ');
            last.text.push_str(line);
        }
    }
    diagnostics
}

/// Splits `0:12: text`.
fn split_line_number(message: &str) -> Option<(usize, &str)> {
    let (string, rest) = message.split_once(':')?;
    let (line, text) = rest.split_once(": ")?;
    string.parse::<i32>().ok()?;
    Some((line.parse().ok()?, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_go_and_continuations_join() {
        let log = "ERROR: 0:7: 'x' : undeclared identifier \nERROR: 0:7: '' : compilation terminated \n\
                   ERROR: Linking vertex stage: No function definition (body) found: \n    f(\n\
                   ERROR: 2 compilation errors.  No code generated.\n";
        let found: Vec<_> = parse(log).into_iter().map(|message| (message.line, message.text)).collect();
        let second = "Linking vertex stage: No function definition (body) found: f(";
        assert_eq!(found, [(Some(7), "'x' : undeclared identifier".into()), (None, second.into())]);
    }
}
