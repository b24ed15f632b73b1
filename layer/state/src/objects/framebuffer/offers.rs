//! The extensions that framebuffers bring.

use verglas_abi::Extension::*;

use crate::topic::{Apis, Offer};

pub(super) const OFFERS: &[Offer] = &[
    Offer::new(ARB_color_buffer_float, Apis::DESKTOP, 2004),
    Offer::new(ARB_draw_buffers, Apis::DESKTOP, 2002),
    Offer::new(ARB_framebuffer_no_attachments, Apis::DESKTOP, 2012),
    Offer::new(ARB_framebuffer_object, Apis::DESKTOP, 2005),
    Offer::new(ARB_framebuffer_sRGB, Apis::DESKTOP, 2008),
    Offer::new(ARB_invalidate_subdata, Apis::DESKTOP, 2012),
    Offer::new(ATI_draw_buffers, Apis::COMPAT, 2002),
    Offer::new(EXT_color_buffer_float, Apis::ES2, 2013).since(30),
    Offer::new(EXT_color_buffer_half_float, Apis::ES2, 2017),
    Offer::new(EXT_discard_framebuffer, Apis::ES, 2009),
    Offer::new(EXT_draw_buffers, Apis::ES2, 2012),
    Offer::new(EXT_framebuffer_blit, Apis::DESKTOP, 2005),
    Offer::new(EXT_framebuffer_multisample, Apis::DESKTOP, 2005),
    Offer::new(EXT_framebuffer_multisample_blit_scaled, Apis::DESKTOP, 2011),
    Offer::new(EXT_framebuffer_object, Apis::COMPAT, 2005),
    Offer::new(EXT_framebuffer_sRGB, Apis::DESKTOP, 2006),
    Offer::new(EXT_packed_depth_stencil, Apis::DESKTOP, 2005),
    Offer::new(EXT_read_format_bgra, Apis::ES, 2009),
    Offer::new(EXT_sRGB_write_control, Apis::ES2, 2013).since(30),
    Offer::new(NV_packed_depth_stencil, Apis::DESKTOP, 2000),
    Offer::new(NV_read_depth, Apis::ES2, 2011),
    Offer::new(NV_read_depth_stencil, Apis::ES2, 2011),
    Offer::new(NV_read_stencil, Apis::ES2, 2011),
    Offer::new(OES_depth24, Apis::ES, 2005),
    Offer::new(OES_fbo_render_mipmap, Apis::ES, 2005),
    Offer::new(OES_framebuffer_object, Apis::ES1, 2005),
    Offer::new(OES_packed_depth_stencil, Apis::ES, 2007),
    Offer::new(OES_read_format, Apis::COMPAT_ES1, 2003),
    Offer::new(OES_required_internalformat, Apis::ES, 2012),
    Offer::new(OES_rgb8_rgba8, Apis::ES, 2005),
    Offer::new(OES_stencil8, Apis::ES, 2005),
    Offer::new(OES_surfaceless_context, Apis::ES, 2012),
];
