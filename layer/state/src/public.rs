//! The public modules. Each gathers the handlers of one of GL's topics, from whichever floor they are on.
//!
//! Code inside the crate names a floor instead, so that its imports show what it stands on.

pub use crate::commands::{
    attrib_stack, draw, enable, evaluator, get, immediate, list, raster, selection, sync, version,
};
pub use crate::objects::{assembly, hint, pixel_store, query, render, transform_feedback};

/// Buffer objects.
pub mod buffer {
    pub use crate::commands::delete::buffers as delete;
    pub use crate::objects::buffer::*;
    pub use crate::objects::buffer_points::{Range, bind_indexed, bind_many};
    pub use crate::objects::texture::buffer::clear_buffer as clear;
}

/// Debug output: messages, groups and object labels.
pub mod debug {
    pub use crate::commands::label::*;
    pub use crate::objects::debug::*;
    pub use crate::tail::Delivery;
}

/// Fixed-function state: matrices, lighting, fog and texture environments.
pub mod fixed {
    pub use crate::objects::fixed::*;

    /// Materials, and `glColorMaterial`.
    pub mod material {
        pub use crate::commands::immediate::material::set;
        pub use crate::objects::fixed::material::*;
    }

    /// Where pixel rectangles and bitmaps go.
    pub mod raster_position {
        pub use crate::commands::raster::position::*;
    }
}

/// Framebuffers, renderbuffers and windows, and the commands that clear, copy and read them.
pub mod framebuffer {
    pub use crate::commands::blit::*;
    pub use crate::commands::clear::*;
    pub use crate::commands::window::{
        bind_windows, discard_depth_stencil, export_renderbuffer, swap_buffers, window_color_image,
    };
    pub use crate::objects::framebuffer::*;
}

/// What a context says about itself: its strings, version, flags and reset status.
pub mod identity {
    pub use crate::commands::inquiry::string;
    pub use crate::objects::identity::*;
}

/// Shaders and programs, and compute dispatches.
pub mod program {
    pub use crate::commands::compute;
    pub use crate::objects::program::*;
}

/// Textures, samplers and image units.
pub mod texture {
    pub use crate::commands::copy_image::*;
    pub use crate::commands::copy_to_texture::*;
    pub use crate::commands::delete::textures as delete;
    pub use crate::commands::inquiry::{
        sampler_parameter as get_sampler_parameter, texture_parameter as get_parameter,
    };
    pub use crate::commands::window::export_image;
    pub use crate::objects::texture::*;
}

/// Vertex attributes: their current values, and the arrays that they are read from.
pub mod vertex {
    pub use crate::objects::vertex::*;

    /// Queries of vertex arrays and current values.
    pub mod query {
        pub use crate::commands::inquiry::pointer;
        pub use crate::objects::vertex::query::*;
    }
}
