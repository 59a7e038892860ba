//! Takes a PDF, and writes a message with a scene for each selected page. The hayro library interprets the file and
//! draws on our `device`, which fills a `recorder`. The other modules add what the library lacks, such as print flags,
//! form values and warnings of damage.
//!
//! The file is not trusted, so all of this runs in a confined child process, which may crash or be killed.

mod annotations;
mod capitals;
mod content;
mod cut;
mod device;
mod effects;
mod faults;
mod fields;
mod glyphs;
mod grid;
mod images;
mod layers;
mod mask;
mod page;
mod paths;
mod patterns;
mod reader;
mod recorder;
mod shape_cache;
mod strings;
mod system_fonts;
mod tags;

use std::{
    io::{self, Read, Write},
    panic::{self, AssertUnwindSafe},
};

use hayro_interpret::hayro_syntax::{
    DecryptionError, LoadPdfError, Pdf,
    object::{Dict, dict::keys::*},
};

use super::{
    browser::Browser,
    message::{Message, Refusal},
};
use crate::{
    document::input::Input,
    error::{During, Error, Result},
    limits,
    request::Selection,
    scene::wire,
};
use reader::Reader;

/// Writes the messages for the selected pages from `first` on. Fails only if they cannot be written.
pub fn run(input: &Input, selection: &Selection, first: usize, out: &mut dyn Write) -> io::Result<()> {
    let refusal = match panic::catch_unwind(AssertUnwindSafe(|| read(input, selection, first, out))) {
        Ok(Ok(None)) => return Ok(()),
        Ok(Ok(Some(refusal))) => refusal,
        Ok(Err(error)) => Refusal::from(error),
        Err(payload) => Refusal::from(*payload.downcast::<Error>().unwrap_or_else(|other| panic::resume_unwind(other))),
    };
    wire::write(&Message::Refused(refusal), out)
}

/// Ends the reading with an error. The library gives a device no other way to stop it.
fn or_stop<T>(outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|error| panic::resume_unwind(Box::new(error)))
}

fn read(input: &Input, selection: &Selection, first: usize, out: &mut dyn Write) -> Result<Option<Refusal>> {
    let length = input.length()?;
    limits::check("the PDF", length, limits::PDF_BYTES, "bytes")?;
    let mut bytes = Vec::with_capacity(length as usize);
    input.file()?.read_to_end(&mut bytes).during("read the document")?;
    let pdf = match Pdf::new(bytes) {
        Ok(pdf) => pdf,
        Err(LoadPdfError::Decryption(DecryptionError::PasswordProtected)) => return Ok(Some(Refusal::Locked)),
        Err(_) => return Ok(Some(Refusal::Unreadable)),
    };
    limits::check("the PDF", pdf.pages().len() as u64, limits::PAGES, "pages")?;
    let catalog = pdf.xref().get::<Dict>(pdf.xref().root_id()).unwrap_or_default();
    let stated = catalog.get::<Dict>(PAGES).and_then(|pages| pages.get::<usize>(COUNT));
    let sizes = pdf.pages().iter().map(|it| page::frame(it).0).collect();
    let mut send = |message: Message| wire::write(&message, out).during("send a page");
    let [creator, producer] =
        [&pdf.metadata().creator, &pdf.metadata().producer].map(|name| name.as_deref().unwrap_or_default());
    send(Message::Opened { sizes, stated, browser: Browser::of(creator, producer) })?;

    let layers = layers::Layers::for_print(&catalog);
    let mut reader = Reader::new(catalog, &layers);
    for (number, page) in (1..).zip(pdf.pages().iter()).filter(|&(number, _)| number >= first && selection.has(number))
    {
        let (scene, faults) = page::read(&mut reader, page, number)?;
        send(Message::Page { scene: Box::new(scene), faults })?;
    }
    Ok(None)
}
