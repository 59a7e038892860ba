//! StarPRNT, as the mC-Print and the mPOP speak it. Rows go in uncompressed blocks. What it shares with raster mode is
//! in [`super::star`].

use super::{
    blocks::Blocks,
    star::{BEL, REALTIME, RS, StarMode},
    *,
};
use crate::printer::PLAIN_TOP_MARGIN;

const SUB: u8 = 0x1A;
/// The bytes of ESC GS S before its rows.
const BLOCK_HEADER: usize = 9;

/// The commands that only StarPRNT has.
pub struct StarPrnt;

impl StarMode for StarPrnt {
    fn initialise(&self) -> Vec<u8> {
        star::INITIALISE.into()
    }

    fn opening(&self, printer: &Printer, settings: &Settings) -> Vec<u8> {
        [star::opening(printer, settings), top_margin(settings.top_margin)].concat()
    }

    fn closing(&self, printer: &Printer, settings: &Settings) -> Vec<u8> {
        [star::closing(printer, settings), top_margin(settings.top_margin.and(Some(PLAIN_TOP_MARGIN)))].concat()
    }

    fn command(&self, printer: &Printer, command: Command) -> Option<Vec<u8>> {
        match command {
            Command::Darkness(darkness) => Some(star::darkness(darkness)),
            Command::Speed(speed) => Some(vec![ESC, RS, b'r', star::speed_digit(speed)]),
            Command::Cut(CutType::Full) => Some(vec![ESC, b'd', b'2']),
            Command::Cut(CutType::Partial) => Some(vec![ESC, b'd', b'3']),
            Command::FeedToTearBar | Command::Seek(_) | Command::CutLabel(_) => None,
            Command::OpenDrawer { drawer, .. } => Some(vec![if drawer == 0 { BEL } else { SUB }]),
            Command::Beep(buzz) => star::buzz(printer, buzz),
        }
    }

    fn longest_command(&self, printer: &Printer) -> usize {
        BLOCK_HEADER + printer.block_rows.0 * printer.width.bytes()
    }

    fn feed(&self, rows: Rows, out: &mut Vec<u8>) {
        // ESC J counts two rows a unit.
        out.extend(in_steps(rows.0, 255).flat_map(|rows| [ESC, b'I', rows]));
    }

    fn rows(&self, printer: &Printer) -> Box<dyn RowCommands> {
        let (header_bytes, tallest) = (BLOCK_HEADER, printer.block_rows);
        Box::new(TightBlocks(Blocks { command: block, header_bytes, tallest, skips_white: true, realtime: REALTIME }))
    }
}

/// ESC GS S, with rows of `stride` bytes each.
fn block(stride: usize, rows: &[u8]) -> Vec<u8> {
    [&[ESC, GS, b'S', 1][..], &low_high(stride), &low_high(rows.len() / stride), &[0], rows].concat()
}

fn top_margin(millimetres: Option<usize>) -> Vec<u8> {
    millimetres.map_or(Vec::new(), |millimetres| vec![ESC, RS, b'T', millimetres as u8])
}

/// Blocks that take in a row only if the padding costs no more than a block of its own would.
struct TightBlocks<F>(Blocks<F>);

impl<F: Fn(usize, &[u8]) -> Vec<u8>> RowCommands for TightBlocks<F> {
    fn skips_white(&self) -> bool {
        self.0.skips_white()
    }

    fn cost(&self, row: &[u8], above: Option<&[u8]>) -> usize {
        self.0.cost(row, above)
    }

    fn changes_dots(&self, row: &[u8]) -> bool {
        self.0.changes_dots(row)
    }

    fn write(&self, rows: &[&[u8]], above: Option<&[u8]>, out: &mut Vec<u8>) -> Written {
        let (mut height, mut stride) = (0, 0);
        for length in rows.iter().take(self.0.tallest.0).map(|row| bitmap::without_white_tail(row).len()) {
            let widest = length.max(stride);
            if (height + 1) * widest > height * stride + BLOCK_HEADER + length {
                break;
            }
            (height, stride) = (height + 1, widest);
        }
        self.0.write(&rows[..height], above, out)
    }
}
