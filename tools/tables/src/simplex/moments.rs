//! The moment equations of an invariant rule, in an orthonormal basis of the invariant polynomials.

use fastrand::Rng;
use nalgebra::{DMatrix, DMatrixView, DVector};

use super::MAX_VERTICES;
use super::basis::{Basis, block, count_below};
use super::dual::Dual;
use super::group::{Group, compose};
use super::orbit::{Orbit, Point, unknowns};

pub struct Moments {
    pub group: Group,
    pub degree: usize,
    pub equations: usize,
    /// An estimate of the floating-point operations spent so far. Unlike a clock, it lets a search
    /// be repeated.
    pub work: f64,
    /// For each degree, the invariant polynomials (rows) in terms of the full basis (columns).
    invariants: Vec<DMatrix<f64>>,
    values: Basis<f64>,
    derivatives: Basis<Dual>,
    /// Columns in the full basis, kept to save allocations.
    buffer: Vec<f64>,
}

impl Moments {
    pub fn new(group: Group, degree: usize, rng: &mut Rng) -> Self {
        let dim = group.vertices - 1;
        let mut values = Basis::new(dim, degree);
        Self {
            invariants: invariant_blocks(&group, degree, &mut values, rng),
            equations: group.invariants(degree),
            group,
            degree,
            work: 0.0,
            values,
            derivatives: Basis::new(dim, degree),
            buffer: Vec::new(),
        }
    }

    /// The number of all polynomials, invariant or not.
    pub fn polynomials(&self) -> usize {
        count_below(self.group.vertices - 1, self.degree + 1)
    }

    /// The invariant polynomials (rows) at each orbit (columns).
    pub fn values(&mut self, orbits: &[Orbit]) -> DMatrix<f64> {
        self.buffer.clear();
        for orbit in orbits {
            self.buffer
                .extend(self.values.evaluate(orbit.coordinates()));
        }
        self.project_buffer()
    }

    /// The rule's error for each invariant polynomial.
    pub fn residual(&mut self, rule: &[Orbit]) -> DVector<f64> {
        self.buffer.clear();
        self.buffer.resize(self.polynomials(), 0.0);
        self.buffer[0] = -1.0;
        for orbit in rule {
            for (sum, value) in self
                .buffer
                .iter_mut()
                .zip(self.values.evaluate(orbit.coordinates()))
            {
                *sum += orbit.mass * value;
            }
        }
        self.work += 30.0 * (rule.len() * self.polynomials()) as f64;
        self.project_buffer().column(0).into()
    }

    /// Derivatives of the residual. Each orbit has a column for the logarithm of its mass, then one
    /// for the logarithm of each free coordinate, taken before the coordinates are normalised.
    pub fn jacobian(&mut self, rule: &[Orbit]) -> DMatrix<f64> {
        self.buffer.clear();
        self.buffer.reserve(self.polynomials() * unknowns(rule));
        for orbit in rule {
            let mut point = orbit.point.map(Dual::from);
            for (lane, class) in (1..).zip(orbit.free_classes()) {
                let member = |v: usize| f64::from(orbit.classes[v] == class);
                let share: f64 = (0..orbit.vertices)
                    .map(|v| member(v) * orbit.point[v])
                    .sum();
                for (v, lambda) in point.iter_mut().enumerate() {
                    lambda.0[lane] = orbit.point[v] * (member(v) - share);
                }
            }
            let values = self.derivatives.evaluate(&point[..orbit.vertices]);
            for lane in 0..orbit.unknowns() {
                self.buffer
                    .extend(values.iter().map(|value| orbit.mass * value.0[lane]));
            }
        }
        self.project_buffer()
    }

    /// Takes columns from the full basis to the invariant one.
    pub fn project(&self, full: &[f64]) -> DMatrix<f64> {
        let full =
            DMatrixView::from_slice(full, self.polynomials(), full.len() / self.polynomials());
        let mut projected = DMatrix::zeros(self.equations, full.ncols());
        let (mut source, mut target) = (0, 0);
        for block in &self.invariants {
            let mut rows = projected.rows_mut(target, block.nrows());
            rows.gemm(1.0, block, &full.rows(source, block.ncols()), 0.0);
            source += block.ncols();
            target += block.nrows();
        }
        projected
    }

    fn project_buffer(&mut self) -> DMatrix<f64> {
        let rows = self.polynomials();
        let columns = self.buffer.len() / rows;
        let entries: usize = self
            .invariants
            .iter()
            .map(|block| block.nrows() * block.ncols())
            .sum();
        self.work += 2e5 + (columns * (2 * entries + 80 * rows)) as f64;
        self.project(&self.buffer)
    }
}

/// A random point, with the density 1 / √(λ_0 ... λ_dim) that the nodes of good rules approach,
/// but no nearer to the boundary than theirs.
pub fn random_point(vertices: usize, degree: usize, rng: &mut Rng) -> Point {
    let mut point = [0.0; MAX_VERTICES];
    for x in &mut point[..vertices] {
        // Box and Muller's normal deviate.
        *x = (-(1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::FRAC_PI_2 * rng.f64()).cos();
    }
    let norm = point.iter().map(|x| x * x).sum::<f64>().sqrt();
    for x in &mut point[..vertices] {
        *x = (*x / norm + 1.5 / (degree + vertices) as f64).powi(2);
    }
    let sum: f64 = point.iter().sum();
    point.map(|x| x / sum)
}

/// The group maps the orthogonal polynomials of one degree to themselves, so their sums over random
/// orbits span the invariant ones.
fn invariant_blocks(
    group: &Group,
    degree: usize,
    basis: &mut Basis<f64>,
    rng: &mut Rng,
) -> Vec<DMatrix<f64>> {
    let dim = group.vertices - 1;
    let rank = |n: usize| {
        group.invariants(n) - n.checked_sub(1).map_or(0, |below| group.invariants(below))
    };
    let samples = 2 * (0..=degree).map(rank).fold(0, usize::max) + 8;
    let mut sums = DMatrix::<f64>::zeros(count_below(dim, degree + 1), samples);
    for sample in 0..samples {
        let point = random_point(group.vertices, degree, rng);
        for element in &group.elements {
            let values = basis.evaluate(&compose(&point, element)[..=dim]);
            for (sum, value) in sums.column_mut(sample).iter_mut().zip(values) {
                *sum += value;
            }
        }
    }
    let span = |n: usize| {
        let rows = block(dim, n);
        let svd = sums.rows_range(rows).svd(true, false);
        let left = svd.u.expect("the left vectors were asked for");
        left.columns(0, rank(n)).transpose()
    };
    (0..=degree).map(span).collect()
}
