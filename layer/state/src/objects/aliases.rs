//! Extensions that are other names for what a context has already, or nearly so. Programs look for them by name.

use verglas_abi::Extension::*;
use verglas_vulkan::Capability::*;
use verglas_vulkan::{Adapter, Format, FormatFeatureFlags};

use crate::prelude::*;

pub(crate) static TOPIC: Topic = Topic { offers: OFFERS, ..Topic::EMPTY };

const OFFERS: &[Offer] = &[
    // Desktop
    Offer::new(EXT_blend_equation_separate, Apis::DESKTOP, 2003).named("GL_ATI_blend_equation_separate"),
    Offer::new(EXT_texture_compression_latc, Apis::COMPAT, 2004).named("GL_ATI_texture_compression_3dc"),
    Offer::new(EXT_texture_buffer_object, Apis::COMPAT, 2007).since(30),
    Offer::new(AMD_draw_buffers_blend, Apis::DESKTOP, 2009).needs(&[IndependentBlend]),
    Offer::new(EXT_texture_snorm, Apis::DESKTOP, 2009).named("GL_MESA_texture_signed_rgba"),
    Offer::new(EXT_vertex_attrib_64bit, Apis::DESKTOP, 2010).needs(&[Float64]).since(32),
    Offer::new(AMD_multi_draw_indirect, Apis::DESKTOP, 2011).needs(&[DrawIndirectFirstInstance]).since(31),
    Offer::new(EXT_texture_storage, Apis::DESKTOP, 2011),
    Offer::new(AMD_query_buffer_object, Apis::DESKTOP, 2012),
    Offer::new(ARB_sync, Apis::DESKTOP, 2019).named("GL_EXT_EGL_sync"),
    // What programs still look for in the core profile
    Offer::new(S3_s3tc, Apis::CORE, 1999),
    Offer::new(ARB_texture_border_clamp, Apis::CORE, 2000),
    // Its own row in the registry would open the queries of the fixed-function arrays.
    Offer::new(ARB_copy_buffer, Apis::CORE, 2003).named("GL_ARB_vertex_buffer_object"),
    Offer::new(EXT_framebuffer_object, Apis::CORE, 2005),
    // Desktop and ES
    Offer::new(ANGLE_texture_compression_dxt3, Apis::ALL, 2011),
    Offer::new(ANGLE_texture_compression_dxt5, Apis::ALL, 2011),
    Offer::new(EXT_debug_label, Apis::ALL, 2013),
    Offer::new(KHR_robust_buffer_access_behavior, Apis::DESKTOP_ES2, 2014).needs(&[Robustness2]),
    // ES
    Offer::new(NV_conditional_render, Apis::ES2, 2008).since(30),
    Offer::new(NV_texture_barrier, Apis::ES2, 2009),
    Offer::new(NV_fbo_color_attachments, Apis::ES2, 2010),
    Offer::new(ANGLE_pack_reverse_row_order, Apis::ES2, 2011),
    Offer::new(EXT_shadow_samplers, Apis::ES2, 2011),
    Offer::new(NV_draw_buffers, Apis::ES2, 2011),
    Offer::new(NV_read_buffer, Apis::ES2, 2011),
    Offer::new(APPLE_sync, Apis::ES2, 2012).since(30),
    Offer::new(NV_generate_mipmap_sRGB, Apis::ES2, 2012),
    Offer::new(OES_depth_texture, Apis::ES2, 2012).named("GL_OES_depth_texture_cube_map"),
    Offer::new(ANDROID_extension_pack_es31a, Apis::ES2, 2014).since(32),
    Offer::new(OES_compressed_ETC1_RGB8_texture, Apis::ES, 2014)
        .named("GL_EXT_compressed_ETC1_RGB8_sub_texture"),
    Offer::new(EXT_multi_draw_indirect, Apis::ES2, 2014).needs(&[DrawIndirectFirstInstance]).since(31),
    Offer::new(EXT_float_blend, Apis::ES2, 2015).only_if(blends_floats).since(30),
    Offer::new(ARB_depth_clamp, Apis::ES2, 2019).named("GL_EXT_depth_clamp").needs(&[DepthClamp]),
    Offer::new(ARB_sampler_objects, Apis::ES2, 2019).named("GL_MESA_sampler_objects").since(30),
];

fn blends_floats(adapter: &Adapter) -> bool {
    let blends = |format| adapter.format(format).image.contains(FormatFeatureFlags::COLOR_ATTACHMENT_BLEND);
    [Format::R32_SFLOAT, Format::R32G32_SFLOAT, Format::R32G32B32A32_SFLOAT].into_iter().all(blends)
}
