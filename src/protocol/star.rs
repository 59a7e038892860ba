//! What Star's raster mode and StarPRNT share: settings, the buzzer, logos and status. Each of the two supplies its own
//! commands as a [`StarMode`], and [`Star`] makes a whole dialect of them. `docs/printers/star.md` has the facts.

use super::{status::*, *};
use crate::printer::{Beeper, When};

/// After ESC, starts a setting.
pub const RS: u8 = 0x1E;
/// Opens drawer 1, or after ESC sets the length of its pulse.
pub const BEL: u8 = 0x07;
const ACK: u8 = 0x06;
const EM: u8 = 0x19;
const ETB: u8 = 0x17;
/// The units of a drawer's and of a buzzer's times.
const PULSE_MILLISECONDS: usize = 10;
const BUZZ_MILLISECONDS: usize = 20;
/// The drawer's own time, in those units. It is also the pause that lets the solenoid cool.
const USUAL_PULSE: u8 = 20;
/// The shortest status frame, and the place of the count of checkpoints in longer ones.
const SHORTEST_FRAME: usize = 7;
const COUNT_BYTE: usize = 7;

/// Star's own driver sends rows as they are, though ordinary text spells the status request and the reset.
pub const REALTIME: Realtime = Realtime { leads: &[], length_at: |_| None };

/// Automatic status goes off: it must not be on while the printer is asked, and over USB it can flood the backend.
pub const INITIALISE: [u8; 6] = [ESC, b'@', ESC, RS, b'a', b'0'];
/// Zeroes the count of checkpoints, so that the next job's is far from wrapping, and puts back the stored automatic
/// status.
const RELEASE: [u8; 8] = [ESC, RS, b'E', 0, ESC, RS, b'a', 0x10];

/// What differs between raster mode and StarPRNT. Each method promises what its namesake in [`CommandSet`] does.
pub trait StarMode {
    fn initialise(&self) -> Vec<u8>;
    fn opening(&self, printer: &Printer, settings: &Settings) -> Vec<u8>;
    fn closing(&self, printer: &Printer, settings: &Settings) -> Vec<u8>;
    fn command(&self, printer: &Printer, command: Command) -> Option<Vec<u8>>;
    fn longest_command(&self, printer: &Printer) -> usize;
    fn feed(&self, rows: Rows, out: &mut Vec<u8>);
    fn rows(&self, printer: &Printer) -> Box<dyn RowCommands>;
}

/// A whole Star dialect: one mode's own commands, and those that both modes have.
pub struct Star<M>(pub M);

impl<M: StarMode> CommandSet for Star<M> {
    fn initialise(&self, _: &Printer) -> Vec<u8> {
        self.0.initialise()
    }

    fn release(&self, _: &Settings) -> Vec<u8> {
        RELEASE.into()
    }

    fn opening(&self, printer: &Printer, settings: &Settings) -> Vec<u8> {
        self.0.opening(printer, settings)
    }

    fn closing(&self, printer: &Printer, settings: &Settings) -> Vec<u8> {
        self.0.closing(printer, settings)
    }

    fn command(&self, printer: &Printer, command: Command) -> Option<Vec<u8>> {
        self.0.command(printer, command)
    }

    fn logo(&self, printer: &Printer, settings: &Settings, logo: &Logo) -> Option<Vec<u8>> {
        let Logo::Number(number) = *logo else { return None };
        let print = vec![ESC, GS, b'a', 1, ESC, FS, b'p', number, 0];
        Some([print_area(printer, is_narrow(printer, settings)), print].concat())
    }

    fn longest_command(&self, printer: &Printer, _: &Settings) -> usize {
        self.0.longest_command(printer)
    }

    fn realtime(&self) -> Realtime {
        REALTIME
    }

    fn feed(&self, rows: Rows, out: &mut Vec<u8>) {
        self.0.feed(rows, out)
    }

    fn rows(&self, printer: &Printer, _: &Settings, _: GraphicsMode) -> Option<Box<dyn RowCommands>> {
        Some(self.0.rows(printer))
    }

    fn bands(&self) -> Option<&dyn BandCommands> {
        None
    }

    fn glyphs(&self) -> Option<&dyn GlyphCommands> {
        None
    }

    fn ask_status(&self, _: &Printer) -> Vec<u8> {
        vec![ESC, ACK, 1]
    }

    fn checkpoint(&self) -> Vec<u8> {
        vec![ETB]
    }

    fn counts_checkpoints(&self) -> bool {
        true
    }

    fn witness(&self, _: &Printer) -> Option<Witness> {
        Some(Witness::Count)
    }

    fn report_changes(&self, _: bool) -> Vec<u8> {
        Vec::new()
    }

    fn recovery(&self) -> Option<Recovery> {
        None
    }

    fn reply_parser(&self, _: &Printer) -> Box<dyn ReplyParser> {
        Box::<Parser>::default()
    }
}

/// The print area, and the times that the job's drawer and buzzer commands will use.
pub fn opening(printer: &Printer, settings: &Settings) -> Vec<u8> {
    let mut out = print_area(printer, is_narrow(printer, settings));
    if settings.drawers[0] != When::None {
        let on = (settings.drawer_milliseconds / PULSE_MILLISECONDS).clamp(1, 127) as u8;
        out.extend([ESC, BEL, on, on.max(USUAL_PULSE)]);
    }
    if settings.beep != When::None && printer.has_port_buzzer() {
        let Buzz { port, on_milliseconds, off_milliseconds, .. } = settings.buzz;
        let [on, off] = [on_milliseconds, off_milliseconds].map(|time| (time / BUZZ_MILLISECONDS) as u8);
        out.extend([ESC, GS, EM, 0x11, b'0' + port, on, off]);
    }
    out
}

/// Puts back the print area and the drawer's pulse, which a reset is not known to do.
pub fn closing(printer: &Printer, settings: &Settings) -> Vec<u8> {
    let mut out = if is_narrow(printer, settings) { print_area(printer, false) } else { Vec::new() };
    if settings.drawers[0] != When::None {
        out.extend([ESC, BEL, USUAL_PULSE, USUAL_PULSE]);
    }
    out
}

fn is_narrow(printer: &Printer, settings: &Settings) -> bool {
    printer.narrow_width.is_some_and(|narrow| settings.width <= narrow)
}

fn print_area(printer: &Printer, is_narrow: bool) -> Vec<u8> {
    printer.area_codes[usize::from(is_narrow)].map_or(Vec::new(), |code| vec![ESC, RS, b'A', code])
}

/// The command that sets the print density.
pub fn darkness(darkness: Darkness) -> Vec<u8> {
    let level = match darkness {
        Darkness::Darkest => b'0',
        Darkness::Dark => b'1',
        Darkness::Default => b'3',
        Darkness::Light => b'5',
        Darkness::Lightest => b'6',
    };
    vec![ESC, RS, b'd', level]
}

/// The parameter for a speed, as an ASCII digit.
pub fn speed_digit(speed: Speed) -> u8 {
    match speed {
        Speed::Default | Speed::Fast => b'0',
        Speed::Medium => b'1',
        Speed::Slow => b'2',
    }
}

/// The command that sounds a buzzer on the drawer's port, or `None` if the printer has no such buzzer.
pub fn buzz(printer: &Printer, buzz: Buzz) -> Option<Vec<u8>> {
    (printer.beeper == Beeper::Port).then(|| vec![ESC, GS, EM, 0x12, b'0' + buzz.port, buzz.count as u8, 0])
}

/// Reads status frames. What follows one on a network port starts none, and so is skipped.
#[derive(Default)]
struct Parser {
    frame: Vec<u8>,
}

/// A number that a frame spreads over bits 1 to 3, 5 and 6.
fn spread(byte: u8) -> usize {
    usize::from(byte >> 1 & 0x07 | byte >> 2 & 0x18)
}

/// The bytes in a frame that starts with `first`.
fn frame_length(first: u8) -> usize {
    spread(first) & 0x0F
}

impl ReplyParser for Parser {
    fn drop_partial(&mut self) {
        self.frame.clear();
    }

    fn push(&mut self, byte: u8) -> Option<Reply> {
        if FLOW_CONTROL.contains(&byte) {
            return None;
        }
        if byte & 0x91 == 0x01 && frame_length(byte) >= SHORTEST_FRAME {
            self.frame = vec![byte];
        } else if byte & 0x11 == 0 && !self.frame.is_empty() {
            self.frame.push(byte);
        } else {
            self.frame.clear();
        }
        if self.frame.len() < frame_length(*self.frame.first()?) {
            return None;
        }
        let frame = std::mem::take(&mut self.frame);
        let (printer, errors, head, paper) = (frame[2], frame[3], frame[4], frame[5]);
        let state = State {
            paper_low: paper & 0x06 != 0,
            paper_out: paper & 0x08 != 0,
            cover_open: printer & 0x20 != 0 || head & 0x02 != 0,
            cutter_fault: errors & 0x08 != 0,
            overheated: errors & 0x40 != 0,
            needs_restart: errors & 0x24 != 0,
        };
        Some(frame.get(COUNT_BYTE).map_or(Reply::Answer(state), |&count| Reply::Counted(state, spread(count))))
    }
}
