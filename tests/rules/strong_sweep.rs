//! Random pairs with finite parts and with decay, judged by the swapped pair at a hundredth of the tolerance.

use crate::common::{Between, dot, norm};
use crate::support::exact::{simplex_volume, unit};
use crate::support::meshes::{Lagrange, for_meshes, of_pair};
use crate::support::pairs::Pair;
use crate::support::{Point, Sample, minus, sample, scheme};
use fastrand::Rng;
use nalgebra::{Complex, Rotation3, Vector3};
use pyraquad::{
    Cell, Contacts, Convention, ErrorKind, Family, Operator, Outputs, Result, Singularity,
    Workspace,
};

/// A pair, and the power from which its integral diverges.
fn draw_pair(random: &mut Rng) -> (Pair, f64) {
    let width = if random.f64() < 0.3 {
        10f64.powf(random.between(-2.0, 0.0))
    } else {
        random.between(0.5, 1.0)
    };
    let (angle, height, gap) = (
        random.between(0.05, 3.1),
        random.between(0.4, 1.0),
        10f64.powf(random.between(-4.0, 0.0)),
    );
    let (a, b, c) = (
        [0.0; 3],
        [1.0, 0.0, 0.0],
        [random.between(-0.2, 1.2), width, 0.0],
    );
    let d = [random.f64(), height * angle.cos(), height * angle.sin()];
    let warp = if random.bool() { 0.2 * width } else { 0.0 };
    let fourth = [0, 1, 2].map(|i| b[i] + c[i] + warp * random.between(-1.0, 1.0));
    let inside = |height: f64| [0.2 + 0.3 * c[0], 0.3 * width, height];
    let shifted = |points: [[f64; 3]; 3], by: [f64; 3]| {
        points
            .map(|p| [0, 1, 2].map(|i| 0.6 * p[i] + by[i]))
            .to_vec()
    };
    let (x, y, limit) = match random.usize(..14) {
        0 => (vec![inside(0.0)], vec![a, b, c], 2.0),
        1 => (vec![inside(gap)], vec![a, b, c], f64::INFINITY),
        2 => (vec![a, b], vec![a, b], 1.0),
        3 => (vec![a, b], vec![a, d], 2.0),
        4 => (vec![a, b, c], vec![a, b, c], 2.0),
        5 => (vec![a, b, c], vec![a, b, d], 3.0),
        6 => (
            vec![a, b, c],
            vec![a, [-1.0, -0.2, 0.3], [-0.2, -0.8, d[2]]],
            4.0,
        ),
        7 => (vec![a, b, c], shifted([a, b, d], [0.25, 0.0, 0.0]), 3.0),
        8 => (
            vec![a, b, c],
            shifted([a, b, c], [0.3, 0.1 * width, 0.0]),
            2.0,
        ),
        9 => (
            vec![a, b, c],
            shifted([a, b, c], [0.3, 0.1 * width, gap]),
            f64::INFINITY,
        ),
        10 => (vec![a, b, c, fourth], vec![a, b, c, fourth], 2.0),
        11 => (
            vec![a, b, c, fourth],
            vec![a, b, [d[0], -height, d[2]]],
            3.0,
        ),
        12 => (
            vec![a, b, c, [0.3, 0.2, height]],
            vec![a, b, c, [0.3, 0.2, height]],
            3.0,
        ),
        _ => (
            vec![a, b, c, [0.3, 0.2, height]],
            vec![a, b, c, [0.2, 0.3, -height]],
            4.0,
        ),
    };
    let cell = |vertices: &[[f64; 3]]| match vertices {
        [_, _, _, last] if *last == fourth => Cell::QUADRILATERAL,
        _ => [
            Cell::POINT,
            Cell::INTERVAL,
            Cell::TRIANGLE,
            Cell::TETRAHEDRON,
        ][vertices.len() - 1],
    };
    let (turn, size) = (
        Rotation3::new(Vector3::from_fn(|_, _| random.between(-2.0, 2.0))),
        10f64.powf(random.between(-2.0, 1.0)),
    );
    let placed = |vertices: &[[f64; 3]]| {
        Vec::from_iter(
            vertices
                .iter()
                .map(|&v| Point::from((turn * Vector3::from(v) * size).as_slice())),
        )
    };
    (
        Pair::new([cell(&x), cell(&y)], &placed(&x), &placed(&y)),
        limit,
    )
}

struct Trial {
    pair: Pair,
    alpha: f64,
    degree: u32,
    /// The wavenumber and the decay.
    waves: [f64; 2],
    directions: [Point; 2],
}

impl Trial {
    /// The matrices of the kernel by itself, with one and two factors of the direction, and times r. With them come
    /// the integrals of the first and the last without their waves, and the least r.
    fn integrals(&self, tolerance: f64, is_swapped: bool) -> Result<(Vec<Complex<f64>>, [f64; 3])> {
        let scheme = scheme(|o| {
            (o.singularity, o.tolerance, o.basis_degree) =
                (Singularity::Power(self.alpha), Some(tolerance), self.degree);
            ([o.wavenumber, o.decay], o.finite_part, o.contacts) =
                (self.waves, true, Contacts::ByGeometry);
        });
        let (pair, workspace) = (
            if is_swapped {
                self.pair.swapped()
            } else {
                self.pair.clone()
            },
            &mut Workspace::new(),
        );
        let (points, bases) = (
            scheme.points(workspace, pair.domain())?,
            self.pair
                .cells
                .map(|cell| Lagrange::new(&scheme, cell, self.degree)),
        );
        let (mut one, mut phi, mut psi) = (Sample::default(), Vec::new(), Vec::new());
        let (mut sums, mut sizes) = (
            vec![Complex::ZERO; 4 * bases[0].nodes.len() * bases[1].nodes.len()],
            [0.0, 0.0, f64::INFINITY],
        );
        for q in 0..points.count {
            let p = sample(&points, q, &mut one);
            let (r, (u, v, sign)) = (
                p.r(),
                if is_swapped {
                    (&p.ref_y, &p.ref_x, -1.0)
                } else {
                    (&p.ref_x, &p.ref_y, 1.0)
                },
            );
            let [first, second] = self
                .directions
                .each_ref()
                .map(|e| sign * dot(e, &p.diff) / r);
            let size = p.w * r.powf(-self.alpha) * (-self.waves[1] * r).exp();
            sizes = [sizes[0] + size, sizes[1] + size * r, sizes[2].min(r)];
            bases[0].evaluate(u, &mut phi);
            bases[1].evaluate(v, &mut psi);
            let (value, mut entries) = (
                Complex::from_polar(size, self.waves[0] * r),
                sums.iter_mut(),
            );
            for factor in [1.0, first, first * second, r] {
                for phi in &phi {
                    psi.iter()
                        .zip(&mut entries)
                        .for_each(|(psi, entry)| *entry += value * (factor * phi * psi));
                }
            }
        }
        Ok((sums, sizes))
    }

    /// 4 |X| ℓ^(n - α) of the manual, for the power and the weaker one.
    fn natural(&self) -> [f64; 2] {
        let simplices =
            [0, 1].map(|side| self.pair.points(side)[..=self.pair.cells[side].dim()].to_vec());
        let thickness = |vertices: &Vec<Point>| {
            let facet = |v: usize| simplex_volume(&[&vertices[..v], &vertices[v + 1..]].concat());
            (vertices.len() - 1) as f64 * simplex_volume(vertices)
                / (0..vertices.len()).map(facet).fold(0.0, f64::max)
        };
        let length = simplices
            .iter()
            .filter(|vertices| vertices.len() > 1)
            .map(thickness)
            .fold(1.0 / self.waves[1], f64::min);
        let smaller = if simplices[0].len() == 1 {
            1.0
        } else {
            simplex_volume(&simplices[0]).min(simplex_volume(&simplices[1]))
        };
        let strong = 4.0 * smaller * length.powf(self.pair.cells[1].dim() as f64 - self.alpha);
        [strong, strong * length]
    }
}

/// The error over what is promised, unless rounding forbids the rule or its reference.
fn judge(seed: u64, has_decay: bool) -> Option<f64> {
    let random = &mut Rng::with_seed(seed);
    let (pair, limit) = draw_pair(random);
    let (dim, size) = (
        pair.cells[1].dim() as f64,
        norm(&minus(&pair.points(1)[0], &pair.points(1)[1])),
    );
    let tolerance = 10f64.powf(-random.between(2.5, if dim > 2.0 { 4.0 } else { 8.0 }));
    let (alpha, decay) = match has_decay {
        true => (
            [1.0, 1.0, 0.5, 2.0][random.usize(..4)],
            10f64.powf(random.between(0.0, [1.6, 5.0][seed as usize % 2])) / size,
        ),
        false => (
            if limit.is_finite() { limit } else { 2.5 }
                + [0.0, 0.0, 0.5, 1.0, 1.3, 2.0][random.usize(..6)],
            0.0,
        ),
    };
    let waves = [f64::from(random.bool()) * decay.max(2.0 / size), decay];
    let directions = [(); 2].map(|()| unit(&[(); 3].map(|()| random.between(-1.0, 1.0))));
    let trial = Trial {
        pair,
        alpha,
        degree: random.u32(..3),
        waves,
        directions,
    };
    let allowed = |outcome: Result<_>| match outcome {
        Err(error) if error.kind() == ErrorKind::ToleranceUnreachable => None,
        outcome => Some(outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}"))),
    };
    let (mut found, _) = allowed(trial.integrals(tolerance, false))?;
    let (reference, [strong, weak, gap]) = allowed(trial.integrals(0.01 * tolerance, true))?;
    let (len, natural) = (found.len() / 4, trial.natural());
    // The second factor of the direction is promised to strong kernels alone, and the weaker power as always.
    let kinds: &[usize] = if has_decay { &[0, 1] } else { &[0, 1, 2, 3] };
    if alpha == 1.0 && has_decay && limit > 1.0 && random.bool() {
        let helmholtz = Operator::new(Family::Helmholtz(waves[0], decay), Outputs::VALUE).unwrap();
        let matrix = of_pair(
            &for_meshes(tolerance, Convention::Basix),
            &helmholtz,
            &trial.pair,
            [trial.degree; 2],
        )
        .unwrap();
        found
            .iter_mut()
            .zip(matrix.chunks(2))
            .for_each(|(entry, own)| {
                *entry = Complex::new(own[0], own[1]) * 4.0 * std::f64::consts::PI
            });
    }
    let ratio = |&kind: &usize| {
        let (integral, natural) = if kind == 3 {
            (weak, natural[1])
        } else {
            (strong, natural[0])
        };
        let scale = match () {
            () if alpha >= limit => integral.abs().max(natural),
            () if alpha > dim => integral.min(4.0 * natural),
            () => integral,
        };
        let errors = (kind * len..)
            .take(len)
            .map(|at| (found[at] - reference[at]).norm_sqr().sqrt());
        errors.fold(0.0, f64::max) / (tolerance * scale)
    };
    // A pair past the horizon has hardly a point, whatever the tolerance.
    ((-decay * gap).exp() > tolerance).then(|| kinds.iter().map(ratio).fold(0.0, f64::max))
}

fn sweep(count: u64) {
    for (name, has_decay) in [("Finite parts", false), ("Decay", true)] {
        let judged =
            Vec::from_iter((0..count).filter_map(|seed| Some((judge(seed, has_decay)?, seed))));
        let (worst, seed) = judged
            .iter()
            .copied()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap();
        println!(
            "{name}: {} of {count} judged, the worst at {worst:.2} of the tolerance (seed {seed})",
            judged.len()
        );
        assert!(worst <= 1.0 && judged.len() as u64 > 3 * count / 4);
    }
}

#[test]
fn a_few_meet_the_tolerance() {
    sweep(30);
}

/// Two tetrahedra on a face that is a needle: the first rules see 1e-5 of the integral, which is itself far below its scale.
#[test]
fn a_peak_between_the_first_nodes_is_found() {
    assert!(judge(1224, false).unwrap() <= 1.0);
}

#[test]
#[ignore = "takes minutes"]
fn many_meet_the_tolerance() {
    sweep(1500);
}
