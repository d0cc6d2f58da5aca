//! The stored values under `--raw`, and the options for other readings: normal maps, signed formats, premultiplied
//! colour, HDR and padding.

use image::{Rgba32FImage, RgbaImage};

use crate::support::*;
use crate::swatches::opaque_art;

fn flat(folder: &Folder, name: &str, pixel: [u8; 4]) {
    folder.save(name, &RgbaImage::from_pixel(8, 8, pixel.into()));
}

fn light(folder: &Folder, name: &str, pixel: [f32; 4]) {
    Rgba32FImage::from_pixel(8, 8, pixel.into()).save(folder.path(name)).unwrap();
}

/// Marks a DXT5 DDS as premultiplied, by its four-character code.
fn relabel_as_dxt4(folder: &Folder, name: &str) {
    let mut bytes = folder.read(name);
    bytes[84..88].copy_from_slice(b"DXT4");
    folder.write(name, bytes);
}

fn last_bytes<const N: usize>(folder: &Folder, name: &str) -> [u8; N] {
    *folder.read(name).last_chunk().unwrap()
}

#[track_caller]
fn assert_near(found: image::Rgba<u8>, expected: [u8; 4], tolerance: u8) {
    let is_near = found.0.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= tolerance);
    assert!(is_near, "{found:?}, expected {expected:?}");
}

/// The vector (-0.6, 0, 0.8), with -1..1 as 0..255.
const NORMAL: [u8; 4] = [51, 128, 229, 255];

#[test]
fn a_normal_map_of_two_channels_gets_its_z_and_loses_it_again() {
    let folder = Folder::raw();
    flat(&folder, "normal.png", NORMAL);
    for (format, name) in [("bc5", "game/a.dds"), ("bc5s", "game/b.dds"), ("DXT5_RA_AS_RG", "game/c.ctex")] {
        folder.run(&format!("convert normal.png -o {name} -f {format} --normal-map"));
        assert_eq!(folder.decoded(name)[(0, 0)][2], 0);
        for output in ["z.png", "z.vtf -f BGRA8888", "z.vtf", "z.dds -f rgba8"] {
            folder.run(&format!("convert {name} -o {output} --normal-map --force"));
            assert_near(folder.decoded(&output[..5])[(0, 0)], NORMAL, 2);
        }
        let ran =
            folder.run(&format!("replace {name} z.png --in-place --normal-map")).says("changes nothing");
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    }

    folder.run("extract game -o pictures --normal-map");
    flat(&folder, "pictures/b.png", [204, 128, 229, 255]);
    assert!(!folder.run("replace game pictures -o mod").stderr.contains("warning"));
    assert_eq!(folder.list("mod"), ["b.dds"]);
    folder.run("convert mod/b.dds -o painted.png --normal-map");
    assert_near(folder.picture("painted.png")[(0, 0)], [204, 128, 229, 255], 2);

    folder.run("convert game/b.dds -o copy.ktx2 --normal-map");
    assert_eq!(last_bytes::<64>(&folder, "copy.ktx2"), last_bytes(&folder, "game/b.dds"));
}

/// Direct3D's SNORM of 8 bits stores -0.6 as -76, and 1 as 127.
#[test]
fn signed_values_are_shifted_on_request_and_clamped_with_a_warning() {
    let folder = Folder::raw();
    flat(&folder, "in.png", [51, 255, 0, 255]);
    folder.run("convert in.png -o half.dds -f R8G8_SNORM").says("--signed shift");
    folder.run("convert in.png -o whole.dds -f R8G8_SNORM --signed shift");
    folder.run("convert in.png -o plain.dds");
    folder.run("replace plain.dds in.png -o replaced.dds -f R8G8_SNORM --signed shift");
    for (name, expected) in [("half.dds", [25, 127]), ("whole.dds", [-76, 127]), ("replaced.dds", [-76, 127])]
    {
        assert_eq!(last_bytes(&folder, name).map(u8::cast_signed), expected, "{name}");
    }
    for output in ["out.png", "out.dds -f rgba8"] {
        folder.run(&format!("convert whole.dds -o {output}")).says("--signed shift");
        assert_eq!(folder.decoded(&output[..7])[(0, 0)].0, [0, 255, 0, 255]);
        folder.run(&format!("convert whole.dds -o {output} --signed shift --force"));
        assert_eq!(folder.decoded(&output[..7])[(0, 0)].0, [51, 255, 0, 255]);
    }
    folder.run("convert plain.dds -o none.png --signed shift").says("leave out --signed");
}

#[test]
fn the_mark_of_premultiplied_colour_travels_or_the_colour_is_made_straight() {
    const STORED: [u8; 4] = [33, 0, 0, 51];
    const STRAIGHT: [u8; 4] = [165, 0, 0, 51];
    let folder = Folder::raw();
    flat(&folder, "in.png", STORED);
    folder.run("convert in.png -o in.dds -f bc3");
    relabel_as_dxt4(&folder, "in.dds");

    for (input, name, options, is_marked) in [
        ("in.dds", "a.ktx2", "", true),
        ("in.dds", "b.dds", "-f rgba8", true),
        ("in.dds", "c.dds", "--dds-header dx10", true),
        ("c.dds", "d.dds", "--dds-header legacy", true),
        ("a.ktx2", "e.dds", "--dds-header legacy", true),
        ("b.dds", "f.dds", "--dds-header legacy", false),
        ("in.dds", "g.vtf", "", false),
        ("a.ktx2", "h.ktx2", "--premultiplied", false),
    ] {
        folder.run(&format!("convert {input} -o {name} {options}"));
        assert_eq!(folder.info(name)["metadata"]["premultiplied"] == true, is_marked, "{name}");
        assert_near(folder.decoded(name)[(0, 0)], if is_marked { STORED } else { STRAIGHT }, 2);
    }
    assert_eq!(&folder.read("e.dds")[84..88], b"DXT4");
    folder.run("convert in.dds -o stored.png").says("--premultiplied");

    folder.run("extract b.dds -o pictures --premultiplied");
    assert_eq!(folder.picture("pictures/b.png")[(0, 0)].0, STRAIGHT);
    flat(&folder, "pictures/b.png", [165, 0, 0, 102]);
    folder.run("replace b.dds pictures/b.png --in-place");
    assert_eq!(last_bytes(&folder, "b.dds"), [66, 0, 0, 102]);

    light(&folder, "render.exr", [0.1, 0.0, 0.0, 0.5]);
    folder.run("convert render.exr -o render.png").says("--premultiplied");
    folder.run("convert render.exr -o render.png --premultiplied --force");
    assert_eq!(folder.picture("render.png")[(0, 0)].0, [51, 0, 0, 128]);
}

/// An RGBA8 DDS of one `pixel`, marked as premultiplied.
fn premultiplied(folder: &Folder, name: &str, pixel: [u8; 4]) {
    flat(folder, "flat.png", pixel);
    folder.run(&format!("convert flat.png -o {name} -f rgba8 --dds-header dx10 --mips 1 --force"));
    let mut bytes = folder.read(name);
    // The last field of the DX10 header is the alpha mode, and 2 is DDS_ALPHA_MODE_PREMULTIPLIED.
    bytes[144] = 2;
    folder.write(name, bytes);
}

#[test]
fn an_extracted_texture_has_the_stored_texels_and_the_mark_if_it_can() {
    let folder = Folder::raw();
    premultiplied(&folder, "game/plain.dds", [33, 0, 0, 51]);
    folder.run("convert art.png -o game/blocks.dds -f bc3 --mips 1");
    relabel_as_dxt4(&folder, "game/blocks.dds");

    for (kind, is_marked) in [("dds", true), ("ktx2", true), ("vtf", false)] {
        folder.run(&format!("extract game -o {kind} --to {kind}")).says("--premultiplied");
        for name in ["plain", "blocks"] {
            let picture = format!("{kind}/{name}.{kind}");
            assert_eq!(folder.info(&picture)["metadata"]["premultiplied"] == true, is_marked, "{picture}");
            assert_eq!(folder.decoded(&picture), folder.decoded(&format!("game/{name}.dds")), "{picture}");
        }
        std::fs::remove_file(folder.path(format!("{kind}/.texkit.jsonl"))).unwrap();
        folder.run(&format!("replace game {kind} -o mod"));
        assert!(folder.list("mod").is_empty(), "{kind}");
    }
    for (options, pixel) in [("--channels a,g,b,r", [51, 0, 0, 33]), ("--premultiplied", [165, 0, 0, 51])] {
        folder.run(&format!("extract game -o viewed --to ktx2 --force {options}"));
        assert_eq!(folder.info("viewed/plain.ktx2")["metadata"]["premultiplied"], false);
        assert_eq!(folder.decoded("viewed/plain.ktx2")[(0, 0)].0, pixel);
    }
}

#[test]
fn luminance_with_alpha_stays_as_stored_although_a_dds_cannot_mark_it() {
    let folder = Folder::raw();
    flat(&folder, "grey.png", [33, 51, 0, 255]);
    folder.run("convert grey.png -o grey.ktx2 -f R8G8_UNORM");
    // No setter takes a swizzle, so the key is added under another name and then corrected.
    let mut file = texkit::ktx2::Ktx2::parse(folder.read("grey.ktx2")).unwrap();
    file.set_text("KTXswizzl_", Some("rrrg")).unwrap();
    let mut bytes = file.as_bytes().to_vec();
    let key = bytes.windows(10).position(|key| key == b"KTXswizzl_").unwrap();
    bytes[key + 9] = b'e';
    // The header has the descriptor's offset at 48. Its flags are at 15, and 1 is KHR_DF_FLAG_ALPHA_PREMULTIPLIED.
    let descriptor = u32::from_le_bytes(*bytes[48..].first_chunk().unwrap()) as usize;
    bytes[descriptor + 15] = 1;
    folder.write("grey.ktx2", bytes);
    assert_eq!(folder.info("grey.ktx2")["metadata"]["premultiplied"], true);
    folder.run("extract grey.ktx2 -o grey --to dds");
    assert_eq!(folder.decoded("grey/grey.dds")[(0, 0)].0, [33, 33, 33, 51]);
}

#[test]
fn a_picture_that_is_marked_as_premultiplied_is_believed_over_the_record() {
    const STORED: [u8; 4] = [66, 0, 0, 102];
    const STRAIGHT: [u8; 4] = [165, 0, 0, 102];
    // With `--premultiplied` the user says that a texture is so, even if it has no mark.
    for (is_marked, options, expected) in [
        (true, "", STORED),
        (true, "--premultiplied", STORED),
        (false, "", STRAIGHT),
        (false, "--premultiplied", STORED),
    ] {
        let folder = Folder::raw();
        premultiplied(&folder, "game/a.dds", [33, 0, 0, 51]);
        if !is_marked {
            folder.run("convert flat.png -o game/a.dds -f rgba8 --mips 1 --force");
        }
        folder.run(&format!("extract game -o pictures --to dds {options}"));
        premultiplied(&folder, "pictures/a.dds", STORED);
        for _ in 0..2 {
            folder.run("replace game pictures --in-place");
            assert_eq!(last_bytes(&folder, "game/a.dds"), expected, "{is_marked} {options}");
        }
    }
}

#[test]
fn the_mark_on_an_opaque_picture_changes_nothing() {
    let folder = Folder::raw();
    premultiplied(&folder, "game/a.dds", [33, 0, 0, 51]);
    folder.run("extract game -o pictures --to dds --alpha drop --premultiplied");
    premultiplied(&folder, "pictures/a.dds", [200, 0, 0, 255]);
    assert!(!folder.run("replace game pictures -o mod").stderr.contains("--premultiplied"));
    assert_eq!(last_bytes(&folder, "mod/a.dds"), [40, 0, 0, 51]);

    folder.save("opaque.png", &opaque_art(32, 32));
    folder.run("convert art.png -o blocks/b.dds -f bc3 --mips all");
    folder.run("extract blocks -o others --to dds");
    folder.run("convert opaque.png -o others/b.dds -f bc3 --mips all --quality best --force");
    relabel_as_dxt4(&folder, "others/b.dds");
    folder.run("replace blocks others -o mod");
    assert_eq!(folder.read("mod/b.dds")[128..], folder.read("others/b.dds")[128..]);
}

#[test]
fn light_gets_its_exposure_or_the_engines_scale_or_a_warning() {
    let folder = Folder::raw();
    light(&folder, "sky.exr", [4.0, 2.0, 0.5, 1.0]);
    folder.run("convert sky.exr -o dark.vtf -f dxt1").says("clamps").says("--exposure");
    // Two stops down the light is 1, 0.5 and 0.125, which sRGB stores as 255, 187.5 and 99.1.
    assert_eq!(folder.run("convert sky.exr -o seen.vtf -f RGBA8888 --exposure -2").stderr, "");
    assert_near(folder.decoded("seen.vtf")[(0, 0)], [255, 188, 99, 255], 1);

    folder.run("convert sky.exr -o bright.vtf -f RGBA16161616").says("--vtf-integer-hdr");
    assert_eq!(folder.run("convert sky.exr -o sky.vtf -f RGBA16161616 --vtf-integer-hdr").stderr, "");
    let texel = |name| {
        last_bytes::<8>(&folder, name)
            .as_chunks()
            .0
            .iter()
            .map(|&pair| u16::from_le_bytes(pair))
            .collect::<Vec<_>>()
    };
    assert_eq!(texel("sky.vtf"), [4 * 4096, 2 * 4096, 2048, 65535]);
    folder.run("convert sky.vtf -o back.dds --vtf-integer-hdr");
    folder.run("convert back.dds -o back.exr");
    folder.run("extract sky.vtf -o pictures --to exr --vtf-integer-hdr");
    for name in ["back.exr", "pictures/sky.exr"] {
        let found = image::open(folder.path(name)).unwrap().into_rgb32f()[(0, 0)].0;
        assert_eq!(found.map(|value| (value * 1000.0).round()), [4000.0, 2000.0, 500.0], "{name}");
    }
    light(&folder, "pictures/sky.exr", [8.0, 1.0, 0.25, 1.0]);
    folder.run("replace sky.vtf pictures/sky.exr --in-place");
    assert_eq!(texel("sky.vtf"), [8 * 4096, 4096, 1024, 65535]);

    light(&folder, "sun.exr", [100_000.0, 1.0, 1.0, 1.0]);
    for output in ["sun.vtf", "sun.dds -f bc6h"] {
        folder.run(&format!("convert sun.exr -o {output}")).says("65504");
    }
}

#[test]
fn godot_4_gets_whole_blocks_on_request_and_takes_a_picture_of_the_shown_size() {
    let folder = Folder::raw();
    folder.save("odd.png", &art(10, 7));
    folder.run("convert odd.png -o blank.ctex -f dxt5").says("blank on the web").says("--stex-pad");
    folder.run("validate blank.ctex").says("--in-place --stex-pad");
    folder.run("convert blank.ctex --in-place --stex-pad");
    folder.run("convert odd.png -o padded.ctex -f dxt5 --mips all --stex-pad");
    for name in ["blank.ctex", "padded.ctex"] {
        // The header has the shown size, and the image record the stored one.
        let bytes = folder.read(name);
        assert_eq!([bytes[8], bytes[12], bytes[40], bytes[42]], [10, 7, 12, 8]);
        assert_eq!(
            folder.run(&format!("validate --json {name}")).json()[0]["warnings"],
            serde_json::json!([])
        );
    }
    folder.save(
        "new.png",
        &RgbaImage::from_fn(10, 7, |x, _| if x == 9 { MAGENTA } else { [0, 0, 0, 255] }.into()),
    );
    folder.run("replace padded.ctex new.png --in-place");
    let stored = folder.decoded("padded.ctex");
    assert_eq!([stored[(8, 0)].0, stored[(9, 0)].0, stored[(11, 7)].0], [[0, 0, 0, 255], MAGENTA, MAGENTA]);
}

#[test]
fn a_ctex_has_the_format_numbers_that_released_engines_know() {
    const FORMAT_AT: usize = 48;
    let folder = Folder::raw();
    image::DynamicImage::from(art(4, 4)).into_rgba16().save(folder.path("deep.png")).unwrap();
    folder.run("convert deep.png -o deep.ctex");
    assert_eq!(folder.read("deep.ctex")[FORMAT_AT], 11);
    folder.run("convert deep.png -o new.ctex -f RGBA16").says("4.6");

    // Development builds had Godot 3's numbers for ETC, which are four higher.
    for format in ["ETC2_RGB8", "ETC2_RGBA8"] {
        folder.run(&format!("convert art.png -o released.ctex -f {format} --force"));
        let mut old = folder.read("released.ctex");
        old[FORMAT_AT] += 4;
        folder.write("old.stex", old);
        folder.run("convert old.stex -o upgraded.ctex --force");
        assert_eq!(folder.read("upgraded.ctex"), folder.read("released.ctex"), "{format}");
    }
    folder.run("convert art.png -o released.ctex --stex-payload webp --force");
    let released = folder.read("released.ctex");
    let length = (released.len() as u32 - 52).to_le_bytes();
    folder.write("old.stex", [&released[..52], &length, b"WEBP", &released[56..]].concat());
    folder.run("convert old.stex -o upgraded.ctex --force");
    assert_eq!(folder.read("upgraded.ctex"), released);
}

#[test]
fn replacing_reads_a_pictures_own_values_as_converting_does() {
    let folder = Folder::raw();
    folder.save("plain.png", &image::RgbaImage::from_pixel(32, 32, [66, 72, 225, 255].into()));
    folder.run("convert plain.png -o light.exr");
    folder.run("convert plain.png -o two.dds -f bc5 --normal-map");
    folder.run("convert plain.png -o signed.dds -f BC5_SNORM --normal-map");
    folder.copy_testdata("pillow-dxt5.dds", "premultiplied.dds");
    relabel_as_dxt4(&folder, "premultiplied.dds");
    for picture in [
        "light.exr --exposure -3",
        "two.dds --normal-map",
        "signed.dds --normal-map",
        "premultiplied.dds --premultiplied",
    ] {
        folder.run("convert art.png -o w.vtf -f bgra8 --force");
        folder.run(&format!("replace w.vtf {picture} --in-place --resize picture --all-pictures"));
        assert_eq!(folder.decoded("w.vtf"), folder.decoded(picture), "{picture}");
    }
    folder.run("convert two.dds -o normal.vtf --normal-map");
    assert_eq!(folder.info("normal.vtf")["metadata"]["version"], "7.4");
}
