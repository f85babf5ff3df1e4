//! The nonlinear DPI against its differential equation.

use fixed::types::{I16F16, U0F32};
use spikewright_chip::counters::Saturations;
use spikewright_chip::dpi::{Dpi, DpiRegisters, Nonlinear};
use spikewright_chip::neuron::Rails;

/// A DPI of 1 pF at an `I_tau` of 5 pA. Currents are in picoamperes, and times in microseconds.
const TAU: f64 = 7386.0;
const LEAKAGE: f64 = 0.5;
const I_TAU: f64 = 5.0;
const I_S: f64 = 50e3;

/// The response is followed for four time constants.
const SPAN: f64 = 30_000.0;

fn bent(current: f64, specific: f64) -> f64 {
    specific * libm::log1p(libm::sqrt(current / specific)).powi(2)
}

#[derive(Clone, Copy, Debug)]
struct Case {
    i_gain: f64,
    input: f64,
    pulse: f64,
}

impl Case {
    /// The output's peak and charge, by Runge-Kutta steps in which the current changes by at most 1%.
    fn solved(self) -> [f64; 2] {
        let (mut time, mut current, mut peak, mut charge) = (0.0, 0.0, 0.0f64, 0.0);
        while time < SPAN {
            let (drive, until) =
                if time < self.pulse { (self.input * self.i_gain / I_TAU, self.pulse) } else { (0.0, SPAN) };
            let slope = |i: f64| (drive * (i + LEAKAGE) / (i + LEAKAGE + self.i_gain) - i) / TAU;
            let a = slope(current);
            let step = (0.01 * (current + LEAKAGE) / a.abs()).min(10.0).min(until - time);
            let b = slope(current + a * step / 2.0);
            let c = slope(current + b * step / 2.0);
            let next = current + (a + 2.0 * b + 2.0 * c + slope(current + c * step)) * step / 6.0;
            charge += (bent(current, I_S) + bent(next, I_S)) * step / 2.0;
            (time, current, peak) = (time + step, next, peak.max(next));
        }
        [bent(peak, I_S), charge]
    }

    /// The same from the chip, with the finest LSB at which everything fits its registers.
    /// The pulse starts a fifth of the way into a tick.
    fn ticked(self, tick: f64, step: impl Fn(&mut Dpi, &DpiRegisters) -> u32) -> [f64; 2] {
        let (keep, gain) = (libm::exp(-tick / TAU), self.i_gain / I_TAU);
        let store = |current: f64| current * tick / (1.0 - keep);
        let total = self.input * self.pulse;
        let lsb = (total * gain.max(1.0)).max(store(self.i_gain)).max(I_S * tick) / 4e9;
        let [knee, floor, bend] = [store(self.i_gain), store(LEAKAGE), I_S * tick].map(|it| (it / lsb).round() as u32);
        let nonlinear = Some(Nonlinear { knee, floor, bend });
        let registers = DpiRegisters { keep: U0F32::from_num(keep), gain: I16F16::from_num(gain), nonlinear };
        let delivered =
            |ticks: u32| (self.input * ((f64::from(ticks) - 0.2) * tick).clamp(0.0, self.pulse) / lsb) as u64;
        let (mut dpi, mut peak, mut charge) = (Dpi::default(), 0, 0.0);
        for ticks in 0..(SPAN / tick) as u32 {
            dpi.receive(delivered(ticks + 1) - delivered(ticks));
            let output = step(&mut dpi, &registers);
            (peak, charge) = (peak.max(output), charge + f64::from(output));
        }
        [f64::from(peak) * lsb / tick, charge * lsb]
    }
}

fn tick(dpi: &mut Dpi, registers: &DpiRegisters) -> u32 {
    dpi.tick(registers, Rails::of_width(32), &mut Saturations::default())
}

/// The greatest error in peak or charge over the range that the datasheet names.
fn worst_error(step: impl Fn(&mut Dpi, &DpiRegisters) -> u32) -> f64 {
    let mut worst = 0.0f64;
    for i_gain in [2.0, 20.0] {
        for input in [1e2, 3e2, 1e3, 3e3, 1e4, 3e4, 1e5, 3e5, 1e6] {
            for pulse in [1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0] {
                let case = Case { i_gain, input, pulse };
                let exact = case.solved();
                for period in [1.0, 3.0, 10.0, 50.0, 100.0] {
                    let got = case.ticked(period, &step);
                    worst = worst.max((got[0] / exact[0] - 1.0).abs()).max((got[1] / exact[1] - 1.0).abs());
                }
            }
        }
    }
    worst
}

#[test]
fn peak_and_charge_follow_the_equation_for_any_tick_pulse_and_input() {
    let worst = worst_error(tick);
    assert!(worst < 0.02, "{worst}");
}

#[test]
fn an_euler_step_would_not() {
    let euler = |dpi: &mut Dpi, registers: &DpiRegisters| {
        let form = registers.nonlinear.unwrap();
        let level = f64::from(dpi.stored) + f64::from(form.floor);
        let share = registers.gain.to_num::<f64>() * level / (level + f64::from(form.knee));
        dpi.stored += (f64::from(std::mem::take(&mut dpi.incoming)) * share).round() as u32;
        tick(dpi, registers)
    };
    assert!(worst_error(euler) > 0.9);
}

#[test]
fn a_short_strong_pulse_peaks_where_its_charge_says() {
    // 100 nA for 10 us at a gain of 4 is 541.6 pA. L + 20 ln(L / 0.5) = 542.1 at L = 408.0, and the map gives 373.3.
    let [peak, _] = Case { i_gain: 20.0, input: 1e5, pulse: 10.0 }.ticked(50.0, tick);
    assert!((peak / 373.3 - 1.0).abs() < 0.005, "{peak}");
}

/// From 1 to the largest word, in 150 steps that fall everywhere between the powers of two.
fn words() -> impl Iterator<Item = u32> + Clone {
    (0..=150).map(|step| libm::exp2(f64::from(step) * 32.0 / 150.0) as u32)
}

#[test]
fn what_is_admitted_solves_the_charge_balance_over_all_registers() {
    let gains = [1, 40_000, 65_536, 3_000_000, i32::MAX].map(I16F16::from_bits).into_iter().cycle();
    let states = words().flat_map(|knee| words().flat_map(move |stored| words().map(move |it| (knee, stored, it))));
    for ((knee, level, incoming), gain) in states.zip(gains) {
        let admitted = Nonlinear { knee, floor: 1, bend: 0 }.admit(incoming, gain, level - 1) as f64;
        let needs = |growth: f64| growth + f64::from(knee) * libm::log1p(growth.max(0.0) / f64::from(level));
        let charge = f64::from(incoming) * gain.to_num::<f64>();
        let not_above = needs((admitted - 0.5) / 1.003) <= charge;
        let not_below = needs((admitted + 0.5) / 0.997) >= charge || admitted > f64::from(u32::MAX);
        assert!(admitted >= 0.0 && not_above && not_below, "{charge} into {level} at a knee of {knee}: {admitted}");
    }
}

#[test]
fn the_output_map_follows_its_formula_over_the_whole_range() {
    for bend in words() {
        let form = Nonlinear { knee: 0, floor: 1, bend };
        for charge in words().chain([0]) {
            let exact = bent(charge.into(), bend.into());
            let error = (f64::from(form.map(charge)) - exact).abs();
            assert!(error <= 0.5 + 2.5e-4 * exact, "{charge} at a bend of {bend} is off by {error}");
        }
    }
}

#[test]
fn under_a_steady_input_the_nonlinear_filter_settles_one_gain_current_below_the_linear_one() {
    // With dI/dt = 0, I = gain I_in I / (I + I_gain), and so I = gain I_in - I_gain.
    let (tau, input, gain_current) = (1000, 50_000, 20_000);
    let keep = U0F32::from_num(libm::exp(-1.0 / f64::from(tau)));
    for (knee, settled) in [(gain_current * tau, 80_000), (0, 100_000)] {
        let nonlinear = Some(Nonlinear { knee, floor: 1000, bend: 0 });
        let (registers, mut dpi) = (DpiRegisters { keep, gain: I16F16::from_num(2), nonlinear }, Dpi::default());
        let mut output = 0;
        for _ in 0..30 * tau {
            dpi.receive(input);
            output = tick(&mut dpi, &registers);
        }
        assert!(output.abs_diff(settled) < 100, "{output}");
    }
}
