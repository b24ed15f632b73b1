//! Pixel rectangles, bitmaps and the accumulation buffer.
