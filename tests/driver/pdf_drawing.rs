//! Each way that a PDF can draw reaches the paper, and what is lost is warned of.

use std::process::Command;

use image::GrayImage;

use crate::support::{paper::*, *};

/// Dots across a page of 200 points, at its full size.
const WIDTH: u32 = 564;
/// How far a share of black dots may be from the grey that it stands for, as greys are lightened for the head.
const TOLERANCE: f64 = 0.2;
const HELVETICA: &str = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>";
const BLACK_TO_WHITE: &str = "<</ShadingType 2/ColorSpace/DeviceGray/Coords[0 0 200 0]\
    /Function<</FunctionType 2/Domain[0 1]/C0[0]/C1[1]/N 1>>>>";

/// A PDF of one page, 200 by 50 points.
#[derive(Default)]
struct Pdf<'a> {
    catalog: &'a str,
    page: &'a str,
    resources: &'a str,
    content: &'a str,
    /// Numbered from 5.
    objects: &'a [String],
}

impl Pdf<'_> {
    /// The paper, with the page at its full size and in its own greys, and the warnings.
    fn print_and_warn(&self) -> (GrayImage, String) {
        let Pdf { catalog, page, resources, content, objects } = self;
        let first = [
            format!("<</Type/Catalog/Pages 2 0 R{catalog}>>"),
            "<</Type/Pages/Kids[3 0 R]/Count 1/MediaBox[0 0 200 50]>>".to_owned(),
            format!("<</Type/Page/Parent 2 0 R/Contents 4 0 R/Resources<<{resources}>>{page}>>"),
            stream("", content),
        ];
        let numbered = (1..).zip(first.iter().chain(*objects));
        let body: String = numbered.map(|(number, object)| format!("{number} 0 obj\n{object}\nendobj\n")).collect();
        let desk = Desk::new();
        let output = attempt(
            Command::new(TOOL)
                .args(["preview", "--model", "epson-tm-t20", "-o", "Fit=None Halftone=Diffusion"])
                .arg(desk.write("page.pdf", format!("%PDF-1.7\n{body}trailer<</Root 1 0 R>>\n%%EOF\n")))
                .arg("-o")
                .arg(desk.path("paper.png")),
        );
        assert!(output.status.success(), "{}", text(&output.stderr));
        (open(&desk.path("paper.png")), text(&output.stderr))
    }

    #[track_caller]
    fn print(&self) -> GrayImage {
        let (paper, warnings) = self.print_and_warn();
        assert!(!warnings.contains("warning"), "{warnings}");
        paper
    }

    /// Parts the page into as many columns as there are `shares`, and compares how black each is.
    #[track_caller]
    fn assert_columns(&self, shares: &[f64]) {
        let paper = self.print();
        let (rows, width) = (ink_box(&paper).1.len() as f64, WIDTH / shares.len() as u32);
        let mut found = vec![0.0; shares.len() + 1];
        ink(&paper).into_iter().for_each(|(x, _)| found[(x / width) as usize] += 1.0 / (rows * f64::from(width)));
        assert!(shares.iter().zip(&found).all(|(share, found)| (share - found).abs() < TOLERANCE), "{found:.2?}");
    }

    #[track_caller]
    fn assert_reads(&self, phrase: &str) {
        let words = read(&self.print());
        assert!(words.contains(phrase), "{phrase:?} is not in {words:?}");
    }
}

fn stream(entries: &str, content: &str) -> String {
    format!("<<{entries}/Length {}>>stream\n{content}\nendstream", content.len())
}

/// A form as large as the page.
fn form(entries: &str, content: &str) -> String {
    stream(&format!("/Subtype/Form/BBox[0 0 200 50]{entries}"), content)
}

fn image(width: u32, height: u32, entries: &str, hex: &str) -> String {
    stream(&format!("/Subtype/Image/Width {width}/Height {height}/Filter/ASCIIHexDecode{entries}"), &format!("{hex}>"))
}

fn grey_image(width: u32, height: u32, hex: &str) -> String {
    image(width, height, "/ColorSpace/DeviceGray/BitsPerComponent 8", hex)
}

fn tile(side: u32, resources: &str, content: &str) -> String {
    let cell = format!("/BBox[0 0 {side} {side}]/XStep {side}/YStep {side}");
    stream(&format!("/PatternType 1/PaintType 1/TilingType 1{cell}/Resources<<{resources}>>"), content)
}

fn line(words: &str) -> String {
    format!("BT/F 16 Tf 10 20 Td({words})Tj ET ")
}

#[test]
fn an_axial_shading_fades() {
    let resources = &format!("/Shading<</S{BLACK_TO_WHITE}>>");
    Pdf { resources, content: "/S sh", ..Pdf::default() }.assert_columns(&[0.85, 0.6, 0.35, 0.1]);
}

#[test]
fn tiles_fill_their_area_and_no_more() {
    let (objects, content) = (&[tile(10, "", "0 0 5 10 re f")], "/Pattern cs/P scn 0 0 100 50 re f");
    Pdf { resources: "/Pattern<</P 5 0 R>>", content, objects, ..Pdf::default() }.assert_columns(&[0.5, 0.5, 0.0, 0.0]);
}

#[test]
fn a_stencil_is_painted_with_its_pattern() {
    let resources = &format!("/Pattern<</P<</PatternType 2/Shading{BLACK_TO_WHITE}>>>>/XObject<</I 5 0 R>>");
    let (objects, content) = (&[image(8, 1, "/ImageMask true", "30")], "/Pattern cs/P scn 200 0 0 50 0 0 cm/I Do");
    Pdf { resources, content, objects, ..Pdf::default() }.assert_columns(&[0.85, 0.0, 0.35, 0.1]);
}

#[test]
fn a_picture_that_a_tile_lacks_is_warned_of() {
    let content = &(line("Total") + "/Pattern cs/P scn 0 0 200 50 re f");
    let (resources, objects) = (&format!("{HELVETICA}/Pattern<</P 5 0 R>>"), &[tile(200, "", "/Logo Do")]);
    let (_, warnings) = Pdf { resources, content, objects, ..Pdf::default() }.print_and_warn();
    assert!(warnings.contains("page 1 is damaged: it uses something that is not in the file"), "{warnings}");
}

const MASK: &str = "/ExtGState<</M<</SMask<</S/Luminosity/G 5 0 R>>>>>>";
const GROUP: &str = "/Group<</S/Transparency/CS/DeviceGray>>";

#[test]
fn a_soft_mask_lets_through_where_it_is_light() {
    let (resources, objects) = (&format!("{MASK}/Shading<</S{BLACK_TO_WHITE}>>"), &[form(GROUP, "/S sh")]);
    let content = "/M gs 0 0 200 50 re f";
    Pdf { resources, content, objects, ..Pdf::default() }.assert_columns(&[0.1, 0.35, 0.6, 0.85]);
}

#[test]
fn a_shading_a_mask_or_a_font_that_cannot_be_used_is_warned_of() {
    let shading = "/Shading<</S<</ShadingType 2/ColorSpace/DeviceGray/Coords[0 0 200 0]/Function 9 0 R>>>>";
    let font = "/Font<</F<</Type/Font/Subtype/TrueType/BaseFont/Till/FontDescriptor<</Flags 4/FontFile2 5 0 R>>>>>>";
    for (resources, content, object, cause) in [
        (shading, "/S sh", String::from("null"), "it uses something that is not in the file"),
        (MASK, "/M gs", form("/Group<</S/Transparency>>", ""), "a soft mask cannot be read"),
        (font, "BT/F 16 Tf<010203>Tj ET", stream("/Filter/FlateDecode", "x^cut"), "a font cannot be read"),
    ] {
        let content = &format!("0 0 9 9 re f {content}");
        let (_, warnings) = Pdf { resources, content, objects: &[object], ..Pdf::default() }.print_and_warn();
        assert!(warnings.contains(&format!("page 1 is damaged: {cause}")), "{cause}: {warnings}");
    }
}

#[test]
fn a_large_soft_mask_serves_many_words() {
    let white = image(1000, 1000, "/ColorSpace/DeviceGray/BitsPerComponent 1", &"FF".repeat(125_000));
    let objects = &[form(GROUP, "200 0 0 50 0 0 cm/I Do"), white];
    let resources = &format!("{MASK}{HELVETICA}/XObject<</I 6 0 R>>");
    let content = &format!("/M gs {}", line("Total").repeat(500));
    Pdf { resources, content, objects, ..Pdf::default() }.assert_reads("Total");
}

/// Prints `content` in a blend mode, over a page whose left half is black.
fn assert_blend(mode: &str, content: &str, shares: &[f64]) {
    let (resources, content) = (&format!("/ExtGState<</B<</BM/{mode}>>>>"), &format!("0 0 100 50 re f/B gs {content}"));
    Pdf { resources, content, ..Pdf::default() }.assert_columns(shares);
}

#[test]
fn multiply_darkens_and_difference_reverses() {
    assert_blend("Multiply", "0.5 g 50 0 100 50 re f", &[1.0, 1.0, 0.45, 0.0]);
    assert_blend("Difference", "1 g 50 0 50 50 re f", &[1.0, 0.0, 0.0, 0.0]);
}

#[test]
fn bare_paper_takes_no_part_in_a_blend() {
    for mode in ["Difference", "Screen", "Overlay"] {
        assert_blend(mode, "0 g 150 0 50 50 re f", &[1.0, 1.0, 0.0, 1.0]);
    }
    let resources = &format!("{HELVETICA}/ExtGState<</B<</BM/Screen>>>>");
    Pdf { resources, content: &format!("/B gs {}", line("Total")), ..Pdf::default() }.assert_reads("Total");
}

/// Prints `content` with a Type 3 font whose `a` is drawn by `program`, in a square of one unit, and is two wide.
fn assert_type_3(program: &str, content: &str, shares: &[f64]) {
    let resources = "/Font<</T<</Type/Font/Subtype/Type3/FontBBox[0 0 1 1]/FontMatrix[1 0 0 1 0 0]/FirstChar 97\
        /LastChar 97/Widths[2]/Encoding<</Differences[97/a]>>/CharProcs<</a 5 0 R>>>>>>";
    let objects = &[stream("", &format!("2 0 0 0 1 1 d1 {program}"))];
    Pdf { resources, content, objects, ..Pdf::default() }.assert_columns(shares);
}

/// A stencil whose left half is ink.
const BITMAP: &str = "BI/IM true/W 8/H 2/F/AHx ID 0F0F> EI ";

#[test]
fn type_3_glyphs_are_outlines_or_bitmaps() {
    assert_type_3("0 0 m 1 0 l 1 1 l f", "BT/T 50 Tf(aa)Tj ET", &[0.5, 0.0, 0.5, 0.0]);
    assert_type_3(BITMAP, "BT/T 50 Tf(aa)Tj ET", &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
}

#[test]
fn a_type_3_glyph_that_was_white_can_be_black() {
    let program = &format!("{BITMAP} 0.5 0 0.5 1 re f");
    assert_type_3(program, "BT/T 50 Tf 1 g(a)Tj 0 g(a)Tj ET", &[0.0, 0.0, 1.0, 0.0]);
}

#[test]
fn text_that_is_filled_and_stroked_is_bolder() {
    let (plain, bold) = (&line("Total 80"), &format!("2 Tr 0.6 w {}", line("Total 80")));
    let [plain, bold] = [plain, bold].map(|content| Pdf { resources: HELVETICA, content, ..Pdf::default() });
    assert!(ink(&bold.print()).len() * 10 > ink(&plain.print()).len() * 12);
    bold.assert_reads("Total 80");
}

#[test]
fn a_missing_japanese_font_has_its_brackets_turned_in_columns() {
    for (direction, is_flat) in [("H", false), ("V", true)] {
        let resources = &format!(
            "/Font<</J<</Type/Font/Subtype/Type0/BaseFont/Ryumin-Light/Encoding/UniJIS-UCS2-{direction}\
            /DescendantFonts[<</Type/Font/Subtype/CIDFontType0/BaseFont/Ryumin-Light\
            /CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 2>>\
            /FontDescriptor<</FontName/Ryumin-Light/Flags 4>>>>]>>>>"
        );
        let paper = Pdf { resources, content: "BT/J 20 Tf 50 25 Td<FF08>Tj ET", ..Pdf::default() }.print();
        let (columns, rows) = ink_box(&paper);
        assert_eq!(columns.len() > rows.len(), is_flat, "{direction}");
    }
}

#[test]
fn invisible_text_never_prints() {
    let (seen, both) = (&line("Total"), &format!("{} 3 Tr {}", line("Total"), line("Recognised words")));
    let [seen, both] = [seen, both].map(|content| Pdf { resources: HELVETICA, content, ..Pdf::default() }.print());
    assert_same(&both, &seen, "invisible text");
}

#[test]
fn text_that_lacks_only_its_end_is_not_called_damaged() {
    Pdf { resources: HELVETICA, content: "q BT/F 16 Tf 10 20 Td(Total)Tj Q", ..Pdf::default() }.assert_reads("Total");
}

#[test]
fn a_clip_cuts_what_is_painted() {
    let content = "0 0 m 100 0 l 100 50 l W n 50 0 150 50 re f";
    Pdf { content, ..Pdf::default() }.assert_columns(&[0.0, 0.75, 0.0, 0.0]);
}

#[test]
fn a_line_of_no_length_with_round_ends_is_a_dot() {
    let content = "1 J 50 w 25 25 m 25 25 l S";
    Pdf { content, ..Pdf::default() }.assert_columns(&[0.8, 0.0, 0.0, 0.0]);
}

#[test]
fn a_rotated_page_prints_as_it_is_shown() {
    let content = &format!("0 1 -1 0 50 0 cm {}", line("Total 80"));
    Pdf { page: "/MediaBox[0 0 50 200]/Rotate 90", resources: HELVETICA, content, ..Pdf::default() }
        .assert_reads("Total 80");
}

const IMAGE: &str = "/XObject<</I 5 0 R>>";

#[test]
fn an_image_in_strips_has_no_seams() {
    let strip = |index: u32| format!("q 200 0 0 7.1 0 {} cm/I Do Q ", f64::from(index) * 7.1);
    let (content, objects) = (&(0..7).map(strip).collect::<String>(), &[grey_image(4, 1, "00FF00FF")]);
    let paper = Pdf { resources: IMAGE, content, objects, ..Pdf::default() }.print();
    let mut rows = ink_box(&paper).1;
    assert!(rows.len() > 135 && rows.all(|y| paper[(20, y)][0] < 128 && paper[(210, y)][0] > 128));
}

#[test]
fn the_cells_of_a_small_picture_keep_their_edges() {
    let (content, objects) = ("200 0 0 50 0 0 cm/I Do", &[grey_image(4, 1, "00FF80FF")]);
    let paper = Pdf { resources: IMAGE, content, objects, ..Pdf::default() }.print();
    assert!(ink(&paper).iter().all(|(x, _)| !(145..278).contains(x)));
}

#[test]
fn a_picture_with_too_few_rows_prints_those_and_warns() {
    for (bits, hex) in [(8, "00FF00FF00FF00FF".repeat(2)), (1, "5555".to_owned())] {
        let objects = &[image(8, 4, &format!("/ColorSpace/DeviceGray/BitsPerComponent {bits}"), &hex)];
        let (paper, warnings) =
            Pdf { resources: IMAGE, content: "200 0 0 50 0 0 cm/I Do", objects, ..Pdf::default() }.print_and_warn();
        assert!(warnings.contains("page 1 is damaged: a picture cannot be read in full"), "{bits} bits: {warnings}");
        assert!(ink_box(&paper).1.len() < 90, "{bits} bits");
    }
}

/// A page's entry for one annotation that prints, and covers it.
fn annotation(entries: &str) -> String {
    format!("/Annots[<</F 4/Rect[0 0 200 50]{entries}>>]")
}

#[test]
fn a_check_box_with_no_streams_has_its_frame_and_its_tick() {
    let [off, on] = ["Off", "Yes"].map(|state| {
        let page = &annotation(&format!("/Subtype/Widget/FT/Btn/MK<</BC[0]>>/AP<</N<</Yes<<>>>>>>/AS/{state}"));
        ink(&Pdf { page, ..Pdf::default() }.print()).len()
    });
    assert!(0 < off && off < on, "{off} and {on} dots");
}

#[test]
fn a_field_prints_its_value_if_its_appearance_cannot() {
    let page = &annotation("/Subtype/Widget/FT/Tx/V(Total 80)/AP<</N 5 0 R>>");
    for appearance in [form(&format!("/Resources<<{HELVETICA}>>"), &line("")), form("", &line("Total 80"))] {
        Pdf { page, objects: &[appearance], ..Pdf::default() }.assert_reads("Total 80");
    }
}

#[test]
fn what_is_marked_shows_through_the_mark() {
    let (content, objects) = ("0 0 100 50 re f", &[form("", "1 1 0.9 rg 0 0 200 50 re f")]);
    for mark in ["/Subtype/Highlight/AP<</N 5 0 R>>", "/Subtype/Square/C[1]/IC[1]/CA 0.05"] {
        Pdf { page: &annotation(mark), content, objects, ..Pdf::default() }.assert_columns(&[1.0, 0.0]);
    }
}

#[test]
fn annotations_and_layers_go_by_their_print_flags() {
    let layer = |state: &str| format!("<</Type/OCG/Name(Layer)/Usage<</Print<</PrintState/{state}>>>>>>");
    Pdf {
        catalog: "/OCProperties<</OCGs[5 0 R 6 0 R]/D<</OFF[5 0 R]>>>>",
        page: "/Annots[<</Subtype/Stamp/F 4/Rect[100 0 150 50]/AP<</N 7 0 R>>>>\
            <</Subtype/Stamp/Rect[150 0 200 50]/AP<</N 7 0 R>>>>]",
        resources: "/Properties<</Paper 5 0 R/Screen 6 0 R>>",
        content: "/OC/Paper BDC 0 0 50 50 re f EMC/OC/Screen BDC 50 0 50 50 re f EMC",
        objects: &[layer("ON"), layer("OFF"), form("", "0 0 200 50 re f")],
    }
    .assert_columns(&[1.0, 0.0, 1.0, 0.0]);
}
