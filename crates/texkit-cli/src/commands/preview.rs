//! `texkit preview`.

use std::path::PathBuf;

use texkit::picture::ContactSheet;
use texkit::{Index, Options, Shape, Size};

use crate::args::{AlphaArg, ReadArgs, Selection, ViewArgs, WriteArgs};
use crate::batch::{self, Purpose};
use crate::console::Report;
use crate::destination::Destination;
use crate::failure::{Exit, Failure};
use crate::inputs::Inputs;
use crate::output::Outputs;
use crate::source::{Loader, Source};
use crate::text::shown;
use crate::{Context, names, terminal};

/// More pictures than this would not be legible.
const MOST_PICTURES: usize = 256;
const SHEET_WIDTH: u32 = 1200;

#[derive(clap::Args)]
pub struct Args {
    /// A texture or a picture
    file: PathBuf,
    /// Write a labelled contact sheet, and show nothing
    #[arg(short, long, value_name = "SHEET")]
    output: Option<PathBuf>,
    /// With `drop`, show the colour that hides under zero alpha
    #[arg(long, ignore_case = true)]
    alpha: Option<AlphaArg>,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    write: WriteArgs,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let destination = args.output.as_deref().map(Destination::of_path).transpose()?;
    Ok(batch::run(&Inputs::one(&args.file), Purpose::Writing, context, |input, _| {
        let (source, _) = Loader::new(context.limits, args.read).any(&input.path)?;
        let (mut outputs, mut report) = (Outputs::new(args.write, false), Report::default());
        let indices = args.indices(&source, &mut report);
        match args.output.as_deref().zip(destination) {
            Some((path, destination)) if outputs.wants(path)? => {
                let sheet = args.sheet(&source, &indices, SHEET_WIDTH, true)?.render()?.into();
                outputs.write(path, |out| destination.write(&sheet, None, &Options::new(), out))?;
            }
            Some(_) => {}
            None if context.console.json => {
                return Err(
                    Failure::usage("a preview in the terminal is no JSON").hint("write a sheet with -o")
                );
            }
            None => args.show(&source, &indices, context)?,
        }
        outputs.commit(&mut report)?;
        Ok(report)
    }))
}

impl Args {
    /// Every chosen base level, then the mips of the first.
    fn indices(&self, source: &Source, report: &mut Report) -> Vec<Index> {
        let (shapes, first) = (source.shapes(), self.selection.index());
        let all = shapes
            .iter()
            .zip(0..)
            .flat_map(|(shape, number)| shape.indices().map(move |index| index.with_texture(number)));
        let chosen = all.filter(|&index| self.selection.includes(index));
        let (mut indices, mips): (Vec<_>, Vec<_>) = chosen
            .filter(|index| index.mip() == first.mip() || index.with_mip(first.mip()) == first)
            .partition(|index| index.mip() == first.mip());
        if indices.len() > MOST_PICTURES {
            report
                .notes
                .push(format!("only the first {MOST_PICTURES} of {} pictures are shown", indices.len()));
        }
        indices.truncate(MOST_PICTURES);
        indices.extend(mips);
        // With nothing chosen, asking for the surface gives the error that names the part that is missing.
        if indices.is_empty() { vec![first] } else { indices }
    }

    fn sheet(
        &self,
        source: &Source,
        indices: &[Index],
        width: u32,
        labelled: bool,
    ) -> Result<ContactSheet, Failure> {
        let (shapes, base_mip) = (source.shapes(), indices[0].mip());
        let columns = match indices.iter().filter(|index| index.mip() == base_mip).count() {
            1 => 2,
            2..=12 => 4,
            _ => 8,
        };
        let side = (width * 7 / 8 / columns).max(4);
        let mut sheet = ContactSheet::new(width).with_exposure(self.view.exposure);
        for &index in indices {
            let surface = AlphaArg::show(self.alpha, source.surface(index)?);
            let shape = shapes[index.texture() as usize];
            let label = if labelled {
                format!("{}\n{}", label(index, shape, shapes.len()), surface.size())
            } else {
                String::new()
            };
            sheet.add(
                label.trim_start(),
                &surface,
                shown_size(shape.size().at_mip(base_mip), side).at_mip(index.mip() - base_mip),
            )?;
        }
        Ok(sheet)
    }

    fn show(&self, source: &Source, indices: &[Index], context: &Context) -> Result<(), Failure> {
        let (shapes, width) = (source.shapes(), terminal::columns().clamp(20, 200));
        let sheet = self.sheet(source, indices, width - 1, false)?.render()?;
        let labels: Vec<_> = indices
            .iter()
            .map(|&index| label(index, shapes[index.texture() as usize], shapes.len()))
            .collect();
        let title = format!("{}: {}", shown(&self.file), shapes[indices[0].texture() as usize]);
        context.console.lines(
            &[title, labels.join(", ")].into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>(),
        );
        context.console.write(terminal::drawn(&sheet).as_bytes());
        Ok(())
    }
}

/// `size` scaled to fit a square of `side`. Enlarging is by a whole number, so that pixels stay square.
fn shown_size(size: Size, side: u32) -> Size {
    let long = size.width().max(size.height());
    let scale = |length: u32| {
        if long <= side {
            length * (side / long)
        } else {
            (u64::from(length) * u64::from(side) / u64::from(long)) as u32
        }
    };
    Size::new(scale(size.width()).max(1), scale(size.height()).max(1))
}

fn label(index: Index, shape: Shape, textures: usize) -> String {
    let parts = [
        (textures > 1).then(|| format!("tex {}", index.texture())),
        (shape.layers() > 1).then(|| format!("layer {}", index.layer())),
        (shape.faces() > 1).then(|| names::FACES[index.face() as usize].into()),
        (shape.depth() > 1).then(|| format!("slice {}", index.slice())),
    ];
    match index.mip() {
        0 if shape.mips() == 1 || parts.iter().any(Option::is_some) => {
            parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
        }
        mip => format!("mip {mip}"),
    }
}
