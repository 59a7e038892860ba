//! Is the `tillroll` command. It takes the command line, runs the module for the subcommand, and gives the exit status.
//! Owners use it to set up, test and watch their queues, and the build uses it to write the PPDs and man pages.

mod arguments;
mod decode;
mod dual_interpreter;
mod emulate;
mod imitation;
mod install;
mod jobs;
mod models;
mod output;
mod past;
mod preview;
mod queue;
mod reprint;
mod setup;
mod status;
mod target;
mod wait;

use std::{fs, io, path::Path, process::ExitCode};

use clap::{CommandFactory, Parser};
use log::error;

use crate::{
    cups::messages,
    error::{During, Error, Result},
    filter::{TestPage, commands},
    printer::{catalogue, ppd_text},
};
use arguments::{Action, Arguments};

/// Like `println!`, but a closed pipe is an error instead of a panic.
macro_rules! say {
    ($($text:tt)*) => {
        $crate::error::During::during(
            std::io::Write::write_fmt(&mut std::io::stdout(), format_args!("{}\n", format_args!($($text)*))),
            "write the output",
        )
    };
}
use say;

/// Runs the subcommand that the program's arguments name. An error is logged, and gives status 1.
pub fn main() -> ExitCode {
    messages::log_to_terminal();
    match run(Arguments::parse().action) {
        Ok(status) => status,
        // Whoever closed the pipe has read enough.
        Err(Error::System { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => ExitCode::FAILURE,
        Err(cause) => {
            error!("{cause}");
            ExitCode::FAILURE
        }
    }
}

fn run(action: Action) -> Result<ExitCode> {
    let outcome = match action {
        Action::Setup(arguments) => setup::run(arguments),
        Action::Models { json: true, .. } => models::list_as_json(),
        Action::Models { table, .. } => models::list(table),
        Action::Testpage(arguments) => {
            let page = if arguments.short { TestPage::Short } else { TestPage::Full };
            match &arguments.model {
                Some(model) => preview::test_page(page, catalogue::find(model)?, arguments.output.as_deref()),
                None => queue::print_test_page(page, arguments.queue.name()),
            }
        }
        Action::Drawer { queue, number } => {
            queue::command(queue.name(), "Open drawer", &format!("{} {number}", commands::DRAWER))
        }
        Action::Cut { queue, full, partial } => {
            let kind = if full {
                "Full"
            } else if partial {
                "Partial"
            } else {
                ""
            };
            queue::command(queue.name(), "Cut", &format!("{} {kind}", commands::CUT))
        }
        Action::Status(arguments) => return status::run(arguments),
        Action::Jobs(arguments) => jobs::run(arguments),
        Action::Wait(arguments) => return wait::run(arguments),
        Action::Reprint(arguments) => reprint::run(arguments),
        Action::Preview(arguments) => preview::run(arguments),
        Action::Decode(arguments) => decode::run(arguments),
        Action::Emulate(arguments) => emulate::run(arguments),
        Action::Ppd { model } => say!("{}", ppd_text::write(catalogue::find(&model)?)?.trim_end()),
        Action::Generate { ppds, manuals, completions } => {
            generate(ppds.as_deref(), manuals.as_deref(), completions.as_deref())
        }
    };
    outcome.map(|()| ExitCode::SUCCESS)
}

/// Writes the files that a package ships beside the programs.
fn generate(ppds: Option<&Path>, manuals: Option<&Path>, completions: Option<&Path>) -> Result<()> {
    for folder in [ppds, manuals, completions].into_iter().flatten() {
        fs::create_dir_all(folder).during(format_args!("create {}", folder.display()))?;
    }
    if let Some(folder) = ppds {
        for model in catalogue::models() {
            fs::write(folder.join(format!("{}.ppd", model.id)), ppd_text::write(model)?).during("write a PPD")?;
        }
    }
    if let Some(folder) = manuals {
        clap_mangen::generate_to(Arguments::command(), folder).during("write the man pages")?;
    }
    if let Some(folder) = completions {
        for shell in [clap_complete::Shell::Bash, clap_complete::Shell::Zsh, clap_complete::Shell::Fish] {
            clap_complete::generate_to(shell, &mut Arguments::command(), "tillroll", folder)
                .during("write the completions")?;
        }
    }
    Ok(())
}
