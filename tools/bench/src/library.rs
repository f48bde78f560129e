//! The ways to get one pair's local matrix from pyraquad. Each pays for lookup, degree choice and mapping.

use crate::Result;
use crate::kernel::{Arithmetic, Kind};
use crate::lanes::Table;
use crate::mesh::Element;
use crate::problem::{Method, Problem};
use crate::sum::{self, Geometry, MAX_ENTRIES, Rows};
use pyraquad::{
    Basis, Batch, Buffers, Cell, Decomposition, Domain, Options, Scheme, SimplexFamily,
    Singularity, Workspace,
};

pub fn domain([x, y]: [&Element; 2]) -> Domain<'_> {
    Domain::Elements {
        space_dim: 3,
        x: x.lend(),
        y: y.lend(),
    }
}

/// What a user would ask for.
pub fn options(problem: &Problem, tolerance: f64) -> Options {
    let mut options = Options::default();
    options.singularity = Singularity::Power(problem.kind.alpha().into());
    options.tolerance = Some(tolerance);
    options.basis_degree = problem.linear.into();
    options.wavenumber = problem.wavenumber;
    options.homogeneous = problem.kind != Kind::Helmholtz;
    options
}

/// The paper's method: its decomposition, collapsed rules, and `order` points in every direction.
pub fn paper(order: usize) -> Options {
    let mut options = Options::default();
    options.singularity = Singularity::Power(1.0);
    options.degree = 2 * order as u32 - 1;
    options.simplex_family = SimplexFamily::Collapsed;
    options.decomposition = Decomposition::Pyramidal;
    options
}

/// Hands out the points of a pair, at once or in blocks.
pub struct Source {
    scheme: Scheme,
    workspace: Workspace,
    /// The rows of a block, if the points are streamed.
    block: Option<Table>,
}

impl Source {
    pub fn new(options: Options, streamed: bool) -> Result<Self> {
        let block = streamed.then(|| Table::filled(10 * Self::BLOCK, 1.0));
        Ok(Self {
            scheme: Scheme::new(options)?,
            workspace: Workspace::new(),
            block,
        })
    }

    const BLOCK: usize = 1000;

    /// Returns the number of points.
    pub fn visit(&mut self, pair: [&Element; 2], mut visit: impl FnMut(&Rows)) -> Result<usize> {
        let Some(block) = &mut self.block else {
            let points = self.scheme.points(&mut self.workspace, domain(pair))?;
            let (count, stride, geometry) =
                (points.count, points.stride, Geometry::Mapped(points.diff));
            visit(&Rows {
                count,
                stride,
                reference: [points.ref_x, points.ref_y],
                w: points.w,
                geometry,
            });
            return Ok(count);
        };
        let (stride, mut stream) = (Self::BLOCK, self.scheme.stream(domain(pair))?);
        let (w, rest) = block.values_mut().split_at_mut(stride);
        let (diff, rest) = rest.split_at_mut(3 * stride);
        let (x, y) = rest.split_at_mut(3 * stride);
        loop {
            let buffers = Buffers {
                diff: Some(diff),
                w: Some(w),
                ref_x: Some(x),
                ref_y: Some(y),
                ..Buffers::default()
            };
            let count = stream.next_block(&mut self.workspace, stride, buffers)?;
            if count == 0 {
                return Ok(stream.count() as usize);
            }
            w[count..].fill(0.0);
            diff[count..stride].fill(1.0);
            visit(&Rows {
                count,
                stride,
                reference: [x, y],
                w,
                geometry: Geometry::Mapped(diff),
            });
        }
    }
}

/// `Scheme::points` or a stream of them, then the same loop as the baseline's.
pub fn points<'a>(problem: &'a Problem, options: Options, streamed: bool) -> Result<Method<'a>> {
    const SAME: [[usize; 8]; 2] = [[0, 1, 2, 3, 4, 5, 6, 7]; 2];
    let mut source = Source::new(options, streamed)?;
    Ok(Box::new(move |pair, out| {
        let (kernel, pair) = (problem.kernel(pair, Arithmetic::EXACT), problem.pairs[pair]);
        let (cells, mut moments, mut n) = (pair.map(|element| element.cell), [0.0; MAX_ENTRIES], 0);
        let count = source.visit(pair, |rows| {
            n = sum::add_moments(&kernel, cells, problem.linear, rows, &mut moments)
        })?;
        sum::to_lagrange(&mut moments, n, kernel.kind.width(), cells, &SAME, out);
        Ok(count)
    }))
}

/// `Scheme::matrix`, on reduced rules. The points counted are those that the kernel is asked for.
pub fn matrix<'a>(problem: &'a Problem, scheme: &'a Scheme) -> Result<Method<'a>> {
    let mut bases: [Option<&Basis>; 8] = [None; 8];
    for cell in problem.pairs.iter().flatten().map(|element| element.cell) {
        bases[cell.code() as usize] = Some(scheme.lagrange_basis(cell, problem.linear.into())?);
    }
    let mut workspace = Workspace::new();
    let arithmetic = (scheme.options().tolerance).map_or(Arithmetic::EXACT, Arithmetic::of_library);
    Ok(Box::new(move |pair, out| {
        let (kernel, [x, y], mut count) =
            (problem.kernel(pair, arithmetic), problem.pairs[pair], 0);
        let basis = |cell: Cell| bases[cell.code() as usize].expect("every cell has its basis");
        let (basis_x, basis_y, width) = (basis(x.cell), basis(y.cell), kernel.kind.width());
        let mut callback = |batch: Batch| {
            count += batch.count;
            kernel.fill([batch.count, batch.stride], batch.z, [batch.re, batch.im]);
            0
        };
        let out = &mut out[..basis_x.size() * basis_y.size() * width];
        scheme.matrix(
            &mut workspace,
            3,
            x.lend(),
            basis_x,
            y.lend(),
            basis_y,
            width == 2,
            &mut callback,
            out,
        )?;
        Ok(count)
    }))
}
