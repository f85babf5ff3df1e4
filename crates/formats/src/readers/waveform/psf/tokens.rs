//! The words, strings and brackets of a PSF ASCII file.

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// A keyword or a number.
    Word(&'a str),
    /// What stands between quotes, with its backslashes.
    Text(&'a str),
    Open,
    Close,
}

/// A place in the file.
#[derive(Clone, Copy)]
pub(super) struct Tokens<'a> {
    text: &'a str,
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    /// `rest` is the end of `text` that is to be read.
    pub fn new(text: &'a str, rest: &'a str) -> Self {
        Self { text, rest }
    }

    /// `None` at the end of the file, even inside a string.
    pub fn take(&mut self) -> Option<Token<'a>> {
        let rest = self.rest.trim_start();
        let (token, length) = match rest.chars().next()? {
            '(' => (Token::Open, 1),
            ')' => (Token::Close, 1),
            '"' => {
                let mut is_escaped = false;
                let closes = |byte: u8| {
                    let is_closing = byte == b'"' && !is_escaped;
                    is_escaped = byte == b'\\' && !is_escaped;
                    is_closing
                };
                let length = rest[1..].bytes().position(closes)?;
                (Token::Text(&rest[1..=length]), length + 2)
            }
            _ => {
                let length =
                    rest.find(|c: char| c.is_whitespace() || matches!(c, '(' | ')' | '"')).unwrap_or(rest.len());
                (Token::Word(&rest[..length]), length)
            }
        };
        self.rest = &rest[length..];
        Some(token)
    }

    pub fn peek(mut self) -> Option<Token<'a>> {
        self.take()
    }

    /// Takes the next token if it is a string.
    pub fn take_text(&mut self) -> Option<&'a str> {
        let mut ahead = *self;
        let Token::Text(text) = ahead.take()? else { return None };
        *self = ahead;
        Some(text)
    }

    /// Takes the next token if it is this keyword, in any case.
    pub fn take_keyword(&mut self, keyword: &str) -> bool {
        matches!(self.peek(), Some(Token::Word(word)) if word.eq_ignore_ascii_case(keyword)) && self.take().is_some()
    }

    /// Takes all up to the bracket that closes one that was just taken, and gives the tokens right inside it.
    pub fn take_group(&mut self) -> Vec<Token<'a>> {
        let (mut inside, mut depth) = (Vec::new(), 1);
        while depth > 0 {
            match self.take() {
                Some(Token::Open) => depth += 1,
                Some(Token::Close) => depth -= 1,
                Some(token) if depth == 1 => inside.push(token),
                Some(_) => {}
                None => break,
            }
        }
        inside
    }

    /// An error on the line of what was taken last.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::at(1 + self.text[..self.text.len() - self.rest.len()].matches('\n').count(), message)
    }
}

/// A string without the backslashes that Spectre puts before brackets and quotes.
pub(super) fn unescaped(text: &str) -> String {
    let mut letters = text.chars();
    std::iter::from_fn(|| letters.next().and_then(|letter| if letter == '\\' { letters.next() } else { Some(letter) }))
        .collect()
}
