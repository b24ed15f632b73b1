//! The one table of settings.

use std::path::PathBuf;

use crate::value::{
    ExtensionAlias, ExtensionOverride, LogLevel, Maps, Profile, Screenshot, Value, Version, nearest_number,
};

/// How closely a program is held to the specifications.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Strictness {
    Lenient,
    StrictGlsl,
    Strict,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Values {
    pub settings: Settings,
    pub workarounds: Workarounds,
}

impl Values {
    pub(crate) fn strictness(&self) -> Strictness {
        match (self.workarounds.strict, self.settings.strict_glsl) {
            (true, _) => Strictness::Strict,
            (false, true) => Strictness::StrictGlsl,
            (false, false) => Strictness::Lenient,
        }
    }
}

/// One of [`settings()`].
pub struct Setting {
    field: &'static str,
    /// What the value looks like, for `--help`.
    pub value_name: &'static str,
    help: &'static str,
    /// The only values allowed, if the type allows more.
    choices: &'static [&'static str],
    /// The strictness from which it has no effect.
    off_from: Option<Strictness>,
    assign: fn(&mut Values, &str) -> Result<(), String>,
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

    /// Parses `text` into this setting's field, or says what is wrong with it. It is for the rows of [`TABLE`].
    pub fn assign(&self, settings: &mut Settings, text: &str) -> Result<(), String> {
        let mut values = Values { settings: std::mem::take(settings), ..Values::default() };
        let outcome = self.store(&mut values, text);
        *settings = values.settings;
        outcome
    }

    /// Says what is wrong with `text` as this setting's value.
    pub fn check(&self, text: &str) -> Result<(), String> {
        self.store(&mut Values::default(), text)
    }

    pub(crate) fn is_off_at(&self, strictness: Strictness) -> bool {
        self.off_from.is_some_and(|from| strictness >= from)
    }

    pub(crate) fn store(&self, values: &mut Values, text: &str) -> Result<(), String> {
        let text = text.trim();
        if !(text.is_empty() || self.choices.is_empty() || self.choices.contains(&text)) {
            return Err(format!("`{text}` is unknown; {}", nearest_number(text, self.choices)));
        }
        (self.assign)(values, text)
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
const GLSL_VERSIONS: &[&str] =
    &["110", "120", "130", "140", "150", "330", "400", "410", "420", "430", "440", "450", "460"];

/// Every setting, in the order that `--help` lists them.
pub fn settings() -> impl Iterator<Item = &'static Setting> {
    TABLE.iter().chain(WORKAROUNDS)
}

/// The setting of this name, as a flag spells it.
pub(crate) fn find(name: &str) -> Option<&'static Setting> {
    let field = name.replace('-', "_");
    settings().find(|setting| setting.field == field)
}

/// Declares a struct that is the field `$part` of [`Values`], and a table with a row for each of its fields.
macro_rules! settings {
    (
        $(#[$about:meta])* struct $name:ident in $part:ident;
        $(#[$about_table:meta])* $visibility:vis static $table:ident;
        $(
            $(#[doc = $help:literal])+
            $field:ident: $type:ty as $value_name:literal $(in $choices:ident)? $(unless $strictness:ident)?,
        )*
    ) => {
        $(#[$about])*
        #[derive(Clone, Debug, Default, PartialEq)]
        pub struct $name {
            $($(#[doc = $help])+ pub $field: $type,)*
        }

        $(#[$about_table])*
        $visibility static $table: &[Setting] = &[$(Setting {
            field: stringify!($field),
            value_name: $value_name,
            help: concat!($($help),+),
            choices: [$($choices,)? &[] as &[&str]][0],
            off_from: [$(Some(Strictness::$strictness),)? None][0],
            assign: |values, text| Value::parse(text).map(|value| values.$part.$field = value),
            anchor: <$type>::anchor,
        }),*];
    };
}

settings! {
    /// The general settings. The default of each leaves the choice to verglas or the program.
    struct Settings in settings;
    /// The settings that are fields of [`Settings`].
    pub static TABLE;

    /// The Vulkan device: its number in `verglas info`, a part of its name, or `software`.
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

settings! {
    /// The settings for programs that count on another driver's ways.
    #[non_exhaustive]
    struct Workarounds in workarounds;
    static WORKAROUNDS;

    /// Hold the program to the specifications: as `strict-glsl`, and with no workaround for any other mistake.
    strict: bool as "on|off",
    /// Report this as `GL_VENDOR`.
    vendor: Option<String> as "TEXT",
    /// Report this desktop GLSL version, such as 330, and accept shaders up to it.
    glsl_version: Option<u16> as "NUMBER" in GLSL_VERSIONS,
    /// Whether a window waits for the display until the program chooses. The default is on.
    initial_vsync: Option<bool> as "on|off",
    /// Make every desktop context `compatibility` or `forward-compatible`, whatever the program asks.
    profile: Option<Profile> as "PROFILE" unless Strict,
    /// Compile desktop shaders of an earlier version as this one, such as 130.
    compile_as: Option<u16> as "NUMBER" in GLSL_VERSIONS unless StrictGlsl,
    /// Accept the rare forms of the GLSL mistakes that games make, and not only the common ones.
    lenient_glsl: bool as "on|off" unless StrictGlsl,
    /// Take the first name of each pair in `#extension` as the second: `GL_OLD:GL_NEW`.
    extension_aliases: Vec<ExtensionAlias> as "LIST" unless StrictGlsl,
    /// Accept mistakes in GLSL ES shaders in an OpenGL ES context too.
    relaxed_es: bool as "on|off" unless StrictGlsl,
    /// End a `//` comment with its line even after a backslash, in every version of GLSL.
    single_line_comments: bool as "on|off" unless StrictGlsl,
    /// Have `sqrt` and `inversesqrt` take the absolute value of their argument, as in Direct3D 9.
    absolute_roots: bool as "on|off" unless StrictGlsl,
    /// Give the uniform of this name location 0.
    first_uniform: Option<String> as "NAME" unless StrictGlsl,
    /// Report a uniform array with its declared size, even if its last elements are not used.
    declared_array_sizes: bool as "on|off" unless Strict,
    /// Sample an integer texture that has a linear filter as if that were nearest.
    nearest_integers: bool as "on|off" unless Strict,
    /// Let `glCopyTexImage` and its like read a multisampled framebuffer object.
    resolve_copies: bool as "on|off" unless Strict,
    /// Keep the contents of framebuffers that the program invalidates.
    keep_invalidated: bool as "on|off" unless Strict,
    /// Ignore `GL_MAP_UNSYNCHRONIZED_BIT` in `all` maps, or in the `invalidating` ones.
    synchronize_maps: Option<Maps> as "MAPS" unless Strict,
    /// Fill a range with zeros when it is mapped and invalidated.
    zero_invalidated_maps: bool as "on|off" unless Strict,
    /// Offer only configurations that have a depth buffer.
    always_depth: bool as "on|off" unless Strict,
    /// Offer no configuration with ten bits a channel.
    hide_deep_color: bool as "on|off" unless Strict,
    /// Raise no error when `glXDestroyWindow` is given something else.
    ignore_bad_windows: bool as "on|off" unless Strict,
    /// Make a GLX context even if the program asks for reset isolation, which is not offered.
    ignore_reset_isolation: bool as "on|off" unless Strict,
}

impl Settings {
    /// The directory for compiled shaders and pipelines, unless there is to be none. It may not exist yet.
    pub fn cache_directory(&self) -> Option<PathBuf> {
        match &self.cache {
            Some(path) if path.as_os_str() == "off" => None,
            Some(path) => Some(path.clone()),
            None => crate::user::user_directory("XDG_CACHE_HOME", ".cache"),
        }
    }
}
