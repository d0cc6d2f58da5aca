//! `texkit validate`.

pub use super::info::Args;
use super::info::described;
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::inputs::{Inputs, Wanted};
use crate::source::Loader;
use crate::text::shown;
use crate::{Context, hints};

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let (inputs, loader) =
        (Inputs::find(&args.paths, Wanted::Textures, &[]), Loader::new(context.limits, args.read));
    Ok(batch::run(&inputs, Purpose::Reporting, context, |input, budget| {
        let (file, _loans) = loader.within(budget).texture(&input.path)?;
        for loaded in file.surfaces() {
            loaded?.1.decode_in_bands(|_: &[[u8; 4]]| Ok(()))?;
        }
        file.sprites()?;

        let (mut report, mut fixes) = (described(&file), Vec::new());
        report.warnings.clear();
        for warning in file.warnings().iter().chain(&file.loader_warnings()) {
            let command =
                warning.fix().and_then(|fix| hints::fix_command(fix, &input.path, file.container()));
            report.warn([command
                .as_ref()
                .map_or(warning.to_string(), |command| format!("{warning}; to fix it: {command}"))]);
            fixes.extend(command.filter(|command| !fixes.contains(command)));
        }
        report.set("fixes", fixes);
        report.shows_warnings = true;
        report.tally = if report.warnings.is_empty() { "valid" } else { "with warnings" };
        let path = shown(&input.path);
        report.lines = report.warnings.iter().map(|warning| format!("{path}: warning: {warning}")).collect();
        if report.lines.is_empty() && !inputs.is_batch {
            report.lines.push(format!("{path}: ok"));
        }
        Ok(report)
    }))
}
