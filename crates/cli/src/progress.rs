//! A progress bar on standard error, shown only on a terminal.

use std::ops::ControlFlow;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use spikewright::Progress;

use crate::signals;

/// A listener that draws a bar, and clears it when dropped.
pub fn bar() -> impl FnMut(Progress) -> ControlFlow<()> {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left").expect("the template is valid");
    let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
    move |progress| {
        bar.set_length(progress.total);
        bar.set_position(progress.done);
        ControlFlow::Continue(())
    }
}

/// A bar for work that can be resumed. If it `saves`, Ctrl-C and SIGTERM ask it to stop.
///
/// Until its first report there is nothing to save, so those signals still end the program at once.
pub fn stoppable(saves: bool) -> impl FnMut(Progress) -> ControlFlow<()> {
    let mut bar = bar();
    move |progress| if saves && signals::ask_to_stop() { ControlFlow::Break(()) } else { bar(progress) }
}
