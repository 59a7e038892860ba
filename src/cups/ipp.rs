//! One exchange with the scheduler: a request goes in, and its response comes out as text. The rest of `cups/` is thus
//! spared libcups's pointers.

use std::{
    ffi::{CStr, c_char},
    fs::File,
    os::fd::AsRawFd,
    ptr,
};

use super::{c_string, ffi, owned_string};
use crate::{
    error::{Error, QueueError, Result},
    printer::Options,
};

/// Bytes for a range or a collection as text. The longest in a job, `media-col`, takes about 300.
const LONGEST_COMPOUND: usize = 4096;

/// A request that is being put together. Sending it frees it.
pub struct Request(*mut ffi::ipp_t);

/// A response's attributes, with every value as text.
pub struct Response(pub Vec<(String, Vec<String>)>);

/// Why a request came to nothing.
pub struct Failure {
    status: ffi::ipp_status_t,
    is_answered: bool,
    /// In libcups's words.
    pub cause: String,
}

/// The name under which libcups makes this program's requests.
pub fn user() -> String {
    // SAFETY: cupsUser returns a string that libcups owns.
    unsafe { owned_string(ffi::cupsUser()) }.unwrap_or_default()
}

impl Request {
    /// A request with no target yet.
    pub fn new(operation: ffi::ipp_op_t) -> Request {
        // SAFETY: takes a plain number. Every later call accepts a null request.
        Request(unsafe { ffi::ippNewRequest(operation) })
    }

    /// A request about a job, from this user.
    pub fn on_job(operation: ffi::ipp_op_t, id: i32, user: &str) -> Request {
        Request::new(operation).on(c"job-uri", &format!("ipp://localhost/jobs/{id}"), user)
    }

    /// Names the target, and who asks.
    pub fn on(self, name: &CStr, uri: &str, user: &str) -> Request {
        self.string(ffi::IPP_TAG_URI, name, uri).string(ffi::IPP_TAG_NAME, c"requesting-user-name", user)
    }

    /// Adds an operation attribute.
    pub fn string(self, kind: ffi::ipp_tag_t, name: &CStr, value: &str) -> Request {
        self.strings(ffi::IPP_TAG_OPERATION, kind, name, &[value])
    }

    /// Adds an attribute with these values.
    pub fn strings(
        self,
        group: ffi::ipp_tag_t,
        kind: ffi::ipp_tag_t,
        name: &CStr,
        values: &[impl AsRef<[u8]>],
    ) -> Request {
        let values: Vec<_> = values.iter().map(c_string).collect();
        let values: Vec<_> = values.iter().map(|value| value.as_ptr()).collect();
        // SAFETY: libcups copies the name and so many strings.
        unsafe {
            ffi::ippAddStrings(self.0, group, kind, name.as_ptr(), values.len() as i32, ptr::null(), values.as_ptr())
        };
        self
    }

    /// Adds an integer or an enum.
    pub fn integer(self, group: ffi::ipp_tag_t, kind: ffi::ipp_tag_t, name: &CStr, value: i32) -> Request {
        // SAFETY: libcups copies the name.
        unsafe { ffi::ippAddInteger(self.0, group, kind, name.as_ptr(), value) };
        self
    }

    /// Adds an operation attribute that is true or false.
    pub fn boolean(self, name: &CStr, value: bool) -> Request {
        // SAFETY: libcups copies the name.
        unsafe { ffi::ippAddBoolean(self.0, ffi::IPP_TAG_OPERATION, name.as_ptr(), c_char::from(value)) };
        self
    }

    /// Adds a new job's options, typed as `lp` would type them.
    pub fn job_options(self, options: &Options) -> Request {
        let (mut list, mut count) = (ptr::null_mut(), 0);
        // SAFETY: libcups copies each string into `count` options at `list`, and those into the request.
        unsafe {
            for (name, value) in options.iter() {
                count = ffi::cupsAddOption(c_string(name).as_ptr(), c_string(value).as_ptr(), count, &mut list);
            }
            ffi::cupsEncodeOptions2(self.0, count, list, ffi::IPP_TAG_JOB);
            ffi::cupsFreeOptions(count, list);
        }
        self
    }

    /// Asks for these attributes alone.
    pub fn only(self, names: &[&CStr]) -> Request {
        let names: Vec<_> = names.iter().map(|name| name.to_bytes()).collect();
        self.strings(ffi::IPP_TAG_OPERATION, ffi::IPP_TAG_KEYWORD, c"requested-attributes", &names)
    }

    /// Sends it with no file.
    pub fn send(self) -> std::result::Result<Response, Failure> {
        self.exchange(None, None)
    }

    /// Sends it for its effect alone.
    pub fn carry_out(self) -> Result<()> {
        self.send()?;
        Ok(())
    }

    /// Sends it with `upload` after it, and writes what follows the response to `download`.
    pub fn exchange(self, upload: Option<&File>, download: Option<&File>) -> std::result::Result<Response, Failure> {
        let [upload, download] = [upload, download].map(|file| file.map_or(-1, File::as_raw_fd));
        let mut attributes = Vec::new();
        // SAFETY: libcups frees the request. The response is copied out, then freed.
        unsafe {
            let response = ffi::cupsDoIORequest(ptr::null_mut(), self.0, c"/".as_ptr(), upload, download);
            let mut attribute = ffi::ippFirstAttribute(response);
            while !attribute.is_null() {
                attributes.push((owned_string(ffi::ippGetName(attribute)).unwrap_or_default(), values_of(attribute)));
                attribute = ffi::ippNextAttribute(response);
            }
            ffi::ippDelete(response);
            let status = ffi::cupsLastError();
            if response.is_null() || status >= ffi::IPP_STATUS_ERROR_BAD_REQUEST {
                let cause = owned_string(ffi::cupsLastErrorString()).unwrap_or_default();
                return Err(Failure { status, is_answered: !response.is_null(), cause });
            }
        }
        Ok(Response(attributes))
    }
}

/// An attribute's values as `lp -o` takes them. A date has none, nor has an attribute that stands for no value.
///
/// # Safety
/// `attribute` belongs to a response that has not been freed.
unsafe fn values_of(attribute: *mut ffi::ipp_attribute_t) -> Vec<String> {
    // SAFETY: the caller's promise. Indexes stay within the count, and libcups ends the buffer's text in NUL.
    unsafe {
        let indexes = 0..ffi::ippGetCount(attribute);
        match ffi::ippGetValueTag(attribute) {
            ffi::IPP_TAG_BOOLEAN => {
                indexes.map(|index| (ffi::ippGetBoolean(attribute, index) != 0).to_string()).collect()
            }
            ffi::IPP_TAG_INTEGER | ffi::IPP_TAG_ENUM => {
                indexes.map(|index| ffi::ippGetInteger(attribute, index).to_string()).collect()
            }
            ffi::IPP_TAG_RANGE | ffi::IPP_TAG_RESOLUTION | ffi::IPP_TAG_BEGIN_COLLECTION => {
                let mut text = [0; LONGEST_COMPOUND];
                ffi::ippAttributeString(attribute, text.as_mut_ptr(), text.len());
                owned_string(text.as_ptr()).into_iter().collect()
            }
            _ => {
                indexes.filter_map(|index| owned_string(ffi::ippGetString(attribute, index, ptr::null_mut()))).collect()
            }
        }
    }
}

impl Response {
    /// Each printer's or job's own attributes, between those that have no name.
    pub fn groups(&self) -> impl Iterator<Item = Response> {
        self.0.split(|(name, _)| name.is_empty()).map(|group| Response(group.to_vec()))
    }

    /// The values of the first attribute with this name, or none.
    pub fn values(&self, name: &str) -> &[String] {
        self.0.iter().find(|(key, _)| key == name).map_or(&[], |(_, values)| values)
    }

    /// An attribute's first value, which is empty if there is no such attribute.
    pub fn text(&self, name: &str) -> String {
        self.values(name).first().cloned().unwrap_or_default()
    }

    /// An attribute's first value as a number, which is zero if there is no such attribute.
    pub fn number(&self, name: &str) -> i32 {
        self.text(name).parse().unwrap_or(0)
    }
}

impl Failure {
    /// Whether the scheduler has no such queue, job or file.
    pub fn is_not_found(&self) -> bool {
        self.is_answered && self.status == ffi::IPP_STATUS_ERROR_NOT_FOUND
    }

    /// Whether the scheduler's policy is against this user.
    pub fn is_forbidden(&self) -> bool {
        [
            ffi::IPP_STATUS_ERROR_FORBIDDEN,
            ffi::IPP_STATUS_ERROR_NOT_AUTHENTICATED,
            ffi::IPP_STATUS_ERROR_NOT_AUTHORIZED,
            ffi::IPP_STATUS_ERROR_CUPS_AUTHENTICATION_CANCELED,
        ]
        .contains(&self.status)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        let error = if failure.is_answered { QueueError::Refused } else { QueueError::NoAnswer };
        error(failure.cause).into()
    }
}
