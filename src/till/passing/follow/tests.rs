use proptest::prelude::*;

use super::*;

const DIALECTS: [Dialect; 5] =
    [Dialect::EscPos, Dialect::Wincor, Dialect::Pcos, Dialect::StarRaster, Dialect::StarPrnt];

/// Takes a follower through these jobs, and returns it with the pulses that it has met.
fn through(dialect: Dialect, jobs: &[&[u8]]) -> (Follower, usize) {
    let (mut follower, mut pulses) = (Follower::new(dialect, Place::default()), 0);
    for mut rest in jobs.iter().copied() {
        while !rest.is_empty() {
            pulses += usize::from(follower.is_pulse(rest));
            rest = &rest[follower.step(rest, 512)..];
        }
    }
    (follower, pulses)
}

#[test]
fn a_command_may_be_split_at_any_byte() {
    let picture = [&b"\x1Dv0\0\x08\0\x40\0"[..], &b"\x1Bp\0\x1Dr\x01\x1B=".repeat(64)].concat();
    let logos = [&b"\x1Cq\x02"[..], &[&b"\x08\0\x08\0"[..], &[0x1B; 512]].concat().repeat(2)].concat();
    let glyphs = [&b"\x1B&\x03AZ"[..], &[&[12][..], &[0x1D; 36]].concat().repeat(26)].concat();
    let block = [&b"\x1B\x1DS\x01\x08\0\x40\0\0"[..], &[0x07; 512]].concat();
    for (dialect, command) in [
        (Dialect::EscPos, &picture[..]),
        (Dialect::EscPos, &logos),
        (Dialect::Wincor, &glyphs),
        (Dialect::EscPos, b"\x1Dk\x04TILL\0"),
        (Dialect::Pcos, b"\x1Bh\0\x04\0\x1Bx1"),
        (Dialect::StarPrnt, &block),
        (Dialect::StarRaster, b"\x1B*rY120\0"),
    ] {
        for split in 1..command.len() {
            let (first, second) = command.split_at(split);
            let (open, _) = through(dialect, &[first]);
            assert!(!open.place.takes_requests() && open.place.held.len() < LOOK_AHEAD, "{command:02X?} at {split}");
            let (padded, _) = through(dialect, &[first, &vec![0; open.open_bytes()]]);
            assert!(!padded.place.is_inside_command(), "{command:02X?} at {split}");
            let (whole, pulses) = through(dialect, &[first, second]);
            assert!(whole.place.takes_requests() && pulses + whole.sent.checkpoints == 0, "{command:02X?} at {split}");
        }
    }
}

#[test]
fn requests_are_counted_and_real_time_ones_even_inside_a_picture() {
    let (follower, _) = through(Dialect::EscPos, &[b"\x1Dr\x01\x1Bv\x10\x04\x01\x1B*\0\x06\0\x10\x04\x02\x1Dr\x01"]);
    assert_eq!((follower.sent.checkpoints, follower.sent.answers), (2, 2));
}

#[test]
fn a_display_gets_no_checkpoint_and_its_bytes_are_no_commands() {
    let (follower, _) = through(Dialect::EscPos, &[b"\x1B=\x02", b"\x1Dv0\0\x08\0\x40\0"]);
    assert!(follower.place.takes_requests() && !follower.place.takes_checkpoints());
    assert!(through(Dialect::EscPos, &[b"\x1B=\x02Total", b"\x1B=\x01"]).0.place.takes_checkpoints());
}

#[test]
fn a_stars_rows_get_no_checkpoint_while_they_wait_and_hold_no_pulses() {
    let rows = b"\x1B*rAb\x02\0\x07\x17";
    let (waiting, pulses) = through(Dialect::StarRaster, &[rows, b"b\x01\0\x1A"]);
    assert!(
        pulses + waiting.sent.checkpoints == 0 && waiting.place.takes_requests() && !waiting.place.takes_checkpoints()
    );
    let (ended, pulses) = through(Dialect::StarRaster, &[rows, b"\x1B\x0C\0\x1B*rD1\0\x1B\x07\x14\x14\x07"]);
    assert!(pulses == 2 && ended.place.is_raster && ended.place.takes_checkpoints());
}

proptest! {
    #[test]
    fn any_bytes_are_followed_in_little_memory(
        dialect in prop::sample::select(&DIALECTS[..]),
        jobs in prop::collection::vec(prop::collection::vec(
            prop_oneof![any::<u8>(), prop::sample::select(&b"\x1B\x1B\x1D\x1C\x10\0\x01\x03&*(8=DLSbkqrv0"[..])], 0..400,
        ), 1..4),
    ) {
        let (follower, _) = through(dialect, &jobs.iter().map(Vec::as_slice).collect::<Vec<_>>());
        prop_assert!(follower.place.held.len() < LOOK_AHEAD && follower.open_bytes() <= LONGEST_COMMAND);
    }
}
