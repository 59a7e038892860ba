//! Takes the bytes of a text file, and gives its text, or says why the encoding cannot be told. Tills write in many old
//! encodings and seldom name them, so most of this is guessing. It also tells `kind` whether bytes look like text at
//! all.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, KOI8_U, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use log::warn;

use super::{dos, terminal};
use crate::{
    charset::Charset,
    error::{DocumentError, Result},
};

/// Unicode text may have this many stray control characters, or one in this many characters.
const FEW_STRAYS: usize = 4;
const CHARACTERS_A_STRAY: usize = 20;
/// Any bytes are valid in some old encoding, so such text is allowed fewer. Noise has one in nine.
const LEGACY_BYTES_A_STRAY: usize = 50;
/// Enough for a guess at an encoding.
const GUESSING_BYTES: usize = 1 << 16;

/// Whether the bytes have no control codes but those of text and of terminals.
pub fn is_plain(bytes: &[u8]) -> bool {
    let bytes = without_padding(bytes);
    !bytes.is_empty() && stray_bytes(bytes) == 0
}

/// Whether the bytes are UTF-16, or text with a few control codes that can be left out.
pub fn is_nearly_plain(bytes: &[u8]) -> bool {
    let has_few_strays = |text: &[u8]| {
        let (text, strays) = (without_padding(text), stray_bytes(without_padding(text)));
        strays < text.len()
            && (strays <= FEW_STRAYS && 2 * strays < text.len() || strays * CHARACTERS_A_STRAY <= text.len())
    };
    match utf16_without_bom(bytes).and_then(|encoding| Charset::Web(encoding).decode(bytes)) {
        Some(text) => has_few_strays(text.as_bytes()),
        None if str::from_utf8(bytes).is_ok() => has_few_strays(bytes),
        None => stray_bytes(without_padding(bytes)) * LEGACY_BYTES_A_STRAY <= bytes.len(),
    }
}

/// Whether the bytes start with the byte order mark of UTF-16 or UTF-32. That of UTF-8 does not count.
pub fn has_byte_order_mark(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_some_and(|(encoding, _)| encoding != UTF_8) || is_utf32(bytes)
}

/// The text, without terminal codes and stray control characters. `named` is the job's encoding. Warns if it had to
/// guess or to leave controls out, and fails if the bytes are not valid or the encoding cannot be told.
pub fn decode(bytes: &[u8], named: Option<Charset>) -> Result<String> {
    if is_utf32(bytes) {
        return Err(DocumentError::Encoding("is in UTF-32".into()).into());
    }
    // A byte order mark outranks the job's option, which outranks any guess.
    let known = match Encoding::for_bom(bytes) {
        Some((encoding, bom_bytes)) => Some((Charset::Web(encoding), &bytes[bom_bytes..])),
        None => named.or_else(|| utf16_without_bom(bytes).map(Charset::Web)).map(|charset| (charset, bytes)),
    };
    let text = match known {
        Some((charset, body)) => {
            charset.decode(body).ok_or_else(|| DocumentError::Encoding(format!("is not valid {charset}")))?
        }
        None => Charset::Web(UTF_8).decode(bytes).map_or_else(|| as_guessed(bytes), Ok)?,
    };
    let text = terminal::without_codes(without_padding(text.as_bytes()));
    let mut text = String::from_utf8_lossy(&text).into_owned();
    if text.chars().any(is_stray_control) {
        warn!("control characters in the text are left out; if they are printer commands, use `lp -o raw`");
    }
    text.retain(|character| !is_stray_control(character) && character != '\u{FEFF}');
    Ok(text)
}

fn is_utf32(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF")
}

/// DOS ends a file with Ctrl-Z, and some programs pad one with NULs.
fn without_padding(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0x1A && byte != 0).map_or(0, |last| last + 1)]
}

fn is_stray_control(character: char) -> bool {
    character.is_control() && !matches!(character, '\n' | '\r' | '\t' | '\x0B' | '\x0C' | '\u{85}')
}

fn stray_bytes(bytes: &[u8]) -> usize {
    terminal::without_codes(bytes).iter().filter(|byte| byte.is_ascii() && is_stray_control(char::from(**byte))).count()
}

/// In UTF-16 the digits, blanks and line ends of any script put a NUL on the same side of each pair.
fn utf16_without_bom(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, rest) = bytes.as_chunks::<2>();
    let count = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    let (big, little) = (count(0), count(1));
    let is_likely = rest.is_empty() && big.max(little) * 12 > pairs.len() && big.min(little) * 4 < big.max(little);
    is_likely.then_some(if big > little { UTF_16BE } else { UTF_16LE })
}

fn as_guessed(bytes: &[u8]) -> Result<String> {
    let guess = match dos::guess(bytes) {
        Some(code_page) => Some(code_page),
        None if is_mostly_utf8(bytes) => {
            let fault = "is UTF-8 in part, but damaged or mixed with another encoding";
            return Err(DocumentError::Encoding(fault.into()).into());
        }
        // The detector takes "£" for Polish "Ł", so it is asked only about text that cannot be Western.
        None if is_western(bytes) => Some(Charset::Web(WINDOWS_1252)),
        None => Some(detect(bytes)).filter(|&it| it != WINDOWS_1252).map(Charset::Web),
    };
    let Some((charset, text)) = guess.and_then(|charset| Some((charset, charset.decode(bytes)?))) else {
        return Err(DocumentError::Encoding("is in an encoding that cannot be told".into()).into());
    };
    warn!("the text is not UTF-8 and is read as {charset}; -o TextEncoding=NAME names another encoding");
    Ok(text)
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    valid >= invalid
}

/// Western words have an accent here and there. Other scripts' words are all high bytes.
fn is_western(bytes: &[u8]) -> bool {
    let runs = bytes.split(u8::is_ascii).filter(|run| run.len() >= 4 && run.iter().any(|byte| *byte != run[0]));
    let in_runs: usize = runs.map(<[u8]>::len).sum();
    // Windows's Western page has no letters at these.
    let has_unassigned = bytes.iter().any(|byte| [0x81, 0x8D, 0x8F, 0x90, 0x9D].contains(byte));
    in_runs * 3 <= bytes.iter().filter(|byte| !byte.is_ascii()).count() && !has_unassigned
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let guess = |sample: &[u8]| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(sample, sample.len() == bytes.len());
        detector.guess(None, Utf8Detection::Deny)
    };
    let sample = &bytes[..bytes.len().min(GUESSING_BYTES)];
    let first = guess(sample);
    if first != KOI8_U || sample.iter().any(|&byte| byte >= 0xE0) {
        return first;
    }
    // Tills often print only capitals, which in Windows's Cyrillic and Greek are KOI8's small letters.
    guess(&sample.iter().map(|&byte| if byte >= 0xC0 { byte + 0x20 } else { byte }).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use encoding_rs::*;

    use super::*;

    const TEXT: &str = "Caf\u{e9} cr\u{e8}me 3,50 \u{20ac}\n";

    #[test]
    fn the_usual_encodings_give_the_same_text() {
        let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let with_bom = format!("\u{FEFF}{TEXT}");
        for bytes in [
            TEXT.into(),
            with_bom.clone().into(),
            utf16(u16::to_le_bytes, &with_bom),
            utf16(u16::to_be_bytes, &with_bom),
            utf16(u16::to_le_bytes, TEXT),
            utf16(u16::to_be_bytes, TEXT),
            WINDOWS_1252.encode(TEXT).0.into(),
            format!("{TEXT}\x1A").into(),
            format!("\x1B[1;32m{TEXT}\x1B(B\x1B[m").into(),
        ] {
            assert_eq!(decode(&bytes, None).unwrap(), TEXT, "{bytes:?}");
        }
    }

    #[test]
    fn old_encodings_are_guessed() {
        let (russian, greek) = ("Хлеб 45.00\nМолоко 80.00\nИТОГО 125.00\n", "Ψωμί 1,20\nΓάλα 1,50\nΣΥΝΟΛΟ 2,70\n");
        for (text, encoding) in [
            (russian, WINDOWS_1251),
            (russian, IBM866),
            (russian, KOI8_R),
            (&russian.to_uppercase(), WINDOWS_1251),
            (greek, WINDOWS_1253),
            ("ΨΩΜΙ 1,20\nΓΑΛΑ 1,50\nΣΥΝΟΛΟ 2,70\nΕΥΧΑΡΙΣΤΟΥΜΕ\n", WINDOWS_1253),
            ("绿茶 8.00\n面包 12.00\n合计 20.00\n谢谢惠顾，欢迎再次光临\n", GBK),
            ("綠茶 8\n麵包 12\n合計 20\n", BIG5),
            ("お茶 120円\nおにぎり 150円\n合計 270円\n", SHIFT_JIS),
            ("녹차 1,500\n김밥 3,000\n합계 4,500\n", EUC_KR),
            ("Tea £2.50\nTOTAL £2.50\n", WINDOWS_1252),
        ] {
            assert_eq!(decode(&encoding.encode(text).0, None).unwrap(), text, "{}", encoding.name());
        }
    }

    #[test]
    fn what_cannot_be_told_is_refused_unless_named() {
        let bytes = WINDOWS_1251.encode("Итого 5\n").0;
        assert!(decode(&bytes, None).unwrap_err().to_string().contains("TextEncoding"));
        assert_eq!(decode(&bytes, Some(Charset::Web(WINDOWS_1251))).unwrap(), "Итого 5\n");
        assert!(decode(&[TEXT.as_bytes(), b"\xE9"].concat(), None).unwrap_err().to_string().contains("mixed"));
    }
}
