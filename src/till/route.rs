//! Decides whether a till's job is passed on or redrawn. It goes by the language of the job's first bytes, the
//! printer's language and the options. Where neither route is sure to print, it warns the owner.

use log::warn;
use memchr::memmem;

use super::{
    recognise::{self, Finding},
    syntax::{GS, Language},
};
use crate::{
    document::text::is_nearly_plain,
    printer::{Dialect, Emulation, GraphicsMode, Printer, Settings, TillCommands},
    protocol,
};

/// What is done with a till's job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// Exactly the file goes to the printer.
    Untouched,
    /// The file goes whole, between status requests.
    Passed,
    /// The same for a job that is sent as raw, but only if the printer is known to answer. Otherwise it is untouched.
    Raw,
    Redrawn,
}

/// The route for a job that starts with these bytes. Warns if the printer may make nothing of it.
pub fn choose(start: &[u8], is_raw: bool, printer: &Printer, settings: &Settings) -> Route {
    let own = language_of(printer);
    let other = rival_of_escpos(own);
    let language = recognise::tell_apart(start, other);
    let is_a_tills = !is_raw || is_a_tills(start);
    let pass = match (is_raw, is_a_tills) {
        (false, _) => Route::Passed,
        (true, true) => Route::Raw,
        (true, false) => Route::Untouched,
    };
    match settings.till_commands {
        TillCommands::Untouched => Route::Untouched,
        TillCommands::Redraw if language != Some(other) => Route::Redrawn,
        TillCommands::Redraw if own == other => {
            warn!("TillCommands=Redraw is ignored: the job is in the printer's own commands, and only ESC/POS is read");
            pass
        }
        _ if !is_a_tills => pass,
        _ => match (own, language) {
            (Language::EscPos, Some(Language::Star)) => {
                warn!("the job seems to be in Star's commands, which this printer lacks: set the till to ESC/POS");
                pass
            }
            (Language::Star, Some(Language::EscPos)) if printer.has_only_graphics() => Route::Redrawn,
            (Language::Star, _) if printer.has_only_graphics() && recognise::has_letters(start, own) => {
                if language.is_none() {
                    return Route::Redrawn;
                }
                warn!(
                    "the job has text in Star's commands, for which a TSP100 to III has no fonts: set the till to ESC/POS"
                );
                pass
            }
            (Language::Pcos, Some(Language::EscPos)) if settings.emulation_after_job == Emulation::Epson => {
                Route::Untouched
            }
            (Language::Star | Language::Pcos, Some(Language::EscPos)) if is_raw => {
                warn!(
                    "this raw job is in ESC/POS, which the printer takes only if it has been switched to that: \
                     otherwise set TillCommands=Redraw"
                );
                Route::Untouched
            }
            (Language::Star | Language::Pcos, Some(Language::EscPos)) => Route::Redrawn,
            (Language::EscPos, _) => {
                warn_of_misfit(start, printer);
                pass
            }
            _ => pass,
        },
    }
}

/// Whether a job that starts with these bytes is commands or text. Anything at all can be sent as raw, even firmware.
pub fn is_a_tills(start: &[u8]) -> bool {
    recognise::find_commands(start) != Finding::NoCommands || is_nearly_plain(start)
}

/// Whether a job that starts with these bytes reads better as ESC/POS than as a Star's or an iTherm's commands.
pub fn is_escpos(start: &[u8], printer: &Printer) -> bool {
    recognise::tell_apart(start, rival_of_escpos(language_of(printer))) == Some(Language::EscPos)
}

/// Whether a job that starts with these bytes can be read as ESC/POS, and is not one of our own for this printer.
pub fn is_foreign_escpos(start: &[u8], printer: &Printer) -> bool {
    let (own, opening) = (language_of(printer), protocol::command_set(printer.dialect).initialise(printer));
    let language = recognise::tell_apart(start, rival_of_escpos(own));
    // Only NULs and status requests come before our opening, and those have no letters or line feeds.
    let before = memmem::find(start, &opening).map(|offset| &start[..offset]);
    let is_own = before.is_some_and(|before| !before.contains(&b'\n') && !recognise::has_letters(before, own));
    !is_own && language.unwrap_or(if printer.has_only_graphics() { Language::EscPos } else { own }) == Language::EscPos
}

/// Warns if ESC/POS that starts with these bytes would not print as it is.
pub fn warn_of_misfit(start: &[u8], printer: &Printer) {
    let has_blocks = printer.has(GraphicsMode::Raster) || printer.has(GraphicsMode::Graphics);
    if language_of(printer) != Language::EscPos {
        warn!("this printer does not take ESC/POS as it comes: a queue would redraw the job");
    } else if !has_blocks && recognise::has_command(start, &[GS, b'v', b'0']) {
        warn!("this printer has no GS v 0, and may print the job's picture as letters: set TillCommands=Redraw");
    }
}

/// The language that a job which is not ESC/POS is likely to be in, on a printer that speaks `own`.
fn rival_of_escpos(own: Language) -> Language {
    if own == Language::Pcos { own } else { Language::Star }
}

fn language_of(printer: &Printer) -> Language {
    match printer.dialect {
        Dialect::EscPos | Dialect::Wincor => Language::EscPos,
        Dialect::Pcos => Language::Pcos,
        Dialect::StarRaster | Dialect::StarPrnt => Language::Star,
    }
}
