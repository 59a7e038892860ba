//! On Stars, which count their checkpoints.

use super::*;

#[test]
fn a_star_taken_for_mute_is_switched_off_after_its_cover_was_open() {
    let setup = Setup {
        model: "star-tsp113",
        quirks: &[Deselected, SilentOffline],
        manner: Normal,
        route: Usb,
        flow: Flow::Hardware,
        rows_a_second: 500,
    };
    survives(Scenario {
        reputation: mute(3039),
        plans: vec![plan(Printer(PowerOff), 91, 1526, 1897), plan(Printer(CoverOpen), 23, 0, 2398)],
        has_side_channel: true,
        is_next_job_prompt: true,
        ..printing(
            &setup,
            "star-off-after-an-open-cover",
            2,
            "GraphicsMode=Lines CashDrawer1=After",
            "GraphicsMode=Lines",
        )
    });
}

#[test]
fn a_chatty_star_runs_out_twice_and_jams() {
    let setup = Setup {
        model: "star-tsp743ii",
        quirks: &[],
        manner: Chatty,
        route: Serial { baud: 9600 },
        flow: Flow::XonXoff,
        rows_a_second: 2400,
    };
    survives(Scenario {
        reputation: mute(544_504),
        drawing: millis(1101),
        plans: vec![
            plan(Printer(PaperOut), 5, 1414, 13_263),
            plan(Printer(PaperOut), 50, 42, 10_116),
            plan(Printer(CutterJam), 50, 2759, 13_785),
        ],
        has_side_channel: true,
        is_next_job_prompt: true,
        ..printing(&setup, "star-two-refills-and-a-jam", 1, "GraphicsMode=Lines", "GraphicsMode=Lines")
    });
}

#[test]
fn a_star_taken_for_mute_answers_only_behind_its_first_receipt() {
    let setup = Setup {
        model: "star-tsp113",
        quirks: &[SilentOffline],
        manner: Normal,
        route: Usb,
        flow: Flow::Hardware,
        rows_a_second: 500,
    };
    survives(Scenario {
        reputation: mute(3229),
        drawing: millis(31),
        ..printing(&setup, "star-slow-to-answer", 2, "GraphicsMode=Lines CashDrawer1=Before", "GraphicsMode=Lines")
    });
}

#[test]
fn a_star_taken_for_mute_loses_its_replies_twice() {
    let setup = Setup {
        model: "star-tsp113",
        quirks: &[],
        manner: Normal,
        route: Usb,
        flow: Flow::Hardware,
        rows_a_second: 500,
    };
    survives(Scenario {
        reputation: mute(1312),
        plans: vec![plan(LostReplies, 121, 1659, 2383), plan(LostReplies, 142, 4622, 22_536)],
        has_side_channel: true,
        ..printing(&setup, "star-replies-lost-twice", 2, "GraphicsMode=Lines", "GraphicsMode=Lines")
    });
}

#[test]
fn a_star_taken_for_mute_overheats_and_loses_its_replies() {
    let setup = Setup {
        model: "star-tsp743ii",
        quirks: &[Deselected, EpsonEmulation],
        manner: Normal,
        route: Socket,
        flow: Flow::Hardware,
        rows_a_second: 1200,
    };
    survives(Scenario {
        reputation: mute(3088),
        plans: vec![plan(Printer(Overheat), 17, 0, 4228), plan(LostReplies, 78, 0, 1119)],
        is_next_job_prompt: true,
        ..printing(&setup, "star-hot-then-unheard", 1, "GraphicsMode=Lines CashDrawer1=After", "GraphicsMode=Lines")
    });
}

#[test]
fn a_serial_star_is_switched_off_near_the_end_and_answers_late() {
    let setup = Setup {
        model: "star-tsp847ii",
        quirks: &[Deselected],
        manner: Chatty,
        route: Serial { baud: 115_200 },
        flow: Flow::Dtr,
        rows_a_second: 1200,
    };
    survives(Scenario {
        plans: vec![plan(Printer(PowerOff), 73, 78, 7769), plan(LateReplies, 73, 3391, 272)],
        has_side_channel: true,
        is_next_job_prompt: true,
        ..printing(&setup, "star-off-near-the-end", 1, "GraphicsMode=Lines CashDrawer1=After", "GraphicsMode=Lines")
    });
}

#[test]
fn stray_checkpoints_do_not_leave_a_stars_count_where_a_restart_hides() {
    let setup = Setup {
        model: "star-tsp143",
        quirks: &[],
        manner: Normal,
        route: Serial { baud: 19_200 },
        flow: Flow::XonXoff,
        rows_a_second: 1200,
    };
    survives(Scenario {
        reputation: Reputation::Confirms,
        ready_in: Some(millis(30)),
        plans: vec![plan(DroppedConnection, 78, 0, 411), plan(Printer(Fatal), 127, 32, 12_483)],
        has_side_channel: true,
        is_next_job_prompt: true,
        ..printing(&setup, "star-count-near-the-wrap", 1, "GraphicsMode=Lines CashDrawer1=Before", "GraphicsMode=Lines")
    });
}
