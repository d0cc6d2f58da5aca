use super::*;

fn godot4() -> Builder {
    Builder::new().with_generation(Generation::Godot4)
}

fn picture(side: u32, alpha: u8) -> Image {
    Image::from_fn(Size::new(side, side), |x, y| [x as u8, y as u8, 9, alpha]).unwrap()
}

#[test]
fn pictures_get_the_tags_that_each_engine_wants() {
    let build = |builder: Builder| builder.build(picture(3, 0), &Options::new()).unwrap();
    let record_length = |file: &Stex<'_>, start| words(&[(file.as_bytes().len() - start) as u32]);
    let (png, webp) = (build(Builder::new()), build(godot4().with_payload(Payload::Webp)));
    assert!(png.as_bytes().starts_with(&gdst(
        3,
        3,
        PNG,
        &[&words(&[1])[..], &record_length(&png, 28), b"PNG \x89PNG"].concat()
    )));
    assert!(webp.as_bytes().starts_with(&gst2(
        3,
        3,
        &image_record(2, 3, 0, 5, &[&record_length(&webp, 56)[..], b"RIFF"].concat())
    )));
    assert_eq!(&build(Builder::new().with_payload(Payload::Webp)).as_bytes()[28..36], b"WEBPRIFF");
    assert_eq!([first(&png), first(&webp)], [picture(3, 0), picture(3, 0)]);
}

#[test]
fn raw_files_have_the_engines_headers() {
    let all = Options::new().with_mips(Mips::All);
    let build = |builder: Builder, texture: Texture<'_>| {
        builder.with_payload(Payload::Raw).build(texture, &all).unwrap().into_bytes()
    };
    let repeating = Texture::from(grey(2, 7)).with_usage(Usage::default().with_wrap(Wrap::Repeat));
    let custom = Builder::new().with_custom_size(Size::new(5, 6));
    assert_eq!(build(custom, repeating), join(b"GDST", &[2 | 5 << 16, 2 | 6 << 16, 7, MIPS], &[7; 5]));
    let two = || [grey(2, 7), grey(2, 7)];
    assert_eq!(
        build(Builder::new(), Texture::layers(two()).unwrap()),
        join(b"GDAT", &[2, 2, 2, 5, 0, 2], &[7; 10])
    );
    assert_eq!(
        build(Builder::new(), Texture::volume(two()).unwrap()),
        join(b"GD3T", &[2, 2, 2, 4, 0, 2], &[7; 8])
    );
    let records = [2, 2, 1].map(|side| image_record(0, side, 0, 0, grey(side, 7).bytes()));
    assert_eq!(build(godot4(), Texture::volume(two()).unwrap()), gstl(2, 3, 1, &records.concat()));
    let (cube, face) = (Texture::cube(vec![grey(2, 7); 6]).unwrap(), image_record(0, 2, 1, 0, &[7; 5]));
    assert_eq!(build(godot4().with_kind(Kind::CubeArray), cube), gstl(6, 2, 0, &face.repeat(6)));
}

#[test]
fn blocks_go_raw_and_a_short_chain_is_completed() {
    let level = |side| Surface::new(Size::new(side, side), PixelFormat::BC3, vec![3; 16]).unwrap();
    let short = Texture::new(Shape::new(Size::new(4, 4)).with_mips(2), [level(4), level(2)]).unwrap();
    let built = Builder::new().build(short, &Options::new()).unwrap();
    assert_eq!(
        (built.payload(), built.shape().mips(), &built.as_bytes()[20..52]),
        (Payload::Raw, 3, &[3; 32][..])
    );
}

#[test]
fn godot_4_gets_no_transparent_bc1() {
    let holes = Surface::new(Size::new(4, 4), PixelFormat::BC1, vec![0xFF; 8]).unwrap();
    assert_eq!(Builder::new().build(holes.clone(), &Options::new()).unwrap().format().name(), "DXT1");
    assert_eq!(godot4().build(holes, &Options::new()).unwrap().format().name(), "RGBA8");
    let chosen = godot4().build(picture(4, 0), &Options::new().with_format_name("DXT1")).unwrap();
    assert_eq!(chosen.surface(Index::default()).unwrap().transparency(), Ok(Transparency::Opaque));
    let odd = godot4().build(picture(5, 255), &Options::new().with_format_name("DXT1")).unwrap();
    assert_eq!(odd.warnings()[0].fix(), Some(Fix::Resize(Size::new(8, 8))));
}

#[test]
fn what_would_not_load_is_refused_with_a_way_out() {
    let named = |name| Options::new().with_format_name(name);
    let cases = [
        (Builder::new(), 8, Options::new().with_mips(Mips::Count(2)), Remedy::ChooseMips),
        (Builder::new(), 6, named("PVRTC4"), Remedy::Resize),
        (Builder::new(), 8, named("PVRTC2").with_mips(Mips::All), Remedy::ChooseMips),
        (Builder::new().with_payload(Payload::Png), 4, named("DXT5"), Remedy::ChooseStorage),
        (
            Builder::new().with_payload(Payload::Webp).with_kind(Kind::Array),
            4,
            Options::new(),
            Remedy::ChooseStorage,
        ),
        (Builder::new().with_kind(Kind::Cube), 4, Options::new(), Remedy::ChooseVersion),
        (Builder::new(), 4, Options::new().with_resize(Resize::To(Size::new(16385, 1))), Remedy::Resize),
        (godot4().with_texture_flags(TextureFlags::REPEAT), 4, Options::new(), Remedy::ChooseVersion),
    ];
    for (builder, side, options, remedy) in cases {
        assert_eq!(
            builder.build(picture(side, 0), &options).unwrap_err().remedy(),
            Some(remedy),
            "{builder:?}"
        );
    }
}
