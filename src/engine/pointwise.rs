//! The local matrices of one planned pair, with a point in each lane. It serves any pair.

use crate::basis::Basis;
use crate::error::{Result, fail};
use crate::integrate::Prepared;
use crate::kernel::{Kernel, Row, Sites};
use crate::mesh::Normals;
use crate::pair::with_pair;

use crate::rule::{Sink, Vectors};
use crate::simd::{Aligned, F64x8, LANES, Lanes, Registers, vectorized};
use crate::store::{Origin, Sampling, Store};
use crate::tuning::POINTWISE_VECTORS;

#[derive(Default)]
pub struct PointMemory {
    sampling: Sampling,
    sites: Sites,
    /// The weights, the reference coordinates, the bases, the kernel, and one row of products.
    rows: Aligned,
    /// Shape: [member, part, row, column].
    sums: Aligned,
}

/// Some components of a kernel on one pair.
pub struct PointSum<'a, 'k> {
    pub kernel: &'a mut Kernel<'k>,
    pub members: &'a [usize],
    pub bases: [&'a Basis; 2],
    /// If the kernel asks for them.
    pub normals: [Normals<'a>; 2],
    pub elements: [i64; 2],
}

impl PointSum<'_, '_> {
    /// Writes the members' places in `matrices`, which has the shape [component, row, column, part].
    pub fn run(
        &mut self,
        (store, prepared, origin): (&Store, &Prepared, Origin<'_>),
        memory: &mut PointMemory,
        matrices: &mut [f64],
    ) -> Result<()> {
        let PointMemory {
            sampling,
            sites,
            rows,
            sums,
        } = memory;
        let (parts, entries) = (
            self.kernel.declared.parts(),
            self.bases[0].size() * self.bases[1].size(),
        );
        let (channels, limit) = (self.members.len() * parts, store.budget.limit());
        let bytes = channels.saturating_mul(entries * size_of::<F64x8>());
        if bytes > limit {
            fail!(
                MemoryLimit,
                "the products of these bases need {bytes} bytes, past the memory limit of {limit}"
            );
        }
        sites.reserve(
            &self.kernel.declared,
            prepared.geometry.space_dim,
            POINTWISE_VECTORS,
        )?;
        sites.fill_elements(self.elements.map(|element| [element; LANES]));
        let per_basis = |basis: &&Basis| basis.cell().dim() + basis.size();
        let rows = rows.vectors(
            (2 + channels + self.bases.iter().map(per_basis).sum::<usize>()) * sites.stride,
        )?;
        let sums = sums.vectors(channels * entries)?;
        sums.fill([0.0; LANES]);

        let placements = &origin.oriented().expect("elements have cells").placements;
        let (mut outcome, stride) = (Ok(()), sites.stride);
        // Small blocks go to the kernel together.
        sites.len = 0;
        let mut take = |mut vectors: Vectors<'_>| {
            while vectors.len() > 0 && outcome.is_ok() {
                let (count, len) = (sites.len * LANES, vectors.len().min(stride - sites.len));
                let ([z, x, y], mut rest) = (sites.geometry(), rows.as_flattened_mut());
                let mut row = |count: usize| {
                    rest.split_off_mut(..count * stride * LANES)
                        .filter(|_| count > 0)
                };
                let (w, ref_x, ref_y) = (row(1), row(placements[0].dim), row(placements[1].dim));
                let mut sink = Sink {
                    count,
                    ..Sink::new([x, y, z, w, ref_x, ref_y], stride * LANES)
                };
                with_pair!(&prepared.geometry, pair => pair.write_vectors(Some(placements), vectors.part(0..len), &mut sink));
                (sites.len, vectors) = (sites.len + len, vectors.part(len..vectors.len()));
                if sites.len == stride {
                    outcome = self.add(sites, rows, sums);
                }
            }
        };
        store.each_block(
            prepared.source(origin),
            0..prepared.plan.count,
            sampling,
            |block| take(block.vectors()),
        )?;
        outcome?;
        if sites.len > 0 {
            self.add(sites, rows, sums)?;
        }

        let mut is_finite = true;
        for (channel, sums) in sums.chunks_exact(entries).enumerate() {
            let own =
                &mut matrices[self.members[channel / parts] * entries * parts + channel % parts..];
            for (entry, &sum) in own.iter_mut().step_by(parts).zip(sums) {
                *entry = <Lanes>::new(sum).sum() * self.kernel.factor;
                is_finite &= entry.is_finite();
            }
        }
        if !is_finite {
            fail!(
                NotFinite,
                "the matrix is not finite: the kernel gave an infinite value or a NaN"
            );
        }
        Ok(())
    }

    /// Adds the sums over the sites, and empties them.
    fn add(&mut self, sites: &mut Sites, mut rows: &mut [F64x8], sums: &mut [F64x8]) -> Result<()> {
        let (stride, len, [x, y]) = (sites.stride, sites.len, self.bases);
        let channels = self.members.len() * self.kernel.declared.parts();
        let counts = [
            1,
            x.cell().dim(),
            y.cell().dim(),
            x.size(),
            y.size(),
            channels,
            1,
        ];
        let [weights, ref_x, ref_y, in_x, in_y, values, products] = counts.map(|count| {
            rows.split_off_mut(..count * stride)
                .expect("the rows have room")
        });
        for (side, (reference, values)) in [(&*ref_x, &mut *in_x), (&*ref_y, &mut *in_y)]
            .into_iter()
            .enumerate()
        {
            let basis = self.bases[side];
            basis.evaluate(
                reference.as_flattened(),
                [len * LANES, stride * LANES],
                values.as_flattened_mut(),
            );
            if self.kernel.declared.normals()[side] {
                self.normals[side].write(
                    reference,
                    [len, stride],
                    sites.row_mut(Row::Normal(side)),
                );
            }
        }
        self.kernel.evaluate(sites, self.members, values)?;
        sites.len = 0;
        vectorized!(R => for (channel, sums) in sums.chunks_exact_mut(x.size() * y.size()).enumerate() {
            for at in 0..len {
                products[at] = (Lanes::<R>::new(values[at * channels + channel]) * weights[at]).to_array();
            }
            for (row, mut sums) in in_x.chunks_exact(stride).zip(sums.chunks_exact_mut(y.size())) {
                let (factors, mut columns) = ([&products[..len], &row[..len]], &*in_y);
                while !sums.is_empty() {
                    let done = match sums.len() {
                        1 => add_columns::<R, 1>(factors, (columns, stride), sums),
                        2 => add_columns::<R, 2>(factors, (columns, stride), sums),
                        3 | 5 | 6 | 9 => add_columns::<R, 3>(factors, (columns, stride), sums),
                        _ => add_columns::<R, 4>(factors, (columns, stride), sums),
                    };
                    (columns, sums) = (&columns[done * stride..], &mut sums[done..]);
                }
            }
        });
        Ok(())
    }
}

/// Adds the products of two rows with each of the first `COUNT` columns to its sum.
#[inline(always)]
fn add_columns<R: Registers, const COUNT: usize>(
    [a, b]: [&[F64x8]; 2],
    (columns, stride): (&[F64x8], usize),
    sums: &mut [F64x8],
) -> usize {
    let (mut totals, mut own) = ([Lanes::<R>::zero(); COUNT], [a; COUNT]);
    for j in 0..COUNT {
        (totals[j], own[j]) = (Lanes::new(sums[j]), &columns[j * stride..][..a.len()]);
    }
    for (at, (&a, &b)) in a.iter().zip(b).enumerate() {
        let product = Lanes::<R>::new(a) * b;
        for j in 0..COUNT {
            totals[j] = product.mul_add(own[j][at], totals[j]);
        }
    }
    for j in 0..COUNT {
        sums[j] = totals[j].to_array();
    }
    COUNT
}
