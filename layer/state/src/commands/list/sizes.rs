//! What the generated entry points must know to compile a command.

use verglas_abi::gl;

/// How many values the vector form of a command such as `glLight` or `glTexParameter` reads for `name`.
pub fn value_count(name: u32) -> usize {
    match name {
        gl::AMBIENT
        | gl::AMBIENT_AND_DIFFUSE
        | gl::DIFFUSE
        | gl::EMISSION
        | gl::EYE_PLANE
        | gl::FOG_COLOR
        | gl::LIGHT_MODEL_AMBIENT
        | gl::OBJECT_PLANE
        | gl::PATCH_DEFAULT_OUTER_LEVEL
        | gl::POSITION
        | gl::SPECULAR
        | gl::TEXTURE_BORDER_COLOR
        | gl::TEXTURE_CROP_RECT_OES
        | gl::TEXTURE_ENV_COLOR
        | gl::TEXTURE_SWIZZLE_RGBA => 4,
        gl::COLOR_INDEXES | gl::POINT_DISTANCE_ATTENUATION | gl::SPOT_DIRECTION => 3,
        gl::PATCH_DEFAULT_INNER_LEVEL => 2,
        _ => 1,
    }
}

/// Whether `target` is a proxy texture target.
pub fn is_proxy(target: u32) -> bool {
    matches!(
        target,
        gl::PROXY_TEXTURE_1D
            | gl::PROXY_TEXTURE_1D_ARRAY
            | gl::PROXY_TEXTURE_2D
            | gl::PROXY_TEXTURE_2D_ARRAY
            | gl::PROXY_TEXTURE_3D
            | gl::PROXY_TEXTURE_CUBE_MAP
            | gl::PROXY_TEXTURE_CUBE_MAP_ARRAY
            | gl::PROXY_TEXTURE_RECTANGLE
    )
}
