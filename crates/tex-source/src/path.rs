//! From the names in files to game paths.

/// The game path of the texture that a material calls `name`.
///
/// ```
/// assert_eq!(tex_source::texture_path(r"\Brick\\Wall01.VTF"), "materials/brick/wall01.vtf");
/// ```
pub fn texture_path(name: &str) -> String {
    game_path(&["materials", name], ".vtf")
}

/// The game path of the material that a map or another material calls `name`.
///
/// ```
/// assert_eq!(tex_source::material_path("BRICK/WALL01"), "materials/brick/wall01.vmt");
/// ```
pub fn material_path(name: &str) -> String {
    game_path(&["materials", name], ".vmt")
}

/// Joins `pieces` with slashes, and adds `extension` unless the path has it. A `..` at the top is dropped.
pub(crate) fn game_path(pieces: &[&str], extension: &str) -> String {
    let longest = pieces.iter().map(|piece| piece.len() + 1).sum::<usize>() + extension.len();
    let mut path = String::with_capacity(longest);
    for part in pieces.iter().flat_map(|piece| piece.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." => path.truncate(path.rfind('/').unwrap_or(0)),
            _ => {
                if !path.is_empty() {
                    path.push('/');
                }
                path.push_str(part);
            }
        }
    }
    path.make_ascii_lowercase();
    if !path.ends_with(extension) {
        path.push_str(extension);
    }
    path
}
