//! Takes a decoded text, and checks whether it is really the source of another format, which would print as pages of
//! tags. HTML is reduced to its words. RTF, SVG and flat ODF are refused, and any other text passes unchanged.

use html5gum::{DefaultEmitter, Token, Tokenizer};
use log::warn;

use crate::{
    document::refusal::{OFFICE_ADVICE, unsupported},
    error::Result,
};

/// Tags that a page or a part of one starts with. A till's own `<b>` or `<center>` is not among them.
const OPENING_TAGS: &[&str] =
    &["html", "head", "body", "meta", "title", "link", "style", "div", "table", "p", "h1", "h2"];
/// Elements whose content a browser does not show.
const UNSHOWN: &[&str] = &["script", "style", "title", "template", "svg"];
/// Elements that start and end a line.
const BLOCKS: &[&str] = &[
    "address",
    "article",
    "blockquote",
    "br",
    "caption",
    "center",
    "dd",
    "div",
    "dt",
    "footer",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "header",
    "hr",
    "li",
    "p",
    "pre",
    "section",
    "table",
    "tr",
];

/// The text itself, or with a warning the words of HTML. Fails for RTF, SVG and flat ODF.
pub fn as_plain_text(text: String) -> Result<String> {
    let start = text.trim_start();
    if start.starts_with("{\\rtf") {
        return Err(unsupported("an office document (RTF)", OFFICE_ADVICE));
    } else if !start.starts_with('<') {
        return Ok(text);
    }
    let first_tag = tokens(start).find_map(|token| match token {
        Token::StartTag(tag) => Some(String::from_utf8_lossy(&tag.name).into_owned()),
        Token::Doctype(doctype) => Some(String::from_utf8_lossy(&doctype.name).into_owned()),
        Token::String(words) if !words.trim_ascii().is_empty() => Some(String::new()),
        _ => None,
    });
    match first_tag.unwrap_or_default().as_str() {
        "svg" => Err(unsupported("an image (SVG)", "export it as PDF or PNG")),
        "office:document" => Err(unsupported("an office document (flat ODF)", OFFICE_ADVICE)),
        tag if OPENING_TAGS.contains(&tag) => {
            warn!("this is HTML, and only its text is printed: print it from a browser to keep its layout");
            Ok(words_of(start))
        }
        _ => Ok(text),
    }
}

fn tokens(html: &str) -> impl Iterator<Item = Token> {
    let mut emitter = DefaultEmitter::default();
    // Without this, a "<" in a script would open a tag.
    emitter.naively_switch_states(true);
    Tokenizer::new_with_emitter(html, emitter).flatten()
}

/// A line for each block and table row, with two blanks between cells.
fn words_of(html: &str) -> String {
    let (mut text, mut unshown, mut is_preformatted) = (String::new(), None, false);
    for token in tokens(html) {
        let (name, opens) = match &token {
            Token::StartTag(tag) => (String::from_utf8_lossy(&tag.name), !tag.self_closing),
            Token::EndTag(tag) => (String::from_utf8_lossy(&tag.name), false),
            Token::String(words) if unshown.is_none() => {
                for letter in String::from_utf8_lossy(words).chars() {
                    if is_preformatted || !letter.is_ascii_whitespace() {
                        text.push(letter);
                    } else if !text.is_empty() && !text.ends_with([' ', '\n']) {
                        text.push(' ');
                    }
                }
                continue;
            }
            _ => continue,
        };
        let is_line_start = text.is_empty() || text.ends_with('\n');
        match &*name {
            _ if unshown.is_some() => unshown = unshown.filter(|&open| opens || open != name),
            "td" | "th" if opens && !is_line_start => text.push_str(if text.ends_with(' ') { " " } else { "  " }),
            name if BLOCKS.contains(&name) && !is_line_start => text.push('\n'),
            name => unshown = UNSHOWN.iter().copied().find(|&unshown| opens && unshown == name),
        }
        is_preformatted = if name == "pre" { opens } else { is_preformatted };
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn html_gives_its_words_with_each_row_on_a_line() {
        let html = "<!DOCTYPE html><title>x</title><style>p{}</style><script>if(a<b)c()</script>\
            <h1>Fish &amp;\n chips</h1>\
            <table><tr><td>Cod</td>\n<td><b>4.50</b></td></tr><tr><td>Tea<td>1.20</table><pre>a   b\nc</pre>";
        assert_eq!(as_plain_text(html.into()).unwrap(), "Fish & chips\nCod  4.50\nTea  1.20\na   b\nc\n");
    }

    #[test]
    fn a_tills_own_brackets_stay() {
        for text in ["<<< SHOP >>>\n<p> 2", "<center>Shop</center>\nTea", "<?xml version='1.0'?><order/>"] {
            assert_eq!(as_plain_text(text.into()).unwrap(), text);
        }
        assert!(as_plain_text("<?xml version='1.0'?>\n<svg/>".into()).unwrap_err().to_string().contains("SVG"));
    }
}
