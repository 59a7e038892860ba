//! Takes text that is not UTF-8, and names its DOS code page where the evidence is plain. The general detector knows
//! few of these pages, though old tills use them. The evidence is lines of box-drawing, or words that belong to one
//! language in a DOS page and to none in Windows's pages.

use encoding_rs::{WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257};

use crate::charset::Charset;

/// Enough for a guess.
const GUESSING_BYTES: usize = 1 << 16;
/// The bytes of a single and a double line across, in every DOS page. So many in a row are no word.
const ACROSS: [u8; 2] = [0xC4, 0xCD];
const SHORTEST_RULE: usize = 8;
/// Each language's small letters beyond ASCII.
const LATIN: [&str; 14] = [
    "àâæçèéêëîïôœùûüÿ",
    "äöüßé",
    "áéíñóúüªº",
    "àáâãçéêíóôõúªº",
    "àèéìòù",
    "åäöæøéü",
    "áðéíóúýþæö",
    "çğıöşüâî",
    "ąćęłńóśźż",
    "áäčďéěíĺľňóôŕřšťúůýž",
    "áéíóöőúüű",
    "čćđšž",
    "ăâîşţ",
    "āąčēęėģīįķļņšūųž",
];
const CYRILLIC: &str = "абвгдеёжзийклмнопрстуфхцчшщъыьэюяєїў";
/// What receipts have besides letters, and what may stand inside a word.
const SIGNS: &str = "€£¥¢°§«»¿¡½¼·×©®№“”„‘–—…•\u{A0}";
const APOSTROPHE: char = '’';
/// In the order that settles a tie. 858 is 850 with the euro.
const CODE_PAGES: [u16; 8] = [858, 437, 852, 857, 860, 865, 775, 866];

/// The DOS code page that `bytes`, which are not UTF-8, are plainly in. `None` if there is any doubt.
pub fn guess(bytes: &[u8]) -> Option<Charset> {
    let bytes = &bytes[..bytes.len().min(GUESSING_BYTES)];
    let has_rules =
        bytes.chunk_by(|one, next| one == next).any(|run| run.len() >= SHORTEST_RULE && ACROSS.contains(&run[0]));
    // Without drawn rules, the only evidence is accented words that make no sense in Windows's pages.
    if !has_rules {
        let has_accents = bytes.windows(2).any(|pair| pair[0].is_ascii_alphabetic() && !pair[1].is_ascii());
        let windows = [WINDOWS_1252, WINDOWS_1250, WINDOWS_1254, WINDOWS_1257].map(Charset::Web);
        if !has_accents || windows.into_iter().any(|charset| reads_well(bytes, charset, has_rules)) {
            return None;
        }
    }
    CODE_PAGES.map(Charset::Dos).into_iter().find(|&code_page| reads_well(bytes, code_page, has_rules))
}

/// Whether the bytes, read in this encoding, are one language's words, with box-drawing only if the text `has_rules`.
fn reads_well(bytes: &[u8], charset: Charset, has_rules: bool) -> bool {
    let Some(text) = charset.decode(bytes) else { return false };
    let mut letters: Vec<char> = text.chars().collect();
    let is_drawn = |letter: char| has_rules && ('─'..='■').contains(&letter);
    // Later pages put letters in the places of some corners, so a rule that runs into a letter shows the wrong page.
    for pair in letters.windows(2) {
        for (line, next) in [(pair[0], pair[1]), (pair[1], pair[0])] {
            if "─═".contains(line) && !next.is_ascii() && !is_drawn(next) {
                return false;
            }
        }
    }
    for letter in &mut letters {
        if is_drawn(*letter) {
            *letter = ' ';
        }
    }
    LATIN.iter().chain(has_rules.then_some(&CYRILLIC)).any(|alphabet| is_written_in(&letters, alphabet))
}

fn is_written_in(text: &[char], alphabet: &str) -> bool {
    (0..text.len()).filter(|&at| !text[at].is_ascii()).all(|at| {
        let (letter, before, after) = (text[at], text[at.saturating_sub(1)], *text.get(at + 1).unwrap_or(&' '));
        let is_within = at > 0 && before.is_alphabetic();
        if letter
            .to_lowercase()
            .next()
            .is_some_and(|small| alphabet.contains(small) || letter == 'İ' && alphabet.contains('ı'))
        {
            // No word changes case in its middle.
            !(is_within
                && (letter.is_uppercase() && before.is_lowercase()
                    || letter.is_lowercase() && after.is_uppercase() && letter != 'ß'))
        } else {
            letter == APOSTROPHE || SIGNS.contains(letter) && !(is_within && after.is_alphabetic())
        }
    })
}

#[cfg(test)]
mod tests {
    use oem_cp::{code_table::ENCODING_TABLE_CP_MAP, encode_string_checked};

    use super::*;

    #[test]
    fn plain_cases_are_read_rightly() {
        for (number, text) in [
            (858, "Crème brûlée 4,50 €\nThé glacé 2,20 €\n"),
            (850, "Käse 3,20\nBrötchen 0,80\nGrüße\n"),
            (850, "Año nuevo, jamón 12,00\n"),
            (437, "╒════════╤════╕\n│Tea │2.50│\n"),
            (437, "Café £2.50\n────────\n"),
            (852, "Masło 5,20\nŻółty ser 8,10\nDziękujemy\n"),
            (852, "Rohlík 3,50\nČaj 12,00\nDěkujeme\n"),
            (857, "Çay 5,00\nYoğurt 9,00\nTeşekkürler, yine bekleriz İyi günler\n"),
            (866, "┌────────┐\n│Хлеб│ 45\n"),
        ] {
            let bytes = encode_string_checked(text, ENCODING_TABLE_CP_MAP[&number]).unwrap();
            assert_eq!(guess(&bytes).and_then(|it| it.decode(&bytes)).as_deref(), Some(text));
        }
    }

    #[test]
    fn other_encodings_are_left_alone() {
        use encoding_rs::*;
        for (encoding, text) in [
            (WINDOWS_1252, "Crème brûlée 4,50 €\n"),
            (WINDOWS_1252, "Joe’s “best” tea… £2.50 – thanks™\n"),
            (WINDOWS_1252, "Tea £2.50\n"),
            (WINDOWS_1250, "Masło 5,20\nŻółty ser 8,10\n"),
            (WINDOWS_1251, "Хлеб 45.00\nPOSТерминал\n"),
            (GBK, "A绿茶 8.00\n哪哪哪 12.00\n"),
        ] {
            assert_eq!(guess(&encoding.encode(text).0), None, "{text}");
        }
    }
}
