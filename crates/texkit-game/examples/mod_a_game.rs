//! Extracts a game's textures, waits while you paint, and writes the mod.
//!
//! Usage: `mod_a_game GAME PICTURES MOD`

use std::error::Error;

use texkit_game::{Cancel, Event, Existing, Extract, Plan, Replace, Sink, Store};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [game, pictures, output] = &arguments[..] else { return Err("expected GAME PICTURES MOD".into()) };

    run(Extract::new(Store::at(game), Sink::at(pictures).with_existing(Existing::Skip)).plan()?);
    println!("Paint the pictures in {}, then press Enter.", pictures.display());
    std::io::stdin().read_line(&mut String::new())?;
    run(Replace::new(Store::at(game), pictures, Sink::at(output).with_existing(Existing::Overwrite))
        .plan()?);
    Ok(())
}

fn run(plan: Plan) {
    let summary = plan.run(&Cancel::new(), |event| {
        let Event::Outcome(outcome) = event else { return };
        match outcome.result() {
            Ok(report) => {
                report
                    .warnings()
                    .iter()
                    .for_each(|warning| eprintln!("{}: {warning}", outcome.path().display()));
                report.outputs().iter().for_each(|output| println!("wrote {}", output.display()));
            }
            Err(error) => eprintln!("{}: {error}", outcome.path().display()),
        }
    });
    println!("{} done, {} failed", summary.done(), summary.failed());
}
