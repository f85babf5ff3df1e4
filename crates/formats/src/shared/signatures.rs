//! Formats that show in their first bytes, so that a file that is not read can be named, with a way to convert it.

use crate::Error;

const UNPACK: &str = "unpack it first";
const FROM_ROS: &str =
    "save its events as CSV or HDF5 with the columns t, x, y and p, as the Python package `rosbags` can";
const FROM_VIDEO: &str =
    "save its frames as pictures (`ffmpeg -i FILE %05d.png`), and give those to `spikewright record`";
const FROM_PICTURE: &str = "`spikewright record` makes a recording of a folder of pictures";

/// What a file is, and what to do with it. The advice is empty where there is none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foreign {
    pub kind: &'static str,
    advice: &'static str,
}

/// The offset and bytes of a signature, what it marks, and the advice.
const SIGNATURES: [(usize, &[u8], &str, &str); 25] = [
    (0, b"#!AER-DAT", "an AEDAT event recording", ""),
    (0, b"\x93NUMPY", "a NumPy .npy array", "save it as CSV with `numpy.savetxt`"),
    (0, b"PK\x03\x04", "a zip archive (such as .xlsx or .npz)", "save it as CSV"),
    (0, b"\xd0\xcf\x11\xe0\xa1\xb1", "an Excel .xls workbook or the like", "save it as CSV"),
    (0, b"\x1f\x8b\x08\x08", "a gzip archive", UNPACK),
    (0, b"\x1f\x8b\x08\x00", "a gzip archive", UNPACK),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
    (0, b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"\x89HDF\r\n", "an HDF5 file", "save the array as CSV with h5py and `numpy.savetxt`"),
    (0, b"MATLAB 5", "a MATLAB file", "save it as CSV with `writematrix`"),
    (0, b"MATLAB 7", "a MATLAB file", "save it as CSV with `writematrix`"),
    (0, b"#ROSBAG", "a ROS bag", FROM_ROS),
    (0, b"SQLite format 3", "an SQLite database, such as a ROS 2 bag", FROM_ROS),
    (0, b"\x89MCAP", "an MCAP file, such as a ROS 2 bag", FROM_ROS),
    (0, b"\0\0\x04\0\0\0\0\x15", BINARY_PSF.kind, BINARY_PSF.advice),
    (0, b"\x89PNG\r\n", "a PNG picture", FROM_PICTURE),
    (6, b"JFIF\0", "a JPEG picture", FROM_PICTURE),
    (6, b"Exif\0", "a JPEG picture", FROM_PICTURE),
    (4, b"ftyp", "an MP4 video", FROM_VIDEO),
    (8, b"AVI LIST", "an AVI video", FROM_VIDEO),
    (0, b"PAR1\x15", "a Parquet table", "save it as CSV with pandas' `to_csv`"),
    (0, b"%PDF-", "a PDF document", ""),
    (0, b"\x7fELF", "a program", ""),
    (0, b"version https://git-lfs", "a Git LFS pointer", "`git lfs pull` fetches the data"),
];

const EVENT_STREAM: Foreign = Foreign {
    kind: "an Event Stream (.es) file",
    advice: "convert it to AEDAT 4 or CSV with the Python package `faery`",
};
const BINARY_PSF: Foreign = Foreign {
    kind: "Cadence's binary PSF",
    advice: "run Spectre with `-format psfascii` or `-format nutbin`, or convert it with Cadence's `psf -i FILE -o TEXT`",
};
const CSDF: Foreign = Foreign {
    kind: "a CSDF waveform file",
    advice: "run HSPICE with `.option post=1` in place of `csdf`, or export CSV from the waveform viewer",
};
const VCD: Foreign = Foreign { kind: "a VCD file", advice: "export its signals as CSV from a waveform viewer" };

/// How many of a file's last bytes [`identify`] looks at.
pub(crate) const TAIL_BYTES: usize = 12;

/// What a file is, by its first and last bytes.
pub(crate) fn identify(head: &[u8], tail: &[u8]) -> Option<Foreign> {
    let marked = SIGNATURES.iter().find(|(at, bytes, ..)| head.get(*at..).is_some_and(|rest| rest.starts_with(bytes)));
    if let Some(&(_, _, kind, advice)) = marked {
        return Some(Foreign { kind, advice });
    }
    let start = &head[..head.len().min(512)];
    let holds = |bytes: &[u8], word: &[u8]| bytes.windows(word.len()).any(|window| window == word);
    let first_word = start.trim_ascii_start().split(u8::is_ascii_whitespace).next().unwrap_or_default();
    // The version's byte tells the format from a table's title.
    if matches!(start.strip_prefix(b"Event Stream"), Some([0..=8, ..])) {
        Some(EVENT_STREAM)
    } else if holds(start, b"\0\nPSFversion") || holds(&tail[tail.len().saturating_sub(TAIL_BYTES)..], b"Clarissa") {
        Some(BINARY_PSF).filter(|_| start.contains(&0))
    } else if first_word == b"#H" && holds(start, b"='") {
        Some(CSDF)
    } else {
        matches!(first_word, b"$date" | b"$version" | b"$timescale").then_some(VCD)
    }
}

impl Foreign {
    pub fn is_waveform(self) -> bool {
        [BINARY_PSF, CSDF, VCD].iter().any(|waveform| waveform.kind == self.kind)
    }

    /// `wanted` is what the file should have been, such as "a recording".
    pub fn refusal(self, wanted: &str) -> Error {
        let advice = if self.advice.is_empty() { String::new() } else { format!("; {}", self.advice) };
        Error::new(format!("this is {}, which is not read as {wanted}{advice}", self.kind))
    }
}
