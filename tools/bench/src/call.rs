//! The mesh call: the local matrices of a whole list of pairs at once.

use crate::Result;
use crate::kernel::{Arithmetic, Kernel, Kind};
use crate::mesh::{Mesh, TRIANGLE_EDGES, Vector};
use crate::problem::{Method, Problem, vanishes};
use pyraquad::{
    Cell, Component, Custom, Family, MeshData, Operator, Options, Outputs, Pairs, Scheme,
    Singularity, Space, Workspace,
};
use std::collections::HashMap;

/// The mesh call takes all else from its operator and its spaces.
pub fn scheme(tolerance: f64) -> Result<Scheme> {
    let mut options = Options::default();
    options.tolerance = Some(tolerance);
    Ok(Scheme::new(options)?)
}

/// A mesh as a solver holds it.
#[derive(Default)]
pub struct Arrays {
    nodes: Vec<f64>,
    cells: Vec<Cell>,
    offsets: Vec<i64>,
    connectivity: Vec<i64>,
}

impl Arrays {
    pub fn of(mesh: &Mesh) -> Self {
        let (mut arrays, mut numbers) = (Self::default(), HashMap::new());
        arrays.offsets.push(0);
        for element in &mesh.elements {
            // A node is known by the two vertices that it lies between.
            let vertices = element
                .corners()
                .enumerate()
                .map(|(v, node)| ([v, v], node));
            let middles = TRIANGLE_EDGES
                .into_iter()
                .zip(element.middles.iter().copied());
            for (ends, node) in vertices.chain(middles) {
                let [a, b] = ends.map(|v| element.ids[v]);
                let number = numbers.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                    arrays.nodes.extend(&node);
                    arrays.nodes.len() as i64 / 3 - 1
                });
                arrays.connectivity.push(*number);
            }
            arrays.cells.push(element.cell);
            arrays.offsets.push(arrays.connectivity.len() as i64);
        }
        arrays
    }

    pub fn lend(&self) -> MeshData<'_> {
        MeshData {
            space_dim: 3,
            nodes: &self.nodes,
            cells: &self.cells,
            offsets: &self.offsets,
            connectivity: &self.connectivity,
        }
    }
}

/// The numbers of the first and of the second elements of some pairs.
#[derive(PartialEq)]
pub struct List([Vec<i64>; 2]);

impl List {
    pub fn new(pairs: &[[usize; 2]]) -> Self {
        Self([0, 1].map(|side| pairs.iter().map(|pair| pair[side] as i64).collect()))
    }

    /// All that touch, from the library's search.
    pub fn touching(mesh: &pyraquad::Mesh) -> Result<Self> {
        let workspace = &mut Workspace::new();
        let pairs = mesh.pairs(workspace, 0..mesh.element_count(), mesh, 0.0)?;
        Ok(Self([pairs.x.into(), pairs.y.into()]))
    }

    pub fn lend(&self) -> Pairs<'_> {
        Pairs {
            x: &self.0[0],
            y: &self.0[1],
        }
    }
}

/// An operator, and the factor that turns its values into those of the benchmark's kernel.
pub struct Scaled(pub Operator<'static>, f64);

fn green(family: Family, outputs: Outputs) -> Result<Scaled> {
    let factor = 4.0 * std::f64::consts::PI;
    Ok(Scaled(Operator::new(family, outputs)?, factor))
}

pub fn laplace(outputs: Outputs) -> Result<Scaled> {
    green(Family::Laplace, outputs)
}

pub fn built_in(problem: &Problem) -> Result<Scaled> {
    match problem.kind {
        Kind::Single => laplace(Outputs::VALUE),
        Kind::Double => laplace(Outputs::NORMAL_Y),
        Kind::Helmholtz => green(Family::Helmholtz(problem.wavenumber, 0.0), Outputs::VALUE),
    }
}

/// 1 / r as the caller's own kernel, in the baseline's vector code.
pub fn callback(tolerance: f64) -> Result<Scaled> {
    let mut component = Component::new(Singularity::Power(1.0));
    component.homogeneous = true;
    let kernel = Kernel {
        kind: Kind::Single,
        arithmetic: Arithmetic::of_library(tolerance),
        wavenumber: 0.0,
        normal: Vector::zeros(),
    };
    let operator = Operator::custom(Custom::new(vec![component]), move |batch| {
        kernel.fill([batch.count, batch.stride], batch.z, [batch.re, batch.im]);
        0
    })?;
    Ok(Scaled(operator, 1.0))
}

/// One call of `Space::matrices`, to be repeated.
pub struct Call<'a> {
    space: Space<'a>,
    operator: Scaled,
    pairs: Pairs<'a>,
    workspace: Workspace,
    offsets: Vec<i64>,
    matrices: Vec<f64>,
}

impl<'a> Call<'a> {
    /// Runs it once, which fills the cache.
    pub fn new(space: Space<'a>, operator: Scaled, list: &'a List) -> Result<Self> {
        let pairs = list.lend();
        let mut offsets = vec![0; pairs.x.len() + 1];
        let len = space.matrices_len(&operator.0, space, pairs, &mut offsets)?;
        let mut call = Self {
            space,
            operator,
            pairs,
            workspace: Workspace::new(),
            offsets,
            matrices: vec![0.0; len],
        };
        call.run()?;
        Ok(call)
    }

    pub fn run(&mut self) -> Result<()> {
        let (space, operator, out) = (self.space, &self.operator.0, &mut self.matrices);
        Ok(space.matrices(&mut self.workspace, operator, space, self.pairs, out, None)?)
    }

    /// Hands out what it has written, to be judged. But for pairs on which the kernel vanishes, the
    /// list must begin with the problem's.
    pub fn results(&self, problem: &Problem) -> Method<'_> {
        let Pairs { x, y } = self.pairs;
        let elements = |p: usize| [x[p], y[p]].map(|e| &problem.mesh.elements[e as usize]);
        let places: Vec<usize> = (0..x.len())
            .filter(|&p| !vanishes(problem.kind, elements(p)))
            .collect();
        Box::new(move |pair, out| {
            let [start, end] = [0, 1].map(|k| self.offsets[places[pair] + k] as usize);
            for (out, entry) in out.iter_mut().zip(&self.matrices[start..end]) {
                *out = self.operator.1 * entry;
            }
            Ok(0)
        })
    }
}
