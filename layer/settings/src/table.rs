//! The one table of settings.

use std::path::PathBuf;

use crate::value::{ExtensionOverride, LogLevel, Screenshot, Value, Version};

/// One row of [`TABLE`].
pub struct Setting {
    field: &'static str,
    /// What the value looks like, for `--help`.
    pub value_name: &'static str,
    help: &'static str,
    assign: fn(&mut Settings, &str) -> Result<(), String>,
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
        (self.assign)(settings, text.trim())
    }
}

macro_rules! settings {
    ($($(#[doc = $help:literal])+ $field:ident: $type:ty as $value_name:literal,)*) => {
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
            assign: |settings, text| Value::parse(text).map(|value| settings.$field = value),
        }),*];
    };
}

settings! {
    /// The Vulkan device: its number in `verglas info`, or a part of its name.
    device: Option<String> as "DEVICE",
    /// Wait for the display at each frame, or never, whatever the program asks.
    vsync: Option<bool> as "on|off",
    /// Show at most this many frames a second.
    frame_cap: Option<u32> as "FPS",
    /// Give windows this many samples a pixel, if the program asks for none.
    samples: Option<u32> as "COUNT",
    /// Filter mipmapped textures with at least this much anisotropy.
    anisotropy: Option<u32> as "RATIO",
    /// Report this OpenGL version.
    gl_version: Option<Version> as "MAJOR.MINOR",
    /// Report this OpenGL ES version.
    es_version: Option<Version> as "MAJOR.MINOR",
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
    /// Write each shader's source and SPIR-V into this directory.
    dump_shaders: Option<PathBuf> as "DIRECTORY",
    /// Save a frame as a PNG file. The first frame is 1.
    screenshot: Option<Screenshot> as "FRAME:FILE",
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

    /// Whether the user switched off the Vulkan capability called `name`.
    pub fn disables(&self, name: &str) -> bool {
        self.disable.iter().any(|entry| entry == name || entry == "all")
    }
}
