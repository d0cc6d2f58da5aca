//! The frames of an animated PNG with 16 bits a channel, which `image` refuses.

use std::io::Cursor;

use png::{BlendOp, DisposeOp, Transformations};
use tex_core::{Image, Limits, Numeric, Rect, Result, Shape, Size, Surface};

use super::Kind;
use super::samples::Samples;

/// Every frame as it is shown, if the file is such an animation.
pub(super) fn deep_frames(bytes: &[u8], limits: Limits) -> Result<Option<Vec<Surface<'static>>>> {
    let damaged = |error| Kind::Png.damaged(error);
    let buffer_limit = png::Limits { bytes: usize::try_from(limits.buffer_bytes()).unwrap_or(usize::MAX) };
    let mut decoder = png::Decoder::new_with_limits(Cursor::new(bytes), buffer_limit);
    if decoder.read_header_info().map_err(damaged)?.bit_depth != png::BitDepth::Sixteen {
        return Ok(None);
    }
    decoder.set_transformations(Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(damaged)?;
    let Some(animation) = reader.info().animation_control else { return Ok(None) };
    let size = Size::new(reader.info().width, reader.info().height);
    let frame_bytes = limits.check_buffer(size.area().saturating_mul(8))?;
    limits.check_shapes([Shape::new(size).with_layers(animation.num_frames)])?;
    limits.check_texture_bytes((frame_bytes as u64).saturating_mul(animation.num_frames.into()))?;

    let (mut buffer, mut frames) = (vec![0; frame_bytes], Vec::new());
    // A first picture without a frame control is only for programs that show no animation.
    if reader.info().frame_control.is_none() {
        reader.next_frame(&mut buffer).map_err(damaged)?;
    }
    let mut canvas = Image::from_fn(size, |_, _| [0_u16; 4])?;
    for _ in 0..animation.num_frames {
        let stored = reader.next_frame(&mut buffer).map_err(damaged)?;
        let control = reader.info().frame_control.unwrap_or_default();
        let area = Rect::new(control.x_offset, control.y_offset, Size::new(stored.width, stored.height));
        let bytes = buffer[..stored.buffer_size()]
            .as_chunks()
            .0
            .iter()
            .flat_map(|&[high, low]| [low, high])
            .collect();
        let channels = stored.color_type.samples();
        let samples =
            Samples { size: area.size(), numeric: Numeric::Unorm, sample_bytes: 2, channels, bytes };
        let mut patch = samples.into_picture()?.with_limits(limits).decode::<u16>()?;
        let under = canvas.crop(area).map_err(|error| Kind::Png.damaged(error))?;
        if control.blend_op == BlendOp::Over {
            patch
                .pixels_mut()
                .iter_mut()
                .zip(under.pixels())
                .for_each(|(top, under)| *top = over(*top, *under));
        }
        canvas.paste(&patch, area.left(), area.top())?;
        frames.push(canvas.clone().into());
        match control.dispose_op {
            DisposeOp::None => continue,
            DisposeOp::Background => patch.pixels_mut().fill([0; 4]),
            DisposeOp::Previous => patch = under,
        }
        canvas.paste(&patch, area.left(), area.top())?;
    }
    Ok(Some(frames))
}

/// Porter and Duff's "over", for straight alpha.
fn over(top: [u16; 4], under: [u16; 4]) -> [u16; 4] {
    let full = f64::from(u16::MAX);
    let top_weight = f64::from(top[3]);
    let under_weight = f64::from(under[3]) * (full - top_weight) / full;
    let alpha = top_weight + under_weight;
    let mixed = |at: usize| (f64::from(top[at]) * top_weight + f64::from(under[at]) * under_weight) / alpha;
    if top[3] == 0 { under } else { [mixed(0), mixed(1), mixed(2), alpha].map(|value| value.round() as u16) }
}
