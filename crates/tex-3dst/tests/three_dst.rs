//! Hand-made files against the values that the format prescribes.

use tex_3dst::*;

fn file(format: u32, stored: (u32, u32), visible: (u32, u32), levels: u32, data: &[u8]) -> Vec<u8> {
    let fields = [3, format, stored.0, stored.1, visible.0, visible.1, levels];
    [b"3DST", fields.map(u32::to_le_bytes).as_flattened(), data].concat()
}

fn pixels(bytes: &[u8], mip: u32) -> Image {
    ThreeDst::parse(bytes).unwrap().surface(Index::default().with_mip(mip)).unwrap().decode_rgba8().unwrap()
}

fn gradient(width: u32, height: u32) -> Image {
    Image::from_fn(Size::new(width, height), |x, y| [x as u8, y as u8, 7, 255]).unwrap()
}

#[test]
fn each_format_has_its_bit_layout() {
    let cases: [(u32, &[u8], [u8; 4]); 12] = [
        (0, &[0xFF, 0x1F, 0x3F, 0x7F], [127, 63, 31, 255]),
        (1, &[3, 2, 1], [1, 2, 3, 255]),
        (2, &[0x01, 0xF8], [255, 0, 0, 255]),
        (3, &[0xE0, 0x07], [0, 255, 0, 255]),
        (4, &[0x34, 0x12], [17, 34, 51, 68]),
        (5, &[9, 80], [80, 80, 80, 9]),
        (6, &[9, 80], [80, 9, 0, 255]),
        (7, &[80], [80, 80, 80, 255]),
        (8, &[80], [0, 0, 0, 80]),
        (9, &[0x21], [34, 34, 34, 17]),
        (10, &[0x21], [17, 17, 17, 255]),
        (11, &[0x21], [0, 0, 0, 17]),
    ];
    for (format, texel, expected) in cases {
        let bytes = file(format, (8, 8), (8, 8), 1, &texel.repeat(64));
        assert_eq!(pixels(&bytes, 0)[(0, 7)], expected, "format {format}");
    }
}

#[test]
fn etc_blocks_are_reversed_and_alpha_comes_first() {
    // Individual mode, colour 8, 4, 2 in both halves, table 0, and every index 0, which adds 2.
    let color = [0, 0, 0, 0, 0, 0x22, 0x44, 0x88];
    assert_eq!(pixels(&file(12, (8, 8), (8, 8), 1, &color.repeat(4)), 0)[(0, 0)], [138, 70, 36, 255]);
    let block = [[0x21, 0, 0x03, 0, 0, 0, 0, 0], color].concat();
    let image = pixels(&file(13, (8, 8), (8, 8), 1, &block.repeat(4)), 0);
    assert_eq!([(0, 7), (0, 6), (1, 7)].map(|at| image[at]), [17, 34, 51].map(|alpha| [138, 70, 36, alpha]));
}

#[test]
fn tiles_are_in_morton_order_from_the_bottom_of_the_stored_size() {
    let numbered: Vec<u8> = (0..=255).collect();
    let image = pixels(&file(7, (16, 16), (16, 16), 1, &numbered), 0);
    let first = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (3, 0), (2, 1), (3, 1), (8, 0), (0, 8)];
    assert_eq!(first.map(|(x, v)| image[(x, 15 - v)][0]), [0, 1, 2, 3, 4, 5, 6, 7, 64, 128]);
    let cropped = pixels(&file(7, (16, 16), (3, 5), 1, &numbered), 0);
    assert_eq!(cropped, image.crop(Rect::new(0, 0, Size::new(3, 5))).unwrap());
}

#[test]
fn levels_below_a_tile_are_read_only_when_square() {
    let square = file(7, (8, 8), (8, 8), 9, &(0..85).collect::<Vec<u8>>());
    assert_eq!(ThreeDst::parse(&square).unwrap().shape().mips(), 4);
    assert_eq!([pixels(&square, 1)[(2, 3)][0], pixels(&square, 3)[(0, 0)][0]], [68, 84]);
    for bytes in [file(7, (16, 8), (16, 8), 3, &[0; 128]), file(10, (8, 8), (8, 8), 3, &[0; 32])] {
        let parsed = ThreeDst::parse(bytes).unwrap();
        assert_eq!((parsed.shape().mips(), parsed.warnings().len()), (1, 1));
        assert_eq!(parsed.loader_warnings()[0].fix(), Some(Fix::Mips(1)));
    }
}

#[test]
fn damage_is_refused_with_its_field() {
    let data = [0; 512];
    let mut old_version = file(0, (8, 8), (8, 8), 1, &data);
    old_version[4] = 2;
    let cases = [
        (old_version, "version"),
        (file(14, (8, 8), (8, 8), 1, &data), "pixel format"),
        (file(0, (12, 8), (8, 8), 1, &data), "stored width"),
        (file(0, (8, 0), (8, 8), 1, &data), "stored height"),
        (file(0, (8, 8), (9, 8), 1, &data), "width"),
        (file(0, (8, 8), (8, 0), 1, &data), "height"),
        (file(0, (8, 8), (8, 8), 0, &data), "level count"),
        (file(0, (4, 32), (4, 32), 1, &data), "stored size"),
        (file(12, (4, 4), (4, 4), 1, &data), "stored size"),
    ];
    for (bytes, field) in cases {
        assert_eq!(ThreeDst::parse(bytes).unwrap_err().field(), Some(field));
    }
    for bytes in [file(0, (16, 8), (8, 8), 1, &data[1..]), file(0, (1 << 31, 1 << 31), (8, 8), 1, &data)] {
        assert_eq!(ThreeDst::parse(bytes).unwrap_err().kind(), ErrorKind::Truncated);
    }
    let other = ThreeDst::parse(b"texture\0\0\0\0\0\0\0\0\0").unwrap_err();
    assert!(other.to_string().contains("Anime Channel"), "{other}");
}

#[test]
fn a_picture_is_padded_with_zeros_that_come_first() {
    let picture = Image::new(Size::new(1, 1), vec![[127_u8, 63, 31, 255]]).unwrap();
    let mut data = [0; 256];
    // The top row is v = 7, which is Morton index 0b101010.
    data[42 * 4..][..4].copy_from_slice(&[0xFF, 0x1F, 0x3F, 0x7F]);
    assert_eq!(
        Builder::new().build(picture, &Options::new()).unwrap().as_bytes(),
        file(0, (8, 8), (1, 1), 1, &data)
    );
}

#[test]
fn chains_have_the_size_of_the_games_atlas_and_end_at_a_tile() {
    let build = |picture, mips| Builder::new().build(picture, &Options::new().with_mips(mips));
    assert_eq!(build(gradient(512, 512), Mips::Count(3)).unwrap().as_bytes().len(), 1_376_288);
    assert_eq!(build(gradient(100, 20), Mips::All).unwrap().shape().mips(), 3);
    assert_eq!(build(gradient(100, 20), Mips::Count(4)).unwrap_err().remedy(), Some(Remedy::ChooseMips));
}

#[test]
fn levels_of_an_odd_size_do_not_mix_cells() {
    let cells =
        Image::from_fn(Size::new(17, 16), |x, _| [if x / 4 % 2 == 0 { 0_u8 } else { 255 }, 0, 0, 255])
            .unwrap();
    let built = Builder::new().build(cells, &Options::new().with_mips(Mips::All)).unwrap();
    let row: Vec<_> = pixels(built.as_bytes(), 1).pixels()[..8].iter().map(|pixel| pixel[0]).collect();
    assert_eq!(row, [0, 0, 255, 255, 0, 0, 255, 255]);
}

#[test]
fn what_the_game_may_refuse_is_warned_of_and_never_substituted() {
    let fix = |picture, name| {
        Builder::new().build(picture, &Options::new().with_format_name(name)).unwrap().warnings()[0].fix()
    };
    assert_eq!(fix(gradient(8, 8), "L8"), Some(Fix::Format("RGBA8")));
    assert_eq!(fix(gradient(1100, 8), "RGB8"), Some(Fix::Resize(Size::new(550, 4))));
    // LA8 would hold these texels in half the room, but no real file has it.
    let grey = Surface::new(Size::new(1, 1), PixelFormat::LA8, &[1, 2][..]).unwrap();
    assert_eq!(Builder::new().build(grey, &Options::new()).unwrap().format().name(), "RGBA8");
}

#[test]
fn edits_keep_padding_and_trailing_bytes() {
    let bytes = file(7, (32, 8), (3, 5), 1, &[9; 260]);
    let (mut edited, mut picture) = (ThreeDst::parse(&bytes).unwrap(), pixels(&bytes, 0));
    assert!(!edited.replace(Index::default(), &picture, &Options::new()).unwrap());
    picture[(0, 0)] = [200, 200, 200, 255];
    assert!(edited.replace(Index::default(), &picture, &Options::new()).unwrap());
    let mut expected = bytes.clone();
    expected[32 + 42] = 200;
    assert_eq!(edited.as_bytes(), expected);

    edited.reformat(&Options::new().with_format_name("RGB8")).unwrap();
    assert_eq!((edited.stored_size(), &edited.as_bytes()[32 + 768..]), (Size::new(32, 8), &[9; 4][..]));
    assert_eq!(pixels(edited.as_bytes(), 0), picture);
}
