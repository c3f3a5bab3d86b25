//! Principal components of a covariance matrix.

use faer::{Mat, Side};

use super::matrix::multiply;

/// The leading principal components of some observations.
#[derive(Debug, Clone)]
pub struct Components {
    /// One column for each component, the largest first. Each column's sum is negative.
    pub loadings: Mat<f64>,
    /// The observations times the loadings. They are not centred.
    pub scores: Mat<f64>,
    pub variances: Vec<f64>,
}

impl Components {
    /// From observations in rows. `None` if the decomposition fails.
    pub fn of(data: &Mat<f64>) -> Option<Self> {
        let (rows, width) = data.shape();
        let means: Vec<f64> = data.col_iter().map(|column| column.sum() / rows as f64).collect();
        let scale = (rows as f64 - 1.0).sqrt();
        let centred = Mat::from_fn(rows, width, |row, at| (data[(row, at)] - means[at]) / scale);
        let mut covariance = Mat::zeros(width, width);
        multiply(covariance.as_mut(), centred.transpose(), centred.as_ref());
        let eigen = covariance.self_adjoint_eigen(Side::Lower).ok()?;
        let vectors = eigen.U().reverse_cols();
        let signs: Vec<f64> = vectors.col_iter().map(|vector| -vector.sum().signum()).collect();
        let loadings = Mat::from_fn(width, width, |row, at| signs[at] * vectors[(row, at)]);
        let mut scores = Mat::zeros(rows, width);
        multiply(scores.as_mut(), data.as_ref(), loadings.as_ref());
        let variances = eigen.S().column_vector().iter().rev().map(|it| it.max(0.0)).collect();
        Some(Self { loadings, scores, variances })
    }
}
