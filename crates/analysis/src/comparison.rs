//! Signals on uneven time bases: sampling them, finding their edges, and pairing one's events with another's.

/// A signal as straight lines between points. Times never fall, and two equal ones make a jump.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve {
    /// Each point's time.
    pub times_s: Vec<f64>,
    /// Each point's value.
    pub values: Vec<f64>,
}

/// The times at which a logic signal switches, each list in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edges {
    /// From low to high.
    pub rising_s: Vec<f64>,
    /// From high to low.
    pub falling_s: Vec<f64>,
}

impl Curve {
    /// Adds a point.
    pub fn push(&mut self, time_s: f64, value: f64) {
        self.times_s.push(time_s);
        self.values.push(value);
    }

    /// Holds the last value until `time_s`, and jumps there, unless it is `value` already.
    pub fn jump(&mut self, time_s: f64, value: f64) {
        match self.values.last().copied() {
            Some(held) if held == value => return,
            Some(held) => self.push(time_s, held),
            None => {}
        }
        self.push(time_s, value);
    }

    /// The values at times that never fall. At a jump that is the later one, and beyond an end the nearest.
    ///
    /// # Panics
    /// If the curve has no point.
    pub fn sample(&self, times_s: impl IntoIterator<Item = f64>) -> impl Iterator<Item = f64> {
        let mut next = 0;
        times_s.into_iter().map(move |time_s| {
            while self.times_s.get(next).is_some_and(|&time| time <= time_s) {
                next += 1;
            }
            if next == 0 || next == self.times_s.len() {
                return self.values[next.saturating_sub(1)];
            }
            let share = (time_s - self.times_s[next - 1]) / (self.times_s[next] - self.times_s[next - 1]);
            self.values[next - 1] + share * (self.values[next] - self.values[next - 1])
        })
    }

    /// The area under it from its start to each of the times, which never fall. Beyond an end it is level.
    ///
    /// # Panics
    /// If the curve has no point.
    pub fn integrals(&self, times_s: &[f64]) -> impl Iterator<Item = f64> {
        let (mut last, mut area) = (0, 0.0);
        times_s.iter().zip(self.sample(times_s.iter().copied())).map(move |(&time_s, value)| {
            let trapezoid =
                |from: usize, to_s: f64, to: f64| (to_s - self.times_s[from]) * (self.values[from] + to) / 2.0;
            while self.times_s.get(last + 1).is_some_and(|&next_s| next_s <= time_s) {
                area += trapezoid(last, self.times_s[last + 1], self.values[last + 1]);
                last += 1;
            }
            area + trapezoid(last, time_s, value)
        })
    }

    /// The curve of `exp` of its values. Points are added, so that straight lines stay within 0.01% of it
    /// wherever the values are less than two apart.
    pub fn exponential(&self) -> Self {
        let mut curve = Self::default();
        for (times, values) in self.times_s.windows(2).zip(self.values.windows(2)) {
            let parts = ((values[1] - values[0]).abs() / 0.025).ceil().clamp(1.0, 80.0);
            for share in (0..parts as u32).map(|part| f64::from(part) / parts) {
                let between = |ends: &[f64]| ends[0] + share * (ends[1] - ends[0]);
                curve.push(between(times), libm::exp(between(values)));
            }
        }
        if let Some((&time_s, &value)) = self.times_s.last().zip(self.values.last()) {
            curve.push(time_s, libm::exp(value));
        }
        curve
    }

    /// Where it crosses `threshold`. A level that lasts less than `glitch_s` is passed over, with both its edges.
    pub fn edges(&self, threshold: f64, glitch_s: f64) -> Edges {
        let mut crossings: Vec<(f64, bool)> = Vec::new();
        for (times, values) in self.times_s.windows(2).zip(self.values.windows(2)) {
            let is_high = values[1] > threshold;
            if is_high != (values[0] > threshold) {
                let time_s = times[0] + (times[1] - times[0]) * ((threshold - values[0]) / (values[1] - values[0]));
                if crossings.pop_if(|(before_s, _)| time_s - *before_s < glitch_s).is_none() {
                    crossings.push((time_s, is_high));
                }
            }
        }
        let going = |up| crossings.iter().filter(|&&(_, is_high)| is_high == up).map(|&(time_s, _)| time_s).collect();
        Edges { rising_s: going(true), falling_s: going(false) }
    }
}

/// Pairs the events of two sorted lists where each is the other's nearest, so that a missing event shifts no others.
///
/// Gives the places of every pair, and of every event left alone, in order of time.
pub fn pair(first_s: &[f64], second_s: &[f64]) -> Vec<(Option<usize>, Option<usize>)> {
    let mut pairs = Vec::new();
    let mut is_taken = vec![false; second_s.len()];
    for (place, &time_s) in first_s.iter().enumerate() {
        let partner = nearest(second_s, time_s).filter(|&other| nearest(first_s, second_s[other]) == Some(place));
        partner.into_iter().for_each(|other| is_taken[other] = true);
        pairs.push((time_s, (Some(place), partner)));
    }
    let alone = (0..second_s.len()).filter(|&place| !is_taken[place]);
    pairs.extend(alone.map(|place| (second_s[place], (None, Some(place)))));
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs.into_iter().map(|(_, places)| places).collect()
}

fn nearest(times_s: &[f64], time_s: f64) -> Option<usize> {
    let after = times_s.partition_point(|&time| time < time_s);
    let distance = |place: &usize| (times_s[*place] - time_s).abs();
    (after.saturating_sub(1)..times_s.len().min(after + 1)).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
