//! The order of the pictures that make one texture.

use std::cmp::Ordering;
use std::path::Path;

pub use texkit::vtf::SKYBOX_SIDES;

use crate::input::Asset;
use crate::report::{Warning, WarningKind, shown};

/// What the six faces are called at the end of a file's name, in the order +X, -X, +Y, -Y, +Z, -Z.
const FACE_NAMES: [[&str; 6]; 6] = [
    ["posx", "negx", "posy", "negy", "posz", "negz"],
    ["px", "nx", "py", "ny", "pz", "nz"],
    ["+x", "-x", "+y", "-y", "+z", "-z"],
    ["right", "left", "top", "bottom", "front", "back"],
    ["right", "left", "up", "down", "front", "back"],
    VALVE_NAMES,
];
/// Valve's names for the faces of an environment map, in the same order.
const VALVE_NAMES: [&str; 6] = ["rt", "lf", "bk", "ft", "up", "dn"];

fn stem(asset: &Asset) -> String {
    asset.path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Compares names with their numbers by value, so that 2 comes before 10.
fn natural(a: &Asset, b: &Asset) -> Ordering {
    natord::compare_ignore_case(&a.path.to_string_lossy(), &b.path.to_string_lossy())
}

pub fn sort_naturally(pictures: &mut [Asset]) {
    pictures.sort_by(natural);
}

/// The number of each picture's face, if every six of them end in all of these `names`.
pub fn faces_by(names: [&str; 6], pictures: &[Asset]) -> Option<Vec<usize>> {
    let faces: Vec<_> = pictures
        .iter()
        .map(|picture| names.iter().position(|name| stem(picture).ends_with(name)))
        .collect::<Option<_>>()?;
    let is_whole = |cube: &[usize]| (0..6).all(|face| cube.contains(&face));
    (!faces.is_empty() && faces.chunks(6).all(is_whole)).then_some(faces)
}

pub fn faces(pictures: &[Asset]) -> Option<Vec<usize>> {
    FACE_NAMES.into_iter().find_map(|names| faces_by(names, pictures))
}

/// Puts every six pictures in the order of their `faces`.
pub fn sort_by_faces(pictures: &mut Vec<Asset>, faces: Vec<usize>) {
    let mut placed: Vec<_> = faces
        .into_iter()
        .enumerate()
        .map(|(position, face)| (position / 6, face))
        .zip(pictures.drain(..))
        .collect();
    placed.sort_by_key(|(place, _)| *place);
    pictures.extend(placed.into_iter().map(|(_, picture)| picture));
}

/// Whether it is the seventh face that `extract` saves of an older VTF cube.
pub fn is_sphere_map(picture: &Asset) -> bool {
    stem(picture).ends_with("_face-sphere")
}

/// A warning if pictures that were given one by one name other faces than their places stand for.
pub fn face_order_warning(pictures: &[Asset]) -> Option<Warning> {
    let faces = faces(pictures)?;
    let position = faces.iter().enumerate().position(|(position, &face)| position % 6 != face)?;
    let place = ["+X", "-X", "+Y", "-Y", "+Z", "-Z"][position % 6];
    Some(doubt(format!("{} stands where {place} belongs", shown(&pictures[position].path))))
}

/// A warning if pictures are in the order of their letters, as a shell's `*` gives them, and not of their numbers.
pub fn number_order_warning(pictures: &[Asset]) -> Option<Warning> {
    let without_digits =
        |path: &Path| path.to_string_lossy().replace(|letter: char| letter.is_ascii_digit(), "");
    let is_slip = |pair: &&[Asset]| {
        let [a, b] = [&pair[0].path, &pair[1].path];
        without_digits(a) == without_digits(b)
            && natural(&pair[0], &pair[1]).is_gt()
            && (a < b || a.as_os_str().len() > b.as_os_str().len())
    };
    let is_backwards = pictures.is_sorted_by(|a, b| natural(a, b).is_ge());
    let pair = pictures.windows(2).find(is_slip).filter(|_| !is_backwards || pictures.len() == 2)?;
    Some(doubt(format!("{} comes before {}", shown(&pair[0].path), shown(&pair[1].path))))
}

fn doubt(reason: String) -> Warning {
    Warning::new(
        WarningKind::Order,
        format!("the order looks wrong: {reason}; given their folder, texkit sorts them"),
    )
}

/// The number of the sequence in a name such as `fire_sprite003_seq1`, or else 0.
pub fn sequence(picture: &Path) -> u32 {
    let stem = picture.file_stem().unwrap_or_default().to_string_lossy();
    stem.rsplit_once("_seq").and_then(|(_, number)| number.parse().ok()).unwrap_or(0)
}
