//! The pairs of a batch, as their pieces need them.

use super::problem::Problem;
use super::tables::Arrangement;
use crate::cache::{refill, reuse};
use crate::error::Result;
use crate::kernel::Kernel;
use crate::mesh::Record;
use crate::simd::{LANES, Lanes, Quad, Registers, vectorized};
use crate::tuning::{F32_NEAREST, LANE_DECAY, LANE_PHASE, LANE_ROUNDING, LANE_SIZES, LANE_WARP};

/// A pair in a queue.
#[derive(Clone, Copy)]
pub struct Waiting<'a> {
    /// Its place in the caller's list, and where its matrices start.
    pub number: usize,
    pub start: usize,
    pub elements: [u32; 2],
    pub arrangement: &'a Arrangement,
}

#[derive(Default)]
pub struct Owners {
    /// For each pair, `stride` of them: its axes, those of y negated, and the origin of x less that of y.
    pub axes: Vec<Quad>,
    pub stride: usize,
    pub sizes: Vec<Sizes>,
    /// Whether the lanes cannot serve it.
    pub refused: Vec<bool>,
}

#[derive(Clone, Copy, Default)]
pub struct Sizes {
    /// The inverse of a length near the pair's size, and the least |x - y| that is allowed in that unit.
    pub scale: f64,
    pub least: f32,
    /// The product of the Jacobians and the kernel's constant.
    pub measure: f64,
}

/// One for each lane, from `first` on. Past `last` they repeat it.
#[inline(always)]
pub fn each_lane<T: Copy>(first: usize, last: usize, item: impl Fn(usize) -> T) -> [T; LANES] {
    let mut items = [item(first.min(last)); LANES];
    for lane in 1..LANES {
        items[lane] = item((first + lane).min(last));
    }
    items
}

/// The records of one side's elements, for eight pairs.
#[inline(always)]
pub fn records<'a>(
    problem: &Problem<'a>,
    side: usize,
    pair: impl Fn(usize) -> [u32; 2],
) -> [&'a Record; LANES] {
    let records = &problem.meshes[side].records[..];
    each_lane(
        0,
        LANES,
        #[inline(always)]
        |lane| &records[pair(lane)[side] as usize],
    )
}

impl Owners {
    /// `tolerance` is that for bases bounded by one, and `alpha` the steepest power of the kernel.
    pub fn set(
        &mut self,
        problem: &Problem<'_>,
        kernel: &Kernel<'_>,
        pairs: &[Waiting<'_>],
        (tolerance, alpha): (f64, f64),
    ) -> Result<()> {
        self.stride = pairs[0].arrangement.axes.len() + 1;
        let axes = reuse(&mut self.axes, pairs.len() * self.stride)?;
        let sizes = reuse(&mut self.sizes, pairs.len().next_multiple_of(LANES))?;
        refill(
            &mut self.refused,
            pairs.len().next_multiple_of(LANES),
            false,
        )?;
        // Any nearer, single precision would not do for the estimate, or doubles for x - y.
        let rounding = LANE_ROUNDING * f64::EPSILON / problem.tolerance;
        let least = (1.0 / F32_NEAREST)
            .max(2f64.powf(-80.0 / alpha))
            .max(rounding * alpha);
        let (stride, wavenumber, last) = (self.stride, kernel.declared.rate(), pairs.len() - 1);
        vectorized!(R => {
            match if const { R::TUNED } { stride } else { 0 } {
                4 => set_axes(problem, pairs, 4, axes),
                5 => set_axes(problem, pairs, 5, axes),
                _ => set_axes(problem, pairs, stride, axes),
            }
            let vectors = sizes.as_chunks_mut::<LANES>().0.iter_mut().zip(self.refused.as_chunks_mut::<LANES>().0);
            for (first, (sizes, refused)) in (0..).step_by(LANES).zip(vectors) {
                let elements = each_lane(first, last, |pair| pairs[pair].elements);
                let (x, y) = (records(problem, 0, |lane| elements[lane]), records(problem, 1, |lane| elements[lane]));
                let x = Lanes::<R>::gather(each_lane(0, LANES, |lane| x[lane].sizes()));
                let y = Lanes::<R>::gather(each_lane(0, LANES, |lane| y[lane].sizes()));
                let offset = Lanes::<R>::gather(each_lane(first, last, |pair| axes[(pair + 1) * stride - 1]));
                let (larger, thickness, warp) = (x[0].max(y[0]), x[1].min(y[1]), x[3] + y[3]);
                let size = larger.max(offset[0].abs() + offset[1].abs() + offset[2].abs());
                let (scale, phase) = (Lanes::<R>::one() / size, larger * wavenumber);
                let least = (warp * scale * (alpha / tolerance)).max(least).to_array();
                let too_thin = (warp * (phase + (2.0 + alpha)) * (1.0 / (LANE_WARP * tolerance))).max(larger * rounding).max(1.0 / LANE_SIZES);
                let excess = (too_thin - thickness).max(phase - LANE_PHASE).max(larger * kernel.declared.decay - LANE_DECAY).max(size - LANE_SIZES).to_array();
                let (scale, measure) = (scale.to_array(), (x[2] * y[2] * kernel.factor).to_array());
                for lane in 0..LANES {
                    sizes[lane] = Sizes { scale: scale[lane], least: least[lane] as f32, measure: measure[lane] };
                    refused[lane] = excess[lane] > 0.0;
                }
            }
        });
        self.refused.truncate(pairs.len());
        Ok(())
    }
}

#[inline(always)]
fn set_axes(problem: &Problem<'_>, pairs: &[Waiting<'_>], stride: usize, axes: &mut [Quad]) {
    let [x, y] = problem.meshes;
    let apart = |a: &Quad, b: &Quad| [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]];
    for (pair, axes) in pairs.iter().zip(axes.chunks_exact_mut(stride)) {
        let Arrangement {
            origins,
            axes: ends,
            own_axes,
            ..
        } = pair.arrangement;
        let (in_x, in_y) = (
            &x.records[pair.elements[0] as usize],
            &y.records[pair.elements[1] as usize],
        );
        let origins = [x.vertex(in_x, origins[0]), y.vertex(in_y, origins[1])];
        for (at, &end) in ends[..stride - 1].iter().enumerate() {
            axes[at] = if at < *own_axes {
                apart(x.vertex(in_x, end), origins[0])
            } else {
                apart(origins[1], y.vertex(in_y, end))
            };
        }
        axes[stride - 1] = apart(origins[0], origins[1]);
    }
}
