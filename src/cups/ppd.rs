//! Reads a queue's PPD with libcups. It gives the printer's abilities, and the defaults that the queue's owner has set.

use std::{os::unix::ffi::OsStrExt, path::Path, ptr};

use super::{c_string, ffi, owned_string};
use crate::{
    error::{During, PrinterError, Result},
    printer::{ATTRIBUTE_PREFIX, Options, Printer},
};

/// An open PPD, which is closed when this is dropped.
pub struct Ppd(*mut ffi::ppd_file_t);

impl Ppd {
    /// Fails if the file cannot be read, or is no valid PPD.
    pub fn open(path: &Path) -> Result<Ppd> {
        std::fs::File::open(path).during(format_args!("open the PPD {}", path.display()))?;
        let name = c_string(path.as_os_str().as_bytes());
        // SAFETY: the name outlives the call, and the error string is static.
        unsafe {
            let ppd = ffi::ppdOpenFile(name.as_ptr());
            if ppd.is_null() {
                let mut line = 0;
                let cause = owned_string(ffi::ppdErrorString(ffi::ppdLastError(&mut line))).unwrap_or_default();
                return Err(PrinterError::InvalidPpd { path: path.to_owned(), cause, line }.into());
            }
            Ok(Ppd(ppd))
        }
    }

    /// The printer that the `*Tillroll` attributes describe. Fails if the PPD is not ours, or an attribute is bad.
    pub fn printer(&self) -> Result<Printer> {
        Printer::from_attributes(&|name| {
            let name = c_string(format!("{ATTRIBUTE_PREFIX}{name}"));
            // SAFETY: the PPD is open, and the value is copied out of it.
            unsafe {
                ffi::ppdFindAttr(self.0, name.as_ptr(), ptr::null())
                    .as_ref()
                    .and_then(|found| owned_string(found.value))
            }
        })
    }

    /// Its `*ModelName`, which is a model's full name. Owners edit the `*NickName`, as dialogs show that one.
    pub fn model_name(&self) -> String {
        // SAFETY: the PPD is open, and the name is copied out of it.
        unsafe { owned_string((*self.0).modelname) }.unwrap_or_default()
    }

    /// The default choice of each option that has one.
    pub fn defaults(&self) -> Options {
        let mut defaults = Options::default();
        // SAFETY: the PPD is open, and libcups ends both fixed-size strings in NUL.
        unsafe {
            let mut next = ffi::ppdFirstOption(self.0);
            while let Some(option) = next.as_ref() {
                let (name, choice) = (owned_string(option.keyword.as_ptr()), owned_string(option.defchoice.as_ptr()));
                if let Some((name, choice)) = name.zip(choice).filter(|(_, choice)| !choice.is_empty()) {
                    defaults.set(&name, &choice);
                }
                next = ffi::ppdNextOption(self.0);
            }
        }
        defaults
    }
}

impl Drop for Ppd {
    fn drop(&mut self) {
        // SAFETY: opened by `open`, and closed only here.
        unsafe { ffi::ppdClose(self.0) }
    }
}
