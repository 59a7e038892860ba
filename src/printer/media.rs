//! Gives the page sizes that a printer's PPD lists. It also takes a size's name from a job, and gives the width and the
//! length to print in. Till programs use other drivers' names for sizes, so those are read too.

use super::{Options, Printer};
use crate::units::{Dots, Points, Rows};

const ROLL_LENGTHS: [usize; 6] = [297, 100, 150, 200, 1000, 3000];
/// A roll named by its paper (58 or 80 mm) is wider than what the head prints of it.
const NARROW_PAPER: std::ops::RangeInclusive<f64> = 57.0..=60.0;
/// What a 384-dot head prints of it.
const NARROW_PRINT_MILLIMETRES: f64 = 48.05;
/// Millimetres by which a full-width size may fall short of the head: zj-58 calls 72 mm 70.
const SHORTFALL: f64 = 3.0;
/// The most millimetres by which a roll passes the head, as 82.5 mm paper does. Anything wider is a sheet.
const ROLL_MARGINS: f64 = 12.0;
/// Millimetres: the longest size that a PPD lists.
const LONGEST_LABEL: f64 = 3000.0;
const NARROWEST: Dots = Dots(64);

/// What a page size stands for, whatever its width on one model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Roll,
    NarrowRoll,
    Sheet,
}

/// One size that a PPD lists.
pub struct PageSize {
    pub kind: Kind,
    /// Its PPD keyword, such as `72x297mm`.
    pub name: String,
    /// Its wording in a print dialog.
    pub text: String,
    pub width: Points,
    pub length: Points,
}

/// Every PPD's default size. A browser lays a page out for it, inside margins, and cuts off what does not fit. On a
/// sheet the browser loses nothing, and layout crops the rest.
pub const DEFAULT_SIZE: &str = "A4";

/// The rolls, from the usual one, and then the sheets.
pub fn page_sizes(printer: &Printer) -> Vec<PageSize> {
    let mut sizes = Vec::new();
    for length in ROLL_LENGTHS {
        sizes.push(roll(printer.dpi.width(printer.width), length, Kind::Roll));
    }
    if let Some(narrow) = printer.narrow_width {
        for length in [297, 1000] {
            sizes.push(roll(printer.dpi.width(narrow), length, Kind::NarrowRoll));
        }
    }
    for (name, width, length) in [("A4", 595.0, 842.0), ("Letter", 612.0, 792.0)] {
        let (name, text) = (name.to_owned(), format!("{name}, fitted to the roll"));
        sizes.push(PageSize { kind: Kind::Sheet, name, text, width: Points(width), length: Points(length) });
    }
    sizes
}

/// `length` is in millimetres.
fn roll(width: Points, length: usize, kind: Kind) -> PageSize {
    let title = if kind == Kind::NarrowRoll { "Narrow roll" } else { "Roll" };
    let across = width.millimetres().round();
    PageSize {
        kind,
        name: format!("{across}x{length}mm"),
        text: format!("{title}, {across} x {length} mm"),
        width,
        length: Points::from_millimetres(length as f64),
    }
}

/// The dots that the page size in `options` leaves for printing, if it names a roll.
///
/// A sheet says nothing of the roll in the printer: Qt and LibreOffice name A4 unasked.
pub fn printable_width(printer: &Printer, options: &Options) -> Option<Dots> {
    let names = size_names(options)?;
    let head = printer.dpi.width(printer.width).millimetres();
    let dots = |millimetres| printer.dpi.dots(Points::from_millimetres(millimetres));
    names.split(',').find_map(|name| {
        let listed = page_sizes(printer).into_iter().find(|size| size.name.eq_ignore_ascii_case(name));
        let listed = listed.map(|size| size.width);
        let millimetres = listed.or_else(|| Some(named_size(&name.to_ascii_lowercase())?.0))?.millimetres();
        let width = if millimetres > head + ROLL_MARGINS {
            return None;
        } else if listed.is_some() {
            dots(millimetres)
        } else if NARROW_PAPER.contains(&millimetres.round()) {
            printer.narrow_width.unwrap_or(dots(NARROW_PRINT_MILLIMETRES))
        } else if dots(millimetres + SHORTFALL) >= printer.width {
            printer.width
        } else {
            dots(millimetres)
        };
        Some(width.clamp(NARROWEST, printer.width))
    })
}

/// The length of the first page size that is named and is no sheet, or else of the usual roll.
pub fn length(printer: &Printer, options: [&Options; 2]) -> Rows {
    let (sizes, longest) = (page_sizes(printer), Points::from_millimetres(LONGEST_LABEL));
    let mut names = options.into_iter().filter_map(size_names).flat_map(|names| names.split(','));
    let named = names.find_map(|name| match sizes.iter().find(|size| size.name.eq_ignore_ascii_case(name)) {
        Some(size) => (size.kind != Kind::Sheet).then_some(size.length),
        None => named_size(&name.to_ascii_lowercase())?.1,
    });
    let length = named.unwrap_or(sizes[0].length);
    Rows(((length.0.min(longest.0) / 72.0 * printer.dpi.exact()).round() as usize).max(1))
}

fn size_names(options: &Options) -> Option<&str> {
    ["PageSize", "media", "PageRegion"].into_iter().find_map(|name| options.get(name))
}

/// The width and the length of zj-58's `X48MMY105MM`, Star's `X50D8MMY30MM`, Epson's `RP80x200`, CUPS's
/// `Custom.72x100mm` and IPP's `om_roll_72x100mm`.
fn named_size(name: &str) -> Option<(Points, Option<Points>)> {
    if let Some((width, length)) = name.strip_prefix('x').and_then(|rest| rest.split_once("mmy")) {
        // zj-58 names the 384-dot head 48 mm, a shade under its true width.
        return Some((Points::from_millimetres(number(&width.replace('d', "."))? + 0.05), millimetres(length)));
    }
    if let Some((width, length)) = name.strip_prefix("rp").and_then(|rest| rest.split_once('x')) {
        return Some((millimetres(width)?, millimetres(length)));
    }
    let size = name.strip_prefix("custom.").or_else(|| name.rsplit('_').next())?;
    let (width, length) = size.split_once('x')?;
    let unit = length.trim_start_matches(|character: char| character.is_ascii_digit() || character == '.');
    let in_points: fn(f64) -> Points = match unit {
        "" | "pt" => Points,
        "mm" => Points::from_millimetres,
        "cm" => |centimetres| Points::from_millimetres(centimetres * 10.0),
        "in" => Points::from_inches,
        _ => return None,
    };
    Some((in_points(number(width)?), number(&length[..length.len() - unit.len()]).map(in_points)))
}

/// A number that could be a length.
fn number(text: &str) -> Option<f64> {
    text.parse::<f64>().ok().filter(|number| number.is_finite() && *number > 0.0)
}

/// A length such as `105mm` or `50d8`, in which Star writes a `d` for the point.
fn millimetres(text: &str) -> Option<Points> {
    number(&text.trim_end_matches("mm").replace('d', ".")).map(Points::from_millimetres)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::printer::catalogue::printer;

    #[test]
    fn page_size_names_give_the_printable_width() {
        for (model, name, dots) in [
            ("wincor-th230", "72x297mm", Some(576)),
            ("wincor-th230", "51x297mm", Some(408)),
            ("wincor-th230", "A4", None),
            ("wincor-th230", "RP58x2000", Some(408)),
            ("wincor-th230", "RP82.5x297", Some(576)),
            ("wincor-th230", "X70MMY3276MM", Some(576)),
            ("wincor-th230", "X48MMY105MM", Some(384)),
            ("wincor-th230", "Custom.40x100mm", Some(320)),
            ("wincor-th230", "oe_3.125-receipt_80x1000mm,Roll", Some(576)),
            ("wincor-th230", "Custom.1e999x1mm", None),
            ("wincor-th230", "Tabloid", None),
            ("generic-58mm", "RP58x200", Some(384)),
            ("generic-58mm", "RP80x200", None),
            ("epson-tm-t85", "X70MMY65MM", Some(512)),
        ] {
            let options = Options::from_iter([("media", name)]);
            assert_eq!(printable_width(&printer(model), &options), dots.map(Dots), "{model} {name}");
        }
    }
}
