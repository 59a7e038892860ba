//! PDFs written object by object, for what no sound program would write.

use std::io::Write;

use flate2::{Compression, write::ZlibEncoder};

pub const TOTAL: &str = "BT /F 12 Tf 10 70 Td (Total 125.00) Tj ET ";
pub const ROLL: &str = "/MediaBox[0 0 204 100]";
pub const FORM: &str = "/Subtype/Form/BBox[0 0 204 100]";
pub const DEFLATED: &str = "/Filter/FlateDecode";

pub fn stream(entries: &str, bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let bytes = bytes.as_ref();
    [format!("<<{entries}/Length {}>>\nstream\n", bytes.len()).as_bytes(), bytes, b"\nendstream"].concat()
}

pub fn deflate(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// Objects are numbered from 1, which is the catalog.
pub fn file(objects: &[impl AsRef<[u8]>]) -> Vec<u8> {
    let (mut file, size) = (b"%PDF-1.7\n".to_vec(), objects.len() + 1);
    let mut table = format!("xref\n0 {size}\n0000000000 65535 f \n");
    for (number, object) in (1..).zip(objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), object.as_ref(), b"\nendobj\n"].concat());
    }
    write!(file, "{table}trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", file.len()).unwrap();
    file
}

/// Each page is its entries and its stream. `parts` are numbered from 3. The first of them goes by the name `/X`, as
/// the `kind` of resource that is given, and `/F` is Helvetica.
pub fn document(pages: &[(&str, Vec<u8>)], kind: &str, parts: &[Vec<u8>]) -> Vec<u8> {
    let first = 3 + parts.len();
    let kids: String = (0..pages.len()).map(|index| format!("{} 0 R ", first + 2 * index)).collect();
    let mut objects: Vec<Vec<u8>> = vec![
        "<</Type/Catalog/Pages 2 0 R>>".into(),
        format!("<</Type/Pages/Kids[{kids}]/Count {}>>", pages.len()).into(),
    ];
    objects.extend_from_slice(parts);
    let helvetica = "/F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>";
    let resources = match kind {
        "" => format!("/Font<<{helvetica}>>"),
        "Font" => format!("/Font<<{helvetica}/X 3 0 R>>"),
        _ => format!("/Font<<{helvetica}>>/{kind}<</X 3 0 R>>"),
    };
    for (entries, content) in pages {
        let next = objects.len() + 2;
        let page = format!("<</Type/Page/Parent 2 0 R/Contents {next} 0 R/Resources<<{resources}>>{entries}>>");
        objects.extend([page.into(), content.clone()]);
    }
    file(&objects)
}

/// One page of a roll.
pub fn page(content: &str, kind: &str, parts: &[Vec<u8>]) -> Vec<u8> {
    document(&[(ROLL, stream("", content))], kind, parts)
}

/// The library drops a page that has a comma in its entry. Poppler does not mind.
pub const ODD_ROLL: &str = "/MediaBox[0 0 204 100]/ArtBox[0 0 203,5 100]";

pub fn for_poppler() -> Vec<u8> {
    document(&[(ODD_ROLL, stream("", TOTAL))], "", &[])
}

/// Forms that each draw the next ten times, and would take days to come to nothing.
pub fn endless() -> Vec<u8> {
    let form = |next| stream(&format!("{FORM}/Resources<</XObject<</X {next} 0 R>>>>"), "/X Do ".repeat(10));
    page("/X Do", "XObject", &(4..18).map(form).chain([stream(FORM, "")]).collect::<Vec<_>>())
}
