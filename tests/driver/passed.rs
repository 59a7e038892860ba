//! A till's own commands, through a real `lp`, get what documents get and nothing else.

use std::{
    fs,
    io::{self, Read, Write},
    net::{TcpListener, TcpStream},
    os::{fd::OwnedFd, unix::net::UnixStream},
    path::PathBuf,
    process::Command,
    sync::{Arc, Mutex},
    thread,
};

use crate::support::{
    cups::{Cups, Till},
    emulator::Emulator,
    paper::*,
    recorder::Recorder,
    *,
};

const MODEL: &str = "epson-tm-t20";
const ASK: &[u8] = b"\x10\x04\x02\x10\x04\x03\x10\x04\x04";
const MARK: &[u8] = b"\x1Dr\x01";
const PULSE: &[u8] = b"\x1Bp\0\x32\x32";
const CUT: &[u8] = b"\x1DVB\0";
/// Of the picture's 64 by 32.
const PICTURE_DOTS: usize = 1024;

fn picture() -> PathBuf {
    project("tests/jobs/small-picture.bin")
}

/// A queue whose printer is behind a tap, which keeps what each connection brings.
struct Tapped {
    till: Till,
    desk: Desk,
    jobs: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Tapped {
    fn new(model: &str, emulator_arguments: &str) -> Tapped {
        let (cups, printer) = (Cups::start(), Emulator::start(model, emulator_arguments));
        let (listener, jobs) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Vec::new())));
        cups.add_queue("till", model, &format!("socket://{}", listener.local_addr().unwrap()));
        let (address, kept) = (printer.uri.replace("socket://", ""), Arc::clone(&jobs));
        thread::spawn(move || {
            for mut backend in listener.incoming().flatten() {
                let (mut printer, mut job, mut bytes) = (TcpStream::connect(&address).unwrap(), Vec::new(), [0; 4096]);
                let (mut from, mut to) = (printer.try_clone().unwrap(), backend.try_clone().unwrap());
                thread::spawn(move || io::copy(&mut from, &mut to));
                while let Ok(count @ 1..) = backend.read(&mut bytes) {
                    job.extend(&bytes[..count]);
                    printer.write_all(&bytes[..count]).unwrap();
                }
                kept.lock().unwrap().push(job);
                printer.shutdown(std::net::Shutdown::Write).ok();
            }
        });
        Tapped { till: Till { cups, printer }, desk: Desk::new(), jobs }
    }

    /// Prints `file`, which must go whole, and returns what was added before it and after it.
    #[track_caller]
    fn added(&self, options: &str, file: &[u8]) -> [Vec<u8>; 2] {
        self.till.cups.lp("till", options, &self.desk.write("job.bin", file));
        self.till.cups.wait_until_idle("till");
        let job = self.jobs.lock().unwrap().pop().unwrap();
        let start = job.windows(file.len()).position(|bytes| bytes == file).expect("the file did not go whole");
        [job[..start].to_vec(), job[start + file.len()..].to_vec()]
    }
}

/// Whether these bytes are Epson's status requests alone, with a mark among them or not.
fn are_requests(bytes: &[u8], has_mark: bool) -> bool {
    let is_request = |bytes: &[u8]| bytes == MARK || ASK.chunks(3).any(|ask| ask == bytes);
    !bytes.is_empty() && bytes.chunks(3).all(is_request) && bytes.chunks(3).any(|bytes| bytes == MARK) == has_mark
}

#[track_caller]
fn waits_for(till: &mut Till, reason: &str) {
    wait_for(reason, || till.cups.alerts("till").contains(reason).then_some(()));
    assert!(!till.cups.is_idle("till") && till.printer.receipts_waiting() == 0);
    till.printer.order("clear");
    till.cups.wait_until_idle("till");
}

#[test]
fn a_tills_job_waits_out_an_empty_roll_and_an_open_cover_and_prints_once() {
    let (desk, mut till) = (Desk::new(), Till::new("epson-tm-t88v", "--fault paper-out@10"));
    till.cups.lp("till", "", &picture());
    waits_for(&mut till, "media-empty-error");
    assert_eq!(ink(&till.printer.receipt()).len(), PICTURE_DOTS);

    // With an older PPD, CUPS gives the filter only commands that it takes for text.
    run(till.cups.command("lpadmin").args(["-p", "till", "-P"]).arg(project("tests/ppds/format-1/epson-tm-t88v.ppd")));
    till.printer.order("cover-open");
    till.printer.wait_for("fault cover-open");
    till.cups.lp("till", "", &desk.write("job.txt", "TOTAL 12.50\n\x1Bi"));
    waits_for(&mut till, "cover-open-error");
    assert_eq!(lines(&till.printer.receipt()).len(), 1);
    assert_eq!((till.printer.receipts_waiting(), till.cups.job_complaints()), (0, vec![]));
}

#[test]
fn every_dialect_waits_for_paper_in_its_own_commands() {
    let (desk, cups) = (Desk::new(), Cups::start());
    let mut till = Till { cups, printer: Emulator::start(MODEL, "") };
    let note = desk.write("note.txt", "Tea 2.50\n");
    for (model, link) in
        [("wincor-th250", ""), ("transact-itherm280", "--pty"), ("star-tsp143", "--pty"), ("star-mc-print3", "")]
    {
        till.printer = Emulator::start(model, &format!("{link} --fault paper-out@5"));
        till.cups.add_queue("till", model, &till.printer.uri);
        till.cups.lp("till", "", &desk.write("job.bin", run(filter(DOCUMENT_FILTER, model, "").arg(&note))));
        waits_for(&mut till, "media-empty-error");
        assert_as_previewed(&till.printer.receipt(), model, &note, "", model);
        assert_eq!((till.printer.receipts_waiting(), till.cups.job_complaints()), (0, vec![]), "{model}");
    }
}

#[test]
fn nothing_is_added_inside_a_command_that_two_jobs_share() {
    let (mut tapped, bytes) = (Tapped::new(MODEL, ""), fs::read(picture()).unwrap());
    let [before, after] = tapped.added("", &bytes[..100]);
    assert!(are_requests(&before, true) && after.is_empty(), "{before:02X?} {after:02X?}");
    assert_eq!(tapped.added("-o raw", &bytes[100..130]), [b""; 2]);
    assert_eq!(tapped.added("", &bytes[130..200]), [b""; 2]);
    let [before, after] = tapped.added("", &[&bytes[200..bytes.len() - CUT.len()], b"\x1Ba\0\x1BE\0", CUT].concat());
    assert!(before.is_empty() && are_requests(&after, true), "{before:02X?} {after:02X?}");
    assert_eq!(ink(&tapped.till.printer.receipt()).len(), PICTURE_DOTS);

    // This picture is longer than any of ours, and its rest never comes.
    tapped.added("", b"\x1B@\x1Dv0\0\x48\0\xC8\0\0\0");
    let note = tapped.desk.write("note.txt", "Tea 2.50\n");
    let paper = tapped.till.print("", &note);
    assert_eq!(ink(&paper).len(), ink(&preview(MODEL, &note, "")).len());
}

#[test]
fn a_job_is_not_swallowed_by_a_picture_that_was_cut_off() {
    let (mut tapped, bytes) = (Tapped::new(MODEL, ""), fs::read(picture()).unwrap());
    tapped.added("", &bytes[..100]);
    let added = tapped.added("", &[b"\x1B@", CUT, &bytes[..]].concat());
    assert!(added.iter().all(|bytes| are_requests(bytes, true)));
    tapped.till.printer.receipt();
    assert_eq!(ink(&tapped.till.printer.receipt()).len(), PICTURE_DOTS);
}

#[test]
fn a_job_waits_for_a_restart_if_the_last_was_cut_off_inside_a_pictures_header() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, "--pty"));
    till.print("", &picture());
    // The next request's bytes end the header, and give the picture a height of 1,040 rows.
    till.cups.lp("till", "", &desk.write("cut-off.bin", b"\x1B@\x1Dv0\0\x40\0"));
    let job = till.cups.lp("till", "", &picture());
    wait_for("the reason", || till.cups.alerts("till").contains("timed-out-error").then_some(()));
    wait_for("the advice", || till.cups.log().contains("broken off: switch it off and on").then_some(()));
    assert!(!till.cups.is_idle("till") && till.printer.receipts_waiting() == 0);
    till.printer.order("power-off");
    till.printer.order("clear");
    assert!(till.cups.ending(&job).contains("= completed"));
    assert_eq!(ink(&till.printer.receipt()).len(), PICTURE_DOTS);
}

#[test]
fn a_deselected_printer_is_asked_only_in_real_time() {
    let (mut tapped, bytes) = (Tapped::new(MODEL, ""), fs::read(picture()).unwrap());
    let [_, after] = tapped.added("", &[&bytes[..], b"\x1B=\x02Total 2.50"].concat());
    assert!(are_requests(&after, false), "{after:02X?}");
    assert!(tapped.added("", b"\x1B=\x02Thank you").iter().all(|bytes| are_requests(bytes, false)));
    let [before, after] = tapped.added("", &[b"\x1B=\x01", &bytes[..]].concat());
    assert!(are_requests(&before, false) && are_requests(&after, true), "{before:02X?} {after:02X?}");
    assert_eq!([(); 2].map(|()| ink(&tapped.till.printer.receipt()).len()), [PICTURE_DOTS; 2]);
    assert_eq!(tapped.till.cups.job_complaints(), [""; 0]);
}

#[test]
fn replies_to_a_jobs_own_requests_neither_confirm_it_nor_pass_for_faults() {
    let (desk, mut till) = (Desk::new(), Till::new("wincor-th230", "--fault paper-out@10"));
    // A TH230's answer to DLE EOT 3 reads as an open cover in another's place. The last ones are a picture's dots.
    let requests = b"\x1Dr\x01\x1Dr\x02\x1DI\x01\x1DIB\x1Bv\x1Bu\0\x1D(H\x06\x0000TILL\x10\x04\x03";
    let dots = [&b"\x1B*\x21\x07\0"[..], &b"\x10\x04\x03".repeat(7), b"\n"].concat();
    till.cups.lp("till", "", &desk.write("job.bin", [b"\x1B@", &requests[..], b"\x1Da\x0F", &dots, CUT].concat()));
    waits_for(&mut till, "media-empty-error");
    assert_eq!(ink(&till.printer.receipt()).len(), 7 * 4);
    assert!(!till.cups.log().contains("+cover-open") && till.printer.receipts_waiting() == 0);
}

#[test]
fn raw_and_untouched_jobs_get_no_requests_until_they_may() {
    let (tapped, bytes) = (Tapped::new(MODEL, ""), fs::read(picture()).unwrap());
    assert_eq!(tapped.added("-o raw", &bytes), [b""; 2]);
    assert!(tapped.added("", &bytes).iter().all(|bytes| are_requests(bytes, true)));
    let [before, after] = tapped.added("-o raw", &bytes);
    assert!(are_requests(&before, false) && are_requests(&after, true), "{before:02X?} {after:02X?}");
    for options in ["-o TillCommands=Untouched", "-o AskStatus=False"] {
        assert_eq!(tapped.added(options, &bytes), [b""; 2], "{options}");
    }
}

#[test]
fn a_retry_leaves_out_the_pulse_but_each_file_and_copy_has_its_own() {
    let (desk, cups, printer) = (Desk::new(), Cups::start(), Recorder::resetting(1, 100));
    run(cups.command(TOOL).args(["setup", "--name", "till", "--model", MODEL, "--device", &Recorder::start().uri]));
    run(cups.command("lpadmin").args(["-p", "till", "-v", &printer.uri]));
    // More than the network holds, so that the backend fails.
    let rest = [b"Tea\n".repeat(1 << 16), CUT.into()].concat();
    cups.lp("till", "", &desk.write("job.bin", [b"\x1B@", PULSE, &rest].concat()));
    assert!(printer.job().starts_with(&[ASK, b"\x1B@", PULSE].concat()));
    // A mute printer cannot say whether the break has left it inside a command, so requests fill any that it has.
    let retry = printer.job();
    let before = retry.strip_suffix(&[b"\x1B@", &rest[..]].concat()[..]).expect("the retry is not the job");
    assert!(are_requests(before, false), "{before:02X?}");

    let kick = desk.write("kick.bin", PULSE);
    run(cups.command("lp").args(["-d", "till", "-n", "2"]).args([&kick, &kick]));
    assert_eq!(printer.job(), [ASK, PULSE, PULSE].concat().repeat(2));
}

#[test]
fn a_cancel_while_the_roll_is_empty_sends_nothing_of_the_job() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, "--fault paper-out@0"));
    let job = till.cups.lp("till", "", &desk.write("job.bin", [b"\x1B@Tea\n", PULSE, CUT].concat()));
    wait_for("the reason", || till.cups.alerts("till").contains("media-empty-error").then_some(()));
    run(till.cups.command("cancel").arg(job));
    till.printer.order("clear");
    assert_eq!(ink(&till.print("", &picture())).len(), PICTURE_DOTS);
    assert_eq!(till.printer.news("drawer"), [""; 0]);
}

#[test]
fn the_emulator_takes_a_tills_job_and_stays_strict_with_ours() {
    let (desk, mut printer) = (Desk::new(), Emulator::start(MODEL, ""));
    let mut wire = TcpStream::connect(printer.uri.replace("socket://", "")).unwrap();
    let ours = run(filter(DOCUMENT_FILTER, MODEL, "").arg(desk.write("note.txt", "Tea 2.50\n")));
    let tills = [b"\x1B@\x1B!\x30TOTAL 12.50\n\x1B(A\x03\0a\x01\x01", PULSE, b"\x1Bd\x02", CUT, b"\x1DI\x01"].concat();
    wire.write_all(&[&ours[..], &tills].concat()).unwrap();
    assert_same(&printer.receipt(), &decode(MODEL, &ours), "ours");
    assert!(read(&printer.receipt()).contains("TOTAL 12.50"));
    assert_eq!([printer.news("drawer"), printer.news("beep")], [["drawer 1 for 100 ms"], ["beep"]]);
    let mut id = [0];
    assert!(wire.read_exact(&mut id).is_ok() && id == [0x20]);

    wire.write_all(&[&ours[..ours.len() - 2], b"\x1B!\x30"].concat()).unwrap();
    assert!(printer.wait_for("error").contains("ESC ! 48"));
}

#[test]
fn nothing_is_added_on_a_link_that_the_backend_calls_one_way() {
    const GET_BIDI: u8 = 3;
    let ((back_channel, _replies), (side_channel, mut backend)) = (io::pipe().unwrap(), UnixStream::pair().unwrap());
    backend.write_all(&[GET_BIDI, 1, 0, 1, 0]).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", r#"exec "$0" 1 user title 1 "" "$1" 3<&0 4<&2 2>/dev/null"#, DOCUMENT_FILTER]).arg(picture());
    command.env("PPD", ppd(MODEL)).stdin(back_channel).stderr(OwnedFd::from(side_channel));
    assert_eq!(run(&mut command), fs::read(picture()).unwrap());
}
