//! Implements `tillroll emulate`, which acts as a printer on a loopback port or a pty, so that a queue can be tried
//! with no hardware. It takes printer bytes, and writes a PNG for each receipt. It prints a line for each thing that
//! happens, so that a script can follow it.

use std::{
    fs, io,
    path::Path,
    sync::mpsc,
    time::{Duration, Instant},
};

use clap::ValueEnum;

use super::{
    arguments::{Emulate, TROUBLES},
    dual_interpreter::DualInterpreter,
    say,
};
use crate::{
    cancel::Cancel,
    emulator::{
        Paper, Profile,
        device::{Behaviour, Device, Flow, News, Trouble},
        serve::Wire,
    },
    error::{During, Result},
    printer::catalogue,
};

/// Without a cutter, a receipt ends when the printer has been left alone this long.
const TEAR_OFF: Duration = Duration::from_millis(700);

/// Serves until SIGTERM or SIGINT. Lines on standard input start and end faults.
pub fn run(arguments: Emulate) -> Result<()> {
    let model = catalogue::find(&arguments.model)?;
    let profile = Profile { quirks: arguments.quirk, ..Profile::of(model)? };
    fs::create_dir_all(&arguments.output).during(format_args!("create {}", arguments.output.display()))?;
    let cancel = Cancel::on_signals()?;
    let baud = arguments.baud.map(|baud| baud as usize);
    let mut wire = if arguments.pty {
        Wire::pty(baud, arguments.flow == Flow::XonXoff)?
    } else {
        Wire::loopback(arguments.port, baud)?
    };
    let behaviour = Behaviour {
        buffer: arguments.buffer as usize,
        rows_a_second: arguments.speed.map(|millimetres| millimetres as usize * profile.dpi * 10 / 254),
        flow: arguments.flow,
        manner: arguments.replies,
        scripts: arguments.fault,
    };
    let mut device = Device::new(&profile, behaviour, Instant::now());
    device.interpreter = DualInterpreter::of(model.printer()?, &profile)?.map(|dual| Box::new(dual) as _);
    say!("listening {}", wire.uri)?;

    let (sender, orders) = mpsc::channel();
    // A background job that read its terminal would be stopped.
    if rustix::termios::tcgetpgrp(io::stdin()).ok().is_none_or(|group| group == rustix::process::getpgrp()) {
        std::thread::spawn(move || {
            io::stdin().lines().map_while(io::Result::ok).try_for_each(|line| sender.send(line))
        });
    }
    let mut receipts = 0;
    loop {
        let is_last = cancel.is_requested();
        wire.exchange(&mut device)?;
        orders.try_iter().for_each(|order| obey(order.trim(), &mut device));
        if is_last || !profile.has_cutter && device.is_idle() && wire.last_byte.elapsed() > TEAR_OFF {
            device.work(Instant::now());
            device.tear_off();
        }
        device.news.drain(..).try_for_each(|news| tell(news, &arguments.output, &mut receipts))?;
        if is_last {
            return Ok(());
        }
    }
}

fn obey(order: &str, device: &mut Device) {
    let (name, holds) = order.strip_prefix("clear").map_or((order, true), |name| (name.trim(), false));
    match Trouble::from_str(name, true) {
        Ok(trouble) => device.set(trouble, holds),
        Err(_) if order == "clear" => Trouble::value_variants().iter().for_each(|&trouble| device.set(trouble, false)),
        Err(_) => log::warn!("{order:?} is not one of {TROUBLES}, or clear"),
    }
}

fn tell(news: News, folder: &Path, receipts: &mut usize) -> Result<()> {
    match news {
        News::Receipt(dots, bytes) => {
            // Receipts from an earlier run are kept.
            let path = loop {
                *receipts += 1;
                let path = folder.join(format!("receipt-{receipts:04}.png"));
                if !path.exists() {
                    break path;
                }
            };
            Paper { dots, cuts: Vec::new(), cells: None }.save_png(&path)?;
            say!("bytes {bytes}\nreceipt {}", path.display())
        }
        News::Drawer { number, milliseconds } => say!("drawer {number} for {milliseconds} ms"),
        News::Beep => say!("beep"),
        News::Trouble(trouble, holds) => {
            let name = trouble.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default();
            say!("{} {name}", if holds { "fault" } else { "cleared" })
        }
        News::Error(fault) => say!("error {} (byte {})", fault.reason, fault.offset),
    }
}
