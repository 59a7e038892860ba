//! What the computer lacks or forbids is worked round or named, and is never blamed on the document.

use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt, path::PathBuf, process::Command};

use crate::{
    bad_input::assert_refused,
    support::{
        cups::{Till, install_program},
        paper::*,
        *,
    },
};

const MODEL: &str = "wincor-th230";

#[test]
fn names_need_not_be_utf8() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let folder = desk.path("").join(OsStr::from_bytes(b"re\xE7us"));
    fs::create_dir(&folder).unwrap();
    let [file, picture] = [&b"caf\xE9"[..], b"caf\xE9.png"].map(|name| folder.join(OsStr::from_bytes(name)));
    for original in [sample("receipt-sans.pdf"), project("tests/jobs/logo.eps"), sample("receipt-plain.txt")] {
        fs::copy(&original, &file).unwrap();
        let expected = preview(MODEL, &original, "");
        assert_same(&till.print("", &file), &expected, "lp");
        let named = run(filter(DOCUMENT_FILTER, MODEL, "").arg(&file));
        assert_same(&decode(MODEL, &named), &expected, "named to the filter");
        let piped =
            run(filter(DOCUMENT_FILTER, MODEL, "").env("TMPDIR", &folder).stdin(fs::File::open(&file).unwrap()));
        assert_same(&decode(MODEL, &piped), &expected, "spooled in such a folder");
        run(Command::new(TOOL).args(["preview", "--model", MODEL]).arg(&file).arg("-o").arg(&picture));
        assert_same(&open(&picture), &expected, "preview");
    }
}

/// A limit on the size of files stands in for a full disk, which only root could make.
#[test]
fn a_long_pdf_needs_no_room_on_disk() {
    let file = sample("receipt-long.pdf");
    let mut command = Command::new("prlimit");
    command.args(["--fsize=0", DOCUMENT_FILTER, "1", "user", "title", "1", ""]).arg(&file).env("PPD", ppd(MODEL));
    assert_as_previewed(&decode(MODEL, &run(&mut command)), MODEL, &file, "", "with no room");
}

/// A document that `program` is run for.
fn needing(desk: &Desk, program: &str) -> PathBuf {
    if program == "gs" { project("tests/jobs/logo.eps") } else { desk.write("odd.pdf", pdf::for_poppler()) }
}

/// Puts a shell script in the place of `program`. The filter that is returned finds it before the real one.
fn filter_with(desk: &Desk, program: &str, script: &str) -> Command {
    install_program(&desk.write("script", format!("#!/bin/sh\n{script}\n")), &desk.path(program));
    let mut command = filter(DOCUMENT_FILTER, MODEL, "");
    command.env("PATH", format!("{}:/usr/bin:/bin", desk.path("").display())).arg(needing(desk, program));
    command
}

#[test]
fn a_renderer_that_fails_for_another_cause_does_not_blame_the_document() {
    for program in ["gs", "pdftocairo"] {
        let desk = Desk::new();
        let loses_the_file = format!(
            "for word; do shift; [ -f \"$word\" ] && word=/gone/password; set -- \"$@\" \"$word\"; done\n\
            exec /usr/bin/{program} \"$@\""
        );
        for (script, cause) in [
            ("kill -KILL $$", "was killed"),
            ("kill -TERM $$", "was stopped by SIGTERM"),
            ("ulimit -c 0; ulimit -S -t 1; while :; do :; done", "ran out of the processor time"),
            ("ulimit -c 0; kill -SEGV $$", "crashed on this document (SIGSEGV)"),
            ("ulimit -c 0; exec head -c 99M /dev/zero >$TMPDIR/file", "ran out of room for a file"),
            ("trap '' XFSZ; exec head -c 99M /dev/zero >$TMPDIR/file", "ran out of room for a file"),
            ("exec head -c 1 /dev/zero >/dev/full", "failed: No space left on device"),
            ("exec dd if=/dev/zero of=/dev/null bs=600M count=1", "ran out of memory"),
            ("exec dd if=/dev/zero of=/dev/full bs=400M count=1 2>/dev/null", "ran out of memory"),
            ("exec /no/such/program", "could not start"),
            (&loses_the_file, "could not open the file"),
        ] {
            assert_refused(&mut filter_with(&desk, program, script), &format!("{program} {cause}"));
        }
    }
}

#[test]
fn ghostscript_is_understood_when_it_says_little() {
    let desk = Desk::new();
    for (script, cause) in [
        ("echo 'Unexpected interpreter error -25.' >&2; exit 255", "gs ran out of memory"),
        ("exec /usr/bin/gs -q -sstdout=%stderr -sDEVICE=missing", "gs could not start"),
        ("printf '%%PDF-1.7\\n1 0 obj'; kill -KILL $$", "gs was killed"),
    ] {
        assert_refused(&mut filter_with(&desk, "gs", script), cause);
    }
}

#[test]
fn a_missing_program_is_named_with_its_package() {
    let desk = Desk::new();
    for (program, package) in [("gs", "ghostscript"), ("pdftocairo", "poppler-utils")] {
        let mut command = filter(DOCUMENT_FILTER, MODEL, "");
        command.env("PATH", desk.path("")).arg(needing(&desk, program));
        assert_refused(&mut command, &format!("cannot run {program} (is {package} installed?)"));
        desk.write(program, "not marked as a program");
        assert_refused(&mut command, &format!("ERROR: cannot run {program}: Permission denied"));
    }
}

/// From too little to load the programs to enough to print, they fail in many ways, and most do not speak of memory.
#[test]
fn too_little_memory_is_never_called_damage() {
    let desk = Desk::new();
    // The interpreter takes so little for a receipt that the filter would be the first to run out.
    let entries = "/Subtype/Image/Width 4000/Height 4000/BitsPerComponent 8/ColorSpace/DeviceGray/Filter/FlateDecode";
    let picture = pdf::stream(entries, pdf::deflate(vec![0; 4000 * 4000]));
    let large = desk.write("large.pdf", pdf::page("50 0 0 50 9 9 cm /X Do", "XObject", &[picture]));
    for file in [large, needing(&desk, "gs")] {
        let outcomes = (40..=100).step_by(3).chain([400]).map(|mebibytes| {
            let mut command = Command::new("prlimit");
            command.arg(format!("--as={}", mebibytes << 20)).args([
                "--core=0",
                DOCUMENT_FILTER,
                "1",
                "user",
                "title",
                "1",
                "",
            ]);
            let output = attempt(command.arg(&file).env("PPD", ppd(MODEL)));
            (output.status.code(), text(&output.stderr))
        });
        let outcomes: Vec<_> = outcomes.collect();
        assert!(outcomes.iter().all(|(_, messages)| !messages.contains("damaged")), "{outcomes:#?}");
        assert!(outcomes.iter().any(|(_, messages)| messages.contains("ran out of memory")), "{outcomes:#?}");
        assert_eq!(outcomes.last().unwrap().0, Some(0));
    }
}

#[test]
fn a_job_outlasts_a_missing_temporary_folder() {
    let (mut till, file) = (Till::new(MODEL, ""), project("tests/jobs/logo.eps"));
    let (folder, elsewhere) = (till.cups.desk.path("spool/tmp"), till.cups.desk.path("elsewhere"));
    fs::rename(&folder, &elsewhere).unwrap();
    let pdf = sample("receipt-sans.pdf");
    assert_as_previewed(&till.print("", &pdf), MODEL, &pdf, "", "a PDF has no need of it");
    let job = till.cups.lp("till", "", &file);
    let listing = wait_for("the job to stop", || {
        let listing = text(&run(till.cups.command("lpstat").args(["-l", "-o", "till"])));
        listing.contains("job-completed-with-errors").then_some(listing)
    });
    let cause = format!("cannot write in the temporary folder {}: No such file", folder.display());
    assert!(listing.contains(&cause), "{listing}");

    fs::rename(&elsewhere, &folder).unwrap();
    run(till.cups.command("lp").args(["-i", &job, "-H", "restart"]));
    assert_as_previewed(&till.printer.receipt(), MODEL, &file, "", "once the folder is back");
}

#[test]
fn spooling_tells_a_full_folder_from_an_unreadable_file() {
    let desk = Desk::new();
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" 1 user title 1 '' <\"$1\"", DOCUMENT_FILTER]);
    command.arg(sample("receipt-sans.pdf")).env("PPD", ppd(MODEL)).env("TMPDIR", desk.path(""));
    assert_refused(&mut command, &format!("cannot write in the temporary folder {}", desk.path("").display()));
    assert_refused(filter(DOCUMENT_FILTER, MODEL, "").arg(desk.path("")), "cannot read the document: Is a directory");
}

/// The script keeps the rule of AppArmor's profile that holds for any name: its user's files in /tmp and /var/tmp.
#[test]
fn preview_hands_ghostscript_only_what_its_profile_allows() {
    let (desk, elsewhere) = (Desk::new(), tempfile::tempdir_in("/dev/shm").unwrap());
    let confined = "#!/bin/sh\nfor word; do [ \"$last\" = -f ] && file=$word; last=$word; done\n\
        for path in \"$file\" \"$TMPDIR\"; do\n\
        case $(realpath \"$path\") in /tmp/*|/var/tmp/*) [ -O \"$path\" ] || exit 1;; *) exit 1;; esac\n\
        done\nexec /usr/bin/gs \"$@\"\n";
    install_program(&desk.write("script", confined), &desk.path("gs"));
    let path = format!("{}:/usr/bin:/bin", desk.path("").display());
    let (file, picture) = (elsewhere.path().join("receipt"), desk.path("paper.png"));
    let (program, eps) = (project("tests/jobs/no-page-size.ps"), project("tests/jobs/logo.eps"));
    for (original, junk) in [(&program, ""), (&program, "\x04"), (&eps, "")] {
        fs::write(&file, [junk.as_bytes(), &fs::read(original).unwrap()].concat()).unwrap();
        let mut command = Command::new(TOOL);
        command.args(["preview", "--model", MODEL]).arg(&file).arg("-o").arg(&picture);
        run(command.env("PATH", &path).env("TMPDIR", elsewhere.path()));
        assert_as_previewed(&open(&picture), MODEL, original, "", "confined");
    }
    // The script does refuse the file where it lies.
    assert_refused(filter(DOCUMENT_FILTER, MODEL, "").env("PATH", &path).arg(&file), "gs could not start");
}
