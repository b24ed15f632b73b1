//! What a context says about itself: its strings, version, flags and reset status.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString};

use parking_lot::Mutex;
use verglas_abi::Version;
use verglas_vulkan::Adapter;

use crate::prelude::*;

pub(crate) struct State {
    renderer: &'static CStr,
    version: &'static CStr,
    shading_language: &'static CStr,
    extension_string: &'static CStr,
    extensions: Vec<&'static str>,
    /// Whether `glGetGraphicsResetStatus` has told of the device's loss.
    has_reported_reset: bool,
}

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::ARB_compatibility, Apis::COMPAT, 2009).since(31),
        Offer::new(Extension::KHR_context_flush_control, Apis::DESKTOP_ES2, 2014),
        Offer::new(Extension::KHR_no_error, Apis::ALL, 2015),
        // These add commands to many topics, and belong to none.
        Offer::new(Extension::ARB_robustness, Apis::DESKTOP, 2010),
        Offer::new(Extension::EXT_direct_state_access, Apis::COMPAT, 2010),
        Offer::new(Extension::EXT_robustness, Apis::ES2, 2011),
        Offer::new(Extension::ARB_robust_buffer_access_behavior, Apis::DESKTOP, 2012)
            .needs(&[Capability::Robustness2]),
        Offer::new(Extension::ARB_multi_bind, Apis::DESKTOP, 2013),
        Offer::new(Extension::ARB_direct_state_access, Apis::DESKTOP, 2014).since(31),
        Offer::new(Extension::KHR_robustness, Apis::DESKTOP_ES2, 2014),
    ],
    value,
    ..Topic::EMPTY
};

/// Programs keep these strings after their context is gone, so each distinct one is leaked once.
pub(crate) fn lasting(text: &str) -> &'static CStr {
    static STRINGS: Mutex<BTreeSet<&'static CStr>> = Mutex::new(BTreeSet::new());
    let text = CString::new(text.replace('\0', "")).unwrap_or_default();
    let mut strings = STRINGS.lock();
    strings.get(text.as_c_str()).copied().unwrap_or_else(|| {
        let leaked = &*Box::leak(text.into_boxed_c_str());
        strings.insert(leaked);
        leaked
    })
}

/// The highest `#version` of a context, or 0 if it has no shaders.
pub(crate) fn shading_language_version(flavor: Flavor, Version { major, minor }: Version) -> u16 {
    if let (Flavor::Compatibility | Flavor::Core, Some(forced)) =
        (flavor, verglas_settings::workarounds().glsl_version)
    {
        return forced;
    }
    match (flavor, major, minor) {
        (Flavor::Es1, ..) => 0,
        (Flavor::Es2, ..=2, _) => 100,
        (Flavor::Compatibility | Flavor::Core, ..=1, _) | (_, 2, 0) => 110,
        (_, 2, _) => 120,
        (Flavor::Compatibility | Flavor::Core, 3, ..=2) => 130 + 10 * u16::from(minor),
        _ => 100 * u16::from(major) + 10 * u16::from(minor),
    }
}

/// `GL_RENDERER` on a device.
pub fn renderer(adapter: &Adapter) -> String {
    verglas_settings::get().renderer.clone().unwrap_or_else(|| format!("verglas ({})", adapter.name))
}

impl State {
    /// `unregistered` are names to list besides the `offers`, which stand for nothing.
    pub fn new(
        adapter: &Adapter,
        flavor: Flavor,
        version: Version,
        offers: &[Offer],
        unregistered: Vec<&'static str>,
    ) -> Self {
        let api = match flavor {
            Flavor::Compatibility if version < Version::new(3, 2) => version.to_string(),
            Flavor::Compatibility => format!("{version} (Compatibility Profile)"),
            Flavor::Core => format!("{version} (Core Profile)"),
            Flavor::Es1 => format!("OpenGL ES-CM {version}"),
            Flavor::Es2 => format!("OpenGL ES {version}"),
        };
        let language = shading_language_version(flavor, version);
        let prefix = if flavor == Flavor::Es2 { "OpenGL ES GLSL ES " } else { "" };
        let last_year = verglas_settings::get().extension_year.unwrap_or(u32::MAX);
        let listed = offers.iter().filter(|offer| u32::from(offer.year) <= last_year);

        let names = listed.map(Offer::name).chain(unregistered.iter().copied());
        // Each name has a space after it, since some games search for the name with one.
        let extension_string: String = names.flat_map(|name| [name, " "]).collect();
        Self {
            renderer: lasting(&renderer(adapter)),
            version: lasting(&format!("{api} verglas {}", env!("CARGO_PKG_VERSION"))),
            shading_language: lasting(&format!("{prefix}{}.{:02}", language / 100, language % 100)),
            extension_string: lasting(&extension_string),
            extensions: offers.iter().map(Offer::name).chain(unregistered).collect(),
            has_reported_reset: false,
        }
    }

    /// The extensions that the context advertises.
    pub fn extensions(&self) -> &[&'static str] {
        &self.extensions
    }
}

/// What may follow `#version`, highest first.
fn shading_language_versions(ctx: &Context) -> Vec<String> {
    const DESKTOP: [u16; 13] = [460, 450, 440, 430, 420, 410, 400, 330, 150, 140, 130, 120, 110];
    const ES: [(Extension, &str); 4] = [
        (Extension::ARB_ES3_2_compatibility, "320 es"),
        (Extension::ARB_ES3_1_compatibility, "310 es"),
        (Extension::ARB_ES3_compatibility, "300 es"),
        (Extension::ARB_ES2_compatibility, "100"),
    ];
    let highest = shading_language_version(ctx.flavor, ctx.version);
    let desktop = DESKTOP.iter().filter(|&&version| version <= highest).map(u16::to_string);
    let es = ES.iter().filter(|(extension, _)| ctx.has(*extension)).map(|(_, name)| (*name).to_owned());
    // The empty string stands for a shader with no `#version`.
    desktop.chain(es).chain([String::new()]).collect()
}

fn value(ctx: &mut Context, name: u32) -> Result<Option<Value>> {
    let request = ctx.request;
    let either = |condition, yes, no| Value::token(if condition { yes } else { no });
    Ok(Some(match name {
        gl::MAJOR_VERSION => ctx.version.major.into(),
        gl::MINOR_VERSION => ctx.version.minor.into(),
        gl::NUM_EXTENSIONS => ctx.identity.extensions.len().into(),
        gl::NUM_SHADING_LANGUAGE_VERSIONS => shading_language_versions(ctx).len().into(),
        gl::NUM_SPIR_V_EXTENSIONS => 0.into(),
        gl::CONTEXT_PROFILE_MASK => {
            either(ctx.is_core(), gl::CONTEXT_CORE_PROFILE_BIT, gl::CONTEXT_COMPATIBILITY_PROFILE_BIT)
        }
        gl::CONTEXT_FLAGS => {
            let flags = [
                (request.forward_compatible, gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT),
                (request.debug, gl::CONTEXT_FLAG_DEBUG_BIT),
                (request.robust_access, gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT),
                (request.no_error, gl::CONTEXT_FLAG_NO_ERROR_BIT),
            ];
            Value::bits(flags.iter().filter(|(is_set, _)| *is_set).map(|(_, bit)| bit).sum())
        }
        gl::CONTEXT_ROBUST_ACCESS => request.robust_access.into(),
        gl::CONTEXT_RELEASE_BEHAVIOR => {
            either(request.flush_on_release, gl::CONTEXT_RELEASE_BEHAVIOR_FLUSH, gl::NONE)
        }
        gl::RESET_NOTIFICATION_STRATEGY => {
            either(request.lose_on_reset, gl::LOSE_CONTEXT_ON_RESET, gl::NO_RESET_NOTIFICATION)
        }
        _ => return Ok(None),
    }))
}

pub(crate) fn string(ctx: &mut Context, name: u32) -> Result<&'static CStr> {
    Ok(match name {
        gl::VENDOR => lasting(verglas_settings::workarounds().vendor.as_deref().unwrap_or("verglas")),
        gl::RENDERER => ctx.identity.renderer,
        gl::VERSION => ctx.identity.version,
        gl::SHADING_LANGUAGE_VERSION if ctx.flavor != Flavor::Es1 => ctx.identity.shading_language,
        gl::EXTENSIONS if !ctx.is_core() => ctx.identity.extension_string,
        _ => bail!(InvalidEnum, "name is {}, which is not a string of this context", EnumName(name)),
    })
}

pub fn indexed_string(ctx: &mut Context, name: u32, index: u32) -> Result<&'static CStr> {
    let text = match name {
        gl::EXTENSIONS => ctx.identity.extensions.get(index as usize).map(|name| lasting(name)),
        gl::SHADING_LANGUAGE_VERSION if ctx.is_gl_at_least(4, 3) => {
            shading_language_versions(ctx).get(index as usize).map(|version| lasting(version))
        }
        gl::SPIR_V_EXTENSIONS if ctx.has_enum(name) => None,
        _ => bail!(InvalidEnum, "name is {}, which is not a list of strings", EnumName(name)),
    };
    text.ok_or_else(|| error!(InvalidValue, "index is {index}, past the end of {}", EnumName(name)))
}

/// Tells of a lost device once. After that the reset counts as complete, and the program makes a new context.
pub fn reset_status(ctx: &mut Context) -> Result<u32> {
    let is_news = ctx.request.lose_on_reset && ctx.device.is_lost() && !ctx.identity.has_reported_reset;
    ctx.identity.has_reported_reset |= is_news;
    Ok(if is_news { gl::UNKNOWN_CONTEXT_RESET } else { gl::NO_ERROR })
}
