//! What differs between an old and a new text, by words and by lines.

use similar::{Algorithm, ChangeTag, DiffOp, DiffTag, TextDiff};

/// A longer edit is no summary.
const MAX_EDIT: usize = 90;
/// How many words and signs stay at each end of a long stretch that both texts have.
const CONTEXT: usize = 8;

/// Names and numbers whole, and every other character alone.
fn words(text: &str) -> Vec<&str> {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let pieces = text.split_inclusive(|character| !is_word(character));
    let halves =
        pieces.flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(|it| !is_word(it)).len())));
    halves.filter(|half| !half.is_empty()).collect()
}

/// A stretch of the old text beside the same stretch of the new one.
pub struct Piece {
    pub texts: [String; 2],
    pub is_equal: bool,
}

/// Letter case is no difference.
pub fn pieces(old: &str, new: &str) -> Vec<Piece> {
    let sides = [words(old), words(new)];
    let [old, new] =
        sides.each_ref().map(|words| words.iter().map(|word| word.to_ascii_lowercase()).collect::<Vec<_>>());
    let piece = |operation: &DiffOp| Piece {
        texts: [sides[0][operation.old_range()].concat(), sides[1][operation.new_range()].concat()],
        is_equal: operation.tag() == DiffTag::Equal,
    };
    similar::capture_diff_slices(Algorithm::Patience, &old, &new).iter().map(piece).collect()
}

/// `REAL → length` for `OPTIONAL REAL` and `OPTIONAL length`. Nothing unless one short edit, made any number of times,
/// turns the old text into the new.
pub fn edit(old: &str, new: &str) -> Option<String> {
    let mut edits = pieces(old, new).into_iter().filter(|piece| !piece.is_equal).map(|piece| piece.texts);
    let first = edits.next().filter(|first| edits.all(|other| other == *first))?;
    let text = match first.each_ref().map(|text| text.trim_matches([' ', ','])) {
        ["", new] => format!("with {new}"),
        [old, ""] => format!("without {old}"),
        [old, new] => format!("{old} → {new}"),
    };
    (text.len() <= MAX_EDIT && !text.contains('\n')).then_some(text)
}

/// Both texts, with `…` for the middle of each long stretch that they share.
pub fn shortened(old: &str, new: &str) -> [String; 2] {
    let pieces = pieces(old, new);
    let shorten = |piece: &Piece, side: usize| {
        let words = words(&piece.texts[side]);
        if piece.is_equal && words.len() > 3 * CONTEXT {
            format!("{}…{}", words[..CONTEXT].concat(), words[words.len() - CONTEXT..].concat())
        } else {
            words.concat()
        }
    };
    [0, 1].map(|side| pieces.iter().map(|piece| shorten(piece, side)).collect())
}

/// The lines that differ and one around each, with `-`, `+` or a space.
pub fn changed_lines(old: &str, new: &str) -> Vec<(char, String)> {
    let (old, new): (Vec<&str>, Vec<&str>) = (old.split('\n').collect(), new.split('\n').collect());
    let diff = TextDiff::from_slices(&old, &new);
    let mut lines = Vec::new();
    for hunk in diff.grouped_ops(1) {
        lines.extend((!lines.is_empty()).then(|| (' ', "…".into())));
        lines.extend(hunk.iter().flat_map(|operation| diff.iter_changes(operation)).map(|line| {
            let sign = match line.tag() {
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
                ChangeTag::Equal => ' ',
            };
            (sign, line.value().to_owned())
        }));
    }
    lines
}
