//! What is written is what the game loads.

use image::RgbaImage;
use texkit_game::tex_archive::{AddonInfo, Archive, Builder, Contents, Source, VpkVersion};

use crate::support::*;

fn entries(folder: &Folder, archive: &str) -> Vec<String> {
    let archive = Archive::open(folder.path(archive)).unwrap();
    let mut names: Vec<_> = archive.entries().map(|entry| entry.name().escape_ascii().to_string()).collect();
    names.sort();
    names
}

fn write_archive(folder: &Folder, name: &str, builder: Builder, files: &[(&[u8], Vec<u8>)]) {
    let mut contents = Contents::new();
    files.iter().for_each(|(name, bytes)| contents.insert(name, Source::from_bytes(bytes.clone())));
    builder.write(&contents, std::fs::File::create(folder.path(name)).unwrap()).unwrap();
}

/// A map with the folder `pak` as its pakfile, which is the fortieth of 64 lumps. Another lump lies after it.
fn write_map(folder: &Folder, name: &str) {
    folder.run("pack pak -o pak.zip");
    let pakfile = folder.read("pak.zip");
    let mut map = [&b"VBSP"[..], &20_u32.to_le_bytes(), &[0; 64 * 16 + 4]].concat();
    let (start, length) = (map.len() as u32, pakfile.len() as u32);
    for (lump, place) in [(40, [start, length]), (0, [start + length, 4])] {
        map[8 + lump * 16..][..8].copy_from_slice(place.map(u32::to_le_bytes).as_flattened());
    }
    folder.write(name, [map, pakfile, b"{ }\0".into()].concat());
}

fn text(folder: &Folder, name: &str) -> String {
    String::from_utf8(folder.read(name)).unwrap()
}

#[test]
fn a_vpk_or_gma_starts_at_materials_whatever_the_input() {
    for (texture, expected) in [
        ("steam/tf/materials/a/materials/w", "materials/a/materials/w.vtf"),
        ("steam/gamemodes/zs/content/materials/w", "gamemodes/zs/content/materials/w.vtf"),
    ] {
        let folder = Folder::new();
        folder.run(&format!("convert art.png -o {texture}.vtf"));
        let materials = &texture[..texture.find("materials").unwrap() + "materials".len()];
        for input in ["steam", materials] {
            folder.run(&format!("extract {input} -o pictures --force"));
            folder.paint(&format!("pictures/{}.png", &texture[input.len() + 1..]));
            for output in ["mod.vpk", "mod.gma"] {
                folder.run(&format!("replace {input} pictures -o {output} --force"));
                assert_eq!(entries(&folder, output), [expected], "{input}");
            }
            folder.run(&format!("replace {input} pictures -o mod.zip --force"));
            assert_eq!(entries(&folder, "mod.zip"), [format!("{}.vtf", &texture[input.len() + 1..])]);
        }
        folder.run(&format!("replace {texture}.vtf art.png -o one.vpk"));
        assert_eq!(entries(&folder, "one.vpk"), [expected]);
    }
}

#[test]
fn two_painted_files_for_one_game_path_stop_the_run() {
    let folder = Folder::new();
    ["a", "b"]
        .iter()
        .for_each(|name| drop(folder.run(&format!("convert art.png -o game/{name}/materials/w.vtf"))));
    folder.run("extract game -o pictures");
    folder.paint("pictures/a/materials/w.png");
    folder.run("replace game pictures -o one.vpk");
    folder.paint("pictures/b/materials/w.png");
    folder.exits(2, "replace game pictures -o two.vpk").says("both painted");
    assert!(!folder.path("two.vpk").exists());
}

#[test]
fn materials_are_not_put_directly_in_custom() {
    let folder = Folder::new();
    folder.run("convert art.png -o game/materials/w.vtf");
    folder.run("extract game -o pictures");
    folder.paint("pictures/materials/w.png");
    folder.exits(2, "replace game pictures -o tf/custom").says("stops the game from starting");
    folder.exits(2, "convert art.png -o tf/custom/materials/w.vtf");
    assert!(folder.list("tf").is_empty());
    folder.run("replace game pictures -o tf/custom/skin");
}

#[test]
fn loose_files_for_a_godot_pack_get_a_warning() {
    let folder = Folder::new();
    folder.copy_testdata("archives/godot3.pck", "game.pck");
    folder.run("extract game.pck -o pictures");
    folder.run("replace game.pck pictures -o mod --all-pictures --channels g,r,b,1-a").says("no loose files");
}

#[test]
fn names_keep_their_bytes_through_painting_and_packing() {
    let folder = Folder::new();
    folder.run("convert art.png -o w.vtf");
    let names: [&[u8]; 3] = [b"materials/\x95\x5C.vtf", b"materials/aux.vtf", b"materials/what?.vtf"];
    write_archive(
        &folder,
        "game.vpk",
        Builder::vpk(VpkVersion::V2),
        &names.map(|name| (name, folder.read("w.vtf"))),
    );
    for (options, readable) in [("", "%95%5C"), ("--name-encoding shift_jis", "表")] {
        folder.run(&format!("extract game.vpk -o p{readable} {options}"));
        let pictures = folder.list(&format!("p{readable}"));
        assert!(pictures.contains(&format!("materials/{readable}.png")), "{pictures:?}");
        pictures.iter().for_each(|name| folder.paint(&format!("p{readable}/{name}")));
        folder.run(&format!("replace game.vpk p{readable} -o mod.vpk --force {options}"));
        folder.run(&format!("unpack game.vpk -o u{readable} {options}"));
        folder.run(&format!("pack u{readable} -o again.vpk --force {options}"));
        assert_eq!(
            [entries(&folder, "mod.vpk"), entries(&folder, "again.vpk")],
            [(); 2].map(|()| entries(&folder, "game.vpk"))
        );
    }
}

#[test]
fn pack_ships_only_the_mod() {
    let folder = Folder::new();
    let shipped = [".godot/imported/a.ctex", ".import/a.stex", "materials/a.vmt"];
    let private = [
        ".env",
        ".git/config",
        ".godot/editor/x",
        ".godot/export_credentials.cfg",
        "export_presets.cfg",
        "materials/Thumbs.db",
    ];
    shipped.iter().chain(&private).for_each(|name| folder.write(format!("mod/{name}"), "x"));
    folder.run("pack mod -o mod/first.zip").says("6 files left out");
    folder.run("pack mod -o mod/second.zip").says("7 files left out");
    assert_eq!(entries(&folder, "mod/second.zip"), shipped);
    folder.run("pack mod -o all.zip --all-files");
    assert_eq!(entries(&folder, "all.zip").len(), 11);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("a.vmt", folder.path("mod/materials/inside.vmt")).unwrap();
        folder.run("pack mod -o inside.zip");
        std::os::unix::fs::symlink("../art.png", folder.path("mod/outside.png")).unwrap();
        folder.exits(2, "pack mod -o outside.zip").says("--all-files");
        assert!(!folder.path("outside.zip").exists());
    }
}

#[test]
fn an_addon_is_packed_as_gmad_does() {
    let folder = Folder::new();
    ["lua/a.lua", "materials/A.vmt", "materials/a.psd"]
        .iter()
        .for_each(|name| folder.write(format!("addon/{name}"), "x"));
    folder.exits(2, "pack addon -o a.gma").says("a.psd");
    folder.write(
        "addon/addon.json",
        r#"{"title": "Bricks", "type": "model", "tags": ["fun"], "ignore": ["*.psd"]}"#,
    );
    folder.run("pack addon -o a.gma");
    assert_eq!(entries(&folder, "a.gma"), ["lua/a.lua", "materials/a.vmt"]);
    assert_eq!(Archive::open(folder.path("a.gma")).unwrap().addon_info().unwrap().title(), "Bricks");
}

#[test]
fn a_shrunk_archive_has_every_entry_and_its_title() {
    let folder = Folder::new();
    folder.run("convert art.png -o large.vtf -f bgra8 --alpha drop");
    folder.run("convert art.png -o small.vtf -f dxt1 --alpha drop");
    let files: [(&[u8], _); 3] = [
        (b"lua/a.lua", b"x".into()),
        (b"materials/a.vtf", folder.read("large.vtf")),
        (b"materials/b.vtf", folder.read("small.vtf")),
    ];
    write_archive(&folder, "in.gma", Builder::gma(AddonInfo::new("Bricks")), &files);
    let all = entries(&folder, "in.gma");
    let before = folder.read("in.gma").len();
    for (output, name) in [("-o out.gma", "out.gma"), ("-o out.vpk", "out.vpk"), ("--in-place", "in.gma")] {
        folder.run(&format!("shrink in.gma {output}"));
        assert_eq!(entries(&folder, name), all);
        assert!(folder.read(name).len() < before);
    }
    assert_eq!(Archive::open(folder.path("out.gma")).unwrap().addon_info().unwrap().title(), "Bricks");
    folder.run("shrink in.gma -o again.gma");
    assert!(folder.read("again.gma") == folder.read("out.gma"));
}

#[test]
fn an_archive_that_would_be_no_smaller_is_not_written() {
    let folder = Folder::new();
    folder.run("convert art.png -o pak/materials/a.vtf -f bgra8 --alpha drop");
    folder.run("shrink pak -o loose").says("1 written");
    write_map(&folder, "in.bsp");
    folder.run("shrink in.bsp -o out.bsp").says("would not make it smaller").says("1 unchanged");
    assert!(!folder.path("out.bsp").exists());
}

#[test]
fn alpha_that_no_material_uses_goes_only_when_loss_is_allowed() {
    let folder = Folder::new();
    for (name, keys) in [("plain", ""), ("glowing", "$selfillum 1")] {
        folder.run(&format!("convert art.png -o game/materials/{name}.vtf -f dxt5"));
        folder.write(
            format!("game/materials/{name}.vmt"),
            format!("VertexLitGeneric {{ $basetexture {name} {keys} }}"),
        );
    }
    folder.run("shrink game -o exact").says("2 unchanged");
    folder.run("shrink game -o small --min-psnr 35");
    assert_eq!(folder.list("small"), ["materials/plain.vtf"]);
}

#[test]
fn a_map_under_another_name_is_said_to_lose_its_cubemaps() {
    let folder = Folder::new();
    folder.run("convert art.png -o pak/materials/maps/arena/c0_0_0.vtf");
    write_map(&folder, "arena.bsp");
    folder.run("extract arena.bsp -o pictures");
    folder.paint("pictures/materials/maps/arena/c0_0_0.png");
    folder.run("replace arena.bsp pictures -o arena_v2.bsp").says("called arena.bsp");
    assert!(!folder.run("replace arena.bsp pictures -o new/arena.bsp").stderr.contains("cubemaps"));
}

#[test]
fn a_side_of_half_height_ends_at_the_horizon() {
    let folder = Folder::new();
    let wall =
        RgbaImage::from_fn(32, 16, |_, y| if y < 15 { [0, 0, 255, 255] } else { [0, 255, 0, 255] }.into());
    ["rt", "lf", "bk", "ft"].iter().for_each(|side| folder.save(&format!("sides/s{side}.png"), &wall));
    ["up", "dn"].iter().for_each(|side| folder.save(&format!("sides/s{side}.png"), &art(32, 32)));
    folder.run("create sides --as skybox -o materials/skybox/s -f bgr8");
    assert!(text(&folder, "materials/skybox/sbk.vmt").contains("scale 1 2"));
    let horizon = || {
        folder.run("create materials/skybox --as cube -o p.png --cube-layout panorama --force");
        let panorama = folder.picture("p.png");
        (20..64).position(|y| panorama[(64, y)][1] > 200).unwrap() + 20
    };
    assert!((30..=33).contains(&horizon()), "{}", horizon());
    ["rt", "lf", "bk", "ft"]
        .iter()
        .for_each(|side| folder.write(format!("materials/skybox/s{side}.vmt"), "UnlitGeneric { }"));
    assert!(horizon() > 40, "without the transform the game stretches a side");
}

#[test]
fn a_sky_has_a_texture_for_hdr_and_one_for_without() {
    let folder = Folder::new();
    image::Rgb32FImage::from_pixel(32, 16, [0.2159; 3].into()).save(folder.path("in.exr")).unwrap();
    for (sky, options, key) in
        [("a", "", "$hdrbasetexture"), ("b", "--vtf-compressed-hdr", "$hdrcompressedtexture")]
    {
        folder.run(&format!("create in.exr --as skybox -o materials/skybox/{sky} {options}"));
        let material = text(&folder, &format!("materials/skybox/{sky}up.vmt"));
        assert!(material.contains(&format!("\"{key}\" \"skybox/{sky}up\"")), "{material}");
        assert!(material.contains(&format!("\"$basetexture\" \"skybox/{sky}_ldrup\"")), "{material}");
        assert!(
            folder.decoded(&format!("materials/skybox/{sky}_ldrup.vtf --raw"))[(0, 0)][1].abs_diff(128) < 4
        );
    }
    folder.run("create in.exr --as skybox -o materials/skybox/c -f dxt1");
    assert!(text(&folder, "materials/skybox/cup.vmt").starts_with("\"UnlitGeneric\""));
}

#[test]
fn validate_takes_the_version_that_the_game_loads() {
    let folder = Folder::new();
    folder.run("convert art.png -o w.vtf --vtf-version 7.6");
    folder.run("validate w.vtf").says("--vtf-version 7.4");
    folder.run("validate w.vtf --vtf-version 7.6").says("ok");
    folder.run("convert art.png -o short.vtf --mips none --vtf-no-flag no-lod");
    folder.run("validate short.vtf").says("--vtf-flag no-lod");
}

#[cfg(unix)]
#[test]
fn a_link_to_a_hidden_file_is_left_out_with_it() {
    let folder = Folder::new();
    ["mod/.env", "mod/.git/config", "mod/a.txt"].iter().for_each(|name| folder.write(name, "text"));
    for (target, link) in [(".env", "mod/settings.txt"), (".git", "mod/history")] {
        std::os::unix::fs::symlink(target, folder.path(link)).unwrap();
    }
    folder.run("pack mod -o mod.zip");
    assert_eq!(entries(&folder, "mod.zip"), ["a.txt"]);
}

#[test]
fn two_addons_are_not_shrunk_into_one() {
    let folder = Folder::new();
    folder.run("convert art.png -o addon/materials/a.vtf");
    ["a", "b"].iter().for_each(|name| drop(folder.run(&format!("pack addon -o {name}.gma"))));
    folder.exits(2, "shrink a.gma b.gma -o both.gma").says("one at a time");
}
