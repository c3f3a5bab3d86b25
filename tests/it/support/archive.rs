//! Looking into an installation's archive, and starting afresh from it.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Sandbox, finish};

pub fn copy(from: &Path, to: &Path) {
    finish(Command::new("cp").arg("-r").arg(from).arg(to)).exits(0);
}

impl Sandbox {
    /// Another installation with the same settings and archive, and no database.
    pub fn without_database(&self) -> Self {
        let fresh = Self::new();
        copy(&self.path("."), &fresh.path(""));
        for file in ["graunt.db", "graunt.db-wal", "graunt.db-shm"] {
            let _ = std::fs::remove_file(fresh.path("graunt-data").join(file));
        }
        fresh
    }

    pub fn file_of_release(&self, id: u32) -> PathBuf {
        let file: String =
            self.value(&format!("SELECT file FROM releases WHERE release_id = {id}"));
        self.path("graunt-data").join(file)
    }

    /// Of a text file, which the archive compresses.
    pub fn text_of_release(&self, id: u32) -> String {
        let (file, mut text) =
            (std::fs::File::open(self.file_of_release(id)).unwrap(), String::new());
        flate2::read::GzDecoder::new(file).read_to_string(&mut text).unwrap();
        text
    }
}
