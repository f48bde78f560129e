//! Symmetric products and systems by panels of columns. Of nalgebra's routines only the general
//! product is blocked, so these hand nearly all their work to it.

use nalgebra::{DMatrix, DVector};

/// Columns in a panel.
const PANEL: usize = 32;

/// The first column and the width of each panel.
fn panels(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size)
        .step_by(PANEL)
        .map(move |k| (k, PANEL.min(size - k)))
}

/// A matrix whose lower triangle is that of A Aᵀ.
pub fn gram(a: &DMatrix<f64>) -> DMatrix<f64> {
    let mut gram = DMatrix::zeros(a.nrows(), a.nrows());
    for (k, width) in panels(a.nrows()) {
        let mut panel = gram.view_range_mut(k.., k..k + width);
        panel.gemm(1.0, &a.rows_range(k..), &a.rows(k, width).transpose(), 0.0);
    }
    gram
}

/// Solves by Cholesky's method, from the lower triangle. `None` unless it is positive definite.
pub fn solve_positive(mut matrix: DMatrix<f64>, right: &DVector<f64>) -> Option<DVector<f64>> {
    let size = matrix.nrows();
    for (k, width) in panels(size) {
        let (done, mut panel) = matrix.columns_range_pair_mut(..k, k..k + width);
        let factors = done.rows(k, width).transpose();
        panel
            .rows_range_mut(k..)
            .gemm(-1.0, &done.rows_range(k..), &factors, 1.0);
        for j in k..k + width {
            let (earlier, column) = matrix.as_mut_slice().split_at_mut(j * size);
            let column = &mut column[j..size];
            for other in earlier.chunks_exact(size).skip(k) {
                let factor = other[j];
                column
                    .iter_mut()
                    .zip(&other[j..])
                    .for_each(|(x, y)| *x -= factor * y);
            }
            let scale = Some(column[0].sqrt().recip()).filter(|scale| scale.is_finite())?;
            column.iter_mut().for_each(|x| *x *= scale);
        }
    }
    matrix.tr_solve_lower_triangular(&matrix.solve_lower_triangular(right)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_normal_equations_of_several_panels() {
        let mut rng = fastrand::Rng::with_seed(0);
        let a = DMatrix::from_fn(2 * PANEL + 9, 5 * PANEL, |_, _| rng.f64() - 0.5);
        let right = DVector::from_fn(a.nrows(), |_, _| rng.f64());
        let solution = solve_positive(gram(&a), &right).unwrap();
        assert!((&a * a.tr_mul(&solution) - &right).norm() < 1e-13);
        assert!(solve_positive(-gram(&a), &right).is_none());
    }
}
