//! What `image` does not do for OpenEXR: bounding the sizes in its header, and luminance with or without chroma.

use std::io::Cursor;

use exr::block::UncompressedBlock;
use exr::block::chunk::Chunk;
use exr::meta::MetaData;
use exr::meta::attribute::{ChannelDescription, SampleType};
use exr::meta::header::Header;
use exr::prelude::f16;
use tex_core::{Error, Limits, Numeric, Result, Shape, Size, Surface};

use super::Kind;
use super::samples::Samples;

/// The channels of a picture that has no R, G and B. The two of chroma are `(R - Y) / Y` and `(B - Y) / Y`.
const CHANNELS: [&str; 4] = ["Y", "RY", "BY", "A"];

/// The headers of a file.
pub(super) struct Headers {
    meta: MetaData,
    /// Where the tables of the chunks' offsets start.
    end: usize,
}

fn checked<T>(result: exr::error::Result<T>) -> Result<T> {
    result.map_err(|error| match error {
        exr::error::Error::NotSupported(what) => {
            Error::unsupported(format!("this EXR picture is not supported: {what}"))
        }
        cause => Kind::Exr.damaged(cause),
    })
}

fn size_of_window(size: exr::math::Vec2<usize>) -> Size {
    let side = |side| u32::try_from(side).unwrap_or(u32::MAX);
    Size::new(side(size.0), side(size.1))
}

fn channel<'a>(header: &'a Header, name: &str) -> Option<&'a ChannelDescription> {
    header.channels.list.iter().find(|channel| channel.name.eq(name))
}

impl Headers {
    /// The decoder allocates by the stored pixels and by their tiles, which may be many more than are shown.
    pub fn read(bytes: &[u8], limits: Limits) -> Result<Self> {
        let mut cursor = Cursor::new(bytes);
        let meta = checked(MetaData::read_from_buffered(&mut cursor, false))?;
        for header in &meta.headers {
            let stored = size_of_window(header.layer_size);
            let block = size_of_window(header.max_block_pixel_size());
            if header.chunk_count > bytes.len() / 8 {
                return Err(
                    Kind::Exr.damaged(format_args!("it has no room for {} chunks", header.chunk_count))
                );
            }
            limits.check_shapes([Shape::new(stored)])?;
            limits.check_buffer(block.area().saturating_mul(header.channels.bytes_per_pixel as u64))?;
        }
        Ok(Self { meta, end: cursor.position() as usize })
    }

    /// The number of the first part with luminance, unless some part has R, G and B.
    fn luminance_part(&self) -> Option<usize> {
        let has = |names: &[&str]| {
            self.meta
                .headers
                .iter()
                .position(|header| !header.deep && names.iter().all(|name| channel(header, name).is_some()))
        };
        has(&["Y"]).filter(|_| has(&["R", "G", "B"]).is_none())
    }

    /// The size that is shown, if this is a picture of luminance.
    pub fn luminance_size(&self) -> Option<Size> {
        Some(size_of_window(self.meta.headers[self.luminance_part()?].shared_attributes.display_window.size))
    }

    /// The picture, if it is one of luminance.
    pub fn read_luminance(self, bytes: &[u8], limits: Limits) -> Result<Option<Surface<'static>>> {
        let (Some(part), Some(size)) = (self.luminance_part(), self.luminance_size()) else {
            return Ok(None);
        };
        let header = self.meta.headers[part].clone();
        let [luminance, red, blue, alpha] = self.planes(bytes, part, limits)?;
        let chroma = red.zip(blue);
        let weights = luminance_weights(&header);
        let luminance = luminance.expect("the part was chosen for its luminance");

        let channels = if chroma.is_some() { 3 } else { 1 } + usize::from(alpha.is_some());
        let mut bytes = limits.zeroed::<u8>(size.area().saturating_mul(4 * channels as u64))?;
        let shown = header.shared_attributes.display_window.position;
        let stored = header.own_attributes.layer_position;
        // Each stored column and row that is shown, with its place in the picture. The rest of the picture stays 0.
        let shown_of = |count: usize, stored: i32, shown: i32, side: u32| {
            let place = move |at: usize| u32::try_from(at as i64 + i64::from(stored) - i64::from(shown)).ok();
            (0..count).filter_map(move |at| Some((at, place(at).filter(|&place| place < side)? as usize)))
        };
        let columns = shown_of(header.layer_size.0, stored.0, shown.0, size.width());
        let rows = shown_of(header.layer_size.1, stored.1, shown.1, size.height());
        for ((x, column), (y, row)) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            let out = &mut bytes[(row * size.width() as usize + column) * 4 * channels..][..4 * channels];
            let light = luminance.at(x, y);
            let mut pixel = chroma.as_ref().map_or([light; 4], |(red, blue)| {
                let red = (red.at(x, y) + 1.0) * light;
                let blue = (blue.at(x, y) + 1.0) * light;
                [red, (light - red * weights[0] - blue * weights[2]) / weights[1], blue, 1.0]
            });
            alpha.iter().for_each(|alpha| pixel[channels - 1] = alpha.at(x, y));
            out.copy_from_slice(&pixel.map(f32::to_le_bytes).as_flattened()[..out.len()]);
        }
        Samples { size, numeric: Numeric::Float, sample_bytes: 4, channels, bytes }.into_picture().map(Some)
    }

    /// Those of [`CHANNELS`] that `part` has.
    ///
    /// The crate's readers refuse subsampled channels, though its decompressors handle them. So the chunks are read
    /// one by one, and each is decompressed under a header whose bytes for a pixel are that chunk's mean.
    fn planes(mut self, bytes: &[u8], part: usize, limits: Limits) -> Result<[Option<Plane>; 4]> {
        let header = self.meta.headers[part].clone();
        let width = header.layer_size.0;
        let height = header.layer_size.1;
        let divides = |channel: &ChannelDescription| {
            width.checked_rem(channel.sampling.0) == Some(0)
                && height.checked_rem(channel.sampling.1) == Some(0)
        };
        if !header.channels.list.iter().all(divides) {
            return Err(Kind::Exr.damaged("the sampling of a channel does not divide its size"));
        }
        let mut planes = [const { None }; 4];
        for (plane, name) in planes.iter_mut().zip(CHANNELS) {
            let Some(steps) = channel(&header, name).map(|channel| (channel.sampling.0, channel.sampling.1))
            else {
                continue;
            };
            let values = limits.zeroed((width / steps.0) as u64 * (height / steps.1) as u64)?;
            *plane = Some(Plane { values, width: width / steps.0, steps });
        }

        let before: usize = self.meta.headers[..part].iter().map(|header| header.chunk_count).sum();
        let table = bytes.get(self.end + 8 * before..).and_then(|rest| rest.get(..8 * header.chunk_count));
        let mut offsets = table.unwrap_or_default().as_chunks().0.to_vec();
        let mut pixels = 0;
        offsets.sort_unstable();
        offsets.dedup();
        for offset in offsets {
            let rest =
                usize::try_from(u64::from_le_bytes(offset)).ok().and_then(|offset| bytes.get(offset..));
            self.meta.headers[part].channels.bytes_per_pixel = header.channels.bytes_per_pixel;
            let chunk = checked(Chunk::read(&mut rest.unwrap_or_default(), &self.meta))?;
            let tile = checked(header.get_block_data_indices(&chunk.compressed_block))?;
            let area = checked(header.get_absolute_block_pixel_coordinates(tile))?;
            if chunk.layer_index != part || tile.level_index != exr::math::Vec2(0, 0) || area.size.area() == 0
            {
                continue;
            }
            let left = area.position.0 as usize;
            let top = area.position.1 as usize;
            let lines = || {
                let rows = (top..top + area.size.1)
                    .flat_map(|y| header.channels.list.iter().map(move |channel| (y, channel)));
                rows.filter(|(y, channel)| y % channel.sampling.1 == 0).map(|(y, channel)| {
                    (y, channel, area.size.0 / channel.sampling.0 * channel.sample_type.bytes_per_sample())
                })
            };
            let length: usize = lines().map(|(.., length)| length).sum();
            if !length.is_multiple_of(area.size.area()) {
                return Err(Error::unsupported(
                    "this EXR picture is not supported: its subsampling is unusual",
                ));
            }
            self.meta.headers[part].channels.bytes_per_pixel = length / area.size.area();
            let block = checked(UncompressedBlock::decompress_chunk(chunk, &self.meta, false))?;
            let mut rest = &block.data[..];
            for (y, channel, length) in lines() {
                let line;
                (line, rest) = rest.split_at(length);
                if let Some(Some(plane)) =
                    CHANNELS.iter().position(|name| channel.name.eq(name)).map(|at| &mut planes[at])
                {
                    plane.set_line(left, y, line, channel.sample_type);
                }
            }
            pixels += area.size.area();
            if pixels >= width * height {
                return Ok(planes);
            }
        }
        Err(Kind::Exr.damaged("some of its chunks are missing"))
    }
}

/// One channel, with a value for every `steps` pixels each way.
struct Plane {
    values: Vec<f32>,
    width: usize,
    steps: (usize, usize),
}

impl Plane {
    fn set_line(&mut self, left: usize, y: usize, line: &[u8], sample_type: SampleType) {
        let values = self.values[y / self.steps.1 * self.width + left / self.steps.0..].iter_mut();
        for (value, sample) in values.zip(line.chunks_exact(sample_type.bytes_per_sample())) {
            *value = match (sample_type, sample) {
                (SampleType::F32, &[a, b, c, d]) => f32::from_ne_bytes([a, b, c, d]),
                (_, &[a, b, c, d]) => u32::from_ne_bytes([a, b, c, d]) as f32,
                _ => f16::from_ne_bytes([sample[0], sample[1]]).to_f32(),
            };
        }
    }

    /// Between samples, the value is interpolated linearly.
    fn at(&self, x: usize, y: usize) -> f32 {
        let between = |at: usize, step: usize, count: usize, value: &dyn Fn(usize) -> f32| match at % step {
            0 => value(at / step),
            rest => {
                let before = value(at / step);
                let after = value((at / step + 1).min(count - 1));
                before + (after - before) * rest as f32 / step as f32
            }
        };
        let in_row = |row: usize| {
            between(x, self.steps.0, self.width, &|column| self.values[row * self.width + column])
        };
        between(y, self.steps.1, self.values.len() / self.width, &in_row)
    }
}

/// The shares of red, green and blue in luminance. A file that names no primaries has those of BT.709.
fn luminance_weights(header: &Header) -> [f32; 3] {
    let Some(own) = header.shared_attributes.chromaticities else { return [0.2126, 0.7152, 0.0722] };
    // White is the mix of the primaries whose shares are its barycentric coordinates in their triangle.
    let share = |a: exr::math::Vec2<f32>, b: exr::math::Vec2<f32>| {
        (a.0 - own.white.0) * (b.1 - own.white.1) - (a.1 - own.white.1) * (b.0 - own.white.0)
    };
    let red = own.red;
    let green = own.green;
    let blue = own.blue;
    let weights = [share(green, blue) * red.1, share(blue, red) * green.1, share(red, green) * blue.1];
    weights.map(|weight| weight / weights.iter().sum::<f32>())
}
