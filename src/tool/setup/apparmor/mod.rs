//! Takes a printer's port, and says whether AppArmor keeps CUPS from it, with the commands that cure that.
//!
//! Debian's and Ubuntu's profile for cupsd also holds the serial and parallel backends, and allows them few ports.

mod pattern;
mod profile;

use std::{
    env, fs,
    os::unix::ffi::OsStrExt,
    path::{Component, Path, PathBuf},
};

use profile::Verdict;

/// The profile's name, its file, and the file that it includes for the owner's own rules.
const NAME: &str = "/usr/sbin/cupsd";
const PROFILE: &str = "/etc/apparmor.d/usr.sbin.cupsd";
const LOCAL_RULES: &str = "/etc/apparmor.d/local/usr.sbin.cupsd";
/// How the kernel's own names for ports start. Any other is a link that udev makes while the device is there.
const KERNEL_NAMES: [&str; 4] = ["/dev/tty", "/dev/rfcomm", "/dev/lp", "/dev/usb/lp"];
/// The kernel gives up on a path after this many links.
const MOST_LINKS: usize = 40;

/// What AppArmor has to do with a port.
pub enum Obstacle {
    /// CUPS cannot open it. The lines say why, and what to do.
    Denied(Vec<String>),
    /// It cannot be told yet. The line says so.
    Unknown(String),
}

/// What AppArmor puts in the way of this port. `None` if nothing does. It only reads, and changes no profile.
pub fn obstacle(port: &Path) -> Option<Obstacle> {
    // Tests give a folder to stand for the system. Otherwise a server that `CUPS_SERVER` names is not this system's.
    let root = match env::var_os("TILLROLL_SYSTEM_ROOT") {
        Some(root) => PathBuf::from(root),
        None if env::var_os("CUPS_SERVER").is_some() => return None,
        None => PathBuf::from("/"),
    };
    if !is_enforced(&root) {
        return None;
    }
    // AppArmor judges the file that a link leads to.
    let device = resolve(port);
    let verdict = profile::read(&root, Path::new(PROFILE), NAME)?.verdict(&device);
    let (shown, reload) = (device.display(), format!("  sudo apparmor_parser -r {PROFILE}"));
    let is_final = device.exists() || KERNEL_NAMES.iter().any(|name| device.to_string_lossy().starts_with(name));
    match verdict {
        Verdict::Allowed => None,
        _ if !is_final => Some(Obstacle::Unknown(format!(
            "AppArmor keeps CUPS from some ports. Run setup again once {shown} exists, to have it checked."
        ))),
        Verdict::NotAllowed => Some(Obstacle::Denied(vec![
            format!("AppArmor does not let CUPS open {shown}, so nothing will print until you run:"),
            // The file's last line may lack its end.
            format!("  printf '\\n%s\\n' '{} rw,' | sudo tee -a {LOCAL_RULES}", pattern_for(&device)),
            reload,
        ])),
        Verdict::Forbidden { rule, file } => Some(Obstacle::Denied(vec![
            format!("AppArmor forbids CUPS to open {shown}, so nothing will print until you remove this rule:"),
            format!("  {rule}, in {}", file.display()),
            "Then run this, and setup again:".to_owned(),
            reload,
        ])),
    }
}

/// Whether the profile is loaded, and neither in complain mode nor set aside.
fn is_enforced(root: &Path) -> bool {
    let is_label = |label: &str| ["enforce", "kill"].iter().any(|mode| label.trim() == format!("{NAME} ({mode})"));
    let read = |path: PathBuf| fs::read_to_string(path).ok();
    // Anyone may read a process's label.
    let mut labels = Vec::new();
    for process in fs::read_dir(root.join("proc")).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if read(process.join("comm")).is_some_and(|name| name.trim() == "cupsd") {
            labels.extend(read(process.join("attr/apparmor/current")).or_else(|| read(process.join("attr/current"))));
        }
    }
    if labels.is_empty() {
        // CUPS may have ended for want of work. Only root may read this list.
        let loaded = read(root.join("sys/kernel/security/apparmor/profiles")).unwrap_or_default();
        return loaded.lines().any(is_label);
    }
    labels.iter().any(|label| is_label(label))
}

/// Follows links as far as they go, since the port may not be there yet.
fn resolve(port: &Path) -> PathBuf {
    let mut path = port.to_owned();
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { break };
        let folder = fs::canonicalize(folder).unwrap_or_else(|_| without_dots(folder));
        path = folder.join(name);
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => break,
        }
    }
    path
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}

/// A pattern for the device under any number, as that can change. It holds nothing special to a shell or a profile.
fn pattern_for(device: &Path) -> String {
    let mut name = String::new();
    for &byte in device.as_os_str().as_bytes() {
        name.push(if byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) { char::from(byte) } else { '?' });
    }
    let kind = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    // Without a name before it, as in /dev/pts/3, the number is all that tells the printer from a terminal.
    if kind == name || kind.ends_with('/') || kind == "/dev/tty" { name } else { format!("{kind}[0-9]*") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cure_allows_the_device_and_holds_none_of_its_punctuation() {
        for (device, expected) in [
            ("/dev/ttyACM10", "/dev/ttyACM[0-9]*"),
            ("/dev/pts/3", "/dev/pts/3"),
            ("/dev/tty1", "/dev/tty1"),
            ("/dev/tty'$(a),\n\u{e9}", "/dev/tty???a?????"),
        ] {
            assert_eq!(pattern_for(Path::new(device)), expected);
            assert!(pattern::matches(expected, device.as_bytes()), "{device}");
        }
    }
}
