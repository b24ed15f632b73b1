//! The files that `#include` names. The command reads them; the library never does.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use verglas_translator::{Include, Included, Includes, Search};

/// More than the translator takes, so that it is the one to say so.
const MOST_BYTES: u64 = 32 << 20;

/// Reads a shader, and stops in time if it has no end.
pub fn read(from: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    from.take(MOST_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub struct Folders {
    /// The folder of the shader itself.
    pub own: PathBuf,
    /// From `-I`.
    pub searched: Vec<PathBuf>,
}

impl Includes for Folders {
    fn find(&self, Include { path, search, within }: Include<'_>) -> Result<Included, String> {
        let beside = within.and_then(|name| Path::new(name).parent()).unwrap_or(&self.own);
        let beside = (search == Search::BesideFirst).then_some(beside);
        let folders: Vec<&Path> =
            beside.into_iter().chain(self.searched.iter().map(PathBuf::as_path)).collect();
        // Authors on Windows write backslashes. A named string's root is a folder of the search path.
        let path = path.replace('\\', "/");
        let below = folders.iter().map(|folder| folder.join(path.trim_start_matches('/')));
        let absolute = path.starts_with('/').then(|| PathBuf::from(&path));
        let Some(file) = below.chain(absolute).find(|file| file.is_file()) else {
            let shown = |folder: &&Path| {
                if *folder == Path::new("") { ".".into() } else { folder.display().to_string() }
            };
            return Err(match folders.iter().map(shown).collect::<Vec<_>>()[..] {
                [] => "give its folder with -I".into(),
                ref tried => {
                    format!("there is no such file in {}; give its folder with -I", tried.join(", "))
                }
            });
        };
        let text =
            File::open(&file).and_then(read).map_err(|error| format!("{}: {error}", file.display()))?;
        Ok(Included { name: one_name(&file).display().to_string(), text: text.into() })
    }
}

/// The same path for a file however it is reached, and a short one below the working directory.
fn one_name(file: &Path) -> PathBuf {
    let file = file.canonicalize().unwrap_or_else(|_| file.into());
    let here = std::env::current_dir().unwrap_or_default();
    file.strip_prefix(here).unwrap_or(&file).into()
}
