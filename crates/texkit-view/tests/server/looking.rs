//! Listing, showing and downloading.

use serde_json::json;
use texkit::picture::Reader;
use texkit::{Builder, Container, Image, Index, Limits, Mips, Options, Size, Texture, TextureFile};
use texkit_game::{Arrangement, Create, Sink, Store};

use crate::support::*;

#[test]
fn the_catalog_enters_archives_and_a_damaged_file_gives_its_cause() {
    let folder = Folder::new();
    folder.write("game/cut.vtf", &folder.read("game/materials/wall.vtf")[..200]);
    folder.write("game/data.pck", &testdata("archives/godot3.pck"));
    folder.write("game/torn.pck", &testdata("archives/godot3.pck")[..120]);
    let server = folder.browse();
    let catalog = server.get("catalog").json();
    assert_eq!(
        catalog["names"],
        json!(["cut.vtf", "data.pck/art/Hero.png", "data.pck/ui/héros.png", "materials/wall.vtf"])
    );
    assert!(catalog["problems"][0].as_str().unwrap().contains("torn.pck"), "{catalog}");

    let rows = server.get("summaries?first=0&count=9").json();
    assert!(rows[0]["failure"]["message"].as_str().unwrap().contains("ends at 200"), "{rows}");
    assert_eq!([&rows[1]["summary"]["container"], &rows[3]["summary"]["format"]], ["stex", "RGBA8888"]);
    assert_eq!(server.get("summaries?first=3&count=9").json(), json!([rows[3]]));
    assert_eq!(server.get("thumbnail?item=0").json(), rows[0]["failure"]);
}

#[test]
fn a_thumbnail_comes_from_the_smallest_level_that_will_do() {
    let folder = Folder::new();
    let levels = (0..10).map(|mip| flat(512 >> mip, if mip == 2 { RED } else { BLUE }));
    let chain = Texture::new(texkit::Shape::new(Size::new(512, 512)).with_mips(10), levels).unwrap();
    folder.write("game/chain.dds", &texture(Container::Dds, "RGBA8", chain));
    let wide = Image::from_fn(Size::new(1024, 256), |_, _| BLUE).unwrap();
    let bare = Builder::from(Container::Dds).build(wide, &Options::new().with_mips(Mips::None)).unwrap();
    folder.write("game/bare.dds", bare.as_bytes());
    let server = folder.browse();
    let thumbnail = |name| read_picture(&server.get(&format!("thumbnail?{}", server.item(name))).ok().body);
    assert_eq!(thumbnail("chain.dds").pixels(), flat(128, RED).pixels());
    assert_eq!(thumbnail("bare.dds").size(), Size::new(128, 32));
}

#[test]
fn light_and_normals_are_shown_properly_and_the_texel_is_what_is_stored() {
    let folder = Folder::new();
    let floats = |pixel: [f32; 4]| Image::from_fn(Size::new(4, 4), |_, _| pixel).unwrap();
    folder.write("game/light.ktx2", &texture(Container::Ktx2, "RGBA16F", floats([4.0, 2.0, 0.0, 1.0])));
    folder.write("game/signed.dds", &texture(Container::Dds, "R8G8_SNORM", floats([-1.0, 0.0, 0.0, 1.0])));
    folder.write("game/water.vtf", &texture(Container::Vtf, "UV88", flat(4, [0xFF, 0x01, 0, 255])));
    folder.write("game/normals.dds", &texture(Container::Dds, "BC5", flat(4, [128, 128, 0, 255])));
    let server = folder.browse();
    let first = |name, look: &str| server.pixels(&format!("{}&{look}", server.item(name)))[0];
    assert_eq!(first("light.ktx2", ""), [255, 255, 0, 255]);
    assert_eq!(first("light.ktx2", "exposure=-2"), [255, 188, 0, 255]);
    assert_eq!(first("signed.dds", "normal_map=false"), [0, 128, 0, 255]);
    assert_eq!(first("water.vtf", "normal_map=false"), [127, 129, 0, 255]);
    assert_eq!(first("normals.dds", ""), [128, 128, 255, 255]);
    assert_eq!(first("normals.dds", "normal_map=false"), [128, 128, 0, 255]);
    let texel = |name| server.get(&format!("texel?{}&x=3&y=3&exposure=-2", server.item(name))).json();
    assert_eq!(texel("light.ktx2"), json!(["4.0000", "2.0000", "0.0000", "1.0000"]));
    assert_eq!(texel("water.vtf")[0], "255");
    assert_eq!(texel("signed.dds")[0], "-1.0000");
    for call in ["texel?item=0&x=4&y=0", "pixels?item=0&mip=40", "pixels?item=0&texture=1", "panorama?item=0"]
    {
        assert_eq!(server.get(call).status, 422, "{call}");
    }
}

#[test]
fn a_panorama_has_the_containers_own_sky_at_the_top() {
    let folder = Folder::new();
    let cube = || Texture::cube((0..6).map(|face| flat(8, [face * 40, 0, 0, 255]))).unwrap();
    folder.write("game/a.dds", &texture(Container::Dds, "RGBA8", cube()));
    folder.write("game/b.vtf", &texture(Container::Vtf, "RGBA8888", cube()));
    let server = folder.browse();
    let top_face = |name| server.get(&format!("panorama?{}", server.item(name))).ok().body[0] / 40;
    assert_eq!([top_face("a.dds"), top_face("b.vtf")], [2, 4]);
}

#[test]
fn a_download_is_a_surface_or_the_whole_and_loses_nothing_unasked() {
    let folder = Folder::new();
    let frames = Texture::layers([flat(8, RED), flat(8, BLUE)]).unwrap();
    folder.write("game/frames.vtf", &texture(Container::Vtf, "RGBA8888", frames));
    let before = folder.files(".");
    let server = folder.browse();
    let download = |wish: &str| server.get(&format!("download?item=0&layer=1&mip=1&{wish}"));
    assert_eq!(read_picture(&download("extension=png").ok().body).pixels(), flat(4, BLUE).pixels());
    assert_eq!(TextureFile::parse(download("extension=ktx2").ok().body).unwrap().shape().layers(), 2);
    assert_eq!(download("").body, folder.read("game/frames.vtf"));
    assert_eq!(download("extension=3dst").json()["way_out"], "allow_loss");
    assert_eq!(read_texture(&download("extension=3dst&allow_loss=true").ok().body)[(0, 0)], RED);

    for call in ["extract?item=0", "save?item=0", "undo?item=0", "size?item=0&winner=picture", "mod"] {
        assert_eq!(server.post(&format!("paint/{call}"), &png(&flat(8, BLUE))).status, 409, "{call}");
    }
    assert!(folder.files(".") == before);
}

#[test]
fn a_warning_has_a_download_without_its_cause() {
    let folder = Folder::new();
    folder.write("game/deflate.vtf", &testdata("deflate.vtf"));
    let server = folder.browse();
    let warnings = server.get("description?item=0").json()["warnings"].take();
    let position = warnings.as_array().unwrap().iter().position(|warning| warning["fix"].is_string());
    let fixed = server.get(&format!("download?item=0&fix={}", position.expect("a fix"))).ok().body;
    assert_eq!(TextureFile::parse(&fixed[..]).unwrap().loader_warnings(), []);
    assert_eq!(read_texture(&fixed).pixels(), read_texture(&testdata("deflate.vtf")).pixels());
}

#[test]
fn light_is_downloaded_whole_as_floats_and_asked_about_otherwise() {
    let folder = Folder::new();
    let light = [4.0, 2.0, 0.5, 1.0];
    let floats = Image::from_fn(Size::new(4, 4), |_, _| light).unwrap();
    folder.write("game/floats.dds", &texture(Container::Dds, "RGBA16F", floats));
    // Valve's compressed HDR is colour times alpha times 8.
    folder.write("game/sky_hdrbk.vtf", &texture(Container::Vtf, "BGRA8888", flat(4, [255, 0, 0, 51])));
    let server = folder.browse();
    for (name, red) in [("floats.dds", 4.0), ("sky_hdrbk.vtf", 1.6)] {
        let download = |wish: &str| server.get(&format!("download?{}&extension={wish}", server.item(name)));
        assert_eq!(download("png").json()["way_out"], "allow_loss", "{name}");
        download("png&allow_loss=true").ok();
        for extension in ["exr", "tiff"] {
            let bytes = download(extension).ok().body;
            let picture = Reader::new(&bytes[..], Limits::default()).unwrap().read().unwrap().0;
            let pixel = picture.surface(Index::default()).unwrap().decode::<f32>().unwrap()[(0, 0)];
            assert!((pixel[0] - red).abs() < 1e-5, "{name} as {extension}: {pixel:?}");
        }
    }
}

#[test]
fn each_texture_of_a_gxt_has_its_own_role() {
    let folder = Folder::new();
    folder.write("0.png", &png(&flat(8, RED)));
    folder.write("1.png", &png(&flat(8, [128, 128, 255, 255])));
    let pictures = Store::at_all(["0.png", "1.png"].map(|name| folder.path(name)));
    let job = Create::new(pictures, Arrangement::Textures, Sink::at(folder.path("game/a_normal.gxt")));
    job.plan().unwrap().outcomes();
    let textures = folder.browse().get("description?item=0").json()["textures"].take();
    assert_eq!(textures[0]["format"], textures[1]["format"]);
    assert_eq!([&textures[0]["is_normal_map"], &textures[1]["is_normal_map"]], [false, true]);
}

#[test]
fn the_audit_lists_what_it_could_not_check() {
    let folder = Folder::new();
    folder.write("game/materials/wall.vmt", b"UnlitGeneric { $basetexture wall }");
    assert!(!folder.browse().get("content/audit").ok().json().to_string().contains("unchecked"));

    folder.write("game/materials/wall.vtf", &folder.read("game/materials/wall.vtf")[..200]);
    folder.write("game/torn.vpk", &testdata("archives/pypi.vpk")[..30]);
    let rows = folder.browse().get("content/audit").json();
    for name in ["wall.vtf", "torn.vpk"] {
        let row = rows.as_array().unwrap().iter().find(|row| row["path"].as_str().unwrap().ends_with(name));
        assert!(row.is_some_and(|row| row["kind"] == "unchecked"), "{name}: {rows}");
    }
}
