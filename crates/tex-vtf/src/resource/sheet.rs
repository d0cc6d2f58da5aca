//! Particle sheets: animations whose frames are rectangles of the texture.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::combinator::verify;
use tex_core::backend::nom::multi::{count, length_count};
use tex_core::backend::nom::number::complete::{le_f32, le_u32};
use tex_core::backend::{Parsed, Put};
use tex_core::{Error, Rect, Result, Size, Sprite};

/// The rectangles of a frame in version 1. Version 0 has one.
const RECTS_IN_VERSION_1: usize = 4;
/// The number of sequences that the table of a sheet has room for, as srctools has it.
const SEQUENCE_NUMBERS: u32 = 64;

/// The animations of a particle sheet.
#[derive(Clone, Debug, PartialEq)]
pub struct Sheet {
    sequences: Vec<Sequence>,
}

/// One animation of a [`Sheet`].
#[derive(Clone, Debug, PartialEq)]
pub struct Sequence {
    number: u32,
    loops: bool,
    duration: f32,
    frames: Vec<SheetFrame>,
}

/// One frame of a [`Sequence`].
#[derive(Clone, Debug, PartialEq)]
pub struct SheetFrame {
    duration: f32,
    rects: Vec<SheetRect>,
}

/// A rectangle in texture coordinates, which run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SheetRect {
    top_left: (f32, f32),
    bottom_right: (f32, f32),
}

impl Sheet {
    /// A sheet of these animations.
    pub fn new(sequences: impl IntoIterator<Item = Sequence>) -> Self {
        Self { sequences: sequences.into_iter().collect() }
    }

    /// Its animations.
    pub fn sequences(&self) -> &[Sequence] {
        &self.sequences
    }

    pub(super) fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, version) = verify(le_u32, |&version| version <= 1).parse(input)?;
        let rects = if version == 0 { 1 } else { RECTS_IN_VERSION_1 };
        let sequence = |input| {
            let (input, (number, clamps, frames, duration)) =
                (le_u32, le_u32, le_u32, le_f32).parse(input)?;
            let rect = ((le_f32, le_f32), (le_f32, le_f32)).map(|(start, end)| SheetRect::new(start, end));
            let frame = (le_f32, count(rect, rects)).map(|(duration, rects)| SheetFrame { duration, rects });
            let (input, frames) = count(frame, frames as usize).parse(input)?;
            Ok((input, Sequence { number, loops: clamps == 0, duration, frames }))
        };
        length_count(le_u32, sequence).map(Self::new).parse(input)
    }

    pub(super) fn body(&self) -> Result<Vec<u8>> {
        if let Some(number) =
            self.sequences.iter().map(Sequence::number).find(|&number| number >= SEQUENCE_NUMBERS)
        {
            let last = SEQUENCE_NUMBERS - 1;
            return Err(Error::request(format!("a particle sheet has sequences 0 to {last}, not {number}")));
        }
        let several = self.sequences.iter().flat_map(Sequence::frames).any(|frame| frame.rects.len() > 1);
        let mut out = Vec::new();
        out.put(u32::from(several)).put(self.sequences.len() as u32);
        for Sequence { number, loops, duration, frames } in &self.sequences {
            out.put(*number).put(u32::from(!loops)).put(frames.len() as u32).put(*duration);
            for frame in frames {
                out.put(frame.duration);
                for rect in frame.rects.iter().cycle().take(if several { RECTS_IN_VERSION_1 } else { 1 }) {
                    out.put(rect.top_left.0)
                        .put(rect.top_left.1)
                        .put(rect.bottom_right.0)
                        .put(rect.bottom_right.1);
                }
            }
        }
        Ok(out)
    }

    /// The first rectangle of each frame, where it covers any pixel of a texture of `size`.
    pub(crate) fn sprites(&self, size: Size) -> impl Iterator<Item = Sprite> {
        self.sequences.iter().flat_map(move |sequence| {
            let areas = sequence.frames.iter().filter_map(move |frame| frame.rects[0].in_pixels(size));
            areas.map(|area| Sprite::new(area, Some(sequence.number), None))
        })
    }
}

impl Sequence {
    /// An animation that loops. Particle effects refer to it by its `number`, which must be below 64.
    pub fn new(number: u32, frames: impl IntoIterator<Item = SheetFrame>) -> Self {
        let frames: Vec<_> = frames.into_iter().collect();
        Self { number, loops: true, duration: frames.iter().map(SheetFrame::duration).sum(), frames }
    }

    /// Sets whether it starts again at its end.
    #[must_use]
    pub fn with_loops(self, loops: bool) -> Self {
        Self { loops, ..self }
    }

    /// The number by which particle effects refer to it.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// Whether it starts again at its end.
    pub fn loops(&self) -> bool {
        self.loops
    }

    /// The time of all frames.
    pub fn duration(&self) -> f32 {
        self.duration
    }

    /// Its frames.
    pub fn frames(&self) -> &[SheetFrame] {
        &self.frames
    }
}

impl SheetFrame {
    /// A frame that shows `rect` for `duration`.
    pub fn new(duration: f32, rect: SheetRect) -> Self {
        Self { duration, rects: vec![rect] }
    }

    /// A frame with four rectangles, for the shader to combine.
    pub fn with_rects(duration: f32, rects: [SheetRect; 4]) -> Self {
        Self { duration, rects: rects.into() }
    }

    /// How long it shows.
    pub fn duration(&self) -> f32 {
        self.duration
    }

    /// Its one or four rectangles.
    pub fn rects(&self) -> &[SheetRect] {
        &self.rects
    }
}

impl SheetRect {
    /// The rectangle between two corners, each as x and y.
    pub const fn new(top_left: (f32, f32), bottom_right: (f32, f32)) -> Self {
        Self { top_left, bottom_right }
    }

    /// The rectangle for the pixels in `area` of a texture of size `whole`.
    ///
    /// Its corners lie at the centres of the corner pixels, as in Valve's sheets, so that no neighbour bleeds in.
    pub fn of_pixels(area: Rect, whole: Size) -> Self {
        let left = area.left() as f32;
        let top = area.top() as f32;
        let right = left + area.size().width() as f32;
        let bottom = top + area.size().height() as f32;
        let share = |x: f32, y: f32| (x / whole.width() as f32, y / whole.height() as f32);
        Self::new(share(left + 0.5, top + 0.5), share(right - 0.5, bottom - 0.5))
    }

    /// The x and y of its top-left corner.
    pub const fn top_left(self) -> (f32, f32) {
        self.top_left
    }

    /// The x and y of its bottom-right corner.
    pub const fn bottom_right(self) -> (f32, f32) {
        self.bottom_right
    }

    /// Valve's sheets run between the centres of their edge pixels, and others between the edges.
    fn in_pixels(self, size: Size) -> Option<Rect> {
        let span = |a: f32, b: f32, side: u32| {
            let start = (a.min(b) * side as f32 + 0.25).floor() as u32;
            let end = ((a.max(b) * side as f32 - 0.25).ceil() as u32).min(side);
            (start < end).then(|| (start, end - start))
        };
        let (left, width) = span(self.top_left.0, self.bottom_right.0, size.width())?;
        let (top, height) = span(self.top_left.1, self.bottom_right.1, size.height())?;
        Some(Rect::new(left, top, Size::new(width, height)))
    }
}
