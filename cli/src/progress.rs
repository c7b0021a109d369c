//! A progress bar on standard error, shown only on a terminal and only once a run has proved long.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(verb: &'static str) -> Self {
        let style = ProgressStyle::with_template("{msg} [{wide_bar}] {percent}%")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::hidden().with_style(style.progress_chars("=> ")).with_message(verb))
    }

    pub fn update(&self, done: u64, total: u64) {
        if self.0.elapsed() > PATIENCE {
            if self.0.length().is_none() {
                self.0.set_length(total);
                self.0.set_draw_target(ProgressDrawTarget::stderr());
            }
            self.0.set_position(done);
        }
    }

    /// Runs `work`, then takes the bar off the screen.
    pub fn during<T>(self, work: impl FnOnce(Self) -> T) -> T {
        let result = work(self.clone());
        self.0.finish_and_clear();
        result
    }
}
