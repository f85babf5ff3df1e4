//! A projection made ready for wiring: all that doesn't depend on where its neurons lie.

use std::collections::HashMap;

use super::patterns::Sampler;
use super::weights::{Encoder, MAX_CODE};
use crate::Result;
use crate::context::Context;
use crate::firmware::contacts::Contact;
use crate::scale::Scale;

/// Corrections to the weights, which make up for one chip's mismatch.
#[derive(Clone, Debug, Default)]
pub struct Trim {
    /// For each projection and each of its targets, the factors on its positive and on its negative weights.
    /// They act before the weights are rounded. Where there is none, it is 1.
    pub factors: Vec<Vec<[f64; 2]>>,
    /// Above 0, the DAC currents are set so that weights this many times the largest untrimmed one still fit.
    pub headroom: f64,
    /// Whether the DAC currents are raised as far as the trimmed weights need.
    pub fit: bool,
}

#[derive(Clone)]
pub(crate) struct Link<'a> {
    pub sampler: Sampler<'a>,
    pub(super) encoder: Encoder,
    /// Projections of one class share a bank in each core, for each delay.
    pub class: u32,
    factors: &'a [[f64; 2]],
}

impl Link<'_> {
    /// A contact's weight as written, times its trim.
    pub(super) fn trimmed(&self, contact: &Contact) -> f64 {
        let factors = self.factors.get(contact.target as usize);
        factors.map_or(contact.weight, |factors| contact.weight * factors[usize::from(contact.weight < 0.0)])
    }

    /// The largest weight in steps, without its trim and with it.
    fn peaks(&mut self) -> [f64; 2] {
        let (mut peaks, mut contacts) = ([0.0f64; 2], Vec::new());
        for source in 0..self.sampler.sources() {
            self.sampler.draw(source, &mut contacts);
            for contact in &contacts {
                peaks = [peaks[0].max(contact.weight.abs()), peaks[1].max(self.trimmed(contact).abs())];
            }
        }
        peaks.map(|weight| self.encoder.steps(weight))
    }
}

/// One link for each of the firmware's projections.
pub(crate) fn links<'a>(scales: &[Option<Scale>], trim: &'a Trim, context: &mut Context<'a>) -> Result<Vec<Link<'a>>> {
    let (firmware, mut links) = (context.firmware, Vec::new());
    let scale_of = |population: usize| scales[population].as_ref().expect("a projection's target is on the chip");
    for (index, spec) in firmware.projections.iter().enumerate() {
        links.push(Link {
            sampler: Sampler::new(spec, firmware, context.seed, context.timing.tick_s()),
            encoder: Encoder::new(spec, scale_of(spec.to), None, context)?,
            class: if spec.own_bank { index as u32 + 1 } else { 0 },
            factors: trim.factors.get(index).map_or(&[], Vec::as_slice),
        });
    }
    let classes = divide_classes(&mut links);
    if trim.headroom <= 0.0 && !trim.fit {
        return Ok(links);
    }
    // The projections of a class change their step together, so they go on sharing their banks.
    let mut peaks = vec![[0.0f64; 2]; classes];
    for link in links.iter_mut().filter(|link| link.sampler.spec.plastic.is_none()) {
        let (own, shared) = (link.peaks(), &mut peaks[link.class as usize]);
        *shared = [0, 1].map(|which| shared[which].max(own[which]));
    }
    for link in &mut links {
        let ([untrimmed, trimmed], spec) = (peaks[link.class as usize], link.sampler.spec);
        let roomy = if trim.headroom > 0.0 { untrimmed * trim.headroom } else { MAX_CODE };
        let needed = if trim.fit { trimmed.max(roomy) } else { roomy };
        if untrimmed > 0.0 && needed != MAX_CODE {
            let step = link.encoder.step * needed / MAX_CODE;
            link.encoder = Encoder::new(spec, scale_of(spec.to), Some(step), context)?;
        }
    }
    divide_classes(&mut links);
    Ok(links)
}

/// Parts the links of each class whose banks differ, and gives the number of classes.
fn divide_classes(links: &mut [Link<'_>]) -> usize {
    let mut classes = HashMap::new();
    for link in links {
        let (next, Encoder { bank, transfer, .. }) = (classes.len() as u32, &link.encoder);
        link.class = *classes.entry((link.class, *bank, transfer.clone().map(|table| table.0))).or_insert(next);
    }
    classes.len()
}
