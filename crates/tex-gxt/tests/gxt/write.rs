use super::*;

fn chain(texture: impl Into<Texture<'static>>, format: &str) -> Gxt<'static> {
    let options = Options::new().with_format_name(format).with_mips(Mips::All).with_quality(Quality::Fast);
    Builder::new().build(texture, &options).unwrap()
}

#[test]
fn a_picture_becomes_linear_argb() {
    let built = Builder::new().build(solid(1, 1, [1, 2, 3, 4]), &Options::new()).unwrap();
    let row = [&[3, 2, 1, 4][..], &[0; 28]].concat();
    assert_eq!(built.as_bytes(), lone(Entry { format: ARGB, size: (1, 1), ..ROW }, &row));
}

#[test]
fn chains_have_the_sizes_of_real_data() {
    let grey = |width, height| solid(width, height, [128; 4]);
    assert_eq!(chain(grey(256, 128), "UBC3").as_bytes().len(), 64 + 43_728);
    let linear = chain(grey(44, 24), "U8U8U8U8");
    assert_eq!(
        [0, 1, 2, 3].map(|mip| offset(&linear, Index::default().with_mip(mip))),
        [0, 8192, 10240, 10752]
    );
    let cube = chain(Texture::cube(vec![grey(16, 16); 6]).unwrap(), "U8U8U8U8");
    assert_eq!((offset(&cube, Index::default().with_face(1)), cube.as_bytes().len()), (2048, 64 + 11_616));

    let (shape, format) =
        (Shape::new(Size::new(512, 1024)).with_mips(11), PixelFormat::block(BlockCodec::PvrtcIi4Bpp));
    let level = |size: Size| {
        Surface::with_layout(
            size,
            format,
            Layout::new(size).with_tiling(Tiling::VitaMorton),
            vec![0; format.bytes_for(size) as usize],
        )
    };
    let words = Texture::new(shape, (0..11).map(|mip| level(shape.size().at_mip(mip)).unwrap())).unwrap();
    assert_eq!(Builder::new().build(words, &Options::new()).unwrap().as_bytes().len(), 64 + 349_552);
}

#[test]
fn copied_blocks_of_any_size_get_a_type_that_loads() {
    for (width, expected) in [(8, TextureType::Swizzled), (5, TextureType::SwizzledArbitrary)] {
        let blocks = Surface::new(Size::new(width, 4), PixelFormat::ETC1, counting(16)).unwrap();
        let built = Builder::new().build(blocks, &Options::new()).unwrap();
        assert_eq!((built.texture_type(0).unwrap(), built.warnings()), (expected, &[][..]));
        assert_eq!(built.as_bytes()[64..72], [3, 2, 1, 0, 7, 6, 5, 4]);
    }
}

#[test]
fn palettes_are_aligned_and_equal_ones_shared() {
    let pictures = [[1, 2, 3, 4], [5, 6, 7, 8], [1, 2, 3, 4]].map(|color| solid(8, 1, color));
    let built = Builder::new().build_all(pictures, &Options::new().with_format_name("P4:ABGR")).unwrap();
    let entries =
        [(0, 0), (16, 1), (32, 0)].map(|(offset, palette)| Entry { offset, palette, format: P4_ABGR, ..ROW });
    let mut data = [0; 192];
    data[64..68].copy_from_slice(&[1, 2, 3, 4]);
    data[128..132].copy_from_slice(&[5, 6, 7, 8]);
    assert_eq!(built.as_bytes(), file(&entries, &[], &data, [2, 0]));
}

#[test]
fn sprites_follow_the_entries() {
    let sprite =
        SpriteEntry::new(Rect::new(1, 0, Size::new(2, 1))).with_palette(Palette::new(&[[9; 4]]).unwrap());
    let build = |width, format| {
        Builder::new()
            .with_sprites([sprite.clone()])
            .build(solid(width, 1, [1; 4]), &Options::new().with_format_name(format))
    };
    assert_eq!(
        build(8, "P4").unwrap().as_bytes()[64..96],
        [&b"BUV\0"[..], &words(&[1, 1, 2 | 1 << 16, 1, 0, 0, 0])].concat()
    );
    assert_eq!(build(8, "UBC1").unwrap_err().remedy(), Some(Remedy::ChooseFormat));
    assert_eq!(build(2, "P4").unwrap_err().kind(), ErrorKind::Request);
}

#[test]
fn what_cannot_be_stored_or_may_not_load_names_a_way_out() {
    let build = |texture_type, width, format| {
        let options = Options::new().with_format_name(format);
        Builder::new().with_texture_type(texture_type).build(solid(width, 4, [9; 4]), &options)
    };
    assert_eq!(build(TextureType::Linear, 4097, "U8").unwrap_err().remedy(), Some(Remedy::Resize));
    for (texture_type, format) in
        [(TextureType::Tiled, "UBC3"), (TextureType::Linear, "PVRT4BPP"), (TextureType::Cube, "U8")]
    {
        assert_eq!(build(texture_type, 4, format).unwrap_err().remedy(), Some(Remedy::ChooseStorage));
    }
    for (texture_type, format) in
        [(TextureType::Tiled, "P4"), (TextureType::LinearStrided, "U8U8U8U8"), (TextureType::Linear, "UBC3")]
    {
        assert_eq!(
            build(texture_type, 5, format).unwrap().loader_warnings()[0].fix(),
            Some(Fix::UsualStorage)
        );
    }
    assert_eq!(chain(solid(16, 16, [9; 4]), "PVRT4BPP").loader_warnings()[0].fix(), Some(Fix::Mips(2)));
}
