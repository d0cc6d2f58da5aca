//! `texkit validate`.

use std::path::Path;

use texkit_game::{Finding, Report, Validate};

use super::info::{self, described};
use crate::batch::{self, Purpose};
use crate::failure::{Exit, Failure};
use crate::hints;
use crate::printout::Printout;
use crate::session::Session;
use crate::text::shown;

#[derive(clap::Args)]
pub struct Args {
    /// The newest VTF that the game loads: 7.5 from Alien Swarm on, 7.6 in Strata [default: 7.4]
    #[arg(long, value_name = "VERSION")]
    vtf_version: Option<texkit::vtf::Version>,
    #[command(flatten)]
    inputs: info::Inputs,
}

pub fn run(args: &Args, session: &Session) -> Result<Exit, Failure> {
    let plan = Validate::new(args.inputs.store(session)?).with_vtf_version(args.vtf_version).plan()?;
    let is_batch = plan.is_batch();
    Ok(batch::run(plan, Purpose::Reporting, &session.console, |path, report| print(path, report, is_batch)))
}

fn print(path: &Path, report: &Report, is_batch: bool) -> Printout {
    let Some(Finding::Description(description)) = report.finding() else { return Printout::of(report) };
    let mut printout = described(report, description);
    let mut fixes = Vec::new();
    for (warning, text) in report.warnings().iter().zip(&mut printout.warnings) {
        if let Some(command) = hints::fix_command(warning, path, description.container()) {
            *text = format!("{warning}; to fix it: {command}");
            fixes.extend((!fixes.contains(&command)).then_some(command));
        }
    }
    printout.set("fixes", fixes);
    printout.tally = if printout.warnings.is_empty() { "valid" } else { "with warnings" };
    printout.lines =
        printout.warnings.iter().map(|warning| format!("{}: warning: {warning}", shown(path))).collect();
    if printout.lines.is_empty() && !is_batch {
        printout.lines.push(format!("{}: ok", shown(path)));
    }
    printout
}
