//! The components of a kernel that one rule serves.

use super::declaration::{Component, Custom};
use crate::rule::Singularity;

/// Components with the logarithm, or with one power and that weaker by one.
#[derive(Clone, Debug)]
pub struct Pass {
    pub singularity: Singularity,
    /// The weakest and the strongest power.
    pub exponents: [f64; 2],
    pub homogeneous: bool,
    /// Their numbers.
    pub members: Vec<usize>,
}

impl Pass {
    /// Those for a kernel's components as `change` leaves them. It may leave one out.
    pub fn all(kernel: &Custom, change: impl Fn(Component) -> Option<Component>) -> Vec<Self> {
        let numbered = kernel.components.iter().enumerate();
        let mut kept: Vec<_> = numbered
            .filter_map(|(c, &component)| Some((c, change(component)?)))
            .collect();
        let strength = |component: &Component| component.singularity.exponents()[1];
        kept.sort_by(|a, b| strength(&b.1).total_cmp(&strength(&a.1)));
        let mut passes: Vec<Self> = Vec::new();
        for (
            c,
            Component {
                singularity,
                homogeneous,
                ..
            },
        ) in kept
        {
            // As the tolerance promises.
            let serves = |pass: &&mut Self| match (pass.singularity, singularity) {
                (Singularity::Power(strong), Singularity::Power(weak)) if strong == weak + 1.0 => {
                    weak > 0.0 || kernel.wavenumber == 0.0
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
                    members: vec![c],
                }),
            }
        }
        passes
    }
}
