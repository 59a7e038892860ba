//! Generates the libcups bindings that `src/cups/ffi.rs` includes.

use std::{env, error::Error, path::PathBuf};

const HEADERS: &str = "
#define _PPD_DEPRECATED
#include <cups/cups.h>
#include <cups/ppd.h>
#include <cups/sidechannel.h>
";

const FUNCTIONS: &str = "ppd(OpenFile|Close|FindAttr|FirstOption|NextOption|LastError|ErrorString)\
    |cups(ParseOptions|FreeOptions|BackChannelRead|SideChannel(Read|Write)|DoIORequest|LastError|LastErrorString|User)\
    |ipp(NewRequest|Delete|AddString|AddInteger|FirstAttribute|NextAttribute)\
    |ippGet(Name|Count|String|Integer)";

const PACKAGES: &str = "libcups2-dev and libclang-dev on Debian, cups-devel and clang-devel on Fedora";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-link-lib=cups");
    bindgen::Builder::default()
        .header_contents("tillroll.h", HEADERS)
        .allowlist_function(FUNCTIONS)
        .allowlist_type("ipp_pstate_e")
        .prepend_enum_name(false)
        .derive_default(true)
        .generate_comments(false)
        .generate()
        .map_err(|cause| format!("cannot read the CUPS headers (install {PACKAGES}): {cause}"))?
        .write_to_file(PathBuf::from(env::var("OUT_DIR")?).join("cups.rs"))?;
    Ok(())
}
