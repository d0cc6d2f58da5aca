use super::*;

#[test]
fn setters_touch_only_their_field() {
    let mut file = parse(join(b"GDST", &[1, 1, 0x4000_0004, 0x4000_0000], b"xEND"));
    assert!(
        !file.set_texture_flags(file.texture_flags().unwrap()).unwrap()
            && !file.set_custom_size(None).unwrap()
    );
    file.set_custom_size(Some(Size::new(5, 6))).unwrap();
    file.set_feature_flags(file.feature_flags().unwrap() | FeatureFlags::DETECT_3D).unwrap();
    file.reformat(
        &Options::new().with_usage(Usage::default().with_wrap(Wrap::Mirror).with_filter(Filter::Nearest)),
    )
    .unwrap();
    assert_eq!(
        file.as_bytes(),
        join(b"GDST", &[1 | 5 << 16, 1 | 6 << 16, 0x4000_0022, 0x4100_0000], b"xEND")
    );
    assert!(file.set_feature_flags(FeatureFlags::from_bits_retain(MIPS)).is_err());

    let mut array = parse(join(b"GDAT", &[2, 2, 1, 4, 0, 2], &[0; 4]));
    assert_eq!(
        array.set_texture_flags(TextureFlags::MIPMAPS).unwrap_err().remedy(),
        Some(Remedy::ChooseMips)
    );
}

#[test]
fn untouched_pictures_keep_their_bytes() {
    let (base, small) = (png_record(2, &[1]), png_record(1, &[2]));
    let bytes = [gdst(2, 2, PNG | MIPS, &counted(&[base.clone(), small])), b"END".to_vec()].concat();
    let mut file = parse(bytes.clone());
    file.replace(Index::default().with_mip(1), grey(1, 9), &Options::new()).unwrap();
    assert!(file.as_bytes().starts_with(&bytes[..24 + base.len()]) && file.as_bytes().ends_with(b"END"));
    assert_eq!(texels(&file)[1], [9]);
    file.reformat(&Options::new().with_mips(Mips::None)).unwrap();
    assert_eq!(file.as_bytes(), [gdst(2, 2, PNG, &counted(&[base])), b"END".to_vec()].concat());
}

#[test]
fn a_lossy_webp_loses_nothing_more() {
    let record = picture_record(b"WEBP", LOSSY);
    let mut file = parse(gdst(4, 4, WEBP, &counted(std::slice::from_ref(&record))));
    file.reformat(&Options::new().with_mips(Mips::All)).unwrap();
    assert!(file.as_bytes()[24..].starts_with(&record) && file.warnings().is_empty());

    let mut picture = first(&file);
    assert!(!file.replace(Index::default(), &picture, &Options::new()).unwrap());
    picture[(1, 2)] = [1, 2, 3, 255];
    file.replace(Index::default(), &picture, &Options::new()).unwrap();
    assert_eq!((first(&file), file.payload()), (picture, Payload::Webp));
    assert!(mentions(file.warnings(), "lossless"));
}

#[test]
fn painting_a_slice_renews_its_hidden_chain() {
    let volume = |data: [[u8; 5]; 2]| join(b"GD3T", &[2, 2, 2, 1, 0, 2], data.as_flattened());
    let mut file = parse(volume([[1, 1, 1, 1, 77], [2; 5]]));
    file.replace(Index::default().with_slice(1), grey(2, 9), &Options::new()).unwrap();
    assert_eq!(file.as_bytes(), volume([[1, 1, 1, 1, 77], [9; 5]]));
}

#[test]
fn a_larger_replacement_is_drawn_at_the_old_size() {
    let mut file = parse(gst2(1, 1, &image_record(0, 1, 0, 0, &[0])));
    file.replace(Index::default(), grey(2, 9), &Options::new().with_resize(Resize::To(Size::new(2, 2))))
        .unwrap();
    assert_eq!(file.as_bytes(), gst2(1, 1, &image_record(0, 2, 0, 0, &[9; 4])));
    assert_eq!(file.warnings(), []);
}

#[test]
fn godot_3_draws_a_resized_texture_at_its_old_size() {
    let to = |side| Options::new().with_resize(Resize::To(Size::new(side, side)));
    let original = gdst(1, 1, 0, &[9]);
    let mut file = parse(original.clone());
    for side in [2, 4] {
        file.reformat(&to(side)).unwrap();
        let with_custom_size = side | 1 << 16;
        assert_eq!(
            file.as_bytes(),
            gdst(with_custom_size, with_custom_size, 0, &vec![9; (side * side) as usize])
        );
        assert_eq!(file.warnings(), []);
    }
    file.reformat(&to(1)).unwrap();
    assert_eq!(file.as_bytes(), original);
}

#[test]
fn a_change_of_engine_maps_formats_by_name() {
    let mut file = parse(gdst(4 | 3 << 16, 4 | 2 << 16, 34, &[5; 8]));
    assert!(file.set_generation(Generation::Godot4).unwrap());
    assert_eq!(file.as_bytes(), gst2(3, 2, &image_record(0, 4, 0, 30, &[5; 8])));
    file.set_kind(Kind::Array).unwrap();
    assert_eq!(file.as_bytes(), gstl(1, 0, 0, &image_record(0, 4, 0, 30, &[5; 8])));
}

#[test]
fn the_payload_follows_the_request_or_the_format() {
    let mut file = parse(gdst(2, 2, 0, &[7; 4]));
    assert!(file.set_payload(Payload::Png).unwrap() && !file.set_payload(Payload::Png).unwrap());
    assert_eq!((&file.as_bytes()[..20], texels(&file)), (&gdst(2, 2, PNG, &[])[..], vec![vec![7; 4]]));
    file.set_payload(Payload::Webp).unwrap();
    assert_eq!((file.format().name(), texels(&file)), ("RGB8", vec![vec![7; 12]]));
    file.reformat(&Options::new().with_format_name("R8")).unwrap();
    assert_eq!(file.as_bytes(), gdst(2, 2, 2, &[7; 4]));
}
