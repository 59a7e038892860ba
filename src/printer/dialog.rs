//! Takes the options of a job from a print dialog that sends every option of the PPD, chosen or not, as GTK's does. It
//! leaves only those that the user changed, and the queue's saved values for the rest.
//!
//! Such a dialog starts from the PPD's defaults and knows nothing of a queue's `NAME-default` values. CUPS adds those
//! only to a job that lacks the name, so the dialog would undo every one of them.

use super::Options;

/// The options that a dialog handles apart from the rest, and may leave out.
const PAGE_SETUP: [&str; 3] = ["PageSize", "PageRegion", "Resolution"];

/// Whether the job names every option that the PPD has `defaults` for, as nobody does by hand.
pub fn has_sent(job: &Options, defaults: &Options) -> bool {
    let mut listed = defaults.iter().filter(|(name, _)| !PAGE_SETUP.contains(&name.as_str())).peekable();
    listed.peek().is_some() && listed.all(|(name, _)| job.get(name).is_some())
}

/// Leaves the job as `lp` would have sent it: with what was changed in the dialog, and `saved` values for the rest.
pub fn keep_choices(job: &mut Options, defaults: &Options, saved: &Options) {
    for (name, default) in defaults.iter() {
        if job.get(name).is_some_and(|value| value.eq_ignore_ascii_case(default)) {
            job.remove(name);
            if let Some(value) = saved.get(name) {
                job.set(name, value);
            }
        }
    }
}
