//! Implements `tillroll preview`, which takes a file or a past job, and gives a picture of the paper and what the job
//! costs. It runs the real filter code with the emulator in place of the backend, so the picture is drawn from the
//! bytes that a printer would get.

use std::{
    cell::RefCell,
    ffi::OsString,
    fs, io,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use image::RgbImage;
use log::warn;

use super::{arguments::Preview, imitation, past, say, target::Target};
use crate::{
    cancel::Cancel,
    cups::{self, scheduler::Queue},
    document::{
        Content, Opener,
        banner::Owner,
        input::{Input, spool},
        kind::{self, Hint, Kind},
        temporary,
    },
    emulator::{self, Cut, Paper, Profile, Source},
    error::{During, Result},
    filter::TestPage,
    job::Ungated,
    limits,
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

/// What is to be shown, and on what.
struct Subject {
    target: Target,
    files: Vec<(Input, Hint)>,
    /// A past job's options.
    past: Options,
}

/// Draws a file or a past job, and says what it costs.
pub fn run(arguments: Preview) -> Result<()> {
    let cancel = Cancel::default();
    // `-o` takes both the PNG's name and the job's options.
    let (pictures, given): (Vec<&OsString>, Vec<_>) =
        arguments.outputs_and_options.iter().partition(|word| word.as_bytes().to_ascii_lowercase().ends_with(b".png"));
    let given = cups::options::parse(&given.iter().map(|option| option.as_bytes()).collect::<Vec<_>>().join(&b' '));
    let Subject { mut target, files, past } = subject(&arguments, &given, &cancel)?;
    let has_device = arguments.device.is_some() || target.device.is_some();
    if arguments.device.is_some() || !has_device && arguments.explain {
        target.device = arguments.device.clone().or(Some("serial:".into()));
    }
    let options = target.with_saved(&target.own_options(&past, &given));
    let saved_copies = past.get("copies").or(target.saved.get("copies")).and_then(|copies| copies.parse().ok());
    let copies = arguments.copies.or(saved_copies).unwrap_or(1).clamp(1, limits::COPIES);
    let (printer, settings, request) =
        (&target.printer, &target.settings_with_logo(&options), &Request::new(&options, copies));
    // A queue's saved option may suit only some of its files, so it is not warned of.
    let own = &options.iter().filter(|(name, _)| options.get(name) != target.saved.get(name)).cloned().collect();
    let opener = Opener { options: own, request, printer, settings, owner: &Owner::default(), cancel: &cancel };
    let accounts =
        Accounts { beside: pictures.first().filter(|_| arguments.explain).map(PathBuf::from), ..Accounts::default() };
    let profile = Profile { width: printer.width.0, ..Profile::of(target.model()?)? };

    // Each file goes through the filter's code, and the emulator draws the bytes that come out.
    let (mut bytes, mut routes, mut papers) = (Vec::new(), Vec::new(), Vec::new());
    for (input, hint) in files {
        let (sent, route) = print(&opener, input, hint, &accounts)?;
        bytes.extend(&sent);
        if let Some(path) = &arguments.bytes {
            fs::write(path, &bytes).during(format_args!("write {}", path.display()))?;
        }
        let is_sent_whole = route.is_some_and(|route| route != Route::Redrawn);
        match emulator::decode(&profile, &sent, arguments.explain) {
            Ok(machine) => papers.push(machine.paper),
            Err(_)
                if is_sent_whole
                    && route::is_foreign_escpos(&sent[..sent.len().min(kind::SIGNATURE_BYTES as usize)], printer) =>
            {
                papers.push(
                    imitation::print(&Input::Spooled(spool(&sent[..])?), printer, settings, &mut |_| Ok(()))?.paper,
                );
            }
            Err(fault) if is_sent_whole && (hint != Hint::Raw || arguments.job.is_some()) => {
                warn!("no picture is drawn: of a till's commands only ESC/POS can be, and these are not ({fault})");
            }
            Err(fault) => return Err(fault.into()),
        }
        routes.push(route);
    }
    let Some(paper) = papers.into_iter().reduce(join) else {
        return say!("mode:  {SENT_WHOLE}\nbytes: {}", bytes.len());
    };
    pictures.iter().try_for_each(|path| paper.save_png(Path::new(path)))?;

    // The summary: how the job is sent, what was done to its pages, and what it costs.
    let times = BAUD_RATES.map(|baud| format!("{:.1} s at {baud}", seconds_on_wire(bytes.len(), baud)));
    let on_serial = Settings::automatic_mode(printer, Connection::from_uri("serial:"));
    let is_automatic = !has_device && options.get("GraphicsMode").is_none();
    let hint = if is_automatic && on_serial != settings.mode {
        " (on a serial link, Glyphs: add --device serial:)"
    } else {
        ""
    };
    routes.dedup();
    for route in routes {
        match route {
            Some(Route::Redrawn) => say!("mode:  printer commands, redrawn as {}{hint}", settings.mode.keyword())?,
            Some(_) => say!("mode:  {SENT_WHOLE}")?,
            None => say!("mode:  {}{hint}", settings.mode.keyword())?,
        }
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

fn subject(arguments: &Preview, given: &Options, cancel: &Cancel) -> Result<Subject> {
    let named = arguments.job.iter().flatten().next().map(|name| name.find()).transpose()?;
    let queue = || Queue::find(arguments.queue.as_deref().or(named.as_ref().map(|job| job.queue.as_str())));
    let target = match &arguments.model {
        Some(model) => Target::of_model(catalogue::find(model)?)?,
        None => Target::of_queue(&queue()?)?,
    };
    if let Some(path) = &arguments.file {
        let is_raw = given.get("raw").or(target.saved.get("raw")).is_some();
        let hint = if is_raw { Hint::Raw } else { Hint::from_name(path) };
        return Ok(Subject { target, files: vec![(open(path, hint, cancel)?, hint)], past: Options::default() });
    }
    let (mut past, files) = match &named {
        Some(job) => (job.options.clone(), past::receipt_files(job, &target)?),
        None => past::last_receipt(&queue()?, &target).map(|(job, files)| (job.options, files))?,
    };
    if let Some(size) = past.get("media-col").filter(|_| past.get("media").is_none()).and_then(size_in) {
        past.set("media", &size);
    }
    let files = files.into_iter().filter(|file| !file.is_command_file()).map(|file| (file.input, file.hint));
    Ok(Subject { target, files: files.collect(), past })
}

/// The page size in a driverless client's `media-col`, which the scheduler turns into a name only for the filter.
fn size_in(collection: &str) -> Option<String> {
    let millimetres = |name: &str| {
        let hundredths = collection.split_once(name)?.1.split(|digit: char| !digit.is_ascii_digit()).next()?;
        hundredths.parse().ok().map(|hundredths: f64| hundredths / 100.0)
    };
    Some(format!("Custom.{}x{}mm", millimetres("x-dimension=")?, millimetres("y-dimension=")?))
}

/// The bytes that the filter would send for a file, and their route if it is a till's commands.
fn print(opener: &Opener, input: Input, hint: Hint, accounts: &Accounts) -> Result<(Vec<u8>, Option<Route>)> {
    let Opener { printer, settings, request, .. } = *opener;
    let content = opener.open(input, hint)?;
    let route = if let Content::Commands(_, route) = content { Some(route) } else { None };
    let bytes = capture(printer, settings, accounts, |link| {
        Printing { printer, settings, link, gate: &mut Ungated }.content(content, request)
    })?;
    Ok((bytes, route))
}

/// One file's paper below another's.
fn join(mut paper: Paper, next: Paper) -> Paper {
    let top = paper.dots.height();
    next.dots.rows().for_each(|row| paper.dots.push(row));
    paper.cuts.extend(next.cuts.iter().map(|&cut| Cut { row: top + cut.row, ..cut }));
    for mut cell in next.cells.into_iter().flatten() {
        cell.rows = top + cell.rows.start..top + cell.rows.end;
        paper.cells.get_or_insert_default().push(cell);
    }
    paper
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
