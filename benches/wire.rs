//! `make bench`: bytes, time on the wire, CPU, memory and delays, measured on the real programs.

#[path = "../tests/support/mod.rs"]
mod support;

use std::{
    io::Read,
    net::TcpListener,
    path::Path,
    process::{Command, Stdio},
    time::Instant,
};

use image::{GrayImage, imageops};
use support::{cups::Cups, *};

const MODELS: [(&str, u32); 5] = [
    ("wincor-th230", 576),
    ("wincor-th250", 576),
    ("epson-tm-t85", 512),
    ("epson-tm-t20", 576),
    ("transact-itherm280", 576),
];
const PLAIN_MODES: [&[&str]; 5] =
    [&["Lines", "Columns"], &["Lines"], &["Columns"], &["Graphics", "Raster"], &["Lines"]];

fn main() {
    let desk = Desk::new();
    MODELS.iter().for_each(|&(model, width)| bytes(&desk, model, width));
    MODELS[..4].iter().for_each(|&(model, width)| without_overlap(model, width));
    renderers(&desk);
    close_lines();
    own_letters();
    own_text();
    defaults(&desk);
    processor(&desk);
    delays();
}

/// Milliseconds of CPU a run, user and system, over enough runs to outweigh the kernel's 10 ms ticks.
fn cpu(runs: usize, command: &mut Command) -> f64 {
    let before = children_cpu();
    (0..runs).for_each(|_| assert!(command.stdout(Stdio::null()).stderr(Stdio::null()).status().unwrap().success()));
    (children_cpu() - before) / runs as f64
}

/// Peak resident memory in MiB.
fn memory(command: &Command) -> f64 {
    let mut timed = Command::new("/usr/bin/time");
    timed.args(["-f", "%M"]).arg(command.get_program()).args(command.get_args());
    timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    text(&attempt(&mut timed).stderr).lines().last().unwrap().parse::<f64>().unwrap() / 1024.0
}

fn raster_job(model: &str, mode: &str, raster: &Path) -> Command {
    let mut command = filter(RASTER_FILTER, model, &format!("GraphicsMode={mode}"));
    command.arg(raster);
    command
}

fn without_overlap(model: &str, width: u32) {
    let ratio = |(_, bitmap, peers): (String, GrayImage, [usize; 3])| {
        peers[0] as f64
            / encode(model, "GraphicsMode=Glyphs GlyphOverlap=False", &raster::grey(&[&bitmap])).len() as f64
    };
    let ratios: Vec<_> = recorded_bitmaps(width).into_iter().map(ratio).collect();
    println!("{model}, GlyphOverlap=False: {:.2} against zj-58", geometric_mean(&ratios));
}

fn bytes(desk: &Desk, model: &str, width: u32) {
    println!("\n{model}, GraphicsMode=Glyphs; ratios are the peer's bytes over ours");
    println!("sample           bytes  zj-58  epson  py-escpos   9600  19200  115200  CPU ms   MiB");
    let mut ratios = Vec::new();
    for (name, bitmap, peers) in recorded_bitmaps(width) {
        let mut job = raster_job(model, "Glyphs", &desk.write("job.ras", raster::grey(&[&bitmap])));
        let bytes = run(&mut job);
        paper::assert_same(&decode(model, &bytes), &bitmap, &name);
        let size = bytes.len() as f64;
        let ([zj, epson, python], [slow, usual, fast]) =
            (peers.map(|peer| peer as f64 / size), [960.0, 1920.0, 11_520.0].map(|rate| size / rate));
        let (cpu, memory) = (cpu(20, &mut job), memory(&job));
        println!(
            "{name:<15} {size:>6} {zj:>6.2} {epson:>6.2} {python:>10.2} {slow:>5.1}s {usual:>5.1}s {fast:>6.1}s {cpu:>7.1} {memory:>5.1}"
        );
        ratios.push(zj);
    }
    println!("geometric mean {:>14.2}", geometric_mean(&ratios));
    if model.starts_with("wincor") {
        at_least("the mean", geometric_mean(&ratios), 8.2);
        at_least("the worst bitmap", least(&ratios), 5.0);
    } else if model == "epson-tm-t20" {
        at_least("the mean", geometric_mean(&ratios), 7.5);
    }
}

fn least(ratios: &[f64]) -> f64 {
    ratios.iter().copied().fold(f64::INFINITY, f64::min)
}

fn at_least(what: &str, figure: f64, target: f64) {
    println!(
        "target for {what}: at least {target}; {figure:.2} is {}",
        if figure >= target { "met" } else { "MISSED" }
    );
}

fn close_lines() {
    println!("\nepson-tm-t85 on a serial line, from the PDFs; ratios are zj-58's bytes over ours");
    println!("sample           bytes  ratio  SpreadLines=False  ratio");
    let mut ratios = Vec::new();
    for (name, _, peers) in recorded_bitmaps(512) {
        let [spread, close] = ["", "SpreadLines=False"]
            .map(|options| on_serial_line("epson-tm-t85", options, &sample(&format!("{name}.pdf"))).len());
        let [ratio, close_ratio] = [spread, close].map(|size| peers[0] as f64 / size as f64);
        println!("{name:<15} {spread:>6} {ratio:>6.2} {close:>18} {close_ratio:>6.2}");
        ratios.push(ratio);
    }
    println!("geometric mean {:>14.2}", geometric_mean(&ratios));
    at_least("the worst PDF", least(&ratios), 4.5);
}

fn own_letters() {
    println!("\nPDFs on a serial line: bytes, and in brackets when Ghostscript drew them");
    println!("{:<22}{}", "sample", GLYPH_MODELS.map(|model| format!("{model:>16}")).concat());
    let mut gains = Vec::new();
    for (name, before) in DRAWN_BY_GHOSTSCRIPT {
        print!("{name:<22}");
        for (model, before) in GLYPH_MODELS.into_iter().zip(before) {
            let size = on_serial_line(model, "", &sample(name)).len();
            print!("{:>16}", format!("{size} ({before})"));
            gains.push(before as f64 / size as f64);
        }
        println!();
    }
    at_least("the least gain", least(&gains), 1.0);

    const INVOICE_BY_GHOSTSCRIPT: usize = 5896;
    let size = on_serial_line("wincor-th230", "", &project("tests/pages/invoice.pdf")).len();
    println!("invoice.pdf, laid out  {size} ({INVOICE_BY_GHOSTSCRIPT})");
    at_least("the percentage saved", 100.0 * (1.0 - size as f64 / INVOICE_BY_GHOSTSCRIPT as f64), 20.0);
}

fn own_text() {
    let [lines, glyphs] = ["GraphicsMode=Lines", "GraphicsMode=Glyphs"]
        .map(|options| on_serial_line("transact-itherm280", options, &sample("receipt-plain.txt")).len());
    println!("\ntransact-itherm280, receipt-plain.txt: {lines} bytes as Lines, {glyphs} as Glyphs");
    at_least("Lines over Glyphs", lines as f64 / glyphs as f64, 3.0);
}

fn defaults(desk: &Desk) {
    println!("\nDefault options; zj-58's bytes over ours");
    println!("model                  USB  worst serial  worst");
    let mut worst = Vec::new();
    for (model, width) in DEFAULTS {
        let (mut usb, mut serial) = (Vec::new(), Vec::new());
        for (_, bitmap, peers) in recorded_bitmaps(width) {
            let raster = raster::grey(&[&bitmap]);
            usb.push(peers[0] as f64 / encode(model, "", &raster).len() as f64);
            serial.push(peers[0] as f64 / on_serial_line(model, "", &desk.write("job.ras", raster)).len() as f64);
        }
        let [usb, serial] = [usb, serial].map(|ratios| (geometric_mean(&ratios), least(&ratios)));
        println!("{model:<19} {:>6.2} {:>6.2} {:>6.2} {:>6.2}", usb.0, usb.1, serial.0, serial.1);
        worst.extend([usb.1, serial.1]);
    }
    at_least("the worst default", least(&worst), 1.0);
}

fn renderers(desk: &Desk) {
    println!("\nwincor-th230, GraphicsMode=Glyphs, by the renderer that made the raster");
    println!("sample          gstoraster  pdftoraster");
    let mut ratios = [Vec::new(), Vec::new()];
    for (name, _, peers) in recorded_bitmaps(576) {
        let sizes = ["gstoraster", "pdftoraster"].map(|renderer| {
            let mut command = filter(&format!("/usr/lib/cups/filter/{renderer}"), "wincor-th230", "PageSize=72x1000mm");
            let raster = run(command
                .arg(sample(&format!("{name}.pdf")))
                .env("FINAL_CONTENT_TYPE", "application/vnd.cups-raster"));
            run(&mut raster_job("wincor-th230", "Glyphs", &desk.write("job.ras", raster))).len()
        });
        println!("{name:<15} {:>10} {:>12}", sizes[0], sizes[1]);
        ratios.iter_mut().zip(sizes).for_each(|(ratios, size)| ratios.push(peers[0] as f64 / size as f64));
    }
    println!("zj-58 over ours {:>10.2} {:>12.2}", geometric_mean(&ratios[0]), geometric_mean(&ratios[1]));
}

fn processor(desk: &Desk) {
    println!("\nreceipt-long as 8-bit raster, against Ghostscript drawing its PDF; then at ten times the length");
    println!("model               mode       gs ms  CPU ms  share   10x ms  growth  10x MiB");
    for ((model, width), plain_modes) in MODELS.into_iter().zip(PLAIN_MODES) {
        let mut ghostscript = Command::new("gs");
        ghostscript.args(["-q", "-dSAFER", "-sDEVICE=cups", "-dcupsColorSpace=0", "-dcupsBitsPerColor=8", "-o", "-"]);
        let ghostscript =
            cpu(10, ghostscript.arg(if width == 512 { "-r180" } else { "-r203" }).arg(sample("receipt-long.pdf")));
        let (_, bitmap, _) = recorded_bitmaps(width).into_iter().find(|(name, ..)| name == "receipt-long").unwrap();
        let mut tenfold = GrayImage::from_pixel(width, 10 * (bitmap.height() + 7), [255].into());
        (0..10).for_each(|copy| imageops::replace(&mut tenfold, &bitmap, 0, i64::from(copy * (bitmap.height() + 7))));
        let rasters = [("once.ras", &bitmap), ("tenfold.ras", &tenfold)]
            .map(|(name, page)| desk.write(name, raster::grey(&[page])));
        for mode in plain_modes.iter().chain(&["Glyphs"]) {
            let [mut once, mut tenfold] = rasters.each_ref().map(|raster| raster_job(model, mode, raster));
            let (short, long, memory) = (cpu(40, &mut once), cpu(5, &mut tenfold), memory(&tenfold));
            let (share, growth) = (100.0 * short / ghostscript, long / short);
            println!(
                "{model:<19} {mode:<9} {ghostscript:>6.0} {short:>7.1} {share:>5.0}% {long:>8.0} {growth:>6.1}x {memory:>8.1}"
            );
            if *mode == "Glyphs" {
                println!("target for the share: under 20%; {}", if share < 20.0 { "met" } else { "MISSED" });
            }
        }
    }
}

fn delays() {
    println!("\nSeconds from starting lp, to a printer that never answers; median of 9");
    println!("document           options          first byte  first dots  last byte");
    let (cups, listener) = (Cups::start(), TcpListener::bind("127.0.0.1:0").unwrap());
    cups.add_queue("till", "epson-tm-t20", &format!("socket://{}", listener.local_addr().unwrap()));
    for (name, options) in ["receipt-sans.pdf", "receipt-on-a4.pdf", "receipt-plain.txt"]
        .into_iter()
        .flat_map(|name| [(name, "AskStatus=True"), (name, "AskStatus=False")])
    {
        let mut times = [const { Vec::new() }; 3];
        for _ in 0..9 {
            let start = Instant::now();
            cups.lp("till", &format!("-o {options}"), &sample(name));
            let (mut stream, _) = listener.accept().unwrap();
            for (times, bytes) in times.iter_mut().zip([1, 200, u64::MAX]) {
                stream.by_ref().take(bytes).read_to_end(&mut Vec::new()).unwrap();
                times.push(start.elapsed());
            }
            drop(stream);
            cups.wait_until_idle("till");
        }
        let [first, dots, last] = times.map(|mut times| times.select_nth_unstable(4).1.as_secs_f64());
        println!("{name:<18} {options:<16} {first:>10.2} {dots:>11.2} {last:>10.2}");
    }
}
