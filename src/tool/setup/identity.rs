//! Takes what a printer says of itself, in its IEEE 1284 ID and its USB strings, and gives its model. Many printers
//! give only a vague name, so failing a match it gives the likeliest models for the owner to choose from.

use std::cmp::Reverse;

use crate::printer::{
    Dialect,
    catalogue::{self, Model, field},
};

/// Letters that a name must share with a model's to hint at it: from the same maker, and from any.
const MAKERS_PREFIX: usize = 2;
const ANYONES_PREFIX: usize = 5;
/// The printers that take Epson's interface boards. The one owner's report is of the first.
const BOARD_HOSTS: [&str; 5] = ["epson-tm-t88iv", "epson-tm-t88iii", "epson-tm-t88ii", "epson-tm-t88v", "epson-tm-t70"];
const RECEIPT_WORDS: [&str; 4] = ["pos", "receipt", "thermal", "portable"];

/// What can be told of a printer's model.
#[derive(Default)]
pub struct Identity {
    /// The model, if the printer names a known one.
    pub model: Option<&'static Model>,
    /// Without a model: those that the printer hints at, likeliest first.
    pub likely: Vec<&'static Model>,
}

impl Identity {
    /// A printer without an IEEE 1284 ID, or without a model in it, still has USB strings, which CUPS puts in its URI.
    pub fn of(device_id: &str, uri: &str) -> Identity {
        let (maker, product) = usb_strings(uri).unwrap_or_default();
        let fields = device_id.split(';').filter(|field| !field.trim().ends_with(':'));
        let id = format!("{};MFG:{maker};MDL:{product};", fields.collect::<Vec<_>>().join(";"));
        let (maker, name) = (field(&id, ["MFG", "MANUFACTURER"]), field(&id, ["MDL", "MODEL"]));
        let name = name.strip_prefix(&maker).unwrap_or(&name);
        match catalogue::identify(&id).or_else(|| catalogue::identify(&format!("MDL:{name};"))) {
            // Star names the emulation in brackets, and only its own starts with STR.
            Some(model) if name.split_once('(').is_some_and(|(_, emulation)| !emulation.starts_with("str")) => {
                Identity { model: None, likely: generics(name).chain([model]).collect() }
            }
            None => Identity { model: None, likely: hints(&maker, name, &field(&id, ["CMD", "COMMAND SET"])) },
            model => Identity { model, likely: Vec::new() },
        }
    }
}

fn hints(maker: &str, name: &str, commands: &str) -> Vec<&'static Model> {
    let is_board = name.starts_with("ubu") || name.starts_with("ubp");
    let is_star = commands == "star";
    // Label printers claim ESC/POS too, so this is never more than a hint.
    let is_escpos = commands.contains("esc/pos") || RECEIPT_WORDS.iter().any(|word| name.contains(word));
    let speaks_star = is_star || name.contains("(str");

    // The models whose names start alike, and any receipt printer of the same maker, each with its rank.
    let mut related = Vec::new();
    for model in catalogue::models() {
        let known = catalogue::squeezed(&model.name);
        let shared = known.chars().zip(name.chars()).take_while(|(known, given)| known == given).count();
        let is_hinted = if !maker.is_empty() && maker.starts_with(&catalogue::squeezed(&model.maker)) {
            is_board || is_star || is_escpos || shared >= MAKERS_PREFIX
        } else {
            shared >= ANYONES_PREFIX
        };
        if !is_hinted {
            continue;
        }
        // Some Stars have an entry for each of their languages, and only one of them prints.
        let is_other_language = match model.printer() {
            Ok(printer) if printer.dialect == Dialect::EscPos => speaks_star,
            _ => name.contains("(esp"),
        };
        related.push(((is_other_language, Reverse(shared)), model));
    }
    related.sort_by_key(|&(rank, _)| rank);

    // An interface board's hosts go first and the generic models last, each model only once.
    let wants_generics = !is_star && (is_escpos || !related.is_empty());
    let hosts = BOARD_HOSTS.iter().filter(|_| is_board).filter_map(|id| catalogue::find(id).ok());
    let related = related.into_iter().map(|(_, model)| model);
    let mut likely: Vec<&Model> = Vec::new();
    for model in hosts.chain(related).chain(generics(name).filter(|_| wants_generics)) {
        if likely.iter().all(|listed| listed.id != model.id) {
            likely.push(model);
        }
    }
    likely
}

fn generics(name: &str) -> impl Iterator<Item = &'static Model> {
    let is_narrow = name.contains("58") || name.contains("portable");
    let ids = if is_narrow { ["generic-58mm", "generic-80mm"] } else { ["generic-80mm", "generic-58mm"] };
    ids.into_iter().filter_map(|id| catalogue::find(id).ok())
}

/// The maker and the product in `usb://MAKER/PRODUCT?serial=...`.
fn usb_strings(uri: &str) -> Option<(String, String)> {
    let (maker, product) = uri.strip_prefix("usb://")?.split('?').next()?.split_once('/')?;
    let decoded = |text: &str| text.replace("%20", " ").replace("%28", "(").replace("%29", ")");
    Some((decoded(maker), decoded(product)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_ids_and_uris_give_their_model() {
        for (device_id, uri, expected) in [
            ("MFG:EPSON;CMD:ESC/POS;MDL:TM-T88VII;CLS:PRINTER;DES:EPSON TM-T88VII;", "", "epson-tm-t88vii"),
            ("MANUFACTURER:EPSON;COMMAND SET:ESC/POS;MODEL:EPSON TM-m30II;", "", "epson-tm-m30ii"),
            ("MFG:EPSON;MDL:TM-T20IIIL;CMD:ESC/POS;", "", "epson-tm-t20iiil"),
            ("", "usb://EPSON/TM-T82X-II?serial=1", "epson-tm-t82x-ii"),
            ("MANUFACTURER:;COMMAND SET:ESC/POS;MODEL:POS-80;COMMENT:Impact Printer;", "", "generic-80mm"),
            ("", "usb://Printer/POS-80?serial=Printer", "generic-80mm"),
            ("MFG:;MDL:;", "usb://Printer/POS-80C", "generic-80mm"),
            ("", "usb://STMicroelectronics/POS80%20Printer%20USB", "generic-80mm"),
            ("MFG:STMicroelectronics;MDL:POS58 Printer USB;", "", "generic-58mm"),
            ("", "usb://CITIZEN/CT-S310II?serial=00000000", "citizen-ct-s310ii"),
            ("MFG:Star;CMD:STAR;MDL:TSP143 (STR_T-001);CLS:PRINTER;", "", "star-tsp143"),
            ("MFG:Star;CMD:STAR;MDL:TSP143GT (STR_T-001);CLS:PRINTER;", "", "star-tsp143"),
            ("MFG:Star;CMD:STAR;MDL:TSP654II (STR_T-001);CLS:PRINTER;", "", "star-tsp654ii"),
            ("", "usb://Star/Star%20TSP143IV-UE", "star-tsp143"),
            ("", "usb://Star/MCP20%20(STR-001)?serial=1", "star-mc-print2"),
            ("", "usb://Star/mC-Print3", "star-mc-print3"),
            ("", "usb://Star/mPOP", "star-mpop"),
            ("", "usb://BIXOLON/SRP-350III", "bixolon-srp-350iii"),
        ] {
            let model = Identity::of(device_id, uri).model;
            assert_eq!(model.map(|model| model.id.as_str()), Some(expected), "{device_id} {uri}");
        }
    }

    #[test]
    fn a_hint_gives_no_model_but_the_likeliest_first() {
        let elgin = "MANUFACTURER:;COMMAND SET:ESC/POS;MODEL:ELGIN I9;COMMENT:Impact Printer;ACTIVE COMMAND:ESC/POS;";
        for (device_id, uri, first) in [
            (elgin, "", &["generic-80mm", "generic-58mm"][..]),
            ("", "usb://STMicroelectronics/USB%20POS%20Printer", &["generic-80mm", "generic-58mm"]),
            ("", "usb://STMicroelectronics/USB%20Portable%20Printer%20%20%20%20", &["generic-58mm", "generic-80mm"]),
            ("", "usb://EPSON/EPSON%20UB-U03II", &["epson-tm-t88iv", "epson-tm-t88iii"]),
            ("MFG:EPSON;MDL:UB-U03II;", "", &["epson-tm-t88iv"]),
            ("MFG:EPSON;CMD:ESC/POS;MDL:TM-T20IV-L;", "", &["epson-tm-t20iv"]),
            ("MFG:Star;MDL:TSP654 (ESP-001);", "", &["generic-80mm", "generic-58mm", "star-tsp654ii"]),
            ("MFG:Star;CMD:STAR;MDL:TSP651 (STR_T-001);", "", &["star-tsp654ii"]),
            ("MFG:Star;CMD:STAR;MDL:TSP600 (STR_T-001);", "", &["star-tsp654ii"]),
            ("MFG:Star;MDL:TSP643 (ESP-001);", "", &["star-tsp600-escpos"]),
            ("MFG:EPSON;CMD:ESCPL2,BDC;MDL:Stylus Photo R300;", "", &[]),
            ("", "serial:/dev/ttyS0", &[]),
        ] {
            let Identity { model, likely } = Identity::of(device_id, uri);
            let likely: Vec<_> = likely.iter().map(|model| model.id.as_str()).collect();
            let is_right = likely.starts_with(first) && likely.is_empty() == first.is_empty();
            assert!(model.is_none() && is_right, "{device_id} {uri}: {likely:?}");
        }
    }
}
