//! The Levenberg-Marquardt method for the moment equations.
//!
//! The unknowns are logarithms, so weights stay positive and nodes inside without constraints.

use nalgebra::{DMatrix, DVector};

use super::gram::{gram, solve_positive};
use super::moments::Moments;
use super::orbit::Orbit;

/// The norm of the residual at which a rule counts as exact.
const TOLERANCE: f64 = 1e-10;

/// A smaller coordinate is taken for a node that is converging to the boundary.
const MIN_COORDINATE: f64 = 1e-6;

const MAX_STEPS: usize = 300;

/// How often a step is tried again with more damping.
const MAX_RETRIES: usize = 6;

/// The iteration has stalled unless `PATIENCE` steps shrink the residual by `MIN_PROGRESS`.
const PATIENCE: usize = 6;
const MIN_PROGRESS: f64 = 0.8;

/// A step may raise the residual by this factor, which gets through curved valleys sooner.
const MAX_GROWTH: f64 = 1.5;

/// Moves and reweights the orbits until the rule is exact. `None` if the iteration stalls.
pub fn solve(moments: &mut Moments, mut rule: Vec<Orbit>) -> Option<Vec<Orbit>> {
    // An earlier solution may have left nodes so near the boundary that they can hardly move.
    let floor = 0.5 / ((moments.degree + moments.group.vertices) as f64).powi(2);
    for orbit in &mut rule {
        orbit.point[..orbit.vertices]
            .iter_mut()
            .for_each(|lambda| *lambda = lambda.max(floor));
        orbit.normalise();
    }
    let mut residual = moments.residual(&rule);
    let mut damping = 1.0;
    let mut history = Vec::new();
    for step in 0..MAX_STEPS {
        let norm = residual.norm();
        if norm < TOLERANCE {
            let inside = rule
                .iter()
                .flat_map(Orbit::coordinates)
                .all(|&lambda| lambda >= MIN_COORDINATE);
            return inside.then_some(rule);
        }
        if step >= PATIENCE && norm > MIN_PROGRESS * history[step - PATIENCE] {
            return None;
        }
        history.push(norm);
        let system = Linearisation::new(moments, &rule);
        (rule, residual) = (0..MAX_RETRIES).find_map(|_| {
            moments.work += (moments.equations as f64).powi(3);
            let change = system.step(&residual, damping * norm * norm);
            let better = change.and_then(|change| {
                let trial = advance(&rule, &change);
                let residual = moments.residual(&trial);
                (residual.norm() < MAX_GROWTH * norm).then_some((trial, residual))
            });
            damping *= if better.is_some() { 0.6 } else { 4.0 };
            better
        })?;
    }
    None
}

/// The Jacobian J in scaled unknowns, and the lower triangle of J Jᵀ.
pub struct Linearisation {
    scales: Vec<f64>,
    jacobian: DMatrix<f64>,
    gram: DMatrix<f64>,
}

impl Linearisation {
    pub fn new(moments: &mut Moments, rule: &[Orbit]) -> Self {
        let mut jacobian = moments.jacobian(rule);
        let mut scales = Vec::new();
        let degree = moments.degree as f64;
        for orbit in rule {
            // Light orbits take larger relative steps than heavy ones.
            let scale = (orbit.mass * rule.len() as f64).powf(-0.25);
            scales.push(scale);
            // Nodes are about √λ / degree apart. Nearer the boundary than 1 / degree², steps shrink
            // in proportion to λ, which acts as a barrier.
            let coordinate_scale =
                |v: usize| scale / (1.0 + degree * degree * orbit.point[v]).sqrt();
            scales.extend(orbit.free_classes().map(coordinate_scale));
        }
        for (column, scale) in scales.iter().enumerate() {
            jacobian
                .column_mut(column)
                .iter_mut()
                .for_each(|entry| *entry *= scale);
        }
        let gram = gram(&jacobian);
        moments.work += (moments.equations.pow(2) * scales.len()) as f64;
        Self {
            scales,
            jacobian,
            gram,
        }
    }

    /// The change -Jᵀ (J Jᵀ + shift I)⁻¹ residual, in the order of [`Moments::jacobian`].
    pub fn step(&self, residual: &DVector<f64>, shift: f64) -> Option<Vec<f64>> {
        let mut shifted = self.gram.clone();
        for i in 0..shifted.nrows() {
            // The relative part keeps the factorisation alive where J loses rank.
            shifted[(i, i)] += shift + 1e-13 * shifted[(i, i)];
        }
        let change = self.jacobian.tr_mul(&solve_positive(shifted, residual)?);
        Some(
            change
                .iter()
                .zip(&self.scales)
                .map(|(z, scale)| -z * scale)
                .collect(),
        )
    }
}

/// Calls `update(orbit, None, z)` for each mass and `update(orbit, Some(vertex), z)` for each
/// coordinate that moves, where z is its relative change.
pub fn distribute(
    rule: &[Orbit],
    change: &[f64],
    mut update: impl FnMut(usize, Option<usize>, f64),
) {
    let mut column = 0;
    for (index, orbit) in rule.iter().enumerate() {
        update(index, None, change[column]);
        for (class, &z) in orbit.free_classes().zip(&change[column + 1..]) {
            (0..orbit.vertices)
                .filter(|&v| orbit.classes[v] == class)
                .for_each(|v| update(index, Some(v), z));
        }
        column += orbit.unknowns();
    }
}

fn advance(rule: &[Orbit], change: &[f64]) -> Vec<Orbit> {
    let mut moved = rule.to_vec();
    distribute(rule, change, |index, vertex, z| {
        // The equations are polynomials, so 1 + z follows the linear model further than exp(z).
        let factor = (1.0 + z).max(0.2);
        match vertex {
            None => moved[index].mass *= factor,
            Some(v) => moved[index].point[v] *= factor,
        }
    });
    moved.iter_mut().for_each(Orbit::normalise);
    moved
}
