//! Runs Ghostscript, and reads its pages as they are drawn.

use std::{
    fs::File,
    io::{BufRead, BufReader, Read, Seek},
    ops::RangeInclusive,
    path::Path,
    process::{Child, ChildStdout, Command, Stdio},
};

use crate::{
    cancel::{Cancel, Interruptible},
    error::{DocumentError, During, Error, Result},
    limits,
};

/// Holds the widest page that is allowed, drawn at more than twice its size.
const WIDEST_RENDERING: u64 = 100_000;

pub struct Ghostscript {
    child: Child,
    pages: BufReader<Interruptible<ChildStdout>>,
    messages: File,
    /// The current page's width, and its rows still to be read.
    width: usize,
    rows_left: usize,
}

impl Ghostscript {
    /// `pages` is for PDF only: a PostScript program has to be run from its start.
    pub fn start(path: &Path, dpi: f64, pages: Option<RangeInclusive<usize>>, cancel: &Cancel) -> Result<Ghostscript> {
        let messages = tempfile::tempfile().during("make a temporary file")?;
        let mut command = Command::new("gs");
        command.args([
            "-q",
            "-dSAFER",
            "-dBATCH",
            "-dNOPAUSE",
            "-sstdout=%stderr",
            "-sDEVICE=pgmraw",
            "-sOutputFile=-",
        ]);
        command.args(["-dUseCropBox", "-dEPSCrop", &format!("-r{dpi:.4}")]);
        match pages {
            Some(pages) => {
                command.args([format!("-dFirstPage={}", pages.start()), format!("-dLastPage={}", pages.end())])
            }
            // For programs that name no size: holds both A4 and Letter.
            None => command.args(["-dDEVICEWIDTHPOINTS=612", "-dDEVICEHEIGHTPOINTS=842"]),
        };
        // An absolute path cannot be taken for an option or a device.
        command.arg("-f").arg(std::path::absolute(path).during("find the document")?);
        command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(messages.try_clone().during("make a temporary file")?);
        let mut child = command.spawn().during("run gs (is ghostscript installed?)")?;
        let pages = child.stdout.take().expect("its output is piped");
        Ok(Ghostscript {
            child,
            pages: BufReader::with_capacity(1 << 16, cancel.interruptible(pages)),
            messages,
            width: 0,
            rows_left: 0,
        })
    }

    /// The next page's width and height.
    pub fn next_page(&mut self) -> Result<Option<(usize, usize)>> {
        let mut skipped = Vec::new();
        while self.rows_left > 0 {
            self.read_row(&mut skipped)?;
        }
        let mut words = Vec::new();
        // The header is P5, the width, the height and 255, with a comment line among them.
        while words.len() < 4 {
            let mut line = Vec::new();
            if self.pages.by_ref().take(256).read_until(b'\n', &mut line).during("read from Ghostscript")? == 0 {
                return Ok(None);
            }
            words.extend(
                String::from_utf8_lossy(&line).split('#').take(1).flat_map(str::split_whitespace).map(str::to_owned),
            );
        }
        let size = words[1]
            .parse::<u64>()
            .ok()
            .zip(words[2].parse::<u64>().ok())
            .filter(|size| words[0] == "P5" && size.0 > 0 && size.1 > 0);
        let (width, height) =
            size.ok_or_else(|| damaged("it made Ghostscript write something that is not a page".into()))?;
        limits::check("the page's width", width, WIDEST_RENDERING, "dots")?;
        limits::check("the page's length", height, limits::PAGE_ROWS, "rows")?;
        (self.width, self.rows_left) = (width as usize, height as usize);
        Ok(Some((self.width, self.rows_left)))
    }

    pub fn read_row(&mut self, row: &mut Vec<u8>) -> Result<()> {
        row.resize(self.width, 0);
        self.rows_left -= 1;
        self.pages.read_exact(row).during("read a page from Ghostscript")
    }

    /// Call after the last page. Returns a complaint that Ghostscript got past, if it had one.
    pub fn finish(mut self) -> Result<Option<String>> {
        let status = self.child.wait().during("wait for Ghostscript")?;
        let mut messages = Vec::new();
        self.messages
            .rewind()
            .and_then(|()| self.messages.by_ref().take(1 << 16).read_to_end(&mut messages))
            .during("read Ghostscript's messages")?;
        let messages = String::from_utf8_lossy(&messages);
        let mut lines = messages
            .lines()
            .map(|line| line.trim_matches([' ', '*', '\t']))
            .skip_while(|line| !line.to_ascii_lowercase().contains("error"));
        // A line that ends in a colon only announces the next.
        let complaint = lines.find(|line| !line.is_empty() && !line.ends_with(':')).map(str::to_owned);
        // It exits happily after giving up part way through a page.
        if status.success() && !messages.contains("Page drawing error") {
            return Ok(complaint);
        }
        Err(damaged(format!("Ghostscript says {}", complaint.unwrap_or(status.to_string()))))
    }
}

pub fn damaged(detail: String) -> Error {
    DocumentError::Damaged { format: "document", detail }.into()
}

impl Drop for Ghostscript {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}
