//! Simple pictures for the tests of everyday jobs.

use image::RgbaImage;

use crate::support::*;

pub const COLORS: [[u8; 4]; 6] = [
    [255, 0, 0, 255],
    [0, 255, 255, 255],
    [0, 255, 0, 255],
    [255, 0, 255, 255],
    [0, 0, 255, 255],
    [255, 255, 0, 255],
];

pub fn plain(width: u32, height: u32, color: [u8; 4]) -> RgbaImage {
    RgbaImage::from_pixel(width, height, color.into())
}

pub fn opaque_art(width: u32, height: u32) -> RgbaImage {
    let mut picture = art(width, height);
    picture.pixels_mut().for_each(|pixel| pixel[3] = 255);
    picture
}

/// The size and the format of a file's first texture.
pub fn described(folder: &Folder, name: &str) -> String {
    let texture = folder.info(name)["textures"][0].clone();
    format!("{}x{} {}", texture["width"], texture["height"], texture["format"].as_str().unwrap())
}
