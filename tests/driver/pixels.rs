//! Scans, photos and screenshots come to no harm: what cannot be moved for sure stays whole.

use std::{path::Path, process::Command};

use image::{GrayImage, imageops};

use crate::support::{paper::*, *};

const WIDE: &str = "epson-tm-t20";
const NARROW: &str = "generic-58mm";
const LINES: [&str; 8] = [
    "ORCHARD STORES LIMITED      ",
    "BROWN BREAD            2.40 ",
    "SALTED BUTTER          3.15 ",
    "GREEN APPLES           4.72 ",
    "STRONG CHEESE          6.38 ",
    "ORANGE MARMALADE       2.95 ",
    "GROUND COFFEE          7.64 ",
    "AMOUNT DUE            27.24 ",
];

/// A till receipt with capitals of about 6 points, at so many pixels to the inch. `place` is PostScript that moves it.
fn receipt(desk: &Desk, (width, height): (f64, f64), place: &str, dpi: u32) -> GrayImage {
    let line = |(at, line): (usize, &&str)| format!("10 {} moveto ({line}) show ", 100 - 11 * at);
    let lines: String = LINES.iter().enumerate().map(line).collect();
    let drawing = format!("{place} /Courier-Bold findfont 10 scalefont setfont {lines}");
    run(Command::new("pdftoppm")
        .args(["-png", "-gray", "-singlefile", "-r", &dpi.to_string()])
        .arg(desk.pdf("receipt.pdf", &[(width, height, &drawing)]))
        .arg(desk.path("receipt")));
    open(&desk.path("receipt.png"))
}

/// The paper, and all that was said of it.
fn print(model: &str, file: &Path) -> (GrayImage, String) {
    let paper = file.with_extension("paper.png");
    let output = attempt(Command::new(TOOL).args(["preview", "--model", model]).arg(file).arg("-o").arg(&paper));
    (open(&paper), text(&output.stdout) + &text(&output.stderr))
}

#[test]
fn a_sideways_receipt_prints_whole() {
    let desk = Desk::new();
    let sideways = imageops::rotate90(&receipt(&desk, (185.0, 120.0), "", 500));
    let (paper, said) = print(NARROW, &desk.save("sideways.png", &sideways));
    assert_lines(&imageops::rotate270(&paper), &LINES[1..4]);
    assert!(!said.contains("warning"), "{said}");
}

#[test]
fn a_receipt_that_lies_askew_on_a_dark_table_prints_level_and_alone() {
    let desk = Desk::new();
    let place = "0.25 setgray 0 0 320 300 rectfill 110 40 translate 35 rotate \
                 0.8 setgray -10 0 205 125 rectfill 0.2 setgray";
    let mut photo = receipt(&desk, (320.0, 300.0), place, 220);
    for (x, y, grey) in photo.enumerate_pixels_mut() {
        grey[0] += (x / 50 + (x * x + 3 * y * y + x * y) % 7) as u8;
    }
    let (paper, said) = print(WIDE, &desk.save("photo.png", &photo));
    assert_lines(&paper, &LINES[1..4]);
    assert!(4 * ink(&paper).len() < paper.len() && !said.contains("warning"), "{said}");
}

#[test]
fn print_of_five_pixels_is_not_moved_and_is_warned_of() {
    let desk = Desk::new();
    let (_, said) = print(NARROW, &desk.save("small.png", &receipt(&desk, (185.0, 120.0), "", 60)));
    assert!(!said.contains("narrowed") && said.contains("too few pixels"), "{said}");
}

#[test]
fn a_receipt_that_is_legible_whole_stays_whole() {
    let desk = Desk::new();
    let squat = receipt(&desk, (185.0, 120.0), "1 0.9 scale", 300);
    let (paper, said) = print(NARROW, &desk.save("squat.png", &squat));
    assert_eq!(lines(&paper).iter().filter(|line| (12..=14).contains(&line.len())).count(), LINES.len(), "{said}");
    assert!(!said.contains("narrowed") && !said.contains("warning"), "{said}");
}

#[test]
fn a_small_picture_with_words_on_it_is_one_piece_of_its_page() {
    let desk = Desk::new();
    let logo = receipt(&desk, (185.0, 120.0), "", 150);
    let hex: String = logo.iter().map(|grey| format!("{grey:02x}")).collect();
    let (width, height) = logo.dimensions();
    let drawing = format!(
        "/Helvetica findfont 11 scalefont setfont 40 600 moveto \
         (Thank you for your order, which we will send to the address below as soon as it has been packed.) show \
         40 700 translate 93 60 scale {width} {height} 8 [{width} 0 0 -{height} 0 {height}] \
         currentfile /ASCIIHexDecode filter image\n{hex}>\n"
    );
    let (paper, _) = print(WIDE, &desk.pdf("page.pdf", &[(595.0, 842.0, &drawing)]));
    // It keeps its shape: 27 letters of 6 points by 7 lines of 11.
    let rows = lines(&paper);
    let pitches: Vec<u32> = rows[..LINES.len()].windows(2).map(|pair| pair[1].start - pair[0].start).collect();
    let top = imageops::crop_imm(&paper, 0, 0, paper.width(), rows[LINES.len() - 1].end).to_image();
    let shape = f64::from(ink_box(&top).0.len() as u32) / f64::from(pitches.iter().sum::<u32>());
    assert!((shape - 162.0 / 77.0).abs() < 0.06, "{shape}");
}

#[test]
fn the_code_of_a_crooked_scan_stays_clear_of_its_words() {
    let desk = Desk::new();
    let code = desk.path("code.png");
    run(Command::new("qrencode").args(["-s", "8", "-m", "2", "-o"]).arg(&code).arg("https://pay.example.org/20"));
    let mut sheet = GrayImage::from_pixel(1200, 1800, [255].into());
    imageops::replace(&mut sheet, &receipt(&desk, (185.0, 120.0), "0.8 rotate", 300), 40, 60);
    imageops::replace(&mut sheet, &open(&code), 60, 580);
    let mut scanned = imageops::blur(&sheet, 0.9);
    for (x, y, grey) in scanned.enumerate_pixels_mut() {
        grey[0] = 40 + (u32::from(grey[0]) * 185 / 255 + (x * x + 3 * y * y + x * y) % 15) as u8;
    }
    let (paper, said) = print(NARROW, &desk.save("scan.png", &scanned));
    assert_lines(&paper, &LINES[5..]);
    assert_eq!(scan(&paper), ["QR-Code:https://pay.example.org/20"], "{said}");
}

#[test]
fn an_amount_at_the_edge_of_a_photo_is_kept() {
    let desk = Desk::new();
    let last =
        "/Courier-Bold findfont 10 scalefont setfont 10 1 moveto (CHANGE GIVEN           1.41) show 0 -10 translate";
    let mut photo = imageops::blur(&receipt(&desk, (185.0, 120.0), last, 220), 0.8);
    for (x, y, grey) in photo.enumerate_pixels_mut() {
        grey[0] = (60 + u32::from(grey[0]) * 140 / 255 + x / 20 + (x * x + 3 * y * y + x * y) % 9) as u8;
    }
    let (paper, said) = print(WIDE, &desk.save("photo.png", &photo));
    assert!(read(&paper).contains("1.41"), "{}{said}", read(&paper));
}
