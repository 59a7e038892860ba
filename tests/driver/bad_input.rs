//! Bad input gets one ERROR line that names the cause, and a failing exit.

use std::{
    fs,
    process::{Command, Stdio},
};

use crate::support::{paper::draw, raster::*, *};

const MODEL: &str = "wincor-th230";

#[track_caller]
pub fn assert_refused(command: &mut Command, cause: &str) {
    // Refusing must not take memory, time or disk either.
    let mut limited = Command::new("/usr/bin/prlimit");
    limited.args([format!("--as={}", 512 << 20), format!("--fsize={}", 64 << 20), "--cpu=30".into()]);
    limited.arg(command.get_program()).args(command.get_args()).stdin(Stdio::null());
    limited.env_remove("PPD").envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let output = attempt(&mut limited);
    let messages = text(&output.stderr);
    let errors: Vec<_> = messages.lines().filter(|line| line.starts_with("ERROR: ")).collect();
    let is_brief = messages.lines().count() < 20;
    assert!(
        output.status.code() == Some(1) && errors.len() == 1 && errors[0].contains(cause) && is_brief,
        "wanted {cause:?}, got {}: {messages}",
        output.status
    );
}

#[test]
fn bad_rasters() {
    let desk = Desk::new();
    let page = draw(64, 64, |x, y| x == y);
    let good = || grey(&[&page]);
    let compressed = Format { version: 2, ..GREY }.write(&[&page, &page]);
    for (bytes, cause) in [
        (Vec::new(), "empty"),
        (b"%PDF-1.4 and so on".to_vec(), "not a CUPS or PWG raster"),
        (good()[..4].to_vec(), "no pages"),
        (good()[..900].to_vec(), "cut short in the header of page 1"),
        (good()[..2000].to_vec(), "page 1 ends after 3 of 64 rows"),
        (compressed[..compressed.len() - 3].to_vec(), "cut short: page 2"),
        (compressed[..compressed.len() / 2 + 50].to_vec(), "cut short in the header of page 2"),
        (with_field(good(), BYTES_PER_LINE, 63), "contradicts itself"),
        (with_field(good(), BITS_PER_PIXEL, 24), "contradicts itself"),
        (with_field(good(), BITS_PER_COLOUR, 3), "unsupported depth"),
        (with_field(good(), COLOUR_SPACE, 6), "unsupported colour space 6"),
        (with_field(good(), HEIGHT, 0), "empty size"),
        (with_field(good(), HEIGHT, 2_000_000_000), "over the limit of 2000000"),
        (
            with_field(with_field(compressed.clone(), WIDTH, 2_000_000_000), BYTES_PER_LINE, 2_000_000_000),
            "over the limit of 20000",
        ),
    ] {
        assert_refused(filter(RASTER_FILTER, MODEL, "").arg(desk.write("job.ras", bytes)), cause);
    }
}

#[test]
fn bad_setups() {
    let desk = Desk::new();
    let good = desk.write("job.ras", grey(&[&draw(8, 8, |_, _| true)]));
    let foreign: String = fs::read_to_string(ppd(MODEL))
        .unwrap()
        .lines()
        .filter(|line| !line.starts_with("*Tillroll"))
        .map(|line| format!("{line}\n"))
        .collect();
    let with_file = || {
        let mut command = filter(RASTER_FILTER, MODEL, "");
        command.arg(&good);
        command
    };
    assert_refused(with_file().env_remove("PPD"), "PPD variable is not set");
    assert_refused(with_file().env("PPD", desk.path("missing.ppd")), "cannot open the PPD");
    assert_refused(with_file().env("PPD", &good), "not a valid PPD");
    assert_refused(with_file().env("PPD", desk.write("foreign.ppd", foreign)), "not a Tillroll PPD");
    assert_refused(&mut Command::new(RASTER_FILTER), "job-id user title copies options");
    assert_refused(filter(RASTER_FILTER, MODEL, "").arg(desk.path("missing.ras")), "missing.ras");
    assert_refused(filter(COMMAND_FILTER, MODEL, "").arg(&good), "not a CUPS command file");
}

#[test]
fn bad_documents() {
    let desk = Desk::new();
    let pdf = fs::read(sample("receipt-sans.pdf")).unwrap();
    let content = pdf.windows(6).position(|word| word == b"stream").unwrap();
    let scribbled = |from: usize| {
        let mut bytes = pdf.clone();
        bytes[content + from..content + 500].fill(b'x');
        bytes
    };
    let partly = attempt(filter(DOCUMENT_FILTER, MODEL, "").arg(desk.write("document", scribbled(200))));
    assert!(partly.status.success() && complaints(&partly)[0].starts_with("WARNING: page 1 is damaged"));
    let locked = desk.path("locked.pdf");
    run(Command::new("gs")
        .args(["-q", "-sDEVICE=pdfwrite", "-sOwnerPassword=owner", "-sUserPassword=user", "-o"])
        .arg(&locked)
        .arg(sample("kitchen-large.pdf")));
    let vast = "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Kids[3 0 R]/Count 1>>endobj\n\
        3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 200 2000000000]>>endobj\ntrailer<</Root 1 0 R>>\n";
    let picture = draw(300, 300, |x, y| (x * y) % 7 < 3);
    let [png, jpeg] = ["whole.png", "whole.jpg"].map(|name| fs::read(desk.save(name, &picture)).unwrap());
    for (bytes, cause) in [
        (&b""[..], "empty"),
        (&pdf[..pdf.len() / 3], "the PDF is damaged"),
        (&scribbled(10), "nothing in the PDF can be printed: page 1 is damaged"),
        (&pdf::file(&["<</Type/Catalog/Pages 2 0 R>>", "<</Type/Pages/Kids[]/Count 0>>"]), "the PDF has no pages"),
        (b"%!PS\n1 pop\n", "the PostScript document has no pages"),
        (b"%!PS\nquit\n", "the PostScript document has no pages"),
        (&fs::read(locked).unwrap(), "encrypted"),
        (vast.as_bytes(), "over the limit"),
        (b"%!PS\nnosuchoperator\n", "damaged"),
        (b"%!PS\n(%pipe%true) (r) file\n", "invalidfileaccess"),
        (&png[..png.len() / 2], "the image is damaged"),
        (&jpeg[..jpeg.len() / 2], "the image is damaged"),
        (b"P5\n2000000000 2\n255\n", "limit"),
        (b"P5\n15000 15000\n255\n", "limit"),
        (&[b"P5\n1 2100000\n255\n", &vec![0; 2_100_000][..]].concat(), "over the limit of 2000000"),
        (b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0>\0\x01\0\0\0\xF0", "-o raw"),
    ] {
        assert_refused(filter(DOCUMENT_FILTER, MODEL, "").arg(desk.write("document", bytes)), cause);
    }
}

#[test]
fn a_closed_pipe_is_an_error_line() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = attempt(filter(DOCUMENT_FILTER, MODEL, "").arg(sample("receipt-long.pdf")).stdout(writer));
    assert_eq!(output.status.code(), Some(1));
    assert!(text(&output.stderr).contains("ERROR: cannot write to the printer: Broken pipe"));
}

#[test]
fn a_users_text_never_starts_a_message_line() {
    let desk = Desk::new();
    let forged = format!("x\nSTATE: +forged\r{}PPD: forged", " ".repeat(3000));
    let mut command = Command::new(DOCUMENT_FILTER);
    command
        .args(["1", &forged, &forged, "1", &format!("Trim='{forged}' cpi='{forged}'")])
        .arg(desk.path(&forged[..20]))
        .env("PPD", ppd(MODEL));
    let messages = text(&attempt(&mut command).stderr);
    let starts = ["WARNING: Trim=", "WARNING: cpi=", "ERROR: cannot read "];
    assert_eq!(messages.lines().count(), starts.len(), "{messages}");
    assert!(
        messages.lines().zip(starts).all(|(line, start)| line.len() < 1000 && line.starts_with(start)),
        "{messages}"
    );
}
