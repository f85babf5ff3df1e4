use std::path::Path;

use spikewright_compiler::{Dimension, Firmware, Options, Problem, Quantity, SHIPPED_CHIPS, compile, parse_duration};

use crate::{HEAD, assert_near, build, firmware, in_memory, overrides};

const CELL: &str = "populations.a = { size = 3, threshold = 1, refractory = \"200 µs\" }\n";

#[test]
fn a_time_reads_the_same_in_every_spelling() {
    for text in ["100us", "100 us", "100 \u{b5}s", "100\u{a0}\u{3bc}s", " 0.1 ms ", "1e-4s", "+1E5 ns", "100_000ns"] {
        assert_eq!(parse_duration("--duration", text).unwrap(), 1e-4);
    }
}

#[test]
fn a_time_that_could_be_misread_is_refused() {
    for (text, problem) in [
        ("100", Problem::MissingUnit),
        ("100 MS", Problem::WrongUnit),
        ("100 Hz", Problem::WrongUnit),
        ("1,5 ms", Problem::WrongType),
        ("1 000 ms", Problem::WrongType),
        ("1e999 s", Problem::WrongType),
        ("ms", Problem::WrongType),
        ("0 s", Problem::OutOfRange),
    ] {
        assert_eq!(parse_duration("--duration", text).unwrap_err().problem, problem, "{text}");
    }
}

#[test]
fn compound_units_are_converted() {
    for (text, dimension, held, si) in [
        ("88 pA", Dimension::CURRENT, 0.088, 88e-12),
        ("\u{2212}0.05 V", Dimension::VOLTAGE, -50.0, -0.05),
        ("2 nA/ms", Dimension::CURRENT.per_second(), 2000.0, 2e-6),
        ("4 mV^2/ms", Dimension::VOLTAGE.squared().per_second(), 4000.0, 4e-3),
        ("3 /ms", Dimension::FREQUENCY, 3000.0, 3000.0),
        ("2 pF", Dimension::CAPACITANCE, 2e-6, 2e-12),
    ] {
        let quantity = Quantity::parse("x", text).unwrap();
        assert_eq!(quantity.dimension, dimension);
        assert_near(quantity.value / held, 1.0, 1e-15);
        assert_near(quantity.si() / si, 1.0, 1e-15);
    }
}

#[test]
fn overrides_reach_the_firmware_and_the_chip_with_or_without_quotes() {
    let program = build(
        CELL,
        &["chip.clock=10MHz", "tick = \"50 us\"", "chip=mesh-1x1", "populations.a.size=7", "seed=1", "seed=9"],
    );
    assert_eq!((program.image.tick_cycles, program.image.cores.len(), program.seed), (500, 1, 9));
    assert_eq!(program.populations[0].addresses.len(), 7);
}

#[test]
fn options_replace_seed_and_duration() {
    let options = Options { seed: Some(4), duration_s: Some(2.0), ..Options::default() };
    let program = compile(&firmware(CELL, &[], &[]).unwrap(), &options).unwrap();
    assert_eq!((program.seed, program.ticks, program.duration_s()), (4, 20_000, 2.0));
}

#[test]
fn a_path_starts_from_the_file_that_names_it_and_an_override_from_the_current_folder() {
    let text = format!("{}{CELL}", HEAD.replace("mesh-4x4", "../chips/own.toml"));
    let chip = |name| SHIPPED_CHIPS.iter().find(|chip| chip.0 == name).unwrap().1;
    let files = [
        ("work/nets/net.toml", &*text),
        ("work/nets/../chips/own.toml", chip("mesh-1x1")),
        ("other.toml", chip("mesh-4x4")),
    ];
    let width = |settings| {
        let firmware =
            Firmware::load_from("work/nets/net.toml".as_ref(), &in_memory(&files), &overrides(settings).unwrap());
        firmware.unwrap().chip().geometry.width
    };
    assert_eq!([width(&[]), width(&["chip=other.toml"])], [1, 4]);
}

#[test]
fn files_saved_on_windows_compile_to_the_same_image() {
    let (folder, text) = (tempfile::tempdir().unwrap(), format!("\u{feff}{HEAD}{CELL}").replace('\n', "\r\n"));
    for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        let path = folder.path().join("net.toml");
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(
            compile(&Firmware::load(&path, &[]).unwrap(), &Options::default()).unwrap().image,
            build(CELL, &[]).image
        );
    }
    assert_eq!(Firmware::load(folder.path(), &[]).unwrap_err().problem, Problem::UnreadableFile);
    assert!(Firmware::load(&folder.path().join("nett.toml"), &[]).unwrap_err().remedy.contains("net.toml"));
}

#[test]
fn every_chip_model_in_the_repository_is_built_in_and_valid() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../hw-models/chips");
    assert_eq!(folder.read_dir().unwrap().count(), SHIPPED_CHIPS.len());
    for (name, _) in SHIPPED_CHIPS {
        let geometry = build(CELL, &[&format!("chip={name}")]).image.geometry;
        assert!(name.ends_with(&format!("-{}x{}", geometry.width, geometry.height)));
    }
}

#[test]
fn the_manuals_firmware_examples_compile_together() {
    let manual = include_str!("../../../../docs/configuration.md");
    let (firmware_part, _) = manual.split_once("\n## Scenes").unwrap();
    let text: String =
        firmware_part.split("```toml\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    let firmware =
        Firmware::parse(&text, "manual.toml".as_ref(), &in_memory(&[]), &[]).unwrap_or_else(|error| panic!("{error}"));
    let program = compile(&firmware, &Options::default()).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(program.probes.len(), 2);
}

#[test]
fn a_firmware_lists_every_file_that_it_stands_on() {
    let folder = tempfile::tempdir().unwrap();
    let chip = format!("calibration = 'silicon.toml'\n{}[dac]\ntransfer = 'dac.csv'\n", SHIPPED_CHIPS[2].1);
    let levels: String = (0..64).map(|code| format!("{code}\n")).collect();
    let net = "format = 1\nchip = 'chip.toml'\ntick = '1 ms'\nduration = '1 s'\ncalibration = 'fit.toml'
        camera = { sensor = [8, 8], scene = 'scene.toml' }
        populations.in = { input = 'spikes', size = 1, file = 'spikes.csv', time_unit = 'ms' }
        populations.out = { size = 1, threshold = 1 }
        projections.p = { from = 'in', to = 'out', pattern = 'explicit', weights = 'weights.csv' }";
    let mut files = vec![
        ("net.toml", net),
        ("chip.toml", &chip),
        ("dac.csv", &levels),
        ("silicon.toml", "format = 1\nsettings.chip.dpi.kappa = 0.6"),
        ("fit.toml", "format = 1\nsettings.seed = 3"),
        ("spikes.csv", "source,time\n0,1\n"),
        ("weights.csv", "source,target,weight\n0,0,1\n"),
        ("scene.toml", "format = 1\nthreshold = '1 ms'\npictures = '.'\npicture_rate = '1 Hz'"),
        ("1.png", ""),
    ];
    let recording = [("clip.dat", ""), ("config.yaml", "")];
    files.iter().chain(&recording).for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let listed = |expected: &[(&str, &str)]| {
        let firmware = Firmware::load(&folder.path().join("net.toml"), &[]).unwrap();
        let mut expected: Vec<_> = expected.iter().map(|(name, _)| folder.path().join(name)).collect();
        expected.sort();
        assert_eq!(firmware.files(), expected);
    };
    listed(&files);
    std::fs::write(folder.path().join("net.toml"), net.replace("scene = 'scene.toml'", "recording = 'clip.dat'"))
        .unwrap();
    files.splice(7.., recording);
    listed(&files);
}
