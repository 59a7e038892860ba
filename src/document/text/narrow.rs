//! Takes the lines of a receipt that was laid out for more columns than the roll has, and shortens their runs of blanks
//! and their rules until they fit. Wrapping would part each amount from its item.
//!
//! One column at a time is taken out of all lines at once, where it parts the fewest words, so tables stay aligned.

use std::ops::Range;

use super::{lines, typeset::needs_shaping};

/// No printer has more columns. A longer line is prose or data.
const WIDEST_LAYOUT: usize = 160;
/// So many of one sign in a row are a rule or a leader, which is never shortened below the second number.
const RULE: (usize, usize) = (4, 3);
/// The longest pattern that a rule such as `-=-=-=` repeats.
const LONGEST_PATTERN: usize = 4;
/// Votes for taking a column out: of a line that has room there, one that is left a single blank, and one with a word.
const ROOMY: i64 = 2;
const TIGHT: i64 = 1;
const IN_THE_WAY: i64 = -8;

/// A stretch of a line: words, or a run of one character that can be shortened.
struct Piece {
    bytes: Range<usize>,
    columns: usize,
    least: usize,
    is_run: bool,
}

struct Line<'a> {
    text: &'a mut String,
    pieces: Vec<Piece>,
}

/// Narrows the lines towards `usual` columns. Returns how many they need, which is `most` if some must still wrap.
pub fn narrow<'a>(lines: impl Iterator<Item = &'a mut String>, usual: usize, most: usize) -> usize {
    let mut lines: Vec<_> = lines.filter(|text| lines::columns(text) <= WIDEST_LAYOUT).map(Line::new).collect();
    let is_laid_out =
        |line: &Line| line.is_laid_out() || line.width() <= most && amounts_start(line.text, most).is_some();
    let layout = lines.iter().filter(|line| is_laid_out(line)).map(Line::width).max().unwrap_or(0);
    if layout <= usual {
        return usual;
    }
    // Sentences that were broken to the layout's width keep their lines too.
    lines.retain(|line| is_laid_out(line) || line.least() <= most && line.width() <= layout);
    let needed =
        lines.iter().filter(|line| !is_pattern(line.text)).map(Line::least).max().unwrap_or(0).clamp(usual, most);
    let (mut centred, mut rows): (Vec<_>, Vec<_>) = lines.into_iter().partition(|line| line.is_set_in(layout));
    for line in &mut centred {
        let words = line.width() - line.pieces[0].columns;
        line.pieces[0].columns = line.pieces[0].columns * needed.min(layout).saturating_sub(words) / (layout - words);
    }
    for width in (needed..layout).rev() {
        let column = emptiest_column(&rows, width + 1);
        rows.iter_mut().for_each(|line| line.take_out(column, width));
    }
    centred.into_iter().chain(rows).for_each(|line| line.write(needed));
    needed
}

fn emptiest_column(lines: &[Line], width: usize) -> usize {
    let mut changes = vec![0; WIDEST_LAYOUT + 1];
    for (piece, columns) in lines.iter().flat_map(Line::places) {
        let vote = match piece.columns {
            length if length == piece.least => IN_THE_WAY,
            2 => TIGHT,
            _ => ROOMY,
        };
        changes[columns.start] += vote;
        changes[columns.end] -= vote;
    }
    let votes = changes.iter().take(width).scan(0, |votes, change| {
        *votes += change;
        Some(*votes)
    });
    votes.enumerate().max_by_key(|&(_, votes)| votes).map_or(0, |(column, _)| column)
}

impl<'a> Line<'a> {
    fn new(text: &'a mut String) -> Line<'a> {
        let clusters: Vec<_> = lines::clusters(text).collect();
        // Block characters draw codes and logos, in which every column counts.
        let is_drawing = text.contains(|character| matches!(character, '\u{2580}'..='\u{259F}'));
        let least_gap = if text.contains(needs_shaping) { 2 } else { 1 };
        let (mut pieces, mut start) = (Vec::<Piece>::new(), 0);
        for same in clusters.chunk_by(|one, next| one == next) {
            let ((cluster, each), count) = (same[0], same.len());
            let (bytes, columns) = (start..start + cluster.len() * count, each * count);
            let is_mask = ["*", "#"].contains(&cluster) && text[bytes.end..].trim_start().starts_with(char::is_numeric);
            let least = match cluster {
                _ if is_drawing || each != 1 => columns,
                " " if start == 0 => 0,
                // One blank between two figures would make one number of them.
                " " if text[..start].ends_with(char::is_numeric) && text[bytes.end..].starts_with(char::is_numeric) => {
                    count.min(2)
                }
                " " => least_gap.min(count),
                _ if count >= RULE.0 && !is_mask && !cluster.contains(char::is_alphanumeric) => RULE.1,
                _ => columns,
            };
            start = bytes.end;
            match pieces.last_mut() {
                Some(words) if !words.is_run && least == columns => {
                    (words.bytes.end, words.columns, words.least) =
                        (bytes.end, words.columns + columns, words.least + least);
                }
                _ => pieces.push(Piece { bytes, columns, least, is_run: least < columns }),
            }
        }
        Line { text, pieces }
    }

    fn width(&self) -> usize {
        self.pieces.iter().map(|piece| piece.columns).sum()
    }

    fn least(&self) -> usize {
        self.pieces.iter().map(|piece| piece.least).sum()
    }

    fn places(&self) -> impl Iterator<Item = (&Piece, Range<usize>)> {
        self.pieces.iter().scan(0, |column, piece| {
            *column += piece.columns;
            Some((piece, *column - piece.columns..*column))
        })
    }

    /// Whether it has columns, a rule or a drawing. An indent, or two blanks after a sentence, is still prose.
    fn is_laid_out(&self) -> bool {
        for piece in self.pieces.iter().filter(|piece| piece.is_run) {
            let is_after_sentence = piece.columns == 2 && self.text[..piece.bytes.start].ends_with(['.', '?', '!']);
            let is_indent = piece.least == 0 && piece.columns * 4 < self.width();
            if !is_indent && !is_after_sentence {
                return true;
            }
        }
        let has_signs_only = !self.text.is_empty() && !self.text.contains(char::is_alphanumeric);
        has_signs_only || self.text.contains(needs_shaping) && self.text.trim_start().contains("  ")
    }

    /// Whether it is one phrase in the middle or at the right of `width` columns.
    fn is_set_in(&self, width: usize) -> bool {
        let [indent, words] = &self.pieces[..] else { return false };
        indent.least == 0 && indent.is_run && indent.columns * 3 + words.columns >= width
    }

    /// Shortens the run at `column`. If there is none and the line is over `width`, the nearest run gives way.
    fn take_out(&mut self, column: usize, width: usize) {
        let runs = self.places().enumerate().filter(|(_, (piece, _))| piece.columns > piece.least);
        let distances = runs.map(|(index, (_, place))| {
            (place.start.saturating_sub(column) + column.saturating_sub(place.end - 1), index)
        });
        if let Some((distance, index)) = distances.min()
            && (distance == 0 || self.width() > width)
        {
            self.pieces[index].columns -= 1;
        }
    }

    fn write(self, width: usize) {
        let mut narrowed = String::new();
        for piece in &self.pieces {
            let kept = if piece.is_run { piece.columns } else { usize::MAX };
            narrowed.extend(lines::clusters(&self.text[piece.bytes.clone()]).take(kept).map(|(cluster, _)| cluster));
        }
        *self.text = if is_pattern(&narrowed) { lines::wrap(&narrowed, width).swap_remove(0) } else { narrowed };
    }
}

/// Whether a line is a few signs over and over, and so says the same at any length.
fn is_pattern(line: &str) -> bool {
    if line.contains(char::is_alphanumeric) {
        return false;
    }
    let signs: Vec<char> = line.trim().chars().collect();
    (1..=LONGEST_PATTERN).any(|length| signs.len() > 2 * length && signs[length..] == signs[..signs.len() - length])
}

/// Where the figures that end a line start, if the last is an amount. They take at most two thirds of `width`.
fn amounts_start(line: &str, width: usize) -> Option<usize> {
    let (mut start, mut rest, mut is_amount) = (None, line, false);
    while let Some((before, word)) = rest.rsplit_once(' ') {
        let is_figure = word.contains(char::is_numeric) && word.chars().filter(|c| c.is_alphabetic()).count() <= 3;
        // A sign or a tax code may stand among the figures.
        let is_sign =
            word.chars().count() == 1 || word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
        if !is_figure && !is_sign || lines::columns(&line[before.len()..]) * 3 > width * 2 {
            break;
        }
        let has_cents = word.rsplit_once(['.', ',']).is_some_and(|(_, cents)| cents.starts_with(char::is_numeric));
        is_amount |= is_figure && (has_cents || before.ends_with(' '));
        (start, rest) = (Some(before.len() + 1), before.trim_end());
    }
    start.filter(|_| is_amount && !rest.is_empty())
}

/// Wraps a line. If it ends in amounts, they stay at the right of the item's last words.
pub fn wrap(line: &str, width: usize) -> Vec<String> {
    let is_long_row = (width + 1..=WIDEST_LAYOUT).contains(&lines::columns(line));
    let Some(start) = is_long_row.then(|| amounts_start(line, width)).flatten() else {
        return lines::wrap(line, width);
    };
    let (item, amounts) = (line[..start].trim_end(), &line[start..]);
    let room = width - lines::columns(amounts);
    let mut wrapped = lines::wrap(item, width);
    let mut last = wrapped.pop().unwrap_or_default();
    if lines::columns(&last) >= room {
        match last.rsplit_once(' ').filter(|(_, word)| lines::columns(word) < room) {
            Some((before, word)) => {
                wrapped.push(before.trim_end().to_owned());
                last = word.to_owned();
            }
            None => wrapped.push(std::mem::take(&mut last)),
        }
    }
    wrapped.push(format!("{last}{}{amounts}", " ".repeat(room - lines::columns(&last))));
    wrapped
}

#[cfg(test)]
mod tests {
    use super::*;

    fn narrowed(text: &[&str], usual: usize, most: usize) -> (Vec<String>, usize) {
        let mut text: Vec<_> = text.iter().map(|&line| line.to_owned()).collect();
        let needed = narrow(text.iter_mut(), usual, most);
        (text, needed)
    }

    #[test]
    fn blanks_and_rules_give_way_and_columns_stay_aligned() {
        let wide = [
            "           Cafe",
            "+----------+-----+-------+",
            "| Tea      |   2 |  5.00 |",
            "| Scone    |  12 | 31.20 |",
            "-=-=-=-=-=-=-=-=-=-=-=-=-=",
            "Total................36.20",
        ];
        let narrow = [
            "         Cafe",
            "+-------+----+-------+",
            "| Tea   |  2 |  5.00 |",
            "| Scone | 12 | 31.20 |",
            "-=-=-=-=-=-=-=-=-=-=-=",
            "Total............36.20",
        ];
        assert_eq!(narrowed(&wide, 22, 30), (narrow.map(str::to_owned).to_vec(), 22));
    }

    #[test]
    fn letters_narrow_only_for_what_blanks_cannot_give() {
        assert_eq!(narrowed(&["Green tea leaves     2.50"], 16, 24), (vec!["Green tea leaves 2.50".to_owned()], 21));
        for prose in ["Thank you.  Do come again", "  Thank you, and come again"] {
            assert_eq!(narrowed(&[prose, "Tea   2.50"], 16, 30), (vec![prose.to_owned(), "Tea   2.50".to_owned()], 16));
        }
    }

    #[test]
    fn an_amount_is_never_wrapped_away_from_its_item() {
        assert_eq!(wrap("Green tea leaves 2.50", 18), ["Green tea", "leaves        2.50"]);
        assert_eq!(wrap("Loose green tea leaves 2 x 2.50", 18), ["Loose green tea", "leaves    2 x 2.50"]);
    }
}
