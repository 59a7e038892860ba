//! Implements `tillroll reprint`, which takes a past job's kept files and options, and submits them as a new job that
//! opens no drawer.
//!
//! CUPS's own restart would not do. It replaces the job's record, and sends a raw job's pulses again.

use super::{
    arguments::Reprint,
    output::printable,
    past::{self, KeptFile, RAW},
    say,
    target::Target,
};
use crate::{
    cups::{
        self,
        history::{REPRINT_OF, Record, UNTYPED},
        scheduler::Queue,
    },
    document::kind::{self, Hint},
    error::{DocumentError, QueueError, Result},
    printer::{Keyword, Settings},
    till::{
        passing::reprint,
        route::{self, Route},
    },
};

/// Submits the reprint, and says which job it is.
pub fn run(arguments: Reprint) -> Result<()> {
    let named = arguments.job.as_ref().map(|name| name.find()).transpose()?;
    let queue = Queue::find(arguments.queue.as_deref().or(named.as_ref().map(|job| job.queue.as_str())))?;
    let target = Target::of_queue(&queue)?;
    let (job, files) = match named {
        Some(job) if !job.state.has_ended() => return Err(QueueError::NotEnded(job.name()).into()),
        Some(job) => {
            let files = past::receipt_files(&job, &target)?;
            (job, files)
        }
        None => past::last_receipt(&queue, &target)?,
    };

    let mut options = target.own_options(&job.options, &cups::options::parse(arguments.options.join(" ").as_bytes()));
    if let Some(copies) = arguments.copies {
        options.set("copies", &copies.to_string());
    }
    // This option shuts every drawer in the filter. The rest is for a server whose filter is older than the option.
    options.set(REPRINT_OF, &job.reprint_of.unwrap_or(job.id).to_string());
    options.set("CashDrawer1", "None");
    options.set("CashDrawer2", "None");
    options.set("job-sheets", "none,none");

    let judged = target.with_saved(&options);
    let (settings, count) = (target.settings(&judged), files.len());
    // The filter must send each file the way that is judged here, even if the queue is changed meanwhile.
    options.set("TillCommands", settings.till_commands.keyword());
    if let Some(emulation) = judged.get("EmulationAfterJob") {
        options.set("EmulationAfterJob", emulation);
    }
    let mut safe = Vec::new();
    for (index, file) in files.into_iter().enumerate() {
        safe.push(without_pulses(file, index + 1 == count, &target, &settings)?);
    }
    let mut uploads = Vec::new();
    for file in &safe {
        // A file that was only a pulse is empty now.
        if file.input.length()? > 0 {
            uploads.push((file.input.file()?, format_to_send(file)));
        }
    }
    let id = queue.submit(job.title.as_deref().unwrap_or("Reprint"), &options, &uploads)?;
    say!("{}", printable(&format!("{}-{id} reprints {}", queue.name, title(&job))))
}

/// Takes the pulses out of a file that will reach the printer as it is. Any other is drawn by the filter.
fn without_pulses(mut file: KeptFile, is_last: bool, target: &Target, settings: &Settings) -> Result<KeptFile> {
    let (printer, is_commands) = (&target.printer, file.is_till_commands());
    let skips_filter = target.has_older_ppd && [RAW, UNTYPED].contains(&file.format.as_str());
    let start = file.input.start(kind::SIGNATURE_BYTES)?;
    let is_sent_whole = skips_filter
        || is_commands && route::choose(&start, file.hint == Hint::Raw, printer, settings) != Route::Redrawn;
    if !is_sent_whole {
        return Ok(file);
    }
    if !is_last && reprint::runs_on(&file.input, printer, settings)? {
        return Err(DocumentError::WouldOpenDrawer("a command in it runs on from one file into the next").into());
    }
    file.input = reprint::without_pulses(&file.input, printer, settings)?;
    if is_commands && !file.is_till_commands() {
        // Its pulse was all that told it from plain text.
        (file.format, file.hint) = (RAW.to_owned(), Hint::Raw);
    }
    Ok(file)
}

/// To name the raw type is to say `-o raw`, so where CUPS had guessed that type it is left to guess again.
fn format_to_send(file: &KeptFile) -> &str {
    if file.format == RAW && file.hint != Hint::Raw { UNTYPED } else { &file.format }
}

fn title(job: &Record) -> String {
    match &job.title {
        Some(title) => format!("{} ({title})", job.name()),
        None => job.name(),
    }
}
