//! Makes ready at a start the fixed-function and assembly stages that the application drew with before.
//!
//! No call announces a fixed-function shader, so earlier runs are the only forecast. The contexts of a device
//! share one [`Remembered`], and with it the code of generated stages, which is how a draw finds their translations.

use std::env;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::{FxHashMap, FxHashSet};
use verglas_translator::{Drawn, History, Stage};
use verglas_vulkan::Device;

use super::ahead::Outlook;
use super::code::{Code, combine};
use super::job::Job;
use crate::prelude::*;

/// More than a history holds.
const MOST_NOTED: usize = 1024;

static NEWEST: Mutex<Weak<Remembered>> = Mutex::new(Weak::new());

type Generating = Job<Result<Arc<Code>>>;

pub(super) struct Remembered {
    device: Arc<Device>,
    sources: Arc<Sources>,
    /// Reads the history, and starts a job for each of its entries.
    earlier: Job<FxHashMap<Drawn, Job<()>>>,
    notes: Arc<Notes>,
    /// A save that has not begun is dropped for a later one.
    saving: Mutex<Option<Job<()>>>,
}

/// Generated stages by their GLSL.
#[derive(Default)]
struct Sources(Mutex<FxHashMap<Arc<str>, Generating>>);

/// What this run has drawn with.
struct Notes {
    /// `None` without a cache directory. It is locked while it is written.
    history: Mutex<Option<History>>,
    noted: Mutex<Noted>,
}

#[derive(Default)]
struct Noted {
    drawn: FxHashSet<Drawn>,
    /// Whether the history lacks any of them.
    has_news: bool,
}

impl Remembered {
    /// `None` if the context has no fixed function, or its device gains nothing by compiling ahead.
    pub fn open(ctx: &Context) -> Option<Arc<Self>> {
        let outlook = Outlook::of(ctx).filter(|_| ctx.has_fixed_function())?;
        let mut newest = NEWEST.lock();
        if let Some(known) = newest.upgrade().filter(|known| Arc::ptr_eq(&known.device, &ctx.device)) {
            return Some(known);
        }
        let history = Mutex::new(history(&ctx.device));
        let (notes, sources) =
            (Arc::new(Notes { history, noted: Mutex::default() }), Arc::<Sources>::default());
        let earlier = Job::start(true, {
            let (notes, sources) = (notes.clone(), sources.clone());
            move || {
                let entries = notes.history.lock().as_ref().map(History::read).unwrap_or_default();
                entries.into_iter().map(|drawn| (drawn.clone(), sources.prepare(&outlook, drawn))).collect()
            }
        });
        let device = ctx.device.clone();
        let opened = Arc::new(Self { device, sources, earlier, notes, saving: Mutex::default() });
        *newest = Arc::downgrade(&opened);
        Some(opened)
    }

    /// Notes a first draw. If an earlier run had it too, its shaders are with the back end when this returns.
    pub fn note(&self, drawn: Drawn) {
        let earlier = self.earlier.wait().get(&drawn);
        if let Some(preparing) = earlier {
            preparing.wait();
        }
        let mut noted = self.notes.noted.lock();
        if noted.drawn.len() < MOST_NOTED && noted.drawn.insert(drawn) && earlier.is_none() {
            noted.has_news = true;
            // Many programs end without running their exit handlers.
            let notes = self.notes.clone();
            *self.saving.lock() = Some(Job::start(true, move || notes.save()));
        }
    }
}

impl Drop for Remembered {
    fn drop(&mut self) {
        self.notes.save();
    }
}

/// Under Wine every application has the same executable, and its own first argument.
fn history(device: &Device) -> Option<History> {
    let adapter = device.adapter();
    let capabilities: Vec<_> = adapter.capabilities.iter().collect();
    let owner = (env::current_exe().ok(), env::args_os().next(), &adapter.name, capabilities);
    Some(History::new(&verglas_settings::get().cache_directory()?, owner))
}

impl Sources {
    fn stage(&self, stage: Stage, source: Arc<str>) -> Generating {
        let mut known = self.0.lock();
        let entry = known.entry(source.clone());
        entry.or_insert_with(|| Job::on_demand(move || Code::generate(stage, &source))).clone()
    }

    fn prepare(&self, outlook: &Outlook, Drawn { vertex, fragment, variant }: Drawn) -> Job<()> {
        let (vertex, fragment) = (self.stage(Stage::Vertex, vertex), self.stage(Stage::Fragment, fragment));
        let outlook = outlook.clone();
        Job::start(true, move || {
            if let (Ok(vertex), Ok(fragment)) = (vertex.wait(), fragment.wait()) {
                outlook.prepare_remembered(&combine(&[vertex, fragment]), &variant);
            }
        })
    }
}

impl Notes {
    fn save(&self) {
        let history = self.history.lock();
        let latest: Vec<_> = {
            let mut noted = self.noted.lock();
            if !std::mem::take(&mut noted.has_news) {
                return;
            }
            noted.drawn.iter().cloned().collect()
        };
        if let Some(Err(error)) = history.as_ref().map(|history| history.add(&latest)) {
            tracing::debug!("cannot save the fixed-function variants: {error}");
        }
    }
}

/// Writes what the history still lacks.
pub(super) fn save() {
    let newest = NEWEST.lock().upgrade();
    newest.inspect(|remembered| remembered.notes.save());
}

/// The code of a fixed-function stage.
pub(super) fn fixed_stage(remembered: Option<&Remembered>, stage: Stage, source: &str) -> Result<Arc<Code>> {
    match remembered {
        Some(remembered) => remembered.sources.stage(stage, source.into()).wait().clone(),
        None => Code::generate(stage, source),
    }
}

/// The code of an assembly program. Unless an earlier run drew with it, it goes when the program does.
pub(super) fn assembly_stage(
    remembered: Option<&Remembered>,
    stage: Stage,
    source: &str,
) -> Result<Arc<Code>> {
    let known = remembered.and_then(|remembered| {
        remembered.earlier.wait();
        remembered.sources.0.lock().get(source).cloned()
    });
    known.map_or_else(|| Code::generate(stage, source), |known| known.wait().clone())
}
