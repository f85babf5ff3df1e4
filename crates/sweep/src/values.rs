//! The values of one `--set`: `V1,V2,...`, of which each may be a range `FIRST..LAST:STEP`.

use crate::grid::MOST_POINTS;

/// The values that `text` lists, or `None` if it is a single one.
pub(super) fn listed(text: &str) -> Result<Option<Vec<String>>, String> {
    let mut items = split(text);
    if items.len() == 1 && Range::parse(items[0]).is_none() {
        return Ok(None);
    }
    items.pop_if(|last| last.is_empty());
    let mut values = Vec::new();
    for item in items {
        match Range::parse(item) {
            _ if item.is_empty() => return Err("one of its values is empty".to_owned()),
            Some(range) => values.extend(range.values().map_err(|cause| format!("the range `{item}` {cause}"))?),
            None => values.push(item.to_owned()),
        }
        if values.len() > MOST_POINTS {
            return Err(format!("it has more than {MOST_POINTS} values"));
        }
    }
    Ok(Some(values))
}

/// Splits at the commas outside brackets and quotes. A quote in the middle of bare text is just a letter.
fn split(text: &str) -> Vec<&str> {
    let (mut items, mut start, mut depth, mut quote) = (Vec::new(), 0, 0_usize, None);
    let mut letters = text.char_indices();
    while let Some((at, letter)) = letters.next() {
        match (quote, letter) {
            (Some('"'), '\\') => _ = letters.next(),
            (Some(open), _) if letter == open => quote = None,
            (None, '"' | '\'') if depth > 0 || text[start..at].trim_start().is_empty() => quote = Some(letter),
            (None, '[' | '{') => depth += 1,
            (None, ']' | '}') => depth = depth.saturating_sub(1),
            (None, ',') if depth == 0 => items.push(text[std::mem::replace(&mut start, at + 1)..at].trim()),
            _ => {}
        }
    }
    items.push(text[start..].trim());
    items
}

/// A decimal number and its unit. Ranges count in these, so that no value is `0.30000000000000004`.
#[derive(Clone, Copy)]
pub(super) struct Decimal<'a> {
    digits: i128,
    places: usize,
    pub unit: &'a str,
}

impl<'a> Decimal<'a> {
    /// More digits than this could overflow once two numbers are brought to the same places.
    const MOST_DIGITS: usize = 18;

    pub fn parse(text: &'a str) -> Option<Self> {
        let text = text.trim();
        let end = text.find(|letter: char| !letter.is_ascii_digit() && !"+-.".contains(letter));
        let (number, unit) = text.split_at(end.unwrap_or(text.len()));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let is_exponent = unit.strip_prefix(['e', 'E']).is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
        if number.ends_with('.') || unit.contains('.') || is_exponent || number.len() > Self::MOST_DIGITS {
            return None;
        }
        Some(Self { digits: [whole, fraction].concat().parse().ok()?, places: fraction.len(), unit })
    }
}

struct Range<'a> {
    first: Decimal<'a>,
    last: &'a str,
    step: Option<&'a str>,
}

impl<'a> Range<'a> {
    /// Anything that starts with a number and `..` is meant as a range.
    fn parse(text: &'a str) -> Option<Self> {
        let (first, rest) = text.split_once("..")?;
        let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
        Some(Self { first: Decimal::parse(first).filter(|first| !first.unit.ends_with('/'))?, last, step })
    }

    fn values(&self) -> Result<impl Iterator<Item = String>, String> {
        let (first, one) = (self.first, Decimal { digits: 1, places: 0, ..self.first });
        let (Some(last), Some(step)) = (Decimal::parse(self.last), self.step.map_or(Some(one), Decimal::parse)) else {
            return Err("needs plain decimal numbers".to_owned());
        };
        if [last, step].iter().any(|number| number.unit.trim() != first.unit.trim()) {
            return Err("needs the same unit on each number".to_owned());
        }
        let places = first.places.max(last.places).max(step.places);
        let [from, to, step] = [first, last, step].map(|it| it.digits * 10_i128.pow((places - it.places) as u32));
        if step <= 0 || (to - from) % step != 0 {
            return Err("needs a step above 0 that leads to its last value".to_owned());
        }
        if (to - from).abs() / step >= MOST_POINTS as i128 {
            return Err(format!("has more than {MOST_POINTS} values"));
        }
        let numbers = (0..=(to - from).abs() / step).map(move |count| from + count * step * (to - from).signum());
        Ok(numbers.map(move |digits| {
            let (sign, text) = (if digits < 0 { "-" } else { "" }, format!("{:01$}", digits.abs(), places + 1));
            let (whole, fraction) = text.split_at(text.len() - places);
            let fraction = format!(".{fraction}");
            format!("{sign}{whole}{}{}", fraction.trim_end_matches('0').trim_end_matches('.'), first.unit)
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::listed;

    #[test]
    fn commas_split_only_outside_brackets_and_quotes() {
        for single in ["[1, 2]", "{ a = [1, 2], b = \"],\" }", r#""a\",b""#, "'a,b'", "../chip.toml", "2/../a", ""] {
            assert_eq!(listed(single), Ok(None), "{single}");
        }
        assert_eq!(listed("[1,2], [3,4],bob's.csv,x").unwrap().unwrap(), ["[1,2]", "[3,4]", "bob's.csv", "x"]);
        assert_eq!(listed("1,").unwrap().unwrap(), ["1"]);
    }

    #[test]
    fn a_range_has_both_ends_and_exact_decimals() {
        for (text, values) in [
            ("9..11,20", "9|10|11|20"),
            ("0.1..0.4:0.1", "0.1|0.2|0.3|0.4"),
            ("0.5mV..-1mV:0.5mV", "0.5mV|0mV|-0.5mV|-1mV"),
            ("1 /ms..2 /ms", "1 /ms|2 /ms"),
            ("5..5", "5"),
        ] {
            assert_eq!(listed(text).unwrap().unwrap().join("|"), values);
        }
    }

    #[test]
    fn a_list_that_could_be_misread_is_refused() {
        for text in ["1,,2", ",", "1..", "1..2:0", "1..10:4", "1ms..1s", "1..5ms", "1..1e3", "0..999999999999"] {
            assert!(listed(text).is_err(), "{text}");
        }
    }
}
