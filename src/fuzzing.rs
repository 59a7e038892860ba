//! Entry points for the targets in `.fuzz/`. They exist only under cargo-fuzz.

use crate::{
    cups,
    emulator::{self, Profile},
    printer::{
        Options, Settings,
        catalogue::{self, Model},
        connection::Connection,
    },
    protocol,
    request::Request,
};

/// The first byte picks the model.
fn split(data: &[u8]) -> Option<(&'static Model, &[u8])> {
    let models = catalogue::models();
    data.split_first().map(|(&index, rest)| (&models[usize::from(index) % models.len()], rest))
}

pub fn emulator(data: &[u8]) {
    if let Some((model, bytes)) = split(data)
        && let Err(fault) = emulator::decode(&Profile::of(model).unwrap(), bytes, true)
    {
        assert!(fault.offset <= bytes.len());
    }
}

pub fn status(data: &[u8]) {
    let Some((model, bytes)) = split(data) else { return };
    let mut parser = protocol::command_set(model.printer().unwrap().dialect).reply_parser();
    for burst in bytes.chunks(17) {
        parser.expect_answer();
        assert!(burst.iter().filter_map(|&byte| parser.push(byte)).count() <= burst.len());
    }
}

pub fn options(data: &[u8]) {
    let Some((model, text)) = split(data) else { return };
    let (printer, options) = (model.printer().unwrap(), cups::options::parse(text));
    let connection = Connection::from_uri(&String::from_utf8_lossy(text));
    let settings = Settings::resolve(&printer, &Options::default(), &options, connection);
    assert!(printer.has(settings.mode) && (64..=printer.width.0).contains(&settings.width.0));
    assert!(Request::new(&options, 1).selection.among(9).ok().is_none_or(|pages| pages.len() <= 9));
}
