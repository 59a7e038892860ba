//! Takes a queue that has just been made, and offers its owner test pages. The short one is always offered. The full
//! one is offered where the queue's defaults rest on something that only the printer itself can confirm.

use super::{admin, prompt};
use crate::{
    error::Result,
    filter::TestPage,
    printer::{ColourByte, GraphicsMode, LineCommand, Options, Settings, catalogue::Model, connection::Connection},
    tool::{queue, say},
};

/// The options that choose among the full page's strips.
const OF_THE_STRIPS: [&str; 6] = ["GraphicsMode", "Quality", "LineCommand", "Compression", "ColourByte", "WhiteRows"];

/// Offers the pages, and submits those that are accepted. `is_wanted` prints the short one unasked. Without `may_ask`,
/// only the command for each is shown.
pub fn offer(name: &str, model: &Model, uri: &str, is_wanted: bool, may_ask: bool) -> Result<()> {
    if is_wanted || may_ask && prompt::confirm("Print a test page?")? {
        queue::print_test_page(TestPage::Short, Some(name))?;
    } else {
        say!("For a test page:   tillroll testpage {name} --short")?;
    }
    // The queue itself is asked, as it may have kept options from before.
    let saved = admin::existing(name)?.map(|queue| [queue.defaults, queue.job_defaults]).unwrap_or_default();
    let doubts = unconfirmed(model, &saved, Connection::from_uri(uri))?;
    if doubts.is_empty() {
        return Ok(());
    }
    doubts.iter().try_for_each(|doubt| say!("Note:   Not yet confirmed on this model: {doubt}."))?;
    if may_ask && !is_wanted && prompt::confirm("Print the full test page, which checks that?")? {
        return queue::print_test_page(TestPage::Full, Some(name));
    }
    say!("To check that:     tillroll testpage {name}")
}

/// What a job with no options rests on that no source confirms. `saved` are the PPD's defaults and the scheduler's.
fn unconfirmed<'a>(model: &'a Model, saved: &[Options; 2], connection: Connection) -> Result<Vec<&'a str>> {
    let printer = model.printer()?;
    // The other options could only bring warnings, which are a job's to give.
    let [defaults, added] = saved.each_ref().map(|options| {
        OF_THE_STRIPS.into_iter().filter_map(|name| Some((name, options.get(name)?))).collect::<Options>()
    });
    let settings = Settings::resolve(&printer, &defaults, &added, connection);
    let has_variant = settings.line_command != LineCommand::RepeatRow
        || settings.colour_byte != ColourByte::Current
        || settings.white_rows != printer.white_rows;
    let doubts = [
        model.unconfirmed.as_deref(),
        (settings.mode == GraphicsMode::Glyphs).then_some("the faster way of sending letters that this queue uses"),
        has_variant.then_some("the way of sending pictures that is saved in this queue"),
    ];
    Ok(doubts.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::printer::catalogue;

    #[test]
    fn only_a_queue_that_rests_on_a_guess_has_doubts() {
        for (id, uri, option, expected) in [
            ("epson-tm-t20ii", "usb://EPSON/TM-T20II", None, 0),
            ("epson-tm-t20ii", "serial:/dev/ttyS0", None, 1),
            ("epson-tm-t20ii", "serial:/dev/ttyS0", Some(("GraphicsMode", "Raster")), 0),
            ("epson-tm-t82x", "serial:/dev/ttyS0", None, 2),
            ("transact-itherm280", "socket://till", None, 1),
            ("wincor-th230", "socket://till", None, 0),
            ("wincor-th230", "socket://till", Some(("Compression", "PackBits")), 1),
            ("star-tsp143", "socket://till", None, 0),
            ("generic-58mm", "bluetooth://0011", None, 0),
            ("generic-58mm", "bluetooth://0011", Some(("WhiteRows", "Feed")), 1),
        ] {
            let saved = [option.into_iter().collect(), Options::default()];
            let doubts = unconfirmed(catalogue::find(id).unwrap(), &saved, Connection::from_uri(uri)).unwrap();
            assert_eq!(doubts.len(), expected, "{id} {uri} {option:?}: {doubts:?}");
        }
    }

    #[test]
    fn an_entry_that_calls_itself_unconfirmed_says_in_what() {
        for model in catalogue::models().iter().filter(|model| model.basis.to_lowercase().contains("unconfirmed")) {
            assert!(model.unconfirmed.is_some(), "{}", model.id);
        }
    }
}
