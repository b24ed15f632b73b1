//! The result of a successful link, and the values that the application gives its uniforms.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use verglas_reflect::{Block, Tables};
use verglas_translator::Slot;
use verglas_vulkan::Receipt;

use super::code::Code;
use super::flush::Executables;

/// Linked code with its uniforms. A program object gets a new one at each successful link; assembly programs
/// and fixed-function stages are these too.
pub(crate) struct Linked {
    /// Unique in the process, and higher for a later link.
    pub(super) id: u64,
    pub(super) code: Arc<Code>,
    pub(super) values: RefCell<Values>,
    pub(super) executables: Executables,
}

pub(super) struct Values {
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

    /// The block, the part of it that a draw must send (all, if it has sent `none_yet`), and its receipt.
    #[inline]
    pub fn take_unsent(&mut self, none_yet: bool) -> (&[u8], Range<usize>, &mut Option<Receipt>) {
        let unsent = std::mem::replace(&mut self.unsent, NOTHING);
        (&self.block, if none_yet { 0..self.block.len() } else { unsent }, &mut self.receipt)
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
        Rc::new(Self { id, code, values: RefCell::new(values), executables: Executables::default() })
    }

    #[inline]
    pub fn tables(&self) -> &Tables {
        &self.code.tables
    }
}
