//! Takes setup's `--logo` and `--no-logo`, and gives a plan for the queue's copy of its logo. Planning and applying are
//! apart, so that a bad picture or a dry run changes nothing.

use image::GrayImage;

use crate::{
    cups::{ppd::Ppd, scheduler::Queue},
    error::{Error, QueueError, Result},
    printer::Printer,
    queue_logo::{self, Store},
    tool::{arguments::Setup, say},
    units::{Dots, Rows},
};

/// What becomes of a queue's logo.
pub enum LogoChange {
    /// It has none, as far as can be seen.
    None,
    Kept,
    Set(Store, GrayImage),
    Removed(Store),
    /// A queue of this name was deleted, and its logo was not.
    LeftOver(Store),
}

impl LogoChange {
    /// Changes nothing yet, so a bad picture is refused with the queue as it was.
    pub fn plan(arguments: &Setup, queue: &str, is_new: bool, printer: &Printer) -> Result<LogoChange> {
        if let Some(path) = &arguments.logo {
            let greys = queue_logo::prepare(path, printer)?;
            return Ok(LogoChange::Set(Store::of(queue)?, greys));
        }
        let store = if arguments.no_logo { Some(Store::of(queue)?) } else { Store::of(queue).ok() };
        Ok(match store.filter(Store::is_filled) {
            None => LogoChange::None,
            Some(store) if is_new => LogoChange::LeftOver(store),
            Some(store) if arguments.no_logo => LogoChange::Removed(store),
            Some(_) => LogoChange::Kept,
        })
    }

    /// The change in words for setup's summary. `None` if there is nothing to say.
    pub fn words(&self, printer: &Printer) -> Option<String> {
        match self {
            LogoChange::None | LogoChange::LeftOver(_) => None,
            LogoChange::Kept => Some("kept (--no-logo removes it)".into()),
            LogoChange::Removed(_) => Some("removed".into()),
            LogoChange::Set(_, greys) => {
                let width = printer.dpi.width(Dots(greys.width() as usize)).millimetres();
                let height = printer.dpi.length(Rows(greys.height() as usize)).millimetres();
                Some(format!("{width:.0} x {height:.0} mm, at the top of each receipt"))
            }
        }
    }

    /// Writes or removes the copy.
    pub fn apply(&self) -> Result<()> {
        match self {
            LogoChange::None | LogoChange::Kept => Ok(()),
            LogoChange::Set(store, greys) => store.write(greys),
            LogoChange::Removed(store) | LogoChange::LeftOver(store) => store.remove(),
        }
    }
}

/// The queue whose logo is all that setup was asked to change: the one that it names, or else the only one.
pub fn queue_to_change(arguments: &Setup) -> Result<Option<Queue>> {
    let Setup { name, model, device, baud, options, logo, no_logo, share, no_share, test_page, .. } = arguments;
    let asks_more = model.is_some()
        || device.is_some()
        || baud.is_some()
        || !options.is_empty()
        || *share
        || *no_share
        || *test_page;
    if asks_more || logo.is_none() && !no_logo {
        return Ok(None);
    }
    match Queue::find(name.as_deref()) {
        Err(Error::Queue(QueueError::NoQueue | QueueError::NotOurs { .. })) if logo.is_some() => Ok(None),
        queue => queue.map(Some),
    }
}

/// Changes a queue's logo, and leaves its PPD and its options as they are.
pub fn change_alone(arguments: &Setup, queue: &Queue) -> Result<()> {
    let printer = Ppd::open(queue.fetch_ppd()?.path())?.printer()?;
    let change = LogoChange::plan(arguments, &queue.name, false, &printer)?;
    say!("Queue:  {}", queue.name)?;
    say!("Logo:   {}", change.words(&printer).unwrap_or("it has none".into()))?;
    if arguments.dry_run { say!("Nothing was changed.") } else { change.apply() }
}
