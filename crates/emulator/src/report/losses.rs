//! Which addresses lost events.

use spikewright_report::{Axis, Figure, Grid, HeatMap, Page, Palette, Plot, Series, Table, grouped, significant};

use crate::result::Run;

/// Beyond this many populations with losses, the figures show the first ones.
const MOST_PLOTTED: usize = 12;
const SHARE: &str = "Dropped (% of events)";

/// Adds the section, if any event was dropped.
pub(super) fn add(page: &mut Page, run: &Run) {
    if run.packets.dropped == 0 {
        return;
    }
    let mut table =
        Table::new(["Population", "Dropped at", "Events dropped", "Addresses that lost any", "All addresses", "Where"]);
    let mut figures = Vec::new();
    for (place, (activity, population)) in run.populations.iter().zip(&run.program.populations).enumerate() {
        let dropped = run.dropped(place);
        let losers: Vec<_> = (0..dropped.len()).filter(|&member| dropped[member] > 0).collect();
        if losers.is_empty() {
            continue;
        }
        let block = if population.kind.is_input() { "the input port" } else { "its cores' senders" };
        let [events, lost, all] = [dropped.iter().sum(), losers.len() as u64, dropped.len() as u64].map(grouped);
        table.row([activity.name.clone(), block.to_owned(), events, lost, all, bounds(&activity.shape, &losers)]);
        // A binary source is counted when it turns on, and also sends when it turns off.
        let sent = activity.counts.iter().map(|count| count << u8::from(population.kind.is_binary()));
        let shares = dropped.iter().zip(sent).map(|(&dropped, sent)| 100.0 * dropped as f64 / sent.max(dropped) as f64);
        if figures.len() < MOST_PLOTTED {
            figures.push(figure(&activity.name, &activity.shape, shares, population.kind.is_input()));
        }
    }
    page.section("Lost events").table(table);
    let unplaced = run.packets.dropped.saturating_sub(run.losses.iter().sum());
    if unplaced > 0 {
        let percent = significant(100.0 * unplaced as f64 / run.packets.dropped as f64, 2);
        page.paragraph(format!(
            "The addresses of {percent}% of the losses are unknown: an earlier version's checkpoint doesn't hold them."
        ));
    }
    for figure in figures {
        page.figure(figure);
    }
}

/// The least and the greatest place of some members along each axis, in words.
fn bounds(shape: &[usize], members: &[usize]) -> String {
    let names = if shape.len() == 1 { &["members"][..] } else { &["channels", "rows", "columns"][3 - shape.len()..] };
    let along = |(axis, name): (usize, &&str)| {
        let places = members.iter().map(|member| member / shape[axis + 1..].iter().product::<usize>() % shape[axis]);
        format!("{name} {} to {}", places.clone().min().unwrap_or(0), places.max().unwrap_or(0))
    };
    names.iter().enumerate().map(along).collect::<Vec<_>>().join(", ")
}

fn figure(name: &str, shape: &[usize], shares: impl Iterator<Item = f64>, is_input: bool) -> Figure {
    let title = format!("{name}: lost events");
    let figure = match shape {
        [_] => {
            let shares = Series::steps("", shares.enumerate().map(|(member, share)| (member as f64, share)));
            Figure::new(title, Plot::new("Member", Axis::new(SHARE).including(0.0)).series(shares))
        }
        _ => Figure::new(
            title,
            HeatMap::new(Grid::of_array(shape, shares), SHARE).palette(Palette::Inferno).range(0.0, 100.0),
        ),
    };
    let order = " A cycle's events enter the port in order, a frame's from the top left, so the last ones are lost.";
    figure.caption(format!(
        "The share of each address's events. One that had none is blank.{}",
        if is_input { order } else { "" }
    ))
}
