//! A modder's everyday jobs, each from end to end.

use image::{RgbaImage, imageops};

use crate::support::*;
use crate::swatches::*;

#[test]
fn a_texture_is_found_by_table_by_sheet_and_by_comparison() {
    let folder = Folder::new();
    folder.save("dot.png", &plain(4, 4, MAGENTA));
    folder.run("convert dot.png -o old/a.vtf");
    folder.run("convert art.png -o old/z.vtf");
    let table = folder.run("info old --table --sort bytes").stdout;
    let rows: Vec<_> = table.lines().collect();
    assert!(rows[1].ends_with("z.vtf") && rows[2].ends_with("a.vtf"), "{table}");
    let total = folder.read("old/a.vtf").len() + folder.read("old/z.vtf").len();
    assert!(rows[3].trim_start().starts_with(&format!("{total} ")), "{table}");

    folder.run("create art.png art.png --as textures -o old/two.gxt -f rgba8");
    let table = folder.run("info old --table --sort bytes").stdout;
    assert!(table.lines().nth(2).unwrap().ends_with("two.gxt (texture 1)"), "{table}");
    std::fs::remove_file(folder.path("old/two.gxt")).unwrap();

    (0..65).for_each(|number| folder.write(format!("many/{number}.vtf"), folder.read("old/a.vtf")));
    folder.run("preview many -o sheets/all.png");
    assert_eq!(folder.list("sheets"), ["all_001.png", "all_002.png"]);
    assert!(folder.picture("sheets/all_002.png").pixels().any(|pixel| pixel.0 == MAGENTA));

    folder.write("new/a.vtf", folder.read("old/a.vtf"));
    folder.write("new/extra.vtf", folder.read("old/a.vtf"));
    folder.run("convert art.png -o new/z.vtf --channels b,g,r,a");
    folder.run("pack new -o new.vpk");
    let lines = folder.exits(1, "compare old new.vpk --json -o differences").json();
    assert_eq!(
        lines.iter().map(|line| line["equal"].as_bool().unwrap()).collect::<Vec<_>>(),
        [true, false, false]
    );
    assert_eq!(lines[2]["status"], "unmatched");
    assert_eq!(folder.list("differences"), ["z.vtf.png"]);
}

#[test]
fn a_folder_is_taken_in_natural_order_and_a_doubtful_order_is_warned_of() {
    let folder = Folder::new();
    [1, 2, 10]
        .into_iter()
        .zip(COLORS)
        .for_each(|(number, color)| folder.save(&format!("f/{number}.png"), &plain(4, 4, color)));
    assert!(!folder.run("create f --as layers -o a.vtf").stderr.contains("order"));
    assert_eq!(folder.decoded("a.vtf --layer 2"), plain(4, 4, COLORS[2]));
    folder.run("create f/1.png f/10.png f/2.png --as layers -o b.vtf").says("the order looks wrong");

    let faces = ["px", "nx", "py", "ny", "pz", "nz"].map(|face| format!("c/s_face-{face}.png"));
    faces.iter().zip(COLORS).for_each(|(name, color)| folder.save(name, &plain(4, 4, color)));
    folder.run("create c --as cube -o c.dds");
    assert_eq!(folder.decoded("c.dds --face py"), plain(4, 4, COLORS[2]));
    // In the sphere maps of Valve's own files, +Z is in the middle, +X to its right and +Y above it.
    folder.run("create c --as cube -o c.vtf -f bgr8 --resize 32x32");
    let sphere = folder.decoded("c.vtf --face sphere");
    assert_eq!([(16, 16), (27, 16), (16, 4)].map(|at| sphere[at].0), [COLORS[4], COLORS[0], COLORS[2]]);
    let mut sorted = faces.clone();
    sorted.sort();
    folder.run(&format!("create {} --as cube -o d.dds", sorted.join(" "))).says("stands where +X belongs");
}

#[test]
fn channels_are_rearranged_and_a_picture_of_alpha_alone_is_taken_back() {
    let folder = Folder::new();
    folder.save("n.png", &plain(16, 16, [10, 20, 250, 255]));
    folder.save("mask.png", &plain(16, 16, [77, 77, 77, 255]));
    folder.run("convert n.png -o game/n.vtf -f bgra8 --channels r,1-g,b,a --alpha-from mask.png");
    assert_eq!(folder.decoded("game/n.vtf"), plain(16, 16, [10, 235, 250, 77]));
    folder.run("convert game/n.vtf -o flipped.vtf --channels r,1-g,b,a");
    assert_eq!(folder.decoded("flipped.vtf --mip 1"), plain(8, 8, [10, 20, 250, 77]));

    folder.run("extract game -o pictures --channels a,a,a,1");
    assert_eq!(folder.picture("pictures/n.png"), folder.picture("mask.png"));
    folder.save("pictures/n.png", &plain(16, 16, [200, 200, 200, 255]));
    folder.run("replace game pictures -o mod");
    assert_eq!(folder.decoded("mod/n.vtf"), plain(16, 16, [10, 235, 250, 200]));
}

#[test]
fn one_cell_of_an_atlas_is_painted_with_its_border() {
    let folder = Folder::new();
    folder.run("convert art.png -o atlas.3dst -f rgba8");
    folder.save("cell.png", &opaque_art(4, 4));
    folder.run("replace atlas.3dst cell.png --at 10,20 --bleed 2 --in-place");
    let expected = RgbaImage::from_fn(32, 32, |x, y| match (8..16).contains(&x) && (18..26).contains(&y) {
        true => opaque_art(4, 4)[(x.clamp(10, 13) - 10, y.clamp(20, 23) - 20)],
        false => art(32, 32)[(x, y)],
    });
    assert_eq!(folder.decoded("atlas.3dst"), expected);
    folder.exits(2, "replace atlas.3dst cell.png --at 30,0 --in-place");

    folder.save("mask.png", &plain(4, 4, [9, 9, 9, 255]));
    folder.run("replace atlas.3dst cell.png --at 10,20 --alpha-from mask.png --in-place");
    let masked = folder.decoded("atlas.3dst");
    assert_eq!(masked[(11, 21)][3], 9);
    assert_eq!(masked.pixels().zip(expected.pixels()).filter(|(a, b)| a != b).count(), 16);
}

#[test]
fn a_sheet_is_built_and_its_sprites_are_taken_back() {
    for sheet in ["game/s.vtf", "game/s.gxt"] {
        let folder = Folder::new();
        (0..3).for_each(|number| folder.save(&format!("f/{number}.png"), &plain(16, 16, COLORS[number])));
        folder.run(&format!("create f --as sheet -o {sheet} -f rgba8"));
        folder.run("extract game -o pictures --sprites");
        let names = folder.list("pictures");
        let sprites = |place: &str| {
            names.iter().map(|name| folder.picture(&format!("{place}/{name}"))).collect::<Vec<_>>()
        };
        assert_eq!(sprites("pictures"), [0, 1, 2].map(|number| plain(16, 16, COLORS[number])));
        folder.paint(&format!("pictures/{}", names[1]));
        folder.run("replace game pictures --in-place");
        folder.run("replace game pictures --in-place").says("1 unchanged");
        folder.run("extract game -o after --sprites");
        assert_eq!(sprites("after"), sprites("pictures"));
    }
}

#[test]
fn a_kept_palette_leaves_every_pixel_that_was_not_painted() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/p.gxt -f p4");
    folder.run("extract game -o pictures --indexed");
    // The colour type of a PNG is its 26th byte, and 3 means a palette.
    assert_eq!(folder.read("pictures/p.png")[25], 3);
    let before = folder.picture("pictures/p.png");
    assert_eq!(before, folder.decoded("game/p.gxt"));
    let mut painted = before.clone();
    imageops::replace(&mut painted, &plain(2, 2, MAGENTA), 0, 0);
    folder.save("pictures/p.png", &painted);
    folder.run("replace game pictures -o afresh").says("--keep-palette");
    folder.run("replace game pictures -o kept --keep-palette");
    let after = folder.decoded("kept/p.gxt");
    assert!(after.enumerate_pixels().all(|(x, y, pixel)| x < 2 && y < 2 || *pixel == before[(x, y)]));
    assert!(before.pixels().any(|pixel| *pixel == after[(0, 0)]));

    folder.save("larger.png", &art(64, 64));
    folder.run("replace game/p.gxt larger.png --resize picture --keep-palette -o larger.gxt");
    assert!(folder.decoded("larger.gxt").pixels().all(|new| before.pixels().any(|old| old == new)));
}

#[test]
fn sizes_are_bounded_shared_padded_and_cropped() {
    let folder = Folder::new();
    let wide = opaque_art(32, 16);
    folder.save("wide.png", &wide);
    let size = |options: &str| folder.decoded(&format!("wide.png {options}")).dimensions();
    assert_eq!(["--max-size 8", "--max-size 99", "--resize 50%"].map(size), [(8, 4), (32, 16), (16, 8)]);
    folder.run("convert wide.png -o padded.dds --resize 32x32 --fit pad");
    let padded = folder.decoded("padded.dds");
    assert_eq!((padded[(5, 7)][3], imageops::crop_imm(&padded, 0, 8, 32, 16).to_image()), (0, wide.clone()));
    assert_eq!(
        folder.decoded("wide.png --resize 16x16 --fit crop"),
        imageops::crop_imm(&wide, 8, 0, 16, 16).to_image()
    );

    folder.save("banner.png", &opaque_art(256, 128));
    folder
        .run("convert banner.png -o b.3dst -f rgba8 --mips none --max-bytes 70000")
        .says("pass --resize 256x64");
}

#[test]
fn godot_variants_agree_on_their_drawn_size_after_an_upscale() {
    let stem = "game/.import/a.png-487276ed1e3a0c39cad0279d744ee560";
    for (first_options, replace_options) in [("--stex-custom-size 32x32", ""), ("", "--keep-drawn-size")] {
        let folder = Folder::new();
        folder.run(&format!("convert art.png -o {stem}.etc2.stex {first_options}"));
        folder.run(&format!("convert art.png -o {stem}.s3tc.stex"));
        folder.run("extract game -o pictures --godot-names");
        folder.save(&format!("pictures/{}", folder.list("pictures")[0]), &art(64, 64));
        folder.run(&format!("replace game pictures --in-place --resize picture {replace_options}"));
        for variant in ["etc2", "s3tc"].map(|variant| format!("{stem}.{variant}.stex")) {
            assert!(described(&folder, &variant).starts_with("64x64"));
            assert_eq!(folder.info(&variant)["metadata"]["custom_width"], 32, "{variant}");
        }
    }
}

#[test]
fn an_animation_goes_out_and_back_into_the_layers() {
    for kind in ["gif", "png", "webp"] {
        let folder = Folder::new();
        (0..3).for_each(|number| folder.save(&format!("f/{number}.png"), &plain(8, 8, COLORS[number])));
        folder.run("create f --as layers -o game/materials/fire.vtf -f bgra8 --vmt UnlitGeneric");
        assert!(
            String::from_utf8(folder.read("game/materials/fire.vmt")).unwrap().contains("AnimatedTexture")
        );
        folder.run(&format!("extract game -o pictures --animate --fps 25 --to {kind}"));
        let picture = format!("pictures/materials/fire.{kind}");
        assert_eq!(folder.decoded(&format!("{picture} --layer 2")), plain(8, 8, COLORS[2]));
        folder.run("replace game pictures -o mod").says("1 unchanged");

        folder.save("f/1.png", &plain(8, 8, COLORS[5]));
        folder.run("create f --as layers -o other.dds");
        folder.run(&format!("convert other.dds -o {picture} --animate --force"));
        folder.run("replace game pictures -o mod");
        folder.run(&format!("replace game/materials/fire.vtf {picture} --animate -o one.vtf"));
        assert_eq!(folder.decoded("one.vtf --layer 1"), plain(8, 8, COLORS[5]));
        assert_eq!(folder.read("one.vtf"), folder.read("mod/materials/fire.vtf"));
    }
}

#[test]
fn a_fading_spray_has_another_picture_in_its_smaller_levels() {
    let folder = Folder::new();
    folder.save("far.png", &plain(32, 32, COLORS[2]));
    folder.run("convert art.png -o spray.vtf");
    let near = folder.decoded("spray.vtf");
    folder.run("replace spray.vtf far.png --mip 1 --resize texture --in-place");
    assert_eq!(folder.decoded("spray.vtf"), near);
    assert_eq!([1, 3].map(|mip| folder.decoded(&format!("spray.vtf --mip {mip}"))[(1, 1)].0), [COLORS[2]; 2]);
}

#[test]
fn warnings_name_their_fix_and_short_help_is_short() {
    let folder = Folder::new();
    folder.save("screen.png", &opaque_art(120, 68));
    folder.run("convert screen.png -o screen.vtf").says("--resize pow2");
    folder.save("opaque.png", &opaque_art(32, 32));
    folder.run("convert opaque.png -o w.vtf -f dxt1");
    folder.run("replace w.vtf art.png -o x.vtf").says("choose a format with -f");
    let [short, long] = ["-h", "--help"].map(|flag| folder.run(&format!("convert {flag}")).stdout);
    assert!(
        short.contains("--format")
            && !short.contains("--vtf-bump-scale")
            && long.contains("--vtf-bump-scale")
    );
}

#[test]
fn a_material_is_added_to_a_skipped_texture_and_an_edited_one_is_kept() {
    let folder = Folder::new();
    let material = || String::from_utf8(folder.read("materials/a.vmt")).unwrap();
    folder.run("convert art.png -o materials/a.vtf");
    folder.run("convert art.png -o materials/a.vtf --vmt UnlitGeneric --skip-existing");
    folder.run("convert art.png -o materials/a.vtf --vmt VertexLitGeneric --force");
    assert!(material().starts_with("\"VertexLitGeneric\""));
    folder.run("create art.png art.png --as layers -o materials/a.vtf --vmt UnlitGeneric --force");
    assert!(material().contains("AnimatedTexture"));
    std::fs::remove_file(folder.path("materials/a.vmt")).unwrap();
    folder.run("create art.png --as layers -o materials/a.vtf --vmt UnlitGeneric --skip-existing");
    let with_normals = material().replace('}', "\t\"$bumpmap\" \"a\"\n}");
    let with_note = material().replacen('\n', " // a note\n", 1);
    for edited in [&with_normals, &with_note, r#""VertexLitGeneric" { "$basetexture" "a" "$phong" "1" }"#] {
        folder.write("materials/a.vmt", edited);
        folder.run("convert art.png -o materials/a.vtf --vmt VertexLitGeneric --force").says("is kept");
        assert_eq!(material(), edited);
    }
}

#[test]
fn a_choice_that_cannot_apply_is_named() {
    let folder = Folder::new();
    folder.run("convert art.png -o a.vtf");
    folder.run("extract a.vtf -o indexed --indexed").says("--indexed");
    folder.run("extract a.vtf -o animated --animate").says("--animate");
    folder.exits(2, "replace a.vtf art.png --animate --fps 3 -o b.vtf").says("--fps");
    folder.exits(2, "convert art.png -o b.png --alpha-from art.png --alpha drop").says("cannot both");
    folder.exits(2, "replace a.vtf art.png -o b.vtf --alpha-from art.png --keep-alpha").says("cannot both");
    folder.exits(2, "create art.png art.png --as sheet -o s.gxt --max-bytes 999").says("in pixels");
    folder.exits(2, "convert art.png -o b.vtf --resize 1x1 --mips 3").says("has 1 mip level,");
    assert!(folder.command("compare indexed missing").output().is_ok_and(|ran| {
        !ran.status.success() && String::from_utf8_lossy(&ran.stderr).contains("missing")
    }));
}
