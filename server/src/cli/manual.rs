//! `procalg completions` and `procalg manual`, both made from the definition of the command line.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Arguments, Ending, Reader, output};

/// Print the script that completes procalg's arguments in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  procalg completions bash > ~/.local/share/bash-completion/completions/procalg")]
pub struct Completions {
    shell: Shell,
}

/// Print the manual page, in roff
#[derive(clap::Args)]
#[command(after_help = "Example:\n  procalg manual | man -l -")]
pub struct Manual {}

impl Completions {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let mut script = Vec::new();
        clap_complete::generate(
            self.shell,
            &mut Arguments::command(),
            "procalg",
            &mut script,
        );
        print(&script, reader)
    }
}

impl Manual {
    pub(super) fn run(self, reader: Reader) -> Ending {
        print(&page().expect("writing to memory cannot fail"), reader)
    }
}

fn print(text: &[u8], reader: Reader) -> Ending {
    let answer = serde_json::json!({ "text": String::from_utf8_lossy(text) });
    reader.tell(&answer, |_| output::print_exactly(text));
    Ok(true)
}

/// One page, with a section for each subcommand.
fn page() -> io::Result<Vec<u8>> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let top = Man::new(command.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    page.extend(literal(&command).bytes());
    for subcommand in command.get_subcommands() {
        let name = subcommand.get_name().to_uppercase();
        let about = subcommand.get_about().unwrap_or_default();
        page.extend(format!(".SH {name}\n{about}.\n").bytes());
        let mut sections = Vec::new();
        let man = Man::new(subcommand.clone());
        man.render_synopsis_section(&mut sections)?;
        page.extend(demoted(&sections).bytes());
        page.extend(literal(subcommand).bytes());
        sections.clear();
        man.render_options_section(&mut sections)?;
        page.extend(demoted(&sections).bytes());
    }
    Ok(page)
}

fn demoted(sections: &[u8]) -> String {
    String::from_utf8_lossy(sections).replace("\n.SH ", "\n.SS ")
}

/// The examples of a command, laid out as they are written.
fn literal(command: &clap::Command) -> String {
    let text = command.get_after_help().unwrap_or_default().to_string();
    let escaped = text
        .replace('\\', "\\e")
        .replace('-', "\\-")
        .replace('\'', "\\(aq");
    format!(".PP\n.nf\n{escaped}\n.fi\n")
}
