//! Sums a case's integrands over the library's points.

use crate::budget::Limit;
use crate::case::{Case, Kernel, Radial};
use crate::parts::Part;
use crate::{Complex, Vector};
use pyraquad::{Buffers, Domain, Element, Options, Points, Polytope, Scheme, Stream, Workspace};
use qd::Quad;
use std::time::{Duration, Instant};

pub(crate) const BLOCK: usize = 256;
pub(crate) type Row = [f64; BLOCK];

pub struct Integrals {
    pub points: u64,
    /// `[kernel * products + product]`, where a double layer counts once for each normal.
    pub values: Vec<Complex>,
    /// For each kernel, what the tolerance is relative to.
    pub scales: Vec<f64>,
    /// Spent in the library, from an empty cache.
    pub time: Duration,
}

pub enum Failure {
    Refused(pyraquad::Error),
    /// With the points of the rule that passed it, unless planning was cut short.
    OverBudget(Option<u64>),
}

impl From<pyraquad::Error> for Failure {
    fn from(error: pyraquad::Error) -> Self {
        Self::Refused(error)
    }
}

/// The integrals over the pair as it stands.
pub fn direct(case: &Case, options: Options, budget: u64) -> Result<Integrals, Failure> {
    let parts = case.pair.sides.clone().map(|side| vec![Part::whole(side)]);
    over_parts(case, options, &parts, false, budget)
}

/// The sum over all pairs of parts. With `swap` the library gets the second element first.
pub fn over_parts(
    case: &Case,
    options: Options,
    parts: &[Vec<Part>; 2],
    swap: bool,
    budget: u64,
) -> Result<Integrals, Failure> {
    let start = Instant::now();
    let scheme = Scheme::new(options)?;
    let physical = case
        .pair
        .sides
        .each_ref()
        .map(|side| case.pair.is_physical(side));
    let (mut rules, mut points) = (Vec::new(), 0);
    for x in &parts[0] {
        for y in &parts[1] {
            let rule = Rule::new(&scheme, case, [x, y], (physical, swap), budget - points)?;
            points += rule.count;
            rules.push(([x, y], rule));
        }
    }
    let mut time = start.elapsed();
    let normals = case
        .direction
        .map_or(vec![Vector::x(), Vector::y(), Vector::z()], |n| vec![n]);
    let copies = |kernel: &Kernel| {
        if kernel.double_layer {
            normals.len()
        } else {
            1
        }
    };
    let kernels: usize = case.kernels.iter().map(copies).sum();
    let mut sums = Sums {
        normals,
        values: vec![[Quad::ZERO; 2]; kernels * case.products.len()],
        scales: vec![0.0; case.kernels.len()],
    };
    let mut workspace = Workspace::new();
    for (parts, mut rule) in rules {
        let mut block = Block::default();
        let mut start = Instant::now();
        while let count @ 1.. = rule.next_block(&mut block, &mut workspace)? {
            time += start.elapsed();
            sums.add(case, parts, &block, count);
            start = Instant::now();
        }
    }
    let values = sums
        .values
        .iter()
        .map(|[re, im]| Complex::new(re.0, im.0))
        .collect();
    Ok(Integrals {
        points,
        values,
        scales: sums.scales,
        time,
    })
}

/// The points of a pair of parts, in the order of the case.
pub(crate) struct Rule<'s> {
    pub count: u64,
    source: Source<'s>,
}

enum Source<'s> {
    /// With the sides that want physical coordinates, and whether the library has them swapped.
    Stream(Box<Stream<'s>>, [bool; 2], bool),
    /// Each with its count.
    Blocks(std::vec::IntoIter<(Block, usize)>),
}

impl<'s> Rule<'s> {
    /// Fails if it has more than `budget` points. With `swap` the library gets the second part first.
    pub fn new(
        scheme: &'s Scheme,
        case: &Case,
        mut parts: [&Part; 2],
        (physical, swap): ([bool; 2], bool),
        budget: u64,
    ) -> Result<Self, Failure> {
        parts.rotate_left(swap.into());
        let limit = Limit::new(scheme.options(), budget);
        let is_affine = case.pair.polytopes || parts.iter().all(|part| part.side.is_affine());
        // A divergent pair must show its status, whatever its size.
        if !is_affine && !case.diverges && limit.is_lower() {
            let limited = Scheme::new(limit.apply(scheme.options().clone()))?;
            let space_dim = case.pair.space_dim;
            let vertices = parts.map(|part| part.side.coordinates(space_dim));
            let [x, y] = [0, 1].map(|s| element(parts[s], &vertices[s]));
            let (domain, mut workspace) = (Domain::Elements { space_dim, x, y }, Workspace::new());
            match limit.judge(limited.points(&mut workspace, domain)) {
                Ok(points) => {
                    let count = within(points.count as u64, budget)?;
                    let firsts = (0..points.count).step_by(BLOCK);
                    let blocks = firsts.map(|first| Block::copied(&points, first, physical, swap));
                    let source = Source::Blocks(Vec::from_iter(blocks).into_iter());
                    return Ok(Self { count, source });
                }
                // The lower limit may be the cause, so the stream decides.
                Err(Failure::Refused(_)) => {}
                Err(failure) => return Err(failure),
            }
        }
        let stream = open(scheme, case, parts)?;
        Ok(Self {
            count: within(stream.count(), budget)?,
            source: Source::Stream(Box::new(stream), physical, swap),
        })
    }

    /// Returns the number of points, which is zero at the end.
    pub fn next_block(
        &mut self,
        block: &mut Block,
        workspace: &mut Workspace,
    ) -> pyraquad::Result<usize> {
        match &mut self.source {
            Source::Stream(stream, physical, swap) => {
                block.fill(stream, workspace, *physical, *swap)
            }
            Source::Blocks(blocks) => Ok(blocks.next().map_or(0, |(next, count)| {
                *block = next;
                count
            })),
        }
    }
}

fn within(count: u64, budget: u64) -> Result<u64, Failure> {
    (count <= budget)
        .then_some(count)
        .ok_or(Failure::OverBudget(Some(count)))
}

fn element<'a>(part: &'a Part, vertices: &'a [f64]) -> Element<'a> {
    Element {
        cell: part.side.shape.cell.expect("elements are standard cells"),
        ids: &part.side.ids,
        vertices,
    }
}

fn open<'s>(scheme: &'s Scheme, case: &Case, parts: [&Part; 2]) -> pyraquad::Result<Stream<'s>> {
    let space_dim = case.pair.space_dim;
    let vertices = parts.map(|part| part.side.coordinates(space_dim));
    if case.pair.polytopes {
        let [x, y] = [0, 1].map(|s| {
            let (ids, dim) = (&parts[s].side.ids, parts[s].side.shape.dim);
            match case.states_dimensions() {
                true => Polytope::with_dim(space_dim, dim, 0.0, ids, &vertices[s]),
                false => Polytope::new(space_dim, ids, &vertices[s]),
            }
        });
        return scheme.stream(Domain::Polytopes { x: &x?, y: &y? });
    }
    let [x, y] = [0, 1].map(|s| element(parts[s], &vertices[s]));
    scheme.stream(Domain::Elements { space_dim, x, y })
}

/// Rows that the library does not write stay zero.
pub(crate) struct Block {
    pub w: Row,
    pub z: [Row; 3],
    pub reference: [[Row; 3]; 2],
}

impl Default for Block {
    fn default() -> Self {
        Self {
            w: [0.0; BLOCK],
            z: [[0.0; BLOCK]; 3],
            reference: [[[0.0; BLOCK]; 3]; 2],
        }
    }
}

impl Block {
    /// The stored points from `first` on, and their number.
    fn copied(points: &Points, first: usize, physical: [bool; 2], swap: bool) -> (Self, usize) {
        let count = BLOCK.min(points.count - first);
        let copy = |rows: &[f64], c: usize, sign: f64| match rows.get(c * points.stride + first..) {
            Some(values) if !values.is_empty() => row(count, |q| sign * values[q]),
            _ => [0.0; BLOCK],
        };
        let mut sides = [[points.ref_x, points.x], [points.ref_y, points.y]];
        sides.rotate_left(swap.into());
        let block = Self {
            w: copy(points.w, 0, 1.0),
            z: [0, 1, 2].map(|c| copy(points.diff, c, if swap { -1.0 } else { 1.0 })),
            reference: [0, 1]
                .map(|s| [0, 1, 2].map(|c| copy(sides[s][usize::from(physical[s])], c, 1.0))),
        };
        (block, count)
    }

    fn fill(
        &mut self,
        stream: &mut Stream,
        workspace: &mut Workspace,
        physical: [bool; 2],
        swap: bool,
    ) -> pyraquad::Result<usize> {
        let [x, y] = &mut self.reference;
        let mut sides =
            [(x, physical[0]), (y, physical[1])].map(|(rows, physical)| match physical {
                true => (Some(rows.as_flattened_mut()), None),
                false => (None, Some(rows.as_flattened_mut())),
            });
        sides.rotate_left(swap.into());
        let [(x, ref_x), (y, ref_y)] = sides;
        let buffers = Buffers {
            x,
            y,
            diff: Some(self.z.as_flattened_mut()),
            w: Some(&mut self.w),
            ref_x,
            ref_y,
        };
        let count = stream.next_block(workspace, BLOCK, buffers)?;
        if swap {
            self.z.as_flattened_mut().iter_mut().for_each(|z| *z = -*z);
        }
        Ok(count)
    }
}

/// Blocks are added in double-double, so that rounding does not grow with the number of points.
struct Sums {
    normals: Vec<Vector>,
    values: Vec<[Quad; 2]>,
    scales: Vec<f64>,
}

/// The values of `f` at the first `count` points, then zeros.
pub(crate) fn row(count: usize, f: impl Fn(usize) -> f64) -> Row {
    let mut row = [0.0; BLOCK];
    row[..count]
        .iter_mut()
        .enumerate()
        .for_each(|(q, value)| *value = f(q));
    row
}

pub(crate) fn dot(a: &Row, b: &Row) -> Quad {
    let mut lanes = [0.0; 16];
    for (a, b) in a.chunks_exact(16).zip(b.chunks_exact(16)) {
        (0..16).for_each(|l| lanes[l] += a[l] * b[l]);
    }
    Quad::from(
        lanes
            .chunks_exact(4)
            .map(|four| four.iter().sum::<f64>())
            .sum::<f64>(),
    )
}

impl Sums {
    fn add(&mut self, case: &Case, parts: [&Part; 2], block: &Block, count: usize) {
        let (w, [z0, z1, z2]) = (&block.w, &block.z);
        let r = row(count, |q| {
            (z0[q] * z0[q] + z1[q] * z1[q] + z2[q] * z2[q]).sqrt()
        });
        let cosine = |n: &Vector| row(count, |q| (z0[q] * n.x + z1[q] * n.y + z2[q] * n.z) / r[q]);
        let cosines: Vec<Row> = self.normals.iter().map(cosine).collect();
        let waves = (case.wavenumber > 0.0)
            .then(|| [f64::cos, f64::sin].map(|wave| row(count, |q| wave(case.wavenumber * r[q]))));
        // For each product its real part, and with waves its imaginary part.
        let mut smooth: Vec<Vec<Row>> = Vec::new();
        for product in &case.products {
            let mut values = [1.0; BLOCK];
            for (side, [t0, t1, t2]) in block.reference.iter().enumerate() {
                for f in product[side].iter().map(|f| parts[side].restrict(f)) {
                    let (c, g) = (f.constant, f.gradient);
                    (0..BLOCK)
                        .for_each(|q| values[q] *= c + g.x * t0[q] + g.y * t1[q] + g.z * t2[q]);
                }
            }
            smooth.push(match &waves {
                Some(waves) => waves
                    .iter()
                    .map(|wave| row(count, |q| wave[q] * values[q]))
                    .collect(),
                None => vec![values],
            });
        }
        let mut values = self.values.iter_mut();
        let mut add_kernel = |weighted: &Row| {
            for (factors, sums) in smooth.iter().zip(&mut values) {
                sums.iter_mut()
                    .zip(factors)
                    .for_each(|(sum, factor)| *sum += dot(weighted, factor));
            }
        };
        let (mut weighted, mut scale) = ([0.0; BLOCK], 0.0);
        for (k, kernel) in case.kernels.iter().enumerate() {
            if kernel.double_layer {
                // It follows the single layer of its power.
                for cosine in &cosines {
                    add_kernel(&row(count, |q| weighted[q] * cosine[q]));
                }
            } else {
                weighted = match kernel.radial {
                    Radial::Power(0.0) => row(count, |q| w[q]),
                    Radial::Power(1.0) => row(count, |q| w[q] / r[q]),
                    Radial::Power(2.0) => row(count, |q| w[q] / (r[q] * r[q])),
                    Radial::Power(alpha) => row(count, |q| w[q] * r[q].powf(-alpha)),
                    Radial::Log => row(count, |q| w[q] * r[q].ln()),
                };
                add_kernel(&weighted);
                scale = weighted.iter().map(|term| term.abs()).sum();
                if kernel.radial == Radial::Log {
                    scale += w[..count].iter().sum::<f64>();
                }
            }
            self.scales[k] += scale;
        }
    }
}
