use super::*;

#[test]
fn packed_formats_have_the_engines_layouts() {
    let cases: [(u32, &[u8], [u8; 4]); 5] = [
        (1, &[9, 7], [9, 9, 9, 7]),
        (2, &[9], [9, 0, 0, 255]),
        (6, &[0x34, 0x12], [17, 34, 51, 68]),
        (7, &[0x3E, 0], [0, 0, 255, 0]),
        (16, &[0, 1, 0, 0x80], [255, 0, 0, 255]),
    ];
    for (format, texel, expected) in cases {
        assert_eq!(first(&parse(gdst(1, 1, format, texel)))[(0, 0)], expected, "format {format}");
    }
    let white_with_alpha_77 = [77, 77, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF, 0, 0, 0, 0, 0, 0];
    let normal_map = parse(gst2(4, 4, &image_record(0, 4, 0, 34, &white_with_alpha_77)));
    assert_eq!(first(&normal_map)[(0, 0)], [255, 77, 0, 255]);
}

#[test]
fn the_length_of_a_raw_payload_decides_its_size_and_levels() {
    let cases = [
        ((256, 128), 5 | MIPS, 174_764, (256, 128), 9),
        ((30, 30), 19 | MIPS, 1024 + 256 + 64 + 16, (30, 30), 4),
        ((96, 32), 35 | MIPS, 4096 + 1024 + 256, (128, 32), 3),
        ((30, 30), 35 | MIPS, 1024 + 256, (30, 30), 2),
        ((58, 20), 28, 2048, (64, 64), 1),
        ((16, 8), 28, 128, (16, 16), 1),
        ((16, 16), 26 | MIPS, 64 + 16 + 4 + 4 + 4, (16, 16), 2),
        ((4, 4), 6 | MIPS, 32, (4, 4), 1),
        ((4, 4), MIPS, 16 + 3, (4, 4), 1),
        ((4, 4), 0, 21, (4, 4), 1),
    ];
    for ((width, height), word, length, stored, mips) in cases {
        let (file, stored) =
            (parse(gdst(width, height, word, &vec![0; length])), Size::new(stored.0, stored.1));
        assert_eq!(file.shape(), Shape::new(stored).with_mips(mips), "{width}x{height} of {word:#x}");
        assert_eq!(file.custom_size(), Some(Size::new(width, height)).filter(|&size| size != stored));
        assert_eq!(texels(&file).len(), mips as usize);
    }
}

#[test]
fn pictures_are_converted_to_the_textures_format() {
    let mixed =
        parse(gdst(2, 2, PNG | WEBP, &counted(&[png_record(2, &[1, 2, 3, 4]), png_record(1, &[5, 6, 7])])));
    assert_eq!((mixed.format().name(), &texels(&mixed)[1][..]), ("RGBA8", &[5, 6, 7, 255][..]));
    assert!(mentions(&mixed.loader_warnings(), "differ in their channels"));
    // The BT.709 luma of pure green is 0.7152.
    for (format, expected) in [(0, &[182][..]), (3, &[0, 255])] {
        assert_eq!(
            texels(&parse(gst2(1, 1, &image_record(1, 1, 0, format, &png_record(1, &[0, 255, 0]))))),
            [expected]
        );
    }
}

#[test]
fn a_webp_is_read_with_or_without_its_tag() {
    for (tag, objections) in [(&b""[..], 0), (b"WEBP", 1)] {
        let file = parse(gst2(4, 4, &image_record(2, 4, 0, 4, &picture_record(tag, LOSSY))));
        assert_eq!(first(&file)[(0, 0)], [206, 100, 51, 255]);
        assert_eq!(file.loader_warnings().len(), objections);
    }
}

#[test]
fn layered_files_order_their_levels_in_their_own_ways() {
    let chains = [1, 1, 1, 1, 2, 3, 3, 3, 3, 4];
    let first_bytes = |bytes| texels(&parse(bytes)).iter().map(|level| level[0]).collect::<Vec<_>>();
    assert_eq!(first_bytes(join(b"GDAT", &[2, 2, 2, 1, 0, 2], &chains)), [1, 3, 2, 4]);
    assert_eq!(first_bytes(join(b"GD3T", &[2, 2, 2, 1, 0, 2], &chains)), [1, 3]);
    let records =
        [(2, 1), (2, 2), (1, 3)].map(|(side, value)| image_record(0, side, 0, 0, grey(side, value).bytes()));
    assert_eq!(first_bytes(gstl(2, 3, 1, &records.concat())), [1, 2, 3]);
    let faces: Vec<_> = (0..12).flat_map(|face| image_record(0, 1, 0, 0, &[face])).collect();
    assert_eq!(
        parse(gstl(12, 2, 0, &faces)).surface(Index::default().with_layer(1).with_face(2)).unwrap().bytes(),
        [8]
    );
}

#[test]
fn development_builds_are_told_by_length_or_by_name() {
    let file = |format, length| parse(gst2(4, 4, &image_record(0, 4, 0, format, &vec![0; length])));
    assert_eq!(
        [8, 16, 20].map(|length| file(34, length).format().name()),
        ["ETC2_RGB8", "DXT5_RA_AS_RG", "DXT5_RA_AS_RG"]
    );
    assert_eq!(file(35, 16).with_extension_hint("ctex").unwrap().format().name(), "ASTC_4x4");
    let mut hinted = file(35, 16).with_extension_hint("stex").unwrap();
    assert!(hinted.set_feature_flags(FeatureFlags::STREAM).unwrap());
    assert!(hinted.reformat(&Options::new().with_mips(Mips::All)).unwrap());
    assert_eq!(hinted.format().name(), "ETC2_RGBA8");
}

#[test]
fn basis_that_cannot_be_decoded_is_described_and_refused_by_name() {
    let file = parse(gst2(4, 4, &image_record(3, 4, 2, 5, &picture_record(b"", &[0; 9]))));
    let error = file.surface(Index::default()).unwrap_err();
    let kind = if cfg!(feature = "basis") { ErrorKind::Invalid } else { ErrorKind::Unsupported };
    assert_eq!((file.shape().mips(), error.kind()), (3, kind));
    assert!(error.to_string().contains("Basis Universal"), "{error}");
}

#[test]
fn hdr_astc_decodes_to_floats() {
    // A void extent, whose upper half is the half floats 10, 0.5, 2 and 1.
    let block = 0x3C00_4000_3800_4900_FFFF_FFFF_FFFF_FFFC_u128.to_le_bytes();
    let file = parse(gst2(4, 4, &image_record(0, 4, 2, 36, &block.repeat(3))));
    let image = file.surface(Index::default()).unwrap().decode::<f32>().unwrap();
    assert_eq!(image.pixels(), [[10.0, 0.5, 2.0, 1.0]; 16]);
}

#[test]
fn damage_is_refused() {
    let pixel = image_record(0, 1, 0, 0, &[0]);
    let uneven =
        [counted(&[png_record(2, &[0])]), counted(&[png_record(2, &[0]), png_record(1, &[0])])].concat();
    let fields = [
        (gdst(0, 1, 0, &[0]), "width"),
        (gdst(1, 1, 38, &[0]), "pixel format"),
        (gdst(1, 1, PNG, &counted(&[])), "level count"),
        (gdst(1, 1, PNG, &words(&[2])), "level count"),
        (join(b"GDAT", &[1, 1, 0, 0, 0, 2], &[0]), "layer count"),
        (join(b"GDAT", &[2, 2, 2, 0, 0, 0], &uneven), "level count"),
        (join(b"GST2", &[2; 8], &pixel), "version"),
        (gst2(1, 1, &image_record(4, 1, 0, 0, &[0])), "encoding"),
        (gst2(1, 1, &image_record(0, 1, 1, 0, &[0; 2])), "mip count"),
        (gst2(1, 1, &image_record(1, 1, 0, 17, &png_record(1, &[0]))), "pixel format"),
        (gstl(1, 4, 0, &pixel), "type"),
        (gstl(1, 1, 0, &pixel), "layer count"),
        (gstl(7, 2, 0, &pixel), "layer count"),
        (gstl(1, 3, 1, &pixel), "mip record count"),
        (gstl(2, 0, 0, &[pixel.clone(), image_record(0, 1, 0, 2, &[0])].concat()), "image record"),
    ];
    for (bytes, field) in fields {
        assert_eq!(Stex::parse(bytes).unwrap_err().field(), Some(field));
    }
    let refusal = |bytes: Vec<u8>| Stex::parse(bytes).unwrap_err();
    let huge = join(b"GDAT", &[u32::MAX, u32::MAX, u32::MAX, 1, 11, 2], &[]);
    for bytes in [
        b"GDST".to_vec(),
        gdst(2, 2, 0, &[0; 3]),
        gdst(1, 1, PNG, &words(&[1, 9])),
        gstl(u32::MAX, 0, 0, &pixel),
        huge,
    ] {
        assert_eq!(refusal(bytes).kind(), ErrorKind::Truncated);
    }
    let named = [
        (gdst(1, 1, 0x1_0005, &[0; 4]), "0x00800000"),
        (gdst(1, 1, PNG, &counted(&[png_record(2, &[0])])), "is 2x2, expected 1x1"),
        (b"RSRC".to_vec(), "Godot resource"),
        (b"GDPC".to_vec(), ".pck"),
    ];
    for (bytes, text) in named {
        assert!(refusal(bytes).to_string().contains(text), "{text}");
    }
}

#[test]
fn a_picture_is_unpacked_within_the_limits() {
    let bytes = gdst(64, 64, PNG, &counted(&[png_record(64, &[0])]));
    let file = Stex::parse_with_limits(bytes, Limits::default().with_buffer_bytes(4095)).unwrap();
    assert_eq!(file.surface(Index::default()).unwrap_err().kind(), ErrorKind::Limit);
}
