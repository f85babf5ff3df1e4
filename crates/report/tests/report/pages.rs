use spikewright_report::*;

use crate::drawing::{parse, texts};

/// A page with `text` in every place that takes text.
fn page_saying(text: &str) -> String {
    let grid = || Grid::new(1, [1.0]);
    let plot = Plot::new(text, text).series(Series::line(text, [(0.0, 0.0), (1.0, 1.0)]));
    let charts: [Chart; 5] = [
        plot.marker(0.5, text).level(0.5, text).into(),
        Raster::new(text, 0.0, 1.0).population(text, 1, []).into(),
        HeatMap::new(grid(), text).axes(text.into(), text.into()).into(),
        FilmStrip::new([text]).row(FilmRow::new(text, text, [grid()])).into(),
        MeshLoad::new(1, 1, text, text).into(),
    ];
    let mut table = Table::new([text]);
    table.row([text.into(), Cell::status(Status::Fail, text)]);
    let mut page = Page::new(text);
    page.subtitle(text).footer(text).headline(text, text, text).notice(Status::Warning, text);
    page.section(text).paragraph(text).section(text).code(text).section(text).table(table).signatures(&[text]);
    for chart in charts {
        page.figure(Figure::new(text, chart).caption(text));
    }
    page.to_html()
}

#[test]
fn markup_in_any_text_stays_text() {
    let outline = |html: &str| -> Vec<_> {
        parse(html).descendants().map(|node| (node.tag_name().name().to_owned(), node.attributes().len())).collect()
    };
    let markup = r#""'><b x="1">&amp;"#;
    let html = page_saying(markup);
    assert_eq!(outline(&html), outline(&page_saying("plain")));
    assert_eq!(texts(&html, "h1"), [markup]);
}

#[test]
fn control_characters_become_replacement_marks() {
    assert_eq!(texts(&page_saying("a\0\x1bµ"), "h1"), ["a\u{fffd}\u{fffd}µ"]);
}

#[test]
fn a_page_refers_to_nothing_outside_itself() {
    let html = page_saying("plain");
    let document = parse(&html);
    let links: Vec<_> = document.descendants().filter_map(|node| node.attribute("href")).collect();
    assert!(!links.is_empty() && links.iter().all(|link| link.starts_with(['#']) || link.starts_with("data:")));
    assert!(["src=", "url(", "@import", "<script"].iter().all(|load| !html.contains(load)));
}

#[test]
fn a_verdict_is_given_in_word_and_colour() {
    let mut table = Table::new(["Result"]);
    table.row([Cell::verdict(true)]).row([Cell::verdict(false)]);
    let html = Page::new("").table(table).to_html();
    let document = parse(&html);
    let badges = document.descendants().filter(|node| node.has_tag_name("span"));
    let badges: Vec<_> = badges.map(|node| (node.attribute("class").unwrap(), node.text().unwrap())).collect();
    assert_eq!(badges, [("badge pass", "Pass"), ("badge fail", "Fail")]);
}

#[test]
fn ragged_rows_lose_no_cell() {
    let mut table = Table::new(["a"]);
    table.row(["1", "2", "3"]).row(["4"]);
    assert_eq!(texts(&Page::new("").table(table).to_html(), "td"), ["1", "2", "3", "4", "", ""]);
}

#[test]
fn numbers_read_as_people_write_them() {
    assert_eq!([0, 999, 1000, 7_324_316].map(grouped), ["0", "999", "1,000", "7,324,316"]);
    let values = [0.0, -0.0, 0.012_345, -12_345.0, 999.9, 1.5e-9, 2e7, f64::NAN];
    assert_eq!(
        values.map(|value| significant(value, 3)),
        ["0", "0", "0.0123", "-12,300", "1,000", "1.5e-9", "2e7", "NaN"]
    );
}
