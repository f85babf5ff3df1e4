//! The rules, by their stable names. `docs/sign-off.md` has an entry for each.

/// What a rule needs before it can be judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// The firmware's text. Breaking such a rule leaves nothing to run, so it cannot be waived.
    Compiling,
    /// The compiled image.
    Static,
    /// A run.
    Running,
    /// Runs on mismatched chips.
    Chips,
    /// Runs at the chip's corners.
    Corners,
    /// Runs of the firmware's mutants.
    Mutants,
}

macro_rules! rules {
    ($($variant:ident = $name:literal, $stage:ident, $holds:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Rule {
            $($variant,)*
        }

        impl Rule {
            /// In the order of checking.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn stage(self) -> Stage {
                match self {
                    $(Self::$variant => Stage::$stage,)*
                }
            }

            /// What is true of a firmware that keeps the rule.
            pub fn holds(self) -> &'static str {
                match self {
                    $(Self::$variant => $holds,)*
                }
            }
        }
    };
}

rules! {
    Capacity = "capacity", Compiling, "The network fits the chip's neurons, memories and addresses";
    RegisterRange = "register-range", Compiling, "Every setting lies within its register";
    Routing = "routing", Static, "Routes take few packets to cores that have no use for them";
    Rounding = "rounding", Static, "Registers hold every setting closely";
    BiasRange = "bias-range", Static, "The bias generator can make every current";
    WeightClipped = "weight-clipped", Static, "Weights fit 63 steps";
    WeightZeroed = "weight-zeroed", Static, "Few weights round to zero";
    BalanceShift = "balance-shift", Static, "Rounding keeps the ratio of excitation to inhibition";
    ShortTau = "short-tau", Static, "The tick resolves every time constant";
    Unreached = "unreached", Static, "Some input reaches every population";
    EmptyProjection = "empty-projection", Static, "Every projection has a synapse with a weight";
    UnusedInput = "unused-input", Static, "Every input reaches a neuron";
    Unexercised = "unexercised", Static, "The run comes to every write, step and learning circuit";
    NegativeCurrent = "negative-current", Static, "No membrane in amperes goes below zero";
    BalanceCondition = "balance-condition", Static, "Each declared pair has a stable balanced state";
    DacPulse = "dac-pulse", Static, "Pulses are long enough for the DAC";
    DacLoss = "dac-loss", Static, "The DACs deliver the charge that their codes stand for";
    DacMonotonic = "dac-monotonic", Static, "A higher code gives more current";
    ComparatorPulse = "comparator-pulse", Static, "Plastic pulses are long enough for the comparators";
    LearningUndamped = "learning-undamped", Static, "Something damps each learning loop";
    LearningUnstable = "learning-unstable", Static, "Recurrent learning has no setting that is known to run away";
    Late = "late", Running, "Every event is served within a tick's time";
    Dropped = "dropped", Running, "No event is lost";
    BinaryError = "binary-error", Running, "No binary source loses an event";
    Slack = "slack", Running, "The worst tick has cycles to spare";
    FifoLevel = "fifo-level", Running, "The port's FIFO has room to spare";
    PulseOverrun = "pulse-overrun", Running, "Short pulses end before the next tick";
    Stretched = "stretched", Running, "Few spikes fall within the pulse of the one before";
    Saturation = "saturation", Running, "No membrane or DPI meets a rail";
    DpiResolution = "dpi-resolution", Running, "DPIs store enough LSBs to keep their time constant";
    Silent = "silent", Running, "Every population fires";
    Dies = "dies", Running, "No population falls silent while its input goes on";
    DeadNeurons = "dead-neurons", Running, "Few neurons of an active population never fire";
    Runaway = "runaway", Running, "No population that excites itself ends near its highest rate";
    SelfSustained = "self-sustained", Running, "Activity ends when its input does";
    NeverLearns = "never-learns", Running, "Learning that is on steps a weight";
    WeightRail = "weight-rail", Running, "Few learned weights end at a rail";
    WeightSwing = "weight-swing", Running, "Learned weights settle";
    Expectation = "expectation", Running, "Every [[expect]] is measured, and within its range";
    UnusedWaiver = "unused-waiver", Running, "Every waiver covers a finding";
    Yield = "yield", Chips, "Enough mismatched chips pass";
    YieldUnproven = "yield-unproven", Chips, "The chips are enough to show the yield that is asked for";
    Corner = "corner", Corners, "The check passes at every corner of the chip";
    Mutant = "mutant", Mutants, "The check fails when the firmware is broken in any standard way";
}

impl Rule {
    /// Whether the rule of this name is about late or dropped events.
    pub fn is_congestion(name: &str) -> bool {
        [Self::Late, Self::Dropped].map(Self::name).contains(&name)
    }
}
