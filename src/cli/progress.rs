//! The line on a terminal that shows how far the work has come.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use sdsq::Progress;

/// Dropping it clears the line.
pub(super) struct ProgressLine(ProgressBar);

impl ProgressLine {
    pub fn new(elapsed: Duration) -> ProgressLine {
        ProgressLine(ProgressBar::no_length().with_elapsed(elapsed))
    }

    pub fn show_progress(&self, progress: &Progress) {
        let bar = &self.0;
        let total = progress.total.unwrap_or(0);
        let is_new_stage = bar.message() != progress.activity || bar.length() != Some(total);
        if is_new_stage {
            bar.set_style(choose_style(progress));
            bar.set_length(total);
            bar.set_message(progress.activity.clone());
        }
        bar.set_position(progress.done);
        bar.tick();
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn choose_style(progress: &Progress) -> ProgressStyle {
    let template = match progress.total {
        Some(_) => "{msg} [{bar:30}] {human_pos} of {human_len}, {eta} left",
        None => "{spinner} {msg}: {human_pos} cases tried in {elapsed}",
    };
    ProgressStyle::with_template(template)
        .unwrap_or_else(|_| ProgressStyle::default_bar())
        .progress_chars("=> ")
}
