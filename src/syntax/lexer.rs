//! Splits a formula into tokens.

use std::ops::Range;

use crate::error::Error;
use crate::number::{Rational, parse_rational};
use crate::source::{canonical, in_word, spelt_length};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(Rational),
    Name(String),
    Text(String),
    /// Punctuation or a reserved word.
    Symbol(&'static str),
    End,
}

const RESERVED: [&str; 11] = [
    "and", "or", "not", "implies", "if", "then", "else", "in", "where", "mod", "inf",
];

/// A symbol comes before its own prefixes. `**` stands for `^`, and `inf` is here for its sign.
const SYMBOLS: [&str; 22] = [
    "==", "!=", "<=", ">=", "..", "**", "~=", "<", ">", "=", "+", "-", "*", "/", "^", "(", ")",
    "[", "]", ",", ".", "inf",
];

/// The token at or after `from`, with its place; or what is wrong there.
pub fn token_at(text: &str, from: usize) -> (Result<Token, Error>, Range<usize>) {
    let rest = text[from..].trim_start();
    let start = text.len() - rest.len();
    let (token, length) = first_token(rest);
    (token, start..start + length)
}

fn first_token(text: &str) -> (Result<Token, Error>, usize) {
    let Some(first) = text.chars().next() else {
        return (Ok(Token::End), 0);
    };
    let length = number_length(text);
    if length > 0 {
        return (parse_rational(&text[..length]).map(Token::Number), length);
    }
    if in_word(first) {
        let word = text.split(|letter| !in_word(letter)).next().unwrap_or(text);
        let token = match RESERVED.iter().find(|reserved| **reserved == word) {
            Some(reserved) => Token::Symbol(reserved),
            None => Token::Name(canonical(word).to_owned()),
        };
        return (Ok(token), word.len());
    }
    if matches!(first, '\'' | '"') {
        return match text[1..].split_once(first) {
            Some((inside, _)) => (Ok(Token::Text(inside.to_owned())), inside.len() + 2),
            None => (Err(Error::input("this quote is never closed")), 1),
        };
    }
    let spelt = |symbol| Some((symbol, spelt_length(text, symbol)?));
    if let Some((symbol, length)) = SYMBOLS.into_iter().find_map(spelt) {
        let symbol = if symbol == "**" { "^" } else { symbol };
        return (Ok(Token::Symbol(symbol)), length);
    }
    let hint = match first {
        '%' => "; write `a mod b` for a remainder, or `7/100` for a share",
        '&' => "; write `and`",
        '|' => "; write `or`, or `abs(…)`",
        '!' => "; write `not`, or `factorial(…)`",
        '²' | '³' => "; write a power with `^`",
        _ => "",
    };
    let message = format!("`{}` has no meaning here{hint}", first.escape_debug());
    (Err(Error::input(message)), first.len_utf8())
}

/// The length of the decimal at the start of `text`. The dots of `1..2` are not part of it.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits(0);
    if text[end..].starts_with('.') && digits(end + 1) > 0 {
        end += 1 + digits(end + 1);
    }
    if end > 0 && text[end..].starts_with(['e', 'E']) {
        let exponent = end + 1 + usize::from(text[end + 1..].starts_with(['+', '-']));
        if digits(exponent) > 0 {
            end = exponent + digits(exponent);
        }
    }
    end
}
