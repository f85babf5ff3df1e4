//! Damaged checkpoints and bench files give an error or a result, and never a crash.

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::{RngAlgorithm, TestRng};
use spikewright::{Bench, BenchOptions, RunOptions, Setup};
use xxhash_rust::xxh3::xxh3_128;

use crate::checkpoints::busy_desk;
use crate::program::{Desk, PAIR};

/// Where a checkpoint states the length of its body.
const LENGTH_AT: usize = 16;

/// Numbers below a limit, the same in every run.
fn chooser() -> impl FnMut(usize) -> usize {
    let mut random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    move |limit| random.next_u32() as usize % limit
}

/// `SPIKEWRIGHT_MUTANTS` multiplies a count of mutants, for a longer search.
fn scaled(count: usize) -> usize {
    count * std::env::var("SPIKEWRIGHT_MUTANTS").map_or(1, |factor| factor.parse().unwrap())
}

/// A checkpoint with this body, whose length and checksum are right.
fn sealed(sound: &[u8], body: &[u8]) -> Vec<u8> {
    let bytes = [&sound[..LENGTH_AT], &(body.len() as u64).to_le_bytes(), body].concat();
    [&bytes[..], &xxh3_128(&bytes).to_le_bytes()].concat()
}

#[test]
fn a_mutated_checkpoint_is_refused_and_so_is_a_cut_one_whose_checksum_is_right() {
    let (desk, mut below) = (busy_desk(), chooser());
    desk.json_with(130, &["run", "busy.toml", "--out", "out", "--stop-at", "5ms"]);
    let sound = fs::read(desk.path("out/checkpoint.bin")).unwrap();
    let body = &sound[LENGTH_AT + size_of::<u64>()..sound.len() - size_of::<u128>()];
    let resume = |bytes: &[u8]| {
        let mut options = RunOptions::default();
        (options.out, options.resume) = (Some(desk.write("out/checkpoint.bin", bytes).path("out")), true);
        spikewright::run(&Setup::new(desk.path("busy.toml")), options).map(drop).map_err(|error| error.to_string())
    };
    for _ in 0..scaled(100) {
        let (mut mutant, start) = (sound.clone(), below(sound.len()));
        let piece: Vec<u8> = (0..below(9)).map(|_| below(256) as u8).collect();
        mutant.splice(start..sound.len().min(start + below(9)), piece);
        assert!(mutant == sound || resume(&mutant).unwrap_err().contains("it is damaged"), "at {start}");
        let cut = sealed(&sound, &body[..below(body.len())]);
        assert!(resume(&cut).unwrap_err().contains("not those of a checkpoint"), "{} bytes", cut.len());
    }
    resume(&sealed(&sound, body)).unwrap();
}

const BENCH: &str = r#"format = 1
firmware = "pair.toml"
from = "1 ms"
until = "4 ms"
threshold = "0.5 V"
set = { projections.link.weight = 0.5 }
runs.first = { files = "run.csv" }
signals.v = { signal = "v", probe = "first.membrane", nrmse = "50%" }
fit.weight = { key = "projections.link.weight", between = [0.125, 1] }
"#;

const PIECES: [&str; 14] =
    ["\n", "\"", "=", ".", ",", "[", "{", "-", "0", "9", "e99", "nan", "µ", "18446744073709551615"];

#[test]
fn a_mutated_bench_file_is_refused_or_compared() {
    let (desk, mut below) = (Desk::new(), chooser());
    desk.write("pair.toml", PAIR).write("run.csv", "time (ms),v\n0,0\n2,1\n5,2\n");
    let compares = |text: &[u8]| {
        let mut bench = Bench::new(desk.write("bench.toml", text).path("bench.toml"));
        bench.threads = Some(1);
        spikewright::compare(&bench, BenchOptions::default()).map(drop)
    };
    compares(BENCH.as_bytes()).unwrap();
    let (count, mut compared) = (scaled(1500), 0);
    for _ in 0..count {
        let (mut bytes, start) = (BENCH.as_bytes().to_vec(), below(BENCH.len()));
        let piece =
            [&[][..], PIECES[below(PIECES.len())].as_bytes(), &BENCH.as_bytes()[below(BENCH.len())..][..1]][below(3)];
        bytes.splice(start..BENCH.len().min(start + below(4)), piece.iter().copied());
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| compares(&bytes).is_ok()));
        compared += usize::from(outcome.unwrap_or_else(|_| panic!("on {}", String::from_utf8_lossy(&bytes))));
    }
    assert!((1..count).contains(&compared), "{compared} of {count} were compared");
}
