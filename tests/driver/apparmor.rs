//! `tillroll setup` on a system whose AppArmor confines CUPS. A folder stands for that system, with the real profile.

use std::{fs, os::unix::fs::symlink, process::Command};

use crate::support::{cups::Cups, emulator::Emulator, *};

const PROFILE: &str = "etc/apparmor.d/usr.sbin.cupsd";
const LOCAL_RULES: &str = "etc/apparmor.d/local/usr.sbin.cupsd";
const LABEL: &str = "proc/812/attr/current";
const LOADED: &str = "sys/kernel/security/apparmor/profiles";
const MODEL: &str = "generic-80mm";

struct System {
    cups: Cups,
    root: Desk,
}

impl System {
    fn new() -> System {
        let root = Desk::new();
        for file in [LOCAL_RULES, LABEL, LOADED] {
            fs::create_dir_all(root.path(file).parent().unwrap()).unwrap();
        }
        fs::copy(format!("/{PROFILE}"), root.path(PROFILE)).expect("the cups-daemon package's profile is missing");
        root.write("proc/812/comm", "cupsd\n");
        root.write(LABEL, "/usr/sbin/cupsd (enforce)\n");
        System { cups: Cups::start(), root }
    }

    fn setup(&self, device: &str) -> Command {
        let mut command = self.cups.command(TOOL);
        command.args(["setup", "--name", "till", "--model", MODEL, "--device", device]);
        command.env("TILLROLL_SYSTEM_ROOT", self.root.path(""));
        command
    }

    /// What a dry run says, which opens no port.
    fn says(&self, device: &str) -> String {
        text(&run(self.setup(device).arg("--dry-run")))
    }

    /// The rule that setup says to add.
    fn cure(&self, device: &str) -> Option<String> {
        let said = self.says(device);
        let rule = said.lines().find_map(|line| line.trim().strip_prefix("printf")?.split('\'').nth(3));
        assert_eq!(said.contains("AppArmor"), rule.is_some(), "{said}");
        rule.map(str::to_owned)
    }
}

#[test]
fn setup_names_the_rule_for_each_port_that_the_profile_leaves_out() {
    let system = System::new();
    let link = |name: &str, target: &str| {
        symlink(target, system.root.path(name)).unwrap();
        system.root.path(name).display().to_string()
    };
    for (device, cure) in [
        ("/dev/ttyS97", None),
        ("/dev/ttyUSB97", None),
        ("/dev/usb/lp97", None),
        ("/dev/ttyACM97", Some("/dev/ttyACM[0-9]* rw,")),
        ("/dev/rfcomm97", Some("/dev/rfcomm[0-9]* rw,")),
        ("serial:/dev/ttyAMA97?baud=9600", Some("/dev/ttyAMA[0-9]* rw,")),
        (&link("serial0", "/dev/ttyAMA97"), Some("/dev/ttyAMA[0-9]* rw,")),
        (&link("serial1", "/dev/ttyS97"), None),
        (&link("chained", "serial0"), Some("/dev/ttyAMA[0-9]* rw,")),
        (&link("by-id", "/dev/serial/by-id/../../ttyACM97"), Some("/dev/ttyACM[0-9]* rw,")),
    ] {
        assert_eq!(system.cure(device).as_deref(), cure, "{device}");
    }
    for absent in ["/dev/serial/by-id/usb-Tillroll_test-if00", &link("circle", "circle")] {
        let said = system.says(absent);
        assert!(said.contains("Run setup again once") && !said.contains("printf"), "{said}");
    }
}

#[test]
fn the_owners_own_rules_count() {
    let system = System::new();
    fs::create_dir(system.root.path("etc/apparmor.d/ports.d")).unwrap();
    system.root.write("etc/apparmor.d/ports.d/till", "/dev/ttyACM* rw,");
    for (rules, is_cured) in [
        ("/dev/ttyACM97 rw, # the till", true),
        ("allow file rw \"/dev/tty{ACM,AMA}*\",", true),
        ("/dev/ttyACM* r, /dev/**\n  w,", true),
        ("include if exists <ports.d>", true),
        ("file,", true),
        ("# /dev/ttyACM* rw,", false),
        ("/dev/ttyACM* r,", false),
        ("/dev/ttyACM0 rw,", false),
        ("profile other {\n/dev/ttyACM* rw,\n}", false),
        ("#include <local/usr.sbin.cupsd>", false),
    ] {
        system.root.write(LOCAL_RULES, rules);
        assert_eq!(system.cure("/dev/ttyACM97").is_none(), is_cured, "{rules}");
    }
    system.root.write(LOCAL_RULES, "deny /dev/ttyUSB* w,");
    let said = system.says("/dev/ttyUSB97");
    assert!(said.contains(&format!("deny /dev/ttyUSB* w, in /{LOCAL_RULES}")) && !said.contains("printf"), "{said}");
}

#[test]
fn only_an_enforced_profile_counts() {
    let system = System::new();
    system.root.write(LOADED, "/usr/sbin/cupsd//third_party (enforce)\n/usr/sbin/cupsd (enforce)\n");
    for label in ["/usr/sbin/cupsd (complain)\n", "unconfined\n", "system_u:system_r:cupsd_t:s0\0"] {
        system.root.write(LABEL, label);
        assert_eq!(system.cure("/dev/ttyACM97"), None, "{label}");
    }
    // With no cupsd running, the kernel's list decides.
    fs::remove_dir_all(system.root.path("proc/812")).unwrap();
    assert!(system.cure("/dev/ttyACM97").is_some());
    system.root.write(LOADED, "/usr/sbin/cupsd//third_party (enforce)\n/usr/sbin/cupsd (complain)\n");
    assert_eq!(system.cure("/dev/ttyACM97"), None);
}

#[test]
fn setup_makes_the_queue_but_is_ready_only_after_its_cure() {
    let (system, mut printer) = (System::new(), Emulator::start(MODEL, "--pty"));
    system.root.write(LOCAL_RULES, "# A last line with no end");
    let output = attempt(&mut system.setup(&printer.uri));
    let said = text(&output.stdout);
    assert!(output.status.code() == Some(1) && !said.contains("Ready"), "{said}");
    assert!(said.contains(&format!("sudo apparmor_parser -r /{PROFILE}")), "{said}");
    run(system.cups.command("lpstat").args(["-v", "till"]));

    let cure = said.lines().find(|line| line.contains("printf")).unwrap();
    let (start, file) = cure.split_once("sudo tee -a /").unwrap();
    run(Command::new("sh").arg("-c").arg(format!("{start} tee -a {file}")).current_dir(system.root.path("")));
    assert!(text(&run(&mut system.setup(&printer.uri))).contains("Ready"));
    let receipt = sample("kitchen-large.pdf");
    system.cups.lp("till", "", &receipt);
    assert_as_previewed(&printer.receipt(), MODEL, &receipt, "", "after the cure");
}
