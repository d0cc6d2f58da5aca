//! Conversion between containers.

use std::collections::HashSet;

use texkit::*;

use crate::support::*;

#[test]
fn every_pair_of_containers_copies_every_format_that_they_share() {
    let mut copied = 0;
    for from in Container::all() {
        let mut seen = HashSet::new();
        for format in writable(from).filter(|format| seen.insert(format.pixel_format())) {
            let source = sample(from, format);
            for to in Container::all()
                .filter(|&to| writable(to).any(|own| own.pixel_format() == format.pixel_format()))
            {
                let (target, case) =
                    (source.convert(to, &fast()).unwrap(), format!("{format} from {from} to {to}"));
                let mips = source.shape().mips().min(target.shape().mips());
                let surfaces: Vec<_> = (0..mips)
                    .map(|level| [&source, &target].map(|file| file.surface(mip(level)).unwrap()))
                    .collect();
                let has_no_chain = |container| {
                    container == Container::Stex
                        && format.pixel_format().codec() == Some(BlockCodec::Pvrtc2Bpp)
                };
                assert!(mips >= 3 || has_no_chain(from) || has_no_chain(to), "{case}");
                for [before, after] in &surfaces {
                    assert_eq!(Difference::between(before, after).unwrap().largest(), 0.0, "{case}");
                }
                // Upside-down blocks, and PVRTC on another grid, are decoded instead.
                let is_flipped = format.pixel_format() == PixelFormat::ETC1
                    && (from == Container::ThreeDst) != (to == Container::ThreeDst);
                let may_regrid =
                    format.pixel_format().codec().is_some_and(BlockCodec::blocks_overlap) && from != to;
                if is_flipped || may_regrid && target.format().pixel_format() != format.pixel_format() {
                    assert!(
                        target.format().pixel_format().codec().is_none() && !target.warnings().is_empty(),
                        "{case}"
                    );
                    continue;
                }
                // DirectXTex refuses red in the first of three bytes.
                if (to, format.pixel_format()) == (Container::Dds, PixelFormat::RGB8) {
                    assert_eq!(target.format().name(), "R8G8B8", "{case}");
                    continue;
                }
                let [before, after] = surfaces[0].each_ref().map(|surface| surface.untiled().unwrap());
                assert!(before.row_order() != after.row_order() || before.bytes() == after.bytes(), "{case}");
                assert!(
                    target.format().pixel_format() == format.pixel_format()
                        || format.name() == "BGRA8888_HDR",
                    "{case}: {}",
                    target.format()
                );
                copied += 1;
            }
        }
    }
    assert!(copied > 700, "{copied}");
}

#[test]
fn dxt5_goes_round_with_the_same_blocks() {
    let start = build(Container::Vtf, art(64, 32), &fast()).unwrap();
    let stops = [
        Container::Gxt,
        Container::Stex,
        Container::Ktx2,
        Container::Tfss,
        Container::Ctex,
        Container::Dds,
        Container::Vtf,
    ];
    let end = stops.into_iter().fold(start.clone(), |file, to| file.convert(to, &fast()).unwrap());
    let blocks = |file: &TextureFile<'_>| {
        file.surfaces().map(|loaded| loaded.unwrap().1.bytes().to_vec()).collect::<Vec<_>>()
    };
    assert_eq!((end.format().name(), blocks(&end)), ("DXT5", blocks(&start)));
}

#[test]
fn a_missing_format_becomes_the_smallest_that_loses_nothing() {
    use Container::*;
    for (from, name, to, expected) in [
        (Vtf, "dxt5", ThreeDst, "RGBA8"),
        (Tfss, "etc1", Vtf, "BGR888"),
        (Dds, "bc6h", Gxt, "F16F16F16F16"),
        (ThreeDst, "l4", Vtf, "I8"),
    ] {
        let source = build(from, art(16, 16), &fast().with_format_name(name)).unwrap();
        let target = source.convert(to, &fast()).unwrap();
        assert_eq!((target.format().name(), pixels(&target, mip(0))), (expected, pixels(&source, mip(0))));
    }
    let etc1 = build(Tfss, art(16, 16), &fast().with_format_name("etc1")).unwrap();
    assert!(etc1.convert(Ktx2, &fast()).unwrap().format().name().starts_with("ETC2_R8G8B8_"));
}

#[test]
fn a_loss_is_named_and_needs_consent() {
    let picture = art(8, 8);
    let sources = [
        (build(Container::Vtf, Texture::cube([&picture; 6]).unwrap(), &fast()), "5 of 6 faces"),
        (build(Container::Vtf, Texture::layers([&picture; 3]).unwrap(), &fast()), "2 of 3 layers"),
        (build(Container::Tfss, Texture::volume([&picture; 4]).unwrap(), &fast()), "3 of 4 slices"),
        (build(Container::Vtf, &picture, &fast().with_format_name("rgba16f")), "precision"),
        (
            Builder::from(Container::Gxt).build_all([(&picture).into(), (&picture).into()], &fast()),
            "1 of 2 textures",
        ),
    ];
    for (source, loss) in sources {
        let source = source.unwrap();
        let refusal = source.convert(Container::ThreeDst, &fast()).unwrap_err();
        assert!(refusal.kind() == ErrorKind::Request && refusal.to_string().contains(loss), "{refusal}");
        assert!(source.convert(Container::ThreeDst, &fast().with_allow_loss(true)).is_ok());
    }
}

#[test]
fn mips_are_cut_or_completed_with_a_warning() {
    let full = build(Container::Tfss, art(32, 32), &fast().with_mips(Mips::All)).unwrap();
    let cut = full.convert(Container::ThreeDst, &fast()).unwrap();
    let completed = cut.convert(Container::Stex, &fast()).unwrap();
    assert_eq!([&cut, &completed].map(|file| file.shape().mips()), [3, 6]);
    assert!(
        [&cut, &completed]
            .iter()
            .all(|file| file.warnings().iter().any(|warning| warning.to_string().contains("mip levels")))
    );
    assert!(pixels(&completed, mip(2)) == pixels(&full, mip(2)));
}

#[test]
fn usage_carries_over_where_both_can_say_it() {
    let usage = Usage::default()
        .with_wrap(Wrap::Clamp)
        .with_filter(Filter::Nearest)
        .with_color_space(ColorSpace::Srgb);
    let vtf = build(Container::Vtf, art(8, 8), &fast().with_usage(usage)).unwrap();
    let through = |container| {
        vtf.convert(container, &fast()).unwrap().convert(Container::Vtf, &fast()).unwrap().textures()[0]
            .usage()
    };
    assert_eq!(through(Container::Stex), usage);
    assert_eq!(
        [Container::Dds, Container::Ktx2].map(|container| through(container).color_space()),
        [Some(ColorSpace::Srgb); 2]
    );
}

#[test]
fn the_nearest_lossy_format_keeps_every_channel() {
    let floats = build(Container::Dds, art(4, 4), &fast().with_format_name("rgba32f")).unwrap();
    assert_eq!(
        floats.convert(Container::Gxt, &fast().with_allow_loss(true)).unwrap().format().name(),
        "F16F16F16F16"
    );
}
