//! Making a texture from an upload.

use texkit::{Difference, Size, TextureFile, vtf};

use crate::support::*;

#[test]
fn the_psnr_and_the_bytes_are_those_of_the_file_that_is_downloaded() {
    let folder = Folder::new();
    let server = folder.browse();
    let picture = ramps(64);
    let made = server.post("make?name=my.art.png&container=vtf&format=DXT1", &png(&picture)).ok().json();
    let file = server.get(&format!("download?made={}", made["made"])).ok().body;
    let description = server.get(&format!("description?made={}", made["made"])).json();
    assert_eq!((&description["path"], &description["bytes"]), (&"my.art.vtf".into(), &file.len().into()));
    let psnr = Difference::between(&(&picture).into(), &read_texture(&file).into()).unwrap().psnr().unwrap();
    assert!((made["psnr"].as_f64().unwrap() - psnr).abs() < 1e-9, "{made} {psnr}");
    let lossless = server.post("make?name=a&container=dds&format=RGBA8", &png(&picture)).ok().json();
    assert!(lossless["psnr"].is_null());
}

#[test]
fn a_gif_becomes_a_spray_within_its_bytes() {
    let folder = Folder::new();
    let server = folder.browse();
    let recipe = "make?name=cat.gif&container=vtf&vtf_flags=clamp-s,no-lod&size=given&width=256&height=256&max_bytes=20000";
    let made = server.post(recipe, &testdata("pictures/frames.gif")).ok().json();
    let bytes = server.get(&format!("download?made={}", made["made"])).ok().body;
    let spray = vtf::Vtf::parse(&bytes[..]).unwrap();
    assert!(bytes.len() <= 20000 && spray.shape().layers() > 1 && spray.flags().contains(vtf::Flag::NoLod));
}

#[test]
fn what_cannot_be_made_says_why() {
    let folder = Folder::new();
    let server = folder.browse();
    let picture = png(&ramps(30));
    let make = |recipe: &str, body: &[u8]| server.post(&format!("make?name=a&{recipe}"), body);
    for (recipe, body, words) in [
        ("container=vtf", &b"plain text"[..], "picture"),
        ("container=vtf&format=nothing", &picture, "nothing"),
        ("container=vtf&vtf_flags=shiny", &picture, "shiny"),
        ("container=dds&vtf_flags=no-lod", &picture, "VTF"),
        ("container=vtf&size=given", &picture, "width"),
    ] {
        let failure = make(recipe, body).json();
        assert!(
            failure["message"].as_str().is_some_and(|message| message.contains(words)),
            "{recipe}: {failure}"
        );
    }
    let made = make("container=vtf&size=power_of_two", &picture).ok().json();
    let file = TextureFile::parse(server.get(&format!("download?made={}", made["made"])).body).unwrap();
    assert_eq!(file.shape().size(), Size::new(32, 32));
}

#[test]
fn an_animation_for_godot_becomes_an_array() {
    let folder = Folder::new();
    let server = folder.browse();
    for (container, name) in [("ctex", "cat.ctexarray"), ("stex", "cat.texarr")] {
        let recipe = format!("make?name=cat.gif&container={container}&quality=fastest");
        let made = server.post(&recipe, &testdata("pictures/frames.gif")).ok().json();
        assert_eq!(server.get(&format!("description?made={}", made["made"])).json()["path"], name);
    }
}
