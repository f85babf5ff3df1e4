//! Writers of event files.

mod aedat2;
mod aedat4;
mod record;

use std::io::{self, BufWriter, Write};

pub(crate) use self::aedat2::RAW_REMARK as RAW_AEDAT2_REMARK;
use self::record::{invalid, record};
use crate::readers::npy::header;
use crate::shared::event::Event;

/// A format in which events can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EventFormat {
    /// Text with the header `t_us,x,y,p`.
    Csv,
    /// NumPy records of `t` (`i64` microseconds), `x`, `y` (`u16`) and `p` (`u8`).
    Npy,
    /// AEDAT 2.0 in a DAVIS camera's layout, which jAER shows upright.
    Aedat2,
    /// The same with each pixel's column and row as its address, which jAER shows turned by 180 degrees.
    Aedat2Raw,
    /// AEDAT 4, compressed with LZ4.
    Aedat4,
}

/// What a file's header needs to know.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The sensor's width and height.
    pub size: (u32, u32),
    /// The number of events to come.
    pub events: u64,
}

/// Writes events in the order given, through a buffer of its own.
#[derive(Debug)]
pub struct EventWriter<W: Write> {
    out: BufWriter<W>,
    format: EventFormat,
    plan: Plan,
    written: u64,
    /// AEDAT 4's next packet.
    packet: Vec<Event>,
}

impl<W: Write> EventWriter<W> {
    /// Starts a file.
    pub fn new(out: W, format: EventFormat, plan: Plan) -> io::Result<Self> {
        let header = match format {
            EventFormat::Csv => b"t_us,x,y,p\n".to_vec(),
            EventFormat::Npy => {
                header::encode("[('t', '<i8'), ('x', '<u2'), ('y', '<u2'), ('p', '|u1')]", &[plan.events])
            }
            EventFormat::Aedat2 => aedat2::header(plan.size, false)?,
            EventFormat::Aedat2Raw => aedat2::header(plan.size, true)?,
            EventFormat::Aedat4 => aedat4::header(plan.size),
        };
        let mut out = BufWriter::with_capacity(1 << 17, out);
        out.write_all(&header)?;
        Ok(Self { out, format, plan, written: 0, packet: Vec::new() })
    }

    /// Appends an event, which must lie on the sensor.
    pub fn push(&mut self, event: Event) -> io::Result<()> {
        let (Event { time_us, x, y, on }, (width, height)) = (event, self.plan.size);
        if u32::from(x) >= width || u32::from(y) >= height {
            return Err(invalid(format!("pixel ({x}, {y}) is outside the {width}x{height} sensor")));
        }
        self.written += 1;
        match self.format {
            EventFormat::Csv => writeln!(self.out, "{time_us},{x},{y},{}", u8::from(on)),
            EventFormat::Npy => self.out.write_all(&record(event)[..13]),
            EventFormat::Aedat2 => self.out.write_all(&aedat2::record(aedat2::turned(event, self.plan.size)?)?),
            EventFormat::Aedat2Raw => self.out.write_all(&aedat2::record(event)?),
            EventFormat::Aedat4 => {
                self.packet.push(event);
                if self.packet.len() == aedat4::PACKET_EVENTS { self.end_packet() } else { Ok(()) }
            }
        }
    }

    /// Writes what is still buffered. It fails unless the planned number of events came.
    pub fn finish(mut self) -> io::Result<W> {
        if self.written != self.plan.events {
            return Err(invalid(format!("{} events were written, and {} planned", self.written, self.plan.events)));
        }
        if !self.packet.is_empty() {
            self.end_packet()?;
        }
        self.out.flush()?;
        self.out.into_inner().map_err(io::IntoInnerError::into_error)
    }

    fn end_packet(&mut self) -> io::Result<()> {
        aedat4::write_packet(&mut self.out, &self.packet)?;
        self.packet.clear();
        Ok(())
    }
}
