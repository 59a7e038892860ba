//! The number that each maker gives a code page. The facts are from escpos-printer-db (CC BY 4.0).

use encoding_rs::*;

use super::{
    CodePage::{self, *},
    tables::*,
};
use crate::printer::TillCodePages;

/// The table that ESC t picks by this number.
pub fn numbered(maker: TillCodePages, number: u8) -> Option<CodePage> {
    match maker {
        TillCodePages::Epson => epson(number),
        TillCodePages::Star => star(number),
        TillCodePages::Citizen => citizen(number),
        TillCodePages::Pos5890 => pos_5890(number),
        TillCodePages::Rongta => rongta(number),
        TillCodePages::Wincor => wincor(number),
    }
}

fn epson(number: u8) -> Option<CodePage> {
    Some(match number {
        0 => Dos(437),
        1 => Listed(&KATAKANA),
        2 => Dos(850),
        3 => Dos(860),
        4 => Dos(863),
        5 => Dos(865),
        11 => Listed(&CP851),
        13 => Dos(857),
        14 => Dos(737),
        15 => Web(ISO_8859_7),
        16 => Web(WINDOWS_1252),
        17 => Dos(866),
        18 => Dos(852),
        19 => Dos(858),
        20 | 21 | 26 => Dos(874),
        30 => Listed(&TCVN_3_SMALL),
        31 => Listed(&TCVN_3_CAPITAL),
        32 => Dos(720),
        33 => Dos(775),
        34 => Dos(855),
        35 => Dos(861),
        36 => Dos(862),
        37 => Dos(864),
        38 => Dos(869),
        39 => Web(ISO_8859_2),
        40 => Web(ISO_8859_15),
        42 => Listed(&CP774),
        43 => Listed(&CP772),
        44 => Listed(&CP1125),
        45 => Web(WINDOWS_1250),
        46 => Web(WINDOWS_1251),
        47 => Web(WINDOWS_1253),
        48 => Web(WINDOWS_1254),
        49 => Web(WINDOWS_1255),
        50 => Web(WINDOWS_1256),
        51 => Web(WINDOWS_1257),
        52 => Web(WINDOWS_1258),
        53 => Listed(&RK1048),
        _ => return None,
    })
}

fn star(number: u8) -> Option<CodePage> {
    Some(match number {
        0 | 1 | 3 => Dos(437),
        2 => Listed(&KATAKANA),
        4 => Dos(858),
        5 => Dos(852),
        6 => Dos(860),
        7 => Dos(861),
        8 => Dos(863),
        9 => Dos(865),
        10 => Dos(866),
        11 => Dos(855),
        12 => Dos(857),
        13 => Dos(862),
        14 => Dos(864),
        15 => Dos(737),
        16 => Listed(&CP851),
        17 => Dos(869),
        19 => Listed(&CP772),
        20 => Listed(&CP774),
        21 => Dos(874),
        32 => Web(WINDOWS_1252),
        33 => Web(WINDOWS_1250),
        34 => Web(WINDOWS_1251),
        _ => return None,
    })
}

fn citizen(number: u8) -> Option<CodePage> {
    Some(match number {
        0 => Dos(437),
        1 => Listed(&KATAKANA),
        2 => Dos(850),
        3 => Dos(860),
        4 => Dos(863),
        5 => Dos(865),
        6 | 18 => Dos(852),
        7 | 17 => Dos(866),
        8 => Dos(857),
        9 | 16 => Web(WINDOWS_1252),
        19 => Dos(858),
        30 => Listed(&TCVN_3_SMALL),
        31 => Listed(&TCVN_3_CAPITAL),
        40 => Dos(864),
        _ => return None,
    })
}

fn pos_5890(number: u8) -> Option<CodePage> {
    Some(match number {
        0 | 50 | 52 => Dos(437),
        1 => Listed(&KATAKANA),
        2 => Dos(850),
        3 | 55 => Dos(860),
        4 | 57 => Dos(863),
        5 | 58 => Dos(865),
        16 | 71 => Web(WINDOWS_1252),
        17 | 59 => Dos(866),
        18 | 54 => Dos(852),
        19 | 53 => Dos(858),
        25 => Web(WINDOWS_1257),
        27 | 94 => Web(WINDOWS_1258),
        28 | 63 => Dos(864),
        32 => Web(WINDOWS_1255),
        56 => Dos(861),
        60 => Dos(855),
        61 => Dos(857),
        62 => Dos(862),
        64 => Dos(737),
        65 => Listed(&CP851),
        66 => Dos(869),
        68 => Listed(&CP772),
        69 => Listed(&CP774),
        72 => Web(WINDOWS_1250),
        73 => Web(WINDOWS_1251),
        90 => Web(WINDOWS_1253),
        91 => Web(WINDOWS_1254),
        92 => Web(WINDOWS_1256),
        93 => Dos(720),
        95 => Dos(775),
        _ => return None,
    })
}

fn rongta(number: u8) -> Option<CodePage> {
    Some(match number {
        0 => Dos(437),
        1 => Listed(&KATAKANA),
        2 => Dos(850),
        3 => Dos(860),
        4 => Dos(863),
        5 => Dos(865),
        6 => Web(WINDOWS_1251),
        7 => Dos(866),
        15 => Dos(862),
        16 | 23 => Web(WINDOWS_1252),
        17 => Web(WINDOWS_1253),
        18 => Dos(852),
        19 => Dos(858),
        24 => Dos(737),
        25 => Web(WINDOWS_1257),
        27 => Dos(720),
        28 => Dos(855),
        29 => Dos(857),
        30 => Web(WINDOWS_1250),
        31 => Dos(775),
        32 | 43 => Web(WINDOWS_1254),
        33 => Web(WINDOWS_1255),
        34 => Web(WINDOWS_1256),
        35 => Web(WINDOWS_1258),
        36 => Web(ISO_8859_2),
        37 => Web(ISO_8859_3),
        38 => Web(ISO_8859_4),
        39 => Web(ISO_8859_5),
        40 => Web(ISO_8859_6),
        41 => Web(ISO_8859_7),
        42 => Web(ISO_8859_8),
        44 => Web(ISO_8859_15),
        47 => Dos(874),
        _ => return None,
    })
}

fn wincor(number: u8) -> Option<CodePage> {
    Some(match number {
        0 => Dos(437),
        1 => Dos(850),
        2 => Dos(852),
        3 => Dos(860),
        4 => Dos(863),
        5 => Dos(865),
        6 => Dos(858),
        7 => Dos(866),
        8 => Web(WINDOWS_1252),
        9 => Dos(862),
        10 => Dos(737),
        11 => Dos(874),
        12 => Dos(857),
        16 => Web(WINDOWS_1254),
        17 => Web(WINDOWS_1250),
        22 => Dos(864),
        23 => Dos(720),
        24 => Web(WINDOWS_1256),
        26 => Listed(&KATAKANA),
        27 => Dos(775),
        28 => Web(WINDOWS_1257),
        _ => return None,
    })
}
