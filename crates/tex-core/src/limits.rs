//! Bounds on what a file can make texkit allocate or loop over.

use crate::{Error, ErrorKind, Remedy, Result, Shape, Size};

/// Bounds on what a file can make texkit allocate or loop over.
///
/// ```
/// use tex_core::{Limits, Shape, Size};
///
/// // Limits for files that strangers upload. Pass them to `parse_with_limits`.
/// let limits = Limits::default().with_buffer_bytes(64 << 20).with_pixels(1 << 25);
/// assert!(limits.check_shapes([Shape::new(Size::new(8192, 8192))]).is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    buffer_bytes: u64,
    surfaces: u64,
    pixels: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { buffer_bytes: 1 << 30, surfaces: 1 << 20, pixels: 1 << 30 }
    }
}

impl Limits {
    /// Sets the most bytes of one decoded or unpacked buffer. The default of 1 GiB holds
    /// 16384x16384 RGBA8. A whole texture in memory may take twice this, to leave room for mips.
    #[must_use]
    pub const fn with_buffer_bytes(self, buffer_bytes: u64) -> Self {
        Self { buffer_bytes, ..self }
    }

    /// Sets the most surfaces of one file. The default is 2^20.
    #[must_use]
    pub const fn with_surfaces(self, surfaces: u64) -> Self {
        Self { surfaces, ..self }
    }

    /// Sets the most pixels of all surfaces of one file. The default is 2^30. This bounds the
    /// work where many surfaces share the same few bytes.
    #[must_use]
    pub const fn with_pixels(self, pixels: u64) -> Self {
        Self { pixels, ..self }
    }

    /// The most bytes of one decoded or unpacked buffer.
    pub const fn buffer_bytes(self) -> u64 {
        self.buffer_bytes
    }

    /// The most bytes of a whole texture or file in memory: twice [`Self::buffer_bytes`].
    pub const fn texture_bytes(self) -> u64 {
        self.buffer_bytes.saturating_mul(2)
    }

    /// The most surfaces of one file.
    pub const fn surfaces(self) -> u64 {
        self.surfaces
    }

    /// The most pixels of all surfaces of one file.
    pub const fn pixels(self) -> u64 {
        self.pixels
    }

    /// `bytes` as a length, if one buffer may be that long.
    ///
    /// # Errors
    /// Like the other checks, it gives [`ErrorKind::Limit`] with the [`Remedy`] that raises the limit.
    pub fn check_buffer(self, bytes: u64) -> Result<usize> {
        let limit = self.buffer_bytes.min(isize::MAX as u64);
        check(bytes, limit, "bytes for one buffer", Remedy::RaiseBufferLimit)?;
        Ok(bytes as usize)
    }

    /// Checks the bytes that all surfaces of a texture take in memory.
    pub fn check_texture_bytes(self, bytes: u64) -> Result<()> {
        check(bytes, self.texture_bytes(), "bytes for one texture", Remedy::RaiseBufferLimit)
    }

    /// Checks the number of surfaces and of pixels that the textures of one file have.
    pub fn check_shapes(self, shapes: impl IntoIterator<Item = Shape>) -> Result<()> {
        let (mut surfaces, mut pixels) = (0_u64, 0_u64);
        for shape in shapes {
            surfaces = surfaces.saturating_add(shape.surface_count());
            pixels = pixels.saturating_add(shape.sum_over_surfaces(Size::area));
        }
        check(surfaces, self.surfaces, "surfaces in one file", Remedy::RaiseSurfaceLimit)?;
        check(pixels, self.pixels, "pixels in one file", Remedy::RaisePixelLimit)
    }

    /// A zeroed buffer of `count` elements, or an error if the limit or the machine refuses it.
    #[doc(hidden)]
    pub fn zeroed<T: bytemuck::Zeroable>(self, count: u64) -> Result<Vec<T>> {
        let bytes = self.check_buffer(count.saturating_mul(size_of::<T>() as u64))?;
        bytemuck::allocation::try_zeroed_vec(count as usize).map_err(|()| no_memory(bytes))
    }
}

pub(crate) fn no_memory(bytes: usize) -> Error {
    Error::new(ErrorKind::Limit, format!("there is no memory for {bytes} bytes"))
}

fn check(wanted: u64, limit: u64, what: &str, remedy: Remedy) -> Result<()> {
    if wanted <= limit {
        return Ok(());
    }
    let message = format!("{wanted} {what} are over the limit of {limit}");
    Err(Error::new(ErrorKind::Limit, message).with_remedy(remedy))
}
