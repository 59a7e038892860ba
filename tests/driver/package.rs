//! `make install` and `make deb`, into folders of their own, with the programs that these tests were built with.

use std::{
    fs,
    os::unix::{fs::symlink, process::CommandExt},
    path::{Path, PathBuf},
    process::Command,
};

use crate::support::{cups::Cups, emulator::Emulator, *};

fn make(target: &str, variable: &str, folder: &Path) {
    let mut command = Command::new("make");
    command.arg("-C").arg(project("")).arg(target).env_remove("MAKEFLAGS");
    // Packing with xz would take longer than all the rest.
    command.env("DPKG_DEB_COMPRESSOR_TYPE", "gzip").env("DPKG_DEB_COMPRESSOR_LEVEL", "1");
    run(command
        .arg(format!("BIN={}", Path::new(TOOL).parent().unwrap().display()))
        .arg(format!("{variable}={}", folder.display())));
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

#[test]
fn install_and_uninstall_honour_destdir() {
    let desk = Desk::new();
    make("install", "DESTDIR", &desk.path("a root"));
    for file in
        ["usr/local/bin/tillroll", "usr/lib/cups/filter/rastertotill", "usr/local/share/ppd/tillroll/wincor-th230.ppd"]
    {
        assert!(desk.path("a root").join(file).is_file(), "{file}");
    }
    make("uninstall", "DESTDIR", &desk.path("a root"));
    assert_eq!(files_in(&desk.path("a root")), Vec::<PathBuf>::new());
}

#[test]
fn the_filters_go_where_pkg_config_says() {
    let desk = Desk::new();
    desk.write("cups.pc", "cups_serverbin=/opt/cups\nName: CUPS\nDescription: With no cups-config\nVersion: 2.5\n");
    let mut command = Command::new("make");
    command.arg("-C").arg(project("")).args(["--dry-run", "uninstall"]).env_remove("MAKEFLAGS");
    let steps = text(&run(command.env("PKG_CONFIG_PATH", desk.path(""))));
    assert!(steps.contains("\"/opt/cups/filter/rastertotill\""), "{steps}");
}

#[test]
fn the_tool_is_each_filter_under_its_name() {
    let desk = Desk::new();
    let commands = desk.write("commands", "#CUPS-COMMAND\nOpenDrawer 1\n");
    for (own, file) in [
        (RASTER_FILTER, project("tests/jobs/four-pages.pwg")),
        (DOCUMENT_FILTER, project("tests/jobs/logo.eps")),
        (COMMAND_FILTER, commands),
    ] {
        let link = desk.path("").join(Path::new(own).file_name().unwrap());
        symlink(TOOL, &link).unwrap();
        // CUPS gives the queue's name as the program's, and a queue can be called anything.
        let [linked, own] = [link.to_str().unwrap(), own]
            .map(|program| run(filter(program, "generic-80mm", "").arg0("tillroll").arg(&file)));
        assert!(!own.is_empty() && linked == own, "{}", link.display());
    }
}

#[test]
fn the_packages_have_this_version_and_credit_every_crate() {
    let version = env!("CARGO_PKG_VERSION");
    assert!(fs::read_to_string(project("debian/changelog")).unwrap().starts_with(&format!("tillroll ({version}) ")));
    let spec = fs::read_to_string(project("tillroll.spec")).unwrap();
    assert_eq!(spec.lines().find_map(|line| line.strip_prefix("Version:")).map(str::trim), Some(version));
    run(Command::new(project("scripts/crates")).args(["copyright", "--check"]));
}

#[test]
fn only_an_upgrade_from_the_first_release_drops_the_th230s_row_command() {
    let root = Desk::new();
    fs::create_dir_all(root.path("etc/cups/ppd")).unwrap();
    let released = fs::read_to_string(project("tests/ppds/format-1/wincor-th230.ppd")).unwrap();
    let mended = released.replace("*DefaultLineCommand: LineGraphics", "*DefaultLineCommand: RepeatRow");
    assert_ne!(mended, released);
    let other_driver = released.replace(", Tillroll", "");
    for (earlier, before, after) in
        [("0.1.0", &released, &mended), ("0.2.0", &released, &released), ("0.1.0", &other_driver, &other_driver)]
    {
        let ppd = root.write("etc/cups/ppd/till.ppd", before);
        let mut script = Command::new("sh");
        run(script.arg(project("debian/postinst")).args(["configure", earlier]).env("DPKG_ROOT", root.path("")));
        assert!(fs::read_to_string(ppd).unwrap() == *after, "from {earlier}");
    }
}

#[test]
fn the_package_installs_prints_and_purges() {
    let desk = Desk::new();
    fs::set_permissions(desk.path(""), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    make("deb", "DEB_DIR", &desk.path("deb"));
    let package = files_in(&desk.path("deb"))
        .into_iter()
        .find(|file| file.extension().is_some_and(|kind| kind == "deb"))
        .unwrap();
    run(Command::new("lintian").args(["--fail-on", "error,warning"]).arg(&package));

    let root = desk.path("root");
    fs::create_dir_all(root.join("var/lib/dpkg")).unwrap();
    let dpkg = || {
        let mut command = Command::new("dpkg");
        command.arg("--root").arg(&root).args([
            "--force-depends",
            "--force-not-root",
            "--force-bad-path",
            "--force-script-chrootless",
            "--log=/dev/null",
        ]);
        command
    };
    run(dpkg().arg("--install").arg(&package));
    for file in [
        "man/man1/tillroll-setup.1.gz",
        "man/man8/rastertotill.8.gz",
        "bash-completion/completions/tillroll",
        "cups/ppd-updaters/printer-driver-tillroll.ppd-updater",
    ] {
        assert!(root.join("usr/share").join(file).is_file(), "{file}");
    }

    // CUPS would find the PPDs under /usr/share/ppd. Here they are given to it as its model folder.
    fs::create_dir(desk.path("data")).unwrap();
    symlink("/usr/share/cups/mime", desk.path("data/mime")).unwrap();
    symlink(root.join("usr/share/ppd"), desk.path("data/model")).unwrap();
    let (cups, mut printer) = (Cups::with(&[], &desk.path("data")), Emulator::start("wincor-th230", "--pty"));
    for filter in files_in(&root.join("usr/lib/cups/filter")) {
        symlink(&filter, cups.desk.path("bin/filter").join(filter.file_name().unwrap())).unwrap();
    }
    let models = text(&run(cups.command("lpinfo").arg("-m")));
    assert!(models.lines().filter(|line| line.starts_with("tillroll/")).count() >= 25, "{models}");
    let mut setup = cups.command(root.join("usr/bin/tillroll"));
    run(setup.current_dir("/").args(["setup", "--name", "till", "--model", "wincor-th230", "--device", &printer.uri]));
    cups.lp("till", "", &desk.write("receipt.pdf", fs::read(sample("receipt-sans.pdf")).unwrap()));
    assert_as_previewed(&printer.receipt(), "wincor-th230", &sample("receipt-sans.pdf"), "", "from the package");

    // CUPS gives a queue the PPD whose name ends as its own does. `make test-upgrade` lets it.
    let names: Vec<_> = models.lines().filter_map(|line| line.strip_prefix("tillroll/")?.split_once(' ')).collect();
    for file in files_in(&project("tests/ppds/format-1"))
        .into_iter()
        .chain(names.iter().map(|(file, _)| project("ppd").join(file)))
    {
        let ppd = fs::read_to_string(&file).unwrap();
        let nickname = ppd.lines().find_map(|line| line.strip_prefix("*NickName: ")).unwrap().trim_matches('"');
        let found: Vec<_> = names.iter().filter(|(_, name)| name.ends_with(nickname)).map(|(file, _)| *file).collect();
        assert_eq!(found, [file.file_name().unwrap()], "{nickname}");
    }

    run(dpkg().args(["--purge", "printer-driver-tillroll"]));
    assert_eq!(files_in(&root.join("usr")), Vec::<PathBuf>::new());
}
