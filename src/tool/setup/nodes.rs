//! Takes the path of a file under /dev, and says which CUPS backend drives it and what its owner should know. Serial
//! ports, Bluetooth ports and the kernel's printer devices look alike to a user, but each needs its own URI or
//! settings.

use std::{
    fs,
    os::unix::fs::FileTypeExt,
    path::{Path, PathBuf},
};

use crate::error::{OptionsError, Result};

/// The serial settings for Bluetooth, which has its own flow control and no DSR to wait for. One printer was measured
/// at 16 KB a second.
pub const BLUETOOTH_SETTINGS: &str = "baud=115200+bits=8+parity=none+flow=none";

/// The kind of port that a device file is.
pub enum Node {
    Serial,
    /// A Bluetooth serial port, by its number.
    Rfcomm(u32),
    /// The kernel's `lp` or `usblp`. CUPS's USB backend takes no such file, but its parallel one writes to any.
    Printer,
}

impl Node {
    /// The kind of port, by the file's name or by that of the file that it links to.
    pub fn of(path: &Path) -> Node {
        if let Some(number) = numbered(path, "rfcomm") {
            Node::Rfcomm(number)
        } else if numbered(path, "lp").or(numbered(path, "usblp")).is_some() {
            Node::Printer
        } else {
            Node::Serial
        }
    }
}

/// The `serial:` or `parallel:` URI for a port, which need not exist yet. Fails for a file that is no port.
pub fn uri(path: &Path) -> Result<String> {
    let is_other_file = fs::metadata(path).is_ok_and(|file| !file.file_type().is_char_device());
    if is_other_file || target(path).starts_with("/dev/bus/usb") {
        return Err(OptionsError::NoPort(path.to_owned()).into());
    }
    let scheme = if matches!(Node::of(path), Node::Printer) { "parallel" } else { "serial" };
    Ok(format!("{scheme}:{}", path.display()))
}

/// The IEEE 1284 ID that `usblp` read when the printer was plugged in.
pub fn device_id(path: &Path) -> Option<String> {
    let name = target(path).strip_prefix("/dev/usb").ok()?.to_owned();
    fs::read_to_string(Path::new("/sys/class/usbmisc").join(name).join("device/ieee1284_id")).ok()
}

/// A note for the owner if the port is missing or gives no status, with what to do about it.
pub fn advice(path: &Path) -> Option<String> {
    let shown = path.display();
    match (Node::of(path), path.exists()) {
        (Node::Rfcomm(number), false) => Some(format!(
            "{shown} does not exist yet. Pair the printer with bluetoothctl, and after each boot run: \
             sudo rfcomm bind {number} ADDRESS"
        )),
        (Node::Printer, false) => {
            Some(format!("{shown} does not exist now. Switch the printer on; for USB, also run: sudo modprobe usblp"))
        }
        (Node::Printer, true) => Some(format!(
            "CUPS reads no status from {shown}. For a USB printer, setup without --device offers a way that can."
        )),
        (Node::Serial, false) => Some(format!("{shown} does not exist now. Jobs will wait until it does.")),
        (Node::Serial | Node::Rfcomm(_), true) => None,
    }
}

/// The number after `prefix` in the name of a file, or else of the file that it links to.
fn numbered(path: &Path, prefix: &str) -> Option<u32> {
    let number = |path: &Path| path.file_name()?.to_str()?.strip_prefix(prefix)?.parse::<u32>().ok();
    number(path).or_else(|| number(&target(path)))
}

fn target(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}
