//! The short test page: a queue's settings and name go in, and two checks come out, each with its cure.
//!
//! It is for an owner who has just run setup, so it is sent as the queue's receipts are, and names no graphics mode.

use super::{CELL, PITCH, send};
use crate::{
    document::text::Typesetter,
    error::Result,
    link::Link,
    page::WHITE,
    printer::{CutMedia, MediaTracking, Printer, Settings, Trim, media},
    units::Rows,
};

/// The words keep to the 360 dots of the narrowest 58 mm print, so that they can be read when the width is wrong.
const COLUMNS: usize = 30;
/// The arrow's height, and the length of each head.
const ARROW: usize = 41;
const SHAFT: usize = 7;
/// Values of `FeedBeforeCut` that every PPD lists, as lpadmin saves no others.
const FEEDS: [usize; 7] = [10, 20, 30, 40, 50, 75, 100];

/// Prints the page and cuts it, even on a queue that does not cut its receipts.
pub fn print(printer: &Printer, queue: &Settings, name: &str, link: &mut Link) -> Result<()> {
    let settings = Settings {
        cut_media: CutMedia::EndOfJob,
        trim: Trim::Both,
        tracking: MediaTracking::Continuous,
        label_length: None,
        least_length: Rows(0),
        logo: None,
        ..queue.clone()
    };
    let (width, name) = (queue.width.0, typable(name));
    let mut typesetter = Typesetter::new(queue.width, CELL as f64, PITCH as f64, width / CELL)?;
    let mut paragraph = |text: &str| {
        let mut rows = Vec::new();
        for line in text.lines() {
            let end = rows.len() + width * PITCH;
            rows.extend(typesetter.set(line));
            rows.resize(end, WHITE);
        }
        rows
    };
    let parts = [
        paragraph("Tillroll test page"),
        paragraph("1. Is the width right?"),
        arrow(width),
        paragraph(&width_advice(printer, queue, name)),
        paragraph(&cut_advice(printer, queue, name)),
        paragraph(&model_advice(name)),
    ];
    send(printer, &settings, link, &parts.join(&vec![WHITE; width * (PITCH / 2)][..]))
}

/// The queue's name, if a shell takes it as it stands and it fits a line of a command.
fn typable(name: &str) -> &str {
    let is_plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
    if is_plain && (1..=COLUMNS - "  --name ".len()).contains(&name.len()) { name } else { "QUEUE" }
}

/// A command, whose parts go on further lines as a shell allows.
fn command(parts: &[&str]) -> String {
    let mut lines = vec![String::new()];
    for part in parts {
        let last = lines.len() - 1;
        if lines[last].len() + " ".len() + part.len() + " \\".len() <= COLUMNS {
            lines[last] += &format!(" {part}");
        } else {
            lines.push(format!("  {part}"));
        }
    }
    lines.join(" \\\n")
}

fn saving(name: &str, options: &[&str]) -> String {
    command(&[&["sudo lpadmin", &format!("-p {name}")], options].concat())
}

fn width_advice(printer: &Printer, queue: &Settings, name: &str) -> String {
    let check = "Both arrowheads should show,\nnear the edges of the paper.";
    if queue.width < printer.width {
        // Either of the two options can be what narrows the queue.
        let size = format!("-o PageSize={}", media::DEFAULT_SIZE);
        let options = [size.as_str(), "-o PaperWidth=Full"];
        let cure = saving(name, &options[..if printer.narrow_width.is_some() { 2 } else { 1 }]);
        format!("{check}\nIf the roll is wider, run:\n{cure}")
    } else if printer.narrow_width.is_some() {
        format!(
            "{check}\nIf one is missing because the\nroll is narrow, run:\n{}",
            saving(name, &["-o PaperWidth=Narrow"])
        )
    } else {
        check.to_owned()
    }
}

fn cut_advice(printer: &Printer, queue: &Settings, name: &str) -> String {
    if !printer.cuts.is_empty() {
        let cure = "If not, switch the printer off\nand clear any jammed paper.";
        return format!("2. Was the paper cut?\nIt may hang by a small tab.\n{cure}");
    }
    let check = "2. Can you tear this page off\nbelow its last line?";
    let present = printer.dpi.length(queue.feed).millimetres().round() as usize;
    match FEEDS.into_iter().find(|&feed| feed > present) {
        Some(feed) => format!("{check} If not:\n{}", saving(name, &[&format!("-o FeedBeforeCut={feed}mm")])),
        None => check.to_owned(),
    }
}

fn model_advice(name: &str) -> String {
    let setup = command(&["sudo tillroll setup", "--model MODEL", &format!("--name {name}")]);
    format!("Still wrong? Pick a MODEL from\n tillroll models\nand run:\n{setup}")
}

/// An arrow with a head at each end, whose tips are the first and the last dot.
fn arrow(width: usize) -> Vec<u8> {
    let mut greys = Vec::with_capacity(ARROW * width);
    for y in 0..ARROW {
        for x in 0..width {
            let (from_tip, from_middle) = (x.min(width - 1 - x), y.abs_diff(ARROW / 2));
            let reach = if from_tip < ARROW { from_tip / 2 } else { SHAFT / 2 };
            greys.push(if from_middle <= reach { 0 } else { WHITE });
        }
    }
    greys
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::printer::{catalogue, tests::settings};

    #[test]
    fn the_advice_fits_the_narrowest_roll_and_names_only_what_the_printer_takes() {
        for model in catalogue::distinct() {
            let printer = model.printer().unwrap();
            for (name, options) in [("till", ""), ("a-name-of-21-letters.", "media=Custom.40x100mm"), (&model.id, "")] {
                let (queue, name) = (settings(&printer, options), typable(name));
                let advice =
                    [width_advice(&printer, &queue, name), cut_advice(&printer, &queue, name), model_advice(name)];
                let advice = advice.join("\n");
                assert!(advice.lines().all(|line| line.len() <= COLUMNS), "{advice}");
                for (option, value) in advice.split_whitespace().filter_map(|word| word.split_once('=')) {
                    assert!(option == "PageSize" || printer.takes(option, value), "{} {option}", model.id);
                }
            }
        }
    }

    #[test]
    fn a_name_that_a_shell_would_misread_is_not_advised() {
        assert_eq!(["bar-2", "a;b", "$HOME", ""].map(typable), ["bar-2", "QUEUE", "QUEUE", "QUEUE"]);
    }
}
