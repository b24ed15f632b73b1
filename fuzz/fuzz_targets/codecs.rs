//! Compressed texture data. The first byte picks the format.
#![no_main]

use verglas_formats::{Aspect, InternalFormat, TexelFormat};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&format, blocks)) = data.split_first() else { return };
    let compressed = InternalFormat::all().iter().filter_map(|format| Some((format, format.codec?)));
    let (format, codec) = compressed.cycle().nth(format.into()).unwrap();
    let [width, height] = codec.block_size();
    let size = [width - 1, height, 1];
    let mut texels = vec![0; TexelFormat::preferred(format).decoded().image_bytes(Aspect::Color, size)];
    blocks.chunks_exact(codec.block_bytes()).for_each(|block| codec.decode(block, size, &mut texels));
});
