//! The language that one shader is written in: its stage, version, profile and extensions.

use verglas_reflect::Stage;

use super::extensions::{ANDROID_PACK, Behavior, EXTENSIONS, Extension};
use super::token::Token;
use crate::declared::Version;
use crate::options::{Api, Options, Tolerance};

const DESKTOP_VERSIONS: [u16; 13] = [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460];
const ES_VERSIONS: [u16; 4] = [100, 300, 310, 320];

#[derive(Clone, Debug)]
pub(crate) struct Language {
    pub stage: Stage,
    pub version: Version,
    /// Whether this is a GLSL 1.10 shader that is compiled as a later one.
    pub raised_from_110: bool,
    /// Whether the shader has `#version`.
    pub is_versioned: bool,
    /// Whether the fixed-function built-ins are visible.
    pub compatibility: bool,
    /// Whether the application wrote it. Generated shaders give `attribute` variables locations.
    pub user_written: bool,
    pub extensions: Vec<&'static Extension>,
    /// The extensions that the shader switched off by name.
    pub disabled: Vec<&'static Extension>,
}

impl Language {
    pub(crate) fn unversioned(stage: Stage, options: &Options) -> Self {
        let es = options.api == Api::Es;
        let version = Version { number: if es { 100 } else { 110 }, es };
        Self {
            stage,
            version,
            raised_from_110: false,
            is_versioned: false,
            user_written: true,
            compatibility: !es,
            extensions: Vec::new(),
            disabled: Vec::new(),
        }
    }

    /// Reads what follows `#version`.
    pub(crate) fn from_directive(stage: Stage, tokens: &[Token], options: &Options) -> Result<Self, String> {
        let (number, profile) = match tokens {
            [number] => (number, None),
            [number, profile] => (number, Some(&*profile.text)),
            _ => return Err("expected '#version number [profile]'".into()),
        };
        let number: u16 = number.text.parse().map_err(|_| format!("'{}' is no version", number.text))?;
        let version = Version { number, es: number == 100 || profile == Some("es") };
        let desktop = DESKTOP_VERSIONS.iter().filter(|&&number| number <= options.desktop_version);
        let es = ES_VERSIONS.iter().filter(|&&number| number <= options.es_version);
        let offered = desktop
            .map(|&number| Version { number, es: false })
            .chain(es.map(|&number| Version { number, es: true }));
        if !offered.clone().any(|offered| offered == version) {
            let offered: Vec<_> = offered.map(|version| version.to_string()).collect();
            return Err(format!("{version} is not supported; this context has {}", offered.join(", ")));
        }
        let compatible_context = options.api == Api::Compatibility;
        let lends_profile = options.tolerance.contains(Tolerance::COMPATIBILITY);
        let compatibility = match profile {
            None => !version.es && (number < 140 || (number == 140 && compatible_context)),
            Some("es") if number >= 300 => false,
            Some("core") if number >= 150 => false,
            Some("compatibility") if number >= 150 && (compatible_context || lends_profile) => true,
            Some(other) => return Err(format!("{version} has no '{other}' profile in this context")),
        };
        Ok(Self { version, compatibility, is_versioned: true, ..Self::unversioned(stage, options) })
    }

    /// Makes a desktop shader one of at least this version. It loses nothing that the later version removed.
    pub(crate) fn raise_to(&mut self, number: u16) {
        if !self.version.es && self.version.number < number {
            self.raised_from_110 |= self.version.number == 110;
            self.version.number = number;
            self.compatibility = true;
        }
    }

    /// The version that messages speak of.
    pub(crate) fn written_version(&self) -> Version {
        if self.raised_from_110 { Version { number: 110, es: false } } else { self.version }
    }

    /// Whether the specification has a backslash continue a line (GLSL 4.20 and GLSL ES 3.00, section 3.1).
    pub(crate) fn continues_lines(&self) -> bool {
        self.version.at_least(420, 300) || self.has("ARB_shading_language_420pack")
    }

    /// The extensions that this shader may enable.
    pub(crate) fn offered<'a>(
        &self,
        options: &'a Options,
    ) -> impl Iterator<Item = &'static Extension> + use<'a> {
        let version = self.version;
        EXTENSIONS.iter().filter(move |extension| {
            version.at_least(extension.desktop, extension.es)
                && options.extensions.iter().any(|advertised| advertised == extension.name)
        })
    }

    pub(crate) fn predefined_macros(&self, options: &Options) -> Vec<(&'static str, u16)> {
        let Version { number, es } = self.version;
        let has_profiles = !es && number >= 150;
        let flags = [
            ("GL_ES", es),
            ("GL_FRAGMENT_PRECISION_HIGH", es || number >= 130),
            ("GL_core_profile", has_profiles),
            ("GL_compatibility_profile", has_profiles && self.compatibility),
        ];
        let flags = flags.into_iter().filter_map(|(name, defined)| defined.then_some(name));
        let names = flags.chain(self.offered(options).map(|extension| extension.name));
        names.map(|name| (name, 1)).chain([("__VERSION__", number)]).collect()
    }

    /// Applies an `#extension`, or says why it cannot.
    pub(crate) fn set_behavior(
        &mut self,
        name: &str,
        behavior: Behavior,
        options: &Options,
    ) -> Result<(), String> {
        let all = name == "all";
        if all && matches!(behavior, Behavior::Require | Behavior::Enable) {
            return Err("'#extension all' takes only 'warn' or 'disable'".into());
        }
        let implied: &[&str] = if name == "GL_ANDROID_extension_pack_es31a" { &ANDROID_PACK } else { &[] };
        let is_named = |offered: &&Extension| all || offered.name == name || implied.contains(&offered.name);
        let named: Vec<_> = self.offered(options).filter(is_named).collect();
        if !all && !named.iter().any(|extension| extension.name == name) {
            return Err(format!("extension '{name}' is not supported in {}", self.version));
        }
        self.extensions.retain(|extension| !named.contains(extension));
        if behavior == Behavior::Disable {
            self.disabled.retain(|extension| !named.contains(extension));
            self.disabled.extend(named);
        } else {
            self.extensions.extend(named);
            self.compatibility |= name == "GL_ARB_compatibility" && options.api == Api::Compatibility;
        }
        Ok(())
    }

    pub(crate) fn check_stage(&self) -> Result<(), String> {
        let exists = match self.stage {
            Stage::Vertex | Stage::Fragment => true,
            Stage::Compute => self.version.at_least(430, 310) || self.has("ARB_compute_shader"),
            _ => self.version.at_least(110, 310),
        };
        if exists { Ok(()) } else { Err(format!("{} has no {} shaders", self.version, self.stage)) }
    }

    /// Whether the extension is enabled. `name` leaves out the `GL_`.
    pub(crate) fn has(&self, name: &str) -> bool {
        self.extensions.iter().any(|extension| extension.name.strip_prefix("GL_") == Some(name))
    }
}
