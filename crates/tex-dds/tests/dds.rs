//! Our files against the `dds` crate's reader, and legacy headers as other tools write them.

use std::io::Cursor;

use tex_dds::*;

fn gradient(seed: u32) -> Image {
    Image::from_fn(Size::new(12, 12), |x, y| {
        [x * 20, y * 20, seed * 30, 255 - x * y].map(|value| value as u8)
    })
    .unwrap()
}

/// Checks every surface against the other reader, which visits them in stored order.
fn check(file: &Dds<'_>) {
    let (shape, name) = (file.shape(), file.format().name());
    let mut other =
        dds::Decoder::new(Cursor::new(file.as_bytes())).unwrap_or_else(|error| panic!("{name}: {error}"));
    let mut indices: Vec<_> = shape.indices().collect();
    indices.sort_by_key(|index| (index.layer(), index.face(), index.mip(), index.slice()));
    for index in indices {
        let ours = file.surface(index).unwrap().decode_rgba8().unwrap();
        let (size, mut theirs) =
            (dds::Size::new(ours.size().width(), ours.size().height()), vec![0; 4 * ours.pixels().len()]);
        other
            .read_surface(dds::ImageViewMut::new(&mut theirs, size, dds::ColorFormat::RGBA_U8).unwrap())
            .unwrap();
        // It shows a lone red as grey, and signed values from -1 as 0 to 255.
        let (bits, is_signed) = (file.format().pixel_format().channel_bits(), name.contains("SNORM"));
        for (ours, theirs) in ours.pixels().iter().zip(theirs.chunks(4)) {
            for channel in (0..4).filter(|&channel| bits[channel] > 0) {
                let theirs = if is_signed {
                    theirs[channel].saturating_sub(127).saturating_mul(2)
                } else {
                    theirs[channel]
                };
                assert!(
                    ours[channel].abs_diff(theirs) <= 2 + u8::from(is_signed),
                    "{name} {index}: {ours:?} against {theirs}"
                );
            }
        }
    }
    assert!(other.is_done(), "{name}");
}

#[test]
fn another_reader_sees_the_same_pixels_in_every_format_that_it_knows() {
    let unknown = [
        "R32G32_UINT",
        "R32_UINT",
        "R32_SINT",
        "A8R3G3B2",
        "X4R4G4B4",
        "X1R5G5B5",
        "X8B8G8R8",
        "R3G3B2",
        "A4L4",
        "A8L8",
    ];
    for format in formats().iter().filter(|format| format.is_writable() && !unknown.contains(&format.name()))
    {
        let options = Options::new().with_format_name(format.name()).with_mips(Mips::All);
        let file = Builder::new().build(gradient(3), &options).unwrap();
        assert_eq!(file.format(), *format);
        check(&file);
    }
}

#[test]
fn another_reader_finds_every_layer_face_and_slice() {
    let pictures: Vec<_> = (0..12).map(|seed| gradient(seed % 9)).collect();
    let shapes = [
        (Texture::layers(&pictures[..3]), HeaderKind::Dx10),
        (Texture::cube(&pictures[..6]), HeaderKind::Legacy),
        (Texture::cube(&pictures), HeaderKind::Dx10),
        (Texture::volume(&pictures[..5]), HeaderKind::Legacy),
    ];
    for (texture, kind) in shapes {
        let mut file = Builder::new().build(texture.unwrap(), &Options::new().with_mips(Mips::All)).unwrap();
        assert_eq!(file.header_kind(), kind);
        check(&file);
        file.set_header_kind(HeaderKind::Dx10).unwrap();
        check(&file);
    }
}

fn legacy(size: [u32; 2], pixel_format: [u32; 7], data: &[u8]) -> Vec<u8> {
    let fields = [
        &[124, 0x1007, size[1], size[0], 0, 0, 0][..],
        &[7; 11],
        &[32],
        &pixel_format,
        &[0x1000, 0, 0, 0, 0],
    ]
    .concat();
    b"DDS "
        .iter()
        .copied()
        .chain(fields.into_iter().flat_map(u32::to_le_bytes))
        .chain(data.iter().copied())
        .collect()
}

#[test]
fn masks_are_read_as_their_writers_mean_them() {
    let cases: [([u32; 7], &[u8], [u8; 4]); 6] = [
        ([0x41, 0, 32, 0xFF00_0000, 0xFF_0000, 0xFF00, 0xFF], &[4, 3, 2, 1], [1, 2, 3, 4]),
        ([0x40, 0, 32, 0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000], &[3, 2, 1, 0], [1, 2, 3, 255]),
        ([0x40, 0, 8, 0xFF, 0, 0, 0], &[9], [9, 9, 9, 255]),
        ([0x2_0001, 0, 16, 0xFF00_0000, 0xFF00_0000, 0xFF00_0000, 0xFF], &[9, 8], [9, 9, 9, 8]),
        ([0x2_0001, 0, 8, 0x0F, 0, 0, 0xF0], &[0x21], [17, 17, 17, 34]),
        ([0x2, 0, 8, 0, 0, 0, 0xFF], &[9], [0, 0, 0, 9]),
    ];
    for (pixel_format, data, expected) in cases {
        let file = Dds::parse(legacy([1, 1], pixel_format, data)).unwrap();
        assert_eq!(
            file.surface(Index::default()).unwrap().decode_rgba8().unwrap().pixels(),
            [expected],
            "{pixel_format:x?}"
        );
    }
    for masks in [[0xFF, 0xF0, 0xF000, 0], [0x101, 0x2, 0x4, 0], [0; 4], [0xFF, 0xFF00, 0xFF_0000, 0]] {
        let [red, green, blue, alpha] = masks;
        let error = Dds::parse(legacy([1, 1], [0x40, 0, 16, red, green, blue, alpha], &[0; 2])).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Invalid, "{masks:x?}");
    }
}

#[test]
fn padded_rows_and_palettes_are_read() {
    let padded =
        Dds::parse(legacy([1, 2], [0x40, 0, 24, 0xFF, 0xFF00, 0xFF_0000, 0], &[1, 2, 3, 0, 4, 5, 6, 0]))
            .unwrap();
    assert_eq!(
        padded.surface(Index::default()).unwrap().decode_rgba8().unwrap().pixels(),
        [[1, 2, 3, 255], [4, 5, 6, 255]]
    );

    let mut data = vec![0; 1025];
    (data[8], data[1024]) = (50, 2);
    let indexed = Dds::parse(legacy([1, 1], [0x20, 0, 8, 0, 0, 0, 0], &data)).unwrap();
    assert_eq!(
        indexed.surface(Index::default()).unwrap().decode_rgba8().unwrap().pixels(),
        [[50, 0, 0, 255]]
    );
}

#[test]
fn new_mips_keep_the_spelling_the_reserved_fields_and_the_tail() {
    let bytes = legacy([4, 4], [4, u32::from_le_bytes(*b"BC5U"), 0, 0, 0, 0, 0], b"0123456789abcdeftail");
    let mut file = Dds::parse(&bytes).unwrap();
    file.reformat(&Options::new().with_mips(Mips::All)).unwrap();
    assert_eq!((file.shape().mips(), &file.as_bytes()[32..108]), (3, &bytes[32..108]));
    assert!(file.as_bytes()[128..].starts_with(b"0123456789abcdef") && file.as_bytes().ends_with(b"tail"));
}

#[test]
fn srgb_is_the_twin_under_a_dx10_header() {
    let srgb = Options::new().with_usage(Usage::default().with_color_space(ColorSpace::Srgb));
    let mut file = Builder::new().build(gradient(0), &Options::new().with_format_name("bc3")).unwrap();
    let blocks = file.as_bytes()[128..].to_vec();
    file.reformat(&srgb).unwrap();
    assert_eq!((&file.as_bytes()[128..132], &file.as_bytes()[148..]), (&[78, 0, 0, 0][..], &blocks[..]));
    assert!(!file.reformat(&Options::new().with_format_name("bc3")).unwrap());
}

fn coded(code: &[u8; 4], bits: u32, data: &[u8]) -> Vec<u8> {
    legacy([4, 4], [4, u32::from_le_bytes(*code), bits, 0, 0, 0, 0], data)
}

fn first_pixel(file: &Dds<'_>) -> [u8; 4] {
    file.surface(Index::default()).unwrap().decode_rgba8().unwrap()[(0, 0)]
}

/// The masks are those of `DDSPF_R8G8B8` in DirectXTex's `DDS.h`.
#[test]
fn rgb8_has_the_masks_that_directxtex_knows() {
    let texels = Surface::new(Size::new(1, 1), PixelFormat::RGB8, vec![1, 2, 3]).unwrap();
    let file = Builder::new().build(&texels, &Options::new().with_format_name("rgb8")).unwrap();
    let expected = legacy([1, 1], [0x40, 0, 24, 0xFF_0000, 0xFF00, 0xFF, 0], &[3, 2, 1]);
    assert_eq!(file.as_bytes()[76..], expected[76..]);
    assert!(Builder::new().build(&texels, &Options::new()).unwrap().loader_warnings().is_empty());

    let other = Dds::parse(legacy([1, 1], [0x40, 0, 24, 0xFF, 0xFF00, 0xFF_0000, 0], &[1, 2, 3])).unwrap();
    assert_eq!(other.loader_warnings()[0].fix(), Some(Fix::Format("R8G8B8")));
}

#[test]
fn the_codes_and_flags_of_other_tools_are_read() {
    for (code, name) in
        [(b"A2XY", "BC5_UNORM"), (b"BC6H", "BC6H_UF16"), (b"BC7L", "BC7_UNORM"), (b"BC7\0", "BC7_UNORM")]
    {
        assert_eq!(Dds::parse(coded(code, 0, &[0; 16])).unwrap().format().name(), name);
    }
    // One BC3 block with an alpha of 77 and full green.
    let block = [77, 0, 0, 0, 0, 0, 0, 0, 0xE0, 0x07, 0, 0, 0, 0, 0, 0];
    for code in [b"xGxR", b"A2D5"] {
        for bytes in [coded(code, 0, &block), coded(b"DXT5", u32::from_le_bytes(*code), &block)] {
            assert_eq!(first_pixel(&Dds::parse(bytes).unwrap()), [77, 255, 0, 255]);
        }
    }
    let d3dx = legacy([1, 1], [0x41, 0, 32, 0x3FF0_0000, 0xF_FC00, 0x3FF, 0xC000_0000], &[0xFF, 3, 0, 0xC0]);
    assert_eq!(first_pixel(&Dds::parse(d3dx).unwrap()), [255, 0, 0, 255]);
    let grey = legacy([1, 1], [0x2_0000, 0, 16, 0xFF, 0, 0, 0xFF00], &[9, 8]);
    assert_eq!(first_pixel(&Dds::parse(grey).unwrap()), [9, 9, 9, 8]);

    // A void-extent block of ASTC, which is one colour, under DXGI_FORMAT_ASTC_4X4_UNORM_SRGB.
    let extension = [135_u32, 3, 0, 1, 0].map(u32::to_le_bytes).concat();
    let astc = [0xFC, 0xFD, 255, 255, 255, 255, 255, 255, 10, 10, 20, 20, 30, 30, 40, 40];
    let file = Dds::parse(coded(b"DX10", 0, &[&extension[..], &astc].concat())).unwrap();
    assert_eq!((file.format().name(), first_pixel(&file)), ("ASTC_4X4_UNORM_SRGB", [10, 20, 30, 40]));

    let mut flagged = coded(b"DXT5", 0, &block);
    flagged[83] = 0x40;
    let (mut file, space) =
        (Dds::parse(flagged).unwrap(), |file: &Dds<'_>| file.textures()[0].usage().color_space());
    file.reformat(&Options::new().with_mips(Mips::All)).unwrap();
    assert_eq!((space(&file), file.header_kind()), (Some(ColorSpace::Srgb), HeaderKind::Legacy));
    file.reformat(&Options::new().with_usage(Usage::default().with_color_space(ColorSpace::Linear))).unwrap();
    assert_eq!(space(&file), None);
}

#[test]
fn the_length_decides_where_levels_or_cubes_are_miscounted() {
    const MIPS_AT: usize = 28;
    const ARRAY_SIZE_AT: usize = 140;
    let (faces, builder) =
        (Vec::from_iter((0..6).map(gradient)), Builder::new().with_header_kind(HeaderKind::Dx10));
    let cube =
        builder.build(Texture::cube(&faces).unwrap(), &Options::new().with_mips(Mips::Count(3))).unwrap();
    for (at, count) in [(MIPS_AT, 1), (MIPS_AT, 4), (MIPS_AT, 5), (ARRAY_SIZE_AT, 6)] {
        let mut bytes = cube.as_bytes().to_vec();
        bytes[at] = count;
        let file = Dds::parse(bytes).unwrap();
        assert_eq!((file.shape(), file.warnings().len()), (cube.shape(), 1), "{count} at {at}");
        assert_eq!(file.surface(Index::default().with_face(5)).unwrap().decode_rgba8().unwrap(), faces[5]);
    }
    let flat = builder.build(&faces[0], &Options::new().with_mips(Mips::All)).unwrap().into_bytes();
    let base_end = 148 + 12 * 12 * 4;
    let short = Dds::parse(&flat[..base_end + 6 * 6 * 4 + 5]).unwrap();
    assert_eq!((short.shape().mips(), short.warnings().len()), (2, 1));
    assert_eq!(Dds::parse(&flat[..base_end - 1]).unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn grey_keeps_an_alpha_mask_that_lacks_its_flag_at_any_depth() {
    const RGB: u32 = 0x40;
    const LUMINANCE: u32 = 0x2_0000;
    let cases: [([u32; 7], &[u8], [u8; 4]); 6] = [
        ([LUMINANCE, 0, 8, 0x0F, 0, 0, 0xF0], &[0x52], [0x22, 0x22, 0x22, 0x55]),
        ([LUMINANCE, 0, 16, 0xFF, 0, 0, 0xFF00], &[9, 8], [9, 9, 9, 8]),
        ([LUMINANCE, 0, 32, 0xFFFF, 0, 0, 0xFFFF_0000], &[9, 9, 8, 8], [9, 9, 9, 8]),
        ([RGB, 0, 8, 0x0F, 0, 0, 0xF0], &[0x52], [0x22, 0x22, 0x22, 0x55]),
        // A mask outside the pixel is left over from another format, and one beside colour is padding.
        ([LUMINANCE, 0, 8, 0xFF, 0, 0, 0xFF00_0000], &[9], [9, 9, 9, 255]),
        ([RGB, 0, 32, 0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000], &[1, 2, 3, 0], [1, 2, 3, 255]),
    ];
    for (pixel_format, data, expected) in cases {
        let file = Dds::parse(legacy([1, 1], pixel_format, data)).unwrap();
        assert_eq!(first_pixel(&file), expected, "{pixel_format:x?}");
    }
}
