//! Takes CUPS's list of attached printers, or an address that the user gave, and gives a device with its URI. A serial
//! URI also gets the model's factory settings, which few owners know.

use std::path::Path;

use super::{
    admin,
    identity::Identity,
    nodes::{self, Node},
};
use crate::{
    cups::messages::one_line,
    error::{OptionsError, Result},
    printer::catalogue::Model,
};

const RAW_PRINTING_PORT: u16 = 9100;

/// A place where a printer is or will be, and what the printer there says of itself.
pub struct Device {
    pub uri: String,
    pub description: String,
    pub identity: Identity,
    /// Whether the user wrote out the URI, whose serial settings then stand.
    is_given: bool,
}

/// The USB printers and serial ports that CUPS sees. This can take ten seconds.
pub fn attached() -> Result<Vec<Device>> {
    Ok(parse(&admin::list_devices()?))
}

/// The device at a URI, a port's path, a Bluetooth address or a host. `identify` looks a USB printer up to learn its
/// model.
pub fn given(address: &str, identify: bool) -> Result<Device> {
    // CUPS refuses the first kind of URI, and its USB backend no longer takes the second.
    let path = ["file://", "file:", "usb:"].iter().find_map(|scheme| address.strip_prefix(scheme));
    let address = path.filter(|path| path.starts_with("/dev/")).unwrap_or(address);
    let has_port = address.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
    let is_bluetooth = address.split(':').count() == 6
        && address.split(':').all(|part| part.len() == 2 && u8::from_str_radix(part, 16).is_ok());
    let uri = if address.is_empty()
        || address.starts_with('-')
        || address.contains(|character: char| character.is_whitespace() || character.is_control())
    {
        return Err(OptionsError::Device(address.to_owned()).into());
    } else if address.starts_with('/') {
        match address.split_once('?') {
            Some(_) => format!("serial:{address}"),
            None => nodes::uri(Path::new(address))?,
        }
    } else if address.contains(":/") {
        address.to_owned()
    } else if is_bluetooth {
        format!("bluetooth://{}", address.replace(':', ""))
    } else if address.parse::<std::net::Ipv6Addr>().is_ok() {
        format!("socket://[{address}]:{RAW_PRINTING_PORT}")
    } else if has_port {
        format!("socket://{address}")
    } else {
        format!("socket://{address}:{RAW_PRINTING_PORT}")
    };
    let seen = if identify && uri.starts_with("usb:") { attached()? } else { Vec::new() };
    let identity = match seen.into_iter().find(|device| device.uri == uri) {
        Some(device) => device.identity,
        None => Identity::of(&node(&uri).and_then(nodes::device_id).unwrap_or_default(), &uri),
    };
    Ok(Device { description: uri.clone(), uri, identity, is_given: true })
}

/// The file that a URI names.
fn node(uri: &str) -> Option<&Path> {
    uri.strip_prefix("serial:").or(uri.strip_prefix("parallel:"))?.split('?').next().map(Path::new)
}

impl Device {
    /// The file under /dev that its backend opens, if it has one.
    pub fn port(&self) -> Option<&Path> {
        node(&self.uri)
    }

    /// What the owner should know about the device's port, such as that it does not exist yet.
    pub fn advice(&self) -> Option<String> {
        node(&self.uri).and_then(nodes::advice)
    }

    /// The URI for a queue. A serial one has the factory settings, overridden by any that the user wrote, and then by
    /// `baud`.
    pub fn uri_for(&self, model: &Model, baud: Option<u32>) -> String {
        if !self.uri.starts_with("serial:") {
            return self.uri.clone();
        }
        // The baud rate that CUPS lists for a port is the port's fastest, not the printer's.
        let (port, given) = self
            .uri
            .split_once('?')
            .map_or((&self.uri[..], ""), |(port, given)| (port, if self.is_given { given } else { "" }));
        let baud = baud.map(|baud| format!("baud={baud}")).unwrap_or_default();
        let is_bluetooth = node(&self.uri).is_some_and(|path| matches!(Node::of(path), Node::Rfcomm(_)));
        let factory = if is_bluetooth { nodes::BLUETOOTH_SETTINGS } else { &model.serial };
        let mut settings: Vec<&str> = Vec::new();
        // A later setting replaces an earlier one of the same name, in its place.
        for setting in [factory, given, &baud]
            .into_iter()
            .flat_map(|list| list.split(['+', '&']))
            .filter(|setting| !setting.is_empty())
        {
            let name = setting.split('=').next();
            match settings.iter_mut().find(|known| known.split('=').next() == name) {
                Some(known) => *known = setting,
                None => settings.push(setting),
            }
        }
        format!("{port}?{}", settings.join("+"))
    }
}

/// Reads the output of `lpinfo -l -v`.
fn parse(listing: &str) -> Vec<Device> {
    let mut devices = Vec::new();
    for entry in format!("\n{listing}").split("\nDevice:") {
        let uri = field(entry, "uri");
        let identity = Identity::of(field(entry, "device-id"), uri);
        if uri.starts_with("usb:/") || uri.starts_with("serial:/") {
            devices.push(Device {
                uri: one_line(uri),
                description: one_line(field(entry, "info")),
                identity,
                is_given: false,
            });
        }
    }
    devices
}

/// The value of an entry's `NAME = VALUE` line. Empty if there is none.
fn field<'a>(entry: &'a str, name: &str) -> &'a str {
    let value = entry.lines().find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(" ="));
    value.map(str::trim).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::printer::catalogue;

    #[test]
    fn addresses_become_uris_with_the_models_serial_settings() {
        let model = catalogue::find("wincor-th230").unwrap();
        for (address, baud, uri) in [
            ("/dev/ttyS1", None, "serial:/dev/ttyS1?baud=19200+bits=8+parity=none+flow=dtrdsr"),
            (
                "serial:/dev/ttyS1?flow=soft+stop=2",
                Some(115_200),
                "serial:/dev/ttyS1?baud=115200+bits=8+parity=none+flow=soft+stop=2",
            ),
            ("/dev/rfcomm0", None, "serial:/dev/rfcomm0?baud=115200+bits=8+parity=none+flow=none"),
            ("/dev/usb/lp0", None, "parallel:/dev/usb/lp0"),
            ("file:///dev/usb/lp1", None, "parallel:/dev/usb/lp1"),
            ("usb:/dev/usb/lp0", None, "parallel:/dev/usb/lp0"),
            ("00:11:62:AB:CD:12", None, "bluetooth://001162ABCD12"),
            ("till.example", None, "socket://till.example:9100"),
            ("127.0.0.1:9101", None, "socket://127.0.0.1:9101"),
            ("::1", None, "socket://[::1]:9100"),
            ("usb://Wincor/TH230?serial=1", None, "usb://Wincor/TH230?serial=1"),
        ] {
            assert_eq!(given(address, false).unwrap().uri_for(model, baud), uri);
        }
        for address in ["-x", "/dev", "/dev/bus/usb/001/004"] {
            assert!(given(address, false).is_err(), "{address}");
        }
    }
}
