//! NVX_gpu_memory_info and ATI_meminfo.

use verglas_tests::*;

const MIB: i32 = 1024;

/// Makes a texture of 16 MiB that has memory.
fn large_texture(gl: &Gl) -> u32 {
    let texture = gl.texture(gl::TEXTURE_2D);
    gl.TexStorage2D(gl::TEXTURE_2D, 1, gl::RGBA8, 2048, 2048);
    gl.TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
    gl.Finish();
    texture
}

#[test]
fn the_figures_are_in_order() {
    let gl = Gl::compatibility();
    let [total, dedicated, available] = [
        gl::GPU_MEMORY_INFO_TOTAL_AVAILABLE_MEMORY_NVX,
        gl::GPU_MEMORY_INFO_DEDICATED_VIDMEM_NVX,
        gl::GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX,
    ]
    .map(|name| gl.integer(name));
    assert!(total >= dedicated && dedicated > available && available > 0, "{total} {dedicated} {available}");
    let [free, largest, auxiliary, largest_auxiliary] = gl.integers(gl::TEXTURE_FREE_MEMORY_ATI);
    assert!(dedicated > free && free >= largest && largest > 0 && auxiliary >= largest_auxiliary);
}

#[test]
fn without_a_budget_what_is_free_follows_our_own_resources() {
    with_environment(&[("VERGLAS_DISABLE", "memory-budget")], || {
        let gl = Gl::compatibility();
        let available = || gl.integer(gl::GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX);
        large_texture(&gl);
        let before = available();
        let textures = [(); 4].map(|()| large_texture(&gl));
        assert!((64 * MIB..72 * MIB).contains(&(before - available())), "{before} {}", available());
        gl.DeleteTextures(4, &textures);
        gl.Finish();
        assert!(before - available() < 8 * MIB, "{before} {}", available());
    });
}

#[test]
fn what_overflows_video_memory_counts_as_evicted() {
    with_environment(&[frail::DRIVER], || {
        let gl = Gl::compatibility();
        frail::limit_video_heap(64 << 20);
        assert_eq!(gl.integer(gl::GPU_MEMORY_INFO_EVICTION_COUNT_NVX), 0);
        (0..6).for_each(|_| _ = large_texture(&gl));
        assert!(gl.integer(gl::GPU_MEMORY_INFO_EVICTION_COUNT_NVX) >= 2);
        assert!(gl.integer(gl::GPU_MEMORY_INFO_EVICTED_MEMORY_NVX) >= 32 * MIB);
    });
}
