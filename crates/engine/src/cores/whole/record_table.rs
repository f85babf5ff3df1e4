//! The records of one form, and the order in which a period's events read and fetch them.

use std::ops::Range;

use bytemuck::Pod;
use spikewright_chip::{Polarity, Spike};

use super::records::Lists;
use crate::cores::tallies::{MOST_ALIKE, NibbleRecords, Record, Tallies};
use crate::huge_pages::HugeVec;
use crate::simd::{LANES, Lanes, Vector, prefetch_all, prefetch_at};

/// About how many bytes ahead the records are fetched.
const LOOK_AHEAD: usize = 6144;

/// All sources' records of one form.
#[derive(Clone)]
pub(super) struct RecordTable<R: Pod> {
    /// Where each source's begin, and where the last one's end. Empty if there are none.
    pub starts: Vec<u32>,
    records: HugeVec<R>,
    /// How many events [`LOOK_AHEAD`] comes to.
    ahead: usize,
    /// The records of each event that is being added.
    spans: Vec<Range<usize>>,
}

impl<R: Pod> From<Lists<R>> for RecordTable<R> {
    fn from(Lists { starts, records }: Lists<R>) -> Self {
        let sources = starts.windows(2).filter(|span| span[0] < span[1]).count();
        let ahead = (LOOK_AHEAD * sources).div_ceil(size_of_val(&records[..]).max(1));
        Self { starts, records: records.into(), ahead, spans: Vec::new() }
    }
}

impl<R: Pod> RecordTable<R> {
    /// Finds the spans of the events of one polarity. False if there are none.
    #[inline(always)]
    pub fn find(&mut self, events: &[Spike], polarity: Polarity) -> bool {
        if self.starts.is_empty() {
            return false;
        }
        self.spans.resize(events.len(), 0..0);
        let (starts, spans, mut count) = (&self.starts[..], &mut self.spans[..], 0);
        for event in events {
            let span = span_of(starts, event);
            let is_wanted = !span.is_empty() & (event.polarity == polarity);
            (spans[count], count) = (span, count + usize::from(is_wanted));
        }
        self.spans.truncate(count);
        count > 0
    }

    /// The records of each span, with later ones on their way to the cache.
    #[inline(always)]
    pub fn lists(&self) -> impl Iterator<Item = &[R]> {
        let (records, (first, later)) = (&*self.records, self.spans.split_at(self.ahead.min(self.spans.len())));
        first.iter().for_each(|span| prefetch_all(&records[span.clone()]));
        let mut later = later.iter();
        self.spans.iter().map(move |span| {
            later.next().into_iter().for_each(|span| prefetch_all(&records[span.clone()]));
            &records[span.clone()]
        })
    }
}

impl RecordTable<Record> {
    /// Adds the masks of the spans. Sources of one dense projection reach the same pages, and are added page by page.
    #[inline(always)]
    pub fn add<L: Lanes>(&self, tallies: &mut Tallies, is_off: bool, charges: &mut [Vector]) -> L {
        let (records, mut rest, mut all) = (&*self.records, &self.spans[..], L::splat(0));
        rest.iter().for_each(|span| prefetch_at(records, span.start));
        rest.iter().take(self.ahead).for_each(|span| prefetch_all(&records[span.clone()]));
        while let Some(first) = rest.first() {
            let is_alike =
                |span: &&Range<usize>| span.len() == first.len() && records[span.start][0] == records[first.start][0];
            let alike;
            (alike, rest) = rest.split_at(rest.iter().take(MOST_ALIKE).take_while(is_alike).count());
            if alike.len() == 1 {
                rest.get(self.ahead - 1).into_iter().for_each(|span| prefetch_all(&records[span.clone()]));
                let masks = records[first.clone()].iter().map(std::array::from_ref);
                all = all.or(tallies.add::<L, 1, _>(masks, is_off, charges));
                continue;
            }
            for page in 0..first.len() {
                rest.iter().take(MOST_ALIKE).for_each(|span| prefetch_at(records, span.start + page));
                let masks = || alike.iter().map(|span| &records[span.start + page]);
                all = all.or(match tallies.add_alike(records[first.start + page][0], masks(), is_off, charges) {
                    Some(bits) => bits,
                    None => tallies.add::<L, 1, _>(masks().map(std::array::from_ref), is_off, charges),
                });
            }
        }
        all
    }
}

impl RecordTable<NibbleRecords> {
    /// The records of all events of one polarity in one sequence, so that no branch depends on a short list's length.
    #[inline(always)]
    pub fn flat<'a, L: Lanes>(
        &'a self,
        events: &[Spike],
        polarity: Polarity,
        places: &'a mut Vec<u32>,
    ) -> impl Iterator<Item = &'a NibbleRecords> {
        const AHEAD: usize = LOOK_AHEAD / size_of::<NibbleRecords>();
        let count = loop {
            match list_places::<L>(&self.starts, events, polarity, places) {
                Some(count) if count + AHEAD <= places.len() => break count,
                _ => places.resize(2 * places.len() + AHEAD, 0),
            }
        };
        let groups = &*self.records;
        let fetch = |place: u32| {
            let words = groups.as_flattened().as_flattened();
            (0..size_of::<NibbleRecords>() / 4)
                .step_by(16)
                .for_each(|word| prefetch_at(words, place as usize * (size_of::<NibbleRecords>() / 4) + word));
        };
        places[..AHEAD.min(count)].iter().copied().for_each(fetch);
        places[..count].iter().zip(&places[AHEAD..]).map(move |(&place, &later)| {
            fetch(later);
            &groups[place as usize]
        })
    }
}

#[inline(always)]
fn span_of(starts: &[u32], event: &Spike) -> Range<usize> {
    starts[event.source.index()] as usize..starts[event.source.index() + 1] as usize
}

/// Lists the places of the events' records, and gives their number. `None` if there is no room.
#[inline(always)]
fn list_places<L: Lanes>(starts: &[u32], events: &[Spike], polarity: Polarity, room: &mut [u32]) -> Option<usize> {
    let (lanes, mut count) = (L::load(&Vector(std::array::from_fn(|lane| lane as i32))), 0);
    for event in events.iter().filter(|event| event.polarity == polarity) {
        let Range { start, end } = span_of(starts, event);
        let mut first = start;
        loop {
            let step = lanes.add(L::splat(first as i32)).store();
            *room.get_mut(count + first - start..)?.first_chunk_mut()? = bytemuck::cast::<_, [u32; LANES]>(step);
            first += LANES;
            if first >= end {
                break;
            }
        }
        count += end - start;
    }
    Some(count)
}
