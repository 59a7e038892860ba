//! What a job's owner is told when part of it cannot be drawn.

use std::fmt;

use crate::limits;

/// One kind of trouble. Each is told once, however often it happens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Notice {
    CutShort,
    LineWaits,
    LineDropped,
    TooLarge,
    Crowded,
    OffThePage,
    LongFeed,
    StoredLogo,
    BadPicture,
    /// By its number in the job.
    CodePage(u8),
    /// By the symbology's name.
    BadCode(&'static str),
    WideCode(&'static str),
    UnknownCode,
    EmptyCode,
    UnknownCommand,
}

impl fmt::Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Notice::CutShort => write!(out, "the job ends inside a command, and is printed up to there"),
            Notice::LineWaits => {
                write!(out, "the job's last line has no line feed, so a printer keeps it until the next job")
            }
            Notice::LineDropped => write!(out, "the job resets the printer in the middle of a line, which is lost"),
            Notice::TooLarge => {
                write!(out, "a command is over the limit of {} MiB, and is left out", limits::TILL_COMMAND_BYTES >> 20)
            }
            Notice::Crowded => {
                write!(
                    out,
                    "a line or a page has over {} letters and pictures, and the rest are left out",
                    limits::TILL_ELEMENTS
                )
            }
            Notice::OffThePage => write!(out, "in page mode, some print falls below its area, and is left out"),
            Notice::LongFeed => write!(out, "the job feeds over a metre of blank paper, which is shortened to that"),
            Notice::StoredLogo => write!(
                out,
                "the job prints a logo that is stored in a printer, which cannot be drawn: have the till send the picture"
            ),
            Notice::BadPicture => {
                write!(out, "a picture is not of the size or kind that its command allows, and may be missing")
            }
            Notice::CodePage(number) => write!(
                out,
                "code page {number} is not known, so some letters print as ?: set TillCodePages to the till's printer"
            ),
            Notice::BadCode(name) => write!(out, "the data of a code is not valid in {name}, so the code is left out"),
            Notice::WideCode(name) => {
                write!(out, "a code in {name} is wider than the print area, so a printer leaves it out")
            }
            Notice::UnknownCode => write!(out, "a code of a kind that cannot be drawn, such as MaxiCode, is left out"),
            Notice::EmptyCode => write!(out, "the job prints a 2D code whose data it has not sent, which is left out"),
            Notice::UnknownCommand => {
                write!(
                    out,
                    "the job has commands that are not known, and are left out: `tillroll decode --list` shows them"
                )
            }
        }
    }
}
