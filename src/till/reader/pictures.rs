//! Obeys every command that sends, keeps or prints a picture. Their many formats all become bitmaps, which go into the
//! line or into the store that stands for the printer's memory.

use std::{collections::HashMap, rc::Rc};

use super::{
    Notice, Reader,
    commands::{digit, doubled},
};
use crate::{
    bitmap::{self, Bitmap},
    limits,
    till::{
        line::{Element, Font, Look, Picture, Scale},
        syntax::{ESC, FS, GS, word},
    },
    units::Dots,
};

/// Wincor's command for one row.
const DC1: u8 = 0x11;
/// Dots: no printer takes a wider picture. What is beyond is cut off.
const WIDEST: usize = 2048;
/// The tone byte of a picture that has 16 greys, in four planes of which the first weighs most.
const MULTIPLE_TONES: u8 = 52;
/// For each place in a square, the least of those greys that prints a dot there.
const TONE_SCREEN: [[u8; 4]; 4] = [[1, 8, 3, 10], [12, 5, 14, 7], [4, 11, 2, 9], [15, 8, 13, 6]];

/// The pictures that a job has given the printer to keep.
#[derive(Default)]
pub struct Store {
    kept: HashMap<Name, Rc<Bitmap>>,
    kept_bytes: u64,
    /// What GS ( L has put in the print buffer, by its colour from 0.
    planes: [Option<Bitmap>; 4],
    planes_are_tones: bool,
    planes_scale: Option<Scale>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Name {
    /// The one that GS * defines.
    Downloaded,
    Numbered(u8),
    /// In flash, and in RAM.
    Stored([u8; 2]),
    Keyed([u8; 2]),
}

#[derive(Clone, Copy)]
enum Order {
    Rows,
    Columns,
}

impl Store {
    /// Forgets all but what is in flash.
    pub fn reset(&mut self) {
        self.kept.retain(|name, _| matches!(name, Name::Numbered(_) | Name::Stored(_)));
        self.planes = Default::default();
    }
}

/// Dots from columns of whole bytes, with the top in the high bit. Columns that `bytes` lack are white.
pub fn from_columns(bytes: &[u8], width: usize, height: usize) -> Bitmap {
    let mut dots = Bitmap::new(Dots(width.clamp(1, WIDEST)));
    dots.resize(height);
    for (x, column) in bytes.chunks_exact(height.div_ceil(8).max(1)).take(width.min(WIDEST)).enumerate() {
        (0..height).filter(|&y| bitmap::dot(column, y)).for_each(|y| dots.set(x, y));
    }
    dots
}

/// Dots from as many rows as `bytes` hold.
fn from_rows(bytes: &[u8], width: usize) -> Bitmap {
    let mut dots = Bitmap::new(Dots(width.clamp(1, WIDEST)));
    bytes.chunks_exact(width.div_ceil(8).max(1)).for_each(|row| dots.push(row));
    dots
}

/// A dot wherever any colour has one, or by a screen where the planes are the bits of a grey.
fn merge(planes: [Option<Bitmap>; 4], are_tones: bool) -> Option<Bitmap> {
    let mut given = planes.iter().flatten();
    let first = given.next()?;
    if given.next().is_none() {
        return Some(first.clone());
    }
    Some(Bitmap::from_fn(first.width(), first.height(), |x, y| {
        let mut grey = 0;
        for plane in &planes {
            let has_dot =
                plane.as_ref().is_some_and(|plane| x < plane.width().0 && y < plane.height() && plane.get(x, y));
            grey = 2 * grey + u8::from(has_dot);
        }
        grey >= if are_tones { TONE_SCREEN[y % 4][x % 4] } else { 1 }
    }))
}

fn scale_of(mode: u8) -> Scale {
    doubled(digit(mode) & 1 != 0, digit(mode) & 2 != 0)
}

impl Reader {
    /// Obeys a command that sends, keeps or prints a picture. Returns false for any other.
    pub(super) fn obey_picture(&mut self, command: &[u8]) -> bool {
        match *command {
            [ESC, b'*', mode @ (0 | 1 | 32 | 33), _, _, ref columns @ ..] => self.put_band(mode, columns),
            [GS, b'v', b'0', mode, low, high, _, _, ref rows @ ..] => {
                self.check_width(8 * word(low, high));
                self.print_raster(from_rows(rows, 8 * word(low, high)), scale_of(mode));
            }
            [GS, b'Q', b'0', mode, a, b, c, d, ref columns @ ..] => {
                if let Some(dots) = self.decode(Order::Columns, columns, word(a, b), 8 * word(c, d)) {
                    self.print_picture(Rc::new(dots), scale_of(mode));
                }
            }
            [GS, b'*', across, down, ref columns @ ..] => {
                let dots = self.decode(Order::Columns, columns, 8 * usize::from(across), 8 * usize::from(down));
                self.keep(Name::Downloaded, dots);
            }
            [GS, b'/', mode] => self.print_kept(Name::Downloaded, scale_of(mode)),
            [FS, b'q', _, ref logos @ ..] => self.keep_logos(logos),
            [FS, b'p', number, mode] => self.print_kept(Name::Numbered(number), scale_of(mode)),
            [GS, b'(', b'L', _, _, _, function, ref rest @ ..]
            | [GS, b'8', b'L', _, _, _, _, _, function, ref rest @ ..] => {
                self.obey_graphics(function, rest);
            }
            [GS, 0x82 | 0x83, ref row @ ..] | [DC1, ref row @ ..] if row.len() >= 72 => {
                self.print_rows(0, &row[..72], 1)
            }
            [ESC, b'.', indent, _, low, high, ref row @ ..] => self.print_rows(indent, row, word(low, high)),
            [ESC, b'*', b'1', _, _, ref row @ ..] => self.print_rows(0, row, 1),
            _ => return false,
        }
        true
    }

    /// Prints the rows or columns that came before a job was cut off.
    pub(super) fn print_part_of_picture(&mut self, start: &[u8]) {
        match *start {
            [GS, b'v', b'0', ..] | [ESC, b'*', 0 | 1 | 32 | 33, ..] => drop(self.obey_picture(start)),
            [GS, b'(', b'L', _, _, _, 112, ref rest @ ..] | [GS, b'8', b'L', _, _, _, _, _, 112, ref rest @ ..] => {
                if let [_, across, down, _, low, high, _, _, ref rows @ ..] = *rest {
                    self.print_raster(from_rows(rows, word(low, high)), doubled(across == 2, down == 2));
                }
            }
            _ => {}
        }
    }

    /// The functions of GS ( L and GS 8 L.
    fn obey_graphics(&mut self, function: u8, parameters: &[u8]) {
        let order = if matches!(function, 68 | 84 | 113) { Order::Columns } else { Order::Rows };
        match (function, parameters) {
            (112 | 113, &[tone, across, down, colour @ 49..=52, a, b, c, d, ref data @ ..]) => {
                self.pictures.planes[usize::from(colour - 49)] = self.decode(order, data, word(a, b), word(c, d));
                self.pictures.planes_are_tones = tone == MULTIPLE_TONES;
                self.pictures.planes_scale = Some(doubled(across == 2, down == 2));
                // In page mode it goes straight onto the page.
                if self.composer.page.is_some() {
                    self.print_planes();
                }
            }
            (2 | 50, _) => self.print_planes(),
            (67 | 68 | 83 | 84, &[tone, first, second, count @ 1..=4, a, b, c, d, ref data @ ..]) => {
                let mut planes: [Option<Bitmap>; 4] = Default::default();
                // Each plane starts with its colour.
                for (plane, data) in planes.iter_mut().zip(data.chunks_exact((data.len() / usize::from(count)).max(1)))
                {
                    *plane = self.decode(order, &data[1..], word(a, b), word(c, d));
                }
                let name = if function < 80 { Name::Stored([first, second]) } else { Name::Keyed([first, second]) };
                self.keep(name, merge(planes, tone == MULTIPLE_TONES));
            }
            (69, &[first, second, across, down]) => {
                self.print_kept(Name::Stored([first, second]), doubled(across == 2, down == 2));
            }
            (85, &[first, second, across, down]) => {
                self.print_kept(Name::Keyed([first, second]), doubled(across == 2, down == 2));
            }
            (66, &[first, second]) => drop(self.pictures.kept.remove(&Name::Stored([first, second]))),
            (82, &[first, second]) => drop(self.pictures.kept.remove(&Name::Keyed([first, second]))),
            (67..=69 | 83..=85 | 112 | 113, _) => drop(self.notices.insert(Notice::BadPicture)),
            _ => {}
        }
    }

    /// Takes no memory for a size that the data does not bear out.
    fn decode(&mut self, order: Order, data: &[u8], width: usize, height: usize) -> Option<Bitmap> {
        let length = match order {
            Order::Rows => width.div_ceil(8).saturating_mul(height),
            Order::Columns => height.div_ceil(8).saturating_mul(width),
        };
        let Some(data) = data.get(..length).filter(|data| !data.is_empty()) else {
            self.notices.insert(Notice::BadPicture);
            return None;
        };
        self.check_width(width);
        Some(match order {
            Order::Rows => from_rows(data, width),
            Order::Columns => from_columns(data, width, height),
        })
    }

    fn check_width(&mut self, width: usize) {
        if width > WIDEST {
            self.notices.insert(Notice::BadPicture);
        }
    }

    fn keep(&mut self, name: Name, dots: Option<Bitmap>) {
        let Some(dots) = dots else { return };
        self.pictures.kept_bytes += (dots.stride() * dots.height()) as u64;
        if self.pictures.kept_bytes > limits::TILL_COMMAND_BYTES {
            // The printer's memory is full.
            (self.pictures.kept, self.pictures.kept_bytes) = (HashMap::new(), 0);
        }
        self.pictures.kept.insert(name, Rc::new(dots));
    }

    fn keep_logos(&mut self, mut logos: &[u8]) {
        for number in 1..=u8::MAX {
            let &[a, b, c, d, ref data @ ..] = logos else { return };
            let (width, height) = (8 * word(a, b), 8 * word(c, d));
            let dots = self.decode(Order::Columns, data, width, height);
            self.keep(Name::Numbered(number), dots);
            logos = data.get(width.saturating_mul(height / 8)..).unwrap_or_default();
        }
    }

    fn print_kept(&mut self, name: Name, scale: Scale) {
        match self.pictures.kept.get(&name) {
            Some(dots) => self.print_picture(dots.clone(), scale),
            None => drop(self.notices.insert(Notice::StoredLogo)),
        }
    }

    fn print_planes(&mut self) {
        if let Some(dots) = merge(std::mem::take(&mut self.pictures.planes), self.pictures.planes_are_tones) {
            self.print_raster(dots, self.pictures.planes_scale.unwrap_or(Scale::ONE));
        }
    }

    /// A Wincor's row, `indent` bytes from the left and `count` times.
    fn print_rows(&mut self, indent: u8, row: &[u8], count: usize) {
        let row = [&vec![0; indent.into()], row].concat();
        self.print_picture(Rc::new(from_rows(&row, 8 * row.len())), Scale { across: 1, down: count as i32 });
    }

    /// ESC { turns bands and stored pictures but not these, so receiptline turns them itself.
    fn print_raster(&mut self, dots: Bitmap, scale: Scale) {
        if self.composer.page.is_none() && self.composer.has_ink() {
            self.start_line();
        }
        let is_upside_down = std::mem::take(&mut self.modes.is_upside_down);
        self.print_picture(Rc::new(dots), scale);
        self.modes.is_upside_down = is_upside_down;
    }

    fn print_picture(&mut self, dots: Rc<Bitmap>, scale: Scale) {
        let look = Look::Picture(Picture { dots, scale, code: None });
        let (width, height) = look.size();
        if height > 0 {
            self.put_block(vec![Element::new(0, -height, look)], width);
        }
    }

    /// A band joins the line, and stands as a letter of font A does.
    fn put_band(&mut self, mode: u8, columns: &[u8]) {
        let (column_bytes, down) = if mode < 32 { (1, 3) } else { (3, 1) };
        let width = columns.len() / column_bytes;
        if width > 0 {
            self.check_width(width);
            let dots = Rc::new(from_columns(columns, width, 8 * column_bytes));
            let look =
                Look::Picture(Picture { dots, scale: Scale { across: 2 - i32::from(mode & 1), down }, code: None });
            let width = look.size().0;
            self.put([Element::new(0, -Font::A.ascent(), look)], width);
        }
    }
}
