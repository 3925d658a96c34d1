//! Looks ahead over tokens, to tell PCTL from what is skipped and operators from names.

use crate::model::syntax::{Cursor, Token};

pub(super) const RELATIONS: [&str; 5] = ["<", "<=", "=", ">=", ">"];

/// How many tokens reach up to and over the next group in brackets, `[..]` or `(..)`.
pub(super) fn length_through(cursor: &Cursor, open: &str, close: &str) -> Option<usize> {
    let mut depth = 0;
    for ahead in 0.. {
        match cursor.look(ahead) {
            (Token::End, _) | (_, ";") => break,
            (_, text) if text == open => depth += 1,
            (_, text) if text == close && depth <= 1 => return (depth == 1).then_some(ahead + 1),
            (_, text) if text == close => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Whether the next word, such as `R` or `S`, begins an operator and is not a constant or a variable.
pub(super) fn begins_operator(cursor: &Cursor) -> bool {
    let is_threshold = |&(token, text): &(Token, &str)| {
        matches!(token, Token::Number | Token::Word) && !is_temporal_word(text) || "()+-*/^,?".contains(text)
    };
    match cursor.look(1).1 {
        "[" => true,
        "{" => cursor.look(2).1 != "\"init\"",
        relation if RELATIONS.contains(&relation) => {
            let mut rest = (2..).map(|ahead| cursor.look(ahead)).take_while(|(token, _)| *token != Token::End);
            rest.find(|token| !is_threshold(token)).is_some_and(|(_, text)| text == "[")
        }
        _ => false,
    }
}

fn is_temporal_word(word: &str) -> bool {
    matches!(word, "X" | "F" | "G" | "U" | "W" | "R")
}

/// Whether the token `ahead` of the cursor is a temporal operator. Models that Storm reads may use these as names.
fn is_temporal(cursor: &Cursor, ahead: usize) -> bool {
    let (word, after) = (cursor.look(ahead).1, cursor.look(ahead + 1).1);
    let (token, before) = cursor.look(ahead - 1);
    let follows_operand = matches!(before, ")" | "]") || token != Token::Symbol && !matches!(before, "X" | "F" | "G");
    let is_operand = RELATIONS.contains(&before)
        || matches!(before, "!=" | "+" | "-" | "*" | "/" | "^" | ",")
        || matches!(after, ")" | "]" | "&" | "|" | "=>" | "!=" | "+" | "*" | "/" | "," | "U" | "W");
    match word {
        "X" => !is_operand && !RELATIONS.contains(&after),
        "F" | "G" => !is_operand,
        _ => is_temporal_word(word) && follows_operand && !is_operand,
    }
}

/// Where the one temporal operator of a path formula stands.
pub(super) struct Shape {
    /// How many `!` and `(` come first that apply to the whole path formula.
    pub wrappers: usize,
    pub is_prefix: bool,
}

/// The shape of the path formula after the `[` at the cursor, or why it is not supported.
pub(super) fn path_shape(cursor: &Cursor) -> Result<Shape, &'static str> {
    const LTL: &str = "a path formula with several temporal operators, or with one inside `&`, `|` or `=>`, is LTL";
    let leading = (1..).take_while(|&ahead| matches!(cursor.look(ahead).1, "!" | "(")).count();
    let (mut open, mut brackets) = (Vec::new(), 0);
    let mut found: Option<(Shape, usize)> = None;
    for ahead in 1.. {
        match cursor.look(ahead) {
            (Token::End, _) | (_, ";") => break,
            (_, "]") if brackets == 0 => break,
            (_, "[" | "{") => brackets += 1,
            (_, "]" | "}") => brackets -= usize::from(brackets > 0),
            _ if brackets > 0 => {}
            (_, ")") => drop(open.pop()),
            _ if found.as_ref().is_some_and(|(_, depth)| open.len() < *depth) => return Err(LTL),
            (_, "(") => open.push(ahead),
            (_, word) if is_temporal(cursor, ahead) => {
                let is_prefix = matches!(word, "X" | "F" | "G");
                let wrappers = if is_prefix { ahead - 1 } else { open.last().copied().unwrap_or(0) };
                if found.is_some() || wrappers > leading {
                    return Err(LTL);
                }
                if matches!(cursor.look(ahead + 1).1, "{" | "^") {
                    return Err("reward bounds are not supported");
                }
                found = Some((Shape { wrappers, is_prefix }, open.len()));
            }
            _ => {}
        }
    }
    // Without an operator, the parser says what is missing.
    let is_prefix = matches!(cursor.look(1).1, "X" | "F" | "G");
    Ok(found.map_or(Shape { wrappers: 0, is_prefix }, |(shape, _)| shape))
}
