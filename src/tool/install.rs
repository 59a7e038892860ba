//! Puts the filters where CUPS looks for them, for a tool that came from `cargo install` instead of a package.
//! As in a package, they are links to one copy of this program.

use std::{
    env, fs,
    io::{self, ErrorKind},
    os::unix::fs::{PermissionsExt, symlink},
    path::{Path, PathBuf},
};

use crate::error::{During, QueueError, Result};

const PROGRAM: &str = "tillroll";
const FILTERS: [&str; 3] = ["rastertotill", "documenttotill", "commandtotill"];
const PACKAGED_TOOL: &str = "/usr/bin/tillroll";
/// Where Debian and Fedora, and then macOS, keep CUPS's programs.
const SERVER_FOLDERS: [&str; 2] = ["/usr/lib/cups", "/usr/libexec/cups"];

/// The places of the filters that CUPS lacks, or has in another version.
pub fn needed() -> Result<Vec<PathBuf>> {
    let installed = SERVER_FOLDERS.into_iter().map(PathBuf::from).find(|folder| folder.join("filter").is_dir());
    let folder = env::var_os("CUPS_SERVERBIN").map(PathBuf::from).or(installed);
    // With no CUPS here, or another one named, the filters are that server's business.
    let is_elsewhere = env::var_os("CUPS_SERVER").is_some() && env::var_os("CUPS_SERVERBIN").is_none();
    let Some(folder) = folder.filter(|_| !is_elsewhere) else { return Ok(Vec::new()) };
    let places = FILTERS.map(|name| folder.join("filter").join(name));
    // A package's files are not ours to replace.
    if folder.starts_with("/usr") && Path::new(PACKAGED_TOOL).exists() {
        return match places.into_iter().find(|place| !place.exists()) {
            Some(missing) => Err(QueueError::NoFilter(missing).into()),
            None => Ok(Vec::new()),
        };
    }
    let ours = fs::read(this_program()?).during("read this program")?;
    Ok(places.into_iter().filter(|place| !fs::read(place).is_ok_and(|theirs| theirs == ours)).collect())
}

/// Copies this program beside the places that `needed` gave, and links each to it.
pub fn filters(places: &[PathBuf]) -> Result<()> {
    let Some(first) = places.first() else { return Ok(()) };
    let tool = this_program()?;
    replace(&first.with_file_name(PROGRAM), &tool, |new| {
        fs::copy(&tool, new)?;
        fs::set_permissions(new, PermissionsExt::from_mode(0o755))
    })?;
    places.iter().try_for_each(|place| replace(place, &tool, |new| symlink(PROGRAM, new)))
}

fn this_program() -> Result<PathBuf> {
    env::current_exe().during("find this program")
}

/// A rename leaves a filter that is running undisturbed.
fn replace(place: &Path, tool: &Path, make: impl Fn(&Path) -> io::Result<()>) -> Result<()> {
    let new = place.with_extension("new");
    // An interrupted run may have left one.
    let _ = fs::remove_file(&new);
    match make(&new).and_then(|()| fs::rename(&new, place)) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            Err(QueueError::NeedsRoot { filter: place.to_owned(), tool: tool.to_owned() }.into())
        }
        done => done.during(format_args!("install {}", place.display())),
    }
}
