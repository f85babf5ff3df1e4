//! How well the data settles each fitted value.

use spikewright_command::Result;

use crate::fit::Fit;
use crate::parameter::Parameter;

/// A value this near to a bound, as a share of the way to the other, was probably held back by it.
const NEAR_BOUND: f64 = 0.002;
/// An interval that spans more than this share of the way between the bounds has settled little.
const WIDE: f64 = 0.25;
/// A value beyond this factor of the netlist's more likely makes up for something that the model lacks.
const FAR: f64 = 2.0;
/// The halvings that find the end of a plateau.
const HALVINGS: u32 = 10;

/// One parameter's value and interval, as `--set` takes them.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    pub name: String,
    pub value: String,
    pub interval: [String; 2],
    pub bounds: [String; 2],
    pub nominal: Option<String>,
    pub is_settled: bool,
    pub warnings: Vec<String>,
}

impl Estimate {
    /// Of the parameter at `axis`. Without a `half_width` from smooth signals, its interval is the range
    /// in which the fit is as good, with the other parameters held. `report` can stop the work.
    pub fn new(
        fit: &Fit<'_>,
        (point, best): (&[f64], Option<f64>),
        axis: usize,
        half_width: Option<f64>,
        mut report: impl FnMut() -> Result<()>,
    ) -> Result<Self> {
        let (parameter, share) = (&fit.plan.parameters[axis], point[axis]);
        let cost_at = |share| fit.cost(&[&point[..axis], &[share], &point[axis + 1..]].concat()).ok();
        let mut plateau_towards = |bound: f64| -> Result<f64> {
            let (mut inside, mut outside) = (share, bound);
            for halving in 0..HALVINGS {
                report()?;
                let trial = if halving == 0 { bound } else { f64::midpoint(inside, outside) };
                if cost_at(trial).is_some_and(|cost| Some(cost) <= best) {
                    inside = trial
                } else {
                    outside = trial
                }
                if inside == bound {
                    break;
                }
            }
            Ok(inside)
        };
        let ends = match half_width.filter(|_| !parameter.is_whole) {
            Some(half) => [(share - half).max(0.0), (share + half).min(1.0)],
            None => [plateau_towards(0.0)?, plateau_towards(1.0)?],
        };
        let is_idle = ends == [0.0, 1.0] && cost_at(0.0) == best && cost_at(1.0) == best;
        let interval = ends.map(|end| parameter.text_at(end));
        let is_settled = ends[1] - ends[0] <= WIDE || interval[0] == interval[1];
        let warnings = if is_idle {
            vec!["changes nothing that was fitted, so its value means nothing".to_owned()]
        } else {
            doubts(parameter, share, Some(&interval).filter(|_| !is_settled))
        };
        Ok(Self {
            name: parameter.name.clone(),
            value: parameter.text_at(share),
            bounds: parameter.bounds.map(|bound| parameter.show(bound)),
            nominal: parameter.nominal.map(|nominal| parameter.show(nominal)),
            warnings: warnings.iter().map(|warning| format!("`{}` {warning}", parameter.name)).collect(),
            interval,
            is_settled,
        })
    }

    /// The cells under [`Estimate::HEADINGS`].
    pub fn row(&self) -> [String; 5] {
        let nominal = self.nominal.clone().unwrap_or_default();
        [self.name.clone(), self.value.clone(), self.interval.join(" to "), self.bounds.join(" to "), nominal]
    }

    pub const HEADINGS: [&'static str; 5] = ["parameter", "value", "95% interval", "bounds", "nominal"];
}

fn doubts(parameter: &Parameter, share: f64, wide_interval: Option<&[String; 2]>) -> Vec<String> {
    let unsettled = wide_interval.map(|[low, high]| {
        format!(
            "is not settled by the data, which allows {low} to {high}: add a run at another operating point, or fix it"
        )
    });
    let at_bound = (!parameter.is_whole && share.min(1.0 - share) < NEAR_BOUND)
        .then(|| "ended at one of its bounds: a better value may lie beyond".to_owned());
    let is_far = |nominal: &f64| *nominal != 0.0 && !(1.0 / FAR..=FAR).contains(&(parameter.value_at(share) / nominal));
    let far = parameter.nominal.filter(is_far).map(|nominal| {
        let (value, nominal) = (parameter.text_at(share), parameter.show(nominal));
        format!("is {value}, far from the netlist's {nominal}: check the bench's settings against the circuit's")
    });
    [unsettled, at_bound, far].into_iter().flatten().collect()
}
