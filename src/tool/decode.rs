//! Implements `tillroll decode`, which takes a file of printer bytes and draws the paper or lists the commands. Our own
//! jobs are held to the strict emulator, so that a fault in them shows. A till's are read as forgivingly as a printer
//! would read them.

use std::io::{self, Read};

use super::{arguments::Decode, imitation, say};
use crate::{
    cancel::Cancel,
    cups,
    document::{
        input::{Input, spool},
        kind::SIGNATURE_BYTES,
    },
    emulator::{Machine, Paper, Profile},
    error::{During, Result},
    printer::{Options, Printer, Settings, catalogue, connection::Connection},
    till::{reader::Output, route},
    units::Rows,
};

/// A listed command shows this many of its bytes.
const SHOWN_BYTES: usize = 10;

/// Saves the paper if asked, and prints the listing or a summary. Fails at the first command that the strict emulator
/// refuses.
pub fn run(arguments: Decode) -> Result<()> {
    let model = catalogue::find(&arguments.model)?;
    let (printer, profile) = (model.printer()?, Profile::of(model)?);
    let input = if arguments.file.as_os_str() == "-" {
        Input::Spooled(spool(io::stdin())?)
    } else {
        Input::open(&arguments.file, &Cancel::default())?
    };
    let start = input.start(SIGNATURE_BYTES)?;
    let is_strict =
        arguments.strict || !route::is_foreign_escpos(&start, &printer) || emulate(&input, &profile, false).is_ok();
    let (paper, events) = if is_strict {
        (emulate(&input, &profile, arguments.list)?, String::new())
    } else {
        imitate(&input, &printer, &arguments, &start)?
    };
    arguments.output.iter().try_for_each(|path| paper.save_png(path))?;
    if arguments.list {
        return Ok(());
    }
    let millimetres = printer.dpi.length(Rows(paper.dots.height())).millimetres();
    say!("paper: {millimetres:.0} mm\ncuts: {}{events}", paper.cuts.len())
}

fn emulate(input: &Input, profile: &Profile, is_listing: bool) -> Result<Paper> {
    let (mut machine, mut file, mut bytes) = (Machine::new(profile.clone()), input.file()?, vec![0; 1 << 16]);
    while let count @ 1.. = file.read(&mut bytes).during("read the commands")? {
        let mut listed = Ok(());
        let printed = machine.print(&bytes[..count], |offset, command| {
            if is_listing && listed.is_ok() {
                listed = say!("{offset:>8}  {command}");
            }
        });
        listed?;
        printed?;
        machine.events.clear();
    }
    machine.finish()?;
    Ok(machine.paper)
}

/// Also returns the lines that say what happened besides printing.
fn imitate(input: &Input, printer: &Printer, arguments: &Decode, start: &[u8]) -> Result<(Paper, String)> {
    let options = cups::options::parse(arguments.options.join(" ").as_bytes());
    let settings = Settings::resolve(printer, &Options::default(), &options, Connection::Other);
    route::warn_of_misfit(start, printer);
    // The letters since the last command, and where they start.
    let mut text: Option<(u64, String)> = None;
    let list_text = |text: &mut Option<(u64, String)>| match text.take() {
        Some((offset, letters)) => say!("{offset:>8}  {letters:?}"),
        None => Ok(()),
    };
    let done = imitation::print(input, printer, &settings, &mut |output| match output {
        Output::Letter { offset, letter } if arguments.list => {
            text.get_or_insert((offset, String::new())).1.push(letter);
            Ok(())
        }
        Output::Command { offset, bytes, meaning } if arguments.list => {
            list_text(&mut text).and_then(|()| say!("{offset:>8}  {:<36} {meaning}", spelt(bytes)))
        }
        _ => Ok(()),
    })?;
    list_text(&mut text)?;
    Ok((done.paper, format!("\npulses: {}\nbeeps: {}", done.pulses, done.beeps)))
}

/// A command as manuals name it, and then its parameters in hex.
fn spelt(command: &[u8]) -> String {
    const CONTROLS: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB \
        CAN EM SUB ESC FS GS RS US SP";
    let named = match command {
        [0x1B..=0x1D, b'(' | b'8' | b'v' | b'Q' | b'c' | 0x1D, ..] => 3,
        [0x10 | 0x1B..=0x1D | 0x1F, ..] => 2,
        _ => 1,
    };
    let mut words = Vec::new();
    for (index, &byte) in command.iter().take(SHOWN_BYTES).enumerate() {
        words.push(match CONTROLS.split_whitespace().nth(byte.into()) {
            Some(name) if index < named => name.to_owned(),
            _ if index < named && byte.is_ascii_graphic() => char::from(byte).to_string(),
            _ => format!("{byte:02X}"),
        });
    }
    words.extend((command.len() > SHOWN_BYTES).then(|| format!("+{}", command.len() - SHOWN_BYTES)));
    words.join(" ")
}
