//! A package gives back the image and the input that it was made of, and refuses anything else.

use std::sync::Arc;

use spikewright_cases::{Case, Scope};
use spikewright_chip::{Engine, Reference, TickInput, Weight};
use spikewright_image::description::{Camera, Chip, View};
use spikewright_image::periods::{Player, Recorder};
use spikewright_image::{Description, Error, Layout, Package, Sizes, registers};
use xxhash_rust::xxh3::xxh3_128;

fn case(seed: u64) -> Case {
    Case::new(seed, Scope { geometry: None, optional_modes: true, cycles: 300 })
}

fn package(Case { image, inputs }: &Case) -> Package {
    let sizes =
        Sizes { geometry: image.geometry, synapses: 1, rows: 1, banks: 1, routes: 1, inputs: 1, delay_ticks: 0 };
    let camera = image.camera.as_ref().map(|it| Camera {
        sensor: [it.width, it.height],
        bins: [&it.column_edges, &it.row_edges].map(|edges| edges.len() as u32 - 1),
        frame_rate_hz: 1.0,
        flip: false,
        row_padding: 0,
        raw_addresses: false,
        view: View::Dark,
    });
    let description = Description {
        version: String::new(),
        firmware: "case".into(),
        seed: 0,
        chip_seed: None,
        ticks: inputs.len() as u64,
        chip: Chip { name: "chip".into(), corner: None, clock_hz: 1.0, sizes, costs: Vec::new(), has_supply: false },
        inputs: image.inputs,
        camera,
        populations: Vec::new(),
    };
    let mut recorder = Recorder::new(image);
    assert!(inputs.iter().all(|input| recorder.add(input)));
    Package { description, image: Arc::clone(image), host: recorder.finish(), camera: Vec::new() }
}

fn played(Package { description, image, host, .. }: Package) -> Result<Vec<TickInput>, Error> {
    let mut player = Player::new(image, host);
    let period = |_| {
        let mut input = TickInput::default();
        player.play(&mut input).map(|()| input)
    };
    (0..description.ticks.min(200)).map(period).collect()
}

#[test]
fn random_images_in_every_mode_come_back_from_their_writes_with_their_input() {
    for seed in 0..120 {
        let case = case(seed);
        let layout =
            if seed % 2 == 0 { Layout::default() } else { Layout { sensor: [64, 8], writes_every_source: true } };
        let opened = Package::from_bytes(&package(&case).to_bytes(layout)).unwrap();
        assert!(opened.image == case.image, "seed {seed}");
        assert!(played(opened).unwrap() == case.inputs, "seed {seed}");
    }
}

/// A case that is small, and has a camera, synapses and writes.
fn small_case() -> Case {
    let is_small = |case: &Case| {
        let synapses: usize = case.image.cores.iter().map(|core| core.weights.len()).sum();
        let has_writes = case.inputs.iter().any(|input| !input.writes.is_empty());
        case.image.routes.ends.len() < 30 && synapses > 5 && case.image.camera.is_some() && has_writes
    };
    (0..).map(case).find(is_small).unwrap()
}

#[test]
fn any_changed_bit_and_any_cut_is_damage() {
    let bytes = package(&small_case()).to_bytes(Layout::default());
    for place in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[place] ^= 1 << (place % 8);
        for damaged in [&changed[..], &bytes[..place]] {
            assert!(matches!(Package::from_bytes(damaged), Err(Error::Damaged(_))), "byte {place}");
        }
    }
}

fn with_new_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.truncate(bytes.len() - size_of::<u128>());
    bytes.extend(xxh3_128(&bytes).to_le_bytes());
    bytes
}

#[test]
fn a_later_format_is_named() {
    let mut bytes = package(&small_case()).to_bytes(Layout::default());
    bytes[12] = 2;
    assert!(matches!(Package::from_bytes(&with_new_checksum(bytes)), Err(Error::Newer(2))));
}

#[test]
fn wrong_contents_under_a_right_checksum_are_refused_or_run() {
    let (bytes, mut refused) = (package(&small_case()).to_bytes(Layout::default()), 0);
    for place in 16..bytes.len().min(3000) {
        let mut changed = bytes.clone();
        changed[place] ^= 1 << (place % 8);
        match Package::from_bytes(&with_new_checksum(changed)).and_then(|it| Ok((it.image.clone(), played(it)?))) {
            Ok((image, inputs)) if image.tick_cycles < 1000 => {
                let mut chip = Reference::new(image);
                inputs.iter().take(10).for_each(|input| chip.step(input, &mut Vec::new()));
            }
            Ok(_) => {}
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 100, "{refused}");
}

#[test]
fn entries_come_in_order_and_a_changed_weight_changes_one() {
    let before = small_case().image;
    let mut after = (*before).clone();
    let core = after.cores.iter().position(|core| !core.weights.is_empty()).unwrap();
    let memory = &mut after.cores[core];
    let steps = if memory.weights[0].steps() == -5 { -6 } else { -5 };
    memory.weights[0] = Weight::new(steps).unwrap();
    let name = format!("core {core} SYNAPSE[row 0, neuron {}]", memory.targets[0]);

    assert!(registers(&before).is_sorted_by(|a, b| a.place < b.place));
    let changes = registers(&before).zip(registers(&after)).filter(|(a, b)| a != b);
    let changes: Vec<_> = changes.map(|(_, entry)| (entry.place.to_string(), entry.value)).collect();
    assert_eq!(changes, [(name, i64::from(steps))]);
}
