//! Progress on standard error, for work that lasts longer than a second.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::progress::{Progress, readings};

const DELAY: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

/// A bar that appears after a second, on a terminal only, and vanishes when dropped.
pub struct Bar {
    bar: ProgressBar,
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Bar {
    /// A spinner with the readings of the meters, until [`Self::show`] gives it steps to count.
    pub fn new(label: &str) -> Self {
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden())
            .with_style(style("{spinner} {prefix} {elapsed}  {wide_msg}"))
            .with_prefix(label.to_owned());
        let painter = std::io::stderr().is_terminal().then(|| {
            let (alive, dropped) = mpsc::channel();
            let bar = bar.clone();
            let paint = move || {
                let lasts = |time| dropped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
                if lasts(DELAY) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while lasts(REDRAW) {
                        bar.set_message(readings().join(", "));
                        bar.tick();
                    }
                }
            };
            (alive, thread::spawn(paint))
        });
        Self { bar, painter }
    }

    /// The callback for work that counts its steps; any thread may call it.
    pub fn show(&self, done: u64, total: u64) {
        if self.bar.length() != Some(total) {
            self.bar.set_length(total);
            self.bar
                .set_style(style("{prefix} {wide_bar} {pos}/{len} {elapsed}"));
        }
        self.bar.set_position(done);
    }

    /// Takes the bar off the terminal while `write` runs.
    pub fn hidden<T>(&self, write: impl FnOnce() -> T) -> T {
        self.bar.suspend(write)
    }
}

/// Does counted work behind a bar.
pub fn with_bar<T>(label: &str, work: impl FnOnce(Progress) -> T) -> T {
    let bar = Bar::new(label);
    work(&|done, total| bar.show(done, total))
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("a valid template")
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some((alive, painter)) = self.painter.take() {
            drop(alive);
            // A painter that failed has nothing to tell the user.
            let _ = painter.join();
        }
        self.bar.finish_and_clear();
    }
}
