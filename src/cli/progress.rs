//! Progress bars. They draw only when standard error is a terminal.

use std::collections::HashMap;
use std::io::Write;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

use crate::cycle::Progress;
use crate::domain::SourceId;

static SCREEN: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Standard error, for log lines that must not tear the bars.
pub struct AboveBars;

impl Write for AboveBars {
    fn write(&mut self, line: &[u8]) -> std::io::Result<usize> {
        SCREEN.suspend(|| std::io::stderr().write_all(line)).map(|()| line.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        std::io::stderr().flush()
    }
}

/// The bars leave the screen when this is dropped.
pub struct Bars {
    stage: ProgressBar,
    sources: Mutex<HashMap<SourceId, ProgressBar>>,
}

fn bar(template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = SCREEN
        .add(ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(120));
    }
    bar
}

impl Bars {
    pub fn new() -> Self {
        Self { stage: bar("{spinner} {msg} ({elapsed})"), sources: Mutex::default() }
    }

    /// Shows a source's line, made from `template` if it is new; or with no `update`, removes it.
    fn line(&self, source: &SourceId, template: &str, update: Option<&dyn Fn(&ProgressBar)>) {
        let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        match update {
            Some(update) => update(
                sources
                    .entry(source.clone())
                    .or_insert_with(|| bar(template).with_prefix(source.to_string())),
            ),
            None => drop(sources.remove(source)),
        }
    }
}

impl Progress for Bars {
    fn stage(&self, stage: crate::cycle::StageId) {
        self.stage.set_message(stage.as_str());
    }

    fn source(&self, source: &SourceId, doing: Option<&str>) {
        let show = |bar: &ProgressBar| bar.set_message(doing.unwrap_or_default().to_owned());
        self.line(source, "  {prefix:10} {wide_msg}", doing.and(Some(&show)));
    }

    fn fits(&self, source: &SourceId, done: usize, of: usize) {
        let show = |bar: &ProgressBar| {
            bar.set_length(of as u64);
            bar.set_position(done as u64);
        };
        self.line(source, "  {prefix:10} {bar:30} {pos}/{len}", (done < of).then_some(&show));
    }
}
