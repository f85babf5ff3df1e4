//! A convolution, kept as its kernel for as long as what follows can be folded into one.

use super::matrix::{Budget, Matrix, TooLarge};

/// How a kernel slides along the rows, or along the columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Axis {
    pub input: usize,
    pub output: usize,
    pub kernel: usize,
    pub stride: usize,
    /// The zeros before the first input.
    pub padding: usize,
    pub dilation: usize,
}

impl Axis {
    /// An axis that passes each input on.
    pub fn plain(length: usize) -> Self {
        Self { input: length, output: length, kernel: 1, stride: 1, padding: 0, dilation: 1 }
    }

    /// The inputs from the kernel's first to its last.
    pub fn span(self) -> usize {
        self.dilation * (self.kernel - 1) + 1
    }

    /// The outputs that there are with equal padding at both ends.
    pub fn even_output(self) -> usize {
        (self.input + 2 * self.padding).checked_sub(self.span()).map_or(0, |room| room / self.stride + 1)
    }

    /// The kernel's taps that lie on an input for this output, each with that input.
    fn taps(self, output: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        let input = move |tap: usize| (output * self.stride + tap * self.dilation).checked_sub(self.padding);
        (0..self.kernel).filter_map(move |tap| Some((tap, input(tap).filter(|&input| input < self.input)?)))
    }

    /// This axis and then `next` as one. The padding of `next` is zeros, so it must cover none of this one's inputs.
    fn then(self, next: Self) -> Option<Self> {
        let pads_only_padding =
            self.span() <= self.stride + self.padding && self.output * self.stride >= self.input + self.padding;
        let joined = Self {
            input: self.input,
            output: next.output,
            kernel: (next.span() - 1).checked_mul(self.stride)? + self.span(),
            stride: self.stride * next.stride,
            padding: self.padding + next.padding * self.stride,
            dilation: 1,
        };
        let is_padded = next.padding > 0 || next.even_output() != next.output;
        let is_small = joined.kernel.max(joined.stride).max(joined.padding) <= 2 * self.input;
        (self.output == next.input && is_small && (pads_only_padding || !is_padded)).then_some(joined)
    }
}

/// A cross-correlation of (channels, rows, columns), as PyTorch does it.
#[derive(Clone, Debug)]
pub(crate) struct Convolution {
    /// The input's channels, and the output's.
    pub channels: [usize; 2],
    pub groups: usize,
    /// Rows, and then columns.
    pub axes: [Axis; 2],
    /// In the order of [`Self::kernel_shape`].
    pub kernel: Vec<f64>,
}

impl Convolution {
    pub fn kernel_shape(&self) -> [usize; 4] {
        [self.channels[1], self.channels[0] / self.groups, self.axes[0].kernel, self.axes[1].kernel]
    }

    pub fn input(&self) -> [usize; 3] {
        [self.channels[0], self.axes[0].input, self.axes[1].input]
    }

    pub fn output(&self) -> [usize; 3] {
        [self.channels[1], self.axes[0].output, self.axes[1].output]
    }

    /// Whether firmware can say it: there, both ends of an axis have the same padding.
    pub fn is_even(&self) -> bool {
        self.axes.iter().all(|axis| axis.even_output() == axis.output)
    }

    fn keeps_channels_apart(&self) -> bool {
        self.channels == [self.groups; 2]
    }

    /// The input channel behind one place along the kernel's second axis.
    fn input_channel(&self, output: usize, within_group: usize) -> usize {
        output / (self.channels[1] / self.groups) * (self.channels[0] / self.groups) + within_group
    }

    /// The kernel's plane for one output channel and one of its inputs.
    fn plane(&self, output: usize, within_group: usize) -> &[f64] {
        let [_, inputs, rows, columns] = self.kernel_shape();
        &self.kernel[(output * inputs + within_group) * rows * columns..][..rows * columns]
    }

    /// What one input channel does by itself. There must be one group.
    pub fn of_channel(&self, channel: usize) -> Self {
        let kernel = (0..self.channels[1]).flat_map(|output| self.plane(output, channel)).copied();
        Self { channels: [1, self.channels[1]], kernel: kernel.collect(), ..*self }
    }

    /// The same with each output multiplied by its factor, if those are equal within each channel.
    pub fn scaled(&self, factors: &[f64]) -> Option<Self> {
        let by_channel = factors.chunks(factors.len() / self.channels[1]);
        let is_even = by_channel.clone().all(|factors| factors.iter().all(|&factor| factor == factors[0]));
        let weights = self.kernel.chunks(self.kernel.len() / self.channels[1]).zip(by_channel);
        let kernel = weights.flat_map(|(weights, factors)| weights.iter().map(|weight| weight * factors[0]));
        is_even.then(|| Self { kernel: kernel.collect(), ..*self })
    }

    /// This and then `next` as one kernel, if one of them keeps its channels apart, as pooling does.
    pub fn then(&self, next: &Self, budget: &mut Budget) -> Option<Self> {
        let mixer = [(self, next), (next, self)].into_iter().find(|(other, _)| other.keeps_channels_apart())?.1;
        let axes = [self.axes[0].then(next.axes[0])?, self.axes[1].then(next.axes[1])?];
        let [outputs, inputs, ..] = mixer.kernel_shape();
        let taps = |it: &Self| it.axes[0].kernel * it.axes[1].kernel;
        let area = axes[0].kernel * axes[1].kernel;
        budget.hold((outputs * inputs).saturating_mul(area.max(taps(self) * taps(next)))).ok()?;
        let mut kernel = vec![0.0; outputs * inputs * area];
        for (place, plane) in kernel.chunks_mut(area).enumerate() {
            let (output, within_group) = (place / inputs, place % inputs);
            let (first, second) = if self.keeps_channels_apart() {
                (self.plane(next.input_channel(output, within_group), 0), next.plane(output, within_group))
            } else {
                (self.plane(output, within_group), next.plane(output, 0))
            };
            for (late, b) in second.iter().enumerate() {
                for (early, a) in first.iter().enumerate() {
                    let offset = |axis: usize| {
                        let tap = |it: &Self, place| [place / it.axes[1].kernel, place % it.axes[1].kernel][axis];
                        let (own, other) = (self.axes[axis], next.axes[axis]);
                        tap(next, late) * other.dilation * own.stride + tap(self, early) * own.dilation
                    };
                    plane[offset(0) * axes[1].kernel + offset(1)] += a * b;
                }
            }
        }
        Some(Self { axes, kernel, ..*mixer })
    }

    pub fn to_matrix(&self, budget: &mut Budget) -> Result<Matrix, TooLarge> {
        let [rows, columns] = self.axes;
        let sizes = [self.output(), self.input()].map(|shape| shape.iter().product());
        budget.multiply(self.contacts())?;
        Matrix::build(sizes, budget, |place| {
            let (x, y) = (place % columns.output, place / columns.output % rows.output);
            let output = place / (rows.output * columns.output);
            (0..self.kernel_shape()[1]).flat_map(move |within_group| {
                let (plane, channel) = (self.plane(output, within_group), self.input_channel(output, within_group));
                rows.taps(y).flat_map(move |(tap_y, from_y)| {
                    let start = (channel * rows.input + from_y) * columns.input;
                    columns.taps(x).map(move |(tap_x, from_x)| (start + from_x, plane[tap_y * columns.kernel + tap_x]))
                })
            })
        })
    }

    /// The synapses that it would have if no weight were zero and no tap lay on padding.
    pub fn contacts(&self) -> usize {
        self.kernel.len().saturating_mul(self.axes[0].output * self.axes[1].output)
    }
}
