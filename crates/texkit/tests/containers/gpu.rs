//! Uploads, judged by wgpu's own table of formats.

use texkit::GpuFamily::*;
use texkit::*;
use wgpu_types::{Extent3d, Features, TextureDimension, TextureFormat};

use crate::support::*;

const FAMILIES: [(GpuFamily, Features); 5] = [
    (Bc, Features::TEXTURE_COMPRESSION_BC),
    (Etc2, Features::TEXTURE_COMPRESSION_ETC2),
    (Astc, Features::TEXTURE_COMPRESSION_ASTC),
    (Norm16, Features::TEXTURE_FORMAT_16BIT_NORM),
    // wgpu creates these without a feature, which only filtering needs.
    (Float32, Features::empty()),
];

fn in_wgpu(format: WebGpuFormat) -> TextureFormat {
    serde_json::from_value(format.name().into()).unwrap()
}

#[test]
fn every_webgpu_name_has_the_bits_that_wgpu_gives_it() {
    let mut names = std::collections::BTreeSet::new();
    for format in Container::Ktx2.formats().iter().map(|format| format.pixel_format()) {
        for space in [ColorSpace::Linear, ColorSpace::Srgb] {
            let Some(named) = format.webgpu(space) else { continue };
            let (theirs, unit) = (in_wgpu(named), format.unit());
            assert_eq!(theirs.block_dimensions(), (unit.size().width(), unit.size().height()), "{named}");
            assert_eq!(theirs.block_copy_size(None), Some(unit.bits() / 8), "{named}");
            assert_eq!(
                usize::from(theirs.components()),
                format.channel_bits().iter().filter(|&&bits| bits > 0).count(),
                "{named}"
            );
            assert_eq!(theirs != theirs.remove_srgb_suffix(), space == ColorSpace::Srgb, "{named}");
            let needed = FAMILIES.iter().find(|(family, _)| Some(*family) == named.family());
            assert_eq!(
                theirs.required_features(),
                needed.map_or(Features::empty(), |(_, features)| *features)
            );
            assert_eq!(
                named.name().contains("snorm"),
                format.vulkan(space).unwrap().to_string().contains("SNORM")
            );
            names.insert(named.name());
        }
    }
    // WebGPU has 14 BC formats, 10 of ETC2 and EAC, and 28 of ASTC.
    assert_eq!(
        names.iter().filter(|name| name.starts_with(['a', 'e']) || name.starts_with("bc")).count(),
        52
    );
}

/// Walks the buffer as wgpu's `create_texture_with_data` does, and compares the pixels that it would get.
fn check(texture: &Texture<'_>, families: &[GpuFamily], name: &str) -> GpuTexture {
    let upload = texture.for_gpu(families).unwrap();
    let (shape, format) = (upload.shape(), in_wgpu(upload.webgpu()));
    assert!(upload.webgpu().family().is_none_or(|family| families.contains(&family)), "{name}");
    let dimension = if shape.depth() > 1 { TextureDimension::D3 } else { TextureDimension::D2 };
    let depth_or_array_layers = shape.depth() * shape.layers() * shape.faces();
    let extent =
        Extent3d { width: shape.size().width(), height: shape.size().height(), depth_or_array_layers };
    assert!(shape.mips() <= extent.max_mips(dimension) && extent.physical_size(format) == extent, "{name}");

    let (mut indices, mut offset, (block_width, block_height)) =
        (shape.indices(), 0, format.block_dimensions());
    for level in 0..shape.mips() {
        let stored = extent.mip_level_size(level, dimension).physical_size(format);
        let pitch = (stored.width / block_width * format.block_copy_size(None).unwrap()) as usize;
        assert_eq!(upload.pitch(level), pitch, "{name}");
        for index in indices.by_ref().take(stored.depth_or_array_layers as usize) {
            let range = offset..offset + pitch * (stored.height / block_height) as usize;
            assert_eq!(upload.range(index).unwrap(), range, "{name}");
            offset = range.end;
            let own = texture.surface(index).unwrap();
            let uploaded = Surface::new(own.size(), upload.format(), &upload.bytes()[range]).unwrap();
            let [own, uploaded] =
                [own, &uploaded].map(|surface| surface.decode::<f32>().unwrap().into_samples());
            let is_near = |(own, new): (&f32, &f32)| {
                own.to_bits() == new.to_bits() || (own - new).abs() <= own.abs().max(1.0) / 250.0
            };
            assert!(own.iter().zip(&uploaded).all(is_near), "{name} {index} as {}", upload.webgpu());
        }
    }
    assert_eq!(offset, upload.bytes().len(), "{name}");
    upload
}

#[test]
fn every_file_and_format_uploads_to_every_kind_of_device() {
    let files = testdata().into_iter().map(|(name, bytes)| (name, TextureFile::parse(bytes).unwrap()));
    let containers = [Container::Vtf, Container::ThreeDst, Container::Ktx2];
    let built = containers.into_iter().flat_map(|container| {
        writable(container).map(move |format| (format!("{container} {format}"), sample(container, format)))
    });
    for (name, file) in files.chain(built) {
        for families in [&[][..], &FAMILIES.map(|(family, _)| family)] {
            check(&file.texture(0).unwrap(), families, &name);
        }
    }
}

#[test]
fn blocks_are_copied_only_where_the_device_takes_them() {
    let name_of = |container, picture: Texture<'_>, format: &str, families: &[GpuFamily]| {
        let file = build(container, picture, &fast().with_format_name(format).with_mips(Mips::None)).unwrap();
        check(&file.texture(0).unwrap(), families, format).webgpu().name()
    };
    let (flat, volume) =
        (|side| Texture::from(art(side, side)), Texture::volume([art(8, 8), art(8, 8)]).unwrap());
    assert_eq!(name_of(Container::Vtf, flat(8), "DXT5", &[Bc]), "bc3-rgba-unorm-srgb");
    assert_eq!(name_of(Container::Vtf, flat(8), "DXT5", &[Etc2]), "rgba8unorm-srgb");
    assert_eq!(name_of(Container::Vtf, flat(8), "ATI2N", &[Bc]), "bc5-rg-unorm");
    assert_eq!(name_of(Container::Dds, flat(6), "BC3", &[Bc]), "rgba8unorm-srgb");
    assert_eq!(name_of(Container::Dds, volume, "BC3", &[Bc]), "rgba8unorm-srgb");
    assert_eq!(name_of(Container::Gxt, flat(8), "BC3", &[Bc]), "bc3-rgba-unorm-srgb");
    assert_eq!(name_of(Container::Stex, flat(8), "ETC1", &[Etc2]), "etc2-rgb8unorm-srgb");
    assert_eq!(name_of(Container::ThreeDst, flat(8), "ETC1", &[Etc2]), "rgba8unorm-srgb");
    assert_eq!(name_of(Container::Dds, flat(8), "BC6H", &[]), "rgba16float");
}

#[test]
fn opaque_bc1_with_a_hole_is_decoded() {
    let opaque = PixelFormat::Block(BlockCodec::Bc1, Swizzle::OPAQUE);
    // With the first colour not above the second, index 3 is transparent in plain BC1.
    for (indices, name) in [(0x00, "bc1-rgba-unorm-srgb"), (0xFF, "rgba8unorm-srgb")] {
        let surface = Surface::new(Size::new(4, 4), opaque, vec![0, 0, 1, 0, indices, 0, 0, 0]).unwrap();
        assert_eq!(check(&surface.into(), &[Bc], name).webgpu().name(), name);
    }
}

#[test]
fn a_sphere_map_and_surplus_levels_are_left_out() {
    let shape = Shape::new(Size::new(4, 4)).with_faces(7).with_layers(2).with_mips(5);
    let surfaces = shape
        .indices()
        .zip(0_u8..)
        .map(|(index, number)| Image::from_fn(shape.size().at_mip(index.mip()), |_, _| [number; 4]).unwrap());
    let upload = check(&Texture::new(shape, surfaces).unwrap(), &[], "cubes");
    assert_eq!(upload.shape(), shape.with_faces(6).with_mips(3));
    assert_eq!(upload.bytes()[6 * 4 * 4 * 4], 7);

    let volumes = Shape::new(Size::new(1, 1)).with_depth(2).with_layers(2);
    let error = Texture::new(volumes, vec![art(1, 1); 4]).unwrap().for_gpu(&[]).unwrap_err();
    assert_eq!(error.remedy(), Some(Remedy::ChoosePart));
}

#[test]
fn deep_srgb_is_left_to_the_shader() {
    let texture = Texture::from(Image::from_fn(Size::new(1, 1), |_, _| [1000_u16; 4]).unwrap());
    let upload = texture.for_gpu(&[Norm16]).unwrap();
    assert_eq!((upload.webgpu().name(), upload.needs_srgb_decoding()), ("rgba16unorm", true));
    assert_eq!((upload.vulkan().number(), upload.dxgi().unwrap().number()), (91, 11));
    let linear = texture.with_usage(Usage::default().with_color_space(ColorSpace::Linear));
    assert!(!linear.for_gpu(&[Norm16]).unwrap().needs_srgb_decoding());
}

#[test]
fn a_linear_texture_uploads_as_linear_or_its_builder_says_why_not() {
    let linear = fast()
        .with_format(PixelFormat::BC3)
        .with_usage(Usage::default().with_color_space(ColorSpace::Linear));
    let cases =
        [(Container::Ktx2, true), (Container::Dds, true), (Container::Vtf, false), (Container::Stex, false)];
    for (container, keeps_mark) in cases {
        let mut file = build(container, art(8, 8), &linear).unwrap();
        let warns = file.warnings().iter().any(|warning| warning.kind() == WarningKind::MetadataLost);
        assert_eq!(warns, !keeps_mark, "{container}");

        file.reformat(&fast().with_resize(Resize::To(Size::new(4, 4)))).unwrap();
        let texture = file.texture(0).unwrap();
        let expected = if keeps_mark { "bc3-rgba-unorm" } else { "bc3-rgba-unorm-srgb" };
        assert_eq!(texture.for_gpu(&[Bc]).unwrap().webgpu().name(), expected, "{container}");
        for (space, name) in
            [(ColorSpace::Linear, "bc3-rgba-unorm"), (ColorSpace::Srgb, "bc3-rgba-unorm-srgb")]
        {
            assert_eq!(texture.for_gpu_in(space, &[Bc]).unwrap().webgpu().name(), name, "{container}");
        }
    }
}

#[test]
fn debug_output_leaves_the_texels_out() {
    let surface = Surface::from(art(64, 64));
    assert!(format!("{:?}", surface.untiled().unwrap()).len() < 200);
}
