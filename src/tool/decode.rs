//! `tillroll decode`.

use std::{
    fs::File,
    io::{self, Read},
};

use super::{arguments::Decode, say};
use crate::{
    emulator::{Machine, Profile},
    error::{During, Result},
    printer::catalogue,
    units::Rows,
};

pub fn run(arguments: Decode) -> Result<()> {
    let model = catalogue::find(&arguments.model)?;
    let reading = format!("read {}", arguments.file.display());
    let mut input: Box<dyn Read> = if arguments.file.as_os_str() == "-" {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(&arguments.file).during(&reading)?)
    };
    let mut machine = Machine::new(Profile::of(model)?);
    let mut bytes = vec![0; 1 << 16];
    loop {
        let count = input.read(&mut bytes).during(&reading)?;
        if count == 0 {
            break;
        }
        let mut listed = Ok(());
        let printed = machine.print(&bytes[..count], |offset, command| {
            if arguments.list && listed.is_ok() {
                listed = say!("{offset:>8}  {command}");
            }
        });
        listed?;
        printed?;
        machine.events.clear();
    }
    machine.finish()?;
    arguments.output.iter().try_for_each(|path| machine.paper.save_png(path))?;
    if arguments.list {
        return Ok(());
    }
    let millimetres = model.printer()?.dpi.length(Rows(machine.paper.dots.height())).millimetres();
    say!("paper: {millimetres:.0} mm\ncuts: {}", machine.paper.cuts.len())
}
