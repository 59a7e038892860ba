//! The kind of link that a CUPS device URI names.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connection {
    Serial {
        baud: usize,
    },
    Bluetooth,
    Network,
    /// USB, a parallel port, a file, or nothing known.
    Other,
}

impl Connection {
    /// A serial URI that names no speed is taken as 9600 baud.
    pub fn from_uri(uri: &str) -> Connection {
        let (scheme, rest) = uri.split_once(':').unwrap_or_default();
        match scheme.to_ascii_lowercase().as_str() {
            "serial" => {
                let baud = rest.split(['?', '+', '&']).find_map(|option| option.strip_prefix("baud=")?.parse().ok());
                Connection::Serial { baud: baud.filter(|&baud| baud > 0).unwrap_or(9600) }
            }
            "bluetooth" => Connection::Bluetooth,
            "socket" => Connection::Network,
            _ => Connection::Other,
        }
    }

    /// Whether the wire, not the head, sets the speed.
    pub fn is_slow(self) -> bool {
        matches!(self, Connection::Serial { .. } | Connection::Bluetooth)
    }
}

/// Seconds that `bytes` take on a serial line, with a start and a stop bit each.
pub fn seconds_on_wire(bytes: usize, baud: usize) -> f64 {
    bytes as f64 * 10.0 / baud as f64
}
