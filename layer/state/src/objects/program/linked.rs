//! The result of a successful link, and the values that the application gives its uniforms.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use verglas_reflect::{Block, Tables};
use verglas_translator::Slot;
use verglas_vulkan::Receipt;

use super::code::Code;
use super::executable::Executables;
use crate::dirty::Generation;

/// Linked code with its uniforms. A program object gets a new one at each successful link; assembly programs
/// and fixed-function stages are these too.
pub(crate) struct Linked {
    /// Unique in the process, and higher for a later link.
    pub(super) id: u64,
    pub code: Arc<Code>,
    pub values: RefCell<Values>,
    /// Of the values.
    pub generation: Cell<Generation>,
    pub(super) executables: Executables,
}

pub(crate) struct Values {
    /// The default block, as the shaders read it.
    block: Vec<u8>,
    /// The bytes that changed since a draw last took them.
    unsent: Range<usize>,
    /// Where a recorder has a copy of the block as it stands.
    receipt: Option<Receipt>,
    /// By sampler slot.
    pub texture_units: Vec<u32>,
    /// By image slot.
    pub image_units: Vec<u32>,
    /// The binding point of each uniform block.
    pub uniform_bindings: Vec<u32>,
    /// The binding point of each storage block.
    pub storage_bindings: Vec<u32>,
}

/// A default block as a draw finds it.
pub(crate) struct Unsent<'a> {
    pub block: &'a [u8],
    /// The bytes that have changed since a draw last took it.
    pub range: Range<usize>,
    pub receipt: &'a mut Option<Receipt>,
}

/// The empty range that any other widens to itself.
const NOTHING: Range<usize> = Range { start: usize::MAX, end: 0 };

impl Values {
    #[inline]
    pub fn block(&self) -> &[u8] {
        &self.block
    }

    /// Part of the default block, to change.
    #[inline]
    pub fn rewrite(&mut self, range: Range<usize>) -> &mut [u8] {
        self.unsent = self.unsent.start.min(range.start)..self.unsent.end.max(range.end);
        self.receipt = None;
        &mut self.block[range]
    }

    /// Copies `bytes` into the default block, and says whether that changed it.
    #[inline]
    pub fn store(&mut self, offset: usize, bytes: &[u8]) -> bool {
        let range = offset..offset + bytes.len();
        let differs = self.block[range.clone()] != *bytes;
        if differs {
            self.rewrite(range).copy_from_slice(bytes);
        }
        differs
    }

    #[inline]
    pub fn take_unsent(&mut self) -> Unsent<'_> {
        let range = std::mem::replace(&mut self.unsent, NOTHING);
        Unsent { block: &self.block, range, receipt: &mut self.receipt }
    }
}

impl Linked {
    pub(super) fn new(code: Arc<Code>) -> Rc<Self> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let units = |slots: &[Slot]| slots.iter().map(|slot| slot.unit).collect();
        let bindings = |blocks: &[Block]| blocks.iter().map(|block| block.binding).collect();
        let values = Values {
            block: code.default_block.clone(),
            unsent: NOTHING,
            receipt: None,
            texture_units: units(&code.samplers),
            image_units: units(&code.images),
            uniform_bindings: bindings(&code.tables.uniform_blocks),
            storage_bindings: bindings(&code.tables.storage_blocks),
        };
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        Rc::new(Self {
            id,
            code,
            values: RefCell::new(values),
            generation: Cell::default(),
            executables: Executables::default(),
        })
    }

    #[inline]
    pub fn tables(&self) -> &Tables {
        &self.code.tables
    }
}
