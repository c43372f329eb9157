//! Signs of life on standard error. A bar is drawn only on a terminal, and goes when it is dropped.

use fftsmith_tools::Runner;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::console;

fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("the templates are constants");
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Counts the samples of an input, whose length may not be known.
pub fn samples(total: Option<u64>) -> ProgressBar {
    match total {
        Some(total) => {
            styled(ProgressBar::new(total), "{bar:30} {human_pos} of {human_len} samples, {eta} left")
        }
        None => styled(ProgressBar::no_length(), "{spinner} {human_pos} samples ({elapsed})"),
    }
}

/// Turns by itself, beside a message that says what is being done.
pub fn spinner() -> ProgressBar {
    let spinner = styled(ProgressBar::new_spinner(), "{spinner} {msg} ({elapsed})");
    spinner.enable_steady_tick(std::time::Duration::from_millis(100));
    spinner
}

/// Runs the outside tools and shows what they are doing: with a spinner on a terminal, and else a line for each phase.
pub fn runner() -> Runner {
    let spinner = styled(ProgressBar::new_spinner(), "{spinner} {msg} ({elapsed})");
    Runner::default().on_progress(move |progress| {
        let message = format!("{}: {}", progress.tool, progress.phase);
        if !spinner.is_hidden() {
            spinner.set_message(message);
            spinner.tick();
        } else if progress.tick == 0 {
            console::note(message);
        }
    })
}
