//! What is written reads back, here and in public Python readers.

use std::process::Command;

use spikewright_formats::events::Event;
use spikewright_formats::events::write::EventFormat::{self, Aedat2, Aedat2Raw, Aedat4, Csv, Npy};
use spikewright_formats::export::{Target, Written, export};
use spikewright_formats::recording::{Axes, Recording};

use crate::frame_files::spikes;
use crate::samples::*;
use crate::support::{assert_refused, file_with};

/// More than two packets of AEDAT 4.
fn many() -> Vec<Row> {
    (0..10_000).map(|n| (1000 + 7 * n, (n % 300) as u16, (n % 200) as u16, (n % 3 == 0).into())).collect()
}

fn held(rows: &[Row]) -> Recording {
    let events = rows.iter().map(|&(time_us, x, y, p)| Event { time_us, x, y, on: p == 1 });
    Recording::from_events(events.collect(), &with(|options| options.sensor = Some((300, 200)))).unwrap()
}

fn frames() -> Recording {
    Recording::from_spikes([2, 2, 3], &[0, 0, 1, 0, 0, 0, 0, 0, 0, 1, 0, 0], &with(|_| {})).unwrap()
}

fn written(mut recording: Recording, target: Target) -> (Vec<u8>, Written) {
    let mut bytes = Vec::new();
    let written = export(&mut recording.source, target, &mut bytes).unwrap();
    (bytes, written)
}

#[test]
fn events_read_back_from_every_list_and_aedat_keeps_the_sensor() {
    for format in [Csv, Npy, Aedat2, Aedat2Raw, Aedat4] {
        let found = read(&written(held(&many()), Target::List(format)).0).unwrap();
        assert!(found.rows == many() && found.notes.warnings.is_empty(), "{format:?}");
        assert_eq!(found.size == (300, 200), matches!(format, Aedat2 | Aedat2Raw | Aedat4));
    }
}

#[test]
fn frames_become_a_dat_file_an_array_or_events_at_their_times() {
    assert_eq!(written(frames(), Target::Dat { frame_rate_hz: 1.0 }).0, [0b100_000, 0b000_001]);
    assert_eq!(written(frames(), Target::List(Csv)).0, b"t_us,x,y,p\n0,2,0,1\n50,0,1,1\n");
    let (mut back, _folder) =
        open_named("a", &written(frames(), Target::List(Npy)).0, &with(|options| options.axes = Some(Axes::TimeFirst)))
            .unwrap();
    assert_eq!(spikes(&mut back), [[(2, 0)], [(0, 1)]]);
}

#[test]
fn events_become_frames_with_the_loss_counted() {
    let events = [(100, 1, 2, 1), (129, 1, 2, 0), (190, 3, 4, 0)];
    let (bytes, written) = written(held(&events), Target::Dat { frame_rate_hz: 1e6 / 30.0 });
    let (mut back, _folder) = open_named("a.dat", &bytes, &with(|options| options.sensor = Some((300, 200)))).unwrap();
    assert_eq!(spikes(&mut back), [vec![(1, 2)], vec![], vec![], vec![(3, 4)]]);
    assert_says(&written.warnings, "their pixel and frame: 1");
    let mut sparse = held(&[(0, 0, 0, 1), (1 << 40, 0, 0, 1)]);
    assert_refused(export(&mut sparse.source, Target::Dat { frame_rate_hz: 2e4 }, Vec::new()), "lower `--frame-rate`");
}

#[test]
fn unix_times_start_from_zero_in_aedat_2_with_a_warning() {
    let (bytes, written) = written(held(&[(1 << 50, 1, 2, 1), ((1 << 50) + 9, 1, 2, 1)]), Target::List(Aedat2));
    assert_eq!(read(&bytes).unwrap().rows, [(0, 1, 2, 1), (9, 1, 2, 1)]);
    assert_says(&written.warnings, "1125899906842624 us");
}

/// What a script prints of a file, whose name it finds in `path`.
fn python(script: &str, bytes: &[u8]) -> String {
    let (file, interpreter) = (file_with(bytes), std::env::var_os("SPIKEWRIGHT_PYTHON").unwrap_or("python3".into()));
    let script = format!("import sys, numpy\npath = sys.argv[1]\n{script}");
    let output = Command::new(interpreter).args(["-c", &script]).arg(file.path()).output().expect("Python is missing");
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().replace('\r', "")
}

#[test]
#[ignore = "needs Python with numpy, aedat and dv"]
fn public_python_readers_open_what_is_written() {
    const FROM_DV: &str = "((e.timestamp, e.x, e.y, e.polarity) for e in ";
    let readers: [(EventFormat, String); 5] = [
        (Csv, "rows = numpy.loadtxt(path, delimiter=',', skiprows=1)".into()),
        (Npy, "rows = numpy.load(path)[['t', 'x', 'y', 'p']].tolist()".into()),
        // `dv` gives addresses as they are stored.
        (Aedat2Raw, format!("import dv\nrows = {FROM_DV}dv.LegacyAedatFile(path))")),
        (Aedat4, format!("import dv\nrows = {FROM_DV}dv.AedatFile(path)['events'])")),
        (
            Aedat4,
            "import aedat\nrows = [row for packet in aedat.Decoder(path) for row in packet['events'].tolist()]".into(),
        ),
    ];
    let expected: String = many().iter().map(|(t, x, y, p)| format!("{t} {x} {y} {p}\n")).collect();
    for (format, reader) in readers {
        let script = format!("{reader}\nfor row in rows: print(*map(int, row))");
        assert!(python(&script, &written(held(&many()), Target::List(format)).0) == expected, "{reader}");
    }
    let unpacked = "numpy.unpackbits(numpy.fromfile(path, 'u1'), bitorder='little').reshape(2, 8)[:, :6].reshape(2, 2, 3)[:, ::-1]";
    for (target, array) in [(Target::List(Npy), "numpy.load(path)"), (Target::Dat { frame_rate_hz: 1.0 }, unpacked)] {
        let script = format!("print(numpy.argwhere({array}).tolist())");
        assert_eq!(python(&script, &written(frames(), target).0), "[[0, 0, 2], [1, 1, 0]]\n");
    }
}
