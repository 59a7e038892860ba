//! All of libcups, and all `unsafe` code, behind small safe types. The rest of the crate reads PPDs, talks to the
//! scheduler and the backend, and starts confined children only through here.

#![allow(unsafe_code)]

pub mod backend_pipe;
pub mod channel;
pub mod child;
mod ffi;
pub mod history;
mod ipp;
pub mod messages;
pub mod options;
pub mod ppd;
pub mod program;
pub mod scheduler;

use std::ffi::{CStr, CString, c_char};

/// Text for libcups, which cannot hold a NUL and so ends at the first.
fn c_string(text: impl AsRef<[u8]>) -> CString {
    CString::new(text.as_ref().split(|&byte| byte == 0).next().unwrap_or_default()).unwrap_or_default()
}

/// # Safety
/// `text` is null or points to a string that ends in NUL.
unsafe fn owned_string(text: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}
