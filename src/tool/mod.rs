//! The `tillroll` command.

mod arguments;
mod decode;
mod either;
mod emulate;
mod imitation;
mod install;
mod preview;
mod queue;
mod setup;
mod status;

use std::{fs, io, path::Path, process::ExitCode};

use clap::{CommandFactory, Parser};
use log::error;

use crate::{
    cups::messages,
    error::{During, Error, Result},
    filter::{TestPage, commands},
    printer::{Keyword, catalogue, ppd_text},
};
use arguments::{Action, Arguments};

/// Like `println!`, but a closed pipe is an error instead of a panic.
macro_rules! say {
    ($($text:tt)*) => {
        $crate::error::During::during(std::io::Write::write_fmt(&mut std::io::stdout(), format_args!("{}\n", format_args!($($text)*))), "write the output")
    };
}
use say;

pub fn main() -> ExitCode {
    messages::log_to_terminal();
    match run(Arguments::parse().action) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever closed the pipe has read enough.
        Err(Error::System { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => ExitCode::FAILURE,
        Err(cause) => {
            error!("{cause}");
            ExitCode::FAILURE
        }
    }
}

fn run(action: Action) -> Result<()> {
    match action {
        Action::Setup(arguments) => setup::run(arguments),
        Action::Models { table } => list_models(table),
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
        Action::Status { queue } => status::run(queue.name()),
        Action::Preview(arguments) => preview::run(arguments),
        Action::Decode(arguments) => decode::run(arguments),
        Action::Emulate(arguments) => emulate::run(arguments),
        Action::Ppd { model } => say!("{}", ppd_text::write(catalogue::find(&model)?)?.trim_end()),
        Action::Generate { ppds, manuals, completions } => {
            generate(ppds.as_deref(), manuals.as_deref(), completions.as_deref())
        }
    }
}

fn list_models(as_table: bool) -> Result<()> {
    if as_table {
        say!("| Model | Printer | Head | Graphics modes | Rests on |\n|---|---|---|---|---|")?;
    }
    for model in catalogue::models() {
        let printer = model.printer()?;
        let cutter = if printer.cuts.is_empty() { "tear bar" } else { "cutter" };
        let modes: Vec<_> = printer.modes.iter().map(|mode| mode.keyword()).collect();
        let (id, name, modes) = (&model.id, model.full_name(), modes.join(", "));
        let head = format!("{} dots, {} dpi, {cutter}", printer.width.0, printer.dpi.0);
        if as_table {
            say!("| `{id}` | {name} | {head} | {modes} | {} |", model.basis)?;
        } else {
            say!("{id:<20} {name:<30} {head}; {modes}")?;
        }
    }
    Ok(())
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
