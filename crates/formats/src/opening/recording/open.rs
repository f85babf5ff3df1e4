//! Hands a file to the reader of its format.

use std::path::Path;

use super::container::Container;
use super::detect::{self, Family};
use super::source::events;
use super::{Recording, Source, arrays};
use crate::readers::dat::folder::DatFolder;
use crate::readers::dat::{DatReader, layout};
use crate::readers::events::{aedat2, aedat3, aedat4, nmnist, prophesee, text};
use crate::readers::hdf5::Hdf5File;
use crate::readers::npy::array::Member;
use crate::shared::frame::check_positive;
use crate::shared::notes::Notes;
use crate::shared::options::{Format, ReadOptions};
use crate::shared::span::Span;
use crate::{Error, FrameSource, Result};

/// Opens a file, or a folder of numbered `.dat` files. An event recording is checked from end to end.
pub fn open(path: &Path, options: &ReadOptions) -> Result<Recording> {
    options.frame_rate_hz.map_or(Ok(()), |rate| check_positive("the frame rate", rate))?;
    let mut notes = Notes::default();
    let (format, source) = read(path, options, &mut notes).map_err(|error| error.in_file(path))?;
    if let Some(given) = options.format.filter(|&given| given != format && format != Format::SpikeDatFolder) {
        return Err(Error::new(format!("this is {format}, not the {given} given")).in_file(path));
    }
    Ok(Recording { format, source, notes })
}

fn read(path: &Path, options: &ReadOptions, notes: &mut Notes) -> Result<(Format, Source)> {
    if path.is_dir() {
        return Ok((Format::SpikeDatFolder, Source::Frames(Box::new(DatFolder::open(path, options, notes)?))));
    }
    let file = Span::whole(path)?;
    let family = detect::family(&file, options, notes)?;
    let given = options.format.filter(|&format| Family::of(format) == Some(family));
    let stored = match family {
        Family::SpikeDat => {
            let reader = DatReader::open(path, layout::choose(&file, options, notes)?)?;
            let place = format!("{}: ", path.display());
            reader.warnings().iter().for_each(|warning| notes.warn(warning.strip_prefix(&place).unwrap_or(warning)));
            return Ok((Format::SpikeDat, Source::Frames(Box::new(reader))));
        }
        Family::Npy => return arrays::open_npy(&file, options, notes),
        Family::Npz => return arrays::open_container(path, &Container::Npz(Member::all_in(&file)?), options, notes),
        Family::Hdf5 => return arrays::open_container(path, &Container::Hdf5(Hdf5File::open(path)?), options, notes),
        Family::Aedat1 => aedat2::open_first_version(&file, options, notes)?,
        Family::Aedat2 => aedat2::open(&file, given, options, notes)?,
        Family::Aedat3 => aedat3::open(&file, options)?,
        Family::Aedat4 => aedat4::open(&file, options, notes)?,
        Family::Prophesee => prophesee::open(&file, given)?,
        Family::BareDat => prophesee::open(&file, Some(Format::PropheseeDat))?,
        Family::Nmnist => nmnist::open(&file),
        Family::Text => text::open(&file, options, notes)?,
    };
    events(Some(path), stored, options, notes)
}
