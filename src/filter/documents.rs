//! The work of `documenttotill` and `rastertotill`. It opens the job's file as whatever it holds, and prints it. It
//! also undoes what clients and CUPS's stock filters have done about copies, so that each is printed once.

use std::{
    env,
    hash::{DefaultHasher, Hash, Hasher},
    io,
    path::Path,
};

use log::info;

use super::invocation::Invocation;
use crate::{
    cancel::Cancel,
    document::{
        Document, Opener,
        banner::Owner,
        input::Input,
        kind::{self, Hint, Kind},
        raster::{self, Raster},
    },
    error::{During, Result},
    limits,
    print::Printing,
    request::{Request, Selection},
};

/// The type that CUPS gives a job that is sent with `-o raw`, or that it guesses to be a printer's commands.
pub const RAW: &str = "application/vnd.cups-raw";
/// The types of a job that was a raster when it came, or none outside CUPS.
const RASTERS: [&str; 4] = ["", "application/vnd.cups-raster", "image/pwg-raster", "image/urf"];

/// Prints the job's file, whatever its kind. `is_raw` says that the user sent it as raw.
pub fn print_any(invocation: &Invocation, is_raw: bool, printing: &mut Printing) -> Result<()> {
    let request = request(invocation)?;
    print_file(invocation, request, invocation.whole_input(printing.link.cancel())?, is_raw, printing)
}

/// Prints the job's own file, instead of what a stock filter has made of it for a sheet of paper.
pub fn print_original(invocation: &Invocation, path: &Path, printing: &mut Printing) -> Result<()> {
    let cancel = printing.link.cancel().clone();
    print_file(invocation, request(invocation)?, Input::open(path, &cancel)?, false, printing)?;
    // The stock filter would fail the job if nobody read its output.
    io::copy(&mut cancel.interruptible(invocation.input()?), &mut io::sink()).map(drop).during("read standard input")
}

fn print_file(
    invocation: &Invocation,
    mut request: Request,
    input: Input,
    is_raw: bool,
    printing: &mut Printing,
) -> Result<()> {
    let Invocation { printer, settings, content_type, .. } = invocation;
    let is_inside_command = printing.link.leftover().place.is_inside_command();
    let cancel = printing.link.cancel();
    if invocation.are_copies_hidden {
        take_out_copies(&input, &mut request, cancel);
    }
    let owner = Owner {
        job: format!("{}-{}", env::var("PRINTER").unwrap_or("job".into()), invocation.job_id),
        user: invocation.user.clone(),
        title: invocation.title.clone(),
    };
    let hint = match content_type.as_str() {
        _ if is_raw => Hint::Raw,
        _ if is_inside_command => Hint::Rest,
        "text/plain" => Hint::Text,
        _ => invocation.file.as_deref().map_or(Hint::None, Hint::from_name),
    };
    let opener =
        Opener { options: &invocation.own_options(), request: &request, printer, settings, owner: &owner, cancel };
    let content = opener.open(input, hint)?;
    printing.content(content, &request)
}

/// Prints a job that CUPS takes for a raster, as a stream where it can be.
pub fn print_raster(invocation: &Invocation, printing: &mut Printing) -> Result<()> {
    let cancel = printing.link.cancel().clone();
    if invocation.file.as_ref().is_some_and(|path| path.is_file()) {
        // CUPS goes by a raster's first four bytes, which a text can start with too.
        if raster::has_signature(&invocation.whole_input(&cancel)?.start(4)?) {
            return print_any(invocation, false, printing);
        }
    } else if invocation.file.is_none() && !RASTERS.contains(&invocation.content_type.as_str()) {
        return print_converted(invocation, printing);
    } else if invocation.are_copies_hidden {
        // It has to be read twice.
        return print_any(invocation, false, printing);
    }
    let request = request(invocation)?;
    let mut raster = Raster::open(cancel.interruptible(invocation.input()?), request.selection.clone())?;
    kind::warn_of_ignored(&invocation.own_options(), Kind::Raster);
    printing.document(&mut raster, &request)
}

/// macOS puts each copy into its raster and asks for copies as well. If the pages are the asked copies already, this
/// selects one set of them, so that the copies are made once and cut apart as any others are.
fn take_out_copies(input: &Input, request: &mut Request, cancel: &Cancel) {
    // Whatever is wrong with the file is reported when it is printed.
    let Ok(pages) = fingerprints(input, request.selection.clone(), cancel) else { return };
    let copies = request.order.copies as usize;
    if pages.is_empty() || !pages.len().is_multiple_of(copies) {
        return;
    }
    let (numbers, looks): (Vec<_>, Vec<_>) = pages.into_iter().unzip();
    let each = looks.len() / copies;
    if looks.chunks(each).all(|copy| *copy == looks[..each]) {
        request.selection = Selection::pages(numbers.into_iter().take(each));
    } else if looks.chunks(copies).all(|same| same.iter().all(|look| *look == same[0])) {
        request.selection = Selection::pages(numbers.into_iter().step_by(copies));
        request.order.collated = false;
    } else {
        return;
    }
    info!("The raster holds its {copies} copies already");
}

/// Each selected page's number, and a hash of its pixels.
fn fingerprints(input: &Input, selection: Selection, cancel: &Cancel) -> Result<Vec<(usize, u64)>> {
    let mut raster = Raster::open(cancel.interruptible(input.file()?), selection)?;
    let (mut pages, mut row) = (Vec::new(), Vec::new());
    while let Some(page) = raster.next_page()? {
        let mut hasher = DefaultHasher::new();
        for _ in 0..page.height {
            raster.read_row(&mut row)?;
            row.hash(&mut hasher);
        }
        pages.push((page.number, hasher.finish()));
    }
    Ok(pages)
}

/// A raster that CUPS's stock filters made, as they still do for some types on a queue with an older PPD.
/// They have obeyed the options, and if the pages divide by the copies they have made those too.
fn print_converted(invocation: &Invocation, printing: &mut Printing) -> Result<()> {
    let cancel = printing.link.cancel().clone();
    let (input, copies) = (invocation.whole_input(&cancel)?, request(invocation)?.order.copies as usize);
    let open = |selection| Raster::open(cancel.interruptible(input.file()?), selection);
    let (mut counted, mut pages) = (open(Selection::default())?, 0usize);
    while let Ok(Some(_)) = counted.next_page() {
        pages += 1;
    }
    let each = pages / copies;
    for copy in 0..copies {
        let is_made = copies > 1 && pages > 0 && pages.is_multiple_of(copies);
        let selection =
            if is_made { Selection::range(copy * each + 1..=(copy + 1) * each) } else { Selection::default() };
        printing.document(&mut open(selection)?, &Request::default())?;
    }
    Ok(())
}

fn request(invocation: &Invocation) -> Result<Request> {
    limits::check("the job", invocation.copies, limits::COPIES, "copies")?;
    Ok(Request::new(&invocation.options, invocation.copies))
}
