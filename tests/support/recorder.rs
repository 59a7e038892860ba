//! A network printer that never answers, and keeps what each connection brings.

use std::{
    io::Read,
    net::{TcpListener, TcpStream},
    sync::mpsc::{self, Receiver},
    time::Duration,
};

pub struct Recorder {
    pub uri: String,
    connections: Receiver<Vec<u8>>,
}

impl Recorder {
    pub fn start() -> Recorder {
        Recorder::resetting(0, 0)
    }

    /// Resets its first `times` connections, each once it has read `bytes` and left the rest.
    pub fn resetting(times: usize, bytes: u64) -> Recorder {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let uri = format!("socket://{}", listener.local_addr().unwrap());
        let (sender, connections) = mpsc::channel();
        let record = move |(index, stream): (usize, TcpStream)| {
            let mut taken = Vec::new();
            stream.take(if index < times { bytes } else { u64::MAX }).read_to_end(&mut taken).ok();
            sender.send(taken)
        };
        std::thread::spawn(move || listener.incoming().flatten().enumerate().try_for_each(record));
        Recorder { uri, connections }
    }

    /// The next job, without the status request that must open a till's job that is passed on.
    #[track_caller]
    pub fn passed_job(&self) -> Vec<u8> {
        let requests: [&[u8]; 4] = [
            b"\x10\x04\x02\x10\x04\x03\x10\x04\x04",
            b"\x1D\x04\x02\x1D\x04\x03\x1D\x04\x04",
            b"\x05\x16",
            b"\x1B\x06\x01",
        ];
        let job = self.job();
        requests.iter().find_map(|request| job.strip_prefix(*request)).expect("the printer was not asked").to_vec()
    }

    /// The bytes of the next connection that brings any.
    #[track_caller]
    pub fn job(&self) -> Vec<u8> {
        loop {
            let bytes = self.connections.recv_timeout(Duration::from_secs(90)).expect("no job came");
            if !bytes.is_empty() {
                return bytes;
            }
        }
    }
}
