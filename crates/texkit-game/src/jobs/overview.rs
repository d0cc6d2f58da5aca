//! Contact sheets with a thumbnail of each texture in a folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use texkit::picture::ContactSheet;
use texkit::{ChannelMap, Index, Options, Size, Surface, View};

use crate::load::Loader;
use crate::plan::{Context, Work};
use crate::sink::{Destination, Output};
use crate::store::Asset;
use crate::{FileKind, Report, Result, names, viewing};

const COLUMNS: u32 = 8;
const PER_SHEET: usize = 64;
const SIDE: u32 = 144;
/// As many letters as fit over a thumbnail.
const LABEL_LETTERS: usize = SIDE as usize / 8;
/// `ContactSheet` leaves this much between the cells of a sheet so wide.
const GAP: u32 = 10;

/// The work of a [`Preview`](crate::Preview) of many textures. A task is one sheet.
pub struct Overview {
    pub destination: Arc<Destination>,
    pub kind: FileKind,
    pub loader: Loader,
    pub index: Index,
    pub channels: Option<ChannelMap>,
    pub view: View,
    pub textures: usize,
}

impl Work for Overview {
    fn tasks(&self) -> Option<usize> {
        Some(self.textures.div_ceil(PER_SHEET))
    }

    fn positions(&self, task: usize) -> Vec<usize> {
        (task * PER_SHEET..self.textures.min((task + 1) * PER_SHEET)).collect()
    }

    fn run(&self, task: usize, context: &Context<'_>) -> Vec<Result<Report>> {
        let assets: Vec<_> =
            self.positions(task).into_iter().map(|position| &context.assets[position]).collect();
        let (mut staging, output, mut report) =
            (self.destination.stage(context.cancel), self.output(task * PER_SHEET), Report::default());
        let mut thumbnails = Vec::new();
        let written = staging.wants(&output).and_then(|is_wanted| {
            if is_wanted {
                thumbnails = assets.par_iter().map(|asset| self.thumbnail(asset)).collect();
                let sheet = self.draw(&assets, &thumbnails)?;
                staging.write(&output, |out| self.kind.write(&sheet, View::new(), &Options::new(), out))?;
            }
            staging.commit(&mut report)
        });
        let result = |number: usize| {
            thumbnails
                .get(number)
                .and_then(|thumbnail| thumbnail.as_ref().err().cloned())
                .map_or(written.clone(), Err)
        };
        (0..assets.len()).map(|number| result(number).map(|()| report.clone())).collect()
    }
}

impl Overview {
    /// The sheet that has the texture at `position`. If there are several, they are numbered from 1.
    pub fn output(&self, position: usize) -> Output {
        let path = self.destination.own_file().path;
        let numbered = || {
            names::extended(
                &path.with_extension(""),
                &format!("_{:03}.{}", position / PER_SHEET + 1, names::extension(&path)),
            )
        };
        Output::at(if self.textures > PER_SHEET { numbered() } else { path })
    }

    /// The thumbnail, and what the label says of the texture.
    fn thumbnail(&self, asset: &Asset) -> Result<(Surface<'static>, String)> {
        let mut file = self.loader.headers(asset)?;
        let (shape, format) = (file.shape(), file.format());
        let index = self.index.with_mip(self.index.mip().max(shape.smallest_mip_for(SIDE)));
        let view = viewing::for_container(self.view, texkit::Container::detect(file.magic()));
        let surface =
            viewing::values(file.surface(index).map_err(|error| asset.blame(error))?, view, self.channels)?;
        let size = shown_size(surface.size(), SIDE);
        let smaller = Options::new().with_limits(self.loader.limits).with_mip_filter(texkit::MipFilter::Box);
        let surface = if size.area() < surface.size().area() {
            surface.resized(size, &smaller)?
        } else {
            surface.into_owned()
        };
        Ok((surface, format!("{} {}", shape.size(), format.name())))
    }

    fn draw(
        &self,
        assets: &[&Asset],
        thumbnails: &[Result<(Surface<'static>, String)>],
    ) -> Result<Surface<'static>> {
        let mut sheet = ContactSheet::new(COLUMNS * (SIDE + GAP) + GAP)
            .with_exposure(self.view.exposure())
            .with_cell_width(SIDE);
        let nothing = Surface::from_rgba8(Size::new(1, 1), vec![0; 4])?;
        for (asset, thumbnail) in assets.iter().zip(thumbnails) {
            let (surface, facts) =
                thumbnail.as_ref().map_or((&nothing, "cannot be read"), |(surface, facts)| (surface, facts));
            let relative = asset.relative();
            let (folder, name) = (
                relative.parent().map(PathBuf::from).unwrap_or_default(),
                Path::new(relative.file_name().unwrap_or_default()),
            );
            let lines = [
                shortened(&names::with_slashes(&folder), 0),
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
