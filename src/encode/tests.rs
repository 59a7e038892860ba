//! Round trips: whatever is encoded, the strict emulator must print the same dots.

use proptest::{
    prelude::*,
    test_runner::{Config, RngSeed},
};

use crate::{
    bitmap::{self, Bitmap},
    emulator::{self, Profile},
    job,
    link::{Link, Surroundings},
    printer::{
        BAND, Dialect, GraphicsMode, Keyword,
        catalogue::{self, Model},
        choices,
        tests::settings,
    },
    protocol,
    units::Dots,
};

/// One model of each family, which together have every command.
const FAMILIES: [&str; 11] = [
    "wincor-th230",
    "wincor-th250",
    "epson-tm-t85",
    "transact-itherm280",
    "epson-tm-t20",
    "epson-tm-t88v",
    "generic-80mm",
    "generic-58mm",
    "star-tsp143",
    "star-tsp847ii",
    "star-mc-print3",
];

const SEQUENCES: [&[u8]; 15] = [
    &[0x1B, 0x06, 0x01],
    &[0x1B, 0x06, 0x18],
    &[0x1B, 0x3D],
    &[0x10, 0x04, 0x01],
    &[0x10, 0x04, 0x04],
    &[0x10, 0x05, 0x02],
    &[0x10, 0x14, 0x01, 0x00, 0x01],
    &[0x10, 0x14, 0x08],
    &[0x10, 0x0E, 0x02, 0x01, 0x08],
    &[0x1D, 0x03, 0x02],
    &[0x1D, 0x04, 0x03],
    &[0x1D, 0x05],
    &[0x05, 0x0A],
    &[0x05, 0x01],
    &[0x05, 0x16],
];

/// Xorshift, so that a whole picture follows from one number that proptest can print.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = (self.0 | 1).wrapping_mul(0x2545_F491_4F6C_DD1D).rotate_left(29).wrapping_add(self.0);
        (self.0 >> 16) as usize % bound
    }
}

#[derive(Clone, Copy, Debug)]
enum Picture {
    Blank,
    Black,
    Noise,
    Sparse,
    Edges,
    /// Lines from an alphabet of so many shapes.
    Text(usize),
    /// Real-time sequences along rows, down columns and across their ends.
    Traps,
}

impl Picture {
    fn draw(self, width: usize, height: usize, seed: u64) -> Bitmap {
        let mut dice = Dice(seed);
        let mut dots = Bitmap::new(Dots(width));
        dots.resize(height);
        let mut set = |x: usize, y: usize| (x < width && y < height).then(|| dots.set(x, y));
        match self {
            Picture::Text(alphabet) => {
                let (tall, wide) = (8 + dice.below(56), 2 + dice.below(22));
                let (pitch, fixed_advance) = (tall + dice.below(9), dice.below(2) == 0);
                for top in (0..height).step_by(pitch) {
                    let mut left = dice.below(10);
                    while left < width {
                        let mut shape = Dice(seed.wrapping_add(7919 * dice.below(alphabet) as u64));
                        let shape_width = 1 + shape.below(wide);
                        for place in (0..shape_width * tall).filter(|_| shape.below(2) == 0) {
                            set(left + place / tall, top + place % tall);
                        }
                        left += if fixed_advance {
                            (wide + 1) * (1 + dice.below(4) / 3)
                        } else {
                            shape_width + dice.below(5)
                        };
                    }
                }
            }
            Picture::Traps => {
                set(0, 0);
                for _ in 0..1 + dice.below(12) {
                    let (sequence, along_rows) = (SEQUENCES[dice.below(SEQUENCES.len())], dice.below(2) == 0);
                    let (x, y, stride) = (dice.below(width), dice.below(height), width.div_ceil(8));
                    let first_byte = if along_rows { y * stride + x / 8 } else { 3 * x + y % 3 };
                    for (bit, copy) in (0..8 * sequence.len())
                        .filter(|&bit| bitmap::dot(sequence, bit))
                        .flat_map(|bit| [(bit, 0), (bit, 40)])
                    {
                        let (byte, bit) = (first_byte + bit / 8, bit % 8);
                        match along_rows {
                            true => set(byte % stride * 8 + bit + copy, byte / stride),
                            false => set(byte / 3 + copy, y / 24 * 24 + byte % 3 * 8 + bit),
                        };
                    }
                }
            }
            _ => (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).for_each(|(x, y)| {
                let black = match self {
                    Picture::Noise => dice.below(2) == 0,
                    Picture::Sparse => dice.below(60) == 0,
                    Picture::Edges => (x == 0 || x == width - 1) && y % 5 != 2,
                    _ => matches!(self, Picture::Black),
                };
                black.then(|| set(x, y));
            }),
        }
        dots
    }
}

fn encode(model: &Model, options: &str, pages: &[&Bitmap]) -> Vec<u8> {
    let printer = model.printer().unwrap();
    let settings = settings(&printer, &format!("Trim=None CutMedia=None {options}"));
    let mut bytes = Vec::new();
    let mut link = Link::new(&printer, &settings, Surroundings::capturing(&mut bytes), false);
    let print = |job: &mut job::Job, page: &Bitmap| {
        let grey =
            |row| (0..settings.width.0).map(move |x| if x < page.width().0 && bitmap::dot(row, x) { 0 } else { 255 });
        crate::page::Halftoning::new(&settings, job).push_page(&page.rows().flat_map(grey).collect::<Vec<u8>>())
    };
    job::run(&printer, &settings, &mut link, |job| pages.iter().try_for_each(|page| print(job, page))).unwrap();
    link.close().unwrap();
    bytes
}

/// Prints `picture`, and returns how many dots the paper has beyond it. None may be missing.
fn changed_dots(model: &Model, options: &str, picture: &Bitmap) -> usize {
    let bytes = encode(model, options, &[picture]);
    let decoded = emulator::decode(&Profile::of(model).unwrap(), &bytes, false);
    let machine = decoded.unwrap_or_else(|fault| panic!("{} {options}: {fault}", model.id));
    let (paper, liberties) = (machine.paper.dots, machine.liberties);
    if options.contains("GlyphOverlap=False") {
        assert_eq!((liberties.moves_left, liberties.surplus_cells), (0, 0), "{} {options}", model.id);
    }
    assert!(
        (picture.height()..picture.height() + 64).contains(&paper.height()),
        "{} {options}: {paper:?} for {picture:?}",
        model.id
    );
    let mut expected = Bitmap::new(paper.width());
    picture.rows().for_each(|row| expected.push(row));
    expected.resize(paper.height());
    let pairs = || paper.rows().flatten().zip(expected.rows().flatten());
    // A dot added to inverted data is one taken from the paper.
    let inverted = options.contains("ColourByte=7");
    assert!(inverted || pairs().all(|(printed, wanted)| wanted & !printed == 0), "{} {options} lost a dot", model.id);
    pairs().map(|(printed, wanted)| (printed ^ wanted).count_ones() as usize).sum()
}

/// The real-time sequences in the picture's rows, and in its columns wherever a band might start.
fn sequences(dialect: Dialect, picture: &Bitmap) -> (usize, usize) {
    let realtime = protocol::command_set(dialect).realtime();
    let in_rows =
        picture.rows().map(|row| realtime.defuse(&mut row.iter().copied().chain([0]).collect::<Vec<_>>())).sum();
    let in_column = |x: usize| {
        let columns = (0..picture.height() + BAND.0).scan(0u32, |column, y| {
            *column = *column << 1 | u32::from(y < picture.height() && picture.get(x, y));
            Some(*column)
        });
        columns.filter(|column| realtime.find(&column.to_be_bytes()[1..]).is_some()).count()
    };
    (in_rows, (0..picture.width().0).map(in_column).sum())
}

/// Every full-resolution way that a model offers.
fn variants(model: &Model) -> Vec<String> {
    let printer = model.printer().unwrap();
    let mut extras = vec![String::new()];
    for option in choices::listed(&printer) {
        if ["LineCommand", "Compression", "ColourByte", "WhiteRows", "GlyphHeight", "GlyphWidth", "GlyphOverlap"]
            .contains(&option.name)
        {
            extras.extend(option.choices[1..].iter().map(|(choice, _)| format!("{}={choice}", option.name)));
        }
    }
    printer
        .modes
        .iter()
        .flat_map(|mode| extras.iter().map(|extra| format!("GraphicsMode={} {extra}", mode.keyword())))
        .collect()
}

/// A dot may be added only for a real-time sequence, and only where rows and bands cannot stand in for each other.
fn check_round_trip(model: &Model, paper: &str, picture: &Bitmap) {
    let printer = model.printer().unwrap();
    let (in_rows, in_columns) = sequences(printer.dialect, picture);
    for options in variants(model) {
        let allowed = match options.as_str() {
            // Inverted data has sequences of its own.
            inverted if inverted.contains("ColourByte=7") => picture.height(),
            bands if bands.contains("Columns") || bands.contains("Glyphs") => in_rows + in_columns,
            _ => in_rows,
        };
        let added = changed_dots(model, &format!("{options} {paper}"), picture);
        assert!(added <= allowed, "{} {options} added {added} dots for {allowed} sequences", model.id);
    }
}

fn pictures() -> impl Strategy<Value = Picture> {
    use Picture::*;
    prop::sample::select(vec![
        Blank,
        Black,
        Noise,
        Sparse,
        Edges,
        Text(3),
        Text(20),
        Text(90),
        Text(5000),
        Traps,
        Traps,
    ])
}

proptest! {
    #![proptest_config(Config {
        cases: 160, rng_seed: RngSeed::Fixed(230), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn the_paper_equals_the_bitmap(
        id in prop::sample::select(&FAMILIES[..]),
        picture in pictures(),
        unused in prop_oneof![Just(0), 0..380usize],
        height in 1..150usize,
        narrow: bool,
        seed: u64,
    ) {
        let model = catalogue::find(id).unwrap();
        let printer = model.printer().unwrap();
        let narrow = printer.narrow_width.filter(|_| narrow && seed.is_multiple_of(2));
        let width = narrow.unwrap_or(printer.width).0.saturating_sub(unused).max(1);
        let options = if narrow.is_some() { "PaperWidth=Narrow" } else { "" };
        check_round_trip(model, options, &picture.draw(width, height, seed));
    }

    #[test]
    fn glyphs_are_never_one_percent_larger_than_a_plain_mode(
        id in prop::sample::select(&FAMILIES[..]),
        picture in pictures(),
        height in prop_oneof![5 => 1..200usize, 1 => 500..700usize],
        seed: u64,
    ) {
        let model = catalogue::find(id).unwrap();
        let printer = model.printer().unwrap();
        let picture = picture.draw(printer.width.0, height, seed);
        let size = |mode: &GraphicsMode| encode(model, &format!("GraphicsMode={}", mode.keyword()), &[&picture]).len();
        let plain = printer.modes.iter().filter(|&&mode| mode != GraphicsMode::Glyphs).map(size).min().unwrap();
        let glyphs = size(&GraphicsMode::Glyphs);
        prop_assert!(glyphs * 100 <= plain * 101, "{glyphs} against {plain}");
    }

    #[test]
    fn drafts_hold_no_real_time_sequence(id in prop::sample::select(&FAMILIES[..]), picture in pictures(), seed: u64) {
        let model = catalogue::find(id).unwrap();
        let printer = model.printer().unwrap();
        for quality in &printer.drafts {
            let (across, down) = quality.bit_size();
            let coarse = picture.draw(printer.width.0 / across.0, 50 / down.0, seed);
            let mut full = Picture::Blank.draw(printer.width.0, coarse.height() * down.0, 0);
            for (x, y) in (0..full.height()).flat_map(|y| (0..printer.width.0).map(move |x| (x, y))) {
                if coarse.get(x / across.0, y / down.0) {
                    full.set(x, y);
                }
            }
            // Eight-dot columns can always be cut apart.
            let allowed = if down.0 == 3 { 0 } else { across.0 * sequences(printer.dialect, &coarse).1 };
            let options = format!("Quality={}", quality.keyword());
            prop_assert!(changed_dots(model, &options, &full) <= allowed);
        }
    }
}

#[test]
fn every_model_prints_in_every_way_that_it_offers() {
    for (model, seed) in catalogue::distinct().zip(1..) {
        let width = model.printer().unwrap().width.0;
        check_round_trip(model, "", &Picture::Text(12).draw(width, 131, seed));
        check_round_trip(model, "", &Picture::Edges.draw(width, 25, seed));
    }
}

#[test]
fn codes_are_evicted_and_reused_across_windows() {
    for id in FAMILIES {
        let model = catalogue::find(id).unwrap();
        let width = model.printer().unwrap().width.0;
        let mut picture = Bitmap::new(Dots(width));
        // Stems of many heights: far more shapes than codes, and no real-time sequence among them.
        let mut dice = Dice(1);
        for line in 0..160 {
            picture.resize(30 * (line + 1));
            for left in (0..width - 3).step_by(if line % 7 == 0 { 4 } else { 16 }) {
                let shape = line * 3 + dice.below(40) * dice.below(3);
                for (x, ink) in [shape % 11, shape / 11 % 11, shape / 121].into_iter().enumerate() {
                    (0..2 * ink + 2).for_each(|y| picture.set(left + x, 30 * line + y));
                }
            }
        }
        assert_eq!(changed_dots(model, "GraphicsMode=Glyphs", &picture), 0, "{id}");
    }
}

#[test]
fn blanks_before_an_image_stay_inside_the_text_area() {
    check_round_trip(
        catalogue::find("wincor-th250").unwrap(),
        "",
        &Picture::Text(3).draw(576, 76, 12160745274602113097),
    );
}

#[test]
fn a_line_may_hold_more_shapes_than_there_are_codes() {
    let model = catalogue::find("transact-itherm280").unwrap();
    let mut picture = Picture::Blank.draw(576, 240, 0);
    for (line, cell) in (0..10).flat_map(|line| (0..36).map(move |cell| (line, cell))) {
        (0..8)
            .filter(|bit| (cell + 64) >> bit & 1 == 1)
            .flat_map(|bit| 3 * bit..3 * bit + 3)
            .for_each(|y| picture.set(16 * cell + 7, 24 * line + y));
    }
    assert_eq!(changed_dots(model, "GraphicsMode=Glyphs", &picture), 0);
}

#[test]
fn a_lone_sequence_costs_no_dot_where_the_printer_has_another_way() {
    for id in ["wincor-th230", "wincor-th250", "epson-tm-t20", "transact-itherm280"] {
        let model = catalogue::find(id).unwrap();
        for (sequence, along_rows) in SEQUENCES.into_iter().flat_map(|sequence| [(sequence, true), (sequence, false)]) {
            let mut picture = Picture::Blank.draw(576, 60, 0);
            picture.set(0, 0);
            for bit in (0..8 * sequence.len()).filter(|&bit| bitmap::dot(sequence, bit)) {
                if along_rows { picture.set(128 + bit, 9) } else { picture.set(128 + bit / 24, bit % 24) }
            }
            for options in variants(model) {
                assert_eq!(changed_dots(model, &options, &picture), 0, "{id} {options} {sequence:02X?}");
            }
        }
    }
}

#[test]
fn a_second_copy_defines_nothing_again() {
    let model = catalogue::find("wincor-th230").unwrap();
    let mut page = Picture::Blank.draw(576, 300, 0);
    for (x, y) in (0..300).flat_map(|y| (0..560).map(move |x| (x, y))) {
        if x % 14 < 11 && y % 30 < 20 && (x % 14 * 3 + y % 30 * (x / 14 % 9 + 2)) % 7 < 4 {
            page.set(x, y);
        }
    }
    let definitions = |pages: &[&Bitmap]| {
        encode(model, "GraphicsMode=Glyphs CutMedia=EndOfPage", pages)
            .windows(3)
            .filter(|bytes| bytes == b"\x1B&\x03")
            .count()
    };
    assert!(definitions(&[&page]) > 0);
    assert_eq!(definitions(&[&page, &page]), definitions(&[&page]));
}

#[test]
fn a_feed_of_27_rows_and_a_glyphs_code_do_not_spell_a_select() {
    // Each line repeats a letter of its own from the left edge, so one starts with the code for "=".
    let mut picture = Picture::Blank.draw(512, 27 * 80, 0);
    for (line, x, y) in (0..80).flat_map(|line| (0..480).flat_map(move |x| (0..24).map(move |y| (line, x, y)))) {
        if x % 12 < 8 && (y < 12 || (line % 40 + 128) >> (x % 12) & 1 == 1) {
            picture.set(x, 27 * line + y);
        }
    }
    assert_eq!(changed_dots(catalogue::find("epson-tm-t85").unwrap(), "GraphicsMode=Glyphs", &picture), 0);
}

#[test]
fn an_epsons_centred_rows_start_at_a_margin() {
    let (model, mut picture) = (catalogue::find("epson-tm-t20").unwrap(), Picture::Blank.draw(576, 3, 0));
    (0..3).for_each(|y| (403..500).for_each(|x| picture.set(x + y, y)));
    assert_eq!(changed_dots(model, "GraphicsMode=Glyphs", &picture), 0);
    let bytes = encode(model, "GraphicsMode=Glyphs", &[&picture]);
    let commands = b"\x1DL\x90\x01\x1Dv0\x00\x0D\x00\x03\x00";
    assert!(bytes.windows(commands.len()).any(|bytes| bytes == commands), "{bytes:02X?}");
}
