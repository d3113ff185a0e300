//! Progress on standard error, for work that lasts longer than a second.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const DELAY: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

/// A bar that appears after a second, on a terminal only, and vanishes when dropped.
pub struct Progress {
    bar: ProgressBar,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// For work of a known number of steps.
    pub fn new(label: &str, steps: u64) -> Self {
        Self::start(label, Some(steps), "{msg} {wide_bar} {pos}/{len} {elapsed}")
    }

    /// For work that cannot be counted.
    pub fn spinner(label: &str) -> Self {
        Self::start(label, None, "{spinner} {msg} {elapsed}")
    }

    /// Counts finished steps; any thread may call it.
    pub fn advance(&self, steps: u64) {
        self.bar.inc(steps);
    }

    fn start(label: &str, steps: Option<u64>, template: &str) -> Self {
        let bar = ProgressBar::with_draw_target(steps, ProgressDrawTarget::hidden())
            .with_style(ProgressStyle::with_template(template).expect("a valid template"))
            .with_message(label.to_owned());
        let painter = std::io::stderr().is_terminal().then(|| {
            let (alive, dropped) = mpsc::channel();
            let bar = bar.clone();
            let paint = move || {
                let lasts = |time| dropped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
                if lasts(DELAY) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while lasts(REDRAW) {
                        bar.tick();
                    }
                }
            };
            (alive, thread::spawn(paint))
        });
        Self { bar, painter }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((alive, painter)) = self.painter.take() {
            drop(alive);
            // A painter that failed has nothing to tell the user.
            let _ = painter.join();
        }
        self.bar.finish_and_clear();
    }
}
