//! Gets options from libcups: those of a job, and those that `lp` would use for a queue. Using its parser means that
//! quotes and escapes are read as CUPS reads them.

use std::ptr;

use super::{c_string, ffi, owned_string};
use crate::{
    error::{QueueError, Result},
    printer::Options,
};

/// Splits a filter's options argument into names and values. The text ends at any NUL.
pub fn parse(text: &[u8]) -> Options {
    let text = c_string(text);
    let mut list = ptr::null_mut();
    // SAFETY: libcups returns `count` options at `list`, which are copied before they are freed.
    unsafe {
        let count = ffi::cupsParseOptions(text.as_ptr(), 0, &mut list);
        let options = copied(list, count);
        ffi::cupsFreeOptions(count, list);
        options
    }
}

/// What `lp` starts from for a queue: its `NAME-default` values, this user's `lpoptions`, and facts such as its
/// `device-uri`.
pub fn of_destination(queue: &str) -> Result<Options> {
    // SAFETY: libcups returns null or one destination, whose options are copied before it is freed.
    unsafe {
        let destination = ffi::cupsGetNamedDest(ptr::null_mut(), c_string(queue).as_ptr(), ptr::null());
        let Some(found) = destination.as_ref() else {
            return Err(QueueError::Refused(owned_string(ffi::cupsLastErrorString()).unwrap_or_default()).into());
        };
        let options = copied(found.options, found.num_options);
        ffi::cupsFreeDests(1, destination);
        Ok(options)
    }
}

/// # Safety
/// There are `count` options at `list`.
unsafe fn copied(list: *const ffi::cups_option_t, count: i32) -> Options {
    // SAFETY: the caller's promise.
    let copy = |index| unsafe {
        let option = &*list.add(index);
        Some((owned_string(option.name)?, owned_string(option.value)?))
    };
    (0..usize::try_from(count).unwrap_or(0)).filter_map(copy).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_bare_names_follow_cups() {
        let options = parse(b"Trim=None job-name='a Trim=Top' noAskStatus landscape");
        assert_eq!(
            ["trim", "job-name", "AskStatus", "landscape"].map(|name| options.get(name)),
            ["None", "a Trim=Top", "false", "true"].map(Some)
        );
    }
}
