//! Runs a renderer on a document, and gives its output as a stream. The renderer is another program, or a fork of this
//! one. Documents are not trusted, so it has a deadline and bounds on its memory and its messages, and is killed if the
//! job is cancelled.

use std::{
    fs::File,
    io::{self, PipeReader, PipeWriter, Read},
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use rustix::{
    event::{PollFd, PollFlags, Timespec},
    process::{self, Pid, Signal, WaitOptions},
};
use tempfile::TempDir;

use super::{ending::Ending, input::Input, temporary};
use crate::{
    cancel::{Cancel, PATIENCE},
    cups,
    error::{During, Result},
    limits,
};

/// The start of the messages is kept, as the first complaint is the one that explains.
const KEPT_MESSAGE_BYTES: usize = 1 << 16;
/// Lets the child get a few pages ahead of the printer. Linux allows anyone this much.
const PIPE_BYTES: usize = 1 << 20;
/// Between looks at a program that has closed its pipes, and so is about to end.
const ENDING_PAUSE: Duration = Duration::from_micros(250);

/// A running renderer, which is killed when this is dropped. Reading gives its output. Only time spent waiting for that
/// counts towards the deadline, so a slow printer uses none.
pub struct Subprocess {
    program: String,
    child: Pid,
    /// Whether the child has been reaped, after which its process ID may be another program's.
    has_ended: bool,
    output: PipeReader,
    /// `None` once the program has closed it.
    errors: Option<PipeReader>,
    messages: Vec<u8>,
    message_bytes: u64,
    progress: Option<Progress>,
    waited: Duration,
    cancel: Cancel,
    /// Another program's document, and its temporary folder. Ghostscript lets a document read and write that, and under
    /// CUPS other jobs share the usual one.
    lent: Option<(File, TempDir)>,
}

/// How a program that has no output until its end shows that it is getting somewhere.
struct Progress {
    words: &'static str,
    pages: u64,
    most_pages: u64,
    last: Instant,
}

impl Subprocess {
    /// Starts `command` with the document's name and then `after` as further arguments. `package` is the usual name of
    /// what provides the program, for the error if it is missing.
    pub fn start(
        mut command: Command,
        document: &Input,
        after: &[&str],
        package: &str,
        cancel: &Cancel,
    ) -> Result<Subprocess> {
        let (folder, file) = (temporary::folder()?, document.file()?);
        command.env("TMPDIR", folder.path()).env("LC_ALL", "C");
        match document.path().to_str() {
            Some(name) => command.arg(name).stdin(Stdio::null()),
            // Ghostscript drops the bytes of a name that are not UTF-8.
            None => command.arg("/dev/stdin").stdin(document.file()?),
        };
        cups::child::confine(command.args(after), limits::RENDERER_BYTES);
        let program = command.get_program().display().to_string();
        let spawn = move |output, errors| Ok(Pid::from_child(&command.stdout(output).stderr(errors).spawn()?));
        let mut started = match Subprocess::spawn(&program, cancel, spawn) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                Err(cause).during(format_args!("run {program} (is {package} installed?)"))?
            }
            started => started.during(format_args!("run {program}"))?,
        };
        started.lent = Some((file, folder));
        Ok(started)
    }

    /// Runs `work` in a copy of this program, which errors call `name`. What it writes is the output.
    pub fn fork(name: &str, cancel: &Cancel, work: impl FnOnce(&mut File) -> io::Result<()>) -> Result<Subprocess> {
        let fork = |output, errors| cups::child::fork(limits::RENDERER_BYTES, output, errors, work);
        Subprocess::spawn(name, cancel, fork).during(format_args!("start {name}"))
    }

    /// `spawn` is given the pipes for output and for errors.
    fn spawn(
        program: &str,
        cancel: &Cancel,
        spawn: impl FnOnce(PipeWriter, PipeWriter) -> io::Result<Pid>,
    ) -> io::Result<Subprocess> {
        let ((output, its_output), (errors, its_errors)) = (io::pipe()?, io::pipe()?);
        rustix::pipe::fcntl_setpipe_size(&output, PIPE_BYTES).ok();
        Ok(Subprocess {
            program: program.to_owned(),
            child: spawn(its_output, its_errors)?,
            has_ended: false,
            output,
            errors: Some(errors),
            messages: Vec::new(),
            message_bytes: 0,
            progress: None,
            waited: Duration::ZERO,
            cancel: cancel.clone(),
            lent: None,
        })
    }

    /// Takes each line of these `words` among the program's messages as the start of another page, which gets a page's
    /// time afresh. Reading fails after `most_pages` of them.
    pub fn expect_progress(&mut self, words: &'static str, most_pages: u64) {
        self.progress = Some(Progress { words, pages: 0, most_pages, last: Instant::now() });
    }

    /// Waits for the program to end. Call it once, at the end of the output. Fails on a deadline or a cancel, or if the
    /// program had trouble and the document's file cannot be read.
    pub fn finish(&mut self) -> Result<Ending> {
        let since = Instant::now();
        while self.errors.is_some() {
            self.wait(PollFlags::empty(), since)?;
        }
        loop {
            if let Some((status, peak_bytes)) = cups::child::reap(self.child).during("wait for the renderer")? {
                self.has_ended = true;
                let messages = String::from_utf8_lossy(&self.messages).into_owned();
                let had_trouble = !status.success() || messages.to_ascii_lowercase().contains("error");
                if let Some((document, _)) = self.lent.as_mut().filter(|_| had_trouble) {
                    // A renderer takes a read that fails for the end of the file, and so for damage.
                    io::copy(document, &mut io::sink()).during("read the document")?;
                }
                return Ok(Ending { program: self.program.clone(), status, messages, peak_bytes });
            }
            self.check_time(since)?;
            std::thread::sleep(ENDING_PAUSE);
        }
    }

    /// Fails if the job is cancelled, or if the wait that began at `since` has gone on too long.
    fn check_time(&self, since: Instant) -> Result<()> {
        self.cancel.check()?;
        let page_began = self.progress.as_ref().map_or(since, |progress| progress.last.max(since));
        limits::check_time("drawing a page", page_began.elapsed(), limits::PAGE_TIME)?;
        limits::check_time("drawing the document", self.waited + since.elapsed(), limits::DOCUMENT_TIME)
    }

    /// Waits a moment for output or messages, and returns whether output is ready.
    fn wait(&mut self, for_output: PollFlags, since: Instant) -> Result<bool> {
        self.check_time(since)?;
        let mut pipes = vec![PollFd::new(&self.output, for_output)];
        pipes.extend(self.errors.iter().map(|errors| PollFd::new(errors, PollFlags::IN)));
        // An interrupted wait is simply a short one.
        rustix::event::poll(&mut pipes, Timespec::try_from(PATIENCE).ok().as_ref()).ok();
        let [has_output, has_messages] =
            [0, 1].map(|index| pipes.get(index).is_some_and(|pipe| !pipe.revents().is_empty()));
        if has_messages {
            self.read_messages()?;
        }
        Ok(has_output)
    }

    fn read_messages(&mut self) -> Result<()> {
        let mut bytes = [0; 4096];
        let count = self.errors.as_mut().map_or(Ok(0), |errors| errors.read(&mut bytes)).during("read the renderer")?;
        if count == 0 {
            self.errors = None;
        }
        for line in bytes[..count].split_inclusive(|&byte| byte == b'\n') {
            if let Some(progress) = self.progress.as_mut().filter(|it| line.trim_ascii() == it.words.as_bytes()) {
                (progress.pages, progress.last) = (progress.pages + 1, Instant::now());
                limits::check_count("the document", progress.pages, progress.most_pages, "pages")?;
            } else if self.messages.len() < KEPT_MESSAGE_BYTES && !(line == b"\n" && self.messages.ends_with(line)) {
                self.messages.extend_from_slice(line);
            }
        }
        self.message_bytes += count as u64;
        limits::check_cost("the document's flood of messages", self.message_bytes, limits::MESSAGE_BYTES)
    }
}

impl Read for Subprocess {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let since = Instant::now();
        while !self.wait(PollFlags::IN, since).map_err(io::Error::other)? {}
        self.waited += since.elapsed();
        self.output.read(buffer)
    }
}

impl Drop for Subprocess {
    fn drop(&mut self) {
        if !self.has_ended {
            let wait = || process::waitpid(Some(self.child), WaitOptions::empty());
            process::kill_process(self.child, Signal::KILL).and_then(|()| rustix::io::retry_on_intr(wait)).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_opens_but_cannot_be_read_is_the_cause() {
        // A folder is such a file.
        let folder = temporary::folder().unwrap();
        let input = Input::Named(folder.path().to_owned());
        let mut cat = Subprocess::start(Command::new("cat"), &input, &[], "coreutils", &Cancel::default()).unwrap();
        let error = cat.finish().err().unwrap().to_string();
        assert!(error.starts_with("cannot read the document: Is a directory"), "{error}");
    }
}
