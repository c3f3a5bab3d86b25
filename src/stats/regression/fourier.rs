//! The products of a series with many sinusoids at once, by Bluestein's transform.

use std::f64::consts::PI;

use faer::c64;

/// For series of one length n, the sums of vₜ·exp(iπjt/n) over t = 0..n, for each j below n.
pub struct HalfTurns {
    /// exp(iπt²/2n), since jt = (j² + t² − (j − t)²)/2 makes the sums a convolution.
    chirp: Vec<c64>,
    kernel_spectrum: Vec<c64>,
    roots: Vec<c64>,
}

impl HalfTurns {
    pub fn new(length: usize) -> Self {
        let size = (2 * length).next_power_of_two().max(2);
        let turn = |part: usize, whole: usize| c64::cis(PI * part as f64 / whole as f64);
        let chirp: Vec<c64> = (0..length).map(|t| turn(t * t % (4 * length), 2 * length)).collect();
        let roots: Vec<c64> = (0..size / 2).map(|step| turn(step, size / 2)).collect();
        let mut kernel = vec![c64::ZERO; size];
        for (lag, value) in chirp.iter().enumerate() {
            (kernel[lag], kernel[(size - lag) % size]) = (value.conj(), value.conj());
        }
        Self { chirp, kernel_spectrum: transform(kernel, &roots), roots }
    }

    pub fn sums(&self, values: &[f64]) -> Vec<c64> {
        let size = self.kernel_spectrum.len();
        let mut padded: Vec<c64> = self.chirp.iter().zip(values).map(|(c, v)| c * v).collect();
        padded.resize(size, c64::ZERO);
        let mut spectrum = transform(padded, &self.roots);
        // Conjugating before and after makes the transform its own inverse.
        spectrum.iter_mut().zip(&self.kernel_spectrum).for_each(|(s, k)| *s = (*s * k).conj());
        let convolved = transform(spectrum, &self.roots);
        self.chirp.iter().zip(convolved).map(|(c, sum)| c * sum.conj() / size as f64).collect()
    }
}

/// The discrete Fourier transform of a power of two of values.
fn transform(mut values: Vec<c64>, roots: &[c64]) -> Vec<c64> {
    let bits = values.len().ilog2();
    for place in 0..values.len() {
        let mirror = place.reverse_bits() >> (usize::BITS - bits);
        if place < mirror {
            values.swap(place, mirror);
        }
    }
    for half in (0..bits).map(|level| 1 << level) {
        let stride = roots.len() / half;
        for block in values.chunks_exact_mut(2 * half) {
            let (evens, odds) = block.split_at_mut(half);
            for (place, (even, odd)) in evens.iter_mut().zip(odds).enumerate() {
                let turned = *odd * roots[place * stride];
                (*even, *odd) = (*even + turned, *even - turned);
            }
        }
    }
    values
}
