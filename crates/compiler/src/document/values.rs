//! Typed readers for single values and lists.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::node::{Node, Value};
use crate::diagnostic::{listed, suggest};
use crate::{Diagnostic, Dimension, Problem, Quantity, Result};

/// The signs that a quantity may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// Any.
    Any,
    /// Zero or more.
    NotNegative,
    /// More than zero.
    Positive,
}

impl Node {
    /// Its key and value, to begin a message with.
    pub fn found(&self) -> String {
        let value = match &self.value {
            Value::Text(text) => format!("\"{}\"", text.chars().take(80).collect::<String>()),
            Value::Number(number) => number.chars().take(80).collect(),
            Value::Switch(on) => on.to_string(),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Table(_) => "a table".to_owned(),
        };
        format!("`{}` is {value}", self.origin.key())
    }

    /// A diagnostic about this value.
    pub fn error(&self, problem: Problem, allowed: impl Into<String>, remedy: impl Into<String>) -> Diagnostic {
        self.origin.error(problem, self.found(), allowed, remedy)
    }

    pub(super) fn wrong_type(&self, allowed: &str, remedy: &str) -> Diagnostic {
        self.error(Problem::WrongType, allowed, remedy)
    }

    /// Text.
    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.wrong_type("text", "put it in quotes")),
        }
    }

    /// Whether it is the text `word`.
    pub fn is_word(&self, word: &str) -> bool {
        matches!(&self.value, Value::Text(text) if text == word)
    }

    /// A path, which starts from the folder of the file that has it, or for a `--set` from the current one.
    pub fn path(&self) -> Result<PathBuf> {
        let folder = self.origin.source.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let path = folder.join(self.text()?);
        if self.text()?.contains(char::is_control) && !path.exists() {
            let remedy =
                "a backslash starts an escape in TOML: write the path with forward slashes, or in 'single quotes'";
            return Err(self.error(Problem::Syntax, "a path with no backslash escapes such as \\n or \\t", remedy));
        }
        Ok(path)
    }

    /// `true` or `false`.
    pub fn switch(&self) -> Result<bool> {
        match self.value {
            Value::Switch(on) => Ok(on),
            _ => Err(self.wrong_type("true or false", "write one of them, in lower case and without quotes")),
        }
    }

    /// The place among `names` of the one that it is.
    pub fn among(&self, names: &[&str]) -> Result<usize> {
        let text = self.text()?;
        names.iter().position(|&name| name == text).ok_or_else(|| {
            self.error(Problem::UnknownName, listed(names), suggest(text, names, "use one of the allowed names"))
        })
    }

    /// The meaning of the one of `choices` that it names.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        Ok(choices[self.among(&names)?].1)
    }

    /// A whole number within `range`. `1e4` counts as one.
    pub fn integer<T: Copy + Display + PartialOrd + TryFrom<i128>>(&self, range: RangeInclusive<T>) -> Result<T> {
        let allowed = || format!("a whole number from {} to {}", range.start(), range.end());
        let whole = match &self.value {
            Value::Number(text) => text.parse::<i128>().ok().or_else(|| {
                text.parse::<f64>().ok().filter(|number| number.fract() == 0.0).map(|number| number as i128)
            }),
            _ => None,
        };
        let whole = whole.ok_or_else(|| self.wrong_type(&allowed(), "write digits, without quotes or a fraction"))?;
        T::try_from(whole).ok().filter(|value| range.contains(value)).ok_or_else(|| {
            let is_low = whole < 0 || T::try_from(whole).is_ok_and(|value| value < *range.start());
            let (bound, side) = if is_low { (range.start(), "more") } else { (range.end(), "less") };
            self.error(Problem::OutOfRange, allowed(), format!("use {bound} or {side}"))
        })
    }

    /// A number without a unit, within `range`.
    pub fn number(&self, range: RangeInclusive<f64>) -> Result<f64> {
        self.quantity_in(Dimension::PLAIN, range)
    }

    /// A number with whatever unit it has.
    pub fn any_quantity(&self) -> Result<Quantity> {
        Quantity::parse(self.origin.key(), self.quantity_text()?).map_err(|error| self.origin.claim(error))
    }

    /// A quantity of `dimension`, in [`Dimension::unit`].
    pub fn quantity(&self, dimension: Dimension, sign: Sign) -> Result<f64> {
        let value = Quantity::parse_as(self.origin.key(), self.quantity_text()?, dimension)
            .map_err(|error| self.origin.claim(error))?;
        match sign {
            Sign::NotNegative if value < 0.0 => {
                Err(self.error(Problem::OutOfRange, "0 or more", "remove the minus sign"))
            }
            Sign::Positive if value <= 0.0 => {
                Err(self.error(Problem::OutOfRange, "more than 0", "give a positive value"))
            }
            _ => Ok(value),
        }
    }

    /// A quantity of `dimension` within `range`, both in [`Dimension::unit`].
    pub fn quantity_in(&self, dimension: Dimension, range: RangeInclusive<f64>) -> Result<f64> {
        let value = self.quantity(dimension, Sign::Any)?;
        if range.contains(&value) {
            return Ok(value);
        }
        let [low, high] = [range.start(), range.end()].map(|&bound| dimension.show(bound));
        let remedy = if value < *range.start() { format!("use {low} or more") } else { format!("use {high} or less") };
        Err(self.error(Problem::OutOfRange, format!("{low} to {high}"), remedy))
    }

    /// A time above zero, in seconds.
    pub fn duration(&self) -> Result<f64> {
        self.quantity(Dimension::TIME, Sign::Positive)
    }

    /// A time of zero or more, in seconds.
    pub fn time(&self) -> Result<f64> {
        self.quantity(Dimension::TIME, Sign::NotNegative)
    }

    fn quantity_text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) | Value::Number(text) => Ok(text),
            _ => Err(self.wrong_type("a number, in quotes if it has a unit", "write it like 2.5 or \"2.5 ms\"")),
        }
    }

    /// Whether it is a list.
    pub fn is_list(&self) -> bool {
        matches!(self.value, Value::List(_))
    }

    /// A list's items.
    pub fn list(&self) -> Result<&[Node]> {
        match &self.value {
            Value::List(items) => Ok(items),
            _ => Err(self.wrong_type("a list", "put it in [brackets], or under a [[double heading]]")),
        }
    }

    /// A list of exactly `length` items, which `meaning` describes.
    pub fn list_of(&self, length: usize, meaning: &str) -> Result<&[Node]> {
        let items = self.list()?;
        if items.len() == length {
            return Ok(items);
        }
        Err(self.error(Problem::WrongShape, format!("a list of {length}: {meaning}"), "add or remove items"))
    }

    /// A list of two, which `meaning` describes.
    pub fn pair<T>(&self, meaning: &str, read: impl Fn(&Node) -> Result<T>) -> Result<[T; 2]> {
        if !self.is_list() {
            return Err(self.wrong_type(meaning, "write two values in brackets"));
        }
        let items = self.list_of(2, meaning)?;
        Ok([read(&items[0])?, read(&items[1])?])
    }
}
