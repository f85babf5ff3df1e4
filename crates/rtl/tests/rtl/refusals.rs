//! What the RTL can't run is refused by name, before any tool is needed.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use spikewright_chip::dpi::Nonlinear;
use spikewright_chip::{CoreImage, InputEvent, Mode, PixelEvent, Polarity, TickInput};
use spikewright_rtl::{Capacities, Modes, Optimise, Options, Sources, cosim, export};

use crate::chips::{options, tour};

fn refusal(change: impl Fn(&mut CoreImage)) -> String {
    let mut case = tour();
    change(&mut Arc::make_mut(&mut case.image).cores[3]);
    cosim(&case.image, &case.inputs, &options(Optimise::None)).unwrap_err().to_string()
}

#[test]
fn each_optional_mode_is_refused_by_name() {
    let nonlinear = Some(Nonlinear { knee: 1, floor: 1, bend: 0 });
    assert!(refusal(|core| core.registers[2].mode = Mode::Binary).contains("binary mode, which neuron 2 of core 3"));
    assert!(refusal(|core| core.registers[0].mode = Mode::Conductance).contains("conductance synapses"));
    assert!(refusal(|core| core.registers[0].dpis[1].nonlinear = nonlinear).contains("the nonlinear DPI"));
}

#[test]
fn a_mode_is_refused_by_its_parameter_unless_the_top_module_has_that() {
    let (mut case, directory) = (tour(), tempfile::tempdir().unwrap());
    Arc::make_mut(&mut case.image).cores[3].banks[0].delay_ticks = 2;
    let top = "module /* the top */ spikewright #(parameter HAS_READOUT = 0 // DELAY_STAGES\n /* HAS_LEAK_RATE */);";
    fs::write(directory.path().join("top.sv"), top).unwrap();
    fs::write(directory.path().join("other.sv"), "module other #(parameter HAS_DAC_TABLES = 4 / 2);").unwrap();
    let sources = Sources::read(directory.path()).unwrap();
    assert_eq!(Modes::all(3).offered_by(&sources), Modes { readout: true, ..Modes::NONE });
    assert_eq!(Modes::all(3).offered_by(&Sources::default()), Modes::all(3));
    let error = cosim(&case.image, &case.inputs, &Options { sources, ..Options::default() }).unwrap_err();
    assert!(error.to_string().contains("synaptic delays, but this RTL's top module has no parameter DELAY_STAGES"));
}

#[test]
fn more_on_one_cycle_than_the_lanes_take_is_refused_and_older_vectors_stay() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("image.hex"), "older").unwrap();
    let refusal =
        |input| export(&tour().image, [input], Capacities::SMALLEST, directory.path()).unwrap_err().to_string();
    let events = vec![InputEvent { cycle: 7, input: 0, polarity: Polarity::On }; 5];
    assert!(
        refusal(TickInput { events, ..TickInput::default() })
            .starts_with("5 host events arrive on cycle 7, but the RTL takes 4")
    );
    let frames = TickInput { frame_cycles: vec![3, 3], frame_bytes: vec![0; 4], ..TickInput::default() };
    assert!(refusal(frames).starts_with("2 frames arrive on cycle 3, but the RTL takes 1"));
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
    assert_eq!(fs::read_to_string(directory.path().join("image.hex")).unwrap(), "older");
}

#[test]
fn an_event_cameras_input_and_its_off_plane_are_refused_by_name() {
    let (mut case, directory) = (tour(), tempfile::tempdir().unwrap());
    case.inputs[0].pixels.push(PixelEvent { cycle: 9, x: 0, y: 0, polarity: Polarity::On });
    let error = export(&case.image, &case.inputs, Capacities::SMALLEST, directory.path()).unwrap_err();
    assert!(error.to_string().contains("pixel events arrive on cycle 9"));
    Arc::make_mut(&mut case.image).camera.as_mut().unwrap().off_plane = true;
    let error = export(&case.image, &tour().inputs, Capacities::SMALLEST, directory.path()).unwrap_err();
    assert!(error.to_string().contains("the plane of OFF events"));
}

#[test]
fn memories_too_large_to_simulate_are_refused() {
    let (case, directory) = (tour(), tempfile::tempdir().unwrap());
    let error =
        export(&case.image, &case.inputs, Capacities { rows: 1 << 21, ..Capacities::SMALLEST }, directory.path());
    assert!(error.unwrap_err().to_string().contains("2097152 rows in a core"));
}

#[test]
fn a_directory_without_rtl_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    assert!(Sources::read(directory.path()).unwrap_err().to_string().contains("holds no .sv or .v file"));
    assert!(Sources::read(&directory.path().join("absent")).unwrap_err().to_string().contains("absent"));
}

#[test]
fn the_built_in_rtl_is_the_whole_of_its_directory() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../hw-models/rtl");
    assert!(Sources::read(&directory).unwrap() == Sources::default());
}

/// The test runs itself again, with nothing on the path.
#[test]
fn a_missing_verilator_gets_the_install_command() {
    const NOWHERE: &str = "/no/such/directory";
    if std::env::var_os("PATH").is_some_and(|path| path == NOWHERE) {
        return println!("{}", refusal(|_| {}));
    }
    let mut again = Command::new(std::env::current_exe().unwrap());
    let output = again.args(["a_missing_verilator", "--nocapture"]).env("PATH", NOWHERE).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("sudo apt install verilator"));
}
