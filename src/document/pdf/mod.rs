//! Takes a PDF, and gives its selected pages as scenes, one at a time. The file is not trusted, so the `interpreter`
//! reads it in a confined child process, and this module is the parent's side. If the child crashes or finds no pages,
//! Poppler rewrites the file for a second try.

mod browser;
mod interpreter;
pub mod message;
mod rewrite;

use std::{
    collections::VecDeque,
    io::{self, BufReader, ErrorKind},
};

use kurbo::Size;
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
use browser::Browser;
use message::{Message, Refusal};
use rewrite::Rewritten;

/// How the interpreter is named in errors.
const INTERPRETER: &str = "the PDF reader";

/// An open PDF, whose pages come once and in order.
pub struct Pdf {
    input: Input,
    selection: Selection,
    cancel: Cancel,
    interpreter: BufReader<Subprocess>,
    /// Whether `input` is Poppler's copy.
    is_rewritten: bool,
    /// Of all the pages, selected or not.
    count: usize,
    /// The selected pages that are still to come.
    pages: VecDeque<Page>,
    /// The first thing that was wrong with a page.
    fault: Option<String>,
    /// The browser that made it, if its header and footer are to be left off, and whether they have been.
    browser: Option<Browser>,
    has_left_off: bool,
}

/// What came of waiting for the interpreter.
enum Received {
    Message(Message),
    /// It could not go on, for a cause that another reader might not share.
    Failure(Error),
}

impl Pdf {
    /// Fails if the file cannot be opened, or has no page that is selected, or one that is too large.
    pub fn open(input: Input, selection: Selection, cancel: &Cancel) -> Result<Pdf> {
        let interpreter = start(&input, &selection, 1, cancel)?;
        let (cancel, pages) = (cancel.clone(), VecDeque::new());
        let mut pdf = Pdf {
            input,
            selection,
            cancel,
            interpreter,
            is_rewritten: false,
            count: 0,
            pages,
            fault: None,
            browser: None,
            has_left_off: false,
        };
        let (mut sizes, stated) = pdf.opening()?;
        if stated > sizes.len() && pdf.find_lost_pages(sizes.len(), stated)? {
            sizes = pdf.opening()?.0;
        }
        pdf.count = sizes.len();
        limits::check("the PDF", sizes.len() as u64, limits::PAGES, "pages")?;
        if sizes.is_empty() {
            return Err(DocumentError::NoPages("PDF").into());
        } else if stated > sizes.len() {
            warn!("the PDF is damaged: only {} of its {stated} pages can be found", sizes.len());
        }
        for number in pdf.selection.among(sizes.len())? {
            let size = sizes[number - 1];
            limits::check_page(Points(size.width), Points(size.height))?;
            pdf.pages.push_back(Page { number, size, unit: Unit::Points });
        }
        Ok(pdf)
    }

    /// Every page's size, and how many pages the file says that it has.
    fn opening(&mut self) -> Result<(Vec<Size>, usize)> {
        let Message::Opened { sizes, stated, browser } = self.next_message()? else { return Err(out_of_turn()) };
        self.browser = browser;
        Ok((sizes, stated.unwrap_or(0)))
    }

    /// The library drops a page for one odd word in its entry. Returns whether Poppler's copy is being read instead.
    /// If Poppler sees damage too, the library's pages are the safer, since it does not print half a line.
    fn find_lost_pages(&mut self, found: usize, stated: usize) -> Result<bool> {
        if self.is_rewritten {
            return Ok(false);
        }
        match self.rewrite(damaged(format!("only {found} of its {stated} pages can be found"))) {
            Ok(Rewritten { copy, complaint: None }) => self.go_on_in(copy).map(|()| true),
            _ => self.cancel.check().map(|()| false),
        }
    }

    /// The number and size of each page that is still to come.
    pub fn outline(&self) -> Vec<Page> {
        self.pages.iter().copied().collect()
    }

    /// The next selected page's scene, or `None` after the last. Warns of whatever is wrong with the page.
    pub fn next_page(&mut self) -> Result<Option<Scene>> {
        while let Some(&Page { number, .. }) = self.pages.front() {
            match self.next_message()? {
                // The interpreter has started again, on Poppler's copy.
                Message::Opened { sizes, .. } if self.is_rewritten && sizes.len() == self.count => {}
                Message::Page { mut scene, faults } if scene.page.number == number => {
                    self.pages.pop_front();
                    for fault in faults.into_iter().map(|fault| format!("page {number} {fault}")) {
                        warn!("{fault}");
                        self.fault.get_or_insert(fault);
                    }
                    self.leave_off_header_and_footer(&mut scene);
                    return Ok(Some(*scene));
                }
                _ => return Err(out_of_turn()),
            }
        }
        Ok(None)
    }

    /// Keeps the header and footer that a browser has added, which are otherwise left off.
    pub fn keep_browser_headers(&mut self) {
        self.browser = None;
    }

    fn leave_off_header_and_footer(&mut self, scene: &mut Scene) {
        if self.browser.is_some_and(|browser| browser.remove_header_and_footer(scene)) && !self.has_left_off {
            info!("The browser's header and footer are left off; BrowserHeaders=True prints them");
            self.has_left_off = true;
        }
    }

    /// The error for a document of which nothing could be shown, if a fault explains that.
    pub fn damage(&self) -> Option<Error> {
        self.fault.as_ref().map(|fault| DocumentError::NothingReadable(fault.clone()).into())
    }

    /// If the library fails, Poppler rewrites the file, and the reading goes on in its copy.
    fn next_message(&mut self) -> Result<Message> {
        loop {
            match self.receive()? {
                Received::Message(message) => return Ok(message),
                Received::Failure(failure) if self.is_rewritten => return Err(failure),
                Received::Failure(failure) => {
                    let Rewritten { copy, complaint } = self.rewrite(failure)?;
                    if let Some(complaint) = complaint {
                        warn!("the PDF is damaged and may be incomplete: {complaint}");
                        self.fault.get_or_insert(format!("it is damaged: {complaint}"));
                    }
                    self.go_on_in(copy)?;
                }
            }
        }
    }

    fn rewrite(&self, failure: Error) -> Result<Rewritten> {
        info!("Poppler is rewriting the PDF, as {failure}");
        rewrite::by_poppler(&self.input, failure, &self.cancel)
    }

    fn go_on_in(&mut self, copy: Input) -> Result<()> {
        let first = self.pages.front().map_or(1, |page| page.number);
        self.interpreter = start(&copy, &self.selection, first, &self.cancel)?;
        (self.input, self.is_rewritten) = (copy, true);
        Ok(())
    }

    fn receive(&mut self) -> Result<Received> {
        let message = match message::read(&mut self.interpreter) {
            Err(cause) if cause.kind() == ErrorKind::InvalidData => {
                return Ok(Received::Failure(damaged(format!("{INTERPRETER} failed on it: {cause}"))));
            }
            outcome => outcome.during("read the PDF")?,
        };
        match message {
            Some(Message::Refused(Refusal::Locked)) => Err(DocumentError::Encrypted.into()),
            Some(Message::Refused(Refusal::Unreadable)) => Ok(pages_are_lost()),
            Some(Message::Opened { sizes, stated, .. }) if sizes.is_empty() && stated != Some(0) => {
                Ok(pages_are_lost())
            }
            Some(Message::Refused(Refusal::Document(words))) => Err(DocumentError::Reported(words).into()),
            Some(Message::Refused(Refusal::System { action, cause })) => {
                Err(Error::System { action, cause: io::Error::other(cause) })
            }
            Some(message) => Ok(Received::Message(message)),
            None => match self.interpreter.get_mut().finish()?.cause() {
                Some(crash @ Error::Document(DocumentError::Crashed { .. })) => Ok(Received::Failure(crash)),
                Some(cause) => Err(cause),
                None => Ok(Received::Failure(damaged("some of its pages cannot be found".into()))),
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

fn pages_are_lost() -> Received {
    Received::Failure(damaged("its pages cannot be found".into()))
}

fn out_of_turn() -> Error {
    damaged(format!("{INTERPRETER} lost its place in it"))
}
