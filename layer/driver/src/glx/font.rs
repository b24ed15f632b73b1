//! `glXUseXFont`: display lists that draw the glyphs of a core X font.

use std::ffi::{c_int, c_ulong};

use verglas_abi::{In, gl};
use x11_dl::xlib::{Display, XChar2b, XCharStruct, XFontStruct, XYPixmap, Xlib};

use super::xdisplay::XDisplay;
use crate::gl::generated;
use crate::platform::xlib;

/// A bitmap for `glBitmap`: rows of whole bytes, the bottom one first, the leftmost pixel in the top bit.
#[derive(Default)]
struct Glyph {
    size: [i32; 2],
    origin: [f32; 2],
    advance: f32,
    bits: Vec<u8>,
}

pub fn use_x_font(font: c_ulong, first: c_int, count: c_int, list_base: c_int) {
    let display = XDisplay::current().and_then(XDisplay::raw);
    let (Some(display), Some(xlib)) = (display, xlib::library()) else { return };
    // SAFETY: the display is open, and the font's description is used only until it is freed.
    unsafe {
        let info = (xlib.XQueryFont)(display.as_ptr(), font);
        let Some(description) = info.as_ref() else { return };
        for index in 0..count {
            let code = first.wrapping_add(index) as u16;
            let glyph =
                metrics(description, code).map(|metrics| draw(xlib, display.as_ptr(), font, code, metrics));
            compile_glyph(list_base.wrapping_add(index) as u32, &glyph.unwrap_or_default());
        }
        (xlib.XFreeFontInfo)(std::ptr::null_mut(), info, 1);
    }
}

/// # Safety
/// `font` came from `XQueryFont`.
unsafe fn metrics(font: &XFontStruct, code: u16) -> Option<XCharStruct> {
    let has_rows = font.max_byte1 > 0;
    let (row, column) =
        if has_rows { (u32::from(code >> 8), u32::from(code & 0xff)) } else { (0, code.into()) };
    let columns = font.min_char_or_byte2..=font.max_char_or_byte2;
    if !(font.min_byte1..=font.max_byte1).contains(&row) || !columns.contains(&column) {
        return None;
    }
    if font.per_char.is_null() {
        return Some(font.max_bounds);
    }
    let index = (row - font.min_byte1) * (columns.end() - columns.start() + 1) + column - columns.start();
    // SAFETY: `per_char` has an entry for each row and column in range.
    Some(unsafe { font.per_char.add(index as usize).read() })
}

/// Has the server draw one glyph, and reads it back.
///
/// # Safety
/// `display` is open, and `font` is one of its fonts.
unsafe fn draw(xlib: &Xlib, display: *mut Display, font: c_ulong, code: u16, metrics: XCharStruct) -> Glyph {
    let [left, right, ascent, descent] =
        [metrics.lbearing, metrics.rbearing, metrics.ascent, metrics.descent].map(c_int::from);
    let (width, height) = ((right - left).max(0), (ascent + descent).max(0));
    let row_bytes = (width as usize).div_ceil(8);
    let mut bits = vec![0; row_bytes * height as usize];
    if !bits.is_empty() {
        // SAFETY: the caller's promise. Each resource is used only between its creation and its release.
        unsafe {
            let pixmap = (xlib.XCreatePixmap)(
                display,
                (xlib.XDefaultRootWindow)(display),
                width as u32,
                height as u32,
                1,
            );
            let gc = (xlib.XCreateGC)(display, pixmap, 0, std::ptr::null_mut());
            (xlib.XFillRectangle)(display, pixmap, gc, 0, 0, width as u32, height as u32);
            (xlib.XSetForeground)(display, gc, 1);
            (xlib.XSetFont)(display, gc, font);
            let character = XChar2b { byte1: (code >> 8) as u8, byte2: code as u8 };
            (xlib.XDrawString16)(display, pixmap, gc, -left, ascent, &character, 1);
            let image = (xlib.XGetImage)(display, pixmap, 0, 0, width as u32, height as u32, 1, XYPixmap);
            if !image.is_null() {
                for (row, y) in bits.chunks_mut(row_bytes).zip((0..height).rev()) {
                    for x in (0..width).filter(|&x| (xlib.XGetPixel)(image, x, y) != 0) {
                        row[x as usize / 8] |= 0x80 >> (x % 8);
                    }
                }
                (xlib.XDestroyImage)(image);
            }
            (xlib.XFreeGC)(display, gc);
            (xlib.XFreePixmap)(display, pixmap);
        }
    }
    Glyph {
        size: [width, height],
        origin: [-left as f32, descent as f32],
        advance: metrics.width.into(),
        bits,
    }
}

/// Makes `list`, in the current context, a display list that draws `glyph`.
fn compile_glyph(list: u32, glyph: &Glyph) {
    let Glyph { size: [width, height], origin: [x, y], advance, ref bits } = *glyph;
    generated::glPushClientAttrib(gl::CLIENT_PIXEL_STORE_BIT);
    generated::glBindBuffer(gl::PIXEL_UNPACK_BUFFER, 0);
    generated::glPixelStorei(gl::UNPACK_ALIGNMENT, 1);
    for name in [gl::UNPACK_LSB_FIRST, gl::UNPACK_ROW_LENGTH, gl::UNPACK_SKIP_ROWS, gl::UNPACK_SKIP_PIXELS] {
        generated::glPixelStorei(name, 0);
    }
    generated::glNewList(list, gl::COMPILE);
    // SAFETY: a glyph has the bits of its size under these modes, and the list copies them.
    unsafe { In::lend(bits, |bits| generated::glBitmap(width, height, x, y, advance, 0.0, bits)) };
    generated::glEndList();
    generated::glPopClientAttrib();
}
