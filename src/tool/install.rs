//! Puts the filters where CUPS looks for them, for a tool that came from `cargo install` instead of a package.

use std::{
    env, fs,
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use crate::error::{During, QueueError, Result};

const FILTERS: [&str; 3] = ["rastertotill", "documenttotill", "commandtotill"];
const PACKAGED_TOOL: &str = "/usr/bin/tillroll";
/// Where Debian, and then Fedora and macOS, keep CUPS's programs.
const SERVER_FOLDERS: [&str; 2] = ["/usr/lib/cups", "/usr/libexec/cups"];

/// The filters that CUPS lacks, or has in another version, each as the copy beside this program and its place.
pub fn needed() -> Result<Vec<(PathBuf, PathBuf)>> {
    let installed = SERVER_FOLDERS.into_iter().map(PathBuf::from).find(|folder| folder.join("filter").is_dir());
    let folder = env::var_os("CUPS_SERVERBIN").map(PathBuf::from).or(installed);
    // With no CUPS here, or another one named, the filters are that server's business.
    let is_elsewhere = env::var_os("CUPS_SERVER").is_some() && env::var_os("CUPS_SERVERBIN").is_none();
    let Some(folder) = folder.filter(|_| !is_elsewhere) else { return Ok(Vec::new()) };
    // A package's files are not ours to replace.
    let is_packaged = folder.starts_with("/usr") && Path::new(PACKAGED_TOOL).exists();
    let program = env::current_exe().during("find this program")?;
    let mut needed = Vec::new();
    for name in FILTERS {
        let (ours, theirs) = (program.with_file_name(name), folder.join("filter").join(name));
        match fs::read(&ours) {
            Ok(bytes) if !fs::read(&theirs).is_ok_and(|installed| is_packaged || installed == bytes) => {
                needed.push((ours, theirs))
            }
            Err(_) if !theirs.exists() => {
                return Err(QueueError::NoFilter(theirs).into());
            }
            _ => {}
        }
    }
    Ok(needed)
}

pub fn copy(from: &Path, to: &Path) -> Result<()> {
    // A rename leaves a filter that is running undisturbed.
    let partial = to.with_extension("new");
    let copied = fs::copy(from, &partial).and_then(|_| fs::set_permissions(&partial, PermissionsExt::from_mode(0o755)));
    match copied.and_then(|()| fs::rename(&partial, to)) {
        Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
            Err(QueueError::NeedsRoot { filter: to.to_owned(), tool: from.with_file_name("tillroll") }.into())
        }
        done => done.during(format_args!("install {}", to.display())),
    }
}
