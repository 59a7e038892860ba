//! What the tests, the demo, the soak and the benchmark share: a private CUPS, emulated printers, and rasters.

// Each of those programs uses a part of this.
#![allow(dead_code)]

pub mod cups;
pub mod emulator;
pub mod paper;
pub mod pdf;
pub mod raster;
pub mod recorder;

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Child, ChildStdin, ChildStdout, Command, Output, Stdio},
    time::{Duration, Instant},
};

use image::GrayImage;
use tempfile::TempDir;

pub const TOOL: &str = env!("CARGO_BIN_EXE_tillroll");
pub const RASTER_FILTER: &str = env!("CARGO_BIN_EXE_rastertotill");
pub const DOCUMENT_FILTER: &str = env!("CARGO_BIN_EXE_documenttotill");
pub const COMMAND_FILTER: &str = env!("CARGO_BIN_EXE_commandtotill");

pub const FIRST_FOUR: [(&str, &str); 4] = [
    ("wincor-th230", "Lines"),
    ("wincor-th250", "Lines"),
    ("epson-tm-t85", "Columns"),
    ("transact-itherm280", "Lines"),
];

/// A model for each default way of sending rows, with its width.
pub const DEFAULTS: [(&str, u32); 9] = [
    ("wincor-th230", 576),
    ("wincor-th250", 576),
    ("epson-tm-t85", 512),
    ("epson-tm-t88iii", 512),
    ("epson-tm-t20", 576),
    ("transact-itherm280", 576),
    ("generic-80mm", 576),
    ("star-tsp143", 576),
    ("star-mc-print3", 576),
];

/// Each sample PDF's bytes on a serial line when Ghostscript drew it, for each of [`GLYPH_MODELS`].
pub const DRAWN_BY_GHOSTSCRIPT: [(&str, [usize; 3]); 10] = [
    ("kitchen-large.pdf", [5450, 4741, 5503]),
    ("receipt-arabic.pdf", [6015, 6101, 6245]),
    ("receipt-cjk.pdf", [6829, 6214, 6889]),
    ("receipt-codes.pdf", [6736, 8326, 9058]),
    ("receipt-grey-text.pdf", [4715, 4539, 4898]),
    ("receipt-long.pdf", [17866, 19063, 18420]),
    ("receipt-mono.pdf", [5145, 5483, 5215]),
    ("receipt-on-a4.pdf", [4639, 4645, 4875]),
    ("receipt-sans.pdf", [6374, 6235, 6740]),
    ("terms-office.pdf", [5257, 4124, 5485]),
];
pub const GLYPH_MODELS: [&str; 3] = ["wincor-th230", "epson-tm-t85", "epson-tm-t20"];

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn sample(name: &str) -> PathBuf {
    project("tests/samples").join(name)
}

pub fn ppd(model: &str) -> PathBuf {
    project(&format!("ppd/{model}.ppd"))
}

/// Runs a program to its end. If it is missing, the test fails and names it.
pub fn attempt(command: &mut Command) -> Output {
    command
        .output()
        .unwrap_or_else(|cause| panic!("cannot run {:?}; `make packages` installs it: {cause}", command.get_program()))
}

#[track_caller]
pub fn run(command: &mut Command) -> Vec<u8> {
    let output = attempt(command);
    assert!(
        output.status.success(),
        "{command:?} failed: {}{}",
        text(&output.stdout[..output.stdout.len().min(2000)]),
        text(&output.stderr)
    );
    output.stdout
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// A filter's WARNING and ERROR lines.
pub fn complaints(output: &Output) -> Vec<String> {
    let is_complaint = |line: &&str| line.starts_with("WARNING: ") || line.starts_with("ERROR: ");
    text(&output.stderr).lines().filter(is_complaint).map(str::to_owned).collect()
}

/// Polls until `find` has something. The limit only keeps a broken test from hanging.
#[track_caller]
pub fn wait_for<T>(what: &str, mut find: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(90);
    while Instant::now() < deadline {
        if let Some(found) = find() {
            return found;
        }
        std::thread::sleep(Duration::from_millis(15));
    }
    panic!("gave up waiting for {what}");
}

/// A temporary folder for a test's files.
pub struct Desk(TempDir);

impl Desk {
    pub fn new() -> Desk {
        Desk(tempfile::Builder::new().prefix("tillroll").tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn save(&self, name: &str, image: &GrayImage) -> PathBuf {
        image.save(self.path(name)).unwrap();
        self.path(name)
    }

    /// A PDF made by Ghostscript from pages given as width, height and PostScript.
    pub fn pdf(&self, name: &str, pages: &[(f64, f64, &str)]) -> PathBuf {
        let source = self.write("source.ps", postscript(pages));
        run(Command::new("gs")
            .args(["-q", "-dSAFER", "-sDEVICE=pdfwrite", "-dAutoRotatePages=/None", "-o"])
            .arg(self.path(name))
            .arg(source));
        self.path(name)
    }
}

pub fn postscript(pages: &[(f64, f64, &str)]) -> String {
    let page = |(width, height, drawing): &(f64, f64, &str)| {
        format!("<< /PageSize [{width} {height}] >> setpagedevice {drawing} showpage\n")
    };
    format!("%!PS-Adobe-3.0\n{}", pages.iter().map(page).collect::<String>())
}

/// A filter, ready to run as CUPS would run it. Add a file, or give it standard input.
pub fn filter(program: &str, model: &str, options: &str) -> Command {
    let mut command = Command::new(program);
    command.args(["1", "user", "title", "1", options]).env("PPD", ppd(model)).env_remove("DEVICE_URI");
    command
}

/// A running `rastertotill`, with its input and its output.
pub fn start_filter(model: &str, options: &str) -> (Child, ChildStdin, ChildStdout) {
    let mut command = filter(RASTER_FILTER, model, options);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (input, output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    (child, input, output)
}

/// The bytes that `rastertotill` makes of a raster.
#[track_caller]
pub fn encode(model: &str, options: &str, raster: &[u8]) -> Vec<u8> {
    run(filter(RASTER_FILTER, model, options).arg(Desk::new().write("job.ras", raster)))
}

/// The bytes that `documenttotill` makes of a file for a serial line.
#[track_caller]
pub fn on_serial_line(model: &str, options: &str, file: &Path) -> Vec<u8> {
    run(filter(DOCUMENT_FILTER, model, options).env("DEVICE_URI", "serial:/dev/null").arg(file))
}

/// The paper that the emulator makes of a job's bytes.
#[track_caller]
pub fn decode(model: &str, bytes: &[u8]) -> GrayImage {
    let desk = Desk::new();
    run(Command::new(TOOL)
        .args(["decode", "--strict", "--model", model])
        .arg(desk.write("job.bin", bytes))
        .arg("-o")
        .arg(desk.path("paper.png")));
    paper::open(&desk.path("paper.png"))
}

/// A job's commands, as `tillroll decode --list` names them, with single blanks.
#[track_caller]
pub fn list(model: &str, bytes: &[u8]) -> Vec<String> {
    let listing = run(Command::new(TOOL)
        .args(["decode", "--strict", "--list", "--model", model])
        .arg(Desk::new().write("job.bin", bytes)));
    text(&listing).lines().map(|line| line.split_whitespace().skip(1).collect::<Vec<_>>().join(" ")).collect()
}

/// The paper that `tillroll preview` draws. A test that compares a job with it shows that the way there, such as a
/// copy, a pipe or another form of the file, changes no dot. It does not show that the page is drawn rightly.
#[track_caller]
pub fn preview(model: &str, file: &Path, options: &str) -> GrayImage {
    preview_on(None, model, file, options)
}

/// Asserts that a job's way to the printer has changed nothing, through CUPS, a backend, a fault or a saved option.
///
/// `preview` draws with the same code, so agreement is the point here: this says nothing of whether the page is drawn
/// rightly. The tests that read the paper with Tesseract and ZBar, or compare it with known dots, say that.
#[track_caller]
pub fn assert_as_previewed(paper: &GrayImage, model: &str, file: &Path, options: &str, context: &str) {
    paper::assert_same(paper, &preview(model, file, options), context);
}

/// The same as [`preview`] for a device URI, as a slow link can spread close lines.
#[track_caller]
pub fn preview_on(device: Option<&str>, model: &str, file: &Path, options: &str) -> GrayImage {
    let desk = Desk::new();
    run(Command::new(TOOL)
        .args(["preview", "--model", model, "-o", options])
        .args(device.map(|uri| format!("--device={uri}")))
        .arg(file)
        .arg("-o")
        .arg(desk.path("paper.png")));
    paper::open(&desk.path("paper.png"))
}

/// Each recorded bitmap of this width, with the bytes that zj-58, Epson's filter and python-escpos sent for it.
pub fn recorded_bitmaps(width: u32) -> Vec<(String, GrayImage, [usize; 3])> {
    let table = fs::read_to_string(project("tests/bitmaps/peers.tsv")).unwrap();
    let entry = |line: &str| {
        let fields: Vec<_> = line.split('\t').collect();
        let name = fields[0].strip_suffix(&format!("-{width}.png"))?;
        Some((
            name.to_owned(),
            paper::open(&project("tests/bitmaps").join(fields[0])),
            [2, 3, 4].map(|index| fields[index].parse().unwrap()),
        ))
    };
    let bitmaps: Vec<_> = table.lines().filter_map(entry).collect();
    assert!(!bitmaps.is_empty(), "no bitmap is recorded at {width} dots");
    bitmaps
}

/// Milliseconds of CPU, user and system, that this program's ended children have used. The kernel counts in tens.
pub fn children_cpu() -> f64 {
    let status = fs::read_to_string("/proc/self/stat").unwrap();
    let fields = status.rsplit(')').next().unwrap().split_whitespace();
    fields.skip(13).take(2).map(|ticks| 10.0 * ticks.parse::<f64>().unwrap()).sum()
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
