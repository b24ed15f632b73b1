//! The settings file: TOML, with keys for every program first and then a section for each executable.

use std::path::Path;

use toml::de::{DeTable, DeValue};

use crate::{Choice, Origin};

/// What the file at `path` chooses for a program with these `names`, of which later ones win, and what is
/// wrong with it. Whatever can be understood counts, even if the rest cannot.
pub(crate) fn read(path: &Path, text: &str, names: &[String]) -> (Vec<Choice>, Vec<String>) {
    let line = |offset| text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1;
    let (document, errors) = DeTable::parse_recoverable(text);
    let mut problems: Vec<_> = errors
        .iter()
        .map(|error| (error.span().map_or(0, |span| span.start), error.message().to_owned()))
        .collect();
    let choices_in = |table: &DeTable, problems: &mut Vec<(usize, String)>| {
        let mut choices = Vec::new();
        for (key, value) in table.iter().filter(|(_, value)| !value.get_ref().is_table()) {
            let (name, offset) = (key.get_ref().replace('_', "-"), key.span().start);
            let origin = Origin::File { path: path.into(), line: line(offset) };
            match Choice::new(&name, &spell(value.get_ref()), origin) {
                Ok(choice) => choices.push(choice),
                Err(problem) => problems.push((offset, format!("{name}: {problem}"))),
            }
        }
        choices
    };

    let mut choices = choices_in(document.get_ref(), &mut problems);
    for (name, section) in document.get_ref() {
        let DeValue::Table(section) = section.get_ref() else { continue };
        // The sections of other programs are checked too, so that a mistake shows at once.
        choices_in(section, &mut problems);
        for (key, _) in section.iter().filter(|(_, value)| value.get_ref().is_table()) {
            let quoted = format!("[\"{}.{}\"]", name.get_ref(), key.get_ref());
            problems.push((
                key.span().start,
                format!("a name with a dot needs quotes; did you mean `{quoted}`?"),
            ));
        }
    }
    for section in names.iter().filter_map(|name| document.get_ref().get(name.as_str())?.get_ref().as_table())
    {
        choices.extend(choices_in(section, &mut Vec::new()));
    }

    problems.sort();
    (choices, problems.into_iter().map(|(offset, problem)| format!("{}: {problem}", line(offset))).collect())
}

/// A value as it would be written in a variable.
fn spell(value: &DeValue) -> String {
    match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        DeValue::Boolean(value) => value.to_string(),
        DeValue::Array(items) => items.iter().map(|item| spell(item.get_ref())).collect::<Vec<_>>().join(","),
        DeValue::Datetime(_) | DeValue::Table(_) => value.type_str().to_owned(),
    }
}

/// The text of a file as editors save it: UTF-8 or UTF-16, with a byte-order mark or not, and any line ends.
/// Text copied from a web page has no-break spaces.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choice::settle;
    use crate::{Settings, Version};

    const FILE: &str = "frame-cap = 60\nvsync = false\n\n[quake]\nframe-cap = 125\ngl-version = 2.1\n\
        disable = [\"bc\", \"logic-op\"]\n\n[doom]\nframe-cap = 35\n";

    fn read_for(program: &str, bytes: &[u8]) -> (Settings, Vec<String>) {
        let (choices, problems) = read(Path::new(""), &decode(bytes), &[program.to_owned()]);
        (settle(Vec::new(), choices).0.settings, problems)
    }

    #[test]
    fn a_section_overrides_the_top_for_its_program_alone() {
        let (quake, problems) = read_for("quake", FILE.as_bytes());
        assert_eq!(problems, [""; 0]);
        assert_eq!((quake.frame_cap, quake.vsync), (Some(125), Some(false)));
        assert_eq!(quake.gl_version, Some(Version { major: 2, minor: 1 }));
        assert_eq!(quake.disable, ["bc", "logic-op"]);
        let (other, _) = read_for("other", FILE.as_bytes());
        assert_eq!((other.frame_cap, other.gl_version), (Some(60), None));
    }

    #[test]
    fn files_from_any_editor_read_like_the_clean_one() {
        let marked = format!("\u{feff}{}", FILE.replace('\n', "\r\n"));
        let variants = [
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            FILE.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            [b"# caf\xe9\n", FILE.trim_end().as_bytes()].concat(),
            FILE.replace(' ', "\u{a0}").into_bytes(),
            marked.into_bytes(),
        ];
        for bytes in variants {
            assert_eq!(read_for("quake", &bytes), read_for("quake", FILE.as_bytes()));
        }
    }

    #[test]
    fn mistakes_name_their_line_and_spoil_nothing_else() {
        let (settings, problems) =
            read_for("quake", b"frame-cpa = 60\nsamples = 4\n[doom]\nlog = 'eror'\n[a.x86]");
        let expected = [
            "1: frame-cpa: no such setting; did you mean `frame-cap`?",
            "4: log: `eror` is unknown; did you mean `error`?",
            "5: a name with a dot needs quotes; did you mean `[\"a.x86\"]`?",
        ];
        assert_eq!(problems, expected);
        assert_eq!(settings.samples, Some(4));
    }

    #[test]
    fn a_line_that_is_not_toml_leaves_the_others_in_force() {
        let (settings, problems) = read_for("quake", b"samples = 4\nrenderer = \"open\nframe-cap = 30\n");
        assert!(problems[0].starts_with("2: "), "{problems:?}");
        assert_eq!((settings.samples, settings.frame_cap), (Some(4), Some(30)));
    }
}
