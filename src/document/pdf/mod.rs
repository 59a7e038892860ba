//! A PDF goes in, and its pages come out as scenes. They are read by the `interpreter`, in a confined child process.

mod interpreter;
pub mod message;
mod rewrite;

use std::{
    collections::VecDeque,
    io::{self, BufReader, ErrorKind},
};

use log::{info, warn};

use super::{input::Input, subprocess::Subprocess};
use crate::{
    cancel::Cancel,
    error::{DocumentError, During, Error, Result},
    limits,
    request::Selection,
    scene::{Page, Scene, Unit},
    units::Points,
};
use message::{Message, Refusal};

/// How the interpreter is named in errors.
const INTERPRETER: &str = "the PDF reader";

pub struct Pdf {
    input: Input,
    selection: Selection,
    cancel: Cancel,
    interpreter: BufReader<Subprocess>,
    /// Whether `input` is Poppler's copy.
    is_rewritten: bool,
    /// The selected pages that are still to come.
    pages: VecDeque<Page>,
    /// The first thing that was wrong with a page.
    fault: Option<String>,
}

/// What came of waiting for the interpreter.
enum Heard {
    Message(Message),
    /// It could not go on, for a cause that another reader might not share.
    Failure(Error),
}

impl Pdf {
    /// Fails if the file cannot be opened, or has no page that is selected, or one that is too large.
    pub fn open(input: Input, selection: Selection, cancel: &Cancel) -> Result<Pdf> {
        let interpreter = start(&input, &selection, 1, cancel)?;
        let (cancel, pages) = (cancel.clone(), VecDeque::new());
        let mut pdf = Pdf { input, selection, cancel, interpreter, is_rewritten: false, pages, fault: None };
        let Message::Opened { sizes, stated } = pdf.next_message()? else { return Err(out_of_turn()) };
        limits::check("the PDF", sizes.len() as u64, limits::PAGES, "pages")?;
        if sizes.is_empty() {
            return Err(DocumentError::NoPages("PDF").into());
        } else if let Some(stated) = stated.filter(|&stated| stated > sizes.len()) {
            warn!("the PDF is damaged: only {} of its {stated} pages can be found", sizes.len());
        }
        for number in pdf.selection.among(sizes.len())? {
            let size = sizes[number - 1];
            limits::check_page(Points(size.width), Points(size.height))?;
            pdf.pages.push_back(Page { number, size, unit: Unit::Points });
        }
        Ok(pdf)
    }

    /// The pages that are still to come.
    pub fn outline(&self) -> Vec<Page> {
        self.pages.iter().copied().collect()
    }

    /// Warns of whatever is wrong with the page.
    pub fn next_page(&mut self) -> Result<Option<Scene>> {
        while let Some(&Page { number, .. }) = self.pages.front() {
            match self.next_message()? {
                // The interpreter has started again, on Poppler's copy.
                Message::Opened { .. } if self.is_rewritten => {}
                Message::Page { scene, faults } if scene.page.number == number => {
                    self.pages.pop_front();
                    for fault in faults.into_iter().map(|fault| format!("page {number} {fault}")) {
                        warn!("{fault}");
                        self.fault.get_or_insert(fault);
                    }
                    return Ok(Some(*scene));
                }
                _ => return Err(out_of_turn()),
            }
        }
        Ok(None)
    }

    /// The error for a document of which nothing could be shown, if a fault explains that.
    pub fn damage(&self) -> Option<Error> {
        self.fault.as_ref().map(|fault| DocumentError::NothingReadable(fault.clone()).into())
    }

    /// If the library fails, Poppler rewrites the file, and the reading goes on in its copy.
    fn next_message(&mut self) -> Result<Message> {
        loop {
            match self.listen()? {
                Heard::Message(message) => return Ok(message),
                Heard::Failure(failure) if self.is_rewritten => return Err(failure),
                Heard::Failure(failure) => {
                    info!("Poppler is rewriting the PDF, as {failure}");
                    (self.input, self.is_rewritten) = (rewrite::by_poppler(&self.input, failure, &self.cancel)?, true);
                    let first = self.pages.front().map_or(1, |page| page.number);
                    self.interpreter = start(&self.input, &self.selection, first, &self.cancel)?;
                }
            }
        }
    }

    fn listen(&mut self) -> Result<Heard> {
        let message = match message::read(&mut self.interpreter) {
            Err(cause) if cause.kind() == ErrorKind::InvalidData => {
                return Ok(Heard::Failure(damaged(format!("{INTERPRETER} failed on it: {cause}"))));
            }
            outcome => outcome.during("read the PDF")?,
        };
        match message {
            Some(Message::Refused(Refusal::Locked)) => Err(DocumentError::Encrypted.into()),
            Some(Message::Refused(Refusal::Unreadable)) => {
                Ok(Heard::Failure(damaged("its pages cannot be found".into())))
            }
            Some(Message::Refused(Refusal::Document(words))) => Err(DocumentError::Reported(words).into()),
            Some(Message::Refused(Refusal::System { action, cause })) => {
                Err(Error::System { action, cause: io::Error::other(cause) })
            }
            Some(message) => Ok(Heard::Message(message)),
            None => match self.interpreter.get_mut().finish()?.cause() {
                Some(crash @ Error::Document(DocumentError::Crashed { .. })) => Ok(Heard::Failure(crash)),
                Some(cause) => Err(cause),
                None => Ok(Heard::Failure(damaged("some of its pages cannot be found".into()))),
            },
        }
    }
}

/// Starts the interpreter on the selected pages from `first` on.
fn start(input: &Input, selection: &Selection, first: usize, cancel: &Cancel) -> Result<BufReader<Subprocess>> {
    Subprocess::fork(INTERPRETER, cancel, |out| interpreter::run(input, selection, first, out)).map(BufReader::new)
}

fn damaged(detail: String) -> Error {
    DocumentError::Damaged { format: "PDF", detail }.into()
}

fn out_of_turn() -> Error {
    damaged(format!("{INTERPRETER} lost its place in it"))
}
