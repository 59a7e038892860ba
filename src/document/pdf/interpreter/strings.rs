//! Takes a PDF's text string, such as a field's value, and gives it as Unicode. Such strings come in UTF-16, in UTF-8
//! or in PDF's own PDFDocEncoding, and the library gives only their bytes.

use encoding_rs::{Encoding, UTF_8};
use hayro_interpret::hayro_syntax::object::Object;

/// PDFDocEncoding from 0x80 to 0xA0 (ISO 32000-1, D.2). Above that it is Latin-1.
const FROM_0X80: &str = "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž\u{FFFD}€";

/// The text of a string, a name or a stream.
pub fn text(object: &Object) -> Option<String> {
    match object {
        Object::String(string) => Some(decode(string.as_bytes())),
        Object::Name(name) => Some(UTF_8.decode(name).0.into_owned()),
        Object::Stream(stream) => Some(decode(&stream.decoded_data().ok()?)),
        _ => None,
    }
}

fn decode(bytes: &[u8]) -> String {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding.decode(bytes).0.into_owned();
    }
    let mut text = String::new();
    for &byte in bytes {
        let special = byte.checked_sub(0x80).and_then(|at| FROM_0X80.chars().nth(at.into()));
        text.push(special.unwrap_or(byte.into()));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_is_read() {
        assert_eq!(decode(b"M\xFCller 5 \xA0 \x95\xF3dz\x80"), "Müller 5 € Łódz•");
        assert_eq!(decode(b"\xFE\xFF\x01\x41\x00\xF3"), "Łó");
        assert_eq!(decode("\u{FEFF}Łó".as_bytes()), "Łó");
    }
}
