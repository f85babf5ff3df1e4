//! Text and CSV tables.

use spikewright_formats::table::Table;
use spikewright_formats::text;

use crate::support::{assert_refused, encodings};

fn csv(text: &str) -> spikewright_formats::Result<Table> {
    Table::from_bytes(text.as_bytes())
}

#[test]
fn text_is_the_same_in_every_encoding() {
    for bytes in encodings("tick = \"5 µs\"\nend\n") {
        assert_eq!(text::decode(&bytes).unwrap(), "tick = \"5 µs\"\nend\n");
    }
    assert_eq!(text::decode(b"\x935 \xb5s\x94 \x80\x9f").unwrap(), "“5 µs” €Ÿ");
    assert_eq!(text::decode(b"a\rb\r").unwrap(), "a\nb\n");
}

#[test]
fn what_is_not_text_is_refused_with_its_cause() {
    assert_refused(text::decode(b"a\n5 \x81s"), "line 2: byte 0x81 is neither UTF-8 nor Windows-1252");
    assert_refused(text::decode(b"\xff\xfea\0b"), "cut off");
    assert_refused(text::decode(b"\xff\xfe\0\0a\0\0\0"), "not UTF-8 or UTF-16");
    assert_refused(text::decode(b"PK\x03\x04"), "zip archive");
    let folder = tempfile::tempdir().unwrap();
    assert_refused(text::read(folder.path()), "a folder");
    assert_refused(text::read(&folder.path().join("absent.csv")), "absent.csv: cannot be read");
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let forms = [
        "pre,post,weight\n0,1,0.5\n2,3,-1.25\n",
        "PRE;Post;weight\n0;1;0,5\n2;3;-1,25",
        "Weights, run 3\n\npre,post,weight,\n,,,\n0, 1, 0.5,\n\n2, 3, -1.25,\n",
        "sep=;\nweight;pre;post\n5e-1;0;1\n−1.25;2;3\n",
        "\"pre\",\"post\",\"weight\"\n\"0\",\"1\",\"0,5\"\n2,3,\"-1,25\"\n",
        "# post pre weight\n1 0 0.5\n# more\n  3   2  -1.25\n",
        "Weights\t\t\n0\t1\t0,5\n2\t3\t-1,25\n",
    ];
    for bytes in forms.iter().flat_map(|form| encodings(form)) {
        let table = Table::from_bytes(&bytes).unwrap();
        let columns = table.select(["pre", "post", "weight"]).unwrap();
        assert_eq!(table.shape, [2, 3]);
        assert_eq!([0, 1].map(|row| columns.map(|at| table.row(row)[at])), [[0.0, 1.0, 0.5], [2.0, 3.0, -1.25]]);
    }
}

#[test]
fn rows_keep_their_line_numbers() {
    assert_eq!(csv("title\nweight\n\n1.5\n\n2\n").unwrap().lines, [4, 6]);
}

#[test]
fn a_bad_or_doubtful_table_is_refused_at_its_line() {
    for (text, words) in [
        ("", "empty"),
        ("pre,post\n", "line 1: the file has no row of numbers"),
        ("1,2\n3\n", "line 2: this row has 1 values, but line 1 has 2"),
        ("1,2,3\n4,,6\n", "line 2: a cell is empty"),
        ("1,2\n3,nan\n", "line 2: `nan` is not a finite number"),
        ("1,O\n3,4\n", "line 1: `O` is not a number"),
        ("a,b\nO,1\n3,4\n", "line 2: `O` is not a number"),
        ("a,b\nx,y\n3,4\n5,z\n", "line 4: `z` is not a number"),
        ("1,2\n#N/A,4\n", "line 2: `#N/A` is not a number"),
        ("weight\nn/a\n1.5\n", "line 2: `n/a` is not a number"),
        ("pre,post\n1,2,3\n", "line 1: the header names 2 columns"),
        ("1;0,5\n2;1.500\n", "line 2: `1.500` has a point and `0,5` a comma"),
        ("1,\"1,500\"\n", "thousands separator"),
        ("1;1.500\n", "thousands separator"),
        ("weight\n0,5\n1,25\n", "line 2: `0,5` may be two columns or one decimal number"),
    ] {
        assert_refused(csv(text), words);
    }
}

#[test]
fn missing_and_doubled_columns_are_named() {
    assert_refused(csv("pre,pots\n1,2\n").unwrap().select(["pre", "post"]), "no column is named `post`");
    assert_refused(csv("pre,Pre\n1,2\n").unwrap().select(["pre"]), "two columns are named `pre`");
    assert_refused(csv("1,2,3\n").unwrap().select(["pre", "post"]), "3 columns and no header");
}

#[test]
fn a_list_answers_to_the_usual_names_and_leaves_out_labels_and_text() {
    for (text, unit) in [
        ("i,j,w\n0,1,0.5\n2,3,-1.25\n", None),
        ("Weight (pA);Post neuron;pre_id\n0,5;1;0\n-1,25;3;2\n", Some("pA")),
        ("src dst w_mV w_std\n0 1 0.5 9\n2 3 -1.25 9\n", Some("mV")),
        (",pre,post,w\n7,0,1,0.5\n8,2,3,-1.25\n", None),
        ("\"\",\"pre\",\"post\",\"w\"\n\"1\",0,1,0.5\n\"2\",2,3,-1.25\n", None),
        ("\"pre\" \"post\" \"w\"\n\"1\" 0 1 0.5\n\"2\" 2 3 -1.25\n", None),
        ("pre post w\n1 0 1 0.5\n2 2 3 -1.25\n", None),
        ("pre,post,w,delay\n,,nA,\n0,1,0.5,1\n2,3,-1.25,\n", Some("nA")),
        ("kind,from,to,pre,post,w,delay,note\nexc,a,b,0,1,0.5,NaN,\ninh,a,b,2,3,-1.25,2,last one\n", None),
        ("pre,post,w,delay\n0,1,0.5,NA\n2,3,-1.25,1\n", None),
        ("% pre post w\n0,1,0.5\n2,3,-1.25\n", None),
        ("2024-05-01, second run\n0,1,0.5\n2,3,-1.25\n", None),
        ("Monthly report 2024\n0 1 0.5\n2 3 -1.25\n", None),
    ] {
        let table = csv(text).expect(text);
        let columns = table.select(["source", "target", "weight"]).expect(text);
        let rows: Vec<_> = (0..table.rows()).map(|row| columns.map(|at| table.row(row)[at])).collect();
        assert_eq!((rows, table.unit(columns[2])), (vec![[0.0, 1.0, 0.5], [2.0, 3.0, -1.25]], unit), "{text}");
    }
}

#[test]
fn a_spikes_source_has_more_names_than_a_synapses() {
    for header in ["t (ms),i", "spike_time_ms,neuron_id", "Time in ms,Sender", "times/ms,index"] {
        let table = csv(&format!("{header}\n1.5,3\n")).unwrap();
        assert_eq!((table.select(["source", "time"]).unwrap(), table.unit(0)), ([1, 0], Some("ms")), "{header}");
    }
    assert_refused(
        csv("id,post,w\n1,2,3\n").unwrap().select(["source", "target", "weight"]),
        "no column is named `source`",
    );
}

#[test]
fn a_matrix_loses_its_labels_and_is_no_list() {
    for text in [
        ",0,1\n0,0.5,1\n1,2,3\n",
        ",i,j\na,0.5,1\nb,2,3\n",
        "\"V1\" \"V2\"\n\"1\" 0.5 1\n\"2\" 2 3\n",
        "a,0.5,1\nb,2,3\n",
    ] {
        let table = csv(text).expect(text);
        assert_eq!((&table.shape[..], &table.values[..]), (&[2, 2][..], &[0.5, 1.0, 2.0, 3.0][..]), "{text}");
        assert_eq!(table.column("source"), None);
    }
    assert_eq!(csv("pre,post\n0,1\n").unwrap().column("source"), Some(0), "a list that lacks its weights is no matrix");
}

#[test]
fn text_or_a_gap_where_a_value_belongs_is_never_passed_over() {
    for (text, words) in [
        ("pre,post,w\na,1,2\nb,1,2\n", "line 2: `a` is not a number"),
        ("pre,post,w\n,1,2\n0,1,2\n", "line 2: a cell is empty"),
        ("pre,post,w,note\n0,1,2,a\n0,1,,b\n0,1,2,c\n", "line 3: a cell is empty"),
        ("1,x,3\n4,y,6\n", "line 1: `x` is not a number"),
        ("a,b\n1,2\n3,nan\n", "line 3: `nan` is not a finite number"),
        ("nil 2\n4 5\n", "line 1: `nil` is not a number"),
        ("nil 2 3\n4 5 6 7\n", "line 1: `nil` is not a number"),
        ("1 nil 3\n4 5 6\n", "line 1: `nil` is not a number"),
    ] {
        assert_refused(csv(text), words);
    }
}
