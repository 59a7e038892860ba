//! Takes the bytes of a text, and removes the escape codes that were meant for a terminal: colours, cursor moves and
//! links. A program's output that is piped to `lp` often has them, and they must be neither printed nor taken for
//! printer commands.

use std::borrow::Cow;

const ESC: u8 = 0x1B;
/// The longest link or window title that is looked for.
const LONGEST_STRING: usize = 2048;

/// The bytes of any encoding that has ASCII in it, without those codes.
pub fn without_codes(bytes: &[u8]) -> Cow<'_, [u8]> {
    if !bytes.contains(&ESC) {
        return bytes.into();
    }
    let (mut kept, mut rest) = (Vec::with_capacity(bytes.len()), bytes);
    while let Some(&byte) = rest.first() {
        let length = code_length(rest);
        kept.extend(length.is_none().then_some(byte));
        rest = &rest[length.unwrap_or(1)..];
    }
    kept.into()
}

fn code_length(bytes: &[u8]) -> Option<usize> {
    match bytes {
        // ESC [ P and ESC [ @ are left, being an iTherm's.
        [ESC, b'[', rest @ ..] => {
            let parameters = rest.iter().take_while(|byte| matches!(byte, b'0'..=b'?')).count();
            b"mKJHABCDEFGfhlsu".contains(rest.get(parameters)?).then_some(parameters + 3)
        }
        [ESC, b']', b'0'..=b'9', ..] => {
            let end = bytes.iter().take(LONGEST_STRING).skip(1).position(u8::is_ascii_control)? + 1;
            match bytes[end..] {
                [0x07, ..] => Some(end + 1),
                [ESC, b'\\', ..] => Some(end + 2),
                _ => None,
            }
        }
        // What `tput sgr0` starts with.
        [ESC, b'(', b'B', ..] => Some(3),
        _ => None,
    }
}
