//! Files as shops have them: TIFFs of every kind, and text from DOS.

use std::{path::Path, process::Command};

use crate::support::{cups::Till, paper::*, *};

const MODEL: &str = "epson-tm-t20";
/// Saves a picture as the kinds of TIFF that only another program makes.
const SAVE: &str = r#"
import sys
from PIL import Image
grey = Image.open(sys.argv[1]).convert("L")
save = lambda name, image, **more: image.save(f"{sys.argv[2]}/{name}.tif", **more)
save("1", grey.convert("1"))
save("palette", grey.convert("RGB").quantize(16), compression="tiff_lzw")
save("ycc", grey.convert("YCbCr"), compression="jpeg", quality=95)
save("plain-ycc", grey.convert("YCbCr"))
save("alpha", Image.merge("LA", [grey.point(lambda _: 0), grey.point(lambda level: 255 - level)]))
save("huffman", grey.convert("1"), compression="tiff_ccitt")
save("fax", grey.resize((grey.width, grey.height // 2)).convert("1", dither=0), compression="group3", dpi=(204, 102))
"#;

fn tiffs(desk: &Desk, picture: &Path) {
    let python = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("python").join("bin/python");
    run(Command::new(python).args(["-c", SAVE]).arg(picture).arg(desk.path("")));
    for (name, source, arguments) in [
        ("g3", "1", "-c g3:1d -r 20"),
        ("g3-2d", "1", "-c g3:2d:fill"),
        ("g3-reversed", "1", "-c g3:2d -f lsb2msb -B"),
        ("g4-reversed", "1", "-c g4 -f lsb2msb"),
        ("big", "1", "-8 -c lzw"),
        ("big-palette", "palette", "-8 -B -t"),
    ] {
        run(Command::new("tiffcp")
            .args(arguments.split(' '))
            .args([source, name].map(|it| desk.path(&format!("{it}.tif")))));
    }
}

#[test]
fn every_kind_of_tiff_prints_its_picture_in_its_true_shape() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let picture = draw(560, 160, |x, y| (x / 8 + y / 6) % 3 == 0 && x > y || y < 2 || x < 2);
    let source = desk.save("picture.png", &picture);
    tiffs(&desk, &source);
    let expected = preview(MODEL, &source, "");
    for name in
        ["g3", "g3-2d", "g3-reversed", "g4-reversed", "huffman", "big", "palette", "big-palette", "plain-ycc", "alpha"]
    {
        assert_same(&till.print("", &desk.path(&format!("{name}.tif"))), &expected, name);
    }
    for name in ["ycc", "fax"] {
        let paper = till.print("", &desk.path(&format!("{name}.tif")));
        let (across, down) = ink_box(&paper);
        assert!(
            (down.len() * 560 / across.len()).abs_diff(160) <= 2
                && ink(&paper).len().abs_diff(ink(&expected).len()) < 3000,
            "{name}"
        );
    }
}

#[test]
fn dos_text_is_named_or_guessed_and_a_queue_can_save_its_name() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let dos = desk.write("dos.txt", b"Cr\x8Ame br\x96l\x82e 4,50 \xD5\r\n");
    let expected = preview(MODEL, &desk.write("utf8.txt", "Crème brûlée 4,50 €\n"), "");
    assert_same(&till.print("-o TextEncoding=cp858", &dos), &expected, "named");

    let setup = |till: &Till, option: &str| {
        till.cups.ask(&format!("setup --name till --model {MODEL} --device {} {option}", till.printer.uri))
    };
    assert_eq!(setup(&till, "-o TextEncoding=858 -o cpi=10 -o TillWidth=400 -o media=A4").0, Some(0));
    assert_eq!(setup(&till, "--no-share").0, Some(0));
    assert_as_previewed(&till.print("", &dos), MODEL, &desk.path("utf8.txt"), "cpi=10", "saved");
    // What a queue has saved for text is no cause to warn of each picture.
    till.print("", &sample("kitchen-large.pdf"));
    till.cups.wait_until_idle("till");
    assert_eq!(till.cups.job_complaints(), [""; 0]);
    for (option, complaint) in
        [("cpi=0", "a number from 2 to 40"), ("TextEncoding=cp9", "cp858"), ("colour=red", "no option")]
    {
        let (status, said) = setup(&till, &format!("-o {option}"));
        assert!(status == Some(1) && said.contains(complaint), "{said}");
    }

    let output = attempt(filter(DOCUMENT_FILTER, MODEL, "").arg(&dos));
    assert!(matches!(&complaints(&output)[..], [warning] if warning.contains("read as cp858")));
    assert_same(&decode(MODEL, &output.stdout), &expected, "guessed");
}
