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
    |cups(AddOption|EncodeOptions2|GetNamedDest|FreeDests)\
    |ipp(NewRequest|Delete|AddString|AddStrings|AddInteger|AddBoolean|AttributeString|FirstAttribute|NextAttribute)\
    |ippGet(Name|Count|ValueTag|String|Integer|Boolean)";

const PACKAGES: &str = "libcups2-dev, libclang-dev and pkgconf on Debian, cups-devel and clang-devel on Fedora";

fn main() {
    // Returned from `main`, an error would be shown with its line breaks escaped.
    if let Err(cause) = generate() {
        eprintln!("{cause}");
        std::process::exit(1);
    }
}

fn generate() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    // Only pkg-config knows where CUPS 2.5 keeps its headers. Debian's 2.4 has no cups.pc, and needs none.
    let found = pkg_config::Config::new().cargo_metadata(false).print_system_libs(false).probe("cups");
    let (header_folders, library_folders, hint) = match found {
        Ok(cups) => (cups.include_paths, cups.link_paths, String::new()),
        Err(cause) => (Vec::new(), Vec::new(), format!("\nCUPS 2.5 and later are found through pkg-config: {cause}")),
    };
    for folder in library_folders {
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    println!("cargo::rustc-link-lib=cups");
    bindgen::Builder::default()
        .clang_args(header_folders.iter().map(|folder| format!("-I{}", folder.display())))
        .header_contents("tillroll.h", HEADERS)
        .allowlist_function(FUNCTIONS)
        .allowlist_type("ipp_pstate_e")
        .prepend_enum_name(false)
        .derive_default(true)
        .generate_comments(false)
        .generate()
        .map_err(|cause| format!("cannot read the CUPS headers (install {PACKAGES}): {cause}{hint}"))?
        .write_to_file(PathBuf::from(env::var("OUT_DIR")?).join("cups.rs"))?;
    Ok(())
}
