//! Bytes worked out from `docs/printers/`, so that the encoder and the emulator cannot share a mistake.

use super::{status::*, *};
use crate::printer::{catalogue::printer, tests::settings};

fn model(id: &str) -> (Printer, &'static dyn CommandSet) {
    let printer = printer(id);
    let commands = command_set(printer.dialect);
    (printer, commands)
}

fn hex(bytes: Vec<u8>) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

fn written(write: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes);
    hex(bytes)
}

fn command(id: &str, command: Command) -> Option<String> {
    let (printer, commands) = model(id);
    commands.command(&printer, command).map(hex)
}

/// The first row command for `rows`, after a row like the first.
fn rows(id: &str, options: &str, rows: &[&[u8]]) -> String {
    let (printer, commands) = model(id);
    let settings = settings(&printer, options);
    written(|out| _ = commands.rows(&printer, &settings, settings.mode).unwrap().write(rows, Some(rows[0]), out))
}

fn definition(id: &str, first_code: u8, height: usize, glyphs: &[&[Column]]) -> String {
    let (printer, commands) = model(id);
    written(|out| commands.glyphs().unwrap().define(&printer.glyphs.unwrap(), first_code, Rows(height), glyphs, out))
}

#[test]
fn th230() {
    let id = "wincor-th230";
    let (printer, commands) = model(id);
    assert_eq!(hex(commands.initialise(&printer)), "1B 3D 01 1B 40 1B 33 30 1B 72 00 1D A0 00 00 1F 04 00");
    assert_eq!(rows(id, "LineCommand=LineGraphics", &[&[0x80, 0x01]]), "1B 2A 31 02 00 80 01");
    assert_eq!(hex(commands.opening(&printer, &settings(&printer, "Compression=PackBits"))), "1B 2A 62 6D 02");
    assert_eq!(rows(id, "", &[&[0, 0, 0xFF][..]; 9]), "1B 2E 02 01 09 00 FF");
    assert_eq!(written(|out| commands.feed(Rows(300), out)), "15 FF 15 2D");
    assert_eq!(written(|out| commands.print_line(&printer, Rows(24), out)), "0A");
    assert_eq!(written(|out| commands.glyphs().unwrap().use_glyphs(Dots(13), out)), "1D 22 32 1B 21 00 1B 25 01");
    assert_eq!(written(|out| commands.glyphs().unwrap().use_glyphs(Dots(10), out)), "1D 22 32 1B 21 01 1B 25 01");
    assert_eq!(definition(id, 0xFE, 24, &[&[0x80_0001], &[1, 2]]), "1B 26 03 FE FF 01 80 00 01 02 00 00 01 00 00 02");
    assert_eq!(written(|out| commands.bands().unwrap().move_to(Dots(300), out)), "1B 24 2C 01");
    assert_eq!(command(id, Command::Cut(CutType::Partial)).unwrap(), "1D 56 42 00");
    assert_eq!(command(id, Command::OpenDrawer { drawer: 1, milliseconds: 100 }).unwrap(), "1B 70 01 32 C8");
    assert_eq!(hex(commands.ask_status(&printer)), "10 04 02 10 04 03 10 04 04");
    assert_eq!(command(id, Command::Speed(Speed::Medium)).unwrap(), "1D A0 64 00");
}

#[test]
fn th250() {
    let id = "wincor-th250";
    let (printer, commands) = model(id);
    assert_eq!(definition(id, 0x21, 40, &[&[0x80_0000_0001]]), "1F 26 28 21 21 01 80 00 00 00 01");
    assert_eq!(written(|out| commands.print_line(&printer, Rows(260), out)), "1B 4A FF 15 05");
    assert_eq!(hex(commands.ask_status(&printer)), "1D 04 02 1D 04 03 1D 04 04");
    assert_eq!(command(id, Command::Beep(Buzz::default())).unwrap(), "1B 07");
}

#[test]
fn epson() {
    let (t85, commands) = model("epson-tm-t85");
    let image = |quality| written(|out| commands.bands().unwrap().image(quality, &[1, 2, 3], out));
    assert_eq!(hex(commands.initialise(&t85)), "1B 3D 01 1B 40 1D 50 B4 B4 1D 4C 00 00 1D 57 00 02");
    assert_eq!(image(Quality::Full), "1B 2A 21 01 00 01 02 03");
    assert_eq!(image(Quality::Draft2x3), "1B 2A 00 03 00 01 02 03");
    assert_eq!(command("epson-tm-t85", Command::Cut(CutType::Full)).unwrap(), "1D 56 41 00");
    let block = |options| rows("epson-tm-t20", options, &[&[0xAA], &[0x55]]);
    assert_eq!(block("GraphicsMode=Raster"), "1D 76 30 00 01 00 02 00 AA 55");
    assert_eq!(block(""), "1D 28 4C 0C 00 30 70 30 01 01 31 08 00 02 00 AA 55 1D 28 4C 02 00 30 32");
    assert_eq!(command("epson-tm-t20", Command::Beep(Buzz::default())).unwrap(), "1B 28 41 03 00 61 01 01");
    assert_eq!(command("epson-tm-t88v", Command::Darkness(Darkness::Lightest)).unwrap(), "1D 28 4B 02 00 31 FA");
    assert_eq!(hex(commands.initialise(&printer("generic-58mm"))), "1B 3D 01 1B 40 1B 33 18");
}

#[test]
fn itherm() {
    let id = "transact-itherm280";
    let (printer, commands) = model(id);
    assert_eq!(hex(commands.initialise(&printer)), "1B 79 02 1B 40 1B 79 04 1B 61 00 1B 63 00 1B 2A 0D 00 00");
    assert_eq!(rows(id, "ColourByte=16", &[&[0xFF]]), "1B 68 10 01 FF");
    assert_eq!(written(|out| commands.feed(Rows(256), out)), "1B 4A FF 1B 4A 11");
    assert_eq!(command(id, Command::Cut(CutType::Full)).unwrap(), "1B 76");
    assert_eq!(command(id, Command::OpenDrawer { drawer: 0, milliseconds: 100 }).unwrap(), "1B 78 01");
}

#[test]
fn every_model_has_the_commands_that_it_offers() {
    for model in crate::printer::catalogue::models() {
        let printer = printer(&model.id);
        let commands = command_set(printer.dialect);
        let has = |command| commands.command(&printer, command).is_some();
        assert!(!printer.has_darkness || has(Command::Darkness(Darkness::Dark)), "{}", model.id);
        assert!(!printer.has_speed || has(Command::Speed(Speed::Slow)), "{}", model.id);
        assert!(printer.beeper == crate::printer::Beeper::None || has(Command::Beep(Buzz::default())), "{}", model.id);
    }
}

#[test]
fn itherm_rows_take_the_shortest_format_and_never_count_to_enq() {
    let shortest = |row: &[u8]| pcos::shortest_scan_line(row).unwrap();
    assert_eq!(shortest(&[0; 72]), [3, 8, 72, 0]);
    assert_eq!(shortest(&[0xA5, 0x5A, 0x33]), [4, 0, 0xA5, 0x5A, 0x33]);
    // Five white dots, six black, and 85 white.
    assert_eq!(shortest(&[0x07, 0xE0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]), [6, 1, 2, 3, 0x86, 1, 84]);
}

#[test]
fn pack_bits_follows_tiff_but_never_sends_80() {
    assert_eq!(wincor::pack_bits(&[1, 2, 2, 3, 7, 7, 7]), [3, 1, 2, 2, 3, 0xFE, 7]);
    assert_eq!(wincor::pack_bits(&[9; 129]), [0x81, 9, 0, 9]);
}

#[test]
fn a_sequence_is_broken_by_one_dot() {
    let mut data = [0x10, 0x04, 0x01, 0x10, 0x04, 0x05, 0x1D, 0x05];
    assert_eq!(command_set(Dialect::Wincor).realtime().defuse(&mut data), 2);
    assert_eq!(data, [0x30, 0x04, 0x01, 0x10, 0x04, 0x05, 0x1F, 0x05]);
    let mut data = [0x1B, b'=', 0x1B, b'p', 0x00, 0x1B, b'p', 0x02];
    assert_eq!(command_set(Dialect::EscPos).realtime().defuse(&mut data), 2);
    assert_eq!(data, [0x3B, b'=', 0x3B, b'p', 0x00, 0x1B, b'p', 0x02]);
}

fn replies(model: &str, bytes: &[u8]) -> Vec<Reply> {
    let printer = crate::printer::catalogue::printer(model);
    let mut parser = command_set(printer.dialect).reply_parser(&printer);
    parser.expect_answer();
    bytes.iter().filter_map(|&byte| parser.push(byte)).collect()
}

const FINE: State = State {
    paper_low: false,
    paper_out: false,
    cover_open: false,
    cutter_fault: false,
    overheated: false,
    needs_restart: false,
};

#[test]
fn three_real_time_bytes_make_an_answer() {
    for (bytes, state) in [
        ([0x12, 0x12, 0x12], FINE),
        ([0x12, 0x12, 0x1E], State { paper_low: true, ..FINE }),
        ([0x32, 0x12, 0x72], State { paper_out: true, ..FINE }),
        ([0x16, 0x12, 0x72], State { cover_open: true, ..FINE }),
        ([0x52, 0x1A, 0x12], State { cutter_fault: true, ..FINE }),
        ([0x52, 0x52, 0x12], State { overheated: true, ..FINE }),
        ([0x52, 0x32, 0x12], State { needs_restart: true, ..FINE }),
    ] {
        assert_eq!(replies("epson-tm-t20iii", &bytes), [Reply::Answer(state)]);
    }
}

#[test]
fn an_error_bit_that_comes_with_a_cause_or_is_undefined_is_no_error() {
    // The first two are as an owner measured them.
    for (model, bytes, reply) in [
        ("epson-tm-t20iii", &[0x3C, 0x08, 0x00, 0x0F][..], Reply::Report(State { cover_open: true, ..FINE })),
        ("epson-tm-t20iii", &[0x1C, 0x08, 0x0C, 0x0F], Reply::Report(State { paper_out: true, ..FINE })),
        ("wincor-th230", &[0x18, 0x48, 0x00, 0x00], Reply::Report(State { cutter_fault: true, ..FINE })),
        ("wincor-th230", &[0x12, 0x36, 0x12], Reply::Answer(FINE)),
    ] {
        assert_eq!(replies(model, bytes), [reply]);
    }
}

#[test]
fn the_tail_of_a_report_or_a_notice_is_not_a_checkpoint() {
    let [xon, xoff] = FLOW_CONTROL;
    let bytes = [0x3B, 0x31, 0x00, 0x18, xoff, 0x00, 0x0C, xon, 0x00, 0x5F, b'T', b'H', 0x00, 0x00];
    assert_eq!(
        replies("wincor-th230", &bytes),
        [Reply::SwitchedOn, Reply::Report(State { paper_out: true, ..FINE }), Reply::Checkpoint]
    );
}

#[test]
fn a_real_time_byte_that_nobody_asked_for_is_dropped() {
    assert_eq!(replies("epson-tm-t20iii", &[0x12, 0x12, 0x12, 0x72, 0x72, 0x72]), [Reply::Answer(FINE)]);
}

#[test]
fn pcos_replies_are_told_apart() {
    let bytes = [0x06, 0x16, 41, 0x42, 0x06, 0x14, 42, 0x01, b'T', 0x15, 0x04, 0x06, 0x01, 0x01, b'T'];
    let low = State { paper_low: true, ..FINE };
    assert_eq!(
        replies("transact-itherm280", &bytes),
        [
            Reply::Answer(low),
            Reply::PowerFlag(false),
            Reply::Report(State { paper_out: true, ..low }),
            Reply::Checkpoint
        ]
    );
}

#[test]
fn star_raster_mode() {
    let id = "star-tsp143";
    let (printer, commands) = model(id);
    assert_eq!(hex(commands.initialise(&printer)), "1B 2A 72 52 1B 2A 72 41 1B 2A 72 42 1B 40 1B 1E 61 30");
    assert_eq!(
        hex(commands.opening(&printer, &settings(&printer, "PaperWidth=Narrow CashDrawer1=After PrintSpeed=Slow"))),
        "1B 1E 41 01 1B 07 0A 14 1B 2A 72 41 1B 2A 72 50 30 00 1B 2A 72 45 31 00 1B 2A 72 46 31 33 00 1B 2A 72 51 32 00"
    );
    assert_eq!(rows(id, "", &[&[0, 0x80, 0]]), "62 02 00 00 80");
    assert_eq!(written(|out| commands.feed(Rows(300), out)), "1B 2A 72 59 33 30 30 00");
    assert_eq!(command(id, Command::Cut(CutType::Partial)).unwrap(), "62 01 00 00 1B 0C 00");
    let drawer = Command::OpenDrawer { drawer: 1, milliseconds: 100 };
    assert_eq!(command(id, drawer).unwrap(), "1B 0C 04 1B 2A 72 44 32 00");
    assert_eq!(command(id, Command::Darkness(Darkness::Darkest)).unwrap(), "1B 1E 64 30");
    let beep = Command::Beep(Buzz { port: 2, count: 15, ..Buzz::default() });
    assert_eq!(command(id, beep).unwrap(), "1B 0C 04 1B 1D 19 12 32 0F 00");
    assert_eq!(command("star-tsp654ii", beep).unwrap(), "1B 0C 04 1B 2A 72 56 32 31 35 00");
}

#[test]
fn starprnt() {
    let id = "star-mc-print3";
    let (printer, commands) = model(id);
    let opening = commands.opening(&printer, &settings(&printer, "Beep=After BeepLength=500 TopMargin=3mm"));
    assert_eq!(hex(opening), "1B 1E 41 00 1B 1D 19 11 31 19 0A 1B 1E 54 03");
    assert_eq!(rows(id, "", &[&[1, 0, 0], &[0, 2, 0]]), "1B 1D 53 01 02 00 02 00 00 01 00 00 02");
    assert_eq!(written(|out| commands.feed(Rows(300), out)), "1B 49 FF 1B 49 2D");
    assert_eq!(command(id, Command::Cut(CutType::Partial)).unwrap(), "1B 64 33");
    assert_eq!(command(id, Command::OpenDrawer { drawer: 1, milliseconds: 100 }).unwrap(), "1A");
    assert_eq!(command(id, Command::Speed(Speed::Slow)).unwrap(), "1B 1E 72 32");
}

#[test]
fn frames_that_owners_captured_from_their_stars_are_read() {
    let (printer, commands) = model("star-tsp143");
    let mut parser = commands.reply_parser(&printer);
    let frames = "23 06 00 00 00 00 00 00 00  23 06 02 00 00 00 00 02 00  23 86 08 00 00 08 00 02 00 00 00 \
        29 8A 00 00 00 00 00 04 00 00 00 06 00 00  23 06 13 28 11 00 00 00 00 6E 00";
    let bytes = frames.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap());
    let well = State::default();
    let expected = [
        (well, 0),
        (well, 1),
        (State { paper_out: true, ..well }, 1),
        (well, 2),
        (State { cover_open: true, ..well }, 31),
    ];
    let replies: Vec<_> = bytes.filter_map(|byte| parser.push(byte)).collect();
    assert_eq!(replies, expected.map(|(state, count)| Reply::Counted(state, count)));
}

#[test]
fn a_jam_that_the_same_answer_denies_counts_only_when_it_is_repeated() {
    let mut parser = escpos::Parser::new(0);
    let mut answer = |bytes: [u8; 3]| {
        parser.expect_answer();
        bytes.map(|byte| parser.push(byte))[2]
    };
    assert_eq!(answer([0x12, 0x1A, 0x12]), None);
    assert_eq!(answer([0x12, 0x12, 0x12]), Some(Reply::Answer(FINE)));
    assert_eq!(answer([0x12, 0x1A, 0x12]), None);
    assert_eq!(answer([0x12, 0x1A, 0x12]), Some(Reply::Answer(State { cutter_fault: true, ..FINE })));
}
