//! Finds past jobs for `wait`, `reprint` and `preview`. It takes a job's name or a queue, and gives the job's record
//! and copies of the files that CUPS has kept. The copies last only as long as the command.

use std::{cmp::Reverse, str::FromStr};

use flate2::read::MultiGzDecoder;
use tempfile::NamedTempFile;

use super::target::Target;
use crate::{
    cups::{
        history::{self, Record, State},
        scheduler::{self, Queue},
    },
    document::{
        input::{Input, spool},
        kind::{self, Hint, Kind},
        temporary,
    },
    error::{During, QueueError, Result},
    printer::Options,
    till::passing::reprint,
};

/// The type of a file that was sent with `-o raw`, or that CUPS took for printer commands.
pub const RAW: &str = "application/vnd.cups-raw";
/// The types of CUPS's own test page and of its job sheets.
const BANNERS: [&str; 2] = ["application/vnd.cups-banner", "application/vnd.cups-pdf-banner"];
const GZIP: [u8; 2] = [0x1F, 0x8B];

/// A job as its user names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobName {
    queue: Option<String>,
    id: i32,
}

/// A file of a past job, unzipped.
pub struct KeptFile {
    pub input: Input,
    /// What CUPS took it for.
    pub format: String,
    /// What the filter made of that.
    pub hint: Hint,
}

impl FromStr for JobName {
    type Err = &'static str;

    /// Takes `12`, `till-12`, or a line that holds the latter, as `lp`'s does in every language.
    fn from_str(text: &str) -> std::result::Result<JobName, Self::Err> {
        let number = |digits: &str| digits.parse().ok().filter(|&id| id > 0);
        if let Some(id) = number(text.trim()) {
            return Ok(JobName { queue: None, id });
        }
        for word in text.split(|character: char| character.is_whitespace() || character == '（') {
            if let Some((queue, digits)) = word.rsplit_once('-')
                && let Some(id) = number(digits).filter(|_| !queue.is_empty())
            {
                return Ok(JobName { queue: Some(queue.to_owned()), id });
            }
        }
        Err("a job is a number, or a name such as till-12; `tillroll jobs` lists them")
    }
}

impl JobName {
    /// Fails if CUPS has no such job, or has it on another queue than the name says.
    pub fn find(&self) -> Result<Record> {
        let job = history::record(self.id)?.ok_or(QueueError::NoJob(self.id))?;
        match &self.queue {
            Some(queue) if !queue.eq_ignore_ascii_case(&job.queue) => {
                Err(QueueError::OtherQueue { id: self.id, named: queue.clone(), actual: job.queue }.into())
            }
            _ => Ok(job),
        }
    }
}

impl KeptFile {
    /// Whether it is a CUPS command file, such as `tillroll cut` sends.
    pub fn is_command_file(&self) -> bool {
        self.format == scheduler::COMMAND_FILE
    }

    /// Whether the filter takes it for a till's commands.
    pub fn is_till_commands(&self) -> bool {
        matches!(kind::of_file(&self.input, self.hint), Ok(Kind::Commands))
    }
}

/// Whether the job was only commands for the drawer, the cutter or the status, or a test page.
pub fn is_housekeeping(job: &Record) -> bool {
    !job.formats.is_empty()
        && job.formats.iter().all(|format| format == scheduler::COMMAND_FILE || BANNERS.contains(&format.as_str()))
}

/// The job's files, without its job sheets. Fails if they are gone, forbidden, or print no receipt on `target`.
pub fn receipt_files(job: &Record, target: &Target) -> Result<Vec<KeptFile>> {
    files_if_receipt(job, target)?.ok_or_else(|| QueueError::NoReceipt(job.name()).into())
}

/// The receipt that came out of the queue's printer last, with its files. If those cannot be had, this fails: an
/// earlier receipt would be another customer's.
pub fn last_receipt(queue: &Queue, target: &Target) -> Result<(Record, Vec<KeptFile>)> {
    let mut printed = queue.history()?;
    printed.retain(|entry| entry.state == State::Completed);
    printed.sort_by_key(|entry| Reverse((entry.ended, entry.id)));
    for entry in &printed {
        let Some(job) = history::record(entry.id)? else { continue };
        // A second copy of an old receipt does not make that the last sale.
        let is_second_copy = printed.iter().any(|original| Some(original.id) == job.reprint_of);
        if !is_second_copy && let Some(files) = files_if_receipt(&job, target)? {
            return Ok((job, files));
        }
    }
    Err(QueueError::NoLastReceipt(queue.name.clone()).into())
}

fn files_if_receipt(job: &Record, target: &Target) -> Result<Option<Vec<KeptFile>>> {
    if is_housekeeping(job) {
        return Ok(None);
    }
    let (files, settings) = (fetch(job)?, target.settings(&Options::default()));
    for file in files.iter().filter(|file| !file.is_command_file()) {
        // Tills open the drawer with a job of their own, too.
        if !file.is_till_commands() || reprint::has_print(&file.input, &target.printer, &settings)? {
            return Ok(Some(files));
        }
    }
    Ok(None)
}

fn fetch(job: &Record) -> Result<Vec<KeptFile>> {
    if job.files < 1 {
        return Err(QueueError::FileGone(job.name()).into());
    }
    temporary::keep_within_reach();
    let (mut files, mut kilobytes) = (Vec::new(), 0);
    for number in 1..=job.files {
        let file = NamedTempFile::new().during(temporary::writing())?;
        let format = job.fetch_file(number, file.as_file())?;
        let mut input = Input::Spooled(file);
        kilobytes += input.length()?.div_ceil(1024);
        if input.start(2)? == GZIP {
            input = Input::Spooled(spool(MultiGzDecoder::new(input.file()?))?);
        }
        let hint = match format.as_str() {
            RAW if !job.is_format_guessed => Hint::Raw,
            "text/plain" => Hint::Text,
            _ => Hint::None,
        };
        if !BANNERS.contains(&format.as_str()) {
            files.push(KeptFile { input, format, hint });
        }
    }
    // libcups says nothing when the disk fills or the connection drops.
    if kilobytes < job.kilobytes {
        return Err(QueueError::FileCutShort(job.name()).into());
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_is_named_by_its_number_or_as_lp_names_it() {
        let named = |queue: &str, id| Ok(JobName { queue: Some(queue.to_owned()), id });
        assert_eq!("12".parse(), Ok(JobName { queue: None, id: 12 }));
        assert_eq!("epson-tm-t20-7".parse(), named("epson-tm-t20", 7));
        assert_eq!("Anfrage-ID ist till-12 (1 Datei(en))\n".parse(), named("till", 12));
        for wrong in ["", "till", "0", "-3", "till-", "till-99999999999"] {
            assert!(wrong.parse::<JobName>().is_err(), "{wrong}");
        }
    }
}
