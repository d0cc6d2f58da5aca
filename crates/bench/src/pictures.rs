//! The input: pictures cut into tiles, and put together again in the shapes that are measured.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use tex_codecs::{BlockCodec, Size};

pub type Pixel = [u8; 4];

/// Makes the tile of one number.
pub type Generator = fn(usize) -> Picture;

pub const TILE: usize = 256;

#[derive(Clone)]
pub struct Picture {
    pub width: usize,
    pub pixels: Vec<Pixel>,
}

impl Picture {
    pub fn from_fn(width: usize, height: usize, mut pixel: impl FnMut(usize, usize) -> Pixel) -> Self {
        Self { width, pixels: (0..width * height).map(|at| pixel(at % width, at / width)).collect() }
    }

    fn read(path: &Path) -> Result<Self> {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
        decoder.set_transformations(png::Transformations::ALPHA | png::Transformations::STRIP_16);
        let mut reader = decoder.read_info()?;
        let mut bytes = vec![0; reader.output_buffer_size().context("the picture is too large")?];
        let frame = reader.next_frame(&mut bytes)?;
        let pixels = match frame.color_type {
            png::ColorType::GrayscaleAlpha => {
                bytes.as_chunks().0.iter().map(|&[grey, alpha]| [grey, grey, grey, alpha]).collect()
            }
            _ => bytes.as_chunks().0.to_vec(),
        };
        Ok(Self { width: frame.width as usize, pixels })
    }

    pub fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    pub fn size(&self) -> Size {
        Size::new(self.width as u32, self.height() as u32)
    }

    /// Room for this picture's blocks.
    pub fn blank_blocks(&self, codec: BlockCodec) -> Vec<u8> {
        vec![0; self.size().in_cells_of(codec.block_size()).area() as usize * codec.block_bytes()]
    }

    /// The picture for a format of so many `channels`: opaque, unless alpha is one of them.
    pub fn for_channels(&self, channels: usize) -> Self {
        let mut picture = self.clone();
        if channels < 4 {
            picture.pixels.iter_mut().for_each(|pixel| pixel[3] = 255);
        }
        picture
    }

    /// One in `step` of the rows of blocks, which are `block_height` pixels high.
    pub fn sample(&self, block_height: usize, step: usize) -> Self {
        Self {
            pixels: self
                .pixels
                .chunks_exact(block_height * self.width)
                .step_by(step)
                .flatten()
                .copied()
                .collect(),
            ..*self
        }
    }

    fn at(&self, x: usize, y: usize) -> Pixel {
        self.pixels[y * self.width + x]
    }
}

/// At least one tile.
pub struct Pictures(Vec<Picture>);

impl Pictures {
    /// The whole tiles of the PNG files in `folder`.
    pub fn read(folder: &Path) -> Result<Self> {
        let entries = fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
        let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")));
        paths.sort();
        let mut tiles = Vec::new();
        for path in paths {
            let picture = Picture::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
            let columns = picture.width / TILE;
            for tile in 0..picture.height() / TILE * columns {
                let (left, top) = (tile % columns * TILE, tile / columns * TILE);
                tiles.push(Picture::from_fn(TILE, TILE, |x, y| picture.at(left + x, top + y)));
            }
        }
        ensure!(!tiles.is_empty(), "{} has no PNG file of at least {TILE}x{TILE}", folder.display());
        Ok(Self(tiles))
    }

    pub fn generate(tile: Generator, count: usize) -> Self {
        Self((0..count).map(tile).collect())
    }

    /// All the tiles, one below the other.
    pub fn column(&self) -> Picture {
        Picture { width: TILE, pixels: self.0.iter().flat_map(|tile| &tile.pixels).copied().collect() }
    }

    /// Eight by eight patches from the middles of tiles, drawn evenly from all of them.
    pub fn mosaic(&self, side: u32) -> Picture {
        let (side, patch) = (side as usize, side as usize / 8);
        let margin = (TILE - patch) / 2;
        Picture::from_fn(side, side, |x, y| {
            let tile = &self.0[(y / patch * 8 + x / patch) * self.0.len() / 64];
            tile.at(margin + x % patch, margin + y % patch)
        })
    }
}
