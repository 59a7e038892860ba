//! Takes a file pattern from an AppArmor rule and a path, and says whether they match, as apparmor.d(5) describes.
//! Crates for shell patterns would not do, as they read `**` and empty alternatives in other ways.

/// Whether a pattern covers a path. A variable, whose value is not looked up, covers any part of a name.
pub fn matches(pattern: &str, path: &[u8]) -> bool {
    covers(pattern.as_bytes(), path)
}

fn covers(pattern: &[u8], path: &[u8]) -> bool {
    let name_length = path.iter().position(|&byte| byte == b'/').unwrap_or(path.len());
    let after_up_to = |most: usize, rest: &[u8]| (0..=most).any(|taken| covers(rest, &path[taken..]));
    match pattern {
        [] => path.is_empty(),
        [b'*', b'*', rest @ ..] => after_up_to(path.len(), rest),
        [b'*', rest @ ..] => after_up_to(name_length, rest),
        [b'?', rest @ ..] => name_length > 0 && covers(rest, &path[1..]),
        [b'@', b'{', rest @ ..] => split(rest, b'}').is_some_and(|(_, rest)| after_up_to(name_length, rest)),
        [b'[', rest @ ..] => match (split(rest, b']'), path) {
            (Some((class, rest)), [byte, path @ ..]) => is_in_class(class, *byte) && covers(rest, path),
            _ => false,
        },
        [b'{', rest @ ..] => {
            let Some((choices, rest)) = alternatives(rest) else { return false };
            choices.iter().any(|choice| covers(&[choice, rest].concat(), path))
        }
        [b'\\', byte, rest @ ..] | [byte, rest @ ..] => path.first() == Some(byte) && covers(rest, &path[1..]),
    }
}

fn split(text: &[u8], end: u8) -> Option<(&[u8], &[u8])> {
    let place = text.iter().position(|&byte| byte == end)?;
    Some((&text[..place], &text[place + 1..]))
}

fn is_in_class(class: &[u8], byte: u8) -> bool {
    let (mut members, is_wanted) = class.strip_prefix(b"^").map_or((class, true), |members| (members, false));
    loop {
        let range;
        (range, members) = match members {
            [] => return !is_wanted,
            [first, b'-', last, rest @ ..] => (*first..=*last, rest),
            [only, rest @ ..] => (*only..=*only, rest),
        };
        if range.contains(&byte) {
            return is_wanted;
        }
    }
}

/// From just inside a brace: its choices, and what follows its end.
fn alternatives(text: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
    let (mut choices, mut start, mut depth) = (Vec::new(), 0, 0);
    for (place, &byte) in text.iter().enumerate() {
        match byte {
            b'{' => depth += 1,
            b'}' if depth > 0 => depth -= 1,
            b',' | b'}' if depth == 0 => {
                choices.push(&text[start..place]);
                start = place + 1;
                if byte == b'}' {
                    return Some((choices, &text[start..]));
                }
            }
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_are_read_as_apparmor_reads_them() {
        for (pattern, expected) in [
            ("/dev/ttyACM0", true),
            ("/dev/tty", false),
            ("/dev/tty*", true),
            ("/*", false),
            ("/d**0", true),
            ("/dev/ttyACM?", true),
            ("/dev?ttyACM0", false),
            ("/dev/tty[A-Z]CM[0-9]*", true),
            ("/dev/tty[^A]*", false),
            ("/{,usr/}dev/{rfcomm,tty{AMA,ACM}}*", true),
            ("/dev/tty{S,USB}*", false),
            ("/dev/ttyACM@{int}", true),
            ("@{PROC}/*/net", false),
            ("/dev/{tty", false),
            ("/dev/[tty", false),
        ] {
            assert_eq!(matches(pattern, b"/dev/ttyACM0"), expected, "{pattern}");
        }
    }
}
