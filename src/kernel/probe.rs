//! Tries a kernel at a few small distances, to see whether it is what it was declared to be.

use super::declaration::Component;
use super::evaluation::Kernel;
use super::sites::{Row, Sites};
use crate::error::{Result, fail};
use crate::limits::{MAX_DECAY, MAX_SPACE_DIM};
use crate::numeric::{dot, norm, scramble, unit_for};
use crate::rule::Singularity;
use crate::simd::{F64x8, LANES};
use crate::tuning::{PROBE_DISTANCES, PROBE_NOISE, PROBE_SLOPE, PROBE_STEP};
use std::array::from_fn;

type Vector = [f64; MAX_SPACE_DIM];

/// Shape: [distance, direction, part].
type Values = [[[f64; 2]; LANES]; PROBE_DISTANCES];

/// Tries it at x - y from about `size` down, with y at `centre`, on the first elements. It must be
/// homogeneous to `tolerance`, if at all. Returns whether it is the same in all directions.
pub fn probe(kernel: &mut Kernel<'_>, centre: &[f64], size: f64, tolerance: f64) -> Result<bool> {
    let (space_dim, mut sites) = (centre.len(), Sites::default());
    let size = size.min(1.0 / kernel.declared.decay).max(size / MAX_DECAY);
    // Powers of two, so that a homogeneous kernel rounds alike at all of them.
    let distances: [f64; PROBE_DISTANCES] =
        from_fn(|at| unit_for(&[size]) / PROBE_STEP.powi(at as i32));
    let normals = [0, 1].map(|side| direction(LANES + side, space_dim, None));
    // The first two are tangents.
    let directions: [Vector; LANES] = from_fn(|lane| direction(lane, space_dim, normals.get(lane)));

    sites.reserve(&kernel.declared, space_dim, PROBE_DISTANCES)?;
    sites.len = PROBE_DISTANCES;
    let mut set = |row: Row, value: &dyn Fn(usize, f64) -> f64| {
        let stride = sites.stride;
        for (c, row) in sites.row_mut(row).chunks_exact_mut(stride).enumerate() {
            for (vector, r) in row.iter_mut().zip(distances) {
                *vector = from_fn(|lane| value(c, r * directions[lane][c]));
            }
        }
    };
    set(Row::Difference, &|_, z| z);
    set(Row::Position(0), &|c, z| centre[c] + z);
    set(Row::Position(1), &|c, _| centre[c]);
    (0..2).for_each(|side| set(Row::Normal(side), &|c, _| normals[side][c]));

    let (count, parts) = (kernel.declared.components.len(), kernel.declared.parts());
    let mut answers = vec![F64x8::default(); PROBE_DISTANCES * count * parts];
    kernel.evaluate(&mut sites, &Vec::from_iter(0..count), &mut answers)?;
    let mut is_radial = true;
    for (c, &component) in kernel.declared.components.iter().enumerate() {
        let value = |at: usize, lane: usize, part: usize| {
            if part < parts {
                answers[(at * count + c) * parts + part][lane]
            } else {
                0.0
            }
        };
        let values: Values = from_fn(|at| from_fn(|lane| from_fn(|part| value(at, lane, part))));
        // With x and y it gets every point of its rule, and nothing rests on homogeneity.
        let homogeneous = component.homogeneous && kernel.declared.positions.is_none();
        let component = Component {
            homogeneous,
            ..component
        };
        judge(component, &values, &distances, tolerance)
            .map_err(|error| error.about(format_args!("component {c} of the kernel")))?;
        let nearest = &values[PROBE_DISTANCES - 1];
        is_radial &= apart(nearest, &[nearest[0]; LANES], 1.0) <= PROBE_SLOPE * largest(nearest);
    }
    Ok(is_radial)
}

/// A unit vector that no kernel has a reason to favour, at right angles to `normal` if it can be.
fn direction(number: usize, space_dim: usize, normal: Option<&Vector>) -> Vector {
    let coordinate = |c: usize| scramble((1 + number * MAX_SPACE_DIM + c) as u64) as i64 as f64;
    let mut vector: Vector = from_fn(|c| if c < space_dim { coordinate(c) } else { 0.0 });
    if let Some(normal) = normal.filter(|_| space_dim > 1) {
        let along = dot(&vector, normal);
        vector = from_fn(|c| vector[c] - along * normal[c]);
    }
    let length = norm(&vector);
    vector.map(|c| c / length)
}

/// The largest magnitude of `a - factor b`.
fn apart(a: &[[f64; 2]], b: &[[f64; 2]], factor: f64) -> f64 {
    let sizes = a
        .iter()
        .zip(b)
        .map(|(a, b)| (a[0] - factor * b[0]).hypot(a[1] - factor * b[1]));
    sizes.fold(0.0, f64::max)
}

fn largest(values: &[[f64; 2]]) -> f64 {
    apart(values, values, 0.0)
}

fn judge(component: Component, values: &Values, distances: &[f64], tolerance: f64) -> Result<()> {
    let is_finite = |at: &usize| {
        values[*at]
            .as_flattened()
            .iter()
            .all(|value| value.is_finite())
    };
    if let Some(at) = (0..PROBE_DISTANCES).find(|at| !is_finite(at)) {
        fail!(
            NotFinite,
            "it is infinite or NaN at the distance {:.0e}",
            distances[at]
        );
    }
    check_power(component.singularity, values)?;
    if let Some(alpha) = component
        .singularity
        .power()
        .filter(|_| component.homogeneous)
    {
        for (at, steps) in values.windows(2).enumerate() {
            let off = apart(&steps[0], &steps[1], PROBE_STEP.powf(-alpha));
            if off > tolerance.max(PROBE_NOISE) * largest(&steps[0]) {
                fail!(
                    WrongKernel,
                    "it is declared homogeneous, but times r^{alpha} it changes by the part {:.0e} from r = {:.0e} to {:.0e}",
                    off / largest(&steps[0]),
                    distances[at],
                    distances[at + 1]
                );
            }
        }
    }
    let nearest = &values[PROBE_DISTANCES - 1];
    let tangent = component
        .normal_factor
        .map(|side| &nearest[side as usize..][..1]);
    if tangent.is_some_and(|value| largest(value) > PROBE_SLOPE * largest(nearest)) {
        fail!(
            WrongKernel,
            "it is declared to have the factor (x - y) · n, but is not zero where that is"
        );
    }
    Ok(())
}

/// A wrong power keeps its slope from one step to the next, where that of a smooth factor fades.
fn check_power(singularity: Singularity, values: &Values) -> Result<()> {
    // A logarithm gains the same at each step.
    let size = |at: usize| match singularity {
        Singularity::Log => {
            apart(&values[at], &values[at - 1], 1.0) + PROBE_NOISE * largest(&values[at])
        }
        _ => largest(&values[at]),
    };
    let power = |at: usize| {
        (size(at).max(f64::MIN_POSITIVE).ln() - size(at - 1).max(f64::MIN_POSITIVE).ln())
            / PROBE_STEP.ln()
    };
    let (before, found) = (power(PROBE_DISTANCES - 2), power(PROBE_DISTANCES - 1));
    if size(PROBE_DISTANCES - 1) == 0.0 {
        return Ok(());
    }
    let (alpha, declared) = match singularity {
        Singularity::Power(alpha) => (alpha, format!("alpha {alpha}")),
        Singularity::Log => (0.0, "the logarithm".into()),
        Singularity::WholePowers => (found.ceil(), "whole powers".into()),
    };
    if found - alpha > PROBE_SLOPE && 2.0 * (found - alpha) > before - alpha {
        fail!(
            WrongKernel,
            "it is more singular than declared: it grows like r^{:.2}, against {declared}",
            -found
        );
    }
    // Far weaker kernels lose their digits here, and any rule integrates them well.
    let off = (alpha - found - (alpha - found).round()).abs();
    if off > PROBE_SLOPE && 5.0 * (found - before).abs() < off && alpha - found < 2.0 {
        fail!(
            WrongKernel,
            "it behaves like r^{:.2}, which does not differ by a whole power from {declared}",
            -found
        );
    }
    Ok(())
}
