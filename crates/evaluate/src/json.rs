//! An evaluation as JSON.

use serde_json::{Value, json};
use spikewright_command::{Outcome, stamped};

use crate::answer::Answer;
use crate::evaluation::{Chip, Evaluation, medians};
use crate::score::Score;

/// The confusion matrix grows with the square of the classes.
const MOST_CLASSES: usize = 1000;

impl Outcome for Evaluation {
    fn to_json(&self) -> String {
        let mut corners = self.corners();
        let (own, mismatched) = corners.next().expect("the setup's own chip is always evaluated");
        let head = json!({
            "firmware": self.firmware, "chip": self.chip_model, "corner": self.corner, "chip_seed": self.chip_seed,
            "samples": self.names.len(), "classes": own.score.classes,
        });
        let result = |(answer, name): (&Answer, _)| {
            json!({
                "file": name, "label": answer.label, "prediction": answer.prediction, "joules": answer.joules,
                "decision_s": own.score.decision_s(answer), "ticks": answer.ticks, "spikes": answer.spikes,
                "dropped": answer.dropped,
            })
        };
        let corner = |(chip, others): (&Chip, _)| joined(json!({"name": chip.case.corner}), with_chips(chip, others));
        let details = json!({
            "corners": corners.map(corner).collect::<Value>(),
            "assumptions": own.score.samples[0].assumptions,
            "predictions": self.predictions(),
            "confusion": own.score.confusion(MOST_CLASSES),
            "results": own.score.samples.iter().zip(&self.names).map(result).collect::<Value>(),
        });
        stamped(joined(joined(head, with_chips(own, mismatched)), details), &self.warnings)
    }

    fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

fn joined(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}

/// The figures of a chip, and those of the mismatched chips at its corner.
fn with_chips(chip: &Chip, mismatched: &[Chip]) -> Value {
    let listed = mismatched.iter().map(|chip| joined(json!({"chip_seed": chip.case.chip}), figures(chip)));
    let [untrimmed, trimmed] = medians(mismatched);
    let chips =
        json!({"median_accuracy": untrimmed, "median_trimmed_accuracy": trimmed, "chips": listed.collect::<Value>()});
    joined(figures(chip), chips)
}

fn figures(Chip { score, trimmed, .. }: &Chip) -> Value {
    let of = |score: &Score, prefix: &str| {
        let figures = [
            ("accuracy", json!(score.accuracy())),
            ("interval", json!(score.interval())),
            ("correct", json!(score.correct())),
            ("undecided", json!(score.count(|answer| answer.prediction.is_none()))),
            ("mean_joules", json!(score.mean_joules())),
            ("median_decision_s", json!(score.median_decision_s())),
            ("dropped", json!(score.total(|answer| answer.dropped))),
        ];
        figures.into_iter().map(|(key, value)| (format!("{prefix}{key}"), value)).collect()
    };
    trimmed.iter().fold(of(score, ""), |untrimmed, trimmed| joined(untrimmed, of(trimmed, "trimmed_")))
}
