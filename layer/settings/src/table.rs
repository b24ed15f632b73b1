//! The one table of settings.

use std::path::PathBuf;

use crate::value::{ExtensionOverride, LogLevel, Screenshot, Value, Version, nearest_number};

/// One row of [`TABLE`].
pub struct Setting {
    field: &'static str,
    /// What the value looks like, for `--help`.
    pub value_name: &'static str,
    help: &'static str,
    /// The only values allowed, if the type allows more.
    choices: &'static [&'static str],
    assign: fn(&mut Settings, &str) -> Result<(), String>,
    anchor: fn(&str) -> String,
}

impl Setting {
    /// The name as a flag, without its dashes.
    pub fn name(&self) -> String {
        self.field.replace('_', "-")
    }

    /// The name as an environment variable.
    pub fn variable(&self) -> String {
        format!("VERGLAS_{}", self.field.to_uppercase())
    }

    /// What the setting does, in a sentence.
    pub fn help(&self) -> &'static str {
        self.help.trim()
    }

    /// Parses `text` into this setting's field, or says what is wrong with it.
    pub fn assign(&self, settings: &mut Settings, text: &str) -> Result<(), String> {
        let text = text.trim();
        if !(text.is_empty() || self.choices.is_empty() || self.choices.contains(&text)) {
            return Err(format!("`{text}` is unknown; {}", nearest_number(text, self.choices)));
        }
        (self.assign)(settings, text)
    }

    /// `text` with any path in it made absolute, so that it outlasts a change of directory.
    pub fn anchor(&self, text: &str) -> String {
        (self.anchor)(text.trim())
    }
}

const GL_VERSIONS: &[&str] = &[
    "1.0", "1.1", "1.2", "1.3", "1.4", "1.5", "2.0", "2.1", "3.0", "3.1", "3.2", "3.3", "4.0", "4.1", "4.2",
    "4.3", "4.4", "4.5", "4.6",
];
const ES_VERSIONS: &[&str] = &["2.0", "3.0", "3.1", "3.2"];

macro_rules! settings {
    ($($(#[doc = $help:literal])+ $field:ident: $type:ty as $value_name:literal $(in $choices:ident)?,)*) => {
        /// The value of every setting. The default of each leaves the choice to verglas or the program.
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct Settings {
            $($(#[doc = $help])+ pub $field: $type,)*
        }

        /// Every setting, in the order that `--help` lists them.
        pub static TABLE: &[Setting] = &[$(Setting {
            field: stringify!($field),
            value_name: $value_name,
            help: concat!($($help),+),
            choices: [$($choices,)? &[] as &[&str]][0],
            assign: |settings, text| Value::parse(text).map(|value| settings.$field = value),
            anchor: <$type>::anchor,
        }),*];
    };
}

settings! {
    /// The Vulkan device: its number in `verglas info`, or a part of its name.
    device: Option<String> as "DEVICE",
    /// Wait for the display at each frame, or never, whatever the program asks.
    vsync: Option<bool> as "on|off",
    /// Present through a Vulkan swapchain even on a software device with vsync off, where that is slower.
    swapchain: bool as "on|off",
    /// Show at most this many frames a second.
    frame_cap: Option<u32> as "FPS",
    /// Give windows this many samples a pixel, if the program asks for none.
    samples: Option<u32> as "COUNT",
    /// Filter mipmapped textures with at least this much anisotropy.
    anisotropy: Option<u32> as "RATIO",
    /// Report this OpenGL version.
    gl_version: Option<Version> as "MAJOR.MINOR" in GL_VERSIONS,
    /// Report this OpenGL ES version.
    es_version: Option<Version> as "MAJOR.MINOR" in ES_VERSIONS,
    /// Extensions to hide (`-GL_NAME`) or to list regardless (`+GL_NAME`).
    extensions: Vec<ExtensionOverride> as "LIST",
    /// Leave extensions newer than this out of `GL_EXTENSIONS`, for games that copy it to a small buffer.
    extension_year: Option<u32> as "YEAR",
    /// Report this as `GL_RENDERER`.
    renderer: Option<String> as "TEXT",
    /// Refuse the GLSL mistakes that games make, which are otherwise accepted with a warning.
    strict_glsl: bool as "on|off",
    /// Link programs whose varyings differ in interpolation between stages, or are read and never written.
    lenient_varyings: bool as "on|off",
    /// Optional Vulkan capabilities to do without, or `all`.
    disable: Vec<String> as "LIST",
    /// Where to keep compiled shaders and pipelines, or `off`. The default is `~/.cache/verglas`.
    cache: Option<PathBuf> as "DIRECTORY",
    /// How much to log on standard error: off, error, warn (the default), info, debug or trace.
    log: LogLevel as "LEVEL",
    /// Check every Vulkan call with the Khronos validation layer, if that is installed.
    validation: bool as "on|off",
    /// Write each shader's source and SPIR-V into this directory.
    dump_shaders: Option<PathBuf> as "DIRECTORY",
    /// Save a frame as a PNG file. The first frame is 1.
    screenshot: Option<Screenshot> as "FRAME:FILE",
    /// End the program, with status 0, once it has shown this many frames.
    exit_after: Option<u32> as "FRAMES",
}

impl Settings {
    /// The directory for compiled shaders and pipelines, unless there is to be none. It may not exist yet.
    pub fn cache_directory(&self) -> Option<PathBuf> {
        match &self.cache {
            Some(path) if path.as_os_str() == "off" => None,
            Some(path) => Some(path.clone()),
            None => crate::load::user_directory("XDG_CACHE_HOME", ".cache"),
        }
    }
}
