//! The list of differences.

use serde_json::Value;
use spikewright_compiler::Quantity;

/// The changes that are listed of one group, such as a projection's weights. The rest are counted.
const LISTED: usize = 20;
/// Two numbers this close, as a share of their size, were written or stored differently and mean the same.
const TOLERANCE: f64 = 1e-12;

/// What a change is a change of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Setting,
    Register,
    Spike,
    Result,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Setting => "setting",
            Self::Register => "register",
            Self::Spike => "spike",
            Self::Result => "result",
        }
    }
}

pub(crate) struct Change {
    pub kind: Kind,
    pub name: String,
    /// On each side. It is null where that side lacks it.
    pub values: [Value; 2],
}

/// The changes of one group that are not listed.
pub(crate) struct Unlisted {
    pub kind: Kind,
    pub group: String,
    pub count: u64,
}

#[derive(Default)]
pub(crate) struct Changes {
    pub listed: Vec<Change>,
    pub unlisted: Vec<Unlisted>,
}

impl Changes {
    /// Adds a change, unless the two values mean the same.
    pub fn compare(&mut self, kind: Kind, name: impl Into<String>, [a, b]: [&Value; 2]) {
        if !mean_the_same(a, b) {
            self.compare_exactly(kind, name, [a, b]);
        }
    }

    /// Adds a change unless the two values are equal. A hash needs this, since its digits are no quantity.
    pub fn compare_exactly(&mut self, kind: Kind, name: impl Into<String>, [a, b]: [&Value; 2]) {
        self.listed.extend((a != b).then(|| Change { kind, name: name.into(), values: [a.clone(), b.clone()] }));
    }

    /// Lists the first of a group of `changes`, which can be millions, and counts the rest.
    pub fn add_group<T>(
        &mut self,
        (kind, group): (Kind, &str),
        mut changes: impl Iterator<Item = T>,
        describe: impl Fn(T) -> (String, [Value; 2]),
    ) {
        let listed = changes.by_ref().take(LISTED).map(describe);
        self.listed.extend(listed.map(|(name, values)| Change { kind, name, values }));
        let count = changes.count() as u64;
        self.unlisted.extend((count > 0).then(|| Unlisted { kind, group: group.to_owned(), count }));
    }
}

/// The keys of two objects, each once: those of the first, and then those that only the second has.
pub(crate) fn keys_of<'a>([a, b]: [&'a Value; 2]) -> impl Iterator<Item = &'a str> {
    let keys = |object: &'a Value| object.as_object().into_iter().flat_map(|it| it.keys().map(String::as_str));
    keys(a).chain(keys(b).filter(move |&key| a.get(key).is_none()))
}

/// `"100 us"` and `"0.1ms"` do, and so do `1` and `1.0`.
fn mean_the_same(a: &Value, b: &Value) -> bool {
    let is_close = |a: f64, b: f64| (a - b).abs() <= TOLERANCE * a.abs().max(b.abs());
    match (a, b) {
        _ if a == b => true,
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| mean_the_same(a, b)),
        // Seeds and counts are exact, however large.
        (Value::Number(a), Value::Number(b)) if !a.is_f64() && !b.is_f64() => false,
        _ => {
            quantity(a).zip(quantity(b)).is_some_and(|(a, b)| a.dimension == b.dimension && is_close(a.value, b.value))
        }
    }
}

fn quantity(value: &Value) -> Option<Quantity> {
    match value {
        Value::String(text) => Quantity::parse("", text).ok(),
        Value::Number(number) => Quantity::parse("", &number.to_string()).ok(),
        _ => None,
    }
}
