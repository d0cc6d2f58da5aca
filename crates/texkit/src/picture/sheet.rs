//! Many surfaces side by side in one picture.

use font8x8::legacy::BASIC_LEGACY;
use tex_core::{Image, MipFilter, Options, Rect, Result, Size, Surface, View};

const BACKGROUND: [u8; 4] = [32, 33, 36, 255];
const TEXT: [u8; 4] = [232, 234, 237, 255];
const CHECKER: [u8; 2] = [153, 204];
const GLYPH: u32 = 8;

/// Lays out labelled pictures in rows, with a checkerboard behind their alpha.
#[derive(Clone, Debug)]
pub struct ContactSheet {
    width: u32,
    gap: u32,
    exposure: Option<f32>,
    cell_width: u32,
    cells: Vec<Cell>,
}

#[derive(Clone, Debug)]
struct Cell {
    lines: Vec<String>,
    picture: Image,
}

impl Cell {
    fn label_height(&self) -> u32 {
        self.lines.len() as u32 * (GLYPH + 3)
    }

    fn size(&self) -> Size {
        let label_width =
            self.lines.iter().map(|line| line.chars().count() as u32 * GLYPH).max().unwrap_or(0);
        Size::new(
            self.picture.size().width().max(label_width),
            self.label_height() + self.picture.size().height(),
        )
    }
}

impl ContactSheet {
    /// An empty sheet whose rows wrap at `width` pixels. Gaps and checkers scale with it.
    pub fn new(width: u32) -> Self {
        Self { width, gap: (width / 100).clamp(1, 10), exposure: None, cell_width: 0, cells: Vec::new() }
    }

    /// See [`Writer::with_exposure`](super::Writer::with_exposure).
    #[must_use]
    pub fn with_exposure(self, stops: impl Into<Option<f32>>) -> Self {
        Self { exposure: stops.into(), ..self }
    }

    /// Gives each picture at least this much room, so that they stand in columns.
    #[must_use]
    pub fn with_cell_width(self, cell_width: u32) -> Self {
        Self { cell_width, ..self }
    }

    /// Adds `surface`, shown at `size`, under the lines of an ASCII `label`.
    pub fn add(&mut self, label: &str, surface: &Surface<'_>, size: Size) -> Result<()> {
        let filter = if size.area() < surface.size().area() { MipFilter::Box } else { MipFilter::Nearest };
        let scaled = surface.resized(size, &Options::new().with_mip_filter(filter))?;
        let shown = View::new().with_exposure(self.exposure).show(scaled, false)?;
        let pixels = shown.decode_rgba8()?;
        let checker = self.gap.max(2);
        let picture = Image::from_fn(size, |x, y| {
            let ([r, g, b, alpha], behind) =
                (pixels[(x, y)].map(u32::from), CHECKER[(x / checker + y / checker) as usize % 2]);
            let [r, g, b] = [r, g, b]
                .map(|value| ((value * alpha + u32::from(behind) * (255 - alpha) + 127) / 255) as u8);
            [r, g, b, u8::MAX]
        })?;
        self.cells.push(Cell { lines: label.lines().map(String::from).collect(), picture });
        Ok(())
    }

    /// Draws the sheet.
    pub fn render(&self) -> Result<Image> {
        let mut places = Vec::new();
        let mut left = self.gap;
        let mut top = self.gap;
        let mut right = 1;
        let mut bottom = 1;
        for size in self.cells.iter().map(Cell::size) {
            let size = Size::new(size.width().max(self.cell_width), size.height());
            if left > self.gap && left + size.width() + self.gap > self.width {
                (left, top) = (self.gap, bottom);
            }
            places.push(Rect::new(left, top, size));
            left += size.width() + self.gap;
            (right, bottom) = (right.max(left), bottom.max(top + size.height() + self.gap));
        }
        let mut sheet = Image::from_fn(Size::new(right, bottom), |_, _| BACKGROUND)?;
        for (cell, place) in self.cells.iter().zip(places) {
            for (line, row) in cell.lines.iter().zip(0..) {
                draw_text(&mut sheet, line, place.left(), place.top() + row * (GLYPH + 3));
            }
            sheet.paste(&cell.picture, place.left(), place.top() + cell.label_height())?;
        }
        Ok(sheet)
    }
}

fn draw_text(sheet: &mut Image, text: &str, left: u32, top: u32) {
    for (character, column) in text.chars().zip(0..) {
        let glyph = BASIC_LEGACY.get(character as usize).unwrap_or(&BASIC_LEGACY[usize::from(b'?')]);
        for (bits, y) in glyph.iter().zip(top..) {
            (0..GLYPH)
                .filter(|x| bits >> x & 1 != 0)
                .for_each(|x| sheet[(left + column * GLYPH + x, y)] = TEXT);
        }
    }
}
