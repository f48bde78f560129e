//! The integral of exp(Σ x_i + y_i) / |x - y| over two simplices, by a streamed rule.

use std::thread;

use pyraquad::{Buffers, Cell, Options, Scheme, SimplexFamily, Singularity, Stream, Workspace};

/// Points in a block: its buffers fit the second-level cache.
const BLOCK: usize = 2048;

/// The first thread reports the progress each time it has done this many blocks.
const BLOCKS_PER_REPORT: u64 = 1 << 13;

/// The unit simplex [0, e_1, ..., e_dim], and its mirror image in the last `dim - contact` axes.
/// Their common face has the dimension `contact`.
#[derive(Clone, Copy, PartialEq)]
pub struct Pair {
    pub dim: usize,
    pub contact: usize,
}

/// One rule for a pair.
pub struct Integral {
    pair: Pair,
    scheme: Scheme,
}

impl Integral {
    /// The paper's rule: Gauss-Jacobi for α = 1, and one degree in all directions.
    pub fn new(pair: Pair, family: SimplexFamily, degree: u32) -> pyraquad::Result<Self> {
        let mut options = Options::default();
        options.singularity = Singularity::Power(1.0);
        options.simplex_family = family;
        options.degree = degree;
        let scheme = Scheme::new(options)?;
        Ok(Self { pair, scheme })
    }

    pub fn evaluations(&self) -> pyraquad::Result<u64> {
        Ok(self.stream()?.count())
    }

    /// Calls `progress` now and then with the number of evaluations so far.
    pub fn value(&self, threads: usize, progress: &(dyn Fn(u64) + Sync)) -> pyraquad::Result<f64> {
        let stream = self.stream()?;
        let blocks = stream.count().div_ceil(BLOCK as u64);
        let share = |first: usize| {
            let mut block = Block::new(self.pair);
            // Kahan's summation, for there can be 1e7 blocks.
            let (mut sum, mut lost) = (0.0, 0.0);
            for (done, index) in (1..).zip((first as u64..blocks).step_by(threads)) {
                let term = block.sum(&stream, index)? + lost;
                (sum, lost) = (sum + term, term - ((sum + term) - sum));
                if first == 0 && done % BLOCKS_PER_REPORT == 0 {
                    progress(index * BLOCK as u64);
                }
            }
            Ok(sum)
        };
        thread::scope(|scope| {
            let workers: Vec<_> = (0..threads)
                .map(|t| scope.spawn(move || share(t)))
                .collect();
            let shares = workers.into_iter().map(|worker| worker.join());
            shares.map(|share| share.expect("no worker panics")).sum()
        })
    }

    /// Both simplices are the reference cell up to signs, so the rule needs no geometry.
    fn stream(&self) -> pyraquad::Result<Stream<'_>> {
        let Pair { dim, contact } = self.pair;
        let cell = Cell::simplex(dim)?;
        let ids_x: Vec<i64> = (0..=dim as i64).collect();
        let mirror = |&v: &i64| if v > contact as i64 { -v } else { v };
        let ids_y: Vec<i64> = ids_x.iter().map(mirror).collect();
        self.scheme.rule_stream(cell, &ids_x, cell, &ids_y)
    }
}

/// One thread's buffers.
struct Block {
    contact: usize,
    workspace: Workspace,
    x: Vec<f64>,
    y: Vec<f64>,
    w: Vec<f64>,
}

impl Block {
    fn new(Pair { dim, contact }: Pair) -> Self {
        let [x, y, w] = [dim, dim, 1].map(|rows| vec![0.0; rows * BLOCK]);
        let workspace = Workspace::new();
        Self {
            contact,
            workspace,
            x,
            y,
            w,
        }
    }

    fn sum(&mut self, stream: &Stream, index: u64) -> pyraquad::Result<f64> {
        let buffers = Buffers {
            ref_x: Some(&mut self.x),
            ref_y: Some(&mut self.y),
            w: Some(&mut self.w),
            ..Buffers::default()
        };
        let count = stream.block(&mut self.workspace, index, BLOCK, buffers)?;
        let (mut exponents, mut squares) = ([0.0; BLOCK], [0.0; BLOCK]);
        let [x, y] = [&self.x, &self.y].map(|rows| rows.as_chunks::<BLOCK>().0);
        for (c, (x, y)) in x.iter().zip(y).enumerate() {
            let sign = if c < self.contact { 1.0 } else { -1.0 };
            for q in 0..BLOCK {
                exponents[q] += x[q] + sign * y[q];
                squares[q] += (x[q] - sign * y[q]).powi(2);
            }
        }
        let term = |q: usize| self.w[q] * exponents[q].exp() / squares[q].sqrt();
        Ok((0..count).map(term).sum())
    }
}
