//! Takes a CUPS device URI, and gives the kind of link that it names. The link's speed and flow control decide the
//! default graphics mode and how a job is paced.

use std::path::PathBuf;

/// How the printer is attached, as far as that changes what is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connection {
    Serial {
        baud: usize,
        flow: FlowControl,
    },
    Bluetooth,
    Network,
    /// USB, a parallel port, a file, or nothing known.
    Other,
}

/// How a serial printer says stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlowControl {
    /// DSR or CTS, which also hold the line while the printer is off or unplugged.
    Handshake,
    XonXoff,
    None,
}

impl Connection {
    /// A serial URI that names no speed is taken as 9600 baud.
    pub fn from_uri(uri: &str) -> Connection {
        let (scheme, rest) = uri.split_once(':').unwrap_or_default();
        match scheme.to_ascii_lowercase().as_str() {
            "serial" => {
                let option = |key| rest.split(['?', '+', '&']).find_map(|option| option.strip_prefix(key));
                let baud = option("baud=").and_then(|baud| baud.parse().ok()).filter(|&baud| baud > 0);
                let flow = match option("flow=") {
                    Some("hard" | "rtscts" | "dtrdsr") => FlowControl::Handshake,
                    Some("soft") => FlowControl::XonXoff,
                    _ => FlowControl::None,
                };
                Connection::Serial { baud: baud.unwrap_or(9600), flow }
            }
            "bluetooth" => Connection::Bluetooth,
            "socket" => Connection::Network,
            _ => Connection::Other,
        }
    }

    /// Whether bytes go on leaving, and are lost, while the cable is out.
    pub fn can_spill(self) -> bool {
        matches!(self, Connection::Serial { flow: FlowControl::XonXoff | FlowControl::None, .. })
    }

    /// Whether the wire, not the head, sets the speed.
    pub fn is_slow(self) -> bool {
        matches!(self, Connection::Serial { .. } | Connection::Bluetooth)
    }
}

/// The port that a serial URI names, by its own name if the URI has a link to it.
pub fn serial_port(uri: &str) -> Option<PathBuf> {
    let (scheme, rest) = uri.split_once(':')?;
    let path = PathBuf::from(rest.split('?').next()?);
    scheme.eq_ignore_ascii_case("serial").then(|| path.canonicalize().unwrap_or(path))
}

/// Seconds that `bytes` take on a serial line, with a start and a stop bit each.
pub fn seconds_on_wire(bytes: usize, baud: usize) -> f64 {
    bytes as f64 * 10.0 / baud as f64
}
