//! Hand-made files against the values that the dialect prescribes.

use tex_tfss::*;

/// A header whose defaults are one uncompressed R8 image of 2x2.
#[derive(Clone, Copy)]
struct Head {
    flags: u32,
    size: (u32, u32),
    depth: u32,
    format: u8,
    level: u8,
    mip_count: u8,
    faces: u8,
}

const PLAIN: Head = Head { flags: 0, size: (2, 2), depth: 0, format: 0, level: 0, mip_count: 0, faces: 1 };
const ZSTD: Head = Head { level: 3, ..PLAIN };

impl Head {
    fn file(self, table: &[[u32; 2]], data: &[u8]) -> Vec<u8> {
        let mut bytes = b"TFSS".to_vec();
        bytes.extend([self.flags, self.size.0, self.size.1, self.depth].map(u32::to_le_bytes).as_flattened());
        bytes.extend([self.format, self.level, self.mip_count, self.faces]);
        bytes.extend(table.as_flattened().iter().flat_map(|number| number.to_le_bytes()));
        [&bytes, data].concat()
    }

    fn lone(self, image: &[u8]) -> Vec<u8> {
        self.file(&[[0, image.len() as u32]], image)
    }
}

/// A zstd frame of one raw block, with no content size.
fn frame(content: &[u8]) -> Vec<u8> {
    let block_header = ((content.len() as u32) << 3 | 1).to_le_bytes();
    [&[0x28, 0xB5, 0x2F, 0xFD, 0, 0], &block_header[..3], content].concat()
}

/// The 15-byte frame of a 2x2 R8 image of one value.
fn flat_frame(value: u8) -> Vec<u8> {
    frame(&[0, value, value, 0, value, value])
}

fn texels(file: &Tfss<'_>) -> Vec<Vec<u8>> {
    file.surfaces().map(|surface| surface.unwrap().1.bytes().to_vec()).collect()
}

fn red(size: u32, value: u8) -> Surface<'static> {
    let format = formats()[0].pixel_format();
    Surface::new(Size::new(size, size), format, vec![value; (size * size) as usize]).unwrap()
}

#[test]
fn packed_formats_have_their_first_channel_on_top() {
    let cases: [(u8, &[u8], [u8; 4]); 9] = [
        (0, &[9], [9, 0, 0, 255]),
        (2, &[0x47], [85, 0, 255, 255]),
        (3, &[0xE1], [255, 0, 85, 255]),
        (5, &[0x00, 0xF8], [255, 0, 0, 255]),
        (7, &[0x34, 0x12], [17, 34, 51, 68]),
        (8, &[0x3E, 0x00], [0, 0, 255, 0]),
        (9, &[0x01, 0x00, 0xC0, 0xFF], [255, 0, 0, 85]),
        (11, &[0, 0, 0, 0x3C], [0, 255, 0, 255]),
        (14, &[1, 1, 2, 2, 3, 3, 4, 4], [1, 2, 3, 4]),
    ];
    for (format, texel, expected) in cases {
        let file = Tfss::parse(Head { size: (1, 1), format, ..PLAIN }.lone(texel)).unwrap();
        assert_eq!(
            file.surface(Index::default()).unwrap().decode_rgba8().unwrap()[(0, 0)],
            expected,
            "format {format}"
        );
    }
}

#[test]
fn row_filters_look_one_texel_back() {
    let filtered = [[1, 10, 20, 1, 2], [2, 1, 1, 250, 1], [3, 1, 1, 1, 1], [4, 1, 1, 1, 1], [0, 5, 6, 7, 8]];
    let expected = [[10, 20, 11, 22], [11, 21, 5, 23], [6, 11, 6, 18], [7, 12, 8, 19], [5, 6, 7, 8]];
    let bytes = Head { size: (2, 5), format: 1, ..ZSTD }.lone(&frame(filtered.as_flattened()));
    assert_eq!(texels(&Tfss::parse(bytes).unwrap()), [expected.as_flattened()]);
    let blocks = Head { format: 15, ..ZSTD }.lone(&frame(&[9; 8]));
    assert_eq!(texels(&Tfss::parse(blocks).unwrap()), [[9; 8]]);
}

#[test]
fn every_texel_width_survives_the_filters() {
    for format in formats().iter().take(15).map(|format| format.pixel_format()) {
        let size = Size::new(7, 40);
        let bytes: Vec<u8> = (0..format.bytes_for(size)).map(|at| (at * at / 97 + at % 5) as u8).collect();
        let built =
            Builder::new().build(Surface::new(size, format, &bytes).unwrap(), &Options::new()).unwrap();
        assert_eq!(texels(&built), [bytes], "{format}");
    }
}

#[test]
fn reference_style_files_hold_less_than_they_claim() {
    let frames = [flat_frame(1), flat_frame(2), flat_frame(3)].concat();
    let claims = Head { mip_count: 9, faces: 3, ..ZSTD };
    let cases = [
        (claims.lone(&flat_frame(1)), 1),
        (claims.file(&[[0, 0]], &frames), 1),
        (Head { depth: 2, ..claims }.file(&[[0, 0]], &frames), 2),
        (Head { depth: 3, ..claims }.file(&[[0, 0]; 3], &frames), 3),
        (Head { depth: 3, ..PLAIN }.file(&[[0, 0]; 3], &[1; 4]), 1),
    ];
    for (bytes, layers) in cases {
        let file = Tfss::parse(bytes).unwrap();
        assert_eq!(file.shape(), Shape::new(Size::new(2, 2)).with_layers(layers.into()));
        assert_eq!(texels(&file), (1..=layers).map(|value| [value; 4]).collect::<Vec<_>>());
        assert_eq!(file.warnings().len(), 1);
    }
}

#[test]
fn damage_is_refused() {
    let fields = [
        (Head { size: (0, 2), ..PLAIN }.lone(&[0; 4]), "width"),
        (Head { format: 25, ..PLAIN }.lone(&[0; 4]), "format"),
        (Head { faces: 3, ..PLAIN }.lone(&[0; 4]), "face_count"),
        (Head { faces: 6, size: (4, 1), ..PLAIN }.lone(&[0; 4]), "height"),
        (Head { mip_count: 2, ..PLAIN }.lone(&[0; 4]), "mip_count"),
        (PLAIN.lone(&[0; 5]), "length"),
    ];
    for (bytes, field) in fields {
        assert_eq!(Tfss::parse(bytes).unwrap_err().field(), Some(field));
    }
    let huge = Head { depth: u32::MAX, ..PLAIN }.lone(&[0; 4]);
    for bytes in [
        PLAIN.file(&[], &[]),
        PLAIN.file(&[[1, 4]], &[0; 4]),
        huge,
        ZSTD.file(&[[0, 0]], &flat_frame(1)[..14]),
    ] {
        assert_eq!(Tfss::parse(bytes).unwrap_err().kind(), ErrorKind::Truncated);
    }
    let surplus = ZSTD.file(&[[1, 16]], &[&[0], &flat_frame(1)[..], &[0]].concat());
    for bytes in [ZSTD.lone(&frame(&[5; 6])), ZSTD.lone(&frame(&[0; 5])), ZSTD.lone(&frame(&[0; 7])), surplus]
    {
        assert_eq!(
            Tfss::parse(bytes).unwrap().surface(Index::default()).unwrap_err().kind(),
            ErrorKind::Invalid
        );
    }
}

#[test]
fn images_are_written_by_layer_face_level_and_slice() {
    let build = |shape: Shape, value: fn(Index) -> u32| {
        let surfaces = shape.indices().map(|index| red(2 >> index.mip(), value(index) as u8));
        let texture = Texture::new(shape, surfaces).unwrap();
        Builder::new()
            .with_level(0)
            .with_user_flags(0x80)
            .build(texture, &Options::new())
            .unwrap()
            .into_bytes()
    };
    let flat = Shape::new(Size::new(2, 2));
    assert_eq!(build(flat, |_| 7), Head { flags: 0x80, ..PLAIN }.lone(&[7; 4]));

    let volume = build(flat.with_depth(2).with_mips(2), |index| 10 * index.mip() + index.slice());
    let head = Head { flags: 0x84, depth: 2, mip_count: 1, ..PLAIN };
    assert_eq!(volume, head.file(&[[0, 4], [4, 4], [8, 1]], &[0, 0, 0, 0, 1, 1, 1, 1, 10]));

    let cubes =
        build(flat.with_layers(2).with_faces(6).with_mips(2), |index| 6 * index.layer() + index.face());
    let table: Vec<_> = (0..12).flat_map(|face| [[5 * face, 4], [5 * face + 4, 1]]).collect();
    let data: Vec<_> = (0..12).flat_map(|face| [face; 5]).collect();
    assert_eq!(cubes, Head { flags: 0x83, faces: 6, ..head }.file(&table, &data));
    let face = Tfss::parse(&cubes)
        .unwrap()
        .surface(Index::default().with_layer(1).with_face(2).with_mip(1))
        .unwrap()
        .bytes()[0];
    assert_eq!(face, 8);
}

#[test]
fn impossible_requests_are_refused() {
    for builder in [Builder::new().with_level(23), Builder::new().with_user_flags(4)] {
        assert_eq!(builder.build(red(1, 0), &Options::new()).unwrap_err().kind(), ErrorKind::Request);
    }
}

#[test]
fn an_edit_gives_a_shared_image_its_own_bytes_and_keeps_gaps() {
    let head = Head { depth: 3, ..PLAIN };
    let mut file = Tfss::parse(head.file(&[[5, 4], [0, 4], [5, 4]], b"aaaa-bbbbEND")).unwrap();
    file.replace(Index::default().with_layer(1), red(2, b'c'), &Options::new()).unwrap();
    file.replace(Index::default(), red(2, b'd'), &Options::new()).unwrap();
    assert_eq!(file.as_bytes(), head.file(&[[9, 4], [0, 4], [5, 4]], b"cccc-bbbbddddEND"));
}

#[test]
fn a_frame_of_another_length_moves_the_entries_after_it() {
    let data = [&flat_frame(2)[..], b"gap", &flat_frame(1), b"END"].concat();
    let mut file = Tfss::parse(Head { depth: 2, ..ZSTD }.file(&[[18, 15], [0, 15]], &data)).unwrap();
    file.replace(Index::default().with_layer(1), red(2, 9), &Options::new()).unwrap();
    assert_eq!(texels(&file), [[1; 4], [9; 4]]);
    assert!(file.as_bytes().ends_with(&data[15..]));
}

#[test]
fn a_reference_style_file_stays_one_until_it_needs_a_table() {
    let head = Head { flags: 15, mip_count: 5, ..ZSTD };
    let mut file = Tfss::parse(head.lone(&flat_frame(1))).unwrap();
    file.replace(Index::default(), red(2, 9), &Options::new()).unwrap();
    assert_eq!(file.as_bytes(), head.lone(&file.as_bytes()[32..]));

    file.reformat(&Options::new().with_mips(Mips::All)).unwrap();
    assert!(file.set_level(0).unwrap() && !file.set_level(0).unwrap() && file.set_user_flags(0x10).unwrap());
    let full = Head { flags: 0x17, depth: 1, mip_count: 1, ..PLAIN };
    assert_eq!(file.as_bytes(), full.file(&[[0, 4], [4, 1]], &[9; 5]));
}

#[test]
fn a_frame_of_little_but_empty_blocks_is_refused() {
    let plain = frame(&[0, 7, 7, 0, 7, 7]);
    let padded = |blocks: usize| [&plain[..6], &[0; 3].repeat(blocks), &plain[6..]].concat();
    let decodes = |blocks| Tfss::parse(ZSTD.lone(&padded(blocks))).unwrap().surface(Index::default()).is_ok();
    assert_eq!([decodes(2), decodes(1000)], [true, false]);
}
