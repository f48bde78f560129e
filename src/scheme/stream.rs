//! Rules of any size, in blocks.

use super::handle::Scheme;
use super::workspace::Workspace;
use crate::adapt::Planning;
use crate::error::{Result, fail};
use crate::integrate::{Domain, Prepared};
use crate::polytope::Cell;
use crate::rule::{Buffers, Placement, Rows, Sink};
use crate::store::{Origin, Store};

/// A rule that is delivered in blocks into the caller's buffers, in constant memory. Its points
/// are those of the stored rule, in the same order.
pub struct Stream<'a> {
    store: &'a Store,
    prepared: Prepared,
    origin: Origin<'a>,
    /// Without geometry, x and y are the reference coordinates.
    on_reference_cells: bool,
    /// Where [`Self::next_block`] goes on.
    position: u64,
}

impl Scheme {
    /// The points of [`Self::points`] as a stream.
    pub fn stream(&self, domain: Domain<'_>) -> Result<Stream<'_>> {
        let mut prepared = Prepared::default();
        let origin = prepared.prepare(self.request(u64::MAX), &domain, &mut Planning::default())?;
        Ok(self.open(prepared, origin, false))
    }

    /// The points of [`Self::rule`] as a stream. Its x and y are `ref_x` and `ref_y`; it has no `diff`.
    pub fn rule_stream(
        &self,
        cell_x: Cell,
        ids_x: &[i64],
        cell_y: Cell,
        ids_y: &[i64],
    ) -> Result<Stream<'_>> {
        let oriented = self.store.oriented(cell_x, ids_x, cell_y, ids_y)?;
        let prepared = Prepared {
            plan: self.reference_plan(oriented)?,
            ..Prepared::default()
        };
        Ok(self.open(prepared, Origin::Cells(oriented), true))
    }

    fn open<'a>(
        &'a self,
        prepared: Prepared,
        origin: Origin<'a>,
        on_reference_cells: bool,
    ) -> Stream<'a> {
        Stream {
            store: &self.store,
            prepared,
            origin,
            on_reference_cells,
            position: 0,
        }
    }
}

impl Stream<'_> {
    /// The number of points in all.
    pub fn count(&self) -> u64 {
        self.prepared.plan.count
    }

    /// The number of coordinates that a point has in each buffer.
    pub fn rows(&self) -> Rows {
        if !self.on_reference_cells {
            return self.prepared.rows(self.origin);
        }
        let [x, y] = self.prepared.source(self.origin).layout.dims;
        Rows {
            x,
            y,
            diff: 0,
            ref_x: x,
            ref_y: y,
        }
    }

    /// Writes the points from `index * block_size` on, and returns their number: `block_size`,
    /// fewer in the last block, 0 past the end. Threads may share the stream.
    pub fn block(
        &self,
        workspace: &mut Workspace,
        index: u64,
        block_size: usize,
        buffers: Buffers<'_>,
    ) -> Result<usize> {
        let first = index.saturating_mul(block_size as u64);
        self.write(workspace, first, block_size, buffers)
    }

    /// The same for the points after those that this call last gave.
    pub fn next_block(
        &mut self,
        workspace: &mut Workspace,
        block_size: usize,
        buffers: Buffers<'_>,
    ) -> Result<usize> {
        let count = self.write(workspace, self.position, block_size, buffers)?;
        self.position += count as u64;
        Ok(count)
    }

    fn write(
        &self,
        workspace: &mut Workspace,
        first: u64,
        block_size: usize,
        mut buffers: Buffers<'_>,
    ) -> Result<usize> {
        if block_size == 0 {
            fail!(BadArgument, "block_size is 0, and must be positive");
        }
        let rows = self.rows();
        let names = ["x", "y", "diff", "w", "ref_x", "ref_y"];
        for ((buffer, rows), name) in buffers.all().into_iter().zip(rows.all()).zip(names) {
            let len = buffer.as_ref().map_or(usize::MAX, |buffer| buffer.len());
            if buffer.is_some() && len / block_size < rows {
                fail!(
                    BadArgument,
                    "the buffer {name} holds {len} values, not {rows} rows of {block_size}"
                );
            }
        }
        if first >= self.count() {
            return Ok(0);
        }
        let range = first..self.count().min(first.saturating_add(block_size as u64));
        let mut sink = Sink::new(buffers.all().map(Option::take), block_size);
        let sampling = &mut workspace.pair.sampling;
        match self.origin {
            Origin::Cells(oriented) if self.on_reference_cells => {
                let write =
                    |block: &_| Placement::write_rule(&oriented.placements, block, &mut sink);
                let source = self.prepared.source(self.origin);
                self.store.each_block(source, range, sampling, write)?;
                sink.pad(&rows);
            }
            _ => self
                .prepared
                .write_points(self.store, self.origin, range, sampling, &mut sink)?,
        }
        Ok(sink.count)
    }
}

impl std::fmt::Debug for Stream<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Stream")
            .field("count", &self.count())
            .finish_non_exhaustive()
    }
}
