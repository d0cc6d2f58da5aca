//! Basis Universal, which the `basisu` crate turns into pixels.
//!
//! That crate allocates what a header asks for. So every size that it will use is first compared with the
//! container's own, which has passed the limits.

use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder, VideoState};

use super::{Put, without_panics};
use crate::{Error, Limits, PixelFormat, Result, Shape, Size};

const NAME: &str = "the Basis Universal data";

/// The pixels of level `mip` of every layer and face of a `.basis` or KTX2 `file`, which must hold `shape`.
///
/// They are RGBA half floats if `format` has those, and otherwise RGBA bytes.
pub fn level(file: &[u8], shape: Shape, mip: u32, format: PixelFormat, limits: Limits) -> Result<Vec<u8>> {
    let (size, images) = (shape.size().at_mip(mip), shape.with_mips(1).surface_count());
    let mut pixels = limits.zeroed::<u8>(format.bytes_for(size).saturating_mul(images))?;
    let pixel_bytes = format.unit().bits() as usize / 8;
    let target = if pixel_bytes == 8 { TargetFormat::RgbaHalf } else { TargetFormat::Rgba32 };
    check_unpacked_length(file, mip, shape)?;
    without_panics(NAME, || {
        let transcoder = Transcoder::new(file).map_err(refusal)?;
        let stored_width = checked_width(&transcoder, shape, mip)?;
        let (mut video, row_bytes) = (VideoState::new(), size.width() as usize * pixel_bytes);
        for (out, image) in pixels.chunks_exact_mut(row_bytes * size.height() as usize).zip(0..) {
            let (layer, face, flags) = (image / shape.faces(), image % shape.faces(), DecodeFlags::NONE);
            let stored = match transcoder.is_video() {
                true => transcoder.transcode_video_frame(&mut video, mip, layer, target, flags),
                false => transcoder.transcode_image(mip, layer, face, target, flags),
            };
            let stored = stored.map_err(refusal)?;
            for (out, row) in out.chunks_exact_mut(row_bytes).zip(stored.chunks(stored_width * pixel_bytes)) {
                out.copy_from_slice(&row[..row_bytes]);
            }
        }
        Ok(())
    })?;
    Ok(pixels)
}

/// The RGBA bytes of one picture of UASTC `blocks`.
///
/// The transcoder takes only whole files, so the blocks get the headers of a `.basis` file with one slice.
pub fn uastc(blocks: &[u8], size: Size, limits: Limits) -> Result<Vec<u8>> {
    const HEADER_BYTES: u16 = 77;
    const SLICE_BYTES: u32 = 23;
    const SLICES_OFFSET_AT: usize = 65;
    let too_large = |_| Error::unsupported(format!("Basis Universal of {size} is not supported"));
    let (width, height) =
        (u16::try_from(size.width()).map_err(too_large)?, u16::try_from(size.height()).map_err(too_large)?);
    let length = u32::try_from(blocks.len()).map_err(too_large)?;
    let (version, no_checksum, one, uastc, has_alpha) = (0x13_u16, 0_u16, [1, 0, 0], 1_u8, 1_u8);

    let mut file = Vec::with_capacity(128 + blocks.len());
    file.put_bytes(b"sB").put(version).put(HEADER_BYTES).put(no_checksum);
    file.put(length.saturating_add(SLICE_BYTES)).put(no_checksum).put_bytes(&one).put_bytes(&one).put(uastc);
    file.resize(SLICES_OFFSET_AT, 0);
    file.put(u32::from(HEADER_BYTES)).resize(HEADER_BYTES.into(), 0);
    let image_and_level = 0_u32;
    file.put(image_and_level).put(has_alpha).put(width).put(height);
    file.put(width.div_ceil(4)).put(height.div_ceil(4));
    file.put(u32::from(HEADER_BYTES) + SLICE_BYTES).put(length).put(no_checksum).put_bytes(blocks);
    level(&file, Shape::new(size), 0, PixelFormat::RGBA8, limits)
}

/// A KTX2 file states the length that a level unpacks to, which cannot exceed that of its blocks.
fn check_unpacked_length(file: &[u8], mip: u32, shape: Shape) -> Result<()> {
    let field = file.get(96 + 24 * mip as usize..).and_then(<[u8]>::first_chunk);
    let stated = field.filter(|_| file.starts_with(b"\xABKTX")).map_or(0, |&bytes| u64::from_le_bytes(bytes));
    let size = shape.size().at_mip(mip);
    let padded = Size::new(size.width().saturating_add(4), size.height().saturating_add(4));
    let most = PixelFormat::BC7.bytes_for(padded).saturating_mul(shape.with_mips(1).surface_count());
    if stated > most {
        return Err(Error::invalid(format!("{NAME} claims {stated} bytes for mip {mip}, which is {size}")));
    }
    Ok(())
}

/// The width of a level's rows. Godot pads a picture to whole blocks before it encodes it.
fn checked_width(transcoder: &Transcoder<'_>, shape: Shape, mip: u32) -> Result<usize> {
    let source = transcoder.source_format();
    if !matches!(source, SourceFormat::Etc1s | SourceFormat::UastcLdr | SourceFormat::UastcHdr4x4) {
        return Err(Error::unsupported(format!("Basis Universal's {source:?} is not supported")));
    }
    let (info, size) = (transcoder.image_level_info(mip).map_err(refusal)?, shape.size().at_mip(mip));
    let agrees = |stored: u32, blocks: u32, own: u32| {
        stored.checked_sub(own).is_some_and(|padding| padding <= 4) && blocks == stored.div_ceil(4)
    };
    if !agrees(info.width, info.num_blocks_x, size.width())
        || !agrees(info.height, info.num_blocks_y, size.height())
    {
        return Err(Error::invalid(format!(
            "{NAME} has {}x{} pixels in {}x{} blocks for mip {mip}, expected {size} pixels",
            info.width, info.height, info.num_blocks_x, info.num_blocks_y
        )));
    }
    Ok(info.width as usize)
}

fn refusal(error: basisu::Error) -> Error {
    Error::invalid(match error {
        basisu::Error::InvalidImageOrLevel => {
            format!("{NAME} lacks a level or a layer that the file announces")
        }
        basisu::Error::Unsupported { .. } => format!("{NAME} and its file disagree on whether it is HDR"),
        // The crate also reports a slice that does not decode as a missing feature.
        _ => format!("{NAME} is damaged"),
    })
}
