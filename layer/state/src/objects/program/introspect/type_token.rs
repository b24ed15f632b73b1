//! GL's token for each GLSL type.

use verglas_abi::gl::*;
use verglas_reflect::{DataType, Dimension, Numeric, Scalar, Texture};

/// By columns less two, then rows less two.
type Matrices = [[u32; 3]; 3];

const FLOAT_MATRICES: Matrices = [
    [FLOAT_MAT2, FLOAT_MAT2x3, FLOAT_MAT2x4],
    [FLOAT_MAT3x2, FLOAT_MAT3, FLOAT_MAT3x4],
    [FLOAT_MAT4x2, FLOAT_MAT4x3, FLOAT_MAT4],
];

const DOUBLE_MATRICES: Matrices = [
    [DOUBLE_MAT2, DOUBLE_MAT2x3, DOUBLE_MAT2x4],
    [DOUBLE_MAT3x2, DOUBLE_MAT3, DOUBLE_MAT3x4],
    [DOUBLE_MAT4x2, DOUBLE_MAT4x3, DOUBLE_MAT4],
];

pub(super) fn of_numeric(numeric: Numeric) -> u32 {
    let (columns, rows) = (usize::from(numeric.columns), usize::from(numeric.rows));
    let vectors = match numeric.scalar {
        Scalar::Double if numeric.is_matrix() => return DOUBLE_MATRICES[columns - 2][rows - 2],
        _ if numeric.is_matrix() => return FLOAT_MATRICES[columns - 2][rows - 2],
        Scalar::Float => [FLOAT, FLOAT_VEC2, FLOAT_VEC3, FLOAT_VEC4],
        Scalar::Double => [DOUBLE, DOUBLE_VEC2, DOUBLE_VEC3, DOUBLE_VEC4],
        Scalar::Int => [INT, INT_VEC2, INT_VEC3, INT_VEC4],
        Scalar::Uint => [UNSIGNED_INT, UNSIGNED_INT_VEC2, UNSIGNED_INT_VEC3, UNSIGNED_INT_VEC4],
        Scalar::Int64 => [INT64_ARB, INT64_VEC2_ARB, INT64_VEC3_ARB, INT64_VEC4_ARB],
        Scalar::Uint64 => {
            [UNSIGNED_INT64_ARB, UNSIGNED_INT64_VEC2_ARB, UNSIGNED_INT64_VEC3_ARB, UNSIGNED_INT64_VEC4_ARB]
        }
        Scalar::Bool => [BOOL, BOOL_VEC2, BOOL_VEC3, BOOL_VEC4],
    };
    vectors[rows - 1]
}

/// The tokens of one shape of texture: its samplers and its images, each for float, int and uint.
fn tokens_of_shape(texture: Texture) -> ([u32; 3], [u32; 3]) {
    match (texture.dimension, texture.arrayed, texture.multisampled) {
        (Dimension::D1, false, _) => (
            [SAMPLER_1D, INT_SAMPLER_1D, UNSIGNED_INT_SAMPLER_1D],
            [IMAGE_1D, INT_IMAGE_1D, UNSIGNED_INT_IMAGE_1D],
        ),
        (Dimension::D1, true, _) => (
            [SAMPLER_1D_ARRAY, INT_SAMPLER_1D_ARRAY, UNSIGNED_INT_SAMPLER_1D_ARRAY],
            [IMAGE_1D_ARRAY, INT_IMAGE_1D_ARRAY, UNSIGNED_INT_IMAGE_1D_ARRAY],
        ),
        (Dimension::D2, false, false) => (
            [SAMPLER_2D, INT_SAMPLER_2D, UNSIGNED_INT_SAMPLER_2D],
            [IMAGE_2D, INT_IMAGE_2D, UNSIGNED_INT_IMAGE_2D],
        ),
        (Dimension::D2, true, false) => (
            [SAMPLER_2D_ARRAY, INT_SAMPLER_2D_ARRAY, UNSIGNED_INT_SAMPLER_2D_ARRAY],
            [IMAGE_2D_ARRAY, INT_IMAGE_2D_ARRAY, UNSIGNED_INT_IMAGE_2D_ARRAY],
        ),
        (Dimension::D2, false, true) => (
            [SAMPLER_2D_MULTISAMPLE, INT_SAMPLER_2D_MULTISAMPLE, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE],
            [IMAGE_2D_MULTISAMPLE, INT_IMAGE_2D_MULTISAMPLE, UNSIGNED_INT_IMAGE_2D_MULTISAMPLE],
        ),
        (Dimension::D2, true, true) => (
            [
                SAMPLER_2D_MULTISAMPLE_ARRAY,
                INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
                UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
            ],
            [
                IMAGE_2D_MULTISAMPLE_ARRAY,
                INT_IMAGE_2D_MULTISAMPLE_ARRAY,
                UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY,
            ],
        ),
        (Dimension::D3, ..) => (
            [SAMPLER_3D, INT_SAMPLER_3D, UNSIGNED_INT_SAMPLER_3D],
            [IMAGE_3D, INT_IMAGE_3D, UNSIGNED_INT_IMAGE_3D],
        ),
        (Dimension::Cube, false, _) => (
            [SAMPLER_CUBE, INT_SAMPLER_CUBE, UNSIGNED_INT_SAMPLER_CUBE],
            [IMAGE_CUBE, INT_IMAGE_CUBE, UNSIGNED_INT_IMAGE_CUBE],
        ),
        (Dimension::Cube, true, _) => (
            [SAMPLER_CUBE_MAP_ARRAY, INT_SAMPLER_CUBE_MAP_ARRAY, UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY],
            [IMAGE_CUBE_MAP_ARRAY, INT_IMAGE_CUBE_MAP_ARRAY, UNSIGNED_INT_IMAGE_CUBE_MAP_ARRAY],
        ),
        (Dimension::Rectangle, ..) => (
            [SAMPLER_2D_RECT, INT_SAMPLER_2D_RECT, UNSIGNED_INT_SAMPLER_2D_RECT],
            [IMAGE_2D_RECT, INT_IMAGE_2D_RECT, UNSIGNED_INT_IMAGE_2D_RECT],
        ),
        (Dimension::Buffer, ..) => (
            [SAMPLER_BUFFER, INT_SAMPLER_BUFFER, UNSIGNED_INT_SAMPLER_BUFFER],
            [IMAGE_BUFFER, INT_IMAGE_BUFFER, UNSIGNED_INT_IMAGE_BUFFER],
        ),
    }
}

fn of_shadow_sampler(texture: Texture) -> u32 {
    match (texture.dimension, texture.arrayed) {
        (Dimension::D1, false) => SAMPLER_1D_SHADOW,
        (Dimension::D1, true) => SAMPLER_1D_ARRAY_SHADOW,
        (Dimension::Cube, false) => SAMPLER_CUBE_SHADOW,
        (Dimension::Cube, true) => SAMPLER_CUBE_MAP_ARRAY_SHADOW,
        (Dimension::Rectangle, _) => SAMPLER_2D_RECT_SHADOW,
        (_, false) => SAMPLER_2D_SHADOW,
        (_, true) => SAMPLER_2D_ARRAY_SHADOW,
    }
}

pub(super) fn of(data_type: DataType) -> u32 {
    let pick = |[float, int, uint]: [u32; 3], scalar| match scalar {
        Scalar::Int => int,
        Scalar::Uint => uint,
        _ => float,
    };
    match data_type {
        DataType::Numeric(numeric) => of_numeric(numeric),
        DataType::Sampler(texture) if texture.external => SAMPLER_EXTERNAL_OES,
        DataType::Sampler(texture) if texture.shadow => of_shadow_sampler(texture),
        DataType::Sampler(texture) => pick(tokens_of_shape(texture).0, texture.scalar),
        DataType::Image(texture) => pick(tokens_of_shape(texture).1, texture.scalar),
        DataType::AtomicCounter => UNSIGNED_INT_ATOMIC_COUNTER,
    }
}
