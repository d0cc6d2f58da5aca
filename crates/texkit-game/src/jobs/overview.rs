//! Contact sheets with a thumbnail of each texture in a folder.

use std::path::Path;

use texkit::paint::{FileKind, Picture, Projection, Saving};
use texkit::picture::ContactSheet;
use texkit::{Container, Index, Options, Size, Surface};

use crate::catalog::Item;
use crate::output::{Destination, Output, Staging};
use crate::report::{Report, Result};
use crate::run::{Context, Work};
use crate::system::{paths, threads};

const COLUMNS: u32 = 8;
pub const PER_SHEET: usize = 64;
const SIDE: u32 = 144;
/// As many letters as fit over a thumbnail.
const LABEL_LETTERS: usize = SIDE as usize / 8;
/// `ContactSheet` leaves this much between the cells of a sheet so wide.
const GAP: u32 = 10;

/// The work of a [`Preview`](crate::Preview) of many textures. A task is one sheet.
pub struct Overview {
    pub destination: Destination,
    pub kind: FileKind,
    pub index: Index,
    pub projection: Projection,
    /// How many textures there are on all sheets.
    pub textures: usize,
}

/// A picture of a texture, and what its label says of the texture.
struct Thumbnail {
    surface: Surface<'static>,
    facts: String,
}

impl Work for Overview {
    /// A texture that cannot be read fails, and has an empty cell on the sheet.
    fn run(&self, items: &[Item<'_>], context: &Context<'_>) -> Vec<Result<Report>> {
        let output = self.output(items[0]);
        let mut staging = Staging::new(&self.destination, context.cancel);
        let mut report = Report::default();
        let mut thumbnails = Vec::new();
        let written = staging.wants(&output).and_then(|is_wanted| {
            if is_wanted {
                thumbnails = threads::map(items.to_vec(), |item| self.thumbnail(item));
                let sheet = Picture::new(self.draw(items, &thumbnails)?);
                staging.write(&output, |out| {
                    Ok(sheet.save(Saving { kind: self.kind, ..Saving::default() }, out)?)
                })?;
            }
            staging.commit(&mut report)
        });
        let result = |at: usize| match thumbnails.get(at) {
            Some(Err(error)) => Err(error.clone()),
            _ => written.clone().map(|()| report.clone()),
        };
        (0..items.len()).map(result).collect()
    }
}

impl Overview {
    /// The sheet that has `item`. If there are several, they are numbered from 1.
    pub fn output(&self, item: Item<'_>) -> Output {
        let named = self.destination.named_file();
        if self.textures <= PER_SHEET {
            return named;
        }
        let ending = format!("_{:03}.{}", item.number() / PER_SHEET + 1, paths::extension(&named.path));
        self.destination.beside(paths::extended(&named.path.with_extension(""), &ending))
    }

    fn thumbnail(&self, item: Item<'_>) -> Result<Thumbnail> {
        let role = item.role(self.index.texture())?;
        let mut file = item.open()?;
        role.iter().try_for_each(|role| role.read_headers(&mut file))?;
        let shape = file.shape();
        let index = self.index.with_mip(self.index.mip().max(shape.smallest_mip_for(SIDE)));
        let stored = file.surface(index).map_err(|error| item.asset().blame(error))?;
        let mut surface =
            self.projection.show_as_in_game(stored, Container::detect(file.magic()), role.as_ref())?;
        let size = shown_size(surface.size(), SIDE);
        if size.area() < surface.size().area() {
            let options =
                Options::new().with_limits(item.catalog().limits()).with_mip_filter(texkit::MipFilter::Box);
            surface = surface.resized(size, &options)?;
        }
        Ok(Thumbnail { surface, facts: format!("{} {}", shape.size(), file.format().name()) })
    }

    fn draw(&self, items: &[Item<'_>], thumbnails: &[Result<Thumbnail>]) -> Result<Surface<'static>> {
        let mut sheet = ContactSheet::new(COLUMNS * (SIDE + GAP) + GAP).with_cell_width(SIDE);
        let nothing = Surface::from_rgba8(Size::new(1, 1), vec![0; 4])?;
        for (item, thumbnail) in items.iter().zip(thumbnails) {
            let (surface, facts) = match thumbnail {
                Ok(Thumbnail { surface, facts }) => (surface, &**facts),
                Err(_) => (&nothing, "cannot be read"),
            };
            let relative = item.asset().relative();
            let folder = relative.parent().unwrap_or(Path::new(""));
            let name = relative.file_name().unwrap_or_default();
            let lines = [
                shortened(&paths::with_slashes(folder), 0),
                shortened(&name.to_string_lossy(), LABEL_LETTERS / 2),
                facts.chars().take(LABEL_LETTERS).collect(),
            ];
            sheet.add(&lines.join("\n"), surface, shown_size(surface.size(), SIDE))?;
        }
        Ok(sheet.render()?.into())
    }
}

/// `text` on one line that fits a label: its first `head` letters, two dots, and its end.
fn shortened(text: &str, head: usize) -> String {
    let letters: Vec<_> = text.chars().map(|letter| if letter.is_control() { '?' } else { letter }).collect();
    match letters.len().checked_sub(LABEL_LETTERS) {
        None | Some(0) => letters.iter().collect(),
        Some(excess) => {
            letters[..head].iter().chain(&['.', '.']).chain(&letters[head + 2 + excess..]).collect()
        }
    }
}

/// `size` scaled to fit a square of `side`. Enlarging is by a whole number, so that pixels stay square.
pub fn shown_size(size: Size, side: u32) -> Size {
    let long = size.width().max(size.height());
    let scale = |length: u32| match long <= side {
        true => length * (side / long),
        false => (u64::from(length) * u64::from(side) / u64::from(long)) as u32,
    };
    Size::new(scale(size.width()).max(1), scale(size.height()).max(1))
}
