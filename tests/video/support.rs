//! Small recordings and firmware whose pictures can be worked out by hand.

use crate::program::Desk;

pub fn words(command: &str) -> Vec<&str> {
    command.split_whitespace().collect()
}

/// Twelve frames of 8x1 pixels. Pixel `x` fires on every frame whose number `x + 1` divides, and the last one never.
pub fn comb() -> Vec<u8> {
    (0..12).map(|frame| (0..7).map(|x| u8::from(frame % (x + 1) == 0) << x).sum()).collect()
}

/// The flags that read [`comb`], with a frame in each millisecond.
pub const COMB: &str = "comb.dat --size 8x1 --frame-rate 1kHz";

/// Two sheets of 2x1, which fire on every tenth and on every fourth tick. The tick is no whole number of microseconds.
pub const SHEETS: &str = r#"format = 1
chip = "mesh-1x1"
tick = "12.5 us"
duration = "500 us"

[populations.slow]
shape = [2, 1]
threshold = 1
bias = ["8.4 /ms", "0 /ms"]

[populations.quick]
shape = [2, 1]
threshold = 1
bias = ["0 /ms", "21 /ms"]
"#;

/// A folder with `comb.dat`, `events.csv` and `sheets.toml`.
pub fn desk() -> Desk {
    let desk = Desk::new();
    let events = "t_us,x,y,p\n5000,0,0,1\n5400,0,0,1\n5999,1,0,0\n6000,1,0,1\n7100,0,0,0\n7999,0,0,0\n";
    desk.write("comb.dat", comb()).write("events.csv", events).write("sheets.toml", SHEETS);
    desk
}
