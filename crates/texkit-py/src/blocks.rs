//! Codecs on bare blocks.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use texkit::{BlockCodec, Container, Layout, Limits, PixelFormat, Size, Surface, Tiling};
use texkit_cli::Failure;

use crate::arrays::{Out, Pictures, shape_within};
use crate::error::{raised, refused};
use crate::keywords::{Given, keywords};
use crate::threads::detached;

/// A common name, or else any container's.
fn format_named(name: &str) -> Result<PixelFormat, Failure> {
    let common = PixelFormat::common_names().find(|(known, _)| known.eq_ignore_ascii_case(name));
    let of_container = || Container::all().find_map(|container| container.format_named(name).ok());
    common.map(|(_, format)| format).or_else(|| Some(of_container()?.pixel_format())).ok_or_else(|| {
        let names: Vec<_> = PixelFormat::common_names().map(|(name, _)| name).collect();
        Failure::usage(format!("there is no format {name:?}; the common ones are {}", names.join(", ")))
    })
}

/// The order that a GPU takes: rows, or Morton order for PVRTC I.
fn layout(size: Size, format: PixelFormat) -> Layout {
    let is_pvrtc = matches!(format.codec(), Some(BlockCodec::Pvrtc2Bpp | BlockCodec::Pvrtc4Bpp));
    Layout::new(size).with_tiling(if is_pvrtc { Tiling::VitaMorton } else { Tiling::Rows })
}

#[pyfunction]
pub fn encode_blocks<'py>(
    py: Python<'py>,
    pictures: Pictures<'py>,
    format: &str,
    options: Given,
) -> PyResult<Bound<'py, PyBytes>> {
    let picture = pictures.surfaces()?.swap_remove(0);
    let blocks = detached(py, || {
        let options = texkit_cli::editing(&keywords(options))?;
        let format = format_named(format)?;
        let layout = layout(picture.size(), format);
        Ok(picture.transcode(format, layout, None, &options)?)
    })?;
    Ok(PyBytes::new(py, blocks.bytes()))
}

#[pyfunction]
pub fn decoded_blocks_shape(
    py: Python<'_>,
    width: u32,
    height: u32,
    sample_bytes: u64,
) -> PyResult<(u32, u32, u32)> {
    shape_within(Limits::default(), Size::new(width, height), sample_bytes)
        .map_err(|failure| raised(py, failure))
}

#[pyfunction]
pub fn decode_blocks(
    py: Python<'_>,
    blocks: PyReadonlyArray1<'_, u8>,
    format: &str,
    width: u32,
    height: u32,
    out: Out<'_>,
) -> PyResult<()> {
    let blocks = blocks.as_slice().map_err(|error| refused(py, error))?;
    out.fill(|| {
        let size = Size::new(width, height);
        let format = format_named(format)?;
        Ok(Surface::with_layout(size, format, layout(size, format), blocks)?)
    })
}
