//! Seeded properties of every builder.

use fastrand::Rng;
use texkit::*;

use crate::support::*;

fn any_size(rng: &mut Rng) -> Size {
    let mut side = || [1, 1 << rng.u32(..6), rng.u32(1..40), rng.u32(1..40)][rng.usize(..4)];
    Size::new(side(), side())
}

fn any_shape(rng: &mut Rng) -> Shape {
    let (size, count) = (any_size(rng), rng.u32(2..5));
    let (flat, cube) = (Shape::new(size), Shape::new(Size::new(size.width(), size.width())).with_faces(6));
    [
        flat,
        flat,
        flat.with_layers(count),
        flat.with_depth(count),
        flat.with_depth(3).with_layers(2),
        cube,
        cube.with_layers(2),
    ][rng.usize(..7)]
}

#[test]
fn a_picture_of_any_size_needs_no_option_and_no_loader_objects() {
    let mut rng = Rng::with_seed(1);
    for container in Container::all() {
        for size in
            (0..30).map(|_| any_size(&mut rng)).chain([Size::new(1, 1), Size::new(300, 1), Size::new(1, 300)])
        {
            let file = build(container, art(size.width(), size.height()), &fast()).unwrap();
            assert_eq!((file.shape().size(), file.loader_warnings()), (size, Vec::new()), "{container}");
        }
    }
}

#[test]
fn what_is_accepted_parses_to_the_same_shape_and_lossless_formats_come_back_exactly() {
    let mut rng = Rng::with_seed(2);
    for container in Container::all() {
        let (formats, mut accepted): (Vec<_>, _) = (writable(container).collect(), 0);
        for _ in 0..150 {
            let (shape, format) = (any_shape(&mut rng), formats[rng.usize(..formats.len())]);
            let pictures: Vec<_> = shape.indices().map(|_| noise(shape.size(), &mut rng)).collect();
            let options = in_format(format)
                .with_mips([Mips::Auto, Mips::All, Mips::None, Mips::Count(2)][rng.usize(..4)]);
            let case = format!("{container} {shape} {options:?}");
            let bytes = match build(container, Texture::new(shape, &pictures).unwrap(), &options) {
                Ok(file) => file.into_bytes(),
                Err(error) => {
                    assert!(
                        error.kind() == ErrorKind::Request && error.remedy().is_some(),
                        "{case}: {error}"
                    );
                    continue;
                }
            };
            accepted += 1;
            let file = TextureFile::parse(bytes).unwrap();
            assert_eq!(file.shape().with_mips(1).with_faces(file.shape().faces().min(6)), shape, "{case}");
            file.surfaces().for_each(|loaded| drop(loaded.unwrap().1.decode::<f32>().unwrap()));
            if format.pixel_format().holds(PixelFormat::RGBA8) {
                shape
                    .indices()
                    .zip(&pictures)
                    .for_each(|(index, picture)| assert!(pixels(&file, index) == *picture, "{case}"));
            }
        }
        assert!(accepted > 25, "{container} accepts only {accepted}");
    }
}

#[test]
fn every_packed_format_takes_back_what_it_decodes_to() {
    let mut rng = Rng::with_seed(3);
    for container in Container::all() {
        // Compressed HDR is read as plain BGRA8888 unless it is asked for.
        for format in writable(container)
            .filter(|format| format.pixel_format().codec().is_none() && format.name() != "BGRA8888_HDR")
        {
            let options = in_format(format).with_mips(Mips::None);
            let first = build(container, noise(Size::new(9, 5), &mut rng), &options).unwrap();
            let decoded = first.surface(mip(0)).unwrap().decode::<f32>().unwrap();
            let second = build(container, &decoded, &options).unwrap();
            assert!(
                second.surface(mip(0)).unwrap().decode::<f32>().unwrap() == decoded,
                "{container} {format}"
            );
        }
    }
}

#[test]
fn the_cells_of_a_3dst_atlas_never_bleed() {
    let cell = |x: u32, y: u32| [(x * 40) as u8, (y * 80) as u8, 255 - (x * 40) as u8, 255];
    let atlas = Image::from_fn(Size::new(101, 63), |x, y| cell(x / 20, y / 20)).unwrap();
    let file = build(Container::ThreeDst, atlas, &fast().with_mips(Mips::Count(3))).unwrap();
    assert!(pixels(&file, mip(2)) == Image::from_fn(Size::new(25, 15), |x, y| cell(x / 5, y / 5)).unwrap());
}

#[test]
fn alpha_coverage_keeps_foliage_from_thinning_out() {
    let mut rng = Rng::with_seed(4);
    let leaves = Image::from_fn(Size::new(64, 64), |_, _| {
        [0, 200, 0, if rng.u8(..4) == 0 { rng.u8(200..) } else { 0 }]
    })
    .unwrap();
    let share = |options: Options| {
        let level = pixels(&build(Container::Tfss, &leaves, &options.with_mips(Mips::All)).unwrap(), mip(2));
        level.pixels().iter().filter(|pixel| pixel[3] > 127).count() as f64 / 256.0
    };
    assert!(share(fast()) < 0.05);
    assert!((share(fast().with_alpha_coverage(0.5)) - 0.25).abs() < 0.03);
}

#[test]
fn a_volume_halves_its_depth_too() {
    let slices = [10_u8, 30, 100, 200]
        .map(|value| Image::from_fn(Size::new(2, 2), |_, _| [value, 0, 0, 255]).unwrap());
    let data = fast().with_mips(Mips::All).with_usage(Usage::default().with_content(Content::Data));
    let file = build(Container::Tfss, Texture::volume(slices).unwrap(), &data).unwrap();
    assert_eq!(
        [mip(1), mip(1).with_slice(1), mip(2)].map(|index| pixels(&file, index)[(0, 0)][0]),
        [20, 150, 85]
    );
}

#[test]
fn an_indexed_picture_keeps_its_palette_and_its_indices() {
    let palette = Palette::new(&[[9, 9, 9, 255], [1, 2, 3, 4], [9, 9, 9, 255]]).unwrap();
    let indices = [2, 1, 0, 2, 2, 0, 1, 1];
    let picture = Surface::new(Size::new(8, 1), PixelFormat::Indexed(IndexWidth::Eight), &indices[..])
        .unwrap()
        .with_palette(palette.clone());
    for (name, stored) in [("p8", &indices[..]), ("p4", &[0x12, 0x20, 0x02, 0x11])] {
        let file =
            build(Container::Gxt, picture.clone().into_picture(), &fast().with_format_name(name)).unwrap();
        let surface = file.surface(mip(0)).unwrap();
        assert_eq!((surface.bytes(), &surface.palette().unwrap().colors()[..3]), (stored, palette.colors()));
    }
}

#[test]
fn a_spray_takes_the_largest_size_that_fits() {
    let spray = |frames: usize, side: u32, options: Options| {
        let frame = art(side, side);
        let make = |options: &Options| build(Container::Vtf, Texture::layers(vec![&frame; frames])?, options);
        largest_within(32_768, frame.size(), &options, make)
            .map(|file| (file.shape().size(), file.format().name()))
    };
    // 64x64 DXT5 takes 5,488 bytes a frame with its mips. With one level, DXT1 takes half a byte a pixel.
    assert_eq!(spray(5, 100, fast()), Ok((Size::new(64, 64), "DXT5")));
    assert_eq!(spray(6, 100, fast()), Ok((Size::new(32, 32), "DXT5")));
    assert_eq!(
        spray(1, 300, fast().with_format_name("dxt1").with_mips(Mips::None)),
        Ok((Size::new(252, 252), "DXT1"))
    );
    assert!(spray(3000, 4, fast()).is_err());
}

#[test]
fn a_misspelt_format_gets_the_nearest_name() {
    let message = |container: Container, name| container.format_named(name).unwrap_err().to_string();
    assert_eq!(message(Container::Vtf, "dtx5"), r#"VTF has no format "dtx5"; did you mean DXT5?"#);
    assert_eq!(message(Container::Dds, "rbga8"), r#"DDS has no format "rbga8"; did you mean rgba8?"#);
    assert_eq!(message(Container::Vtf, "photo"), r#"VTF has no format "photo""#);
    assert_eq!(message(Container::Gxt, "bc7"), r#"GXT has no format "bc7""#);
}
