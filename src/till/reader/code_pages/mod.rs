//! Gives the letter that one byte of text stands for. Bytes from 80 hex go by the code page, and a few ASCII signs by
//! the international set.

mod numbers;
mod tables;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

pub use numbers::numbered;

/// The code page after a reset.
pub const USUAL: CodePage = CodePage::Dos(437);
/// The code page that holds Shift JIS's letters of one byte.
pub const KATAKANA: CodePage = CodePage::Listed(&tables::KATAKANA);
/// The number of Japan's international set.
pub const JAPAN: u8 = 8;
/// The number of Korea's international set.
pub const KOREA: u8 = 13;
/// The ASCII signs that an international set may replace, and for each set by its number what stands in their places.
const REPLACED: &[u8] = br"#$%@[\]^`{|}~";
const INTERNATIONAL_SETS: [&str; 18] = [
    r"#$%@[\]^`{|}~",
    r"#$%à°ç§^`éùè¨",
    r"#$%§ÄÖÜ^`äöüß",
    r"£$%@[\]^`{|}~",
    r"#$%@ÆØÅ^`æøå~",
    r"#¤%ÉÄÖÅÜéäöåü",
    r"#$%@°\é^ùàòèì",
    r"₧$%@¡Ñ¿^`¨ñ}~",
    r"#$%@[¥]^`{|}~",
    r"#¤%ÉÆØÅÜéæøåü",
    r"#$%ÉÆØÅÜéæøåü",
    r"#$%á¡Ñ¿é`íñóú",
    r"#$%á¡Ñ¿éüíñóú",
    r"#$%@[₩]^`{|}~",
    r"#$%ŽŠĐĆČžšđćč",
    r"#¥%@[\]^`{|}~",
    r"₫$%@[\]^`{|}~",
    r"#$٪@[\]^`{|}~",
];

/// The letters for the bytes from 80 hex.
#[derive(Clone, Copy)]
pub enum CodePage {
    /// By its number.
    Dos(u16),
    Web(&'static Encoding),
    Listed(&'static [&'static str; 4]),
}

impl CodePage {
    /// The letter for a byte from 80 hex, or `None` where the table has a gap.
    pub fn letter(self, byte: u8) -> Option<char> {
        match self {
            CodePage::Dos(number) => DECODING_TABLE_CP_MAP.get(&number)?.decode_char_checked(byte),
            CodePage::Web(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(&[byte])?.chars().next()
            }
            CodePage::Listed(rows) => rows[usize::from(byte & 0x7F) / 32].chars().nth(usize::from(byte) % 32),
        }
    }

    /// Whether a till must join and order its Arabic for this table, as it has a code for each form.
    pub fn has_shaped_arabic(self) -> bool {
        matches!(self, CodePage::Dos(864))
    }
}

/// Whether ESC R takes this number.
pub fn is_international_set(set: u8) -> bool {
    usize::from(set) < INTERNATIONAL_SETS.len()
}

/// The letter for an ASCII code.
pub fn international(set: u8, byte: u8) -> char {
    let place = REPLACED.iter().position(|&sign| sign == byte);
    place.and_then(|place| INTERNATIONAL_SETS.get(usize::from(set))?.chars().nth(place)).unwrap_or(byte.into())
}
