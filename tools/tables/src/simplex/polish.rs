//! Newton steps with a double-double residual, so that a table is an exact rule, rounded once.

use std::slice::IterMut;

use nalgebra::DVector;

use super::MAX_VERTICES;
use super::basis::Basis;
use super::group::compose;
use super::moments::Moments;
use super::orbit::{Orbit, Point};
use super::solve::{Linearisation, distribute};
use super::table::{Table, images};
use crate::double_double::DoubleDouble;

const TOLERANCE: f64 = 1e-24;
const MAX_STEPS: usize = 12;

/// What the library promises for the moments of a table.
const MAX_ROUNDING_ERROR: f64 = 1e-15;

struct PreciseOrbit {
    weight: DoubleDouble,
    point: [DoubleDouble; MAX_VERTICES],
}

/// `None` at a singular solution, where Newton's method does not reach the tolerance, and
/// where rounding spoils the rule.
pub fn polish(moments: &mut Moments, rule: &[Orbit]) -> Option<Table> {
    let system = Linearisation::new(moments, rule);
    let widen = |orbit: &Orbit| PreciseOrbit {
        weight: (orbit.mass / orbit.size as f64).into(),
        point: orbit.point.map(DoubleDouble::from),
    };
    let mut precise: Vec<_> = rule.iter().map(widen).collect();
    for _ in 0..MAX_STEPS {
        for PreciseOrbit { point, .. } in &mut precise {
            let sum = point
                .iter()
                .fold(DoubleDouble::ZERO, |sum, &lambda| sum + lambda);
            *point = point.map(|lambda| lambda / sum);
        }
        let errors = errors(moments, rule, &precise);
        if errors.norm() < TOLERANCE {
            let factorial = (1..moments.group.vertices).product::<usize>() as f64;
            let rows = precise
                .iter()
                .map(|orbit| ((orbit.weight / factorial).hi, orbit.point.map(|x| x.hi)));
            let rows: Vec<_> = rows.collect();
            let accurate = rounding_error(moments, rule, &rows) <= MAX_ROUNDING_ERROR;
            return accurate.then(|| Table::new(moments.group.clone(), rows));
        }
        let residual = moments.project(errors.as_slice()).column(0).into();
        distribute(rule, &system.step(&residual, 0.0)?, |index, vertex, z| {
            let PreciseOrbit { weight, point } = &mut precise[index];
            let unknown = vertex.map_or(weight, |v| &mut point[v]);
            *unknown = *unknown + *unknown * z;
        });
    }
    None
}

/// The largest relative error for a barycentric monomial of the full degree, which magnifies the
/// rounding of the nodes. The integral of λ^α is α! / (|α| + dim)!.
fn rounding_error(moments: &Moments, rule: &[Orbit], rows: &[(f64, Point)]) -> f64 {
    let (vertices, degree) = (moments.group.vertices, moments.degree);
    let mut sums = vec![DoubleDouble::ZERO; moments.polynomials()];
    for (orbit, &(weight, point)) in rule.iter().zip(rows) {
        for classes in images(&moments.group, &orbit.classes) {
            let node = compose(&point, &classes);
            add_monomials(
                &node[..vertices],
                degree,
                weight.into(),
                &mut sums.iter_mut(),
            );
        }
    }
    let scaled = |sum: DoubleDouble| (1..degree + vertices).fold(sum, |sum, k| sum * k as f64);
    let error = |sum| (scaled(sum) - 1.0).hi.abs();
    sums.into_iter().map(error).fold(0.0, f64::max)
}

/// Adds `term` λ^α / α! to the next sum, for each α of this degree in turn.
fn add_monomials(
    lambda: &[f64],
    degree: usize,
    mut term: DoubleDouble,
    sums: &mut IterMut<DoubleDouble>,
) {
    for power in 1..=degree {
        if lambda.len() > 1 {
            add_monomials(&lambda[1..], degree + 1 - power, term, sums);
        }
        term = term * lambda[0] / power as f64;
    }
    let sum = sums.next().expect("there is a sum for each monomial");
    *sum = *sum + term;
}

/// The error for every polynomial, summed over every node. The invariant basis is known to double
/// precision only, so it cannot be used here.
fn errors(moments: &Moments, rule: &[Orbit], precise: &[PreciseOrbit]) -> DVector<f64> {
    let vertices = moments.group.vertices;
    let mut basis = Basis::new(vertices - 1, moments.degree);
    let mut sums = vec![DoubleDouble::ZERO; moments.polynomials()];
    sums[0] = DoubleDouble::from(-1.0);
    for (orbit, PreciseOrbit { weight, point }) in rule.iter().zip(precise) {
        for classes in images(&moments.group, &orbit.classes) {
            for (sum, &value) in sums
                .iter_mut()
                .zip(basis.evaluate(&compose(point, &classes)[..vertices]))
            {
                *sum = *sum + *weight * value;
            }
        }
    }
    DVector::from_fn(sums.len(), |i, _| sums[i].hi)
}
