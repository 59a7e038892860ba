//! Implements `tillroll setup`, which takes a printer on a cable or a network, and makes a CUPS queue for it. It finds
//! the device and the model, and asks about whatever it cannot tell. It then says what it will do, does it, and checks
//! that the printer answers.

mod admin;
mod apparmor;
mod devices;
mod identity;
mod logo;
mod nodes;
mod options;
mod prompt;
mod saved;
mod test_pages;

use std::io::Write;

use super::{
    arguments::Setup,
    install, say,
    status::{self, Health, Verdict},
};
use crate::{
    cups::{messages::one_line, scheduler::Queue},
    error::{During, Error, OptionsError, QueueError, Result},
    printer::{
        Dialect, GraphicsMode, Keyword, Settings,
        catalogue::{self, Model},
        connection::Connection,
        ppd_text,
    },
};
use apparmor::Obstacle;
use devices::Device;
use logo::LogoChange;
use saved::Saved;

/// Makes or changes the queue. A printer that is off is no failure, but a port that AppArmor denies is, though the
/// queue is still made.
pub fn run(arguments: Setup) -> Result<()> {
    if let Some(queue) = logo::queue_to_change(&arguments)? {
        return logo::change_alone(&arguments, &queue);
    }

    // Everything is chosen and checked before anything is changed.
    let named_model = arguments.model.as_deref().map(catalogue::find).transpose()?;
    let asks = arguments.device.is_none() || named_model.is_none();
    let device = match &arguments.device {
        Some(address) => devices::given(address, named_model.is_none())?,
        None => choose_device(named_model)?,
    };
    let model = match named_model.or(device.identity.model) {
        Some(model) => model,
        None => choose_model(&device)?,
    };
    let uri = device.uri_for(model, arguments.baud);
    let name = arguments.name.clone().unwrap_or_else(|| model.id.clone());
    check_name(&name)?;
    let options = options::check(model, &arguments.options)?;
    let existing = admin::existing(&name)?;
    let printer = model.printer()?;
    let logo = LogoChange::plan(&arguments, &name, existing.is_none(), &printer)?;
    let filters = install::needed()?;
    // Only its owner's word, or a queue that has this model already, says that a printer is what it claims to be.
    let is_only_claimed = named_model.is_none()
        && device.identity.model.is_some()
        && existing.as_ref().is_none_or(|queue| queue.model != model.full_name())
        && !options.iter().any(|option| option.starts_with("GraphicsMode="));
    let caution = mode_for_clones(model, &uri)?.filter(|_| is_only_claimed);

    let saved = match &existing {
        Some(queue) => Saved::sort(queue, model, &[&options[..], caution.as_slice()].concat())?,
        None => Saved::default(),
    };

    // The owner is told the plan, which is all that a dry run does.
    match &existing {
        None => say!("Queue:  {name}")?,
        Some(queue) if queue.model == model.full_name() => say!("Queue:  {name} (exists; its options are kept)")?,
        Some(queue) => say!("Queue:  {name} (exists, with the model {})", one_line(&queue.model))?,
    }
    say!("Model:  {} ({})", model.full_name(), model.id)?;
    say!("Device: {uri}")?;
    logo.words(&printer).iter().try_for_each(|words| say!("Logo:   {words}"))?;
    filters.iter().try_for_each(|place| say!("Filter: {}", place.display()))?;
    saved.report.iter().try_for_each(|line| say!("{}", one_line(line)))?;
    device.advice().iter().try_for_each(|advice| say!("Note:   {advice}"))?;
    if let Some(caution) = &caution {
        say!("Note:   Clones give this name too, so the queue gets {caution}.")?;
        say!("        If its case says {}, run: lpadmin -p {name} -o GraphicsMode=Auto", model.maker)?;
        say!("        If not, run setup again with: --name {name} --model generic-80mm")?;
    }
    let obstacle = device.port().and_then(apparmor::obstacle);
    match &obstacle {
        Some(Obstacle::Denied(lines)) => {
            for (index, line) in lines.iter().enumerate() {
                say!("{:<8}{}", if index == 0 { "Note:" } else { "" }, one_line(line))?;
            }
        }
        Some(Obstacle::Unknown(line)) => say!("Note:   {}", one_line(line))?,
        None => {}
    }
    if arguments.dry_run {
        return say!("Nothing was changed.");
    }

    // The filters and the logo are in place before the queue that needs them.
    install::filters(&filters)?;
    logo.apply()?;
    let mut ppd = tempfile::Builder::new().suffix(".ppd").tempfile().during("make a temporary file")?;
    ppd.write_all(ppd_text::write(model)?.as_bytes()).during("write the PPD")?;
    // CUPS would share a new queue unasked. One that exists stays as it is.
    let sharing = (arguments.share || arguments.no_share || existing.is_none())
        .then(|| format!("printer-is-shared={}", arguments.share));
    // Before the new PPD, or a run that was cut short would leave them to a model that they do not suit.
    for option in &saved.outdated {
        admin::forget(&name, option)?;
    }
    let options: Vec<_> = saved.defaults.into_iter().chain(caution).chain(options).chain(sharing).collect();
    admin::create(&name, &uri, ppd.path(), &model.full_name(), &options)?;
    if arguments.share && admin::open_to_network()? {
        say!("Shared. CUPS now offers its shared queues to the local network, on port 631.")?;
    } else if arguments.share {
        say!("Shared. If that server does not answer the network yet, run there: cupsctl --share-printers")?;
    }
    if let Some(Obstacle::Denied(_)) = obstacle {
        say!("The queue is made. Once AppArmor allows its port, print a test page with: tillroll testpage {name}")?;
        return Err(QueueError::CannotPrint(name).into());
    }
    let is_ready = tell_readiness(&name)?;
    test_pages::offer(&name, model, &uri, arguments.test_page, is_ready && asks)
}

/// Asks the printer through its new queue, and returns whether it can print. Setup has succeeded either way, as a
/// printer may well be plugged in later.
fn tell_readiness(name: &str) -> Result<bool> {
    let hindrances = match status::examine(&Queue { name: name.to_owned() }) {
        Ok(Health { verdict: Verdict::CannotPrint | Verdict::Paused, conditions }) => conditions,
        Ok(_) => return say!("Ready. Print with: lp -d {name} FILE").map(|()| true),
        Err(Error::Queue(cause)) => vec![cause.to_string()],
        Err(cause) => return Err(cause),
    };
    hindrances.iter().try_for_each(|line| say!("Note:   {}", one_line(line)))?;
    say!("The queue is made, but cannot print yet. Its jobs will wait. Check again with: tillroll status {name}")?;
    Ok(false)
}

/// The option that keeps an ESC/POS queue to what clones print, if it would otherwise send glyphs or GS ( L.
fn mode_for_clones(model: &Model, uri: &str) -> Result<Option<String>> {
    let printer = model.printer()?;
    let is_risky = |mode: &GraphicsMode| matches!(mode, GraphicsMode::Graphics | GraphicsMode::Glyphs);
    let is_needed =
        printer.dialect == Dialect::EscPos && is_risky(&Settings::automatic_mode(&printer, Connection::from_uri(uri)));
    let plain = printer.modes.iter().find(|mode| is_needed && !is_risky(mode));
    Ok(plain.map(|mode| format!("GraphicsMode={}", mode.keyword())))
}

fn choose_device(model: Option<&Model>) -> Result<Device> {
    let mut devices = devices::attached()?;
    if devices.is_empty() {
        say!("CUPS sees no USB or serial printer. Is it plugged in and switched on?")?;
    }
    for (index, device) in devices.iter().enumerate() {
        let known = device.identity.model.map_or(String::new(), |model| format!(" [{}]", model.id));
        say!("{:>2}. {}{known}  {}", index + 1, device.description, device.uri)?;
    }
    let mut likely = Vec::new();
    for (index, device) in devices.iter().enumerate() {
        let mut found = device.identity.model.iter().chain(&device.identity.likely);
        if found.any(|found| model.is_none_or(|model| model.id == found.id)) {
            likely.push(index);
        }
    }
    // A printer that is known goes before those that only hint.
    if likely.iter().any(|&index| devices[index].identity.model.is_some()) {
        likely.retain(|&index| devices[index].identity.model.is_some());
    }
    let suggestion = if let [only] = likely[..] { Some((only + 1).to_string()) } else { None };
    let answer = prompt::ask("Which printer? Give its number, or a network printer's address", suggestion, "--device")?;
    match answer.parse::<usize>() {
        Ok(number) if (1..=devices.len()).contains(&number) => Ok(devices.swap_remove(number - 1)),
        Ok(number) => Err(OptionsError::DeviceNumber(number).into()),
        Err(_) => devices::given(&answer, false),
    }
}

fn choose_model(device: &Device) -> Result<&'static Model> {
    say!("The model at {} is not known. For an unlisted ESC/POS printer, take a generic one.", device.uri)?;
    let likely = &device.identity.likely;
    let others = catalogue::models().iter().filter(|model| likely.iter().all(|listed| listed.id != model.id));
    let models: Vec<_> = likely.iter().copied().chain(others).collect();
    for (index, model) in models.iter().enumerate() {
        if !likely.is_empty() && [0, likely.len()].contains(&index) {
            say!("{}", if index == 0 { "Likeliest:" } else { "Others:" })?;
        }
        say!("{:>2}. {:<22} {}", index + 1, model.id, model.full_name())?;
    }
    let hint = likely.first().map_or(String::new(), |model| format!(" (likeliest: 1, {})", model.id));
    let answer = prompt::ask(&format!("Which model? Give its number or name{hint}"), None, "--model")?;
    let numbered = answer.parse::<usize>().ok().and_then(|number| models.get(number.wrapping_sub(1)).copied());
    numbered.map_or_else(|| catalogue::find(&answer), Ok)
}

fn check_name(name: &str) -> Result<()> {
    let has_forbidden = name.contains(|character: char| {
        character.is_whitespace() || character.is_control() || "/\\?'\"#@".contains(character)
    });
    if name.is_empty() || name.len() > 127 || name.starts_with('-') || has_forbidden {
        return Err(OptionsError::QueueName(name.to_owned()).into());
    }
    Ok(())
}
