//! The choice of engine, and handing the chip from one engine to the other.

use std::sync::{Arc, OnceLock};

use spikewright_chip::{self as chip, Image, Reference, State};
use spikewright_command::{Error, ErrorInternals, Result};
use spikewright_engine::{Fast, Options, Prototype, Simd};

/// Which engine runs the chip. Both give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Skips idle cycles, and uses SIMD and threads.
    #[default]
    Fast,
    /// Evaluates every block on every cycle. It is the specification.
    Reference,
}

/// A chip on the chosen engine, or on the reference engine while its single cycles are being observed.
pub(crate) struct Engines {
    choice: Choice,
    active: Active,
}

/// The fast engine as it starts, kept for the next run of the same image. It is laid out on first use.
#[derive(Clone, Default)]
pub(crate) struct FirstState(Arc<OnceLock<Prototype>>);

struct Choice {
    image: Arc<Image>,
    engine: Engine,
    threads: usize,
    simd: Simd,
}

enum Active {
    Chosen(Box<dyn chip::Engine>),
    Observed(Box<Reference>),
}

impl Choice {
    fn options(&self) -> Options {
        Options { threads: self.threads, simd: self.simd, ..Options::default() }
    }

    /// A copy of the kept engine, unless that is for another image or other threads.
    fn start_from(&self, FirstState(kept): &FirstState) -> Option<Active> {
        let lay_out = || Prototype::new(Arc::clone(&self.image), State::new(&self.image), self.options());
        let prototype = (self.engine == Engine::Fast).then(|| kept.get_or_init(lay_out))?;
        prototype.is_for(&self.image, self.options()).then(|| Active::Chosen(Box::new(Fast::start(prototype.clone()))))
    }

    fn start(&self, state: State) -> Active {
        let (image, options) = (Arc::clone(&self.image), self.options());
        Active::Chosen(match self.engine {
            Engine::Fast => Box::new(Fast::resume(image, state, options)),
            Engine::Reference => Box::new(Reference::resume(image, state)),
        })
    }
}

impl Engines {
    /// The chip at cycle 0. With `kept`, the next chip that is given it starts sooner.
    pub fn new(image: &Arc<Image>, engine: Engine, threads: usize, kept: Option<&FirstState>) -> Result<Self> {
        let choice = Choice { image: Arc::clone(image), engine, threads, simd: simd()? };
        let copy = kept.and_then(|kept| choice.start_from(kept));
        Ok(Self { active: copy.unwrap_or_else(|| choice.start(State::new(image))), choice })
    }

    /// Replaces the chip's whole state.
    pub fn load(&mut self, state: State) {
        self.active = self.choice.start(state);
    }

    /// Replaces the image too.
    pub fn load_image(&mut self, image: &Arc<Image>, state: State) {
        self.choice.image = Arc::clone(image);
        self.load(state);
    }

    /// Whichever engine has the chip now.
    pub fn current(&mut self) -> &mut dyn chip::Engine {
        match &mut self.active {
            Active::Chosen(engine) => &mut **engine,
            Active::Observed(reference) => &mut **reference,
        }
    }

    /// The chosen engine, which takes the chip back if need be.
    pub fn chosen(&mut self) -> &mut dyn chip::Engine {
        if let Active::Observed(reference) = &self.active {
            self.load(reference.current().clone());
        }
        self.current()
    }

    /// The reference engine, which takes the chip over if need be.
    pub fn observed(&mut self) -> &mut Reference {
        if let Active::Chosen(engine) = &mut self.active {
            self.active = Active::Observed(Box::new(Reference::resume(Arc::clone(&self.choice.image), engine.state())));
        }
        let Active::Observed(reference) = &mut self.active else { unreachable!("it has just taken over") };
        reference
    }
}

/// The host's best instruction set, or the one that `SPIKEWRIGHT_SIMD` names.
fn simd() -> Result<Simd> {
    let Some(wanted) = std::env::var_os("SPIKEWRIGHT_SIMD") else { return Ok(Simd::best()) };
    let names: Vec<_> = Simd::available().iter().map(|set| format!("{set:?}").to_lowercase()).collect();
    let place = names.iter().position(|name| wanted.eq_ignore_ascii_case(name));
    let refusal =
        || Error::usage(format_args!("SPIKEWRIGHT_SIMD is {wanted:?}, and this host has {}", names.join(", ")));
    place.map(|place| Simd::available()[place]).ok_or_else(refusal)
}
