//! Takes a PostScript file, and gives a PDF of its pages, which is then read as any other PDF is. PostScript is a
//! program, so Ghostscript runs it, in a confined child process. Ghostscript's messages tell a damaged document from a
//! failure of the system.

use std::process::Command;

use log::warn;

use super::{
    ending::Ending,
    input::{Input, spool},
    subprocess::Subprocess,
};
use crate::{
    cancel::Cancel,
    error::{DocumentError, Error, Result},
    limits,
};

/// Ghostscript is made to say this as it turns to the document, which cannot be blamed for anything earlier.
const READY: &str = "Tillroll: ready";
/// Ghostscript says this as each page begins, since the PDF comes only when all are done.
const PAGE_BEGINS: &str = "Tillroll: page";
/// And this at the end, if the program showed no page. Ghostscript would write a blank one.
const NO_PAGES: &str = "Tillroll: no pages";
/// Ghostscript's ways of saying that memory ran out. With too little left to report a VMerror, it gives only that
/// error's number or its code for a fatal one, by where in memory things happen to lie.
const NO_MEMORY: [&str; 3] = ["VMerror", "interpreter error -25", "exit code -100"];

/// Runs the whole program, so a fault on any page is found before the first one prints.
pub fn to_pdf(input: &Input, cancel: &Cancel) -> Result<Input> {
    let mut command = Command::new("gs");
    command.args(["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sstdout=%stderr", "-sOutputFile=-", "-sDEVICE=pdfwrite"]);
    // For programs that name no size: holds both A4 and Letter.
    command.args(["-dEPSCrop", "-dDEVICEWIDTHPOINTS=612", "-dDEVICEHEIGHTPOINTS=842"]);
    // Pages stay as they lie, and pictures lose nothing.
    command.args(["-dAutoRotatePages=/None", "-dAutoFilterColorImages=false", "-dAutoFilterGrayImages=false"]);
    command.args(["-dColorImageFilter=/FlateEncode", "-dGrayImageFilter=/FlateEncode"]);
    // This skips the garbage collection that ends its start-up. `vmreclaim` turns later ones on again.
    command.arg("-dNOGC");
    // Huge pages halve its page faults. Some systems give them only to a program that asks.
    command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
    // The program is to behave as on a printer, which makes its copies and ignores what is meant for a PDF.
    command.args(["-dDoNumCopies", "-c", "<< /NeverEmbed [] /LockDistillerParams true >> setdistillerparams"]);
    command.arg("userdict /pdfmark /cleartomark load put");
    // The program may have left a line unfinished, or have its own meaning for any name that is not bound.
    let say = |words: &str| format!("(\\n{words}\\n) print flush");
    command.arg(format!("<< /BeginPage {{ 0 gt {{ {} }} if }} bind >> setpagedevice", say(PAGE_BEGINS)));
    let page_count = "currentpagedevice dup /PageCount known { /PageCount get } { pop 1 } ifelse";
    let at_end = format!("systemdict begin {page_count} 0 eq {{ {} }} if end", say(NO_PAGES));
    command.arg(format!("userdict /quit {{ {at_end} systemdict /quit get exec }} bind put"));
    command.args(["0 vmreclaim", &say(READY), "-f"]);
    let mut ghostscript = Subprocess::start(command, input, &["-c", &at_end], "ghostscript", cancel)?;
    ghostscript.expect_progress(PAGE_BEGINS, limits::PAGES);
    let pdf = Input::Spooled(spool(&mut ghostscript)?);

    let ending = ghostscript.finish()?;
    let complaint = complaint(&ending);
    if ending.status.success() && complaint.is_none() {
        let has_pages = !ending.messages.contains(NO_PAGES);
        return if has_pages { Ok(pdf) } else { Err(DocumentError::NoPages("PostScript document").into()) };
    } else if let Some(cause) = ending.cause().or_else(|| own_cause(&ending)) {
        return Err(cause);
    }
    let detail = format!("Ghostscript says {}", complaint.unwrap_or(&ending.status.to_string()));
    if !ending.status.success() || ending.messages.contains(NO_PAGES) {
        return Err(DocumentError::Damaged { format: "document", detail }.into());
    }
    warn!("the document is damaged and may be incomplete: {detail}");
    Ok(pdf)
}

/// The first thing that Ghostscript found wrong.
fn complaint(ending: &Ending) -> Option<&str> {
    let lines = ending.messages.lines().map(|line| line.trim_matches([' ', '*', '\t']));
    let mut lines = lines.skip_while(|line| !line.to_ascii_lowercase().contains("error"));
    // A line that ends in a colon only announces the next.
    lines.find(|line| !line.is_empty() && !line.ends_with(':') && !line.starts_with("Tillroll: "))
}

/// A cause other than damage that only Ghostscript's own words show.
fn own_cause(ending: &Ending) -> Option<Error> {
    let says = |words: &str| ending.messages.contains(words);
    if NO_MEMORY.into_iter().any(says) {
        Some(ending.out_of_memory())
    } else if !says(READY) {
        Some(ending.not_started())
    } else if says("Error: /undefinedfilename in (") || says("Error: /invalidfileaccess in (") {
        // For a file that the document asks for, it names an operator instead.
        Some(ending.kept_from_file())
    } else {
        None
    }
}
