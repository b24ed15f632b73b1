//! Which version and extensions a device gets, and why no more.
//!
//! Topics offer extensions, each with the Vulkan capabilities that it needs. A version is reached when every
//! extension that it took in is on offer.

mod table;

use std::fmt;

use verglas_abi::{Gates, Version};
use verglas_settings::Profile;
use verglas_vulkan::Adapter;

use crate::ContextRequest;
use crate::commands::topics::TOPICS;
use crate::prelude::*;
use table::Step;

/// What keeps a device from a version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The device lacks this.
    Capability(Capability),
    /// verglas does not implement this.
    Extension(Extension),
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Capability(capability) => write!(out, "the device lacks {}", capability.name()),
            Self::Extension(extension) => write!(out, "verglas lacks {}", extension.name()),
        }
    }
}

fn all_offers() -> impl Iterator<Item = &'static Offer> {
    TOPICS.iter().flat_map(|topic| topic.offers)
}

fn obstacles(adapter: &Adapter, step: &Step) -> Vec<Obstacle> {
    let mut obstacles = Vec::new();
    let mut needs = step.needs.to_vec();
    for &extension in step.extensions {
        match all_offers().find(|offer| offer.name() == extension.name()) {
            Some(offer) => needs.extend(offer.needs),
            None => obstacles.push(Obstacle::Extension(extension)),
        }
    }
    let missing = Capability::ALL.iter().filter(|&&need| needs.contains(&need) && !adapter.has(need));
    obstacles.extend(missing.copied().map(Obstacle::Capability));
    obstacles
}

/// The lowest version of `flavor` that the device does not reach, and what is in the way.
pub fn next(adapter: &Adapter, flavor: Flavor) -> Option<(Version, Vec<Obstacle>)> {
    let steps = table::steps(flavor).iter();
    steps.map(|step| (step.version, obstacles(adapter, step))).find(|(_, obstacles)| !obstacles.is_empty())
}

/// The version that contexts of `flavor` get on the device.
pub fn highest(adapter: &Adapter, flavor: Flavor) -> Option<Version> {
    let settings = verglas_settings::get();
    let forced = match flavor {
        Flavor::Compatibility | Flavor::Core => settings.gl_version,
        Flavor::Es1 => None,
        Flavor::Es2 => settings.es_version,
    };
    let reached =
        || table::steps(flavor).iter().take_while(|step| obstacles(adapter, step).is_empty()).last();
    let version = match forced {
        Some(forced) => Version::new(forced.major, forced.minor),
        None => reached()?.version,
    };
    let is_forward = verglas_settings::workarounds().profile == Some(Profile::ForwardCompatible);
    (flavor != Flavor::Core || version >= Version::new(3, if is_forward { 0 } else { 1 })).then_some(version)
}

/// `request` under the `profile` setting.
pub fn with_forced_profile(request: ContextRequest) -> ContextRequest {
    let (flavor, forward_compatible) = match (request.flavor, verglas_settings::workarounds().profile) {
        (Flavor::Es1 | Flavor::Es2, _) | (_, None) => return request,
        (_, Some(Profile::Compatibility)) => (Flavor::Compatibility, false),
        (_, Some(Profile::ForwardCompatible)) => (Flavor::Core, true),
    };
    ContextRequest { flavor, forward_compatible, ..request }
}

/// The names that the `extensions` setting lists, and that the registry lacks.
pub(crate) fn unregistered_extensions() -> Vec<&'static str> {
    let mut names = Vec::new();
    for change in &verglas_settings::get().extensions {
        names.retain(|&name| name != change.name);
        names.extend((change.enabled && forced_offer(&change.name).is_none()).then_some(&*change.name));
    }
    names
}

/// The gates of a context on a device that lacks nothing.
pub fn widest_gates(flavor: Flavor) -> Gates {
    let is_offered = |&extension: &Extension| all_offers().any(|offer| offer.extension == extension);
    let steps = table::steps(flavor).iter().take_while(|step| step.extensions.iter().all(is_offered));
    let version = steps.last().map_or(Version::new(0, 0), |step| step.version);
    let offers = all_offers().filter(|offer| offer.apis.has(flavor));
    Gates::new(flavor, version, &offers.map(|offer| offer.extension).collect::<Vec<_>>())
}

/// What the `extensions` setting means by a name.
fn forced_offer(name: &str) -> Option<Offer> {
    let synonym =
        || all_offers().find(|offer| offer.synonym == Some(name)).map(|&offer| Offer { year: 0, ..offer });
    Extension::from_name(name).map(|extension| Offer::new(extension, Apis::ALL, 0)).or_else(synonym)
}

/// The extensions of a context, oldest first.
pub(crate) fn offers(adapter: &Adapter, flavor: Flavor, version: Version) -> Vec<Offer> {
    let fits = |offer: &&Offer| {
        offer.apis.has(flavor)
            && offer.since <= version.major * 10 + version.minor
            && offer.needs.iter().all(|&need| adapter.has(need))
            && (offer.suits)(adapter)
    };
    let mut offers: Vec<Offer> = all_offers().filter(fits).copied().collect();
    for change in &verglas_settings::get().extensions {
        let Some(offer) = forced_offer(&change.name) else {
            tracing::warn!("the setting `extensions` names {}, which is not in the registry", change.name);
            continue;
        };
        offers.retain(|other| other.name() != offer.name());
        offers.extend(change.enabled.then_some(offer));
    }
    offers.sort_by_key(|offer| (offer.year, offer.name()));
    offers.dedup_by_key(|offer| offer.name());
    offers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_extension_is_offered_twice_to_one_api() {
        let offers: Vec<_> = all_offers().collect();
        let is_repeated = |index: usize, offer: &Offer| {
            offers[..index]
                .iter()
                .any(|other| other.name() == offer.name() && other.apis.intersects(offer.apis))
        };
        let repeated = offers.iter().enumerate().filter(|(index, offer)| is_repeated(*index, offer));
        assert_eq!(repeated.map(|(_, offer)| offer.extension).collect::<Vec<_>>(), []);
    }
}
