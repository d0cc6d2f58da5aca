//! Shell completions and the manual page, both made from the definition of the command line.

use std::io;

use clap::Command;
use clap_mangen::Man;

use crate::failure::{Exit, Failure};
use crate::session::Session;

pub fn completions(mut cli: Command, shell: clap_complete::Shell, session: &Session) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut cli, "texkit", &mut script);
    session.console.write(&script);
    Exit::Done
}

/// One page, with a section for each command.
pub fn man_page(cli: Command, session: &Session) -> Result<Exit, Failure> {
    session.console.write(&render(cli).map_err(texkit::Error::from)?);
    Ok(Exit::Done)
}

fn render(cli: Command) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    let mut cli = cli.disable_help_subcommand(true);
    let whole = Man::new(cli.clone());
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        section(&whole, &mut page)?;
    }
    for command in cli.get_subcommands_mut().filter(|command| !command.is_hide_set()) {
        let help = command
            .clone()
            .bin_name(format!("texkit {}", command.get_name()))
            .term_width(72)
            .render_help()
            .to_string();
        page.extend(format!(".SH \"TEXKIT {}\"\n.nf\n", command.get_name().to_uppercase()).bytes());
        page.extend(
            help.lines().flat_map(|line| {
                format!("\\&{}\n", line.replace('\\', "\\e").replace('-', "\\-")).into_bytes()
            }),
        );
        page.extend(b".fi\n");
    }
    whole.render_extra_section(&mut page)?;
    Ok(page)
}
