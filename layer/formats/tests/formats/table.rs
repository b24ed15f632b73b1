use verglas_abi::gl;
use verglas_formats::*;

use crate::format;

#[test]
fn no_token_has_two_rows() {
    let mut tokens: Vec<u32> = InternalFormat::all().iter().map(|format| format.gl).collect();
    tokens.sort_unstable();
    tokens.dedup();
    assert_eq!(tokens.len(), InternalFormat::all().len());
}

#[test]
fn every_format_has_natural_pixels_with_its_aspects() {
    for format in InternalFormat::all() {
        let pixels = format.natural_pixels();
        assert_eq!(pixels.aspects(), format.base.aspects(), "{format:?}");
        assert_eq!(pixels.kind == PixelKind::Integer, format.is_integer(), "{format:?}");
    }
}

#[test]
fn an_srgb_storage_has_a_linear_twin_of_the_same_shape() {
    for &storage in Storage::ALL.iter().filter(|storage| storage.is_srgb()) {
        assert_eq!(format!("{:?}", storage.linear()), format!("{storage:?}").replace("Srgb", "Unorm"));
    }
}

#[test]
fn every_format_can_be_stored_by_a_device_with_few_formats() {
    let lacks = |storage: Storage| {
        use Storage::*;
        storage.is_compressed()
            || matches!(storage, Rgba4Unorm | Rgb5A1Unorm | R8Srgb | D24Unorm | D24UnormS8 | S8Uint)
            || matches!(storage, R16Unorm | Rg16Unorm | Rgba16Unorm | R16Snorm | Rg16Snorm | Rgba16Snorm)
    };
    let support = |storage| if lacks(storage) { Support::None } else { Support::Render };
    for internal in InternalFormat::all() {
        let chosen = TexelFormat::choose(internal, support).unwrap().storage;
        assert!(
            internal.base.aspects().iter().all(|aspect| chosen.aspects().contains(aspect)),
            "{internal:?}"
        );
        assert_eq!(chosen.is_srgb(), internal.is_srgb());
    }
}

#[test]
fn a_format_that_must_render_prefers_a_wider_storage_that_does() {
    let support = |storage| if storage == Storage::Rgba4Unorm { Support::Sample } else { Support::Render };
    assert_eq!(
        TexelFormat::choose(format(gl::RGBA4).internal, support).unwrap().storage,
        Storage::Rgba8Unorm
    );
}

#[test]
fn view_classes_ignore_our_padding() {
    let can_view = |a, b| format(a).internal.can_view(format(b).internal);
    assert!(
        can_view(gl::RGBA8, gl::R32F) && can_view(gl::RGB9_E5, gl::RG16) && can_view(gl::RGB8, gl::RGB8UI)
    );
    assert!(can_view(gl::COMPRESSED_RED_RGTC1, gl::COMPRESSED_SIGNED_RED_RGTC1));
    assert!(!can_view(gl::RGB8, gl::RGBA8) && !can_view(gl::DEPTH_COMPONENT32F, gl::R32F));
}

#[test]
fn es_derives_a_format_from_the_type_and_refuses_conversions() {
    let effective = |token, layout, ty| {
        es::effective(format(token).internal, &PixelFormat::new(layout, ty).unwrap()).map(|format| format.gl)
    };
    assert_eq!(effective(gl::RGB, gl::RGB, gl::UNSIGNED_SHORT_5_6_5), Some(gl::RGB565));
    assert_eq!(effective(gl::RGBA, gl::RGBA, gl::HALF_FLOAT_OES), Some(gl::RGBA16F));
    assert_eq!(effective(gl::R16F, gl::RED, gl::FLOAT), Some(gl::R16F));
    assert_eq!(effective(gl::RGBA, gl::RGB, gl::UNSIGNED_BYTE), None);
    assert_eq!(effective(gl::RGBA8, gl::RGBA, gl::FLOAT), None);
}
