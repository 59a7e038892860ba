//! Takes a till's own commands, and gives the paper that the chosen printer would print from them. The strict emulator
//! refuses text, so `preview` and `decode` draw such jobs here.

use log::warn;

use crate::{
    cancel::Cancel,
    document::input::Input,
    emulator::{Cut, Paper},
    error::Result,
    printer::{CutType, Printer, Settings},
    rect::Span,
    till::{
        line::Event,
        paper::LinePainter,
        reader::{Output, Setup, Sink},
        redraw,
    },
};

/// The paper, and what else the printer did.
pub struct Imitation {
    pub paper: Paper,
    pub pulses: usize,
    pub beeps: usize,
}

/// Draws the whole job, and warns of whatever cannot be drawn. `listener` is told of each command and letter.
pub fn print(input: &Input, printer: &Printer, settings: &Settings, listener: &mut Sink) -> Result<Imitation> {
    let (mut setup, cancel) = (Setup::imitating(printer, settings), Cancel::default());
    let first = redraw::read(input, setup, &cancel, &mut |_| Ok(()))?;
    redraw::guess_encodings(&mut setup, first.sample(), settings);
    if std::mem::take(&mut setup.takes_utf8) {
        warn!("the job's text is UTF-8, which a printer takes for its code page: set TillCommands=Redraw");
    }
    let (mut painter, mut done) =
        (LinePainter::default(), Imitation { paper: Paper::new(setup.width), pulses: 0, beeps: 0 });
    let reader = redraw::read(input, setup, &cancel, &mut |output| {
        let paper = &mut done.paper;
        match output {
            Output::Line(line) => {
                painter.paint(&line, Span::new(0, setup.width.0 as i32))?.rows().for_each(|row| paper.dots.push(row));
            }
            Output::Event(Event::Cut(kind)) => cut(paper, printer, kind),
            Output::Event(Event::Drawer { .. }) => done.pulses += 1,
            Output::Event(Event::Beep { .. }) => done.beeps += 1,
            Output::Command { .. } | Output::Letter { .. } => listener(output)?,
        }
        Ok(())
    })?;
    reader.notices().iter().for_each(|notice| warn!("{notice}"));
    Ok(done)
}

/// Cuts the paper where it now ends, in the nearest way that the printer has. Does nothing without a cutter.
pub fn cut(paper: &mut Paper, printer: &Printer, asked: CutType) {
    let Some(&usual) = printer.cuts.first() else { return };
    let kind = if printer.cuts.contains(&asked) { asked } else { usual };
    paper.cuts.push(Cut { row: paper.dots.height(), partial: kind == CutType::Partial });
}
