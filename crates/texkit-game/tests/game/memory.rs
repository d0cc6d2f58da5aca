//! Jobs that touch no disk.

use texkit::picture::{Kind, Writer};
use texkit::{Builder, Container, Index, Options, Size, TextureFile};
use texkit_game::{Build, Catalog, Extract, InputFilter, Memory, Replace, Sink, Status, Store};

use crate::support::*;

#[test]
fn a_game_is_extracted_painted_and_replaced_from_memory_to_memory() {
    let memory = Memory::new();
    let mut picture = art(Size::new(8, 8), 1);
    let texture =
        Builder::from(Container::Vtf).build(&picture, &Options::new().with_format_name("bgra8")).unwrap();
    for name in ["game/materials/a.vtf", "game/materials/b.vtf"] {
        memory.insert(name, texture.as_bytes());
    }
    let store = |path| Store::at(path).on(&memory);
    Extract::new(store("game"), Sink::at("pictures").on(&memory)).plan().unwrap().outcomes();
    assert!(memory.get("pictures/.texkit.jsonl").is_some());

    picture[(1, 2)] = [9, 8, 7, 6];
    let mut png = Vec::new();
    Writer::new(Kind::Png).write(&(&picture).into(), &mut png).unwrap();
    memory.insert("pictures/materials/b.png", png);
    let outcomes = Replace::new(store("game"), store("pictures"), Sink::at("mod").on(&memory))
        .plan()
        .unwrap()
        .outcomes();
    let statuses: Vec<_> = outcomes.iter().map(|outcome| outcome.result().unwrap().status()).collect();
    assert_eq!(statuses, [Status::Unchanged, Status::Written]);

    let painted = TextureFile::parse(memory.get("mod/materials/b.vtf").unwrap().to_vec()).unwrap();
    assert_eq!(painted.surface(Index::default()).unwrap().decode_rgba8().unwrap(), picture);
}

#[test]
fn a_filter_narrows_the_store_of_a_catalog() {
    let memory = Memory::new();
    let texture = Builder::from(Container::Vtf).build(art(Size::new(8, 8), 1), &Options::new()).unwrap();
    for name in ["game/brick.vtf", "game/wood.vtf"] {
        memory.insert(name, texture.as_bytes());
    }
    let catalog = Catalog::new(Store::at("game").on(&memory)).unwrap();
    let bricks = catalog.store().with_filter(InputFilter::default().only("brick*").unwrap());
    Extract::new(bricks, Sink::at("pictures").on(&memory)).plan().unwrap().outcomes();
    assert!(memory.get("pictures/brick.png").is_some() && memory.get("pictures/wood.png").is_none());
}

#[test]
fn the_store_of_a_catalog_is_no_art() {
    let memory = Memory::new();
    memory.insert("art/readme.txt", "");
    let store = Catalog::new(Store::at("art").on(&memory)).unwrap().store();
    let error = Build::new(store, Sink::at("mod").on(&memory)).plan().err().unwrap();
    assert!(error.to_string().contains("a catalog has only textures"), "{error}");
}
