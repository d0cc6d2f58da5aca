//! Hand-made files and built ones, against the figures of Valve's format.

use tex_vtf::*;

const CUBE: u32 = 0x4000;
const I8: u32 = 5;

/// A header with no thumbnail. From 7.3, `entries` follow it.
fn header(minor: u32, side: u16, flags: u32, format: u32, mips: u8, entries: &[(&[u8; 4], u32)]) -> Vec<u8> {
    let size: u32 = if minor < 2 { 64 } else { 80 + 8 * entries.len() as u32 };
    let mut bytes = vec![0; size.min(80) as usize];
    let mut put = |at: usize, value: &[u8]| bytes[at..][..value.len()].copy_from_slice(value);
    put(0, b"VTF\0");
    put(4, [7, minor, size].map(u32::to_le_bytes).as_flattened());
    put(0x10, [side, side].map(u16::to_le_bytes).as_flattened());
    put(0x14, &flags.to_le_bytes());
    put(0x18, &[1, 0, 0, 0, b'p', b'a', b'd', b'!']);
    put(0x34, &format.to_le_bytes());
    put(0x38, &[mips, 255, 255, 255, 255]);
    if minor >= 2 {
        put(0x3F, &[1]);
        put(0x44, &[entries.len() as u8]);
    }
    bytes.extend(entries.iter().flat_map(|(tag, value)| [**tag, value.to_le_bytes()]).flatten());
    bytes
}

fn file(minor: u32, side: u16, flags: u32, format: u32, mips: u8, image: &[u8]) -> Vec<u8> {
    let entries: &[_] = if minor >= 3 { &[(b"\x30\0\0\0", 88)] } else { &[] };
    [&header(minor, side, flags, format, mips, entries), image].concat()
}

fn first_pixel(vtf: &Vtf<'_>, index: Index) -> [u8; 4] {
    vtf.surface(index).unwrap().decode_rgba8().unwrap()[(0, 0)]
}

fn flat(width: u32, height: u32, pixel: [u8; 4]) -> Image {
    Image::from_fn(Size::new(width, height), |_, _| pixel).unwrap()
}

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes[at..][..4].try_into().unwrap())
}

#[test]
fn channels_lie_where_valve_has_them() {
    let cases: [(u32, &[u8], [u8; 4]); 10] = [
        (1, &[4, 3, 2, 1], [1, 2, 3, 4]),
        (4, &[0x1F, 0], [255, 0, 0, 255]),
        (8, &[9], [0, 0, 0, 9]),
        (10, &[255, 0, 0], [0; 4]),
        (11, &[4, 1, 2, 3], [1, 2, 3, 4]),
        (16, &[3, 2, 1, 0], [1, 2, 3, 255]),
        (17, &[0x1F, 0], [0, 0, 255, 255]),
        (19, &[0x23, 0x41], [17, 34, 51, 68]),
        (21, &[0, 0x7C], [255, 0, 0, 0]),
        (22, &[200, 100], [200, 100, 0, 255]),
    ];
    for (format, texel, expected) in cases {
        assert_eq!(
            first_pixel(&Vtf::parse(file(2, 1, 0, format, 1, texel)).unwrap(), Index::default()),
            expected,
            "format {format}"
        );
    }
}

#[test]
fn levels_run_from_the_smallest() {
    let vtf = Vtf::parse(file(1, 2, 0, I8, 2, &[9, 1, 2, 3, 4])).unwrap();
    assert_eq!(vtf.surface(Index::default()).unwrap().bytes(), [1, 2, 3, 4]);
    assert_eq!(vtf.surface(Index::default().with_mip(1)).unwrap().bytes(), [9]);
}

#[test]
fn numbers_and_flags_follow_the_version() {
    let read = |minor, flags, format| Vtf::parse(file(minor, 1, flags, format, 1, &[0; 16]));
    assert_eq!(read(4, 0, 37).unwrap().format().name(), "ATI2N");
    assert_eq!(read(5, 0, 37).unwrap().format().name(), "BGRA1010102");
    assert_eq!(read(4, 0, 30).unwrap_err().kind(), ErrorKind::Unsupported);
    let flags = |minor, bits| read(minor, bits, I8).unwrap().flags().iter().collect::<Vec<_>>();
    assert_eq!(
        [flags(3, 0x40), flags(4, 0x40), flags(5, 0x8_0000)],
        [[Flag::NoCompress], [Flag::Srgb], [Flag::Srgb]]
    );
}

#[test]
fn the_length_of_a_cube_decides_its_faces() {
    let faces =
        |minor, length| Vtf::parse(file(minor, 1, CUBE, I8, 1, &vec![0; length])).unwrap().shape().faces();
    assert_eq!(
        [faces(4, 6), faces(4, 7), faces(5, 7), faces(4, 20), faces(5, 20), faces(0, 20)],
        [6, 7, 7, 7, 6, 6]
    );
}

#[test]
fn damage_is_named_with_its_field_and_offset() {
    let fault = |bytes: Vec<u8>| {
        Vtf::parse(bytes).map(drop).map_err(|error| (error.kind(), error.offset())).unwrap_err()
    };
    assert_eq!(fault(file(9, 1, 0, I8, 1, &[0])), (ErrorKind::Invalid, Some(4)));
    assert_eq!(fault(file(2, 0, 0, I8, 1, &[0])), (ErrorKind::Invalid, Some(0x10)));
    assert_eq!(fault(file(2, 1, 0, 200, 1, &[0])), (ErrorKind::Invalid, Some(0x34)));
    assert_eq!(fault(file(2, 2, 0, I8, 2, &[0; 4])), (ErrorKind::Truncated, Some(81)));
    assert_eq!(fault(file(2, 65535, 0, 29, 1, &[0])), (ErrorKind::Truncated, Some(80)));
    assert_eq!(fault(header(4, 1, 0, I8, 1, &[(b"CRC\x02", 1)])), (ErrorKind::Invalid, Some(80)));
    let palette_less = Vtf::parse(file(2, 1, 0, 7, 1, &[0])).unwrap();
    assert_eq!(palette_less.surface(Index::default()).unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn compressed_hdr_is_colour_times_alpha_times_eight() {
    let mut vtf = Vtf::parse(file(4, 1, 0, 12, 1, &[0, 51, 255, 255])).unwrap();
    vtf.read_as_compressed_hdr().unwrap();
    let [r, g, b, a] = vtf.surface(Index::default()).unwrap().decode::<f32>().unwrap()[(0, 0)];
    assert!((r - 8.0).abs() + (g - 1.6).abs() + b + (a - 1.0).abs() < 1e-5, "{r} {g} {b} {a}");
}

#[test]
fn an_xbox_file_has_swapped_words_and_keeps_its_dialect() {
    let mut bytes = b"VTFX".to_vec();
    bytes.extend(
        [0x360, 8, 0x44, 0x100, 0x4_0004, 0x1_0001, 1, 0, 0, 0, 0, 13, 0, 0]
            .map(u32::to_be_bytes)
            .as_flattened(),
    );
    bytes.extend([0x30, 0, 0, 0, 0, 0, 0, 0x44, 0xF8, 0x00, 0, 0, 0, 0, 0, 0]);
    let mut vtf = Vtf::parse(&bytes).unwrap();
    assert_eq!((vtf.platform(), first_pixel(&vtf, Index::default())), (Platform::Xbox360, [255, 0, 0, 255]));

    vtf.set_flag(Flag::ClampS, true).unwrap();
    assert_eq!(vtf.as_bytes()[0x10..0x14], [0, 0, 1, 4]);
    vtf.replace(Index::default(), flat(4, 4, [0, 0, 255, 255]), &Options::new()).unwrap();
    assert_eq!(first_pixel(&vtf, Index::default()), [0, 0, 255, 255]);
    assert_eq!(
        vtf.reformat(&Options::new().with_mips(Mips::All)).unwrap_err().kind(),
        ErrorKind::Unsupported
    );
}

#[test]
fn a_picture_gets_the_usual_file() {
    let vtf = Builder::new().build(flat(512, 512, [128, 255, 0, 100]), &Options::new()).unwrap();
    let bytes = vtf.as_bytes();
    // The header with two entries, a 16x16 DXT1 thumbnail, and the whole DXT5 chain.
    assert_eq!(bytes.len(), 96 + 128 + 349_552);
    assert_eq!([8, 0x0C, 0x14, 0x34, 0x39].map(|at| word(bytes, at)), [4, 96, 0x2000, 15, 13]);
    assert_eq!([0x50, 0x54, 0x58, 0x5C].map(|at| word(bytes, at)), [0x01, 96, 0x30, 224]);
    let [red, green, blue] = vtf.reflectivity();
    assert!((red - (128.0_f32 / 255.0).powf(2.2)).abs() < 1e-6 && (green, blue) == (1.0, 0.0));

    let one_level =
        Builder::new().build(flat(256, 64, [0, 0, 0, 255]), &Options::new().with_mips(Mips::None)).unwrap();
    assert_eq!((one_level.flags().bits(), one_level.thumbnail().unwrap().size()), (0x300, Size::new(16, 4)));
}

#[test]
fn blocks_are_written_only_where_the_loader_counts_them_right() {
    let (picture, dxt1) = (flat(24, 24, [9, 9, 9, 255]), Options::new().with_format_name("dxt1"));
    let plain = Builder::new().build(&picture, &Options::new()).unwrap();
    assert_eq!((plain.format().name(), plain.warnings().len()), ("BGR888", 1));
    assert_eq!(Builder::new().build(&picture, &dxt1).unwrap_err().remedy(), Some(Remedy::ChooseMips));
    assert!(
        Builder::new()
            .build(&picture, &dxt1.clone().with_mips(Mips::Count(2)))
            .unwrap()
            .warnings()
            .is_empty()
    );
    assert_eq!(Builder::new().build(flat(6, 6, [0; 4]), &dxt1).unwrap_err().remedy(), Some(Remedy::Resize));
    let slice = flat(8, 8, [0; 4]);
    assert!(Builder::new().build(Texture::volume([&slice; 8]).unwrap(), &dxt1).is_err());
}

#[test]
fn a_format_brings_its_version_unless_one_is_given() {
    let (picture, bc7) = (flat(4, 4, [1; 4]), Options::new().with_format(PixelFormat::BC7));
    assert_eq!(Builder::new().build(&picture, &bc7).unwrap().version(), Version::V7_6);
    let refusal = Builder::new().with_version(Version::V7_4).build(&picture, &bc7).unwrap_err();
    assert_eq!(refusal.remedy(), Some(Remedy::ChooseVersion));
}

#[test]
fn resources_are_written_in_ascending_order_with_the_image_last() {
    let frame = SheetFrame::new(0.5, SheetRect::new((0.0, 0.0), (0.5, 1.0)));
    let resources = [
        Resource::Sheet(Sheet::new([Sequence::new(3, [frame]).with_loops(false)])),
        Resource::Hotspots(Hotspots::new(
            [Hotspot::new(Rect::new(1, 2, Size::new(3, 2))).with_mirrors(true)],
        )),
        Resource::GameFlags(5),
        Resource::Crc(6),
        Resource::Lod(Lod::new(7, 7).with_xbox360(30, 30)),
        Resource::KeyValues(b"a b".into()),
    ];
    let builder = resources
        .iter()
        .rev()
        .cloned()
        .fold(Builder::new().with_compression(Compression::Deflate(6)), Builder::with_resource);
    let vtf = builder.build(flat(4, 4, [1; 4]), &Options::new()).unwrap();
    let (bytes, entries) = (vtf.as_bytes(), vtf.as_bytes()[80..][..72].chunks(8));
    let tags: Vec<_> = entries.map(|entry| entry[..3].escape_ascii().to_string()).collect();
    assert_eq!(
        tags,
        [
            "\\x01\\x00\\x00",
            "\\x10\\x00\\x00",
            "+\\x00\\x00",
            "0\\x00\\x00",
            "TS0",
            "CRC",
            "AXC",
            "LOD",
            "KVD"
        ]
    );
    assert_eq!(bytes[80 + 7 * 8..][..8], *b"LOD\x02\x07\x07\x1E\x1E");
    let body = |row: usize| &bytes[word(bytes, 84 + 8 * row) as usize..];
    assert_eq!(body(1)[..28], *[44, 0, 1, 3, 1, 1, 0.5_f32.to_bits()].map(u32::to_le_bytes).as_flattened());
    assert_eq!(body(2)[..17], [13, 0, 0, 0, 1, 0, 1, 0, 2, 1, 0, 2, 0, 4, 0, 4, 0]);
    assert_eq!(body(6)[..8], [16, 0, 0, 0, 6, 0, 8, 0]);
    assert!([0, 1, 2, 6, 8].iter().all(|&row| body(row).len() > body(3).len()));
    assert_eq!(vtf.resources(), resources);
    assert_eq!(vtf.sprites().unwrap()[0].area(), Rect::new(0, 0, Size::new(2, 4)));
}

#[test]
fn edits_keep_unknown_resources_gaps_and_spelling() {
    let entries = [(b"\x30\0\0\0", 106), (b"TSO\x02", 1), (b"XYZ\0", 107)];
    let bytes = [&header(4, 1, 0, I8, 1, &entries)[..], b"gp", &[77], &[2, 0, 0, 0], b"hi", b"tail"].concat();
    let mut vtf = Vtf::parse(&bytes).unwrap();
    assert!(!vtf.set_resource(&Resource::GameFlags(1)).unwrap());

    vtf.set_resource(&Resource::GameFlags(2)).unwrap();
    vtf.set_resource(&Resource::Crc(9)).unwrap();
    let entries = [(b"\x30\0\0\0", 114), (b"CRC\x02", 9), (b"TSO\x02", 2), (b"XYZ\0", 115)];
    assert_eq!(vtf.as_bytes(), [&header(4, 1, 0, I8, 1, &entries), &bytes[104..]].concat());

    vtf.remove_resource(Tag::CRC).unwrap();
    vtf.set_resource(&Resource::GameFlags(1)).unwrap();
    assert_eq!(vtf.as_bytes(), bytes);
}

#[test]
fn changing_the_version_moves_flags_formats_and_the_sphere_map() {
    let faces: Vec<u8> = (1..=48).collect();
    let late = file(5, 4, CUBE | 0x8_0000 | 0x4, 35, 1, &faces);
    let mut vtf = Vtf::parse(&late).unwrap();
    vtf.set_version(Version::V7_4, &Options::new()).unwrap();
    // The seventh face is rendered from the six, and its pixels have a test of their own.
    let sphere_map = vtf.as_bytes().last_chunk::<8>().unwrap();
    assert_ne!(sphere_map, &[0; 8]);
    assert_eq!(vtf.as_bytes(), file(4, 4, CUBE | 0x40 | 0x4, 38, 1, &[&faces[..], sphere_map].concat()));
    vtf.set_version(Version::V7_5, &Options::new()).unwrap();
    assert_eq!(vtf.as_bytes(), late);
    vtf.set_version(Version::V7_0, &Options::new()).unwrap();
    assert_eq!(vtf.as_bytes(), file(0, 4, CUBE | 0x4, 38, 1, &faces));

    let mut ten_bits = Vtf::parse(file(5, 1, 0, 36, 1, &[0; 4])).unwrap();
    assert_eq!(
        ten_bits.set_version(Version::V7_4, &Options::new()).unwrap_err().remedy(),
        Some(Remedy::ChooseFormat)
    );
}

#[test]
fn older_versions_unpack_the_image_and_lose_resources_only_on_request() {
    let (picture, builder) = (flat(8, 8, [5, 6, 7, 255]), Builder::new().with_resource(Resource::Crc(1)));
    let mut vtf =
        builder.clone().with_compression(Compression::Zstd(-1)).build(&picture, &Options::new()).unwrap();
    vtf.set_version(Version::V7_4, &Options::new()).unwrap();
    assert_eq!(vtf.as_bytes(), builder.build(&picture, &Options::new()).unwrap().as_bytes());

    assert_eq!(
        vtf.set_version(Version::V7_2, &Options::new()).unwrap_err().remedy(),
        Some(Remedy::AllowLoss)
    );
    vtf.set_version(Version::V7_2, &Options::new().with_allow_loss(true)).unwrap();
    assert_eq!(
        vtf.as_bytes(),
        Builder::new().with_version(Version::V7_2).build(&picture, &Options::new()).unwrap().as_bytes()
    );
}

#[test]
fn turning_right_in_a_cube_goes_from_plus_y_to_plus_x() {
    // Red counts the quarter turns to the right of the centre, and green is high above the horizon.
    let quarter = |x: u32| ((x + 8 + 32) / 16 % 4) as u8;
    let panorama =
        Image::from_fn(Size::new(64, 32), |x, y| [60 * quarter(x), if y < 16 { 255 } else { 0 }, 0, 255]);
    let panorama = panorama.unwrap();
    let faces = CubeLayout::split(&(&panorama).into(), CUBE_AXES, &Options::new()).unwrap();
    let pixel = |face: usize, x, y| faces[face].decode_rgba8().unwrap()[(x, y)];
    let [plus_x, minus_x, plus_y, minus_y, plus_z, minus_z] = [0, 1, 2, 3, 4, 5];
    assert_eq!([plus_y, plus_x, minus_y, minus_x].map(|face| pixel(face, 8, 8)[0]), [0, 60, 120, 180]);
    assert_eq!([plus_z, minus_z].map(|face| pixel(face, 8, 8)[1]), [255, 0]);
    // In Direct3D's table, +Z lies at the left of face +X and at the bottom of face +Y.
    assert_eq!([pixel(plus_x, 1, 8)[1], pixel(plus_y, 8, 14)[1]], [255, 255]);

    let joined =
        CubeLayout::Panorama.join(&faces, CUBE_AXES, &Options::new()).unwrap().decode_rgba8().unwrap();
    for at in [(0, 10), (16, 10), (32, 22), (48, 22)] {
        assert_eq!(joined[at], panorama[at], "{at:?}");
    }
}

#[test]
fn the_sphere_map_follows_the_faces_unless_it_is_painted_too() {
    const GREY: [u8; 4] = [90, 90, 90, 255];
    const RED: [u8; 4] = [255, 0, 0, 255];
    const BLUE: [u8; 4] = [0, 0, 255, 255];
    let (up, sphere_map) = (Index::default().with_face(4), Index::default().with_face(6));
    // The middle of a mirror ball that is seen from above shows what is above.
    let middle = |vtf: &Vtf<'_>, mip: u32| {
        vtf.surface(sphere_map.with_mip(mip)).unwrap().decode_rgba8().unwrap()[(8 >> mip, 8 >> mip)]
    };
    let cube = Texture::cube(vec![flat(16, 16, GREY); 6]).unwrap();
    let mut vtf = Builder::new().build(cube, &Options::new().with_format_name("BGR888")).unwrap();
    assert_eq!(middle(&vtf, 0), GREY);

    vtf.replace(up, flat(16, 16, RED), &Options::new()).unwrap();
    assert_eq!([middle(&vtf, 0), middle(&vtf, 1), first_pixel(&vtf, sphere_map)], [RED, RED, GREY]);

    let both = [(up, flat(16, 16, GREY).into()), (sphere_map, flat(16, 16, BLUE).into())];
    vtf.replace_all(both, &Options::new()).unwrap();
    assert_eq!([middle(&vtf, 0), middle(&vtf, 1)], [BLUE, BLUE]);
}

#[test]
fn a_sheet_runs_between_pixel_centres_and_has_64_sequences() {
    let area = Rect::new(32, 0, Size::new(32, 32));
    let rect = SheetRect::of_pixels(area, Size::new(64, 32));
    assert_eq!(
        (rect.top_left(), rect.bottom_right()),
        ((32.5 / 64.0, 0.5 / 32.0), (63.5 / 64.0, 31.5 / 32.0))
    );

    let build = |number| {
        let sheet = Sheet::new([Sequence::new(number, [SheetFrame::new(1.0, rect)])]);
        Builder::new().with_resource(Resource::Sheet(sheet)).build(flat(64, 32, [9; 4]), &Options::new())
    };
    assert_eq!(build(63).unwrap().sprites().unwrap()[0].area(), area);
    assert_eq!(build(64).unwrap_err().kind(), ErrorKind::Request);
}

#[test]
fn one_level_needs_the_no_lod_flag() {
    let mut vtf = Vtf::parse(file(2, 2, 0, I8, 1, &[0; 4])).unwrap();
    let fixes: Vec<_> = vtf.loader_warnings().iter().map(Warning::fix).collect();
    assert_eq!(fixes, [Some(Fix::SetFlag("no-lod"))]);
    vtf.set_flag("no-lod".parse().unwrap(), true).unwrap();
    assert_eq!(vtf.loader_warnings(), []);
    assert_eq!(Vtf::parse(file(2, 2, 0, I8, 2, &[0; 5])).unwrap().loader_warnings(), []);
}

#[test]
fn a_game_objects_only_to_versions_after_its_own() {
    let versions = [(2, Version::V7_2), (4, Version::V7_4), (5, Version::V7_5), (6, Version::V7_6)];
    for (minor, version) in versions {
        let vtf = Vtf::parse(file(minor, 1, 0, I8, 1, &[0])).unwrap();
        for (_, newest) in versions {
            assert_eq!(
                vtf.loader_warnings_for(newest).len(),
                usize::from(version > newest),
                "{version} in {newest}"
            );
        }
        assert_eq!(vtf.loader_warnings(), vtf.loader_warnings_for(Version::V7_4));
    }
}
