//! The engine's tables and state, laid out for one image and not yet running.

use std::ops::Range;
use std::sync::Arc;

use spikewright_chip::{Cycle, Image, State};

use crate::copies::Copies;
use crate::cores::Group;
use crate::fabric::Fabric;
use crate::input::Input;
use crate::options::Options;
use crate::plan::Planner;
use crate::simd::Isa;

/// What a [`crate::Fast`] starts from. Copying one takes a fraction of the time that laying it out does.
#[derive(Clone)]
pub struct Prototype {
    pub(crate) image: Arc<Image>,
    pub(crate) options: Options,
    /// The cycle that comes next.
    pub(crate) now: Cycle,
    pub(crate) groups: Vec<Group>,
    /// For each core, the place of its group.
    pub(crate) group_of: Vec<usize>,
    pub(crate) fabric: Fabric,
    pub(crate) planner: Planner,
    pub(crate) input: Input,
}

impl Prototype {
    /// The chip at cycle 0, or in a state that an engine has reached with this image between two periods. The image must be valid.
    pub fn new(image: Arc<Image>, mut state: State, options: Options) -> Self {
        let (isa, ranges) = (Isa::new(options.simd), options.groups(&image));
        let group_of = Vec::from_iter((0..).zip(&ranges).flat_map(|(group, cores)| cores.clone().map(move |_| group)));
        let copies = Arc::new(Copies::new(&image, &group_of));
        let planner = Planner::new(&image, &copies, &state);
        let widths = planner.widths();
        let fabric = Fabric::new(Arc::clone(&image), Arc::clone(&copies), widths.clone(), &state, isa);
        let group = |cores: &Range<usize>| Group::new(cores.clone(), &image, &copies, &widths, &mut state, isa);
        let groups = ranges.iter().map(group).collect();
        let input = Input::new(&image, &state, isa);
        Self { image, options, now: state.cycle, groups, group_of, fabric, planner, input }
    }

    /// Whether it was made for this image and these options.
    pub fn is_for(&self, image: &Arc<Image>, options: Options) -> bool {
        self.options == options && self.image == *image
    }
}
