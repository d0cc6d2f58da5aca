//! Growing a surface by repeating its edges.

use super::Surface;
use crate::{Image, Layout, Precision, Result, Sample, Size};

impl Surface<'_> {
    /// This surface in the top left corner of `size`, with its last row and column repeated.
    ///
    /// Blocks that already cover `size` are kept as they are, with whatever their encoder put beyond the edge.
    pub(crate) fn padded(&self, size: Size) -> Result<Surface<'static>> {
        let covers =
            self.layout == Layout::new(self.size) && self.format.bytes_for(size) == self.bytes.len() as u64;
        match self.format.precision() {
            _ if covers && self.format.codec().is_some() => {
                Ok(Surface { size, layout: Layout::new(size), ..self.borrowed().into_owned() })
            }
            Precision::Eight => self.padded_as::<u8>(size),
            Precision::Sixteen => self.padded_as::<u16>(size),
            Precision::Float => self.padded_as::<f32>(size),
        }
    }

    fn padded_as<T: Sample>(&self, size: Size) -> Result<Surface<'static>> {
        let (own, right, bottom) = (self.decode::<T>()?, self.size.width() - 1, self.size.height() - 1);
        let image = Image::from_fn(size, |x, y| own[(x.min(right), y.min(bottom))])?;
        Ok(Surface::from(image).with_limits(self.limits))
    }
}
