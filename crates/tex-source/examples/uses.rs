//! Prints what materials, models, maps and `gameinfo.txt` use: `cargo run --example uses -- FILE...`.
//!
//! Included files are sought under the current folder.

use std::fs::{self, File};
use std::process::ExitCode;

use tex_source::{GameInfo, Map, Material, Model, Result};

fn main() -> ExitCode {
    let mut exit_code = ExitCode::SUCCESS;
    for path in std::env::args().skip(1) {
        println!("file\t{path}");
        let printed = match path.to_ascii_lowercase().rsplit('.').next() {
            Some("mdl") => print_model(&path),
            Some("bsp") => print_map(&path),
            Some("txt") => print_game(&path),
            _ => print_material(&path),
        };
        if let Err(error) = printed {
            eprintln!("{path}: {error}");
            exit_code = ExitCode::FAILURE;
        }
    }
    exit_code
}

fn print_material(path: &str) -> Result<()> {
    let bytes = fs::read(path)?;
    let material = Material::parse_with_includes(&bytes, path, |included| fs::read(included).ok())?;
    println!("shader\t{}", material.shader());
    for texture in material.textures() {
        let role = (texture.content(), texture.alpha(), texture.sets_size());
        println!("texture\t{}\t{}\t{role:?}", texture.path(), texture.key());
    }
    material.materials().iter().for_each(|other| println!("material\t{other}"));
    material.parameters().iter().for_each(|(key, value)| println!("parameter\t{key}\t{value}"));
    material.conflicts().iter().for_each(|conflict| eprintln!("{path}: {conflict}"));
    material.warnings().iter().for_each(|warning| eprintln!("{path}: {warning}"));
    Ok(())
}

fn print_model(path: &str) -> Result<()> {
    for material in Model::parse(&fs::read(path)?)?.materials() {
        println!("material\t{}", material.candidates().collect::<Vec<_>>().join("\t"));
    }
    Ok(())
}

fn print_map(path: &str) -> Result<()> {
    let map = Map::read(File::open(path)?)?;
    map.materials().iter().for_each(|material| println!("material\t{material}"));
    map.sky_materials().iter().for_each(|material| println!("sky\t{material}"));
    map.static_prop_models().iter().for_each(|model| println!("model\t{model}"));
    Ok(())
}

fn print_game(path: &str) -> Result<()> {
    let game = GameInfo::parse(&fs::read(path)?)?;
    println!("title\t{}", game.title().unwrap_or_default());
    for search_path in game.search_paths().iter().filter(|search_path| search_path.has_role("game")) {
        println!("path\t{}\t{:?}\t{:?}", search_path.path(), search_path.base(), search_path.kind());
    }
    game.warnings().iter().for_each(|warning| eprintln!("{path}: {warning}"));
    Ok(())
}
