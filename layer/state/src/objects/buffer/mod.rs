//! Buffer objects.
//!
//! A buffer keeps its back-end storage for as long as its size stays the same. The back end gives a busy one
//! fresh memory by itself, so respecifying a buffer each frame dirties nothing here.

mod binding;
mod data;
mod map;
mod query;
mod unlocked;

use verglas_vulkan as vulkan;

use crate::limits::*;
use crate::objects::debug::Label;
use crate::prelude::*;
pub(crate) use binding::{Binding, bound, remove, set_bound};
pub use binding::{bind, create, generate, is_buffer};
pub(crate) use data::fill;
pub use data::{copy, invalidate, read, set_data, set_storage, write};
pub(crate) use map::end_mapping;
pub use map::{Access, flush_mapped, map, map_range, unmap};
pub use query::{map_pointer, parameter};

gl_enum! {
    pub enum Target: "a buffer target" {
        Array = ARRAY_BUFFER,
        AtomicCounter = ATOMIC_COUNTER_BUFFER,
        CopyRead = COPY_READ_BUFFER,
        CopyWrite = COPY_WRITE_BUFFER,
        DispatchIndirect = DISPATCH_INDIRECT_BUFFER,
        DrawIndirect = DRAW_INDIRECT_BUFFER,
        ElementArray = ELEMENT_ARRAY_BUFFER,
        Parameter = PARAMETER_BUFFER,
        PixelPack = PIXEL_PACK_BUFFER,
        PixelUnpack = PIXEL_UNPACK_BUFFER,
        Query = QUERY_BUFFER,
        ShaderStorage = SHADER_STORAGE_BUFFER,
        Texture = TEXTURE_BUFFER,
        TransformFeedback = TRANSFORM_FEEDBACK_BUFFER,
        Uniform = UNIFORM_BUFFER,
    }
}

gl_enum! {
    #[derive(Default)]
    pub enum Usage: "a buffer usage" {
        #[default]
        StaticDraw = STATIC_DRAW,
        StaticRead = STATIC_READ,
        StaticCopy = STATIC_COPY,
        DynamicDraw = DYNAMIC_DRAW,
        DynamicRead = DYNAMIC_READ,
        DynamicCopy = DYNAMIC_COPY,
        StreamDraw = STREAM_DRAW,
        StreamRead = STREAM_READ,
        StreamCopy = STREAM_COPY,
    }
}

/// How a command names its buffer.
#[derive(Clone, Copy, Debug)]
pub enum Which {
    Bound(Target),
    Named(u32),
    /// `EXT_direct_state_access` makes the object if need be, as binding would.
    NamedOrNew(u32),
}

#[derive(Default)]
pub(crate) struct Buffer {
    pub name: u32,
    pub label: Label,
    pub size: u64,
    /// `None` until the buffer is first given data.
    pub storage: Option<vulkan::Buffer>,
    /// Whether a buffer texture has ever used it, so that new storage concerns the texture units.
    pub backs_texture: bool,
    usage: Usage,
    /// `GL_BUFFER_STORAGE_FLAGS`
    flags: u32,
    is_immutable: bool,
    mapped: Option<map::Mapped>,
    /// Of its storage and its mapping.
    generation: Generation,
    /// How often the back end had given the storage fresh memory when [`Self::generation`] last asked.
    renames: u64,
}

impl Buffer {
    fn new(name: u32) -> Self {
        Self { name, ..Self::default() }
    }

    /// Whether a mapping keeps GL from using the buffer. A persistent one does not.
    pub fn is_in_use_by_map(&self) -> bool {
        self.mapped.as_ref().is_some_and(|mapped| mapped.access & gl::MAP_PERSISTENT_BIT == 0)
    }

    /// When it last changed in more than its bytes. Any write may make the back end give it fresh memory, so
    /// rather than have each of them stamp it, that counts as happening `now`, when it is first noticed.
    pub fn generation(&mut self, now: Generation) -> Generation {
        let renames = self.storage.as_ref().map_or(0, vulkan::Buffer::renames);
        if std::mem::replace(&mut self.renames, renames) != renames {
            self.generation = now;
        }
        self.generation
    }

    /// Converts a range, which must lie inside the buffer.
    fn range(&self, offset: isize, size: isize) -> Result<(u64, u64)> {
        let (offset, size): (u64, u64) = (non_negative("offset", offset)?, non_negative("size", size)?);
        ensure!(
            offset + size <= self.size,
            InvalidValue,
            "{size} bytes at offset {offset} reach past the end of a buffer of {}",
            self.size
        );
        Ok((offset, size))
    }

    /// The same, for a range that no ordinary mapping may overlap.
    fn unmapped_range(&self, offset: isize, size: isize) -> Result<(u64, u64)> {
        let (offset, size) = self.range(offset, size)?;
        let overlaps =
            |mapped: &map::Mapped| offset < mapped.offset + mapped.length && mapped.offset < offset + size;
        let is_blocked = self.is_in_use_by_map() && self.mapped.as_ref().is_some_and(overlaps);
        ensure!(!is_blocked, InvalidOperation, "the range is mapped");
        Ok((offset, size))
    }
}

pub(crate) type Objects = Names<Buffer>;

pub(crate) struct State {
    /// By [`Target`]. The element array binding belongs to the bound vertex array object, which takes it along
    /// when another is bound.
    bound: [Option<Object<Buffer>>; Target::ALL.len()],
    pub uniform: Vec<Binding>,
    pub storage: Vec<Binding>,
    pub atomic: Vec<Binding>,
}

impl State {
    #[inline]
    pub fn bound(&self, target: Target) -> Option<&Object<Buffer>> {
        self.bound[target as usize].as_ref()
    }
}

impl Default for State {
    fn default() -> Self {
        Self {
            bound: Default::default(),
            uniform: vec![Binding::default(); MAX_UNIFORM_BUFFER_BINDINGS],
            storage: vec![Binding::default(); MAX_SHADER_STORAGE_BUFFER_BINDINGS],
            atomic: vec![Binding::default(); MAX_ATOMIC_COUNTER_BUFFER_BINDINGS],
        }
    }
}

pub(crate) static TOPIC: Topic = Topic {
    offers: &[
        Offer::new(Extension::ARB_vertex_buffer_object, Apis::COMPAT, 2003),
        Offer::new(Extension::ARB_pixel_buffer_object, Apis::DESKTOP, 2004),
        Offer::new(Extension::EXT_pixel_buffer_object, Apis::DESKTOP, 2004),
        Offer::new(Extension::OES_mapbuffer, Apis::ES, 2005),
        Offer::new(Extension::ARB_copy_buffer, Apis::DESKTOP, 2008),
        Offer::new(Extension::ARB_map_buffer_range, Apis::DESKTOP, 2008),
        Offer::new(Extension::ARB_map_buffer_alignment, Apis::DESKTOP, 2011),
        Offer::new(Extension::ARB_clear_buffer_object, Apis::DESKTOP, 2012),
        Offer::new(Extension::EXT_map_buffer_range, Apis::ES, 2012),
        Offer::new(Extension::NV_pixel_buffer_object, Apis::ES2, 2012),
        Offer::new(Extension::ARB_buffer_storage, Apis::DESKTOP, 2013),
        Offer::new(Extension::EXT_buffer_storage, Apis::ES2, 2015).since(31),
    ],
    value: query::value,

    ..Topic::EMPTY
};

/// The existing buffer called `name`.
pub(crate) fn lookup(ctx: &Context, name: u32) -> Result<Object<Buffer>> {
    let found = ctx.shared.buffers.borrow().get(name).cloned();
    found.ok_or_else(|| error!(InvalidOperation, "{name} is not the name of a buffer"))
}

/// The buffer that binding `name` gives: none for 0, and a new one on first use.
#[inline]
pub(crate) fn for_binding(
    ctx: &Context,
    name: u32,
    must_be_generated: bool,
) -> Result<Option<Object<Buffer>>> {
    if name == 0 {
        return Ok(None);
    }
    let found = ctx.shared.buffers.borrow_mut().get_or_insert(name, must_be_generated, || Buffer::new(name));
    found.map(Some).ok_or_else(|| error!(InvalidOperation, "buffer {name} did not come from glGenBuffers"))
}

/// The name to report for a binding.
pub(crate) fn name_of(buffer: Option<&Object<Buffer>>) -> u32 {
    buffer.map_or(0, |buffer| buffer.borrow().name)
}

impl Which {
    fn resolve(self, ctx: &Context) -> Result<Object<Buffer>> {
        match self {
            Self::Bound(target) => bound(ctx, target).cloned().ok_or_else(|| {
                error!(InvalidOperation, "no buffer is bound to {}", EnumName(target.to_gl()))
            }),
            Self::Named(name) => lookup(ctx, name),
            Self::NamedOrNew(name) => {
                for_binding(ctx, name, ctx.is_core())?.map_or_else(|| lookup(ctx, name), Ok)
            }
        }
    }
}

/// The generation of the buffer in a binding, if there is one.
pub(crate) fn generation(ctx: &Context, buffer: Option<&Object<Buffer>>) -> Generation {
    buffer.map(|buffer| buffer.borrow_mut().generation(ctx.dirty.now())).unwrap_or_default()
}
