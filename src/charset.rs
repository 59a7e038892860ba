//! Takes the name of a text encoding, and gives a decoder for it. The encodings of the web and the code pages of DOS
//! come from two libraries, and one type here stands for both.

use std::fmt;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// An encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Charset {
    Web(&'static Encoding),
    /// By its number.
    Dos(u16),
}

impl Charset {
    /// The encoding with any of its usual names, such as `gbk`, `cp850`, `IBM850`, `OEM-850` or `850`.
    pub fn named(name: &str) -> Option<Charset> {
        let web = |name: &str| Encoding::for_label_no_replacement(name.as_bytes()).map(Charset::Web);
        let lower = name.to_ascii_lowercase();
        let prefixes = ["cp", "ibm", "oem", "dos", "pc", ""];
        let number =
            prefixes.iter().find_map(|prefix| lower.strip_prefix(prefix)?.trim_start_matches(['-', '_']).parse().ok());
        web(name).or_else(|| match number? {
            number if DECODING_TABLE_CP_MAP.contains_key(&number) => Some(Charset::Dos(number)),
            932 => web("shift_jis"),
            936 => web("gbk"),
            950 => web("big5"),
            number => web(&format!("windows-{number}")),
        })
    }

    /// The text, or `None` unless every byte is valid in this encoding.
    pub fn decode(self, bytes: &[u8]) -> Option<String> {
        match self {
            Charset::Web(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(bytes).map(String::from)
            }
            Charset::Dos(number) => DECODING_TABLE_CP_MAP.get(&number)?.decode_string_checked(bytes),
        }
    }

    /// Whether ASCII text has the same bytes in this encoding, as it does not in UTF-16.
    pub fn is_ascii_compatible(self) -> bool {
        !matches!(self, Charset::Web(encoding) if !encoding.is_ascii_compatible())
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Charset::Web(encoding) => write!(out, "{}", encoding.name()),
            Charset::Dos(number) => write!(out, "cp{number}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_pages_go_by_their_usual_names() {
        for name in ["cp850", "CP-850", "IBM850", "ibm-850", "oem_850", "DOS850", "PC850", "850"] {
            assert_eq!(Charset::named(name), Some(Charset::Dos(850)), "{name}");
        }
        for (name, encoding) in [("866", "IBM866"), ("1250", "windows-1250"), ("cp936", "GBK"), ("cp949", "EUC-KR")] {
            assert_eq!(Charset::named(name).unwrap().to_string(), encoding);
        }
        assert_eq!([Charset::named("cp9"), Charset::named("")], [None; 2]);
    }
}
