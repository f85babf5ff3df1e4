//! The conversions between a live value and its frozen twin.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use fixed::types::{I1F31, I16F16, I22F10, U0F32, U32F32};
use spikewright_chip::dac::{Gain, Transfer};
use spikewright_chip::noise::NoiseSource;
use spikewright_chip::{Address, CoreId, Weight};

use crate::Additions;

/// The stored form of a `Live` value.
pub trait Frozen<Live>: Sized {
    /// The part of `live` that format 1 holds. The rest goes into `additions`.
    fn freeze(live: &Live, additions: &mut Additions) -> Self;

    /// The live value, unless the stored one is out of its range.
    fn thaw(self, additions: &mut Additions) -> Option<Live>;
}

/// Declares frozen twins of live structs or of enums without data.
///
/// A struct's fields are listed with their frozen types. The conversions take the live struct apart field by field,
/// so each new field must be listed under `added`, with a tag that is unique and never changes. Its default is that of
/// its type, and must mean what the chip did without the field. An enum may gain variants at its end.
///
/// ```
/// struct LiveDac { reference: u64, trim: i32 }
/// spikewright_stored::frozen! {
///     struct Dac = LiveDac { reference: u64 } added { trim: i32 = "dac.trim" }
/// }
/// ```
#[macro_export]
macro_rules! frozen {
    () => {};
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident = $live:path { $($field:ident: $kind:ty),* $(,)? }
        added { $($new:ident: $new_kind:ty = $tag:literal),* $(,)? }
        $($rest:tt)*
    ) => {
        $(#[$doc])*
        #[derive(::serde::Serialize, ::serde::Deserialize)]
        $vis struct $name { $($field: $kind),* }

        const _: () = {
            use $crate::{Additions, Frozen};
            type Live = $live;

            impl Frozen<Live> for $name {
                fn freeze(Live { $($field,)* $($new,)* }: &Live, additions: &mut Additions) -> Self {
                    let frozen = Self { $($field: Frozen::freeze($field, additions)),* };
                    $(
                        let value = Some($new).filter(|value| !Additions::is_default(*value));
                        let value: Option<$new_kind> = value.map(|value| Frozen::freeze(value, additions));
                        additions.put($tag, value);
                    )*
                    frozen
                }

                fn thaw(self, additions: &mut Additions) -> Option<Live> {
                    Some(Live {
                        $($field: Frozen::thaw(self.$field, additions)?,)*
                        $($new: match additions.take::<$new_kind>($tag)? {
                            Some(value) => Frozen::thaw(value, additions)?,
                            None => Default::default(),
                        },)*
                    })
                }
            }
        };
        $crate::frozen! { $($rest)* }
    };
    ($(#[$doc:meta])* $vis:vis struct $name:ident = $live:path { $($fields:tt)* } $($rest:tt)*) => {
        $crate::frozen! { $(#[$doc])* $vis struct $name = $live { $($fields)* } added {} $($rest)* }
    };
    ($vis:vis enum $name:ident = $live:path { $($variant:ident),* $(,)? } $($rest:tt)*) => {
        #[derive(::serde::Serialize, ::serde::Deserialize)]
        $vis enum $name { $($variant),* }

        const _: () = {
            type Live = $live;

            impl $crate::Frozen<Live> for $name {
                fn freeze(live: &Live, _: &mut $crate::Additions) -> Self {
                    match live { $(Live::$variant => Self::$variant),* }
                }

                fn thaw(self, _: &mut $crate::Additions) -> Option<Live> {
                    Some(match self { $(Self::$variant => Live::$variant),* })
                }
            }
        };
        $crate::frozen! { $($rest)* }
    };
}

/// Values that are stored as a plain number or text.
macro_rules! plain {
    ($($stored:ty = $live:ty, $freeze:expr, $thaw:expr;)*) => {$(
        impl Frozen<$live> for $stored {
            #[inline]
            fn freeze(live: &$live, _: &mut Additions) -> Self {
                $freeze(live)
            }

            #[inline]
            fn thaw(self, _: &mut Additions) -> Option<$live> {
                $thaw(self).into()
            }
        }
    )*};
    ($($kind:ty),*) => {
        plain! { $($kind = $kind, Clone::clone, Some;)* }
    };
}

plain!(bool, u8, u16, u32, u64, u128, i32, i64, f64, String);

plain! {
    u32 = U0F32, |live: &U0F32| live.to_bits(), U0F32::from_bits;
    u64 = U32F32, |live: &U32F32| live.to_bits(), U32F32::from_bits;
    i32 = I1F31, |live: &I1F31| live.to_bits(), I1F31::from_bits;
    i32 = I16F16, |live: &I16F16| live.to_bits(), I16F16::from_bits;
    i32 = I22F10, |live: &I22F10| live.to_bits(), I22F10::from_bits;
    u16 = Gain, |live: &Gain| live.to_bits(), Gain::from_bits;
    u16 = CoreId, |live: &CoreId| live.0, CoreId;
    u32 = Address, |live: &Address| live.0, Address;
    u32 = NoiseSource, |live: &NoiseSource| live.0, NoiseSource;
    i8 = Weight, |live: &Weight| live.steps(), |steps: i8| Weight::new(steps.into());
    Vec<u16> = Transfer, |live: &Transfer| live.0.clone(), Transfer;
    (u64, u64) = Range<u64>, |live: &Range<u64>| (live.start, live.end), |(start, end)| start..end;
}

impl<L, F: Frozen<L>> Frozen<Option<L>> for Option<F> {
    fn freeze(live: &Option<L>, additions: &mut Additions) -> Self {
        live.as_ref().map(|live| F::freeze(live, additions))
    }

    fn thaw(self, additions: &mut Additions) -> Option<Option<L>> {
        self.map_or(Some(None), |frozen| frozen.thaw(additions).map(Some))
    }
}

impl<L, F: Frozen<L>> Frozen<Vec<L>> for Vec<F> {
    fn freeze(live: &Vec<L>, additions: &mut Additions) -> Self {
        live.iter().map(|live| F::freeze(live, additions)).collect()
    }

    fn thaw(self, additions: &mut Additions) -> Option<Vec<L>> {
        self.into_iter().map(|frozen| frozen.thaw(additions)).collect()
    }
}

impl<L, F: Frozen<L>> Frozen<VecDeque<L>> for Vec<F> {
    fn freeze(live: &VecDeque<L>, additions: &mut Additions) -> Self {
        live.iter().map(|live| F::freeze(live, additions)).collect()
    }

    fn thaw(self, additions: &mut Additions) -> Option<VecDeque<L>> {
        self.into_iter().map(|frozen| frozen.thaw(additions)).collect()
    }
}

impl<K: Ord, L, J: Frozen<K>, F: Frozen<L>> Frozen<BTreeMap<K, L>> for Vec<(J, F)> {
    fn freeze(live: &BTreeMap<K, L>, additions: &mut Additions) -> Self {
        live.iter().map(|(key, live)| (J::freeze(key, additions), F::freeze(live, additions))).collect()
    }

    fn thaw(self, additions: &mut Additions) -> Option<BTreeMap<K, L>> {
        self.into_iter().map(|entry| Frozen::<(K, L)>::thaw(entry, additions)).collect()
    }
}

impl<L, F: Frozen<L>, const N: usize> Frozen<[L; N]> for [F; N] {
    fn freeze(live: &[L; N], additions: &mut Additions) -> Self {
        live.each_ref().map(|live| F::freeze(live, additions))
    }

    fn thaw(self, additions: &mut Additions) -> Option<[L; N]> {
        let live = self.map(|frozen| frozen.thaw(additions));
        live.iter().all(Option::is_some).then(|| live.map(|live| live.expect("each has thawed")))
    }
}

impl<K, L, J: Frozen<K>, F: Frozen<L>> Frozen<(K, L)> for (J, F) {
    fn freeze(live: &(K, L), additions: &mut Additions) -> Self {
        (J::freeze(&live.0, additions), F::freeze(&live.1, additions))
    }

    fn thaw(self, additions: &mut Additions) -> Option<(K, L)> {
        Some((self.0.thaw(additions)?, self.1.thaw(additions)?))
    }
}
