//! The data set's CSV file.

use serde_json::json;

use super::{EVALUATE, VOTE, desk_with, evaluate};

const SAMPLES: [(u32, &str); 2] = [(0, "1,0,0 0,0,0"), (2, "0,0,1 0,0,0")];

#[test]
fn a_list_that_is_saved_another_ordinary_way_gives_the_same_result() {
    let desk = desk_with(VOTE, &SAMPLES);
    std::fs::create_dir(desk.path("more")).unwrap();
    desk.write("more/a, b.csv", SAMPLES[1].1.replace(' ', "\n"));
    let utf16: Vec<_> =
        "\u{feff}file\tlabel\r\n0.csv\t0\r\n1.csv\t2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let lists = [
        &b"\xef\xbb\xbfFile;Label\r\n0.csv;0,0\r\n;\r\n1.csv;2,0\r\n"[..],
        b"Each file with its label\n\n# by hand\nlabel,note,file\n0,,0.csv\n2,two words,\"more\\a, b.csv\"",
        b",file,label\n0,0.csv,0\n1,1.csv,2.0\n",
        b"# file label\n0.csv 0\n1.csv 2\n",
        &utf16,
    ];
    for list in lists {
        let result = evaluate(desk.write("labels.csv", list), &[]);
        assert_eq!([&result["predictions"], &result["accuracy"]], [&json!([0, 2]), &json!(1.0)]);
    }
}

#[test]
fn a_fault_in_the_list_or_a_sample_is_named() {
    let desk = desk_with(VOTE, &SAMPLES);
    desk.write("wide.csv", "1,0,0,0\n0,0,0,0").write("half.csv", "0.5,0,0\n0,0,0");
    let faults: [(&str, &[&str]); 8] = [
        ("0.csv,0\n", &["`file` and `label`"]),
        ("file,label\n", &["no sample"]),
        ("file,label\n0.csv,0\n9.csv,0\n", &["line 3", "9.csv"]),
        ("file,label\n0.csv,cat\n", &["line 2", "cat"]),
        ("file,label\n0.csv,\n", &["line 2", "label is missing"]),
        ("file,label\n0.csv,0\n1.csv,3\n", &["sample 1", "1.csv", "0 to 2"]),
        ("file,label\nwide.csv,0\n", &["wide.csv", "4"]),
        ("file,label\nhalf.csv,0\n", &["half.csv", "0.5"]),
    ];
    faults.into_iter().for_each(|(list, words)| desk.write("labels.csv", list).assert_refused(&EVALUATE, words));
}

#[test]
fn options_that_cannot_be_met_are_refused() {
    let desk = desk_with(VOTE, &SAMPLES);
    let faults: [(&[&str], &str); 4] = [
        (&["--trim"], "--chips"),
        (&["--corners"], "no corners"),
        (&["--input", "0.csv"], "leave out --input"),
        (&["--chips", "2", "--chip-seed", "1"], "one of them"),
    ];
    faults.into_iter().for_each(|(flags, word)| desk.assert_refused(&[&EVALUATE, flags].concat(), &[word]));
    desk.write("net.toml", VOTE.replace("classifier.output = \"out\"", ""))
        .assert_refused(&EVALUATE, &["[classifier]"]);
}
