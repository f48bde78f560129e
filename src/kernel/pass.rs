//! The components of a kernel that one rule serves.

use super::declaration::{Component, Custom};
use crate::rule::Singularity;
use tinyvec::{TinyVec, tiny_vec};

/// Components with the logarithm, or with one power and that weaker by one.
#[derive(Clone, Debug, Default)]
pub struct Pass {
    pub singularity: Singularity,
    /// The weakest and the strongest power.
    pub exponents: [f64; 2],
    pub homogeneous: bool,
    /// Their numbers.
    pub members: TinyVec<[usize; 6]>,
}

/// Those of the built-in kernels take no memory of their own.
pub type Passes = TinyVec<[Pass; 2]>;

impl Pass {
    /// Those for a kernel's components as `change` leaves them. It may leave one out.
    pub fn all(kernel: &Custom, change: impl Fn(Component) -> Option<Component>) -> Passes {
        let changed = |c: usize| Some((c, change(kernel.components[c])?));
        let strength = |c: usize| {
            changed(c).map_or(0.0, |(_, component)| component.singularity.exponents()[1])
        };
        let mut order: TinyVec<[usize; 6]> = (0..kernel.components.len()).collect();
        order.sort_unstable_by(|&a, &b| strength(b).total_cmp(&strength(a)).then(a.cmp(&b)));
        let mut passes = Passes::new();
        for (
            c,
            Component {
                singularity,
                homogeneous,
                ..
            },
        ) in order.into_iter().filter_map(changed)
        {
            // As the tolerance promises.
            let serves = |pass: &&mut Self| match (pass.singularity, singularity) {
                (Singularity::Power(strong), Singularity::Power(weak)) if strong == weak + 1.0 => {
                    weak > 0.0 || kernel.waves() == [0.0; 2]
                }
                (own, other) => own == other,
            };
            let exponents = singularity.exponents();
            match passes.iter_mut().find(serves) {
                Some(pass) => {
                    pass.members.push(c);
                    pass.homogeneous &= homogeneous;
                    pass.exponents[0] = exponents[0];
                }
                None => passes.push(Self {
                    singularity,
                    exponents,
                    homogeneous,
                    members: tiny_vec!([usize; 6] => c),
                }),
            }
        }
        passes
    }
}
