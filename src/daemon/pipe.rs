//! Reads the lines that the daemon and its child send each other.

use std::io::BufRead;
use std::sync::mpsc;

/// Passes each line on until the pipe closes. A last line that was cut off is dropped.
pub(super) fn pass_lines(mut pipe: impl BufRead, sender: &mpsc::Sender<String>) {
    loop {
        let mut line = String::new();
        if pipe.read_line(&mut line).is_err()
            || line.pop() != Some('\n')
            || sender.send(line).is_err()
        {
            return;
        }
    }
}
