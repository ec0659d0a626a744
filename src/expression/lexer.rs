//! Splits a formula into numbers, names and symbols.

use std::ops::Range;

use super::{MAX_LENGTH, SyntaxError};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Symbol(&'static str),
    End,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 17] =
    ["**", "<=", ">=", "==", "!=", "&&", "||", "+", "-", "*", "/", "^", "<", ">", "(", ")", ","];

/// The tokens with their spans, ending in [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, SyntaxError> {
    if text.len() > MAX_LENGTH {
        let message = format!("the formula has {} bytes; the limit is {MAX_LENGTH}", text.len());
        return Err(SyntaxError::new(0..1, message, "name its parts under [define]"));
    }
    let mut found = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let (token, length) = next_token(rest, first, start)?;
        found.push((token, start..start + length));
        rest = rest[length..].trim_start();
    }
    found.push((Token::End, text.len()..text.len()));
    Ok(found)
}

fn next_token(rest: &str, first: char, start: usize) -> Result<(Token<'_>, usize), SyntaxError> {
    if first.is_ascii_digit() || first == '.' {
        let length = number_length(rest);
        return match rest[..length].parse() {
            Ok(value) => Ok((Token::Number(value), length)),
            Err(_) => Err(SyntaxError::new(
                start..start + length,
                format!("`{}` is not a number", &rest[..length]),
                "write numbers like 2, 0.5 or 1e-3",
            )),
        };
    }
    if first.is_alphabetic() || first == '_' {
        let in_name = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
        let length = rest.find(|c| !in_name(c)).unwrap_or(rest.len());
        return Ok((Token::Name(&rest[..length]), length));
    }
    match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
        Some(symbol) => Ok((Token::Symbol(symbol), symbol.len())),
        None => Err(stray_character(first, start)),
    }
}

fn number_length(text: &str) -> usize {
    let digits_from = |from: usize| {
        from + text[from..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count()
    };
    let mantissa = digits_from(0);
    match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_from(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(mantissa + 2),
        _ => mantissa,
    }
}

fn stray_character(character: char, start: usize) -> SyntaxError {
    let remedy = match character {
        '=' => "compare with ==",
        '&' | '|' => "join conditions with && or ||",
        '?' | ':' => "write if(condition, then, otherwise)",
        '%' => "write mod(a, period)",
        '[' | ']' | '{' | '}' => "group with round brackets",
        '−' | '–' => "type the plain minus sign -",
        _ => "the operators are + - * / ^ < <= > >= == != && ||",
    };
    let message = format!("`{}` has no meaning in a formula", character.escape_debug());
    SyntaxError::new(start..start + character.len_utf8(), message, remedy)
}
