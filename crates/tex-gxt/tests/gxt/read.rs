use super::*;

#[test]
fn selectors_order_the_channels() {
    let cases: &[(u32, &[u8], [u8; 4])] = &[
        (0x0C00_0000, &[1, 2, 3, 4], [1, 2, 3, 4]),
        (ARGB, &[1, 2, 3, 4], [3, 2, 1, 4]),
        (0x0C00_2000, &[1, 2, 3, 4], [4, 3, 2, 1]),
        (0x0CFF_FFFF, &[1, 2, 3, 4], [2, 3, 4, 255]),
        (0x9800_1000, &[1, 2, 3], [3, 2, 1, 255]),
        (0x0000_1000, &[9], [9, 0, 0, 255]),
        (0x0000_4000, &[9], [9, 9, 9, 255]),
        (0x0000_6000, &[9], [0, 0, 0, 9]),
        (0x0700_3000, &[1, 2], [2, 2, 2, 1]),
        (0x0700_5000, &[1, 2], [2, 1, 0, 255]),
        (0x0400_1000, &[0x1F, 0x80], [0, 0, 255, 255]),
        (0x0400_2000, &[0x01, 0xF8], [255, 0, 0, 255]),
        (0x0600_0000, &[0x0F, 0xFC], [255, 0, 255, 255]),
        (0x0600_1000, &[0x3F, 0x78], [255, 0, 255, 255]),
        (0x1300_0000, &[0, 0, 0x80, 0xBF], [255, 0, 0, 255]),
        (0x1400_1000, &[0x7F, 0x80, 0x80, 9], [128, 0, 255, 255]),
        (0x1500_1000, &[0, 0xFF, 0xFF, 0xFF], [255, 0, 0, 255]),
        (0x1900_1000, &[0, 1, 0, 0x80], [0, 0, 255, 255]),
        (0x9A00_0000, &[0xE0, 1, 0, 0x40], [255, 0, 0, 85]),
    ];
    for &(format, texel, expected) in cases {
        let file = Gxt::parse(lone(Entry { format, ..ROW }, &texel.repeat(8))).unwrap();
        assert_eq!(first(&file)[(0, 0)], expected, "{format:#x}");
    }
}

#[test]
fn the_table_has_48_writable_base_formats_and_prefers_selectors_with_alpha() {
    let mut names: Vec<_> =
        formats().iter().filter(|format| format.is_writable()).map(|format| format.name()).collect();
    names.dedup();
    assert_eq!(names.len(), 48);
    let code = |wanted| formats().iter().find(|format| format.pixel_format() == wanted).unwrap().code();
    assert_eq!([PixelFormat::L8, PixelFormat::block(BlockCodec::Bc5)].map(code), [GREY, 0x8A00_0000]);
}

#[test]
fn each_type_addresses_its_texels() {
    let row = |entry, data: &[u8], y| {
        let image = first(&Gxt::parse(lone(entry, data)).unwrap());
        (0..image.size().width()).map(|x| image[(x, y)][0]).collect::<Vec<_>>()
    };
    assert_eq!(
        row(Entry { kind: SWIZZLED, size: (8, 4), ..ROW }, &counting(32), 2),
        [4, 6, 12, 14, 20, 22, 28, 30]
    );
    assert_eq!(row(Entry { kind: SWIZZLED, size: (5, 3), ..ROW }, &counting(32), 1), [1, 3, 9, 11, 17]);
    assert_eq!(row(Entry { size: (3, 2), ..ROW }, &counting(16), 1), [8, 9, 10]);
    assert_eq!(row(Entry { kind: STRIDED, size: (3, 2), ..ROW }, &counting(26), 1), [12, 13, 14]);
    let tiles = [vec![1; 1024], counting(1024)].concat();
    assert_eq!(row(Entry { kind: TILED, size: (34, 2), ..ROW }, &tiles, 1)[31..], [1, 32, 33]);
    // A border takes 48 + 8 * 2 texels here.
    assert_eq!(row(Entry { flags: 1, size: (3, 1), ..ROW }, &counting(80), 0), [64, 65, 66]);
}

#[test]
fn the_entrys_size_settles_what_other_programs_disagree_on() {
    let parse = |entry, length| Gxt::parse(lone(entry, &vec![0; length])).unwrap();
    let cube = Entry { kind: CUBE, size: (4, 4), levels: 2, ..ROW };
    assert_eq!(
        [128, 144].map(|length| offset(&parse(cube, length), Index::default().with_face(1))),
        [20, 24]
    );
    let pvrtc = Entry { kind: SWIZZLED, format: 0x8100_0000, size: (8, 8), levels: 3, ..ROW };
    let last_level = |length| offset(&parse(pvrtc, length), Index::default().with_mip(2));
    assert_eq!([48, 96, 200].map(last_level), [40, 64, 40]);
}

#[test]
fn palettes_count_back_from_the_end_of_the_data() {
    let entries =
        [Entry { format: P4_ABGR, palette: 1, ..ROW }, Entry { format: 0x9500_1000, palette: 0, ..ROW }];
    let data = [vec![0x21; 100], vec![0; 64], counting(64), counting(1024)].concat();
    let file = Gxt::parse([file(&entries, &[], &data, [2, 1]), vec![9; 7]].concat()).unwrap();
    assert_eq!(first(&file).pixels()[..2], [[4, 5, 6, 7], [8, 9, 10, 11]]);
    assert_eq!(pixels(&file, Index::default().with_texture(1))[(0, 0)], [134, 133, 132, 135]);
}

#[test]
fn sprites_are_drawn_with_their_own_palettes() {
    let data = [[0; 64], [1; 64], [2; 64]].concat();
    let sheet = Entry { format: P4_ABGR, palette: 0, ..ROW };
    let file = Gxt::parse(file(&[sheet], &sprite_table(&[1, 0xFFFF]), &data, [2, 0])).unwrap();
    let surface = file.surface(Index::default()).unwrap();
    let cut: Vec<Image> =
        file.sprites().unwrap().iter().map(|sprite| sprite.cut(&surface).unwrap()).collect();
    assert_eq!(cut, [solid(2, 1, [2; 4]), solid(2, 1, [1; 4])]);
}

#[test]
fn old_versions_store_the_gpus_control_words() {
    let old = |control: [u32; 4]| {
        let mut bytes = lone(ROW, &counting(64));
        bytes[4] = 1;
        bytes[48..64].copy_from_slice(&words(&control));
        Gxt::parse(bytes).unwrap()
    };
    let mut blocks = old([0x8000_0000 | 1 << 17, 0x0500_0000 | 3 << 16 | 2, 0, 4 << 28]);
    assert_eq!(
        (blocks.format().code(), blocks.shape()),
        (0x8500_4000, Shape::new(Size::new(8, 4)).with_mips(2))
    );
    assert_eq!(
        blocks.reformat(&Options::new().with_mips(Mips::None)).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
    let strided = old([2 << 9, STRIDED | 2 << 12 | 1, 0, 0]);
    assert_eq!((strided.shape().size(), first(&strided)[(0, 1)][0]), (Size::new(3, 2), 12));
}

#[test]
fn what_has_no_known_layout_is_described_but_not_decoded() {
    for entry in [
        Entry { format: 0x9200_0000, ..ROW },
        Entry { format: 0x8100_0000, ..ROW },
        Entry { kind: TILED, format: 0x8500_0000, ..ROW },
    ] {
        let file = Gxt::parse(lone(entry, &[0; 16])).unwrap();
        let error = file.surface(Index::default()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Unsupported && error.to_string().contains(file.format().name()),
            "{error}"
        );
    }
}

#[test]
fn damage_is_refused_with_its_field() {
    let cases = [
        (Entry { kind: 0x2000_0000, ..ROW }, "type"),
        (Entry { format: 0x1600_0000, ..ROW }, "format"),
        (Entry { format: 0x8500_1000, ..ROW }, "format"),
        (Entry { size: (0, 1), ..ROW }, "width"),
        (Entry { size: (1, 4097), ..ROW }, "height"),
        (Entry { kind: CUBE, ..ROW }, "height"),
        (Entry { levels: 5, ..ROW }, "level count"),
        (Entry { size: (8, 3), ..ROW }, "data size"),
        (Entry { kind: STRIDED, size: (8, 3), ..ROW }, "row length"),
        (Entry { format: P4_ABGR, palette: 0, ..ROW }, "palette index"),
        (Entry { format: 0x8500_0000, flags: 1, ..ROW }, "flags"),
    ];
    for (entry, field) in cases {
        assert_eq!(Gxt::parse(lone(entry, &[0; 16])).unwrap_err().field(), Some(field));
    }
    let refusal = |bytes: Vec<u8>| Gxt::parse(bytes).unwrap_err();
    assert_eq!(refusal(file(&[], &[], &[], [0, 0])).field(), Some("number of textures"));
    assert_eq!(refusal(file(&[ROW], &[], &[0; 16], [1, 0])).field(), Some("size of the data section"));
    assert_eq!(refusal(file(&[ROW], &[], &[0; 15], [0, 0])).kind(), ErrorKind::Truncated);
    for (start, name) in
        [(&b"\x04\0\x08\0TABL"[..], "Grand Theft Auto"), (b"GX3\0", "Danganronpa"), (b"\x78\x9C", "zlib")]
    {
        assert!(refusal(start.to_vec()).to_string().contains(name));
    }
}
