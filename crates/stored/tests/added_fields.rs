//! A struct as it was released, and as it is with two more fields.

use bincode::config::standard;
use serde::Serialize;
use spikewright_stored::{Additions, Frozen, frozen, hash};

struct ReleasedCell {
    threshold: i32,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct GrownCell {
    delay: u32,
    threshold: i32,
    trims: Vec<u16>,
}

frozen! {
    struct Released = ReleasedCell { threshold: i32 }

    struct Grown = GrownCell { threshold: i32 } added { delay: u32 = "cell.delay", trims: Vec<u16> = "cell.trims" }
}

fn cells(delays: [u32; 3]) -> Vec<GrownCell> {
    (7..).zip(delays).map(|(threshold, delay)| GrownCell { delay, threshold, trims: Vec::new() }).collect()
}

fn hash_of<L, F: Frozen<L> + Serialize>(live: &L) -> u128 {
    let mut additions = Additions::default();
    hash::with_additions(&F::freeze(live, &mut additions), &additions)
}

/// The cells and their additions, after a trip through bytes.
fn stored<F: serde::de::DeserializeOwned>(cells: &Vec<GrownCell>) -> (Vec<F>, Additions) {
    let mut additions = Additions::default();
    let frozen = Vec::<Grown>::freeze(cells, &mut additions);
    let bytes = bincode::serde::encode_to_vec((frozen, additions), standard()).unwrap();
    bincode::serde::decode_from_slice(&bytes, standard()).unwrap().0
}

#[test]
fn a_new_field_at_its_default_changes_no_hash() {
    let released: Vec<_> = (7..10).map(|threshold| ReleasedCell { threshold }).collect();
    // In bincode, the length 3 and then 7, 8 and 9, each doubled to make room for a sign.
    let expected = xxhash_rust::xxh3::xxh3_128(&[3, 14, 16, 18]);
    assert_eq!(hash_of::<_, Vec<Released>>(&released), expected);
    assert_eq!(hash_of::<_, Vec<Grown>>(&cells([0; 3])), expected);
}

#[test]
fn a_new_field_in_use_changes_the_hash_by_its_value_and_its_place() {
    let hashes = [[0, 0, 0], [0, 1, 0], [0, 2, 0], [1, 0, 0]].map(|it| hash_of::<_, Vec<Grown>>(&cells(it)));
    assert_eq!(std::collections::BTreeSet::from(hashes).len(), 4);
}

#[test]
fn new_fields_come_back_in_their_places() {
    let mut cells = cells([0, 5, 6]);
    cells[2].trims = vec![1, 2];
    let (frozen, mut additions) = stored::<Grown>(&cells);
    assert_eq!(frozen.thaw(&mut additions), Some(cells));
    assert_eq!(additions.left_over(), None);
}

#[test]
fn a_reader_that_lacks_a_field_can_tell_that_it_was_in_use() {
    let (frozen, mut additions) = stored::<Released>(&cells([0, 5, 0]));
    let released: Vec<ReleasedCell> = frozen.thaw(&mut additions).unwrap();
    assert_eq!((released[1].threshold, additions.left_over()), (8, Some("cell.delay")));
}
