//! The properties that the fuzz targets in `.fuzz/` hold any input to. Each function takes the fuzzer's bytes, runs one
//! part of the driver on them, and panics if its property fails.

use std::{fs, io::Cursor, path::Path};

use encoding_rs::UTF_16BE;

use crate::{
    cancel::Cancel,
    charset::Charset,
    cups,
    document::{
        Content, Document,
        input::{Input, spool},
        kind::{self, Hint, Kind},
        pdf::{
            Pdf,
            message::{self, Message},
        },
        raster::Raster,
        text::{decode::decode, lines},
    },
    emulator::{self, Event, Machine, Profile},
    error::{Error, Result},
    job::Ungated,
    layout::Layout,
    link::{Link, Surroundings},
    page::PageSink,
    print::{self, Printing},
    printer::{
        Options, Settings,
        catalogue::{self, Model},
        connection::Connection,
    },
    protocol,
    rect::Span,
    request::{Request, Selection},
    scene::{Scene, wire},
    till::{
        reader::{Output, Reader, Setup},
        route::Route,
    },
    units::Rows,
};

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
/// A few bytes of raster can stand for more pixels than the fuzzer has time for.
const MOST_PIXELS: usize = 1 << 16;

/// And a few of a till's for more paper.
const MOST_TILL_ROWS: usize = 3000;
/// Points: a longer page only takes longer.
const LONGEST_PAGE: f64 = 1000.0;

/// The first byte picks the model.
fn split(data: &[u8]) -> Option<(&'static Model, &[u8])> {
    let models = catalogue::models();
    data.split_first().map(|(&index, rest)| (&models[usize::from(index) % models.len()], rest))
}

/// The paper and the verdict do not depend on how the bytes arrive, nor on whether cells are noted.
pub fn emulator(data: &[u8]) {
    let Some((model, bytes)) = split(data) else { return };
    let profile = Profile::of(model).unwrap();
    let mut fed = Machine::new(profile.clone());
    let verdict = bytes.chunks(7).try_for_each(|burst| fed.print(burst, |_, _| {})).and_then(|()| fed.finish());
    match emulator::decode(&profile, bytes, true) {
        Ok(whole) => {
            assert_eq!(verdict, Ok(()));
            assert!(whole.paper.dots == fed.paper.dots);
            assert!(whole.paper.cuts.iter().map(|cut| cut.row).eq(fed.paper.cuts.iter().map(|cut| cut.row)));
        }
        Err(fault) => assert_eq!(verdict.map_err(|fault| fault.offset), Err(fault.offset)),
    }
}

/// What a till's job prints does not depend on how its bytes arrive. Redrawn, it is a job that the printer takes, with
/// a pulse at most for each drawer.
pub fn till(data: &[u8]) {
    let Some((model, bytes)) = split(data) else { return };
    let printer = model.printer().unwrap();
    let settings = Settings::resolve(&printer, &Options::default(), &Options::default(), Connection::Other);
    let setup = Setup::imitating(&printer, &settings);
    let whole = read_till(setup, bytes, usize::MAX);
    assert_eq!(read_till(setup, bytes, 3), whole);
    if whole.is_some() {
        let (mut sent, content) =
            (Vec::new(), Content::Commands(Input::Spooled(spool(bytes).unwrap()), Route::Redrawn));
        let mut link = Link::new(&printer, &settings, Surroundings::capturing(&mut sent), false);
        let mut printing = Printing { printer: &printer, settings: &settings, link: &mut link, gate: &mut Ungated };
        assert!(matches!(printing.content(content, &Request::default()), Ok(()) | Err(Error::Document(_))));
        link.close().unwrap();
        let machine = emulator::decode(&Profile::of(model).unwrap(), &sent, false).unwrap();
        assert!(machine.events.iter().filter(|event| matches!(event, Event::Drawer { .. })).count() <= printer.drawers);
    }
}

/// The lines and events of a job that arrives `burst` bytes at a time, as text. `None` if it is refused or too long.
fn read_till(setup: Setup, bytes: &[u8], burst: usize) -> Option<Vec<String>> {
    let (mut reader, mut seen, mut rows) = (Reader::new(setup), Vec::new(), 0);
    let mut sink = |output: Output| {
        match output {
            Output::Line(line) => {
                let paper = Span::new(0, line.rows.0 as i32);
                assert!(line.elements.iter().all(|element| element.is_blank() || element.rect().y.end <= paper.end));
                rows += line.rows.0;
                seen.push(format!("{line:?}"));
            }
            Output::Event(event) => seen.push(format!("{event:?}")),
            Output::Command { .. } | Output::Letter { .. } => {}
        }
        if rows > MOST_TILL_ROWS { Err(Error::Cancelled) } else { Ok(()) }
    };
    let ended =
        bytes.chunks(burst).try_for_each(|it| reader.push(it, &mut sink)).and_then(|()| reader.finish(&mut sink));
    ended.is_ok().then_some(seen)
}

/// Flow control changes no reply, and after a silence no noise keeps the next checkpoint from being heard.
pub fn status(data: &[u8]) {
    let Some((model, bytes)) = split(data) else { return };
    let printer = model.printer().unwrap();
    let new_parser = || protocol::command_set(printer.dialect).reply_parser(&printer);
    let (mut quiet, mut throttled) = (new_parser(), new_parser());
    for burst in bytes.chunks(17) {
        quiet.expect_answer();
        throttled.expect_answer();
        for &byte in burst {
            assert_eq!([XOFF, XON].map(|control| throttled.push(control)), [None; 2]);
            assert_eq!(throttled.push(byte), quiet.push(byte));
        }
    }
    // Whatever a new parser takes for a checkpoint, one that has heard all this must too.
    let mut fresh = new_parser();
    quiet.drop_partial();
    for &byte in bytes {
        let is_checkpoint = |reply| reply == Some(protocol::status::Reply::Checkpoint);
        assert_eq!(is_checkpoint(quiet.push(byte)), is_checkpoint(fresh.push(byte)));
    }
}

/// No option asks for what the printer lacks, or for a size that is no number.
pub fn options(data: &[u8]) {
    let Some((model, text)) = split(data) else { return };
    let (printer, options) = (model.printer().unwrap(), cups::options::parse(text));
    let connection = Connection::from_uri(&String::from_utf8_lossy(text));
    let settings = Settings::resolve(&printer, &Options::default(), &options, connection);
    assert!(printer.has(settings.mode) && (64..=printer.width.0).contains(&settings.width.0));
    assert!(settings.cut_type.is_none_or(|cut| printer.cuts.contains(&cut)));
    let request = Request::new(&options, 1);
    let sizes = [request.pixels_per_inch, request.characters_per_inch, request.lines_per_inch];
    assert!(sizes.into_iter().flatten().all(|size| size.is_finite() && size >= 1.0));
}

/// Text is never sent raw or refused, a till's job always passes, and a name decides next to nothing.
pub fn kind(bytes: &[u8]) {
    let of = |bytes: &[u8]| kind::of(bytes, Hint::None).ok();
    let (found, named) = (of(bytes), kind::of(bytes, Hint::Text).ok());
    assert!(found == named || (found, named) == (Some(Kind::Commands), Some(Kind::Text)));
    if let Some(Kind::Pdf(junk)) = found {
        assert!(bytes[junk..].starts_with(b"%PDF-"));
    }
    let mut words = String::from_utf8_lossy(bytes).replace(|letter: char| letter.is_control() && letter != '\n', "");
    words.push('\n');
    assert!(of(words.as_bytes()).is_some_and(|kind| kind != Kind::Commands));
    if !words.contains("%PDF-") {
        assert_eq!(of(format!("Shop {words}").as_bytes()), Some(Kind::Text));
        assert_eq!(of(format!("Shop {words}\x1DV\x01").as_bytes()), Some(Kind::Commands));
        assert_eq!(of(&[b"\x1B@", bytes].concat()), Some(Kind::Commands));
    }
}

/// Decoded text holds no command, reads the same in each form of Unicode, and wraps without loss.
pub fn text(bytes: &[u8]) {
    let Ok(text) = decode(bytes, None) else { return };
    assert!(text.chars().all(|letter| !letter.is_control() || letter.is_whitespace()));
    let marked = format!("\u{FEFF}{text}");
    let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for (bytes, named) in [(marked.as_bytes(), None), (&little, None), (&big, Some(Charset::Web(UTF_16BE)))] {
        assert_eq!(decode(bytes, named).unwrap(), text);
    }
    for line in lines::pages(&text).into_iter().flatten().flatten() {
        let wrapped = lines::wrap(&line, 32);
        assert!(wrapped.iter().all(|part| lines::columns(part) <= 32 || lines::clusters(part).count() == 1));
        assert_eq!(wrapped.concat().replace(char::is_whitespace, ""), line.replace(char::is_whitespace, ""));
    }
}

/// Half a raster gives the start of its rows. Whole or damaged, what is sent for it is a job that the printer takes.
pub fn raster(data: &[u8]) {
    let Some((model, bytes)) = split(data) else { return };
    let (Some(mut document), Some(all)) = (open(bytes), rows_of(bytes)) else { return };
    assert!(all.starts_with(&rows_of(&bytes[..bytes.len() / 2]).unwrap()));

    let (printer, mut sent) = (&model.printer().unwrap(), Vec::new());
    let settings = &Settings::resolve(printer, &Options::default(), &Options::default(), Connection::Other);
    let mut link = Link::new(printer, settings, Surroundings::capturing(&mut sent), false);
    let mut printing = Printing { printer, settings, link: &mut link, gate: &mut Ungated };
    let outcome = printing.document(&mut document, &Request::default());
    assert!(matches!(outcome, Ok(()) | Err(Error::Document(_))));
    link.close().unwrap();
    emulator::decode(&Profile::of(model).unwrap(), &sent, false).unwrap();
}

fn open(raster: &[u8]) -> Option<Raster> {
    Raster::open(Cursor::new(raster.to_vec()), Selection::default()).ok()
}

/// The rows before any damage, or `None` if there are too many.
fn rows_of(raster: &[u8]) -> Option<Vec<Vec<u8>>> {
    let (mut rows, mut row, mut pixels) = (Vec::new(), Vec::new(), 0);
    let mut raster = open(raster);
    while let Some(raster) = &mut raster
        && let Ok(Some(page)) = raster.next_page()
    {
        pixels += page.width * page.height;
        if pixels > MOST_PIXELS {
            return None;
        }
        for _ in 0..page.height {
            if raster.read_row(&mut row).is_err() {
                return Some(rows);
            }
            assert_eq!(row.len(), page.width);
            rows.push(row.clone());
        }
    }
    Some(rows)
}

/// Whatever the PDF interpreter sends is refused, or else can be laid out and painted in rows as wide as the paper.
pub fn scene(data: &[u8]) {
    paint_message(data);
}

/// Returns how many rows had ink, or `None` if no page was printed.
fn paint_message(data: &[u8]) -> Option<usize> {
    let (model, bytes) = split(data)?;
    // The fuzzer would seldom guess a message's length, so that is tried as it stands and then put right.
    let _ = message::read(&mut &bytes[..]);
    let framed = [&(bytes.len() as u64).to_le_bytes(), bytes].concat();
    let Ok(Some(Message::Page { scene, .. })) = message::read(&mut &framed[..]) else { return None };
    if scene.page.size.max_side() > LONGEST_PAGE {
        return None;
    }
    let printer = &model.printer().unwrap();
    let settings = &Settings::resolve(printer, &Options::default(), &Options::default(), Connection::Other);
    let mut sent = Vec::new();
    let link = Link::new(printer, settings, Surroundings::capturing(&mut sent), false);
    let (request, outline) = (&Request::default(), &[scene.page]);
    let layout = Layout { dpi: printer.dpi, settings, request, report: link.report(), outline, height: None };
    let mut paper = Paper { width: settings.width.0, inked_rows: 0 };
    let outcome = layout.lay_out(&mut std::iter::once(print::prepare(&layout, *scene)), &mut paper);
    assert!(matches!(outcome, Ok(()) | Err(Error::Document(_))));
    Some(paper.inked_rows)
}

struct Paper {
    width: usize,
    inked_rows: usize,
}

impl PageSink for Paper {
    fn start_page(&mut self, _: Rows) -> Result<()> {
        Ok(())
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        assert_eq!(row.len(), self.width);
        self.inked_rows += usize::from(row.contains(&0));
        Ok(())
    }

    fn end_page(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Replaces each PDF in a folder with an input for [`scene`], made from its first page.
pub fn write_scene_seeds(folder: &Path) {
    let (paths, cancel) = (fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()), Cancel::default());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "pdf")) {
        let mut pdf = Pdf::open(Input::open(&path, &cancel).unwrap(), Selection::default(), &cancel).unwrap();
        fs::write(path.with_extension("scene"), scene_seed(pdf.next_page().unwrap().unwrap())).unwrap();
        fs::remove_file(path).unwrap();
    }
}

fn scene_seed(scene: Scene) -> Vec<u8> {
    let mut framed = Vec::new();
    wire::write(&Message::Page { scene: Box::new(scene), faults: Vec::new() }, &mut framed).unwrap();
    [&[0], &framed[size_of::<u64>()..]].concat()
}

#[cfg(test)]
mod tests {
    /// The fuzzer needs a nightly toolchain, so this keeps its properties compiling and true of plain cases.
    #[test]
    fn the_properties_hold_for_ordinary_input() {
        let mut raster = b"\0UNIRAST\0\0\0\0\x01\x08\0".to_vec();
        raster.resize(13 + 32, 0);
        (raster[13 + 15], raster[13 + 19], raster[13 + 23]) = (8, 3, 203);
        raster.extend([2, 3, 0, 128]);
        assert_eq!(super::rows_of(&raster[1..]).unwrap(), [[0, 0, 0, 0, 255, 255, 255, 255]; 3]);
        for input in
            [&raster[..], b"\0\x1B@\x1BJ\x08\x1DV\x01", b"\x01cpi=12 CutType=Full Caf\xE9\r\n", b"\x02\x12\x12\x12\0"]
        {
            for property in
                [super::emulator, super::status, super::options, super::kind, super::text, super::raster, super::till]
            {
                property(input);
            }
        }
    }

    #[test]
    fn any_jumble_of_a_tills_commands_is_read_and_redrawn() {
        use proptest::{
            prelude::RngExt,
            test_runner::{RngAlgorithm, TestRng},
        };
        let starts = b"\x1B@ \x1B! \x1B$ \x1B\\ \x1Ba \x1B{ \x1BV \x1BL \x1BT \x1BW \x1B\x0C \x0C \x1B3 \x1BJ \x1Bt \x1BD \x1B% \x1Bp \
            \x1B&\x03AA \x1B*! \x1B*\0 \x1D! \x1DB \x1DL \x1DW \x1D$ \x1DH \x1Dw \x1DP \x1DV \x1D: \x1D^ \x1D* \x1D/ \x1Dv0 \x1C& \
            \x1Dk\x04AB\0 \x1DkI\x05{Babc \x1D(k\x05\x001P0ab \x1D(k\x03\x001Q0 \x1D(k\x03\x001C \n \n \t Tea\t2.50 TOTAL \xC5\xCD";
        let starts: Vec<&[u8]> = starts.split(|&byte| byte == b' ').collect();
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[2; 32]);
        for _ in 0..std::env::var("JUMBLES").map_or(150, |count| count.parse().unwrap()) {
            let mut job = vec![random.random()];
            for _ in 0..random.random_range(1..30) {
                job.extend(starts[random.random_range(0..starts.len())]);
                job.extend((0..random.random_range(0..3)).map(|_| [0, 1, 2, 17, 200][random.random_range(0..5)]));
            }
            super::till(&job);
        }
    }

    #[test]
    fn a_scene_with_any_one_byte_changed_is_refused_or_printed() {
        use crate::scene::sketch::{grey, page};
        let mut scene = page(300.0, 60.0);
        scene.add_box(kurbo::Rect::new(5.0, 5.0, 290.0, 25.0), grey(40));
        scene.add_word((10.0, 20.0), 7.0, 4, grey(255));
        scene.add_word((250.0, 45.0), 7.0, 3, grey(0));
        scene.add_rule(kurbo::Rect::new(5.0, 50.0, 290.0, 50.5));
        let seed = super::scene_seed(scene);
        assert!(super::paint_message(&seed).is_some_and(|inked_rows| inked_rows > 30));
        for (at, bit) in (0..seed.len()).flat_map(|at| [(at, 0x01), (at, 0x40), (at, 0x80)]) {
            let mut changed = seed.clone();
            changed[at] ^= bit;
            super::scene(&changed);
        }
    }
}
