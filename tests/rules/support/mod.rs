//! What the topics share. None of it asks the library for an answer that it is used to check.

pub mod allocator;
pub mod cells;
pub mod curved;
pub mod exact;
pub mod meshes;
pub mod pairs;
pub mod reports;
pub mod rounding;
pub mod sauter_schwab;
pub mod shapes;
pub mod voronoi;

use crate::common::{norm, sum};
use pyraquad::{
    Buffers, Contacts, Domain, ErrorKind, Options, Points, Scheme, Singularity, Workspace,
};

pub type Point = Vec<f64>;

/// A scheme with the default options, less what `change` does to them.
#[track_caller]
pub fn scheme(change: impl FnOnce(&mut Options)) -> Scheme {
    let mut options = Options::default();
    change(&mut options);
    Scheme::new(options).unwrap()
}

/// A scheme with one degree in all directions.
pub fn fixed(singularity: Singularity, degree: u32) -> Scheme {
    scheme(|o| (o.singularity, o.degree) = (singularity, degree))
}

/// A scheme with a tolerance, for a constant basis.
pub fn tolerant(singularity: Singularity, tolerance: f64) -> Scheme {
    scheme(|o| (o.singularity, o.tolerance, o.basis_degree) = (singularity, Some(tolerance), 0))
}

/// The same for elements that meet in any way.
pub fn by_geometry(singularity: Singularity, tolerance: f64) -> Scheme {
    scheme(|o| {
        (o.singularity, o.tolerance) = (singularity, Some(tolerance));
        o.contacts = Contacts::ByGeometry;
    })
}

/// The same for the finite part of a power. The matrices of a mesh take neither that nor the degree from it.
pub fn finite(alpha: f64, tolerance: f64, basis_degree: u32) -> Scheme {
    scheme(|o| {
        (o.singularity, o.tolerance, o.basis_degree) =
            (Singularity::Power(alpha), Some(tolerance), basis_degree);
        (o.contacts, o.finite_part) = (Contacts::ByGeometry, true);
    })
}

/// One point of a rule.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sample {
    pub x: Point,
    pub y: Point,
    pub diff: Point,
    pub ref_x: Point,
    pub ref_y: Point,
    pub w: f64,
}

impl Sample {
    pub fn r(&self) -> f64 {
        norm(&self.diff)
    }

    /// Takes point `q` from the arrays x, y, diff, ref_x and ref_y, and from the weights.
    pub fn load(&mut self, arrays: [&[f64]; 5], w: &[f64], stride: usize, q: usize) -> &Self {
        let rows = [
            &mut self.x,
            &mut self.y,
            &mut self.diff,
            &mut self.ref_x,
            &mut self.ref_y,
        ];
        for (point, array) in rows.into_iter().zip(arrays) {
            point.clear();
            let mut at = q;
            while let Some(&coordinate) = array.get(at) {
                point.push(coordinate);
                at += stride;
            }
        }
        self.w = w[q];
        self
    }
}

/// Point `q`, which may be padding.
pub fn sample<'a>(p: &Points, q: usize, into: &'a mut Sample) -> &'a Sample {
    into.load([p.x, p.y, p.diff, p.ref_x, p.ref_y], p.w, p.stride, q)
}

/// The points of a domain, one by one.
#[track_caller]
pub fn samples(scheme: &Scheme, domain: Domain) -> Vec<Sample> {
    let mut workspace = Workspace::default();
    let points = scheme.points(&mut workspace, domain).unwrap();
    let mut one = Sample::default();
    (0..points.count)
        .map(|q| sample(&points, q, &mut one).clone())
        .collect()
}

pub fn weighted_sum(points: &Points, mut f: impl FnMut(&Sample) -> f64) -> f64 {
    let mut one = Sample::default();
    sum((0..points.count).map(|q| points.w[q] * f(sample(points, q, &mut one))))
}

/// The integral by the stored points.
#[track_caller]
pub fn integrate(scheme: &Scheme, domain: Domain, f: impl FnMut(&Sample) -> f64) -> f64 {
    weighted_sum(
        &scheme.points(&mut Workspace::default(), domain).unwrap(),
        f,
    )
}

/// Room for a block of x, y, diff, ref_x, ref_y and w.
pub struct Block {
    pub size: usize,
    arrays: [Vec<f64>; 6],
}

impl Block {
    pub fn new(stream: &pyraquad::Stream, size: usize) -> Self {
        let rows = stream.rows();
        let rows = [rows.x, rows.y, rows.diff, rows.ref_x, rows.ref_y, 1];
        let arrays = rows.map(|rows| vec![f64::NAN; rows * size]);
        Self { size, arrays }
    }

    pub fn buffers(&mut self) -> Buffers<'_> {
        let wanted = self
            .arrays
            .each_mut()
            .map(|a| (!a.is_empty()).then_some(&mut a[..]));
        let [x, y, diff, ref_x, ref_y, w] = wanted;
        Buffers {
            x,
            y,
            diff,
            w,
            ref_x,
            ref_y,
        }
    }

    pub fn sample<'a>(&self, q: usize, into: &'a mut Sample) -> &'a Sample {
        let [x, y, diff, ref_x, ref_y, w] = &self.arrays;
        into.load([x, y, diff, ref_x, ref_y], w, self.size, q)
    }
}

/// The integral by a stream, for rules of any size.
#[track_caller]
pub fn integrate_streamed(
    scheme: &Scheme,
    domain: Domain,
    mut f: impl FnMut(&Sample) -> f64,
) -> f64 {
    let mut stream = scheme.stream(domain).unwrap();
    let (mut workspace, mut one) = (Workspace::default(), Sample::default());
    let mut block = Block::new(&stream, 1000);
    sum(std::iter::from_fn(|| {
        let count = stream
            .next_block(&mut workspace, block.size, block.buffers())
            .unwrap();
        let terms = (0..count).map(|q| {
            let point = block.sample(q, &mut one);
            point.w * f(point)
        });
        (count > 0).then(|| sum(terms))
    }))
}

/// Fails unless the call was refused for this cause, with all these words in the message.
#[track_caller]
pub fn assert_refused<T>(result: pyraquad::Result<T>, kind: ErrorKind, words: &[&str]) {
    let Err(error) = result else {
        panic!("accepted, where {kind:?} with {words:?} was due");
    };
    assert_eq!(error.kind(), kind, "{error}");
    for word in words {
        assert!(
            error.message().contains(word),
            "{word:?} is missing from: {error}"
        );
    }
}

/// The number of points of a domain, or why there are none.
pub fn count(scheme: &Scheme, domain: Domain) -> pyraquad::Result<usize> {
    Ok(scheme.points(&mut Workspace::default(), domain)?.count)
}

pub fn minus(a: &[f64], b: &[f64]) -> Point {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub fn rows<const N: usize>(points: &[[f64; N]]) -> Vec<Point> {
    points.iter().map(Vec::from).collect()
}

/// All sets of `size` numbers below `end`.
pub fn subsets(end: usize, size: usize) -> Vec<Vec<usize>> {
    let Some(smaller) = size.checked_sub(1) else {
        return vec![Vec::new()];
    };
    let ending_in = |last| {
        subsets(last, smaller)
            .into_iter()
            .map(move |set| [set, vec![last]].concat())
    };
    (0..end).flat_map(ending_in).collect()
}
