//! Packs the binary's relocations where the C library can read them so. Unpacked they are over
//! 10 MB, which every process of Graunt reads as it starts, and the daemon then keeps resident.

use std::env::var;
use std::process::Command;

const FIRST_GLIBC_WITH_RELR: [u32; 2] = [2, 36];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_native = var("HOST") == var("TARGET");
    if is_native && glibc_version().is_some_and(|it| it[..] >= FIRST_GLIBC_WITH_RELR[..]) {
        println!("cargo::rustc-link-arg-bins=-Wl,-z,pack-relative-relocs");
    }
}

fn glibc_version() -> Option<Vec<u32>> {
    let answer = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?.stdout;
    let version = str::from_utf8(&answer).ok()?.trim().strip_prefix("glibc ")?;
    version.split('.').map(|number| number.parse().ok()).collect()
}
