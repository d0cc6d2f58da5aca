//! No option is ignored, and no metadata is dropped, without a warning.

use texkit::*;

use crate::support::*;

fn said(file: &TextureFile<'_>, kind: WarningKind) -> String {
    let warnings = file.warnings().iter().filter(|warning| warning.kind() == kind);
    warnings.map(Warning::to_string).collect::<Vec<_>>().join("\n")
}

type Setter = fn(Options) -> Options;

/// The bytes are the judge: an option that is said to have no effect must change none.
#[test]
fn an_option_either_changes_the_file_or_is_said_to_have_no_effect() {
    let setters: [Setter; 7] = [
        |options| options.with_quality(Quality::Fast),
        |options| options.with_mip_filter(MipFilter::Lanczos),
        |options| options.with_alpha(Alpha::Mask),
        |options| options.with_keep_alpha(true),
        |options| options.with_resize(Resize::ToPicture),
        |options| options.with_usage(Usage::default().with_wrap(Wrap::Mirror)),
        |options| options.with_usage(Usage::default().with_filter(Filter::Nearest)),
    ];
    let picture = noise(Size::new(16, 16), &mut fastrand::Rng::with_seed(5));
    for container in Container::all() {
        let blocks = if container == Container::ThreeDst { PixelFormat::ETC1 } else { PixelFormat::BC3 };
        for (format, mips) in
            [(PixelFormat::RGBA8, Mips::None), (PixelFormat::RGBA8, Mips::All), (blocks, Mips::None)]
        {
            let plain = Options::new().with_format(format).with_mips(mips);
            let before = build(container, &picture, &plain).unwrap();
            assert_eq!(said(&before, WarningKind::OptionIgnored), "");
            for options in setters.map(|set| set(plain.clone())) {
                let mut edited = before.clone();
                edited.reformat(&options).unwrap();
                for file in [build(container, &picture, &options).unwrap(), edited] {
                    let is_ignored = !said(&file, WarningKind::OptionIgnored).is_empty();
                    assert_eq!(is_ignored, file.as_bytes() == before.as_bytes(), "{container} {options:?}");
                }
            }
        }
    }
}

#[test]
fn each_container_warns_of_the_usage_that_it_cannot_record() {
    use Container::*;
    let none = Usage::default();
    let cases: [(Usage, &[Container]); 6] = [
        (none.with_wrap(Wrap::Mirror), &[Stex]),
        (none.with_wrap(Wrap::Clamp), &[Stex, Vtf]),
        (none.with_filter(Filter::Anisotropic), &[Stex, Vtf]),
        (none.with_content(Content::NormalMap), &[Vtf]),
        (none.with_color_space(ColorSpace::Srgb), &[Stex, Vtf, Dds, Ktx2]),
        (none.with_color_space(ColorSpace::Linear), &[Stex, Vtf, Dds, Ktx2]),
    ];
    for (usage, recording) in cases {
        for container in Container::all() {
            let file =
                build(container, art(8, 8), &Options::new().with_mips(Mips::None).with_usage(usage)).unwrap();
            let is_silent = said(&file, WarningKind::OptionIgnored).is_empty();
            assert_eq!(is_silent, recording.contains(&container), "{container} {usage:?}");
        }
    }
}

#[test]
fn options_for_steps_that_do_not_happen_are_named() {
    let blocks = build(Container::Dds, art(8, 8), &Options::new().with_format(PixelFormat::BC1)).unwrap();
    let cases = [
        (Options::new().with_quality(Quality::Best), "quality"),
        (Options::new().with_dither(true), "dithering"),
        (Options::new().with_alpha_coverage(0.5), "alpha coverage"),
    ];
    for (options, word) in cases {
        assert!(
            said(&blocks.convert(Container::Ktx2, &options).unwrap(), WarningKind::OptionIgnored)
                .contains(word)
        );
    }
    let volume = Texture::volume([art(4, 4), art(4, 4)]).unwrap();
    let file = build(Container::Stex, volume, &Options::new().with_mips(Mips::All)).unwrap();
    assert!(said(&file, WarningKind::OptionIgnored).contains("all mips"));

    let mut file = build(Container::Dds, art(8, 8), &Options::new()).unwrap();
    let white = Image::from_fn(Size::new(8, 8), |_, _| [255_u8; 4]).unwrap();
    file.replace(mip(0), white, &fast().with_keep_alpha(true)).unwrap();
    assert_eq!(
        said(&file, WarningKind::OptionIgnored),
        "the quality has no effect: no blocks are encoded and no palette is made"
    );
}

#[test]
fn the_quality_counts_wherever_a_palette_is_made() {
    let picture = |seed| noise(Size::new(64, 64), &mut fastrand::Rng::with_seed(seed));
    let indexed = Options::new().with_format(PixelFormat::Indexed(IndexWidth::Eight));
    let plain = build(Container::Gxt, picture(1), &Options::new().with_format(PixelFormat::RGBA8)).unwrap();
    let paletted = build(Container::Gxt, picture(1), &indexed).unwrap();
    let mut dotted = paletted.surface(mip(0)).unwrap().decode_rgba8().unwrap();
    dotted.pixels_mut().swap(0, 1);
    let files = |quality| {
        let (indexed, options) =
            (indexed.clone().with_quality(quality), Options::new().with_quality(quality));
        let [mut reformatted, mut repainted, mut touched] = [&plain, &paletted, &paletted].map(Clone::clone);
        reformatted.reformat(&indexed).unwrap();
        repainted.replace(mip(0), picture(2), &options).unwrap();
        touched.replace(mip(0), &dotted, &options).unwrap();
        let copied = paletted.convert(Container::Gxt, &indexed).unwrap();
        [build(Container::Gxt, picture(1), &indexed).unwrap(), reformatted, repainted, touched, copied]
    };
    let (normal, fastest) = (files(Quality::Normal), files(Quality::Fastest));
    for (at, makes_palette) in [true, true, true, false, false].into_iter().enumerate() {
        assert_eq!(normal[at].as_bytes() != fastest[at].as_bytes(), makes_palette, "case {at}");
        assert_eq!(said(&fastest[at], WarningKind::OptionIgnored).is_empty(), makes_palette, "case {at}");
    }
}

#[test]
fn a_conversion_names_the_metadata_that_it_drops() {
    let vtf = vtf::Builder::new();
    let key_values = vtf.clone().with_resource(vtf::Resource::KeyValues(b"a b".to_vec()));
    let cases: [(Builder, &str); 10] = [
        (key_values.clone().into(), "the KeyValues"),
        (vtf.clone().with_resource(vtf::Resource::Lod(vtf::Lod::new(2, 2))).into(), "the LOD"),
        (vtf.clone().with_flag(vtf::Flag::ClampS, true).into(), "the flag clamp-s"),
        (vtf.clone().with_flag(vtf::Flag::Normal, true).into(), "the mark of a normal map"),
        (vtf.with_bump_scale(2.5).into(), "the bump scale of 2.5"),
        (stex::Builder::new().with_custom_size(Size::new(3, 5)).into(), "the custom size of 3x5"),
        (
            stex::Builder::new().with_texture_flags(stex::TextureFlags::empty()).into(),
            "the sampling filter nearest",
        ),
        (gxt::Builder::new().with_sprites([Rect::new(0, 0, Size::new(2, 2))]).into(), "the sprites"),
        (tfss::Builder::new().with_user_flags(0x80).into(), "the user flags 0x80"),
        (ktx2::Builder::new().with_text("author", "me").into(), "the key author"),
    ];
    let options = Options::new();
    for (builder, name) in cases {
        let mut file = builder.build(art(8, 8), &options).unwrap();
        let converted = file.convert(Container::Dds, &options).unwrap();
        assert_eq!(said(&converted, WarningKind::MetadataLost), format!("this metadata is left out: {name}"));
        // The same builder writes it again, and an edit keeps it.
        assert_eq!(said(&file.convert(builder, &options).unwrap(), WarningKind::MetadataLost), "");
        assert!(file.reformat(&options.clone().with_resize(Resize::To(Size::new(16, 16)))).unwrap());
        assert_eq!(said(&file, WarningKind::MetadataLost), "");
    }
    let file = key_values.build(art(8, 8), &options).unwrap();
    let part = file.texture(0).unwrap().starting_at_mip(1).unwrap();
    assert!(
        said(&build(Container::Gxt, part, &options).unwrap(), WarningKind::MetadataLost)
            .contains("KeyValues")
    );
}

#[test]
fn a_plain_file_converts_without_a_word_about_metadata() {
    for from in Container::all() {
        let file = build(from, art(8, 8), &Options::new()).unwrap();
        for to in Container::all() {
            let converted = file.convert(to, &Options::new()).unwrap();
            assert_eq!(said(&converted, WarningKind::MetadataLost), "", "{from} to {to}");
        }
    }
}

#[test]
fn textures_that_are_left_out_are_counted() {
    let textures = [art(4, 4), art(4, 4), art(4, 4)].map(Texture::from);
    let file =
        Builder::from(Container::Dds).build_all(textures, &Options::new().with_allow_loss(true)).unwrap();
    assert_eq!(said(&file, WarningKind::SurfacesLost), "2 of 3 textures are left out");
}

#[test]
fn a_filter_that_scales_only_the_picture_has_had_its_effect() {
    let nearest = Options::new().with_mip_filter(MipFilter::Nearest);
    let picture = noise(Size::new(8, 8), &mut fastrand::Rng::with_seed(1));
    for resize in [Resize::To(Size::new(16, 16)), Resize::Millionths(2_000_000)] {
        let mut file = build(Container::Dds, art(16, 16), &Options::new()).unwrap();
        file.replace(mip(0), &picture, &nearest.clone().with_resize(resize)).unwrap();
        assert_eq!(pixels(&file, mip(0))[(5, 7)], picture[(2, 3)]);
        assert_eq!(said(&file, WarningKind::OptionIgnored), "");
    }
}
