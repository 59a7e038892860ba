//! The errors for which the file that was sent is at fault. Sending it again would not help, so the filter aborts the
//! job.

/// Why a file cannot be printed.
#[derive(Debug, thiserror::Error)]
pub enum DocumentError {
    #[error("the document is empty")]
    Empty,
    /// The file is not of the kind that this filter reads, which is named.
    #[error("the input is not {0}")]
    Not(&'static str),
    #[error("the file is {format}, which cannot be printed: {advice}")]
    Unsupported { format: String, advice: &'static str },
    #[error("the {format} is damaged: {detail}")]
    Damaged { format: &'static str, detail: String },
    #[error("{program} crashed on this document ({signal})")]
    Crashed { program: String, signal: &'static str },
    #[error("the {format} is cut short{place}")]
    CutShort { format: &'static str, place: String },
    /// What the PDF interpreter found, in its own words.
    #[error("{0}")]
    Reported(String),
    #[error("nothing in the PDF can be printed: {0}")]
    NothingReadable(String),
    #[error("the command was not carried out, as its time ran out")]
    Expired,
    #[error(
        "the job is not reprinted, as it could open the drawer: {0}. \
         If it is in ESC/POS, `-o TillCommands=Redraw` reprints it as a picture"
    )]
    WouldOpenDrawer(&'static str),
    #[error("the PDF is encrypted and needs a password")]
    Encrypted,
    #[error("the {0} has no pages")]
    NoPages(&'static str),
    #[error(
        "nothing on the page would print, as it is too pale or lies off the roll: darken it, or try -o Halftone=Diffusion"
    )]
    NothingPrinted,
    #[error("the raster header of page {page} {fault}")]
    RasterHeader { page: usize, fault: String },
    #[error("the text {0}; save it as UTF-8, or name its encoding with -o TextEncoding=NAME")]
    Encoding(String),
    #[error("{what} is {found} {unit}, over the limit of {limit}")]
    TooLarge { what: String, found: u64, limit: u64, unit: &'static str },
    #[error("{what} has more than the limit of {limit} {unit}")]
    TooMany { what: &'static str, limit: u64, unit: &'static str },
    #[error("{what} needs more than the limit of {limit} {unit}")]
    TooCostly { what: &'static str, limit: u64, unit: &'static str },
    /// Bytes that the emulator will not print, with their offset and its reason.
    #[error("{0}")]
    Commands(String),
}
