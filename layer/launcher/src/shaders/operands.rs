//! The files on the command line, and the stage of each.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches, value_parser};
use verglas_translator::Stage;

/// Each stage's file suffixes, the usual one first. The order is that of SPIR-V's execution models.
pub const SUFFIXES: [(Stage, &[&str]); 6] = [
    (Stage::Vertex, &["vert", "vs", "vsh", "vertex"]),
    (Stage::TessControl, &["tesc", "tcs"]),
    (Stage::TessEvaluation, &["tese", "tes"]),
    (Stage::Geometry, &["geom", "gs", "gsh", "geometry"]),
    (Stage::Fragment, &["frag", "fs", "fsh", "fragment"]),
    (Stage::Compute, &["comp", "cs", "csh", "compute"]),
];

pub struct Operand {
    pub path: PathBuf,
    pub stage: Option<Stage>,
}

impl Operand {
    pub fn is_standard_input(&self) -> bool {
        self.path == Path::new("-")
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        if self.is_standard_input() { "<stdin>".into() } else { self.path.display().to_string() }
    }

    /// `fallback` is the stage of a file whose name does not tell.
    fn new(argument: &Path, fallback: Option<Stage>) -> Self {
        match split_stage(argument.as_os_str()).filter(|_| !argument.exists()) {
            Some((stage, path)) => Self { path: path.into(), stage: Some(stage) },
            None => Self { path: argument.into(), stage: stage_of(argument).or(fallback) },
        }
    }
}

pub struct Operands(pub Vec<Operand>);

impl Args for Operands {
    fn augment_args(command: Command) -> Command {
        let files =
            Arg::new("files").value_name("FILES").required(true).action(ArgAction::Append).num_args(1..);
        let stage = Arg::new("stage").long("stage").value_name("STAGE").action(ArgAction::Append);
        command
            .arg(files.value_parser(value_parser!(PathBuf)).help(
                "The shaders of one program: GLSL in .vert, .tesc, .tese, .geom, .frag and .comp files, or SPIR-V. \
                 STAGE:FILE gives a file's stage, and - is standard input",
            ))
            .arg(stage.value_parser(stage_argument).help(
                "The stage of files whose names do not tell it. Given several times, each is for the files after it",
            ))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Operands {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let positions = |name| matches.indices_of(name).into_iter().flatten();
        let stages: Vec<(usize, &Stage)> =
            positions("stage").zip(matches.get_many("stage").into_iter().flatten()).collect();
        let operand = |(position, file): (usize, &PathBuf)| {
            let given = stages.iter().rfind(|stage| stage.0 < position).or(stages.first());
            Operand::new(file, given.map(|stage| *stage.1))
        };
        Ok(Self(
            positions("files").zip(matches.get_many("files").into_iter().flatten()).map(operand).collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}

pub fn stage_named(suffix: &str) -> Option<Stage> {
    SUFFIXES.iter().find(|row| row.1.iter().any(|known| known.eq_ignore_ascii_case(suffix))).map(|row| row.0)
}

/// The two parts of an argument such as `vert:a.glsl`.
pub fn split_stage(argument: &OsStr) -> Option<(Stage, &OsStr)> {
    let bytes = argument.as_bytes();
    let colon = bytes.iter().position(|&byte| byte == b':')?;
    Some((stage_named(str::from_utf8(&bytes[..colon]).ok()?)?, OsStr::from_bytes(&bytes[colon + 1..])))
}

fn stage_argument(text: &str) -> Result<Stage, &'static str> {
    stage_named(text).ok_or("expected vert, tesc, tese, geom, frag or comp")
}

/// The stage in a name such as `a.vert` or `a.vert.glsl`.
fn stage_of(path: &Path) -> Option<Stage> {
    path.file_name()?.to_string_lossy().rsplit('.').take(2).find_map(stage_named)
}
