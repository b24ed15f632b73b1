//! Mesa's drirc files: XML that gives options to programs, by name or by checksum.
//!
//! Every program reads these at its start, so an entry is held against the program only once it turns out to have
//! an option that we know.

use std::cell::OnceCell;
use std::ffi::{CString, OsString};
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::mem::MaybeUninit;
use std::path::{Path, PathBuf};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// The files that Mesa reads, of which later ones win. They need not exist.
pub(crate) fn paths(variable: impl Fn(&str) -> Option<OsString>) -> Vec<PathBuf> {
    let own_directory = variable("DRIRC_CONFIGDIR");
    let directory = own_directory.clone().unwrap_or_else(|| "/usr/share/drirc.d".into());
    let entries = fs::read_dir(directory).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut paths: Vec<_> = entries.filter(|path| path.extension() == Some("conf".as_ref())).collect();
    paths.sort();
    paths.extend(own_directory.is_none().then(|| "/etc/drirc".into()));
    paths.extend(variable("HOME").map(|home| Path::new(&home).join(".drirc")));
    paths
}

/// What an `<application>` is held against.
pub(crate) struct Subject<'a> {
    name: String,
    file: Option<&'a Path>,
    checksum: OnceCell<Option<String>>,
}

/// An option that applies.
#[derive(Debug, PartialEq)]
pub(crate) struct Found {
    pub line: usize,
    pub name: String,
    pub value: String,
}

#[derive(Default)]
pub(crate) struct Reading {
    pub options: Vec<Found>,
    /// Each starts with its line.
    pub problems: Vec<String>,
}

/// The options for `subject` that `is_known` accepts. As in Mesa, those before a fault in the XML still count.
pub(crate) fn read(text: &str, subject: &Subject, is_known: impl Fn(&str) -> bool) -> Reading {
    let line = |offset: u64| text.bytes().take(offset as usize).filter(|&byte| byte == b'\n').count() + 1;
    let mut reading = Reading::default();
    let mut reader = Reader::from_str(text);
    let mut open: Vec<BytesStart> = Vec::new();
    loop {
        let start = reader.buffer_position();
        let (element, has_content) = match reader.read_event() {
            Ok(Event::Start(element)) => (element, true),
            Ok(Event::Empty(element)) => (element, false),
            Ok(Event::End(_)) => {
                open.pop();
                continue;
            }
            Ok(Event::Eof) => return reading,
            Ok(_) => continue,
            Err(error) => {
                reading.problems.push(format!("{}: {error}", line(reader.error_position())));
                return reading;
            }
        };
        if element.name().as_ref() == b"option" {
            match option(&element, &open, subject, &is_known) {
                Ok(None) => {}
                Ok(Some([name, value])) => reading.options.push(Found { line: line(start), name, value }),
                Err(problem) => reading.problems.push(format!("{}: {problem}", line(start))),
            }
        }
        open.extend(has_content.then_some(element));
    }
}

/// The name and value of an `<option>` inside the elements `open`, if it applies.
fn option(
    element: &BytesStart,
    open: &[BytesStart],
    subject: &Subject,
    is_known: impl Fn(&str) -> bool,
) -> Result<Option<[String; 2]>, String> {
    let name = attribute(element, "name")?.ok_or("an option has no name")?;
    if !is_known(&name) {
        return Ok(None);
    }
    for outer in open {
        let applies = match outer.name().as_ref() {
            b"device" => is_our_device(outer, &name)?,
            b"application" => subject.is(outer)? && is_anonymous(outer, "application")?,
            b"engine" => is_anonymous(outer, "engine")?,
            _ => true,
        };
        if !applies {
            return Ok(None);
        }
    }
    let value = attribute(element, "value")?.ok_or_else(|| format!("{name} has no value"))?;
    Ok(Some([name, value]))
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>, String> {
    let Some(found) = element.try_get_attribute(name).map_err(|error| error.to_string())? else {
        return Ok(None);
    };
    Ok(Some(found.unescape_value().map_err(|error| error.to_string())?.into_owned()))
}

/// A section for one of Mesa's drivers works around that driver. Its loader, `dri2`, is what reads `vblank_mode`.
fn is_our_device(device: &BytesStart, option: &str) -> Result<bool, String> {
    let is_ours = |driver: String| driver == "verglas" || (driver == "dri2" && option == "vblank_mode");
    Ok(attribute(device, "driver")?.is_none_or(is_ours)
        && attribute(device, "screen")?.is_none_or(|screen| screen.trim() == "0")
        && attribute(device, "kernel_driver")?.is_none()
        && attribute(device, "device")?.is_none())
}

/// Only Vulkan programs tell their own or their engine's name and version. A GL program has "" and 0.
fn is_anonymous(element: &BytesStart, kind: &str) -> Result<bool, String> {
    let pattern = attribute(element, &format!("{kind}_name_match"))?;
    let has_zero = |range: String| range.split(':').next().is_some_and(|first| first.trim() == "0");
    Ok(pattern.map_or(Ok(true), |pattern| matches(&pattern, ""))?
        && attribute(element, &format!("{kind}_versions"))?.is_none_or(has_zero))
}

impl<'a> Subject<'a> {
    pub(crate) fn new(name: String, file: Option<&'a Path>) -> Self {
        Self { name, file, checksum: OnceCell::new() }
    }

    fn is(&self, application: &BytesStart) -> Result<bool, String> {
        if attribute(application, "executable")?.is_some_and(|name| name != self.name) {
            return Ok(false);
        }
        if let Some(pattern) = attribute(application, "executable_regexp")? {
            return matches(&pattern, &self.name);
        }
        let checksum = || self.checksum.get_or_init(|| sha1(self.file?));
        Ok(attribute(application, "sha1")?.is_none_or(|wanted| Some(wanted) == *checksum()))
    }
}

fn sha1(path: &Path) -> Option<String> {
    let mut file = BufReader::with_capacity(1 << 16, path.is_file().then(|| File::open(path))?.ok()?);
    let mut hash = sha1_smol::Sha1::new();
    while let chunk @ [_, ..] = file.fill_buf().ok()? {
        hash.update(chunk);
        let length = chunk.len();
        file.consume(length);
    }
    Some(hash.digest().to_string())
}

/// Whether a POSIX extended regular expression matches some part of `text`.
fn matches(pattern: &str, text: &str) -> Result<bool, String> {
    let malformed = || format!("`{pattern}` is not a regular expression");
    let (Ok(pattern), Ok(text)) = (CString::new(pattern), CString::new(text)) else {
        return Err(malformed());
    };
    let mut compiled = MaybeUninit::uninit();
    // SAFETY: the strings are terminated, and `compiled` is used and freed only if `regcomp` has filled it.
    unsafe {
        if libc::regcomp(compiled.as_mut_ptr(), pattern.as_ptr(), libc::REG_EXTENDED | libc::REG_NOSUB) != 0 {
            return Err(malformed());
        }
        let is_found = libc::regexec(compiled.as_ptr(), text.as_ptr(), 0, std::ptr::null_mut(), 0) == 0;
        libc::regfree(compiled.as_mut_ptr());
        Ok(is_found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn applies(device: &str, entry: &str, option: &str) -> bool {
        let kind = entry.split(' ').next().unwrap();
        let text = format!(
            "<!DOCTYPE driconf [ <!ELEMENT driconf (device+)> <!-- 1 > 0 --> ]>
            <driconf><device {device}><{entry}><option name='{option}' value='1'/></{kind}></device></driconf>"
        );
        let reading = read(&text, &Subject::new("R&D-2.x86".into(), None), |_| true);
        assert_eq!(reading.problems, [""; 0]);
        !reading.options.is_empty()
    }

    #[test]
    fn an_entry_applies_by_mesas_rules() {
        for (entry, expected) in [
            ("application name='every program'", true),
            ("application executable='R&amp;D-2.x86'", true),
            ("application executable='r&amp;d-2.x86'", false),
            ("application executable_regexp='D-[0-9]+[.]'", true),
            ("application executable_regexp='^D'", false),
            ("application application_name_match='DOOM'", false),
            ("application application_versions='1:4'", false),
            ("engine engine_name_match='Unreal.*'", false),
            ("engine engine_name_match='.*' engine_versions='0:23'", true),
        ] {
            assert_eq!(applies("", entry, "a"), expected, "{entry}");
        }
    }

    #[test]
    fn a_section_for_another_driver_is_passed_over() {
        for (device, option, expected) in [
            ("driver='verglas' screen='0'", "a", true),
            ("driver='radeonsi'", "a", false),
            ("kernel_driver='i915'", "a", false),
            ("screen='1'", "a", false),
            ("driver='dri2'", "a", false),
            ("driver='dri2'", "vblank_mode", true),
        ] {
            assert_eq!(applies(device, "application", option), expected, "{device}");
        }
    }

    #[test]
    fn a_program_is_summed_only_for_an_option_that_counts() {
        let file = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"));
        let checksum = sha1_smol::Sha1::from(fs::read(file).unwrap()).digest();
        let text = format!(
            "<application sha1='{checksum}'><option name='a' value='right'/></application>
            <application sha1='{:040}'><option name='a' value='wrong'/></application>",
            0
        );
        let subject = Subject::new(String::new(), Some(file));
        assert!(read(&text, &subject, |_| false).options.is_empty() && subject.checksum.get().is_none());
        let options = read(&text, &subject, |_| true).options;
        assert_eq!(options, [Found { line: 1, name: "a".into(), value: "right".into() }]);
    }

    #[test]
    fn faults_name_their_line_and_spoil_nothing_before_them() {
        let text = "<driconf><application>\n<option name='a' value='1'/>\n<option name='b'/>\n</device>";
        let reading = read(text, &Subject::new(String::new(), None), |_| true);
        assert_eq!(reading.options.len(), 1);
        assert_eq!(reading.problems[0], "3: b has no value");
        assert!(reading.problems[1].starts_with("4: "), "{:?}", reading.problems);
    }
}
