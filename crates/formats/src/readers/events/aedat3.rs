//! AEDAT 3.1: packets of one type of event each.

use super::decoder::{BATCH_EVENTS, Batch, Decoder, MAX_PACKET_BYTES, Remark, Stored, bits, record, skip};
use super::header::{Header, Style};
use super::sensor;
use crate::shared::error::quote;
use crate::shared::options::{Format, ReadOptions};
use crate::shared::span::{Body, Span};
use crate::{Error, Result};

const POLARITY: u16 = 1;
const DYNAPSE_SPIKE: u16 = 12;
const DYNAPSE_CORES: u32 = 4;

pub(crate) fn open(file: &Span, options: &ReadOptions) -> Result<Stored> {
    let header = Header::read(file, &Style { mark: b'#', end: "!END-HEADER", record_bytes: 1 })?;
    if !header.is_closed {
        return Err(Error::new("the AEDAT 3.1 header is cut off or damaged: it has no `#!END-HEADER` line"));
    }
    if let Some(format) = header.value("Format").filter(|format| !format.starts_with("RAW")) {
        return Err(Error::new(format!(
            "the AEDAT 3.1 packets are encoded as {}, and only RAW is read",
            quote(format)
        )));
    }
    let chosen = options.stream_number()?;
    let data = header.data.clone();
    let start = move || Ok::<_, Error>(Packets { body: data.open()?, chosen, source: None, packet: Packet::default() });
    let (mut first, mut batch) = (start()?, Batch::default());
    while first.source.is_none() && first.read(&mut batch)? {}
    if let (Some(chosen), None) = (chosen, first.source) {
        return Err(Error::new(format!("the file has no events from source {chosen}")));
    }
    Ok(Stored {
        format: if first.packet.kind == DYNAPSE_SPIKE { Format::Aedat31Dynapse } else { Format::Aedat31 },
        sensor: first.source.and_then(|source| sensor::named(header.value(&format!("Source {source}"))?)),
        opener: Box::new(move || Ok(Box::new(start()?))),
    })
}

/// What is left of the packet that is being read.
#[derive(Default)]
struct Packet {
    kind: u16,
    high_time_us: i64,
    events: u64,
    spare_bytes: u64,
}

struct Packets {
    body: Body,
    chosen: Option<i32>,
    /// Where the events so far came from.
    source: Option<u16>,
    packet: Packet,
}

impl Packets {
    fn start_packet(&mut self, head: [u8; 28], batch: &mut Batch) -> Result<()> {
        let words = head.as_chunks::<4>().0;
        let [ids, size, time_offset, overflow, capacity, count] =
            std::array::from_fn(|at| u32::from_le_bytes(words[at]));
        let (kind, source, bytes) = (ids as u16, (ids >> 16) as u16, u64::from(size) * u64::from(capacity));
        let has_events = matches!(kind, POLARITY | DYNAPSE_SPIKE);
        if bytes > MAX_PACKET_BYTES || count > capacity || size == 0 || has_events && (size, time_offset) != (8, 4) {
            return Err(Error::new(format!(
                "an AEDAT 3.1 packet is damaged: it claims {count} of {capacity} events of {size} bytes, \
                 with the time at byte {time_offset}; the limit is {MAX_PACKET_BYTES} bytes a packet"
            )));
        }
        if bytes > self.body.limit() {
            batch.count(
                Remark::Warning("the file is cut off; bytes missing from its last packet"),
                bytes - self.body.limit(),
            );
        }
        if !has_events || self.chosen.is_some_and(|chosen| chosen != source.into()) {
            batch.count(Remark::Note("packets of frames, IMU samples and other streams passed over"), 1);
            return skip(&mut self.body, bytes);
        }
        if let Some(other) = self.source.replace(source).filter(|&other| other != source) {
            return Err(Error::new(format!(
                "the file has events from sources {other} and {source}; choose with `--stream`"
            )));
        }
        let events = u64::from(count).min(self.body.limit() / 8);
        self.packet = Packet { kind, high_time_us: i64::from(overflow) << 31, events, spare_bytes: bytes - 8 * events };
        Ok(())
    }

    fn decode(&self, record: u64, batch: &mut Batch) {
        let (data, time_us) = (record as u32, self.packet.high_time_us | i64::from(bits((record >> 32) as u32, 0, 31)));
        if data & 1 == 0 {
            batch.count(Remark::Note("events marked invalid and passed over"), 1);
        } else if self.packet.kind == POLARITY {
            batch.push(time_us, bits(data, 17, 15), bits(data, 2, 15), bits(data, 1, 1) == 1);
        } else if bits(data, 1, 5) < DYNAPSE_CORES {
            batch.count(Remark::Note("Dynap-se spikes, read as ON events with x = neuron and y = 4 * chip + core"), 1);
            batch.push(time_us, bits(data, 12, 20), bits(data, 6, 6) * DYNAPSE_CORES + bits(data, 1, 5), true);
        } else {
            batch.count(Remark::Misfit, 1);
        }
    }
}

impl Decoder for Packets {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        if self.packet.events == 0 {
            skip(&mut self.body, std::mem::take(&mut self.packet.spare_bytes))?;
            let Some(head) = record(&mut self.body, batch)? else { return Ok(false) };
            self.start_packet(head, batch)?;
        }
        for _ in 0..self.packet.events.min(BATCH_EVENTS as u64) {
            let Some(bytes) = record(&mut self.body, batch)? else { return Ok(false) };
            self.decode(u64::from_le_bytes(bytes), batch);
            self.packet.events -= 1;
        }
        Ok(true)
    }
}
