//! Job options, split as CUPS splits them.

use std::ptr;

use super::{c_string, ffi, owned_string};
use crate::printer::Options;

pub fn parse(text: &[u8]) -> Options {
    let text = c_string(text);
    let mut list = ptr::null_mut();
    // SAFETY: libcups returns `count` options at `list`, which are copied before they are freed.
    unsafe {
        let count = ffi::cupsParseOptions(text.as_ptr(), 0, &mut list);
        let copy = |index| {
            let option: &ffi::cups_option_t = &*list.add(index);
            Some((owned_string(option.name)?, owned_string(option.value)?))
        };
        let options = (0..usize::try_from(count).unwrap_or(0)).filter_map(copy).collect();
        ffi::cupsFreeOptions(count, list);
        options
    }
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
