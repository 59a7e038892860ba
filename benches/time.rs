//! `make bench`: time to the last byte, and what reading and laying out PDFs costs. `docs/speed.md` has the method.
//!
//! Files given as arguments are timed to their last byte in place of all that.

#[path = "../tests/support/mod.rs"]
mod support;

use std::{
    env, fs,
    io::Read,
    net::TcpListener,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use image::{Rgb, RgbImage, codecs::jpeg::JpegEncoder};
use support::{cups::Cups, *};

const MODEL: &str = "generic-80mm";
const RUNS: usize = 21;
/// For jobs that take seconds.
const FEW_RUNS: usize = 3;
const A4: (f64, f64) = (595.0, 842.0);
const ROLL: (f64, f64) = (204.0, 842.0);

fn main() {
    let given: Vec<_> = env::args_os().skip(1).map(PathBuf::from).filter(|path| path.is_file()).collect();
    if !given.is_empty() {
        return last_bytes(&given.into_iter().map(|file| (file, None)).collect::<Vec<_>>());
    }
    let desk = Desk::new();
    last_bytes(&[
        (sample("receipt-sans.pdf"), Some(0.3)),
        (sample("receipt-plain.txt"), Some(0.3)),
        (photo(&desk), Some(1.0)),
    ]);
    passed_jobs();
    against_ghostscript();
    redrawing(&desk);
    smallest_jobs(&desk);
    logo(&desk);
    dense_pages(&desk);
    many_items(&desk);
    installed_size();
}

fn median(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}

fn milliseconds(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1000.0
}

fn verdict(figure: f64, target: f64) -> String {
    format!("{target} {}", if figure <= target { "met" } else { "MISSED" })
}

/// Milliseconds from its start to its end.
fn time(command: &mut Command) -> f64 {
    let start = Instant::now();
    assert!(command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success(), "{command:?}");
    milliseconds(start)
}

/// The median of each of a round's figures. They take turns, so that other work on the computer slows them alike.
fn medians<const N: usize>(runs: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let rounds: Vec<_> = (0..runs).map(|_| round()).collect();
    std::array::from_fn(|index| median(rounds.iter().map(|round| round[index]).collect()))
}

/// The mean milliseconds of CPU of each, with the programs that it starts. The kernel's 10 ms ticks even out.
fn cpu_times<const N: usize>(runs: usize, mut commands: [Command; N]) -> [f64; N] {
    let mut totals = [0.0; N];
    for _ in 0..runs {
        for (command, total) in commands.iter_mut().zip(&mut totals) {
            let before = children_cpu();
            time(command);
            *total += children_cpu() - before;
        }
    }
    totals.map(|total| total / runs as f64)
}

/// Peak resident memory in MiB: the filter's, and that of the largest program that it starts.
fn memory(command: &mut Command) -> [f64; 2] {
    let peak = |process: &str| {
        let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
        Some(status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
    };
    let mut filter = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let (id, mut own, mut renderer) = (filter.id().to_string(), 0f64, 0f64);
    while filter.try_wait().unwrap().is_none() {
        let children = fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap();
        renderer = children.split_whitespace().filter_map(peak).fold(renderer, f64::max);
        own = peak(&id).unwrap_or(own);
        thread::sleep(Duration::from_millis(2));
    }
    assert!(filter.wait().unwrap().success(), "{command:?}");
    [own, renderer]
}

fn job(file: &Path, options: &str) -> Command {
    let mut command = filter(DOCUMENT_FILTER, MODEL, options);
    command.arg(file);
    command
}

/// Shading with grain in it, 600 by 400, which compresses about as a photograph does.
fn photo(desk: &Desk) -> PathBuf {
    let light = |x: u32, y: u32, channel: u32| {
        let wave = |across: f64, down: f64| (f64::from(x) / across + f64::from(y) / down + f64::from(channel)).sin();
        let grain = (x * 600 + y).wrapping_mul(0x9E37_79B9).rotate_left(13).wrapping_mul(0x85EB_CA6B) >> 28;
        (120.0 + 50.0 * wave(90.0, 70.0) + 35.0 * wave(-23.0, 31.0) + 15.0 * wave(5.0, 7.0)) as u8 + grain as u8
    };
    let mut bytes = Vec::new();
    let pixels = RgbImage::from_fn(600, 400, |x, y| Rgb([0, 1, 2].map(|channel| light(x, y, channel))));
    JpegEncoder::new_with_quality(&mut bytes, 90).encode_image(&pixels).unwrap();
    desk.write("photo.jpg", bytes)
}

fn last_bytes(files: &[(PathBuf, Option<f64>)]) {
    println!("Milliseconds from starting lp to a mute USB printer's last byte; median of {RUNS}");
    println!("document            first job  later jobs  raw queue  filter alone  cupsfilter  share  target");
    let (cups, printer) = (Cups::start(), TcpListener::bind("127.0.0.1:0").unwrap());
    // With no USB device here, CUPS's socket backend stands in under that name.
    cups::install_program(&cups.desk.path("bin/backend/socket"), &cups.desk.path("bin/backend/usb"));
    let uri = format!("usb://{}", printer.local_addr().unwrap());
    // What CUPS takes with no driver at all.
    run(cups.command("lpadmin").args(["-p", "raw", "-E", "-v", &format!("{uri}/?snmp=false")]));
    for (index, (file, target)) in files.iter().enumerate() {
        let queue = format!("till{index}");
        cups.add_queue(&queue, MODEL, &uri);
        let print = |queue: &str| {
            let start = Instant::now();
            let mut lp = cups.command("lp").args(["-d", queue]).arg(file).stdout(Stdio::null()).spawn().unwrap();
            let ((mut stream, _), mut last_byte) = (printer.accept().unwrap(), 0.0);
            while stream.read(&mut [0; 1 << 16]).unwrap() > 0 {
                last_byte = milliseconds(start);
            }
            drop(stream);
            assert!(lp.wait().unwrap().success());
            cups.wait_until_idle(queue);
            last_byte
        };
        let mut stock = Command::new("/usr/sbin/cupsfilter");
        stock.args(["-m", "application/vnd.cups-raster", "-o", "PageSize=72x297mm", "-p"]).arg(ppd(MODEL)).arg(file);
        let first = print(&queue);
        let [ours, raw, alone, stock] =
            medians(RUNS, || [print(&queue), print("raw"), time(&mut job(file, "")), time(&mut stock)]);
        let name = file.file_name().unwrap().to_string_lossy();
        let (share, verdict) = (ours / stock, target.map(|target| verdict(ours / stock, target)).unwrap_or_default());
        println!(
            "{name:<19} {first:>9.0} {ours:>11.0} {raw:>10.0} {alone:>13.0} {stock:>11.0} {share:>6.2}  {verdict}"
        );
    }
    let log = cups.log();
    assert!(!log.lines().any(|line| line.starts_with('E') && line.contains("[Job")), "a job failed: {log}");
}

/// An untouched job gets nothing added and waits for nothing, so it is the measure for one that is passed.
fn passed_jobs() {
    println!("\nMilliseconds from starting lp until a till's job is at a mute printer; median of {RUNS}");
    let (cups, printer) = (Cups::start(), TcpListener::bind("127.0.0.1:0").unwrap());
    cups.add_queue("till", MODEL, &format!("socket://{}/?snmp=false", printer.local_addr().unwrap()));
    let print = |choice: &str| {
        let start = Instant::now();
        let mut lp = cups.command("lp");
        lp.args(["-d", "till", "-o", &format!("TillCommands={choice}")]).arg(project("tests/jobs/small-picture.bin"));
        let mut lp = lp.stdout(Stdio::null()).spawn().unwrap();
        let ((mut stream, _), mut last_byte) = (printer.accept().unwrap(), 0.0);
        while stream.read(&mut [0; 1 << 16]).unwrap() > 0 {
            last_byte = milliseconds(start);
        }
        let end = milliseconds(start);
        drop(stream);
        assert!(lp.wait().unwrap().success());
        cups.wait_until_idle("till");
        [last_byte, end]
    };
    // The first job finds the printer mute.
    print("Auto");
    let [byte, end, untouched_byte, untouched_end] = medians(RUNS, || {
        let ([byte, end], [untouched_byte, untouched_end]) = (print("Auto"), print("Untouched"));
        [byte, end, untouched_byte, untouched_end]
    });
    println!("until                   passed  untouched  slower  target");
    for (what, passed, untouched) in [("the last byte", byte, untouched_byte), ("the job's end", end, untouched_end)] {
        let slower = passed - untouched;
        println!("{what:<23} {passed:>6.0} {untouched:>10.0} {slower:>7.0}  {}", verdict(slower, 25.0));
    }
}

fn against_ghostscript() {
    /// A job takes less than one of the kernel's ticks, so it takes many to count them.
    const CPU_RUNS: usize = 100;
    println!("\nMilliseconds of CPU for documenttotill and its child, and for gs to draw the page; mean of {CPU_RUNS}");
    println!("document                whole job  Ghostscript  share  target");
    let receipts = ["receipt-sans.pdf", "receipt-codes.pdf", "receipt-long.pdf"].map(|name| (sample(name), 0.3));
    for (file, target) in receipts.into_iter().chain([(project("tests/pages/invoice.pdf"), 0.5)]) {
        let mut ghostscript = Command::new("gs");
        ghostscript.args(["-q", "-dSAFER", "-sDEVICE=pgmraw", "-r203", "-o", "-"]).arg(&file);
        let [ours, theirs] = cpu_times(CPU_RUNS, [job(&file, ""), ghostscript]);
        let (name, share) = (file.file_name().unwrap().to_string_lossy(), ours / theirs);
        println!("{name:<23} {ours:>9.1} {theirs:>12.1} {share:>6.2}  {}", verdict(share, target));
    }
}

/// The same 40 lines as text and as a till's commands, on a printer that has only graphics.
fn redrawing(desk: &Desk) {
    const CPU_RUNS: usize = 300;
    let items = ["Rye loaf", "Almond bun", "Oat biscuits", "Plum jam", "Flat white", "Quiche, whole"];
    let line = |row: usize| format!("{:<34}{:>4}{:>10.2}\n", items[row % 6], 1 + row % 9, row as f64 * 1.35);
    let (title, rows, total) =
        ("QUILLFERN BAKERY\n", (0..38).map(line).collect::<String>(), format!("TOTAL{:>43}\n", "949.05"));
    let commands = format!("\x1B@\x1Ba\x01\x1B!\x30{title}\x1B!\0\x1Ba\0{rows}\x1BE\x01{total}\x1DVA\x03");
    let files = [desk.write("till.bin", commands), desk.write("till.txt", format!("{title}{rows}{total}"))];
    println!("\nMilliseconds of CPU for a receipt of 40 lines and 48 columns; mean of {CPU_RUNS}");
    println!("model                     redrawn      as text  ratio  target");
    for model in ["star-tsp143", "star-mpop"] {
        let mut jobs = files.each_ref().map(|_| filter(DOCUMENT_FILTER, model, ""));
        jobs.iter_mut().zip(&files).for_each(|(job, file)| _ = job.arg(file));
        let [redrawn, text] = cpu_times(CPU_RUNS, jobs);
        println!("{model:<23} {redrawn:>9.1} {text:>12.1} {:>6.2}  {}", redrawn / text, verdict(redrawn / text, 2.0));
    }
}

/// Jobs that are nearly all starting up, beside a program that does nothing else.
fn smallest_jobs(desk: &Desk) {
    const START_RUNS: usize = 201;
    let row = paper::draw(576, 1, |x, _| x < 8);
    let mut raster = filter(RASTER_FILTER, MODEL, "");
    raster.arg(desk.write("row.ras", raster::grey(&[&row])));
    let mut jobs = [job(&desk.write("word.txt", "Tea\n"), ""), raster, Command::new("true")];
    let [text, raster, nothing] = medians(START_RUNS, || jobs.each_mut().map(time));
    println!("\nMilliseconds for the smallest jobs; median of {START_RUNS}");
    println!("one word of text {text:.1}, one row of raster {raster:.1}, /bin/true {nothing:.1}");
}

/// A logo as large as setup shrinks one to, of lettering, as the queue keeps it.
fn logo(desk: &Desk) {
    const LOGO_RUNS: usize = 201;
    let lettering = preview(MODEL, &desk.write("name.txt", "Quillfern\nBakery Ltd\n"), "cpi=3.6 lpi=1.7");
    let logo = image::imageops::resize(&lettering, 576, 240, image::imageops::Triangle);
    fs::create_dir(desk.path("tillroll")).unwrap();
    desk.write("tillroll/till.pgm", [&b"P5\n576 240\n255\n"[..], &logo].concat());
    let mut jobs = ["QueueLogo=True", "QueueLogo=False"].map(|options| job(&sample("receipt-plain.txt"), options));
    for job in &mut jobs {
        job.env("CUPS_SERVERROOT", desk.path("")).env("PRINTER", "till");
    }
    assert!(run(&mut jobs[0]).len() > run(&mut jobs[1]).len(), "the logo was not printed");
    let [with, without] = medians(LOGO_RUNS, || jobs.each_mut().map(time));
    println!("\nMilliseconds that a logo of 72 by 30 mm adds; median of {LOGO_RUNS}");
    println!("{with:.1} less {without:.1} is {:.1}  {}", with - without, verdict(with - without, 5.0));
}

fn installed_size() {
    let desk = Desk::new();
    let program = Path::new(TOOL).parent().unwrap();
    let settings = [format!("BIN={}", program.display()), format!("DESTDIR={}", desk.path("root").display())];
    run(Command::new("make").args(["--old-file=build", "install", "-C"]).arg(project("")).args(settings));
    let listing = text(&run(Command::new("du").args(["-s", "--apparent-size", "-B1"]).arg(desk.path("root"))));
    let megabytes = listing.split_whitespace().next().unwrap().parse::<f64>().unwrap() / 1e6;
    println!("\nMegabytes that `make install` installs: {megabytes:.1}  {}", verdict(megabytes, 18.0));
}

/// PostScript for a page full of 9-point lines, each as many words as fit beside two amounts.
fn dense((width, height): (f64, f64), is_table: bool) -> String {
    const WORDS: [&str; 9] = ["Quality", "of", "goods", "delivered", "Invoice", "within", "thirty", "days", "Payment"];
    let margin = if width == A4.0 { 40.0 } else { 6.0 };
    let mut page = "/Helvetica 9 selectfont\n".to_owned();
    for line in 0..((height - 2.0 * margin) / 11.0) as usize {
        let y = height - margin - 11.0 * (line + 1) as f64;
        let room = width - 2.0 * margin - if is_table { 90.0 } else { 0.0 };
        let words: Vec<_> =
            (0..(room / 31.0) as usize).map(|word| WORDS[(line * 7 + word * (1 + line % 2)) % 9]).collect();
        page += &format!("{margin} {y} moveto ({}) show\n", words.join(" "));
        for x in [75.0, 30.0].into_iter().filter(|_| is_table) {
            page += &format!("{} {y} moveto ({}.{:02}) show\n", width - margin - x, 100 + line * 7, line);
        }
    }
    page
}

fn dense_pages(desk: &Desk) {
    println!("\ndocumenttotill on dense pages; median of {FEW_RUNS}");
    for (name, size, is_table) in [("A4 prose", A4, false), ("A4 table", A4, true), ("roll table", ROLL, true)] {
        let drawing = dense(size, is_table);
        let mut jobs = [1, 30, 300]
            .map(|pages| job(&desk.pdf(&format!("{pages}.pdf"), &vec![(size.0, size.1, &*drawing); pages]), ""));
        let [one, short, long] = medians(FEW_RUNS, || jobs.each_mut().map(time));
        let [both, few, many] = jobs.each_mut().map(memory);
        println!("{name:<34}   figure  target");
        let show = |what: &str, figure, target| println!("  {what:<32} {figure:>8.2}  {}", verdict(figure, target));
        show("one page, seconds", one / 1000.0, 1.0);
        show("one page, MiB with its child", both[0] + both[1], 60.0);
        show("300 pages, MiB with its child", many[0] + many[1], 60.0);
        show("300 pages against 30, time", long / short, 10.0);
        // The file is held whole, and the allocator has its own scatter.
        show("300 pages against 30, memory", (many[0] + many[1]) / (few[0] + few[1]), 1.1);
    }
}

/// One long page with `count` items, which are dots thrown down anywhere, or else the cells of a ruled table.
fn crowded(count: usize, is_table: bool) -> (f64, f64, String) {
    const COLUMNS: usize = 5;
    let height = if is_table { (count / COLUMNS * 7 + 80) as f64 } else { A4.1 };
    let mut page = "/Helvetica 6 selectfont 0.3 setlinewidth\n".to_owned();
    for item in 0..count {
        page += &if is_table {
            let (x, y) = (40 + item % COLUMNS * 100, 40 + item / COLUMNS * 7);
            let text = if item % COLUMNS == 0 { "Smoked almonds".to_owned() } else { format!("{item}.50") };
            format!("{x} {y} moveto ({text}) show {x} {y} moveto -3 -1.5 rmoveto 0 7 rlineto stroke\n")
        } else {
            format!("{} {} 0.8 0 360 arc fill\n", 40 + item * item % 5147 / 10, 40 + item * 7919 % 7607 / 10)
        };
    }
    (A4.0, height, page)
}

fn many_items(desk: &Desk) {
    println!("\ndocumenttotill on one crowded page; median of {FEW_RUNS}");
    for (name, count, is_table) in [("scattered dots", 30_000, false), ("cells of a table", 10_000, true)] {
        let mut jobs = [count / 10, count].map(|count| {
            let (width, height, drawing) = crowded(count, is_table);
            job(&desk.pdf(&format!("{count}.pdf"), &[(width, height, &drawing)]), "")
        });
        let [few, many] = medians(FEW_RUNS, || jobs.each_mut().map(time));
        println!(
            "{count} {name:<20} {:>6.2} s   against a tenth of them {:>5.1}  {}",
            many / 1000.0,
            many / few,
            verdict(many / few, 10.0)
        );
    }
}
