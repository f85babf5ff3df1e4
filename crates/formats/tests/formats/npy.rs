//! `.npy` files, against bytes laid out by hand as NumPy's format description gives them.

use std::io::Cursor;

use spikewright_formats::npy::{RowWriter, SpikeWriter, write_array};
use spikewright_formats::table::Table;

use crate::support::assert_refused;

pub fn npy(descr: &str, fortran_order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {descr}, 'fortran_order': {fortran_order}, 'shape': {shape}, }}");
    let header = format!("{header:117}\n");
    [&b"\x93NUMPY\x01\x00"[..], &(header.len() as u16).to_le_bytes(), header.as_bytes(), data].concat()
}

#[test]
fn each_number_type_and_byte_order_reads() {
    for (descr, data, value) in [
        ("'|b1'", &[1][..], 1.0),
        ("'|i1'", &[0xFE], -2.0),
        ("'<u2'", &[0, 0x80], 32768.0),
        ("'>i4'", &[0xFF, 0xFF, 0xFF, 0], -256.0),
        ("'<i8'", &(-7i64).to_le_bytes(), -7.0),
        ("'<f4'", &0.75f32.to_le_bytes(), 0.75),
        ("'>f8'", &0.1f64.to_be_bytes(), 0.1),
    ] {
        assert_eq!(Table::from_bytes(&npy(descr, "False", "(1,)", data)).unwrap().values, [value]);
    }
}

#[test]
fn a_fortran_array_comes_out_row_by_row() {
    let table = Table::from_bytes(&npy("'|u1'", "True", "(2, 3, 2)", &[0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11])).unwrap();
    assert_eq!((table.shape, table.values), (vec![2, 3, 2], (0..12).map(f64::from).collect()));
}

#[test]
fn a_bad_array_is_refused_with_its_cause() {
    for (bytes, words) in [
        (npy("'<u2'", "False", "(3,)", &[0; 5]), "cut off: shape [3] takes 6 bytes, found 5"),
        (npy("'|u1'", "False", "(1,)", &[0; 2]), "data past its end"),
        (npy("'<f8'", "False", "(1099511627776, 1099511627776)", &[]), "the limit is"),
        (npy("'|O'", "False", "(1,)", &[0; 8]), "holds `|O`"),
        (npy("'<f4'", "False", "(1,)", &f32::NAN.to_le_bytes()), "value 0 is NaN"),
        (npy("[[[[[[[[", "False", "(1,)", &[]), "header is damaged"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff".to_vec(), "claims 4294967295 bytes"),
    ] {
        assert_refused(Table::from_bytes(&bytes), words);
    }
}

#[test]
fn a_whole_array_has_numpys_layout() {
    let mut bytes = Vec::new();
    write_array(&mut bytes, &[2], &[1u16, 0x0302]).unwrap();
    assert_eq!(bytes, npy("'<u2'", "False", "(2,)", &[1, 0, 2, 3]));
    assert!(write_array(Vec::new(), &[3], &[1u8]).is_err());
}

#[test]
fn streamed_rows_read_back_and_a_wrong_row_is_refused() {
    let mut writer = RowWriter::new(Cursor::new(Vec::new()), 2).unwrap();
    (0..40_000).for_each(|row| writer.push(&[f64::from(row), -0.5]).unwrap());
    assert!(writer.push(&[1.0]).is_err());
    let table = Table::from_bytes(writer.finish().unwrap().get_ref()).unwrap();
    assert_eq!((&table.shape[..], table.row(39_999)), (&[40_000, 2][..], &[39_999.0, -0.5][..]));
}

#[test]
fn spikes_are_packed_records_with_named_fields() {
    let mut writer = SpikeWriter::new(Cursor::new(Vec::new())).unwrap();
    writer.push(1 << 40, 2, 0x0403, true).unwrap();
    let bytes = writer.finish().unwrap().into_inner();
    assert_eq!(bytes[192..], [0, 0, 0, 0, 0, 1, 0, 0, 2, 0, 3, 4, 0, 0, 1]);
    assert_eq!(Table::from_bytes(&bytes).unwrap().header.unwrap(), ["cycle", "population", "neuron", "on"]);
}

#[test]
fn an_unfinished_stream_still_loads() {
    let mut file = Cursor::new(Vec::new());
    let mut writer = SpikeWriter::new(&mut file).unwrap();
    (0..50_000).for_each(|cycle| writer.push(cycle, 0, 0, true).unwrap());
    let table = Table::from_bytes(file.get_ref()).unwrap();
    assert_eq!(table.row(30_000), [30_000.0, 0.0, 0.0, 1.0]);
}

#[test]
fn a_full_disk_is_an_error() {
    let mut writer = SpikeWriter::new(Cursor::new([0; 200])).unwrap();
    writer.push(0, 0, 0, true).unwrap();
    assert!(writer.finish().is_err());
}
