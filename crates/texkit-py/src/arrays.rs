//! NumPy's arrays as surfaces, and as room for pixels. `_pixels.py` has made them contiguous.

use numpy::{Element, PyArray3, PyArrayMethods, PyReadonlyArray4, PyUntypedArrayMethods};
use pyo3::prelude::*;
use texkit::Channel::{A, B, G, L, R};
use texkit::{Channel, Limits, Numeric, PixelFormat, Sample, Size, Surface};
use texkit_cli::Failure;

use crate::error::refused;
use crate::threads::detached;

/// Pictures of one size: bytes with the axes picture, row, pixel and byte, and what a pixel's bytes mean.
#[derive(FromPyObject)]
pub struct Pictures<'py> {
    data: PyReadonlyArray4<'py, u8>,
    bits: u8,
    is_float: bool,
}

impl Pictures<'_> {
    /// There is at least one, and each borrows the array.
    pub fn surfaces(&self) -> PyResult<Vec<Surface<'_>>> {
        let py = self.data.py();
        let bytes = self.data.as_slice().map_err(|error| refused(py, error))?;
        self.surfaces_of(bytes).map_err(|failure| crate::error::raised(py, failure))
    }

    fn surfaces_of<'b>(&self, bytes: &'b [u8]) -> Result<Vec<Surface<'b>>, Failure> {
        let (&[count, height, width, pixel_bytes], false) = (self.data.shape(), bytes.is_empty()) else {
            return Err(Failure::usage("the array has no pixels"));
        };
        let channels: &[Channel] = match (pixel_bytes * 8).checked_div(self.bits.into()) {
            Some(1) => &[L],
            Some(2) => &[L, A],
            Some(3) => &[R, G, B],
            Some(4) => &[R, G, B, A],
            _ => return Err(Failure::usage("the last axis of an array of pixels has 1 to 4 channels")),
        };
        let numeric = if self.is_float { Numeric::Float } else { Numeric::Unorm };
        let format = PixelFormat::array(numeric, self.bits, channels);
        let side = |side: usize| u32::try_from(side).map_err(|_| Failure::usage("the array is too large"));
        let size = Size::new(side(width)?, side(height)?);
        let picture = |bytes| Ok(Surface::new(size, format, bytes)?.into_picture());
        bytes.chunks_exact(bytes.len() / count).map(picture).collect()
    }
}

/// The shape of the array for a picture of `size`, if `limits` allow one.
pub fn shape_within(limits: Limits, size: Size, sample_bytes: u64) -> Result<(u32, u32, u32), Failure> {
    limits.check_buffer(size.area().saturating_mul(4 * sample_bytes))?;
    Ok((size.height(), size.width(), 4))
}

/// An array to decode into.
#[derive(FromPyObject)]
pub enum Out<'py> {
    Eight(Bound<'py, PyArray3<u8>>),
    Sixteen(Bound<'py, PyArray3<u16>>),
    Float(Bound<'py, PyArray3<f32>>),
}

impl Out<'_> {
    /// Calls `load` and decodes its surface, both without the GIL.
    pub fn fill<'s>(&self, load: impl FnOnce() -> Result<Surface<'s>, Failure> + Send) -> PyResult<()> {
        match self {
            Self::Eight(array) => fill(array, load),
            Self::Sixteen(array) => fill(array, load),
            Self::Float(array) => fill(array, load),
        }
    }
}

fn fill<'s, T: Element + Sample>(
    array: &Bound<'_, PyArray3<T>>,
    load: impl FnOnce() -> Result<Surface<'s>, Failure> + Send,
) -> PyResult<()> {
    let py = array.py();
    let mut array =
        array.try_readwrite().map_err(|error| refused(py, format!("cannot write to out: {error}")))?;
    let samples = array.as_slice_mut().map_err(|error| refused(py, error))?;
    detached(py, || Ok(load()?.decode_into(samples.as_chunks_mut().0)?))
}
