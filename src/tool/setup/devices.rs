//! The printers that CUPS sees, and device URIs for them.

use super::admin;
use crate::{
    cups::messages::one_line,
    error::{OptionsError, Result},
    printer::catalogue::{self, Model},
};

const RAW_PRINTING_PORT: u16 = 9100;

pub struct Device {
    pub uri: String,
    pub description: String,
    pub model: Option<&'static Model>,
    /// Whether the user wrote out the URI, whose serial settings then stand.
    is_given: bool,
}

pub fn attached() -> Result<Vec<Device>> {
    Ok(parse(&admin::list_devices()?))
}

/// A URI, a serial port's path, or a host. `identify` looks a USB printer up to learn its model.
pub fn given(address: &str, identify: bool) -> Result<Device> {
    let has_port = address.rsplit_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_ok());
    let uri = if address.is_empty()
        || address.starts_with('-')
        || address.contains(|character: char| character.is_whitespace() || character.is_control())
    {
        return Err(OptionsError::Device(address.to_owned()).into());
    } else if address.starts_with('/') {
        format!("serial:{address}")
    } else if address.contains(":/") {
        address.to_owned()
    } else if address.parse::<std::net::Ipv6Addr>().is_ok() {
        format!("socket://[{address}]:{RAW_PRINTING_PORT}")
    } else if has_port {
        format!("socket://{address}")
    } else {
        format!("socket://{address}:{RAW_PRINTING_PORT}")
    };
    let seen = if identify && uri.starts_with("usb:") { attached()? } else { Vec::new() };
    let model = seen.iter().find(|device| device.uri == uri).and_then(|device| device.model);
    Ok(Device { description: uri.clone(), uri, model, is_given: true })
}

impl Device {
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
        let mut settings: Vec<&str> = Vec::new();
        let name = |setting: &str| setting.split('=').next().map(str::to_owned);
        for setting in [&model.serial, given, &baud]
            .into_iter()
            .flat_map(|list| list.split(['+', '&']))
            .filter(|setting| !setting.is_empty())
        {
            match settings.iter_mut().find(|known| name(known) == name(setting)) {
                Some(known) => *known = setting,
                None => settings.push(setting),
            }
        }
        format!("{port}?{}", settings.join("+"))
    }
}

/// Reads the output of `lpinfo -l -v`.
fn parse(listing: &str) -> Vec<Device> {
    let device = |entry: &str| {
        let field = |name: &str| {
            entry
                .lines()
                .find_map(|line| line.trim().strip_prefix(name)?.strip_prefix(" ="))
                .map(str::trim)
                .unwrap_or_default()
        };
        let (uri, maker_and_model) = (field("uri"), field("make-and-model"));
        // A printer without an ID still has a product name.
        let by_name = || catalogue::identify(&format!("MDL:{};", maker_and_model.rsplit(' ').next()?));
        let model =
            catalogue::identify(field("device-id")).or_else(|| by_name().filter(|_| field("device-id").is_empty()));
        let is_ours = uri.starts_with("usb:/") || uri.starts_with("serial:/");
        is_ours.then(|| Device { uri: one_line(uri), description: one_line(field("info")), model, is_given: false })
    };
    format!("\n{listing}").split("\nDevice:").filter_map(device).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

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
            ("till.example", None, "socket://till.example:9100"),
            ("127.0.0.1:9101", None, "socket://127.0.0.1:9101"),
            ("::1", None, "socket://[::1]:9100"),
            ("usb://Wincor/TH230?serial=1", None, "usb://Wincor/TH230?serial=1"),
        ] {
            assert_eq!(given(address, false).unwrap().uri_for(model, baud), uri);
        }
        assert!(given("-x", false).is_err());
    }
}
