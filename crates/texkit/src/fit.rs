//! Finding the largest size at which a file fits in a number of bytes.

use tex_core::{Error, ErrorKind, Options, Remedy, Resize, Result, Size};

use crate::TextureFile;

/// The largest file of at most `max_bytes` that `make` gives, as for a spray.
///
/// `make` builds or edits a texture of `size` with the options that it is handed. If the plain
/// result is too long, the sizes tried keep the picture's proportions in multiples of four, or are
/// halvings of its nearest powers of two. They all use the format that suits a power of two, so a
/// size at which the container would fall back to plain pixels is passed over.
pub fn largest_within<'a>(
    max_bytes: u64,
    size: Size,
    options: &Options,
    mut make: impl FnMut(&Options) -> Result<TextureFile<'a>>,
) -> Result<TextureFile<'a>> {
    let fits = |file: &TextureFile<'_>| file.as_bytes().len() as u64 <= max_bytes;
    match make(options) {
        Ok(file) if fits(&file) => return Ok(file),
        Err(error) if !depends_on_size(&error) => return Err(error),
        _ => {}
    }
    let size = options.size_for(size);
    let at = |options: &Options, size| options.clone().with_resize(Resize::To(size));
    let options = &match options.has_format() {
        true => options.clone(),
        false => {
            options.clone().with_format_name(make(&at(options, Size::new(32, 32)))?.format().to_string())
        }
    };

    let sizes = candidates(size);
    let mut best = None;
    let mut shortest = None;
    let mut open = 0..sizes.len();
    while !open.is_empty() {
        // The largest size from the middle down that the container takes at all.
        let middle = open.start + open.len() / 2;
        let mut made =
            (open.start..=middle).rev().map(|position| (position, make(&at(options, sizes[position]))));
        match made.find(|(_, file)| !file.as_ref().is_err_and(depends_on_size)) {
            Some((_, Err(error))) => return Err(error),
            Some((position, Ok(file))) if !fits(&file) => {
                (open.end, shortest) = (position, Some(file.as_bytes().len()))
            }
            Some((_, Ok(file))) => (open.start, best) = (middle + 1, Some(file)),
            None => open.start = middle + 1,
        }
    }
    best.ok_or_else(|| {
        let shortest = shortest.map(|bytes| format!(": the smallest takes {bytes}")).unwrap_or_default();
        Error::request(format!("no size fits in {max_bytes} bytes{shortest}"))
    })
}

fn depends_on_size(error: &Error) -> bool {
    error.kind() == ErrorKind::Limit || matches!(error.remedy(), Some(Remedy::Resize | Remedy::ChooseMips))
}

/// From the smallest to the largest.
fn candidates(size: Size) -> Vec<Size> {
    let long = size.width().max(size.height());
    let short = size.width().min(size.height());
    let oriented = |long, short| {
        if size.width() >= size.height() { Size::new(long, short) } else { Size::new(short, long) }
    };
    let in_proportion = (4..=long.min(1 << 16)).step_by(4).flat_map(|side| {
        // The step between two squares is large, so one side may be four short of its proportion.
        let other = (u64::from(side) * u64::from(short) / u64::from(long) / 4 * 4).max(4) as u32;
        [other, other - 4]
            .into_iter()
            .filter(move |&short| short == other || short >= 256)
            .map(move |short| oriented(side, short))
    });
    let power_of_two = Resize::PowerOfTwo.applied_to(size);
    let mut sizes: Vec<_> = in_proportion.chain((0..u32::BITS).map(|mip| power_of_two.at_mip(mip))).collect();
    sizes.sort_by_key(|size| (size.area(), size.width()));
    sizes.dedup();
    sizes
}
