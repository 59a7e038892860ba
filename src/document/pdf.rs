//! Asks Poppler's `pdfinfo` about a PDF. It is far quicker than drawing it, and says plainly what is wrong.

use std::{
    collections::BTreeMap,
    path::Path,
    process::{Command, Stdio},
};

use crate::{
    error::{DocumentError, During, Result},
    limits,
    units::Points,
};

/// Each page's width and height, as it is shown.
pub fn page_sizes(path: &Path) -> Result<Vec<(Points, Points)>> {
    let mut command = Command::new("pdfinfo");
    command
        .args(["-f", "1", "-l", &(limits::PAGES + 1).to_string()])
        .arg(std::path::absolute(path).during("find the document")?);
    let output =
        command.env("LC_ALL", "C").stdin(Stdio::null()).output().during("run pdfinfo (is poppler-utils installed?)")?;
    if !output.status.success() {
        let messages = String::from_utf8_lossy(&output.stderr);
        if messages.contains("password") {
            return Err(DocumentError::Encrypted.into());
        }
        let detail = messages.lines().last().unwrap_or("it cannot be read").to_owned();
        return Err(DocumentError::Damaged { format: "PDF", detail }.into());
    }
    let sizes = parse(&String::from_utf8_lossy(&output.stdout));
    limits::check("the PDF", sizes.len() as u64, limits::PAGES, "pages")?;
    for &(width, height) in &sizes {
        limits::check("a PDF page's width", width.0 as u64, limits::DOCUMENT_WIDTH, "points")?;
        limits::check("a PDF page's length", height.0 as u64, limits::DOCUMENT_LENGTH, "points")?;
        limits::check("a PDF page's area", (width.0 * height.0) as u64, limits::DOCUMENT_AREA, "square points")?;
    }
    if sizes.is_empty() { Err(DocumentError::NoPages("PDF").into()) } else { Ok(sizes) }
}

fn parse(report: &str) -> Vec<(Points, Points)> {
    // The title comes before the page count and can hold anything, lines like these included.
    let pages = report.rsplit("\nPages:").next().unwrap_or_default();
    let mut sizes = BTreeMap::new();
    for line in pages.lines() {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["Page", number, "size:", width, "x", height, ..] => {
                let length = |text: &str| Points(text.parse().unwrap_or(f64::INFINITY));
                sizes.insert(number.parse::<usize>().ok(), (length(width), length(height)));
            }
            ["Page", number, "rot:", "90" | "270"] => {
                sizes.entry(number.parse().ok()).and_modify(|size| *size = (size.1, size.0));
            }
            _ => {}
        }
    }
    sizes.into_values().collect()
}
