//! Messages on a pipe, each after its length.

use std::io::{self, Read, Write};
use std::sync::mpsc::Sender;

pub fn write_frame(mut pipe: impl Write, message: &[u8]) -> io::Result<()> {
    pipe.write_all(&(message.len() as u64).to_le_bytes())?;
    pipe.write_all(message)?;
    pipe.flush()
}

/// Until the pipe closes. A message cut off by that is dropped.
pub fn pass_frames(mut pipe: impl Read, sender: &Sender<Vec<u8>>) {
    let mut next = || {
        let (mut length, mut message) = ([0; 8], Vec::new());
        pipe.read_exact(&mut length).ok()?;
        let length = u64::from_le_bytes(length);
        pipe.by_ref().take(length).read_to_end(&mut message).ok()?;
        (message.len() as u64 == length).then_some(message)
    };
    while next().is_some_and(|message| sender.send(message).is_ok()) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_messages_are_passed_wherever_the_pipe_breaks() {
        let (messages, mut pipe) = ([&b"one\n\0"[..], b"", b"three"], Vec::new());
        let ends = messages.map(|message| {
            write_frame(&mut pipe, message).unwrap();
            pipe.len()
        });
        for cut in 0..=pipe.len() {
            let (sender, passed) = std::sync::mpsc::channel();
            pass_frames(&pipe[..cut], &sender);
            let whole = ends.iter().filter(|end| **end <= cut).count();
            assert_eq!(passed.try_iter().collect::<Vec<_>>(), messages[..whole]);
        }
    }
}
