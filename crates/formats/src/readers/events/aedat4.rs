//! AEDAT 4: interleaved streams of compressed FlatBuffers, described by XML in the header.
//!
//! The `aedat` and `eventcv-core` crates need C libraries, and the first reads the header without checking it.

use std::collections::BTreeMap;
use std::io::{self, Read};

use xmlparser::{ElementEnd, Token, Tokenizer};

use super::decoder::{Batch, CUT_OFF, Decoder, MAX_PACKET_BYTES, Remark, Sensor, Stored, record, skip};
use super::flatbuffer::Table;
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::shared::span::{Body, Span};
use crate::{Error, Result};

pub(crate) const MAGIC: &[u8] = b"#!AER-DAT4.0\r\n";
const MAX_HEADER_BYTES: u32 = 1 << 24;
const MAX_NESTING: usize = 64;

#[derive(Clone, Copy)]
enum Compression {
    None,
    Lz4,
    Zstd,
}

fn damaged(part: &str) -> Error {
    Error::new(format!("the AEDAT 4 {part} is cut off or damaged"))
}

pub(crate) fn open(file: &Span, options: &ReadOptions, notes: &mut Notes) -> Result<Stored> {
    let (header, mut data) = read_header(file)?;
    let (compression, index_at, xml) = header_fields(&header).ok_or_else(|| damaged("header"))?;
    let compression = match compression {
        0 => Compression::None,
        1 | 2 => Compression::Lz4,
        3 | 4 => Compression::Zstd,
        _ => return Err(Error::new(format!("AEDAT 4 compression {compression} is not known"))),
    };
    // An index follows the packets, if the recorder lived to write it.
    match u64::try_from(index_at) {
        Ok(end) if end > file.length => notes.warn(format!("the file is cut off, {} bytes early", end - file.length)),
        Ok(end) => data.length = end.checked_sub(data.start).ok_or_else(|| damaged("header"))?,
        Err(_) => {}
    }
    let streams = streams(xml).ok_or_else(|| damaged("description of streams"))?;
    let (id, stream) = choose(&streams, options.stream_number()?)?;
    Ok(Stored {
        format: Format::Aedat4,
        sensor: stream.width.zip(stream.height).map(|(width, height)| Sensor::Stated(width, height)),
        opener: Box::new(move || Ok(Box::new(Packets { body: data.open()?, id, compression, payload: Vec::new() }))),
    })
}

fn read_header(file: &Span) -> Result<(Vec<u8>, Span)> {
    let rest = file.after(MAGIC.len() as u64);
    let length = u32::from_le_bytes(rest.head(4)?.try_into().map_err(|_| damaged("header"))?);
    if length > MAX_HEADER_BYTES {
        return Err(Error::new(format!("the AEDAT 4 header claims {length} bytes; the limit is {MAX_HEADER_BYTES}")));
    }
    Ok((rest.after(4).head(length.into())?, rest.after(4 + u64::from(length))))
}

fn header_fields(header: &[u8]) -> Option<(i32, i64, &str)> {
    let table = Table::root(header)?;
    let xml = std::str::from_utf8(table.vector::<1>(2)?.as_flattened()).ok()?;
    Some((i32::from_le_bytes(table.scalar(0, [0; 4])?), i64::from_le_bytes(table.scalar(1, [0xFF; 8])?), xml))
}

#[derive(Default)]
struct Stream {
    has_events: bool,
    width: Option<u32>,
    height: Option<u32>,
}

fn streams(xml: &str) -> Option<BTreeMap<i32, Stream>> {
    let mut streams = BTreeMap::<i32, Stream>::new();
    // The `name` or `key` of each open element.
    let mut path = Vec::new();
    for token in Tokenizer::from(xml) {
        match token.ok()? {
            Token::ElementStart { .. } if path.len() == MAX_NESTING => return None,
            Token::ElementStart { .. } => path.push(""),
            Token::Attribute { local, value, .. } if matches!(local.as_str(), "name" | "key") => {
                *path.last_mut()? = value.as_str();
            }
            Token::ElementEnd { end: ElementEnd::Close(..) | ElementEnd::Empty, .. } => drop(path.pop()),
            Token::Text { text } => {
                let [_, "outInfo", id, key @ ..] = &path[..] else { continue };
                let (stream, text) = (streams.entry(id.parse().ok()?).or_default(), text.as_str().trim());
                match key {
                    ["typeIdentifier"] => stream.has_events = text == "EVTS",
                    ["info", "sizeX"] => stream.width = text.parse().ok(),
                    ["info", "sizeY"] => stream.height = text.parse().ok(),
                    _ => {}
                }
            }
            _ => {}
        }
    }
    Some(streams)
}

fn choose(streams: &BTreeMap<i32, Stream>, chosen: Option<i32>) -> Result<(i32, &Stream)> {
    let ids: Vec<i32> = streams.iter().filter(|(_, stream)| stream.has_events).map(|(&id, _)| id).collect();
    match (chosen, &ids[..]) {
        (_, []) => Err(Error::new("the AEDAT 4 file has no stream of events")),
        (None, &[id]) => Ok((id, &streams[&id])),
        (Some(id), _) if ids.contains(&id) => Ok((id, &streams[&id])),
        _ => Err(Error::new(format!("the file's streams of events are {ids:?}; choose one with `--stream`"))),
    }
}

struct Packets {
    body: Body,
    id: i32,
    compression: Compression,
    payload: Vec<u8>,
}

impl Packets {
    fn inflate(&mut self, bytes: u64) -> io::Result<()> {
        let mut stored = self.body.by_ref().take(bytes);
        let reader: Box<dyn Read> = match self.compression {
            Compression::None => Box::new(&mut stored),
            Compression::Lz4 => Box::new(lz4_flex::frame::FrameDecoder::new(&mut stored)),
            Compression::Zstd => {
                Box::new(ruzstd::decoding::StreamingDecoder::new(&mut stored).map_err(io::Error::other)?)
            }
        };
        self.payload.clear();
        if reader.take(MAX_PACKET_BYTES).read_to_end(&mut self.payload)? as u64 == MAX_PACKET_BYTES {
            return Err(io::Error::other(format!("it reaches the limit of {MAX_PACKET_BYTES} bytes")));
        }
        io::copy(&mut stored, &mut io::sink()).map(drop)
    }

    fn events(&self) -> Option<&[[u8; 16]]> {
        let buffer = self.payload.get(4..).filter(|buffer| buffer.get(4..8) == Some(b"EVTS"))?;
        Table::root(buffer)?.vector(0)
    }
}

impl Decoder for Packets {
    fn read(&mut self, batch: &mut Batch) -> Result<bool> {
        let Some(head) = record(&mut self.body, batch)?.map(u64::from_le_bytes) else { return Ok(false) };
        let (id, bytes) = (head as i32, head >> 32);
        if bytes > MAX_PACKET_BYTES {
            return Err(Error::new(format!("an AEDAT 4 packet claims {bytes} bytes; the limit is {MAX_PACKET_BYTES}")));
        }
        if bytes > self.body.limit() {
            batch.count(CUT_OFF, 8 + self.body.limit());
            self.body.set_limit(0);
            return Ok(false);
        }
        if id != self.id {
            batch.count(Remark::Note("packets of frames, IMU samples and other streams passed over"), 1);
            return skip(&mut self.body, bytes).map(|()| true);
        }
        self.inflate(bytes).map_err(|cause| Error::new(format!("an AEDAT 4 packet cannot be unpacked: {cause}")))?;
        for &item in self.events().ok_or_else(|| damaged("packet of events"))? {
            let item = u128::from_le_bytes(item);
            batch.push(
                item as i64,
                ((item >> 64) as u16).into(),
                ((item >> 80) as u16).into(),
                (item >> 96) as u8 != 0,
            );
        }
        Ok(true)
    }
}
