//! The projections of one link: one for each of its source's populations and each bank.

use super::banks::{self, Precision, Rounding};
use super::draft::{Draft, Names, number};
use super::populations::milliseconds;
use crate::fold::{Budget, Convolution, Map, Matrix, TooLarge};

const LONGEST_NAME: usize = 58;
/// A matrix is written whole if it has at most so many entries for each that isn't zero.
const SPARSEST_MATRIX: usize = 4;

/// A link between populations that have their names and shapes.
pub(super) struct Wires<'a> {
    pub from: &'a [String],
    pub to: &'a str,
    /// The channels, rows and columns of the whole source, and of the target.
    pub planes: [Option<[usize; 3]>; 2],
    pub delay_s: f64,
    /// Unless it is the chip's default.
    pub pulse_s: Option<f64>,
    pub map: &'a Map,
}

/// Writes the projections, and gives their names.
pub(super) fn write(
    (draft, taken): (&mut Draft, &mut Names),
    wires: &Wires<'_>,
    precision: Precision,
    budget: &mut Budget,
) -> Result<(Vec<String>, Rounding), TooLarge> {
    let is_sayable = |it: &Convolution| {
        it.is_even()
            && wires.planes == [Some(it.input()), Some(it.output())]
            && (wires.from.len() == 1 || it.groups == 1)
    };
    let expanded;
    let (pattern, weights) = match wires.map {
        Map::Convolution(convolution) if is_sayable(convolution) => {
            (Pattern::Convolution(convolution), &convolution.kernel)
        }
        map => {
            expanded = map.matrix(budget)?;
            (Pattern::Explicit(&expanded), &expanded.values)
        }
    };
    let (banks, rounding) = banks::split(weights, precision);
    let mut names = Vec::new();
    for (place, bank) in banks.iter().enumerate() {
        let (ending, comment) = match banks.len() - place {
            1 if place == 0 => ("", "A weight is what one spike adds to the membrane in all."),
            1 => ("_fine", "The small weights, and what the coarse steps leave of the large ones."),
            _ => ("_coarse", "The large weights, in a bank of their own."),
        };
        for (channel, from) in wires.from.iter().enumerate() {
            let part = pattern.part(&bank.weights, [channel, wires.from.len()]);
            if part.is_empty() {
                continue;
            }
            let name = taken.take(&format!("{from}_to_{}{ending}", wires.to), "", LONGEST_NAME);
            draft.table(format_args!("projections.{name}"), comment);
            draft.word("from", from);
            draft.word("to", wires.to);
            part.write(draft, &name);
            draft.set("step", number(bank.step));
            for (key, seconds) in [("delay", Some(wires.delay_s).filter(|&it| it > 0.0)), ("pulse", wires.pulse_s)] {
                seconds.into_iter().for_each(|seconds| draft.word(key, milliseconds(seconds)));
            }
            names.push(name);
        }
    }
    Ok((names, rounding))
}

/// Where a link's weights lie.
enum Pattern<'a> {
    Convolution(&'a Convolution),
    Explicit(&'a Matrix),
}

/// One projection's weights.
enum Part {
    Convolution(Convolution),
    /// The sizes of the source and the target, and each synapse's source, target and weight.
    Explicit([usize; 2], Vec<(usize, usize, f64)>),
}

impl Pattern<'_> {
    /// What one of the source's `channels` populations has of these `weights`.
    fn part(&self, weights: &[f64], [channel, channels]: [usize; 2]) -> Part {
        match *self {
            Self::Convolution(convolution) => {
                let whole = Convolution { kernel: weights.to_vec(), ..*convolution };
                Part::Convolution(if channels == 1 { whole } else { whole.of_channel(channel) })
            }
            Self::Explicit(matrix) => {
                let size = matrix.width / channels;
                let own = matrix
                    .places()
                    .zip(weights)
                    .filter(|&((_, from), &weight)| weight != 0.0 && from / size == channel);
                Part::Explicit(
                    [size, matrix.height()],
                    own.map(|((to, from), &weight)| (from % size, to, weight)).collect(),
                )
            }
        }
    }
}

impl Part {
    fn is_empty(&self) -> bool {
        match self {
            Self::Convolution(convolution) => banks::peak(&convolution.kernel) == 0.0,
            Self::Explicit(_, synapses) => synapses.is_empty(),
        }
    }

    fn write(&self, draft: &mut Draft, name: &str) {
        let weights = match self {
            Self::Convolution(convolution) => {
                let [rows, columns] = convolution.axes;
                draft.word("pattern", "convolution");
                let slides = [
                    ("stride", [columns.stride, rows.stride], 1),
                    ("padding", [columns.padding, rows.padding], 0),
                    ("dilation", [columns.dilation, rows.dilation], 1),
                ];
                for (key, sides, _) in slides.into_iter().filter(|&(_, sides, default)| sides != [default; 2]) {
                    draft.set(key, format_args!("{sides:?}"));
                }
                if convolution.groups > 1 {
                    draft.set("groups", convolution.groups);
                }
                draft.array(name, &convolution.kernel_shape(), &convolution.kernel)
            }
            Self::Explicit(sizes @ [sources, targets], synapses) => {
                let is_matrix = sources * targets <= SPARSEST_MATRIX * synapses.len();
                draft.word("pattern", "explicit");
                draft.word("layout", if is_matrix { "matrix" } else { "list" });
                if is_matrix {
                    let mut matrix = vec![0.0; sources * targets];
                    synapses.iter().for_each(|&(from, to, weight)| matrix[from * targets + to] = weight);
                    draft.array(name, sizes, &matrix)
                } else {
                    let rows = synapses.iter().flat_map(|&(from, to, weight)| [from as f64, to as f64, weight]);
                    draft.file(name, &[synapses.len(), 3], &rows.collect::<Vec<_>>())
                }
            }
        };
        draft.set("weights", weights);
    }
}
