//! Takes the greys of a code and gives what it says, or takes a text and gives a new code. This is the only module that
//! knows the decoding library, and it catches the library's panics.

use std::panic::{AssertUnwindSafe, catch_unwind};

use image::{GrayImage, imageops};
use kurbo::Point;
use rxing::{
    BarcodeFormat, BinaryBitmap, DecodeHints, EncodeHints, Luma8LuminanceSource, MultiFormatReader, MultiFormatWriter,
    RXingResultMetadataType as Fact, RXingResultMetadataValue as Value, Reader, Writer, common::HybridBinarizer,
};

use crate::{
    page::WHITE,
    scene::{Modules, Symbol, Symbology},
};

/// The symbologies that are read along a line, in the order that they are tried.
pub const BARS: [Symbology; 8] = [
    Symbology::Code128,
    Symbology::Ean13,
    Symbology::Ean8,
    Symbology::UpcE,
    Symbology::Code39,
    Symbology::Code93,
    Symbology::Itf,
    Symbology::Codabar,
];
/// The 2D symbologies, in the order that they are tried.
pub const CELLS: [Symbology; 4] = [Symbology::Qr, Symbology::DataMatrix, Symbology::Pdf417, Symbology::Aztec];

/// A code that has been read.
pub struct Reading {
    /// What the code says, with no `modules` yet.
    pub symbol: Symbol,
    pub text: String,
    /// Where the reader found its corners or its finder patterns, in pixels.
    pub points: Vec<Point>,
}

fn format(symbology: Symbology) -> BarcodeFormat {
    match symbology {
        Symbology::Codabar => BarcodeFormat::CODABAR,
        Symbology::Code39 => BarcodeFormat::CODE_39,
        Symbology::Code93 => BarcodeFormat::CODE_93,
        Symbology::Code128 => BarcodeFormat::CODE_128,
        Symbology::Ean8 => BarcodeFormat::EAN_8,
        Symbology::Ean13 => BarcodeFormat::EAN_13,
        Symbology::Itf => BarcodeFormat::ITF,
        Symbology::UpcE => BarcodeFormat::UPC_E,
        Symbology::Aztec => BarcodeFormat::AZTEC,
        Symbology::DataMatrix => BarcodeFormat::DATA_MATRIX,
        Symbology::Pdf417 => BarcodeFormat::PDF_417,
        Symbology::Qr => BarcodeFormat::QR_CODE,
    }
}

/// The first of `symbologies` that reads. Bars must be upright. The greys need no white around them.
pub fn read(greys: &GrayImage, symbologies: &[Symbology]) -> Option<Reading> {
    read_each(greys, symbologies).next()
}

/// Reads upright bars that may be blurred, grainy or unevenly inked, as any of [`BARS`].
pub fn read_worn_bars(greys: &GrayImage) -> Option<Reading> {
    /// Pixels that each is stretched to, so that an edge can fall within one.
    const FINER: u32 = 4;
    let band = greys.height() * 3 / 8..greys.height() / 2 + 1;
    let line = GrayImage::from_fn(greys.width(), 1, |x, _| {
        let sum: u32 = band.clone().map(|y| u32::from(greys[(x, y)][0])).sum();
        [(sum / band.len() as u32) as u8].into()
    });
    let line = imageops::resize(&line, FINER * greys.width(), 1, imageops::FilterType::CatmullRom);
    let (ink, paper) = (u32::from(*line.iter().min()?), u32::from(*line.iter().max()?));
    // Ink that has spread or starved moves every edge one way, which another threshold moves back.
    [50, 35, 65, 22].into_iter().find_map(|percent| {
        let threshold = ink + (paper - ink) * percent / 100;
        let mut bars = line.clone();
        bars.iter_mut().for_each(|grey| *grey = if u32::from(*grey) < threshold { 0 } else { WHITE });
        read(&bars, &BARS)
    })
}

/// One code of each of `symbologies` that reads.
pub fn read_each<'a>(greys: &GrayImage, symbologies: &'a [Symbology]) -> impl Iterator<Item = Reading> + use<'a> {
    /// Pixels of white: enough for the quiet zone of a code at any size that it is read at.
    const MARGIN: u32 = 64;
    // A scanner reads bars along one line, and to try more would only take time.
    let is_line = symbologies.iter().all(|symbology| BARS.contains(symbology));
    let (height, top) =
        if is_line { (1, -i64::from(greys.height() / 2)) } else { (greys.height() + 2 * MARGIN, MARGIN.into()) };
    let width = greys.width() + 2 * MARGIN;
    let mut padded = GrayImage::from_pixel(width, height, [WHITE].into());
    imageops::replace(&mut padded, greys, MARGIN.into(), top);
    let source = Luma8LuminanceSource::new(padded.into_raw(), width, height).ok();
    let mut bitmap = source.map(|source| BinaryBitmap::new(HybridBinarizer::new(source)));
    symbologies.iter().filter_map(move |&symbology| {
        let bitmap = bitmap.as_mut()?;
        let hints = DecodeHints {
            PossibleFormats: Some([format(symbology)].into()),
            ReturnCodabarStartEnd: Some(true),
            ..DecodeHints::default()
        };
        // The library is given pictures from outside.
        let decode = AssertUnwindSafe(|| MultiFormatReader::default().decode_with_hints(bitmap, &hints));
        let result = catch_unwind(decode).ok()?.ok()?;
        // A scanner sends the identifier first. It tells a GS1 code from a plain one with the same figures.
        let mut bytes = match result.getRXingResultMetadata().get(&Fact::SYMBOLOGY_IDENTIFIER) {
            Some(Value::SymbologyIdentifier(identifier)) if symbology != Symbology::Qr => {
                identifier.clone().into_bytes()
            }
            _ => Vec::new(),
        };
        bytes.extend(result.getText().as_bytes());
        // The reader of PDF417 turns the picture until it finds a code, and gives its points as they then lie.
        let turn = result.getRXingResultMetadata().get(&Fact::ORIENTATION).filter(|_| symbology == Symbology::Pdf417);
        let (right, bottom) = (f64::from(width), f64::from(height));
        let mut points = Vec::new();
        for point in result.getPoints() {
            let (x, y) = (f64::from(point.x), f64::from(point.y));
            let (x, y) = match turn {
                Some(Value::Orientation(90)) => (right - y, x),
                Some(Value::Orientation(180)) => (right - x, bottom - y),
                Some(Value::Orientation(270)) => (y, bottom - x),
                _ => (x, y),
            };
            points.push(Point::new(x - f64::from(MARGIN), y - f64::from(MARGIN)));
        }
        Some(Reading { symbol: Symbol { symbology, bytes, modules: None }, text: result.getText().to_owned(), points })
    })
}

/// A new code that says `text`, upright and with no quiet zone. `None` if the symbology cannot hold the text.
pub fn encode(text: &str, symbology: Symbology) -> Option<Modules> {
    let hints = EncodeHints {
        Margin: Some("0".into()),
        ErrorCorrection: (symbology == Symbology::Qr).then(|| "M".into()),
        CharacterSet: (!text.is_ascii()).then(|| "UTF-8".into()),
        ..EncodeHints::default()
    };
    let encode = || MultiFormatWriter.encode_with_hints(text, &format(symbology), 0, 0, &hints);
    let matrix = catch_unwind(AssertUnwindSafe(encode)).ok()?.ok()?;
    let (across, down) = (matrix.width() as usize, matrix.height() as usize);
    (across * down > 0).then(|| Modules::from_fn(across, down, |x, y| matrix.get(x as u32, y as u32)))
}
