use super::*;

const PALETTED: Entry = Entry { format: P4_ABGR, palette: 0, ..ROW };

fn paint(file: &mut Gxt<'_>, texture: u32, color: [u8; 4]) {
    let index = Index::default().with_texture(texture);
    let mut picture = pixels(file, index);
    picture[(0, 0)] = color;
    assert!(file.replace(index, &picture, &Options::new()).unwrap());
    assert_eq!(pixels(file, index), picture);
}

#[test]
fn painting_changes_one_byte_of_a_file_with_gaps_and_any_order() {
    let bytes =
        [file(&[Entry { offset: 21, ..ROW }, ROW], b"junk", &counting(40), [0, 0]), b"END".to_vec()].concat();
    let (mut edited, mut expected) = (Gxt::parse(&bytes).unwrap(), bytes.clone());
    paint(&mut edited, 0, [200, 200, 200, 255]);
    expected[100 + 21] = 200;
    assert_eq!(edited.as_bytes(), expected);
}

#[test]
fn shared_texels_are_copied_before_they_change() {
    let mut edited = Gxt::parse(file(&[ROW, ROW], &[], &[7; 16], [0, 0])).unwrap();
    paint(&mut edited, 0, [9, 9, 9, 255]);
    let data = [&[7; 16][..], &[9], &[7; 15]].concat();
    assert_eq!(edited.as_bytes(), file(&[Entry { offset: 16, ..ROW }, ROW], &[], &data, [0, 0]));
}

#[test]
fn a_shared_palette_is_copied_and_an_own_one_is_not() {
    let entries = [PALETTED, Entry { offset: 16, ..PALETTED }];
    let mut edited =
        Gxt::parse(file(&entries, &sprite_table(&[0]), &[[0; 64], [1; 64]].concat(), [1, 0])).unwrap();
    paint(&mut edited, 0, [5; 4]);
    paint(&mut edited, 0, [6; 4]);
    let mut data = [[0; 64], [1; 64], [1; 64]].concat();
    data[0] = 1;
    data[132..136].fill(6);
    assert_eq!(
        edited.as_bytes(),
        file(&[Entry { palette: 1, ..PALETTED }, entries[1]], &sprite_table(&[1]), &data, [2, 0])
    );
}

#[test]
fn a_texture_that_grows_moves_the_others_and_keeps_palettes_aligned() {
    let (second, palette) = (Entry { offset: 16, ..PALETTED }, counting(64));
    let data = [&[7; 16][..], &[8; 16], &[0; 32], &palette].concat();
    let mut edited =
        Gxt::parse([file(&[ROW, second], &[], &data, [1, 0]), b"END".to_vec()].concat()).unwrap();
    let options = Options::new().with_resize(Resize::To(Size::new(8, 8)));
    edited.replace(Index::default(), solid(8, 8, [3, 3, 3, 255]), &options).unwrap();
    let entries = [Entry { bytes: 64, size: (8, 8), ..ROW }, Entry { offset: 64, ..second }];
    let data = [&[3; 64][..], &[8; 16], &[0; 48], &palette].concat();
    assert_eq!(edited.as_bytes(), [file(&entries, &[], &data, [1, 0]), b"END".to_vec()].concat());
}

#[test]
fn a_new_type_moves_blocks_and_keeps_a_border() {
    let blocks = |order: [u8; 4]| order.map(|block| [block; 8]).concat();
    let linear = Entry { format: 0x8500_0000, size: (8, 8), ..ROW };
    let mut edited = Gxt::parse(lone(linear, &blocks([1, 2, 3, 4]))).unwrap();
    assert!(!edited.set_texture_type(0, TextureType::Linear).unwrap());
    assert!(edited.set_texture_type(0, TextureType::Swizzled).unwrap());
    assert_eq!(edited.as_bytes(), lone(Entry { kind: SWIZZLED, ..linear }, &blocks([1, 3, 2, 4])));

    let mut bordered = Gxt::parse(lone(Entry { flags: 1, size: (2, 2), ..ROW }, &counting(80))).unwrap();
    bordered.set_texture_type(0, TextureType::Swizzled).unwrap();
    assert_eq!(bordered.as_bytes()[64..132], [counting(64), vec![64, 72, 65, 73]].concat());
}

#[test]
fn a_new_format_gets_a_type_and_a_palette_that_suit_it() {
    let mut edited = Gxt::parse(lone(Entry { size: (5, 1), ..ROW }, &counting(16))).unwrap();
    let picture = first(&edited);
    edited.reformat(&Options::new().with_format_name("P8")).unwrap();
    assert_eq!(
        (first(&edited), edited.palette_index(0).unwrap(), edited.as_bytes().len()),
        (picture, Some(0), 128 + 1024)
    );
    edited.reformat(&Options::new().with_format_name("UBC1")).unwrap();
    assert_eq!(
        (edited.texture_type(0).unwrap(), edited.palette_index(0).unwrap()),
        (TextureType::SwizzledArbitrary, None)
    );
}

#[test]
fn sprites_keep_their_colours_through_edits() {
    let bytes =
        file(&[PALETTED], &sprite_table(&[1, 0]), &[vec![0; 64], vec![1; 64], counting(64)].concat(), [2, 0]);
    let mut edited = Gxt::parse(&bytes).unwrap();
    let sprites = edited.sprites().unwrap();
    assert!(!edited.set_sprites(sprites.clone()).unwrap());
    edited.reformat(&Options::new().with_format_name("P4:ARGB")).unwrap();
    assert_eq!(edited.sprites().unwrap(), sprites);
    edited.set_sprites(sprites[..1].to_vec()).unwrap();
    assert_eq!((edited.sprites().unwrap(), first(&edited)), (sprites[..1].to_vec(), solid(8, 1, [1; 4])));
    edited.reformat(&Options::new().with_resize(Resize::To(Size::new(16, 2)))).unwrap();
    assert_eq!(edited.sprites().unwrap()[0].area(), Rect::new(2, 0, Size::new(4, 2)));

    let mut bare = Gxt::parse(&bytes).unwrap();
    bare.set_sprites(Vec::<Rect>::new()).unwrap();
    assert_eq!(bare.as_bytes(), file(&[PALETTED], &[], &bytes[96..], [2, 0]));
}

#[test]
fn all_textures_change_their_type_as_each_would() {
    let pictures = (0..5).map(|number| {
        Image::from_fn(Size::new(8, 4 << number), |x, y| [x as u8, y as u8, number, 255]).unwrap()
    });
    let linear =
        Builder::new().with_texture_type(TextureType::Linear).build_all(pictures, &Options::new()).unwrap();
    let (mut at_once, mut in_turn) = (linear.clone(), linear);
    assert!(at_once.set_all_texture_types(TextureType::Swizzled).unwrap());
    (0..5).for_each(|number| assert!(in_turn.set_texture_type(number, TextureType::Swizzled).unwrap()));
    assert_eq!(at_once.as_bytes(), in_turn.as_bytes());
    assert!(!at_once.set_all_texture_types(TextureType::Swizzled).unwrap());
}
