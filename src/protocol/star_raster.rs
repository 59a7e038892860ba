//! Star's raster mode, the TSP100's only language. A job is in that mode from `opening` to `closing`. The printer
//! ignores settings while rows wait to be printed, so the kind of cut is chosen before the rows.

use super::{star::StarMode, *};
use crate::printer::Beeper;

const RESET: [u8; 4] = *b"\x1B*rR";
/// Ignored in raster mode.
const ENTER: [u8; 4] = *b"\x1B*rA";
const LEAVE: [u8; 4] = *b"\x1B*rB";
/// Each prints the rows that wait and runs an end mode, or does nothing if none wait.
const END_PAGE: [u8; 3] = [ESC, 0x0C, 0];
const END_DOCUMENT: [u8; 3] = [ESC, 0x0C, 4];
const WHITE_ROW: [u8; 4] = [b'b', 1, 0, 0];
const ROW_HEADER: usize = 3;

// The end modes.
const PRINT_ONLY: usize = 1;
const TO_TEAR_BAR: usize = 3;
const FULL_CUT: usize = 9;
const PARTIAL_CUT: usize = 13;
// The top margins.
const SHORTENED: usize = 1;
const AS_STORED: usize = 0;
/// Well within the shortest image buffer, the TSP100IIU's 32000 rows.
const LONGEST_SKIP: usize = 9999;

/// The commands that only raster mode has.
pub struct StarRaster;

/// A parameter is written in decimal digits.
fn command(name: &str, number: usize) -> Vec<u8> {
    format!("\x1B*r{name}{number}\0").into_bytes()
}

impl StarMode for StarRaster {
    fn initialise(&self) -> Vec<u8> {
        // Whichever mode the printer is in, this drops any old rows and leaves raster mode without a cut.
        [&RESET[..], &ENTER, &LEAVE, &star::INITIALISE].concat()
    }

    fn opening(&self, printer: &Printer, settings: &Settings) -> Vec<u8> {
        let page_end = match settings.cut_type {
            Some(CutType::Full) => FULL_CUT,
            Some(CutType::Partial) => PARTIAL_CUT,
            None => TO_TEAR_BAR,
        };
        let mut out = star::opening(printer, settings);
        out.extend(ENTER);
        out.extend([command("P", 0), command("E", PRINT_ONLY), command("F", page_end)].concat());
        if settings.speed != Speed::Default {
            out.extend(command("Q", (star::speed_digit(settings.speed) - b'0').into()));
        }
        if settings.top_margin.is_some() {
            out.extend(command("T", SHORTENED));
        }
        out
    }

    fn closing(&self, printer: &Printer, settings: &Settings) -> Vec<u8> {
        // A job can be cancelled before it has entered.
        let mut out = ENTER.to_vec();
        if settings.top_margin.is_some() {
            out.extend([END_DOCUMENT.into(), command("T", AS_STORED)].concat());
        }
        [out, LEAVE.into(), star::closing(printer, settings)].concat()
    }

    fn command(&self, printer: &Printer, asked: Command) -> Option<Vec<u8>> {
        let after_rows = |bytes: Vec<u8>| [END_DOCUMENT.into(), bytes].concat();
        match asked {
            Command::Darkness(darkness) => Some(star::darkness(darkness)),
            // Entering raster mode resets the speed, so `opening` sets it and nothing need put it back.
            Command::Speed(_) => Some(Vec::new()),
            Command::Seek(_) | Command::CutLabel(_) => None,
            // With no row waiting, as after a checkpoint, nothing would happen.
            Command::Cut(_) | Command::FeedToTearBar => Some([&WHITE_ROW[..], &END_PAGE].concat()),
            Command::OpenDrawer { drawer, .. } => Some(after_rows(command("D", usize::from(drawer) + 1))),
            Command::Beep(buzz) if printer.beeper == Beeper::RasterPort => {
                Some(after_rows(command(&format!("V{}", buzz.port), buzz.count)))
            }
            Command::Beep(buzz) => star::buzz(printer, buzz).map(after_rows),
        }
    }

    fn longest_command(&self, printer: &Printer) -> usize {
        ROW_HEADER + printer.width.bytes()
    }

    fn feed(&self, rows: Rows, out: &mut Vec<u8>) {
        if rows == Rows(1) {
            return out.extend(WHITE_ROW);
        }
        for done in (0..rows.0).step_by(LONGEST_SKIP) {
            out.extend(command("Y", (rows.0 - done).min(LONGEST_SKIP)));
        }
    }

    fn rows(&self, _: &Printer) -> Box<dyn RowCommands> {
        Box::new(StarRaster)
    }
}

impl RowCommands for StarRaster {
    fn skips_white(&self) -> bool {
        true
    }

    fn cost(&self, row: &[u8], _: Option<&[u8]>) -> usize {
        ROW_HEADER + bitmap::without_white_tail(row).len()
    }

    fn changes_dots(&self, _: &[u8]) -> bool {
        false
    }

    fn write(&self, rows: &[&[u8]], _: Option<&[u8]>, out: &mut Vec<u8>) -> Written {
        let row = bitmap::without_white_tail(rows[0]);
        out.push(b'b');
        out.extend(low_high(row.len()));
        out.extend(row);
        Written { rows: 1, changed_dots: 0 }
    }
}
