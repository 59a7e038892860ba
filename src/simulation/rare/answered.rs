//! On printers that answer each checkpoint.

use super::*;

#[test]
fn a_paper_out_does_not_hide_the_power_cycle_before_it() {
    let setup = Setup {
        model: "wincor-th230",
        quirks: &[TwoColour],
        manner: Normal,
        route: Serial { baud: 38_400 },
        flow: Flow::Dtr,
        rows_a_second: 500,
    };
    survives(Scenario {
        reputation: mute(347_312),
        drawing: millis(184),
        plans: vec![plan(Printer(PaperOut), 9, 0, 15_929), plan(Printer(PowerOff), 0, 116, 1194)],
        has_side_channel: true,
        is_next_job_prompt: true,
        ..printing(&setup, "off-then-paper-out", 1, "GraphicsMode=Columns CashDrawer1=Before", "GraphicsMode=Glyphs")
    });
}

#[test]
fn an_itherm_taken_for_mute_fails_before_its_first_row() {
    let setup = Setup {
        model: "transact-itherm280",
        quirks: &[],
        manner: Normal,
        route: Usb,
        flow: Flow::Hardware,
        rows_a_second: 500,
    };
    survives(Scenario {
        reputation: mute(2103),
        drawing: millis(31),
        pause: millis(166),
        plans: vec![plan(Printer(Fatal), 0, 81, 69_147)],
        has_side_channel: true,
        ..printing(&setup, "itherm-error-at-once", 2, "GraphicsMode=Glyphs CashDrawer1=After", "GraphicsMode=Lines")
    });
}

#[test]
fn three_faults_overlap_while_the_page_is_drawn() {
    let setup = Setup {
        model: "epson-tm-t88iv",
        quirks: &[SilentOffline],
        manner: Normal,
        route: Serial { baud: 9600 },
        flow: Flow::XonXoff,
        rows_a_second: 2400,
    };
    survives(Scenario {
        reputation: mute(281_334),
        pause: millis(6592),
        plans: vec![
            plan(Printer(PaperLow), 71, 0, 1160),
            plan(Printer(Overheat), 80, 0, 835),
            plan(Printer(PaperOut), 75, 284, 2700),
        ],
        ..printing(
            &setup,
            "three-faults-in-a-pause",
            1,
            "GraphicsMode=Graphics CashDrawer1=Before",
            "GraphicsMode=Graphics",
        )
    });
}

#[test]
fn a_paced_network_printer_is_switched_off_late_in_a_long_receipt() {
    let setup = Setup {
        model: "wincor-th230",
        quirks: &[PowerNotice, SilentOffline],
        manner: Chatty,
        route: Socket,
        flow: Flow::None,
        rows_a_second: 2400,
    };
    survives(Scenario {
        reputation: mute(2244),
        drawing: millis(107),
        pause: millis(5220),
        plans: vec![plan(Printer(PowerOff), 2326, 0, 21_051)],
        has_side_channel: true,
        is_next_job_prompt: true,
        ..printing(
            &setup,
            "off-late-in-a-long-receipt",
            1,
            "GraphicsMode=Glyphs CashDrawer1=Before",
            "GraphicsMode=Lines",
        )
    });
}

#[test]
fn an_itherm_taken_for_mute_runs_out_and_then_fails() {
    let setup = Setup {
        model: "transact-itherm280",
        quirks: &[PowerNotice],
        manner: Normal,
        route: Usb,
        flow: Flow::Hardware,
        rows_a_second: 500,
    };
    survives(Scenario {
        reputation: mute(3948),
        plans: vec![plan(Printer(PaperOut), 75, 0, 13_456), plan(Printer(Fatal), 127, 160, 7244)],
        has_side_channel: true,
        ..printing(
            &setup,
            "itherm-paper-out-then-error",
            2,
            "GraphicsMode=Lines CashDrawer1=After",
            "GraphicsMode=Lines",
        )
    });
}

#[test]
fn a_jam_holds_a_serial_line_and_heat_follows() {
    let setup = Setup {
        model: "epson-tm-t85",
        quirks: &[TwoColour, EpsonEmulation, PowerNotice],
        manner: Normal,
        route: Serial { baud: 19_200 },
        flow: Flow::XonXoff,
        rows_a_second: 1200,
    };
    survives(Scenario {
        reputation: Reputation::Confirms,
        pause: millis(837),
        plans: vec![plan(Printer(CutterJam), 8, 1481, 19_590), plan(Printer(Overheat), 92, 71, 34_794)],
        is_next_job_prompt: true,
        ..printing(&setup, "jam-then-heat", 1, "GraphicsMode=Glyphs CashDrawer1=After", "GraphicsMode=Glyphs")
    });
}

#[test]
fn late_replies_do_not_hide_a_short_restart() {
    let setup = Setup {
        model: "zjiang-zj-58",
        quirks: &[],
        manner: Chatty,
        route: Serial { baud: 38_400 },
        flow: Flow::XonXoff,
        rows_a_second: 500,
    };
    survives(Scenario {
        pause: millis(752),
        plans: vec![
            plan(Printer(PowerOff), 120, 59, 1526),
            plan(LateReplies, 100, 0, 1899),
            plan(Printer(PowerOff), 134, 0, 19_619),
        ],
        ..printing(&setup, "restart-behind-late-replies", 1, "GraphicsMode=Columns", "GraphicsMode=Raster")
    });
}

#[test]
fn a_link_that_fails_after_the_last_byte_confirms_nothing() {
    let setup = Setup {
        model: "epson-tm-t88iii",
        quirks: &[TwoColour],
        manner: Normal,
        route: Usb,
        flow: Flow::Hardware,
        rows_a_second: 2400,
    };
    survives(Scenario {
        reputation: mute(367_038),
        plans: vec![plan(Printer(PowerOff), 76, 0, 14_737), plan(Printer(CoverOpen), 20, 0, 2026)],
        is_next_job_prompt: true,
        ..printing(&setup, "off-after-the-last-byte", 1, "GraphicsMode=Columns", "GraphicsMode=Raster")
    });
}

#[test]
fn a_line_that_a_pulled_cable_left_open_is_reset() {
    let setup = Setup {
        model: "epson-tm-t70",
        quirks: &[EpsonEmulation],
        manner: Chatty,
        route: Serial { baud: 19_200 },
        flow: Flow::XonXoff,
        rows_a_second: 1200,
    };
    survives(Scenario {
        plans: vec![
            plan(Printer(CutterJam), 50, 225, 1106),
            plan(Printer(PaperOut), 22, 0, 14_923),
            plan(Unplugged, 22, 0, 3558),
        ],
        ..printing(&setup, "unplugged-at-paper-out", 1, "GraphicsMode=Glyphs", "GraphicsMode=Graphics")
    });
}

#[test]
fn a_printer_that_announces_itself_is_waited_for_through_a_fault() {
    let setup = Setup {
        model: "wincor-th230",
        quirks: &[Deselected, EpsonEmulation, PowerNotice],
        manner: Normal,
        route: Serial { baud: 38_400 },
        flow: Flow::None,
        rows_a_second: 2400,
    };
    survives(Scenario {
        reputation: mute(520),
        ready_in: Some(millis(618)),
        drawing: millis(141),
        plans: vec![plan(Printer(CoverOpen), 38, 0, 1621)],
        has_side_channel: true,
        ..printing(&setup, "notice-then-open-cover", 1, "GraphicsMode=Columns CashDrawer1=After", "GraphicsMode=Glyphs")
    });
}

#[test]
fn receipts_that_overran_an_unheard_printer_are_printed_again() {
    let setup = Setup {
        model: "wincor-th230-plus",
        quirks: &[SilentOffline],
        manner: Normal,
        route: Serial { baud: 9600 },
        flow: Flow::None,
        rows_a_second: 1200,
    };
    survives(Scenario {
        pause: millis(6539),
        plans: vec![plan(Printer(PaperOut), 0, 160, 17_393), plan(StalledLine, 143, 4215, 27_800)],
        is_next_job_prompt: true,
        ..printing(&setup, "overrun-while-unheard", 2, "GraphicsMode=Columns", "GraphicsMode=Lines")
    });
}

#[test]
fn an_itherm_that_is_hot_from_the_start_is_not_overrun() {
    let setup = Setup {
        model: "transact-itherm280",
        quirks: &[TwoColour],
        manner: Normal,
        route: Serial { baud: 115_200 },
        flow: Flow::None,
        rows_a_second: 500,
    };
    survives(Scenario {
        plans: vec![plan(StalledLine, 75, 1015, 541), plan(Printer(Overheat), 0, 0, 166_465)],
        has_side_channel: true,
        is_next_job_prompt: true,
        ..printing(
            &setup,
            "itherm-hot-from-the-start",
            1,
            "GraphicsMode=Lines CashDrawer1=Before",
            "GraphicsMode=Lines",
        )
    });
}
