//! A folder of pictures for the camera model to watch.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::imageops::{self, FilterType};
use image::{DynamicImage, ImageDecoder, ImageReader};

use crate::shared::frame::check_size;
use crate::shared::text;
use crate::{Error, Result};

const EXTENSIONS: [&str; 5] = ["png", "pgm", "ppm", "jpg", "jpeg"];

/// The pictures of a folder. They are decoded one at a time, as they are needed.
#[derive(Clone, Debug)]
pub struct Pictures {
    paths: Vec<PathBuf>,
    size: (u32, u32),
}

impl Pictures {
    /// Lists a folder's pictures, with `2.png` before `10.png`. Hidden files are passed over.
    pub fn files(folder: &Path) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for entry in folder.read_dir().map_err(|cause| Error::reading(folder, cause))? {
            paths.push(entry.map_err(|cause| Error::reading(folder, cause))?.path());
        }
        paths.retain(|path| is_picture(path));
        paths.sort_by_cached_key(|path| (natural_key(path), path.clone()));
        Ok(paths)
    }

    /// Lists a folder's pictures, and decodes the first for its size.
    pub fn open(folder: &Path) -> Result<Self> {
        let paths = Self::files(folder)?;
        let first =
            paths.first().ok_or_else(|| Error::new("the folder has no PNG, PGM or JPEG file").in_file(folder))?;
        let first = decode(first)?;
        Ok(Self { size: (first.width(), first.height()), paths })
    }

    /// The number of pictures, at least 1.
    pub fn count(&self) -> usize {
        self.paths.len()
    }

    /// The first picture's width and height, which all must share.
    pub fn size(&self) -> (u32, u32) {
        self.size
    }

    /// One picture's grey levels at the given size, row by row from the top, with white as `u16::MAX`.
    pub fn grey(&self, index: usize, width: u32, height: u32) -> Result<Vec<u16>> {
        let path = &self.paths[index];
        let grey = decode(path)?.into_luma16();
        if grey.dimensions() != self.size {
            let ((w, h), (first_w, first_h)) = (grey.dimensions(), self.size);
            return Err(
                Error::new(format!("the picture is {w}x{h}, but the first is {first_w}x{first_h}")).in_file(path)
            );
        }
        let fits = self.size == (width, height);
        Ok(if fits { grey } else { imageops::resize(&grey, width, height, FilterType::Triangle) }.into_raw())
    }
}

fn is_picture(path: &Path) -> bool {
    let hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let known = path.extension().is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)));
    known && !hidden && !path.is_dir()
}

/// The name with every run of digits padded to one length, so that numbers sort by value.
fn natural_key(path: &Path) -> Vec<u8> {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes().to_ascii_lowercase();
    let mut key = Vec::new();
    for run in name.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            key.extend(std::iter::repeat_n(b'0', 24usize.saturating_sub(run.len())));
        }
        key.extend(run);
    }
    key
}

/// Decodes a picture, turned upright as its EXIF data says.
fn decode(path: &Path) -> Result<DynamicImage> {
    let unreadable = |cause| Error::new(format!("cannot be read as a picture: {cause}")).in_file(path);
    let bytes = text::read_bytes(path)?;
    if bytes.starts_with(&[0xFF, 0xD8]) && !is_whole_jpeg(&bytes) {
        return Err(Error::new("the JPEG picture is cut off before its end; copy or save it again").in_file(path));
    }
    let reader =
        ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|cause| Error::reading(path, cause))?;
    let mut decoder = reader.into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    check_size(width, height).map_err(|error| error.in_file(path))?;
    let orientation = decoder.orientation().map_err(unreadable)?;
    let mut picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    picture.apply_orientation(orientation);
    Ok(picture)
}

/// Whether a JPEG file reaches its closing marker. The decoder would paint what is missing grey, without a word.
fn is_whole_jpeg(mut bytes: &[u8]) -> bool {
    loop {
        bytes = match bytes {
            [] => return false,
            [0xFF, 0xD9, ..] => return true,
            // A segment is passed over by its length, since it may hold a thumbnail with a closing marker of its own.
            [0xFF, 0xC0..=0xCF | 0xDA..=0xFE, high, low, ..] => {
                bytes.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, rest @ ..] => rest,
        };
    }
}
