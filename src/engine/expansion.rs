//! The fixed map from the moments of a contact type's pieces to the local matrix.
//!
//! On a piece, a monomial in the frame coordinates of x and y is a polynomial in the piece's own
//! variables. Its apex variables are integrated here, exactly. What is left are a few terms in λ and
//! the angular variables, and each stands for one moment.

use super::polynomial::{Exponents, Monomials, Polynomial, Term, coefficients, in_order, unit};
use crate::cache::Table;
use crate::contact::{Frame, Orientation};
use crate::decomposition::{Direction, Factor, Layout, Patch, Patches, Shape};
use crate::estimate::{FactorConstants, LaneLines, MOST_LANE_FACTORS};
use crate::numeric::factorial;
use crate::tuning::{MOST_EXPANSION_WORK, MOST_MOMENTS};
use std::collections::BTreeMap;

/// One piece.
pub struct Member {
    /// x - y at the base's first corner, and then the edges of each factor, from the pair's axes:
    /// those of x, those of y that are not shared, and the offset. Shape: [vector, axis].
    pub vectors: Vec<[f64; MOST_LANE_FACTORS + 1]>,
    /// From its moments, with the shape [power of λ, monomial of each factor], to the products of a
    /// monomial of x with one of y.
    pub terms: Vec<Term>,
}

/// Pieces of one shape, which share lanes.
pub struct Group {
    /// The radial factor, if the elements touch, and the angular ones. A factor's `moves` are the degrees
    /// of the two bases along it.
    pub shape: Shape,
    /// Those of each factor.
    pub monomials: Vec<Monomials>,
    pub lines: LaneLines,
    pub members: Vec<Member>,
    /// By the weakest power of a kernel.
    pub constants: Table<u128, Vec<FactorConstants>, 4>,
    /// By the power of a homogeneous kernel: each member's terms, summed over λ.
    pub summed: Table<u128, Vec<Vec<Term>>, 4>,
}

/// A Lagrange basis in a frame.
pub struct Side {
    /// Divided by the degree, their exponents are also the nodes.
    pub monomials: Monomials,
    pub functions: Vec<Term>,
}

pub struct Expansion {
    pub layout: Layout,
    pub common_dim: Option<usize>,
    pub sides: [Side; 2],
    pub groups: Vec<Group>,
    /// How much an entry may magnify the rounding of the monomials' integrals.
    pub condition: f64,
}

/// The degree of the polynomials along a factor of a group.
pub fn degree(factor: &Factor) -> usize {
    factor.own_degree() + usize::from(factor.moves[0] + factor.moves[1])
}

impl Group {
    #[inline]
    pub fn radial(&self) -> Option<&Factor> {
        self.shape.singular()
    }

    #[inline]
    pub fn angular(&self) -> &[Factor] {
        &self.shape.factors[self.shape.first_angular()..]
    }

    #[inline]
    pub fn angular_monomials(&self) -> &[Monomials] {
        &self.monomials[self.shape.first_angular()..]
    }

    /// The number of moments on the base.
    #[inline]
    pub fn moments(&self) -> usize {
        self.angular_monomials()
            .iter()
            .map(Monomials::len)
            .product()
    }

    /// The number of powers of λ.
    #[inline]
    pub fn powers(&self) -> usize {
        self.radial().map_or(1, |_| self.monomials[0].len())
    }

    /// The number of a member's vectors.
    #[inline]
    pub fn vectors(&self) -> usize {
        1 + self
            .angular()
            .iter()
            .map(|factor| usize::from(factor.dim))
            .sum::<usize>()
    }

    /// The integral of the radial factor's Jacobian times λ to a power.
    pub fn radial_moment(&self, power: f64) -> f64 {
        let Some(&Factor { powers: [s, r], .. }) = self.radial() else {
            return 1.0;
        };
        let first = f64::from(r) + power + 1.0;
        (1..=s)
            .map(f64::from)
            .fold(1.0 / first, |moment, k| moment * k / (first + k))
    }

    /// The members' terms for a kernel that is λ^-alpha times its value on the base.
    pub fn sum_radially(&self, alpha: f64) -> Vec<Vec<Term>> {
        let moments = self.moments() as u32;
        let summed = |&Term { to, from, factor }: &Term| Term {
            to,
            from: from % moments,
            factor: factor * self.radial_moment(f64::from(from / moments) - alpha),
        };
        self.members
            .iter()
            .map(|member| in_order(member.terms.iter().map(summed).collect()))
            .collect()
    }

    pub fn term_bytes(&self) -> usize {
        self.members
            .iter()
            .map(|member| size_of::<Member>() + size_of_val(&member.terms[..]))
            .sum()
    }
}

impl Side {
    /// Each function is a product of binomial coefficients, as in `basis/lagrange.rs`.
    fn new(frame: &Frame, degree: usize) -> Self {
        let (factors, p) = (frame.factors(), degree as f64);
        let monomials = Monomials::new(&factors, degree);
        let binomial = |product: Polynomial, (linear, m): (Vec<(Exponents, f64)>, usize)| {
            (0..m).fold(product, |product, k| {
                let terms = linear.iter().copied().chain([(0, -(k as f64))]);
                product.times(&Polynomial::sum(
                    terms.map(|(e, c)| (e, c / (k + 1) as f64)),
                ))
            })
        };
        let function = |node: &Exponents| {
            let steps = node.to_le_bytes().map(usize::from);
            let barycentric = factors.iter().flat_map(|&set| {
                let axes = (0..8).filter(move |axis| set >> axis & 1 == 1);
                let rest = axes
                    .clone()
                    .map(|axis| (unit(axis), -p))
                    .chain([(0, p)])
                    .collect();
                let left = degree - axes.clone().map(|axis| steps[axis]).sum::<usize>();
                axes.map(move |axis| (vec![(unit(axis), p)], steps[axis]))
                    .chain([(rest, left)])
            });
            barycentric.fold(Polynomial::one(), binomial)
        };
        let functions = coefficients(
            &Vec::from_iter(monomials.0.iter().map(function)),
            &monomials,
        );
        Self {
            monomials,
            functions,
        }
    }

    /// The most that the magnitudes of a function's terms sum to, in the mean over a cube.
    fn condition(&self) -> f64 {
        let mut sums = vec![0.0; self.monomials.len()];
        for term in &self.functions {
            let powers = self.monomials.0[term.from as usize].to_le_bytes();
            sums[term.to as usize] += powers.iter().fold(term.factor.abs(), |mean, &power| {
                mean / f64::from(power + 1)
            });
        }
        sums.into_iter().fold(1.0, f64::max)
    }
}

impl Expansion {
    /// For Lagrange bases of these degrees. `None` if it would be too large.
    pub fn new(
        orientation: &Orientation,
        layout: &Layout,
        pieces: &Patches,
        degrees: [usize; 2],
    ) -> Option<Self> {
        let frames = &orientation.frames;
        let size = |side: usize| Monomials::new(&frames[side].factors(), degrees[side]).len();
        if size(0) * size(1) > MOST_MOMENTS {
            return None;
        }
        let sides = [0, 1].map(|side| Side::new(&frames[side], degrees[side]));
        let mut groups: Vec<Group> = Vec::new();
        for patch in pieces.iter() {
            let (shape, order) = canonical(patch.shape, degrees);
            let known = groups
                .iter()
                .position(|group| group.shape.factors == shape.factors);
            if known.is_none() {
                let of_factor =
                    |factor: &Factor| Monomials::of_simplex(factor.dim.into(), degree(factor));
                let group = Group {
                    shape,
                    monomials: shape.factors.iter().map(of_factor).collect(),
                    lines: LaneLines::new(&shape)?,
                    members: Vec::new(),
                    constants: Table::default(),
                    summed: Table::default(),
                };
                groups.push((group.moments() <= MOST_MOMENTS).then_some(group)?);
            }
            let at = known.unwrap_or(groups.len() - 1);
            let piece = Piece::new(patch, layout, &order);
            let terms = piece.terms(&groups[at], &sides, MOST_EXPANSION_WORK / pieces.len())?;
            let vectors = piece.vectors(groups[at].vectors());
            groups[at].members.push(Member { vectors, terms });
        }

        Some(Self {
            layout: *layout,
            common_dim: orientation.common_dim,
            condition: sides[0].condition() * sides[1].condition(),

            sides,
            groups,
        })
    }

    pub fn bytes(&self) -> usize {
        let group = |group: &Group| size_of::<Group>() + group.lines.bytes() + group.term_bytes();
        let sides = self
            .sides
            .iter()
            .map(|side| size_of_val(&side.functions[..]));
        size_of::<Self>() + self.groups.iter().map(group).chain(sides).sum::<usize>()
    }

    /// The rows and the columns of a local matrix.
    #[inline]
    pub fn sizes(&self) -> [usize; 2] {
        [self.sides[0].monomials.len(), self.sides[1].monomials.len()]
    }
}

/// The shape of a piece's group, which is the same with x and y swapped or the factors reordered. Also the
/// piece's factors in the group's order, followed by its apex factors.
fn canonical(shape: &Shape, degrees: [usize; 2]) -> (Shape, Vec<usize>) {
    let alike = |f: usize| {
        let factor = shape.factors[f];
        let mut sides = [0, 1].map(|side| match factor.moves[side] * degrees[side] as u8 {
            0 => (0, 0.0),
            degree => (degree, factor.reach[side]),
        });
        sides.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
        Factor {
            moves: sides.map(|side| side.0),
            reach: sides.map(|side| side.1),
            ..factor
        }
    };
    let mut order = Vec::from_iter(0..shape.factors.len());
    order.sort_by_key(|&f| {
        let Factor {
            direction,
            dim,
            moves,
            apex_scale_degree,
            ..
        } = alike(f);
        (
            direction == Direction::Apex,
            direction == Direction::Angular,
            dim,
            moves,
            apex_scale_degree,
        )
    });
    let kept = order
        .iter()
        .map(|&f| alike(f))
        .filter(|factor| factor.direction != Direction::Apex);
    (
        Shape {
            factors: kept.collect(),
            ..Shape::default()
        },
        order,
    )
}

/// A piece's columns as polynomials. Its variables are the coordinates of each factor, in the group's order.
struct Piece<'a> {
    shape: &'a Shape,
    layout: &'a Layout,
    /// Each factor, with its first variable.
    factors: Vec<(&'a Factor, usize)>,
    columns: Vec<Polynomial>,
}

impl<'a> Piece<'a> {
    fn new(Patch { shape, corners }: Patch<'a>, layout: &'a Layout, order: &[usize]) -> Self {
        let (mut factors, mut variable) = (Vec::new(), 0);
        let (mut values, mut exponents) = (corners.to_vec(), vec![0; shape.corners(..)]);
        for &f in order {
            let (factor, step) = (&shape.factors[f], shape.corners(f + 1..));
            for (corner, exponents) in exponents.iter_mut().enumerate() {
                let v = corner / step % factor.corners();
                if v > 0 {
                    *exponents += unit(variable + v - 1);
                    (0..shape.width).for_each(|c| {
                        values[corner * shape.width + c] -=
                            values[(corner - v * step) * shape.width + c]
                    });
                }
            }
            factors.push((factor, variable));
            variable += usize::from(factor.dim);
        }
        let column = |c: usize| {
            Polynomial::sum(
                exponents
                    .iter()
                    .copied()
                    .zip(values[c..].iter().step_by(shape.width).copied()),
            )
        };
        Self {
            shape,
            layout,
            factors,
            columns: (0..shape.width).map(column).collect(),
        }
    }

    fn vectors(&self, count: usize) -> Vec<[f64; MOST_LANE_FACTORS + 1]> {
        let (layout, radial) = (self.layout, usize::from(self.shape.singular().is_some()));
        let (shared, in_y, end) = (layout.shared, layout.start(1), layout.difference());
        let axes = (end..end + shared)
            .chain(shared..in_y)
            .chain(in_y + shared..end);
        let mut vectors = vec![[0.0; _]; count];
        vectors[0][end - shared] = f64::from(radial == 0);
        for (axis, column) in axes.enumerate() {
            // Each term is λ, times at most one angular variable.
            for &(exponents, factor) in &self.columns[column].0 {
                let angular = exponents >> (8 * radial);
                vectors[if angular == 0 {
                    0
                } else {
                    1 + angular.trailing_zeros() as usize / 8
                }][axis] = factor;
            }
        }
        vectors
    }

    /// `None` if that takes more than `most` products of two terms.
    fn terms(&self, group: &Group, sides: &[Side; 2], most: usize) -> Option<Vec<Term>> {
        let layout = self.layout;
        let scales = self.columns[layout.columns()..]
            .iter()
            .zip(self.shape.apex_scales);
        let scales = scales.flat_map(|(scale, power)| std::iter::repeat_n(scale, power.into()));
        let jacobian = scales.fold(
            Polynomial(vec![(0, self.shape.jacobian_constant)]),
            |product, scale| product.times(scale),
        );
        let x = sides[0]
            .monomials
            .at(&self.columns, jacobian, 8 * most.isqrt())?;
        let y = sides[1].monomials.at(
            &self.columns[layout.start(1)..],
            Polynomial::one(),
            8 * most.isqrt(),
        )?;
        let count = |rows: &[Polynomial]| rows.iter().map(|row| row.0.len()).sum::<usize>();
        if count(&x) * count(&y) > most {
            return None;
        }

        // Products of two terms meet the same exponents again and again.
        let (mut known, mut terms) = (BTreeMap::new(), Vec::new());
        let mut sums = vec![[0.0; 2]; group.powers() * group.moments()];
        for (to, (x, y)) in (0..).zip(x.iter().flat_map(|x| y.iter().map(move |y| (x, y)))) {
            for (a, b) in x.0.iter().flat_map(|a| y.0.iter().map(move |b| (a, b))) {
                let &mut (moment, integral) = known
                    .entry(a.0 + b.0)
                    .or_insert_with(|| self.integrate(group, a.0 + b.0));
                let (sum, value): (&mut [f64; 2], f64) = (&mut sums[moment], a.1 * b.1 * integral);
                *sum = [sum[0] + value, sum[1] + value.abs()];
            }
            let taken = (0..).zip(sums.iter_mut().map(std::mem::take));
            let kept = taken.filter(|(_, [sum, size])| sum.abs() > 4.0 * f64::EPSILON * size);
            terms.extend(kept.map(|(from, [factor, _])| Term { to, from, factor }));
        }
        Some(in_order(terms))
    }

    /// The moment that a monomial belongs to, and its integral over the apex factors.
    fn integrate(&self, group: &Group, exponents: Exponents) -> (usize, f64) {
        let (mut moment, mut integral) = (0, 1.0);
        for (f, &(factor, first)) in self.factors.iter().enumerate() {
            let own = (exponents >> (8 * first)) % unit(factor.dim.into());
            if let Some(monomials) = group.monomials.get(f) {
                moment = moment * monomials.len() + monomials.place(own);
            } else {
                let powers = own.to_le_bytes();
                let whole = factorial(powers.iter().sum::<u8>() + factor.dim);
                integral *= powers.into_iter().map(factorial).product::<f64>() / whole;
            }
        }
        (moment, integral)
    }
}
