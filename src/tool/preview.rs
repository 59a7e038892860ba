//! `tillroll preview`: the real filter code, with the emulator in place of the backend.

use std::{
    cell::RefCell,
    ffi::OsString,
    fs, io,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use image::RgbImage;
use log::warn;

use super::{arguments::Preview, imitation, say};
use crate::{
    cancel::Cancel,
    cups,
    document::{
        Content, Opener,
        banner::Owner,
        input::{Input, spool},
        kind::{self, Hint, Kind},
        temporary,
    },
    emulator::{self, Profile, Source},
    error::{During, Result},
    filter::TestPage,
    job::Ungated,
    link::{Link, Surroundings},
    print::Printing,
    printer::{
        Keyword, Options, Printer, Settings,
        catalogue::{self, Model},
        connection::{Connection, seconds_on_wire},
    },
    report::{Report, Unreported},
    request::Request,
    till::route::{self, Route},
    units::Rows,
};

const SENT_WHOLE: &str = "printer commands, sent untouched";
const LEGEND: &str = "green text, blue cells, orange headings, turquoise sides, purple pieces, red faults";
const BAUD_RATES: [usize; 4] = [9600, 19_200, 38_400, 115_200];

/// What was done to each page.
#[derive(Default)]
struct Accounts {
    words: RefCell<Vec<(usize, String)>>,
    /// The paper's picture, if each page's structure is to be drawn beside it.
    beside: Option<PathBuf>,
    drawings: RefCell<Vec<Result<PathBuf>>>,
}

impl Report for Accounts {
    fn laid_out(&self, page: usize, account: &str) {
        self.words.borrow_mut().push((page, account.to_owned()));
    }

    fn wants_structure(&self) -> bool {
        self.beside.is_some()
    }

    fn structure(&self, _page: usize, drawing: RgbImage) {
        let (Some(paper), mut drawings) = (&self.beside, self.drawings.borrow_mut()) else { return };
        let path = paper.with_extension(format!("structure-{}.png", drawings.len() + 1));
        let saved = drawing.save(&path).map_err(io::Error::other).during(format_args!("write {}", path.display()));
        drawings.push(saved.map(|()| path));
    }
}

pub fn run(arguments: Preview) -> Result<()> {
    let model = catalogue::find(&arguments.model)?;
    let printer = model.printer()?;
    let is_picture = |word: &&OsString| word.as_bytes().to_ascii_lowercase().ends_with(b".png");
    let (pictures, options): (Vec<_>, Vec<_>) = arguments.outputs_and_options.iter().partition(is_picture);
    let options = cups::options::parse(&options.iter().map(|option| option.as_bytes()).collect::<Vec<_>>().join(&b' '));
    let uri = arguments.device.as_deref().unwrap_or(if arguments.explain { "serial:" } else { "" });
    let settings = Settings::resolve(&printer, &Options::default(), &options, Connection::from_uri(uri));
    let (request, cancel) = (Request::new(&options, arguments.copies), Cancel::default());
    let hint = if options.get("raw").is_some() { Hint::Raw } else { Hint::from_name(&arguments.file) };
    let (printer, settings, owner) = (&printer, &settings, &Owner::default());
    let opener = Opener { options: &options, request: &request, printer, settings, owner, cancel: &cancel };
    let content = opener.open(open(&arguments.file, hint, &cancel)?, hint)?;
    let route = if let Content::Commands(_, route) = content { Some(route) } else { None };
    let is_sent_whole = route.is_some_and(|route| route != Route::Redrawn);
    let accounts =
        Accounts { beside: pictures.first().filter(|_| arguments.explain).map(PathBuf::from), ..Accounts::default() };
    let bytes = capture(printer, settings, &accounts, |link| {
        Printing { printer, settings, link, gate: &mut Ungated }.content(content, &request)
    })?;
    if let Some(path) = &arguments.bytes {
        fs::write(path, &bytes).during(format_args!("write {}", path.display()))?;
    }
    let paper = match emulator::decode(&Profile::of(model)?, &bytes, arguments.explain) {
        Ok(machine) => machine.paper,
        Err(_)
            if is_sent_whole
                && route::is_foreign_escpos(&bytes[..bytes.len().min(kind::SIGNATURE_BYTES as usize)], printer) =>
        {
            imitation::print(&Input::Spooled(spool(&bytes[..])?), printer, settings, &mut |_| Ok(()))?.paper
        }
        Err(fault) if is_sent_whole && hint != Hint::Raw => {
            warn!("no picture is drawn: of a till's commands only ESC/POS can be, and these are not ({fault})");
            return say!("mode:  {SENT_WHOLE}\nbytes: {}", bytes.len());
        }
        Err(fault) => return Err(fault.into()),
    };
    pictures.iter().try_for_each(|path| paper.save_png(Path::new(path)))?;

    let times = BAUD_RATES.map(|baud| format!("{:.1} s at {baud}", seconds_on_wire(bytes.len(), baud)));
    let on_serial = Settings::automatic_mode(printer, Connection::from_uri("serial:"));
    let is_automatic = arguments.device.is_none() && options.get("GraphicsMode").is_none();
    let hint = if is_automatic && on_serial != settings.mode {
        " (on a serial link, Glyphs: add --device serial:)"
    } else {
        ""
    };
    match route {
        Some(Route::Redrawn) => say!("mode:  printer commands, redrawn as {}{hint}", settings.mode.keyword())?,
        Some(_) => say!("mode:  {SENT_WHOLE}")?,
        None => say!("mode:  {}{hint}", settings.mode.keyword())?,
    }
    for pages in accounts.words.take().chunk_by(|(_, account), (_, next)| account == next) {
        match pages {
            [(first, account), .., (last, _)] => say!("pages: {first} to {last}: {account}")?,
            pages => pages.iter().try_for_each(|(page, account)| say!("page:  {page}: {account}"))?,
        }
    }
    for path in accounts.drawings.take() {
        say!("drawn: {} ({LEGEND})", path?.display())?;
    }
    say!("bytes: {}", bytes.len())?;
    say!("paper: {:.0} mm", printer.dpi.length(Rows(paper.dots.height())).millimetres())?;
    say!("time:  {} baud", times.join(", "))?;
    if let Some(cells) = &paper.cells {
        let defined = cells.iter().filter(|cell| cell.source == Source::Defined).count();
        say!("cells: {defined} defined (orange), {} reused (blue); black went as graphics", cells.len() - defined)?;
    }
    Ok(())
}

/// Where AppArmor confines Ghostscript, it may open few of a user's files, and an open one cannot be passed to it
/// either. So it is given a copy.
fn open(path: &Path, hint: Hint, cancel: &Cancel) -> Result<Input> {
    temporary::keep_within_reach();
    let input = Input::open(path, cancel)?;
    match kind::of_file(&input, hint) {
        Ok(Kind::PostScript(_)) => input.into_spooled(),
        _ => Ok(input),
    }
}

/// Draws a test page as the model's queue would print it.
pub fn test_page(page: TestPage, model: &Model, picture: Option<&Path>) -> Result<()> {
    let printer = model.printer()?;
    let settings = Settings::resolve(&printer, &Options::default(), &Options::default(), Connection::Other);
    let bytes = capture(&printer, &settings, &Unreported, |link| page.print(&printer, &settings, &model.id, link))?;
    let machine = emulator::decode(&Profile::of(model)?, &bytes, false)?;
    picture.map_or(Ok(()), |path| machine.paper.save_png(path))
}

fn capture(
    printer: &Printer,
    settings: &Settings,
    report: &dyn Report,
    print: impl FnOnce(&mut Link) -> Result<()>,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // No printer is waiting, so nothing is paced.
    let unpaced = Settings { connection: Connection::Other, ..settings.clone() };
    let mut link = Link::new(printer, &unpaced, Surroundings { report, ..Surroundings::capturing(&mut bytes) }, false);
    print(&mut link).and_then(|()| link.close())?;
    Ok(bytes)
}
