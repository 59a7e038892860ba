//! The data of GS k goes in, and a bar code's modules come out. Printers' rules for that data are here, and the
//! symbologies themselves are the `anyd` crate's.

use anyd::{
    Symbol,
    codes::{
        codabar::CodabarEncoder,
        code39::Code39Encoder,
        code93::Code93Encoder,
        code128::{Code128Encoder, Code128Input},
        databar::DataBarEncoder,
        ean::EanEncoder,
        itf::ItfEncoder,
    },
    output::{Encoding, LinearPattern},
    traits::Encode,
};

/// What parts the fields of a GS1 code, in the crate's data.
const SEPARATOR: u8 = 0x1D;
/// Code 128's values for starting in set A, and for its first function.
const START_A: u8 = 103;
const FNC1: u8 = 102;

/// The kinds of GS k, in the order of their numbers from 65.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Symbology {
    UpcA,
    UpcE,
    Ean13,
    Ean8,
    Code39,
    Itf,
    Codabar,
    Code93,
    Code128,
    Gs1128,
    DataBar,
    DataBarLimited,
    DataBarExpanded,
    /// The printer picks its sets.
    Code128Auto,
}

/// A code, and what is printed with it for a person to read.
pub struct Bars {
    pub modules: Vec<bool>,
    pub figures: String,
}

impl Symbology {
    /// By its number in the command's second form.
    pub fn numbered(kind: u8) -> Option<Symbology> {
        use Symbology::*;
        // A truncated DataBar is only lower, which GS h settles.
        let all = [UpcA, UpcE, Ean13, Ean8, Code39, Itf, Codabar, Code93, Code128, Gs1128, DataBar, DataBar];
        all.into_iter().chain([DataBarLimited, DataBarExpanded, Code128Auto]).nth(usize::from(kind.checked_sub(65)?))
    }

    /// For warnings.
    pub fn name(self) -> &'static str {
        match self {
            Symbology::UpcA => "UPC-A",
            Symbology::UpcE => "UPC-E",
            Symbology::Ean13 => "EAN-13",
            Symbology::Ean8 => "EAN-8",
            Symbology::Code39 => "Code 39",
            Symbology::Itf => "ITF",
            Symbology::Codabar => "Codabar",
            Symbology::Code93 => "Code 93",
            Symbology::Code128 | Symbology::Code128Auto => "Code 128",
            Symbology::Gs1128 => "GS1-128",
            Symbology::DataBar | Symbology::DataBarLimited | Symbology::DataBarExpanded => "GS1 DataBar",
        }
    }

    /// Whether its bars are only narrow or wide.
    pub fn has_two_widths(self) -> bool {
        matches!(self, Symbology::Code39 | Symbology::Itf | Symbology::Codabar)
    }

    /// Returns `None` for data that the symbology cannot hold, or with a wrong check digit, which would never scan.
    pub fn encode(self, data: &[u8]) -> Option<Bars> {
        let (ean, databar, text) = (EanEncoder::new(), DataBarEncoder::new(), str::from_utf8(data).ok());
        match self {
            _ if data.is_empty() => None,
            Symbology::UpcA => with_digits(&ean, ean.build_upca(text?).ok()?, ""),
            Symbology::UpcE => with_digits(&ean, ean.build_upce(&shortened(text?)?).ok()?, ""),
            Symbology::Ean13 => with_digits(&ean, ean.build_ean13(text?).ok()?, ""),
            Symbology::Ean8 => with_digits(&ean, ean.build_ean8(text?).ok()?, ""),
            Symbology::Code39 => {
                let text = text?.trim_matches('*');
                bars(&Code39Encoder, Code39Encoder.build(text.as_bytes(), false, false).ok()?, format!("*{text}*"))
            }
            // An odd one loses its last digit (TM-T88III specification p.148).
            Symbology::Itf => with_digits(&ItfEncoder, ItfEncoder.build(&data[..data.len() & !1], false).ok()?, ""),
            Symbology::Codabar => {
                let [start, ref digits @ .., stop] = *data else { return None };
                let symbol =
                    CodabarEncoder.build(start.to_ascii_uppercase(), digits, stop.to_ascii_uppercase()).ok()?;
                bars(&CodabarEncoder, symbol, legible(data))
            }
            Symbology::Code93 => bars(&Code93Encoder, Code93Encoder.build(data, true).ok()?, legible(data)),
            Symbology::Code128 => code_128(data),
            Symbology::Code128Auto => {
                bars(&Code128Encoder::new(), Code128Encoder::new().build_text(text?).ok()?, legible(data))
            }
            Symbology::Gs1128 => {
                let (fields, figures) = gs1_fields(data);
                let mut inputs = Vec::new();
                for byte in fields {
                    inputs.push(if byte == SEPARATOR { Code128Input::Fnc1 } else { Code128Input::Data(byte) });
                }
                let symbol = Code128Encoder::new().build_gs1(&inputs).ok()?;
                bars(&Code128Encoder::new(), symbol, figures)
            }
            Symbology::DataBar => with_digits(&databar, databar.build_omni(data).ok()?, "(01)"),
            Symbology::DataBarLimited => with_digits(&databar, databar.build_limited(data).ok()?, "(01)"),
            Symbology::DataBarExpanded => {
                let (fields, figures) = gs1_fields(data);
                bars(&databar, databar.build_expanded(&fields).ok()?, figures)
            }
        }
    }
}

fn bars(encoder: &dyn Encode, symbol: Symbol, figures: String) -> Option<Bars> {
    let Encoding::Linear(pattern) = encoder.encode(&symbol).ok()? else { return None };
    Some(Bars { modules: pattern.modules, figures })
}

/// With the digits as they were encoded, which have their check digit.
fn with_digits(encoder: &dyn Encode, symbol: Symbol, prefix: &str) -> Option<Bars> {
    let figures = format!("{prefix}{}", symbol.text()?);
    bars(encoder, symbol, figures)
}

/// Control codes print as blanks.
fn legible(data: &[u8]) -> String {
    data.iter().map(|&byte| if byte.is_ascii_graphic() { char::from(byte) } else { ' ' }).collect()
}

/// A UPC-E's own digits, from those of the UPC-A that it stands for.
fn shortened(digits: &str) -> Option<String> {
    if digits.len() < 11 || !digits.is_ascii() {
        return Some(digits.to_owned());
    }
    let (system, maker, item, check) = (&digits[..1], &digits[1..6], &digits[6..11], &digits[11..]);
    let body = match (maker.as_bytes(), item.as_bytes()) {
        ([_, _, b'0'..=b'2', b'0', b'0'], [b'0', b'0', ..]) => [&maker[..2], &item[2..], &maker[2..3]].concat(),
        ([.., b'0', b'0'], [b'0', b'0', b'0', ..]) => [&maker[..3], &item[3..], "3"].concat(),
        ([.., b'0'], [b'0', b'0', b'0', b'0', _]) => [&maker[..4], &item[4..], "4"].concat(),
        (_, [b'0', b'0', b'0', b'0', b'5'..=b'9']) => [maker, &item[4..]].concat(),
        _ => return None,
    };
    Some([system, &body, check].concat())
}

/// The sets are the job's own choice. In set C a byte is a value to 99, not a digit (TM-T88III specification p.151).
fn code_128(data: &[u8]) -> Option<Bars> {
    let &[b'{', mut set @ b'A'..=b'C', ref rest @ ..] = data else {
        // An Epson would print this as text, but the clones that such tills were tried on draw it.
        return Symbology::Code128Auto.encode(data);
    };
    let (mut values, mut figures) = (vec![START_A + set - b'A'], String::new());
    let (mut bytes, mut is_shifted) = (rest.iter().copied(), false);
    while let Some(byte) = bytes.next() {
        let function = if byte == b'{' { Some(bytes.next()?).filter(|&next| next != b'{') } else { None };
        let is_set_a = (set == b'A') != std::mem::take(&mut is_shifted);
        values.push(match (function, byte) {
            (Some(same), _) if same == set => continue,
            (Some(next @ b'A'..=b'C'), _) => {
                set = next;
                101 - (next - b'A')
            }
            (Some(b'1'), _) => FNC1,
            (None, ..=99) if set == b'C' => byte,
            _ if set == b'C' => return None,
            (Some(b'S'), _) => {
                is_shifted = true;
                98
            }
            (Some(b'2'), _) => 97,
            (Some(b'3'), _) => 96,
            (Some(b'4'), _) => 100 + u8::from(is_set_a),
            (None, ..b' ') if is_set_a => byte + 64,
            (None, b' '..=b'_') => byte - b' ',
            (None, b'`'..=0x7F) if !is_set_a => byte - b' ',
            _ => return None,
        });
        if function.is_none() {
            figures += &if set == b'C' { format!("{byte:02}") } else { legible(&[byte]) };
        }
    }
    let mut pattern = LinearPattern::new();
    Code128Encoder::new().encode_into(&values, &mut pattern).ok()?;
    Some(Bars { modules: pattern.modules, figures })
}

/// What a GS1 code holds, and what is printed with it. Brackets and blanks are only for the eye, and a star stands for
/// a check digit.
pub fn gs1_fields(data: &[u8]) -> (Vec<u8>, String) {
    let (mut fields, mut figures, mut value_start) = (Vec::new(), Vec::new(), 0);
    let mut bytes = data.iter().copied();
    while let Some(byte) = bytes.next() {
        let letter = match byte {
            b'{' => match bytes.next() {
                Some(b'1') if !fields.is_empty() => {
                    fields.push(SEPARATOR);
                    continue;
                }
                Some(escaped @ (b'(' | b')' | b'*' | b'{')) => escaped,
                _ => continue,
            },
            b'(' | b')' | b' ' => {
                figures.push(byte);
                value_start = if byte == b')' || value_start == 0 { fields.len() } else { value_start };
                continue;
            }
            b'*' => check_digit(&fields[value_start..]),
            _ => byte,
        };
        fields.push(letter);
        figures.push(letter);
    }
    (fields, legible(&figures))
}

fn check_digit(digits: &[u8]) -> u8 {
    let weighted = digits.iter().rev().zip([3, 1].into_iter().cycle());
    let sum: usize = weighted.map(|(digit, weight)| usize::from(digit & 0x0F) * weight).sum();
    b'0' + ((10 - sum % 10) % 10) as u8
}
