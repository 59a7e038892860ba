//! Takes a model or a queue, and gives what a job would be printed on: the printer, and the options that are saved for
//! it. With these, `preview` and `reprint` judge a file as the filter will.

use std::fs;

use crate::{
    cups::{self, ppd::Ppd, scheduler::Queue},
    error::{During, QueueError, Result},
    printer::{
        Options, Printer, Settings,
        catalogue::{self, Model},
        connection::Connection,
        dialog,
        ppd_text::ANY_TYPE,
    },
    queue_logo::{self, Store},
};

/// A printer, and the options that a job for it starts from.
pub struct Target {
    /// As a PPD's `*ModelName` has it.
    model_name: String,
    pub printer: Printer,
    /// Those in a queue's PPD.
    pub defaults: Options,
    /// What `lp` and the scheduler add to a job that does not name them.
    pub saved: Options,
    /// The device URI, which only a queue has.
    pub device: Option<String>,
    /// Whether CUPS sends raw and untyped files past the filter.
    pub has_older_ppd: bool,
    /// Where a queue's logo would be, if that is on this computer.
    logo: Option<Store>,
}

impl Target {
    /// A new queue for this model.
    pub fn of_model(model: &Model) -> Result<Target> {
        Ok(Target {
            model_name: model.full_name(),
            printer: model.printer()?,
            defaults: Options::default(),
            saved: Options::default(),
            device: None,
            has_older_ppd: false,
            logo: None,
        })
    }

    /// Loads the queue's own PPD and its saved options from the scheduler.
    pub fn of_queue(queue: &Queue) -> Result<Target> {
        let file = queue.fetch_ppd()?;
        let (ppd, text) = (Ppd::open(file.path())?, fs::read(file.path()).during("read the queue's PPD")?);
        let mut saved = cups::options::of_destination(&queue.name)?;
        let device = saved.get("device-uri").unwrap_or_default().to_owned();
        saved.remove("device-uri");
        Ok(Target {
            model_name: ppd.model_name(),
            printer: ppd.printer()?,
            defaults: ppd.defaults(),
            saved,
            device: Some(device),
            has_older_ppd: !String::from_utf8_lossy(&text).contains(&format!("\"{ANY_TYPE} ")),
            logo: Store::of(&queue.name).ok(),
        })
    }

    /// The catalogue's entry, which says how the printer is emulated.
    pub fn model(&self) -> Result<&'static Model> {
        let model = catalogue::models().iter().find(|model| model.full_name() == self.model_name);
        model.ok_or_else(|| QueueError::UnknownModel(self.model_name.clone()).into())
    }

    /// A job's own options: those that are `given`, then a past job's.
    pub fn own_options(&self, past: &Options, given: &Options) -> Options {
        let mut past = past.clone();
        if dialog::has_sent(&past, &self.defaults) {
            dialog::keep_choices(&mut past, &self.defaults, &self.saved);
        }
        past.iter().chain(given.iter()).cloned().collect()
    }

    /// The options that the filter would go by: the job's `own`, then the saved ones.
    pub fn with_saved(&self, own: &Options) -> Options {
        self.saved.iter().chain(own.iter()).cloned().collect()
    }

    /// The settings of a job with these options.
    pub fn settings(&self, options: &Options) -> Settings {
        let connection = Connection::from_uri(self.device.as_deref().unwrap_or_default());
        Settings::resolve(&self.printer, &self.defaults, options, connection)
    }

    /// The same with the queue's logo, for a job that is to be drawn.
    pub fn settings_with_logo(&self, options: &Options) -> Settings {
        let mut settings = self.settings(options);
        if let Some(store) = &self.logo {
            queue_logo::attach(&mut settings, store);
        }
        settings
    }
}
