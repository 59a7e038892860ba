//! Finds a text file's encoding, or says why it cannot.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use log::warn;

use crate::error::{DocumentError, Result};

pub fn decode(bytes: &[u8], named: Option<&'static Encoding>) -> Result<String> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(DocumentError::Encoding("is in UTF-32".into()).into());
    }
    let stated = Encoding::for_bom(bytes).or(named.or_else(|| unmarked_utf16(bytes)).map(|encoding| (encoding, 0)));
    let text = match stated {
        Some((encoding, mark)) => strictly(encoding, &bytes[mark..])
            .ok_or_else(|| DocumentError::Encoding(format!("is not valid {}", encoding.name())))?,
        None => strictly(UTF_8, bytes).map_or_else(|| as_western(bytes), Ok)?,
    };
    // DOS ends a file with Ctrl-Z, and some programs pad one with NULs.
    let text = text.trim_end_matches(['\x1A', '\0']);
    refuse_if_binary(text)?;
    if text.chars().any(is_stray_control) {
        warn!("control characters in the text are left out; printer commands need `lp -o raw`");
    }
    Ok(text.chars().filter(|&character| !is_stray_control(character) && character != '\u{FEFF}').collect())
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Option<String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
}

fn is_stray_control(character: char) -> bool {
    character.is_control() && !matches!(character, '\n' | '\r' | '\t' | '\x0B' | '\x0C' | '\u{85}')
}

fn refuse_if_binary(text: &str) -> Result<()> {
    let controls = text.chars().filter(|&character| is_stray_control(character)).count();
    if controls > 4 && controls * 20 > text.chars().count() {
        return Err(DocumentError::Not("a PDF, PostScript, an image or text; printer commands need `lp -o raw`").into());
    }
    Ok(())
}

/// In UTF-16 the digits, blanks and line ends of any script put a NUL on the same side of each pair.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, rest) = bytes.as_chunks::<2>();
    let count = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    let (big, little) = (count(0), count(1));
    let is_likely = rest.is_empty() && big.max(little) * 12 > pairs.len() && big.min(little) * 4 < big.max(little);
    is_likely.then_some(if big > little { UTF_16BE } else { UTF_16LE })
}

/// Any bytes are valid Windows-1252, so look for the signs that these are something else.
fn as_western(bytes: &[u8]) -> Result<String> {
    let text = WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    refuse_if_binary(&text)?;
    let (valid, invalid) = bytes.utf8_chunks().fold((0, 0), |(valid, invalid), chunk| {
        (
            valid + chunk.valid().chars().filter(|character| !character.is_ascii()).count(),
            invalid + chunk.invalid().len().min(1),
        )
    });
    if valid > 0 && valid >= invalid {
        return Err(
            DocumentError::Encoding("is UTF-8 in part, but damaged or mixed with another encoding".into()).into()
        );
    }
    // Western words have an accent here and there. Other scripts' words are all high bytes.
    let runs = bytes.split(u8::is_ascii).filter(|run| run.len() >= 4 && run.iter().any(|byte| *byte != run[0]));
    let in_runs: usize = runs.map(<[u8]>::len).sum();
    if in_runs * 3 > bytes.iter().filter(|byte| !byte.is_ascii()).count()
        || text.chars().any(|character| ('\u{80}'..='\u{9F}').contains(&character))
    {
        return Err(DocumentError::Encoding("is not in UTF-8, UTF-16 or Windows-1252".into()).into());
    }
    warn!("the text is not UTF-8 and is read as Windows-1252; -o TextEncoding=NAME names another encoding");
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "Caf\u{e9} cr\u{e8}me 3,50 \u{20ac}\n";

    #[test]
    fn the_usual_encodings_give_the_same_text() {
        let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let marked = format!("\u{FEFF}{TEXT}");
        for bytes in [
            TEXT.into(),
            marked.clone().into(),
            utf16(u16::to_le_bytes, &marked),
            utf16(u16::to_be_bytes, &marked),
            utf16(u16::to_le_bytes, TEXT),
            utf16(u16::to_be_bytes, TEXT),
            WINDOWS_1252.encode(TEXT).0.into(),
            format!("{TEXT}\x1A").into(),
        ] {
            assert_eq!(decode(&bytes, None).unwrap(), TEXT, "{bytes:?}");
        }
    }

    #[test]
    fn other_encodings_are_refused_unless_named() {
        let russian = "\u{418}\u{442}\u{43e}\u{433}\u{43e} 5\n";
        let bytes = encoding_rs::WINDOWS_1251.encode(russian).0;
        assert!(decode(&bytes, None).unwrap_err().to_string().contains("TextEncoding"));
        assert_eq!(decode(&bytes, Some(encoding_rs::WINDOWS_1251)).unwrap(), russian);
        assert!(decode(&[TEXT.as_bytes(), b"\xE9"].concat(), None).unwrap_err().to_string().contains("mixed"));
        assert!(decode(b"\x1B@\x1Ba\x01\x1DV\x01\x1B!\x01", None).unwrap_err().to_string().contains("-o raw"));
    }
}
