//! AEDAT 4 with one stream and no index. Its two FlatBuffers each have one fixed layout.

use std::io::{self, Write};

use super::record::record;
use crate::readers::events::aedat4::MAGIC;
use crate::shared::event::Event;

pub(super) const PACKET_EVENTS: usize = 1 << 12;
const LZ4: u32 = 1;

fn halves(low: u32, high: u32) -> u32 {
    low | high << 16
}

fn bytes_of(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

pub(super) fn header((width, height): (u32, u32)) -> Vec<u8> {
    let attribute = |key: &str, kind: &str, value: &str| format!(r#"<attr key="{key}" type="{kind}">{value}</attr>"#);
    let lines = [
        r#"<dv version="2.0">"#,
        r#"<node name="outInfo" path="/outInfo/">"#,
        r#"<node name="0" path="/outInfo/0/">"#,
        &attribute("compression", "string", "LZ4"),
        &attribute("originalModuleName", "string", "spikewright"),
        &attribute("originalOutputName", "string", "events"),
        &attribute("typeDescription", "string", "Events"),
        &attribute("typeIdentifier", "string", "EVTS"),
        r#"<node name="info" path="/outInfo/0/info/">"#,
        &attribute("sizeX", "int", &width.to_string()),
        &attribute("sizeY", "int", &height.to_string()),
        &attribute("source", "string", "spikewright"),
        "</node></node></node></dv>",
    ];
    let xml = lines.join("\n");
    let mut buffer = bytes_of(&[
        20, // where the table is
        u32::from_le_bytes(*b"IOHE"),
        halves(10, 12), // the sizes of the layout and the table
        halves(4, 0),   // where the compression is; the index's place is absent
        halves(8, 0),   // where the XML is
        12,             // the table: how far back its layout is
        LZ4,
        4, // how far on the XML is
        xml.len() as u32,
    ]);
    buffer.extend(xml.bytes());
    buffer.resize((buffer.len() + 1).next_multiple_of(4), 0);
    [MAGIC, &(buffer.len() as u32).to_le_bytes(), &buffer].concat()
}

pub(super) fn write_packet(out: &mut impl Write, events: &[Event]) -> io::Result<()> {
    let count = events.len() as u32;
    let mut buffer = bytes_of(&[
        28 + 16 * count, // the size of what follows
        16,              // where the table is
        u32::from_le_bytes(*b"EVTS"),
        halves(6, 8), // the sizes of the layout and the table
        halves(4, 0), // where the events are
        8,            // the table: how far back its layout is
        4,            // how far on the events are
        count,
    ]);
    buffer.extend(events.iter().copied().flat_map(record));
    let mut encoder = lz4_flex::frame::FrameEncoder::new(Vec::new());
    encoder.write_all(&buffer)?;
    let packed = encoder.finish()?;
    out.write_all(&bytes_of(&[0, packed.len() as u32]))?;
    out.write_all(&packed)
}
