//! Declares the command line, which clap parses into these types. The help, the man pages and the completions all come
//! from here. A doc comment on any of clap's types or fields is help text that users see, so some of them have none.

use std::{ffi::OsString, path::PathBuf, time::Duration};

use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use super::past::JobName;
use crate::emulator::{
    Quirk,
    device::{Flow, Manner, Script, Trouble},
};

/// Sets up, tests and emulates thermal receipt printers under CUPS
#[derive(Parser)]
#[command(name = "tillroll", version, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub action: Action,
}

#[derive(Subcommand)]
pub enum Action {
    /// Find a printer and create its CUPS queue
    Setup(Setup),
    /// List the printer models
    Models {
        /// As a Markdown table that says what each entry rests on
        #[arg(long)]
        table: bool,
        /// As JSON, for programs
        #[arg(long, conflicts_with = "table")]
        json: bool,
    },
    /// Print a page that shows which graphics modes the printer takes, or a short one for the width and the cut
    Testpage(Testpage),
    /// Open a cash drawer
    Drawer {
        #[command(flatten)]
        queue: QueueName,
        /// Which drawer
        #[arg(long, visible_alias = "drawer", default_value_t = 1, value_parser = value_parser!(u8).range(1..=2))]
        number: u8,
    },
    /// Cut the paper, or feed it to the tear bar
    Cut {
        #[command(flatten)]
        queue: QueueName,
        /// Cut right through
        #[arg(long, conflicts_with = "partial")]
        full: bool,
        /// Leave the receipt hanging
        #[arg(long)]
        partial: bool,
    },
    /// Ask the printer about its paper, cover and cutter; fails if it cannot print
    Status(Status),
    /// List recent jobs, with their outcomes, warnings and reasons
    Jobs(Jobs),
    /// Wait for a job to end; fails unless it printed
    Wait(Wait),
    /// Print a job again, by default the last receipt, without opening the drawer
    Reprint(Reprint),
    /// Show what `lp FILE` would print, or what a past job did, and how many bytes it takes
    Preview(Preview),
    /// Draw or list a job's printer bytes
    Decode(Decode),
    /// Be a printer on a loopback port or a pty, writing a PNG for each receipt
    Emulate(Emulate),
    /// Write a model's PPD to standard output
    Ppd {
        /// A model that `tillroll models` lists
        model: String,
    },
    /// Write the PPDs, man pages or shell completions into folders
    #[command(hide = true)]
    Generate {
        #[arg(long)]
        ppds: Option<PathBuf>,
        #[arg(long)]
        manuals: Option<PathBuf>,
        #[arg(long)]
        completions: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct QueueName {
    /// The CUPS queue; needed only if several use Tillroll
    queue: Option<String>,
    /// The queue, as lp names it
    #[arg(short = 'd', long = "queue", value_name = "QUEUE", conflicts_with = "queue")]
    destination: Option<String>,
}

impl QueueName {
    /// The queue that was named, in either way.
    pub fn name(&self) -> Option<&str> {
        self.queue.as_deref().or(self.destination.as_deref())
    }
}

#[derive(Args)]
pub struct Setup {
    /// The queue's name [default: the model's]
    #[arg(long)]
    pub name: Option<String>,
    /// A model that `tillroll models` lists [default: from the printer's ID]
    #[arg(long)]
    pub model: Option<String>,
    /// A CUPS device URI, a port such as /dev/ttyUSB0 or /dev/usb/lp0, a Bluetooth address, or HOST[:PORT]
    #[arg(long)]
    pub device: Option<String>,
    /// The serial port's speed [default: the model's factory setting]
    #[arg(long, value_parser = value_parser!(u32).range(300..=921_600))]
    pub baud: Option<u32>,
    /// A default for the queue, such as CashDrawer1=After or cpi=12
    #[arg(short = 'o', value_name = "NAME=VALUE")]
    pub options: Vec<String>,
    /// An image to print at the top of each receipt; the queue keeps its own copy
    #[arg(long, value_name = "FILE")]
    pub logo: Option<PathBuf>,
    /// Remove the queue's logo
    #[arg(long, conflicts_with = "logo")]
    pub no_logo: bool,
    /// Let phones and other computers print to the queue, with no driver of their own
    #[arg(long)]
    pub share: bool,
    /// Stop sharing the queue
    #[arg(long, conflicts_with = "share")]
    pub no_share: bool,
    /// Print the short test page without asking
    #[arg(long)]
    pub test_page: bool,
    /// Say what would be done, and change nothing
    #[arg(long)]
    pub dry_run: bool,
}

#[derive(Args)]
pub struct Testpage {
    #[command(flatten)]
    pub queue: QueueName,
    /// Only check the width and the cut, in plain words
    #[arg(long)]
    pub short: bool,
    /// Instead of printing, draw the page as this model should print it
    #[arg(long, requires = "output", conflicts_with_all = ["queue", "destination"])]
    pub model: Option<String>,
    /// The PNG to draw it in
    #[arg(short, long, requires = "model", value_name = "PNG")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Status {
    #[command(flatten)]
    pub queue: QueueName,
    /// Ask every queue that uses Tillroll; fails if any cannot print
    #[arg(long, conflicts_with_all = ["queue", "destination"])]
    pub all: bool,
    /// As JSON, for programs
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(mut_arg("queue", |queue| queue.help("The CUPS queue [default: all that use Tillroll]")))]
pub struct Jobs {
    #[command(flatten)]
    pub queue: QueueName,
    /// How many jobs to list
    #[arg(short = 'n', long, default_value_t = 20, value_parser = value_parser!(u32).range(1..))]
    pub limit: u32,
    /// As JSON, for programs
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(after_help = "The exit status is 0 if the job printed, 3 if it failed or was cancelled, \
    4 if it has not ended in time, and 1 if that cannot be known.")]
pub struct Wait {
    /// Such as till-12 or 12, or the line that lp wrote
    pub job: JobName,
    /// How long to wait; 0 only looks. The job stays in the queue
    #[arg(long, default_value_t = 60, value_name = "SECONDS")]
    pub timeout: u32,
    /// Write the job as JSON, for programs
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Reprint {
    /// Such as till-12 or 12 [default: the queue's last receipt]
    pub job: Option<JobName>,
    /// The queue to print on [default: the job's own, or the only one that uses Tillroll]
    #[arg(short = 'd', long)]
    pub queue: Option<String>,
    /// The number of copies [default: as many as the job had]
    #[arg(short = 'n', long, value_parser = value_parser!(u64).range(1..=crate::limits::COPIES))]
    pub copies: Option<u64>,
    /// A job option as lp takes it, in place of the job's own; may be repeated
    #[arg(short = 'o', value_name = "NAME=VALUE")]
    pub options: Vec<String>,
}

#[derive(Args)]
pub struct Preview {
    /// A model that `tillroll models` lists, in place of a queue
    #[arg(long)]
    pub model: Option<String>,
    /// A queue, with its saved options [default: the job's own, or the only one that uses Tillroll]
    #[arg(short = 'd', long, conflicts_with = "model")]
    pub queue: Option<String>,
    /// A PDF, PostScript, image, text or raster file, or a till's commands
    #[arg(required_unless_present = "job")]
    pub file: Option<PathBuf>,
    /// A past job such as till-12, with its options, in place of a file [default: the queue's last receipt]
    #[arg(long, conflicts_with = "file")]
    pub job: Option<Option<JobName>>,
    /// The PNG to write, or job options as lp takes them; may be repeated
    #[arg(short = 'o', value_name = "PNG|NAME=VALUE")]
    pub outputs_and_options: Vec<OsString>,
    /// The number of copies [default: 1, or as the queue or the job has it]
    #[arg(short = 'n', long, value_parser = value_parser!(u64).range(1..=crate::limits::COPIES))]
    pub copies: Option<u64>,
    /// The queue's device URI, from which GraphicsMode=Auto chooses; `serial:` is enough
    #[arg(long, value_name = "URI")]
    pub device: Option<String>,
    /// Colour glyphs orange where they are defined and blue where they are reused, and draw the structure of each page
    /// beside the PNG; implies a serial link
    #[arg(long)]
    pub explain: bool,
    /// Also save the printer's bytes
    #[arg(long, value_name = "FILE")]
    pub bytes: Option<PathBuf>,
}

#[derive(Args)]
pub struct Decode {
    /// A model that `tillroll models` lists
    #[arg(long)]
    pub model: String,
    /// The bytes, or - for standard input
    pub file: PathBuf,
    /// The PNG to draw the paper in
    #[arg(short, long, value_name = "PNG")]
    pub output: Option<PathBuf>,
    /// Print each command with its byte offset and its meaning
    #[arg(long)]
    pub list: bool,
    /// Hold a till's job to the checks for Tillroll's own, which allow no text
    #[arg(long)]
    pub strict: bool,
    /// How a till's job is read, such as TillCodePages=Rongta; may be repeated
    #[arg(long = "option", value_name = "NAME=VALUE")]
    pub options: Vec<String>,
}

/// The emulator's faults, as a list for the help and for errors.
pub const TROUBLES: &str = "paper-low, paper-out, cover-open, cutter-jam, overheat, fatal and power-off";

#[derive(Args)]
#[command(after_help = format!("The faults are {TROUBLES}. A line on standard input starts one (paper-out), \
    ends one (clear paper-out) or ends all (clear)."))]
pub struct Emulate {
    /// A model that `tillroll models` lists
    #[arg(long)]
    pub model: String,
    /// The loopback port; 0 takes any free one
    #[arg(long, default_value_t = 9100)]
    pub port: u16,
    /// Be a serial printer on a new pty instead
    #[arg(long, conflicts_with = "port")]
    pub pty: bool,
    /// The folder for the receipts
    #[arg(short, long, default_value = ".", value_name = "FOLDER")]
    pub output: PathBuf,
    /// Take bytes no faster than this [default: at once]
    #[arg(long, value_parser = value_parser!(u32).range(300..))]
    pub baud: Option<u32>,
    /// The receive buffer, in bytes
    #[arg(long, default_value_t = 4096, value_parser = value_parser!(u32).range(40..=1 << 24))]
    pub buffer: u32,
    /// The paper's speed, in millimetres a second [default: no limit]
    #[arg(long, value_parser = value_parser!(u32).range(1..=100_000))]
    pub speed: Option<u32>,
    #[arg(long, value_enum, default_value_t = Flow::Hardware)]
    pub flow: Flow,
    #[arg(long, value_enum, default_value_t = Manner::Normal)]
    pub replies: Manner,
    /// How it was set up, or left by another program
    #[arg(long, value_enum)]
    pub quirk: Vec<Quirk>,
    /// Start a fault after ROW rows of paper, and end it after SECONDS; such as paper-out@300+2
    #[arg(long, value_name = "FAULT@ROW[+SECONDS]", value_parser = script)]
    pub fault: Vec<Script>,
}

fn script(text: &str) -> Result<Script, String> {
    let (trouble, timing) = text.split_once('@').unwrap_or((text, "0"));
    let (row, seconds) = timing.split_once('+').map_or((timing, None), |(row, seconds)| (row, Some(seconds)));
    let duration = |seconds: &str| {
        seconds.parse::<f32>().ok().filter(|seconds| (0.0..1e6).contains(seconds)).map(Duration::from_secs_f32)
    };
    Ok(Script {
        trouble: Trouble::from_str(trouble, true).map_err(|_| format!("the faults are {TROUBLES}"))?,
        row: row.parse().map_err(|_| format!("{row:?} is not a row"))?,
        lasts: seconds
            .map(|seconds| duration(seconds).ok_or(format!("{seconds:?} is not a number of seconds")))
            .transpose()?,
    })
}
