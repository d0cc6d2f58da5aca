//! Replacing pixels changes only what differs.

use texkit::*;

use crate::support::*;

const MAGENTA: [u8; 4] = [255, 0, 255, 255];

fn area(left: u32, top: u32, side: u32) -> Rect {
    Rect::new(left, top, Size::new(side, side))
}

fn painted(
    file: &TextureFile<'static>,
    area: Rect,
    change: impl Fn([u8; 4]) -> [u8; 4],
    options: &Options,
) -> TextureFile<'static> {
    let (mut picture, mut edited) = (pixels(file, mip(0)), file.clone());
    fill(&mut picture, area, change);
    edited.replace(mip(0), picture, options).unwrap();
    edited
}

/// For each unit of a level, in rows, which of its bytes differ.
fn changed_bytes(a: &TextureFile<'_>, b: &TextureFile<'_>, level: u32) -> Vec<Vec<bool>> {
    let surfaces = [a, b].map(|file| file.surface(mip(level)).unwrap());
    let ([a, b], unit) = (
        surfaces.each_ref().map(|surface| surface.untiled().unwrap()),
        surfaces[0].format().unit().bytes(1) as usize,
    );
    a.bytes()
        .chunks(unit)
        .zip(b.bytes().chunks(unit))
        .map(|(a, b)| a.iter().zip(b).map(|(a, b)| a != b).collect())
        .collect()
}

fn changed_units(a: &TextureFile<'_>, b: &TextureFile<'_>, level: u32) -> usize {
    changed_bytes(a, b, level).iter().filter(|unit| unit.contains(&true)).count()
}

#[test]
fn painting_32x32_of_a_512x512_dxt5_rewrites_64_blocks_and_shows_in_the_mips() {
    let before = build(Container::Vtf, art(512, 512), &fast()).unwrap();
    let after = painted(&before, area(64, 128, 32), |_| MAGENTA, &fast());
    assert_eq!([0, 1, 2, 3, 4].map(|level| changed_units(&before, &after, level)), [64, 16, 4, 1, 1]);
    (0..4).for_each(|level| assert_eq!(pixels(&after, mip(level))[(64 >> level, 128 >> level)], MAGENTA));
    assert_eq!(before.as_bytes()[..224], after.as_bytes()[..224]);
}

#[test]
fn in_every_format_an_unchanged_picture_changes_nothing_and_paint_stays_in_its_place() {
    for container in Container::all() {
        for format in writable(container) {
            let (mut file, case) = (sample(container, format), format!("{container} {format}"));
            let own = file.surface(mip(0)).unwrap().into_owned();
            let unchanged: [Surface<'_>; 3] = [
                own.decode::<u8>().unwrap().into(),
                own.decode::<u16>().unwrap().into(),
                own.decode::<f32>().unwrap().into(),
            ];
            for picture in unchanged {
                assert!(!file.replace(mip(0), picture, &fast()).unwrap(), "{case}");
            }

            let after = painted(
                &file,
                area(8, 8, 4),
                |pixel| pixel.map(|value| if value < 128 { 255 } else { 0 }),
                &fast(),
            );
            assert_ne!(after.as_bytes(), file.as_bytes(), "{case}");
            let reach = match format.pixel_format() {
                PixelFormat::Indexed(_) => continue,
                PixelFormat::Block(codec, _) if codec.blocks_overlap() => 9,
                PixelFormat::Block(codec, _) => {
                    let touched = |side: u32| (11 / side - 8 / side + 1) as usize;
                    touched(codec.block_size().width()) * touched(codec.block_size().height())
                }
                _ => 16,
            };
            assert!((1..=reach).contains(&changed_units(&file, &after, 0)), "{case}");
        }
    }
}

#[test]
fn every_testdata_file_survives_its_own_pictures() {
    for (name, bytes) in testdata() {
        let mut file = TextureFile::parse(&bytes).unwrap();
        let pictures: Vec<_> = file
            .surfaces()
            .map(Result::unwrap)
            .map(|(index, own)| (index, own.decode_rgba8().unwrap().into()))
            .collect();
        assert!(!file.replace_all(pictures, &fast()).unwrap() && !file.reformat(&fast()).unwrap(), "{name}");
        assert_eq!(file.as_bytes(), bytes);
    }
}

#[test]
fn alpha_and_colour_keep_each_others_bytes() {
    for (container, name) in [
        (Container::Vtf, "dxt5"),
        (Container::Dds, "bc2"),
        (Container::Ktx2, "etc2a8"),
        (Container::ThreeDst, "etc1a4"),
    ] {
        let before =
            build(container, art(32, 32), &Options::new().with_format_name(name).with_mips(Mips::Count(2)))
                .unwrap();
        let new_alpha = painted(&before, area(3, 5, 9), |[r, g, b, _]| [r, g, b, 17], &fast());
        let new_colour = painted(&before, area(3, 5, 9), |[.., alpha]| [255, 255, 0, alpha], &fast());
        for level in 0..2 {
            let touched = |after, half: usize| {
                changed_bytes(&before, after, level)
                    .iter()
                    .any(|block| block[8 * half..][..8].contains(&true))
            };
            assert_eq!(
                [0, 1].map(|half| [touched(&new_alpha, half), touched(&new_colour, half)]),
                [[true, false], [false, true]],
                "{name}"
            );
        }
    }
}

#[test]
fn keep_alpha_and_drop_alpha_touch_one_half_each() {
    let before = build(Container::Vtf, art(16, 16), &fast()).unwrap();
    let kept = painted(&before, area(0, 0, 16), |_| MAGENTA, &fast().with_keep_alpha(true));
    assert_eq!(pixels(&kept, mip(0))[(15, 15)], [255, 0, 255, pixels(&before, mip(0))[(15, 15)][3]]);

    let mut opaque = before.clone();
    opaque.reformat(&fast().with_alpha(Alpha::Drop)).unwrap();
    assert_eq!(opaque.surface(mip(1)).unwrap().transparency().unwrap(), Transparency::Opaque);
    assert!(changed_bytes(&before, &opaque, 0).iter().all(|block| !block[8..].contains(&true)));
}

#[test]
fn an_eight_bit_picture_leaves_deeper_values_alone_where_it_agrees() {
    let floats =
        Image::from_fn(Size::new(4, 4), |x, y| [x as f32 * 3.3, -0.5, 0.123 * y as f32, 1.0]).unwrap();
    let before = build(Container::Ktx2, &floats, &fast()).unwrap();
    let as_data = fast().with_usage(Usage::default().with_content(Content::Data));
    for (options, expected_pixel) in [(fast(), [1.0, 0.0, 1.0, 1.0]), (as_data, [3.0 * 3.3, -0.5, 1.0, 1.0])]
    {
        let after = painted(&before, area(3, 3, 1), |[r, g, _, a]| [r, g, 255, a], &options);
        let mut expected = floats.clone();
        expected[(3, 3)] = expected_pixel;
        assert!(after.surface(mip(0)).unwrap().decode::<f32>().unwrap() == expected);
    }
}

#[test]
fn a_palette_stays_or_grows_and_never_spoils_the_texture_that_shares_it() {
    let two_colours =
        Image::from_fn(Size::new(8, 8), |x, _| if x < 4 { MAGENTA } else { [0, 0, 0, 255] }).unwrap();
    let before = Builder::from(Container::Gxt)
        .build_all([(&two_colours).into(), (&two_colours).into()], &fast().with_format_name("p4"))
        .unwrap();
    let palette = |file: &TextureFile<'_>| file.surface(mip(0)).unwrap().palette().cloned();
    assert_eq!(palette(&painted(&before, area(6, 6, 2), |_| MAGENTA, &fast())), palette(&before));

    let grown = painted(&before, area(6, 6, 2), |_| [1, 2, 3, 4], &fast());
    assert_eq!((pixels(&grown, mip(0))[(7, 7)], changed_units(&before, &grown, 0)), ([1, 2, 3, 4], 2));
    let mut afresh = before.clone();
    afresh.replace(mip(0), art(8, 8), &fast()).unwrap();
    assert!(afresh.warnings().iter().any(|warning| warning.to_string().contains("afresh")));
    assert!([grown, afresh].iter().all(|file| pixels(file, mip(0).with_texture(1)) == two_colours));
}

#[test]
fn one_face_or_slice_changes_and_the_others_stay() {
    let picture = art(8, 8);
    let textures = [
        (Texture::cube([&picture; 6]), mip(0).with_face(4)),
        (Texture::volume([&picture; 4]), mip(0).with_slice(3)),
    ];
    for (texture, index) in textures {
        let before = build(Container::Tfss, texture.unwrap(), &fast().with_mips(Mips::All)).unwrap();
        let mut after = before.clone();
        after.replace(index, Image::from_fn(picture.size(), |_, _| MAGENTA).unwrap(), &fast()).unwrap();
        let changed: Vec<_> = before
            .shape()
            .indices()
            .filter(|&index| pixels(&before, index) != pixels(&after, index))
            .collect();
        assert_eq!(
            changed,
            (0..4).map(|level| index.with_mip(level).with_slice(index.slice() >> level)).collect::<Vec<_>>()
        );
    }
}

#[test]
fn another_size_is_refused_or_keeps_the_format_and_the_metadata() {
    let builder = vtf::Builder::new().with_flag(vtf::Flag::ClampS, true).with_resource(vtf::Resource::Crc(7));
    let mut vtf = builder.build(art(16, 16), &fast().with_format_name("dxt3")).unwrap();
    let before = vtf.clone();
    assert_eq!(vtf.replace(mip(0), art(64, 32), &fast()).unwrap_err().remedy(), Some(Remedy::Resize));
    assert_eq!(vtf.as_bytes(), before.as_bytes());

    vtf.replace(mip(0), art(64, 32), &fast().with_resize(Resize::To(Size::new(64, 32)))).unwrap();
    assert_eq!((vtf.shape(), vtf.format()), (Shape::new(Size::new(64, 32)).with_mips(7), before.format()));
    assert_eq!((vtf.flags(), vtf.resources()), (before.flags(), before.resources()));
}

#[test]
fn adding_and_dropping_mips_keeps_the_base_level() {
    for container in Container::all().filter(|&container| container != Container::ThreeDst) {
        let one_level =
            build(container, art(32, 16), &fast().with_format_name("bc3").with_mips(Mips::None)).unwrap();
        let mut file = one_level.clone();
        file.reformat(&fast().with_mips(Mips::All)).unwrap();
        assert_eq!((file.shape().mips(), changed_units(&one_level, &file, 0)), (6, 0), "{container}");
        file.reformat(&fast().with_mips(Mips::None)).unwrap();
        assert_eq!(
            (file.shape(), changed_units(&one_level, &file, 0)),
            (one_level.shape(), 0),
            "{container}"
        );
    }
}

#[test]
fn a_deep_picture_that_was_cut_to_its_high_bytes_is_unchanged() {
    let deep = Image::from_fn(Size::new(4, 4), |x, y| [0x10FF + x as u16, 0xF000, 0x1000 * y as u16, 0xFFFF])
        .unwrap();
    let cut = Image::from_fn(deep.size(), |x, y| deep[(x, y)].map(|value| (value >> 8) as u8)).unwrap();
    let mut file = build(Container::Tfss, &deep, &fast()).unwrap();
    assert!(cut != pixels(&file, mip(0)) && !file.replace(mip(0), cut, &fast()).unwrap());
}

#[test]
fn what_the_format_cannot_hold_is_said() {
    let opaque = Surface::from(art(8, 8)).opaque();
    for (name, said) in [
        ("dxt1", "one bit of alpha"),
        ("i8", "is grey"),
        ("bgr888", "transparency"),
        ("bgra8888", "eight-bit-alpha"),
    ] {
        let mut file = build(Container::Vtf, &opaque, &fast().with_format_name(name)).unwrap();
        file.replace(mip(0), art(8, 8), &fast()).unwrap();
        assert!(
            file.warnings().iter().any(|warning| warning.to_string().contains(said)),
            "{name}: {:?}",
            file.warnings()
        );
    }
}

#[test]
fn a_new_format_takes_its_alpha_flag_from_the_new_pixels() {
    let mut vtf = vtf::Builder::new().build(Surface::from(art(8, 8)).opaque(), &fast()).unwrap();
    vtf.replace(mip(0), art(8, 8), &fast().with_format_name("dxt5")).unwrap();
    assert_eq!((vtf.flags().bits(), vtf.warnings()), (0x2000, &[][..]));
}

#[test]
fn each_texture_follows_the_rule_for_sizes_by_itself() {
    let before =
        Builder::from(Container::Gxt).build_all([art(8, 8).into(), art(4, 4).into()], &fast()).unwrap();
    for (resize, first) in [(Resize::ToPicture, 16), (Resize::ToTexture, 8)] {
        let mut file = before.clone();
        file.replace_all(
            [(mip(0), art(16, 16).into()), (mip(0).with_texture(1), art(4, 4).into())],
            &fast().with_resize(resize),
        )
        .unwrap();
        assert_eq!(
            file.textures().iter().map(|info| info.shape().size().width()).collect::<Vec<_>>(),
            [first, 4]
        );
    }
}
