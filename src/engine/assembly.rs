//! A list of pairs: each waits in the queue of its contact type, or is done by itself.

use super::batch::{Batch, BatchMemory, Recipe};
use super::curved_batch::{CurvedBatch, CurvedMemory};
use super::curved_recipe::CurvedRecipe;
use super::owners::Waiting;
use super::problem::Problem;
use super::single::{Single, SingleMemory};
use super::sizes::Sizes;
use super::tables::Arrangement;
use crate::adapt::Planning;
use crate::basis::NodeOrder;
use crate::contact::{DISTINCT_IDS, ids_by_position};
use crate::error::{Error, ErrorKind, Result};
use crate::integrate::Prepared;
use crate::kernel::Kernel;
use crate::mesh::{Pairs, Record};
use crate::polytope::Cell;
use crate::tuning::LANE_WARP;
use std::ptr::from_ref;

#[derive(Default)]
pub struct Memory {
    pub batch: BatchMemory,
    curved: CurvedMemory,
    /// Pairs that are not as affine as they seemed.
    again: Vec<Entry>,
    pub single: SingleMemory,
}

/// Is told of each pair that fails: its place in the list, and why.
pub type Report<'a> = &'a mut dyn FnMut(usize, &Error);

/// How the lanes serve a contact type.
enum Service<'a> {
    Affine(Recipe<'a>),
    Curved(CurvedRecipe<'a>),
}

struct Queue<'a> {
    /// The address of the type's expansion or lattices.
    kind: *const (),
    service: Option<Service<'a>>,
    capacity: usize,
    pairs: Vec<Waiting<'a>>,
}

/// The number of a pair's queue, and its arrangement.
type Place<'a> = (usize, &'a Arrangement);

/// The places of pairs of one mesh that have up to four vertices each, by which of those they share.
/// That is found several times as fast as in the cache.
struct Recent<'a>([Option<(u32, Place<'a>)>; 257]);

impl<'a> Recent<'a> {
    #[inline(always)]
    fn key(x: &Record, y: &Record, geometry: [u8; 2]) -> Option<u32> {
        let mut places = [0; 4];
        for w in 0..4 {
            for v in 0..4 {
                places[v] |=
                    u32::from(x.corners[v] == y.corners[w]).wrapping_neg() & 1 << (4 * v + w);
            }
        }
        let cells = (x.cell.code() << 24 | y.cell.code() << 16) as u32
            | u32::from(geometry[0]) << 28
            | u32::from(geometry[1]) << 20;
        let is_small = x.cell.code().max(y.cell.code()) <= Cell::TETRAHEDRON.code();
        is_small.then_some(cells | places[0] | places[1] | places[2] | places[3])
    }

    /// A key has two neighbouring slots.
    #[inline(always)]
    fn slot(key: u32) -> usize {
        (key.wrapping_mul(0x9e37_79b1) >> 24) as usize
    }

    #[inline(always)]
    fn get(&self, key: u32) -> Option<Place<'a>> {
        let known = self.0[Self::slot(key)..][..2]
            .iter()
            .flatten()
            .find(|known| known.0 == key);
        known.map(|known| known.1)
    }

    fn set(&mut self, key: Option<u32>, place: Option<Place<'a>>) {
        if let Some(slot) = key.map(Self::slot) {
            self.0[slot + usize::from(self.0[slot].is_some())] = key.zip(place);
        }
    }
}

/// What one call has gathered.
struct Queues<'a> {
    all: Vec<Queue<'a>>,
    recent: Recent<'a>,
    /// The pairs of the call.
    count: usize,
    failure: Failure,
}

pub struct Assembly<'a, 'k> {
    pub problem: &'a Problem<'a>,
    pub kernel: &'a mut Kernel<'k>,
    pub sizes: &'a Sizes,
    pub matrices: &'a mut [f64],
    /// Without one, the first failure ends the call.
    pub report: Option<Report<'k>>,
    pub prepared: &'a mut Prepared,
    pub planning: &'a mut Planning,
    pub memory: &'a mut Memory,
}

/// A pair's place in the caller's list, where its matrices start, and its elements.
type Entry = (usize, usize, [u32; 2]);

/// The failure that comes first in the list, with its place there.
type Failure = Option<(usize, Error)>;

impl<'a> Assembly<'a, '_> {
    /// The pairs must have been checked. The outer error is one that ended the call; the inner is that
    /// of the first pair that failed.
    pub fn run(&mut self, pairs: Pairs<'_>) -> Result<Result<()>> {
        let (problem, mut start) = (self.problem, 0);
        let queues = &mut Queues {
            all: Vec::new(),
            recent: Recent([None; _]),
            count: pairs.x.len(),
            failure: None,
        };
        let (meshes, has_moments) = (problem.meshes, self.kernel.declared.positions.is_none());
        self.memory.again.clear();
        // A bound on the test in each batch, which saves warped pairs the way there.
        let most_warp = LANE_WARP * problem.target([3; 2], true);
        let (components, normals) = (
            &self.kernel.declared.components,
            self.kernel.declared.normals(),
        );
        let is_double_layer = components
            .iter()
            .all(|component| component.normal_factor.is_some());

        for (number, (&x, &y)) in pairs.x.iter().zip(pairs.y).enumerate() {
            let elements = [x as u32, y as u32];
            let [x, y] = [
                &meshes[0].records[x as usize],
                &meshes[1].records[y as usize],
            ];
            let len = self.sizes.of([x.cell, y.cell]);
            if is_double_layer
                && (0..2).all(|side| {
                    !normals[side] || problem.is_in_plane_of(side, elements.map(|e| e as usize))
                })
            {
                self.matrices[start..][..len].fill(0.0);
                start += len;
                continue;
            }
            let is_affine =
                (x.warp <= most_warp * x.thickness) & (y.warp <= most_warp * y.thickness);
            self.enqueue(queues, (number, start, elements), has_moments && is_affine)?;
            start += len;
        }
        self.flush_all(queues)?;
        for at in 0..self.memory.again.len() {
            self.enqueue(queues, self.memory.again[at], false)?;
        }
        self.flush_all(queues)?;
        Ok(queues
            .failure
            .take()
            .map_or(Ok(()), |(_, error)| Err(error)))
    }

    #[inline(always)]
    fn enqueue(
        &mut self,
        queues: &mut Queues<'a>,
        entry @ (number, start, elements): Entry,
        is_affine: bool,
    ) -> Result<()> {
        let meshes = self.problem.meshes;
        let [x, y] = [
            &meshes[0].records[elements[0] as usize],
            &meshes[1].records[elements[1] as usize],
        ];
        let geometry = if is_affine {
            [0, 0]
        } else {
            [x.degree, y.degree]
        };
        let (key, mut found) = (
            Recent::key(x, y, geometry).filter(|_| meshes[0].serial == meshes[1].serial),
            None,
        );
        if meshes[0].space_dim <= 3 && (is_affine || x.degree.min(y.degree) > 0) {
            found = key.and_then(|key| queues.recent.get(key));
            if found.is_none() {
                found = self.queue_of(&mut queues.all, [x, y], elements, geometry)?;
                queues.recent.set(key, found);
            }
        }
        let Some((
            Queue {
                service: Some(service),
                capacity,
                pairs,
                ..
            },
            arrangement,
        )) = found.map(|(queue, arrangement)| (&mut queues.all[queue], arrangement))
        else {
            return self.single(entry, &mut queues.failure);
        };
        if pairs.capacity() == 0 {
            pairs.try_reserve_exact((*capacity).min(queues.count))?;
        }
        pairs.push(Waiting {
            number,
            start,
            elements,
            arrangement,
        });
        if pairs.len() == *capacity {
            self.flush(service, pairs, &mut queues.failure)?;
            pairs.clear();
        }
        Ok(())
    }

    fn flush_all(&mut self, queues: &mut Queues<'a>) -> Result<()> {
        for Queue { service, pairs, .. } in &mut queues.all {
            if let Some(service) = service.as_ref().filter(|_| !pairs.is_empty()) {
                self.flush(service, pairs, &mut queues.failure)?;
                pairs.clear();
            }
        }
        Ok(())
    }

    /// `None` if the vertices that the two share are no face, or their tables are too large.
    #[inline(never)]
    fn queue_of(
        &mut self,
        queues: &mut Vec<Queue<'a>>,
        [x, y]: [&Record; 2],
        elements: [u32; 2],
        geometry: [u8; 2],
    ) -> Result<Option<Place<'a>>> {
        let (
            Problem {
                store,
                tables,
                meshes,
                degrees,
                ..
            },
            cells,
        ) = (*self.problem, [x.cell, y.cell]);
        let (mut ids, in_y) = ([meshes[0].ids(x), meshes[1].ids(y)], &mut None);
        if meshes[0].serial != meshes[1].serial {
            let [in_x, other] = &mut self.memory.single.vertices;
            let vertices = [
                meshes[0].element(elements[0] as usize, in_x)?.vertices,
                meshes[1].element(elements[1] as usize, other)?.vertices,
            ];
            let in_y = in_y.insert(ids_by_position(meshes[0].space_dim, cells, vertices));
            ids = [&DISTINCT_IDS[0][..ids[0].len()], &in_y[..ids[1].len()]];
        }
        let arrangement = match tables.arrangement(
            store,
            cells,
            ids,
            (degrees, [NodeOrder::Native; 2]),
            geometry,
        ) {
            Err(error) if matches!(error.kind(), ErrorKind::NotAFace | ErrorKind::RepeatedId) => {
                return Ok(None);
            }
            outcome => outcome?,
        };
        let (expansion, curved) = (
            arrangement.expansion.as_deref(),
            arrangement.curved.as_deref(),
        );
        let Some(kind) = expansion
            .map(|own| from_ref(own).cast())
            .or(curved.map(|own| from_ref(own).cast()))
        else {
            return Ok(None);
        };
        let known = queues.iter().position(|queue| queue.kind == kind);
        if known.is_none() {
            let service = match curved {
                Some(curved) => CurvedRecipe::new(self.problem, self.kernel, curved, (cells, ids))?
                    .map(|recipe| (recipe.capacity, Service::Curved(recipe))),
                None => expansion
                    .and_then(|expansion| Recipe::new(self.problem, self.kernel, expansion))
                    .map(|recipe| (recipe.capacity, Service::Affine(recipe))),
            };
            let (capacity, service) = service.unzip();
            queues.push(Queue {
                kind,
                service,
                capacity: capacity.unwrap_or(0),
                pairs: Vec::new(),
            });
        }
        Ok(Some((known.unwrap_or(queues.len() - 1), arrangement)))
    }

    #[inline(never)]
    fn flush(
        &mut self,
        service: &Service<'_>,
        pairs: &[Waiting<'_>],
        failure: &mut Failure,
    ) -> Result<()> {
        let (problem, kernel) = (self.problem, &mut *self.kernel);
        let is_done = match service {
            Service::Affine(recipe) => Batch {
                problem,
                kernel,
                recipe,
                pairs,
                memory: &mut self.memory.batch,
            }
            .run(self.matrices)?,
            Service::Curved(recipe) => CurvedBatch {
                problem,
                kernel,
                recipe,
                pairs,
                memory: &mut self.memory.curved,
            }
            .run(self.matrices)
            .map(|()| true)?,
        };
        if !is_done && pairs.len() > 1 {
            return pairs
                .chunks(pairs.len().div_ceil(2))
                .try_for_each(|half| self.flush(service, half, failure));
        }
        for (at, pair) in pairs.iter().enumerate() {
            let refused = match service {
                Service::Affine(_) => &self.memory.batch.owners.refused,
                Service::Curved(_) => &self.memory.curved.refused,
            };
            if is_done && !refused[at] {
                continue;
            }
            let (entry, warp) = ((pair.number, pair.start, pair.elements), |side: usize| {
                problem.meshes[side].records[pair.elements[side] as usize].warp
            });
            if matches!(service, Service::Affine(_)) && warp(0) + warp(1) > 0.0 {
                self.memory.again.try_reserve(1)?;
                self.memory.again.push(entry);
            } else {
                self.single(entry, failure)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn single(&mut self, (number, start, elements): Entry, failure: &mut Failure) -> Result<()> {
        let (problem, elements) = (self.problem, elements.map(|element| element as usize));

        let cells = [0, 1].map(|side| problem.meshes[side].records[elements[side]].cell);
        let matrices = &mut self.matrices[start..][..self.sizes.of(cells)];
        let (prepared, planning, memory) = (
            &mut *self.prepared,
            &mut *self.planning,
            &mut self.memory.single,
        );
        let Err(error) = (Single {
            problem,
            kernel: self.kernel,
            elements,
            prepared,
            planning,
            memory,
        })
        .run(matrices) else {
            return Ok(());
        };
        matrices.fill(f64::NAN);
        let error = error.about(format_args!(
            "pair {number}, of the elements {} and {}",
            elements[0], elements[1]
        ));
        match &mut self.report {
            Some(report)
                if !matches!(
                    error.kind(),
                    ErrorKind::KernelFailed | ErrorKind::OutOfMemory
                ) =>
            {
                report(number, &error)
            }
            _ => return Err(error),
        }
        if failure.as_ref().is_none_or(|first| number < first.0) {
            *failure = Some((number, error));
        }
        Ok(())
    }
}
