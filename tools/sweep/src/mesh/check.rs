//! Judges the matrices of one case.

use super::case::MeshCase;
use super::kernel::{Kernel, Role, Term};
use super::reference::{self, Matrices, normal_terms};
use crate::case::{self, Case};
use crate::check::{Comparison, MARGIN, Method, Outcome, Reference, Verdict, is_guard};
use crate::independent::{self, Scaled};
use crate::integrate::Failure;
use crate::{Complex, Vector, modulus};
use pyraquad::limits::MIN_TOLERANCE;
use pyraquad::{Cell, Convention, Family, Mesh, MeshData, Options, Pairs, Scheme, Workspace};
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

/// The reference has this part of the tolerance.
pub(super) const TIGHTER: f64 = 0.01;
/// A scheme whose cache has passed this many bytes starts afresh.
const MOST_BYTES: usize = 16 << 20;

/// The schemes under test, and their workspace. Cases share them as the meshes of a solver would.
#[derive(Default)]
pub struct Schemes {
    schemes: HashMap<(u64, Convention), Scheme>,
    workspace: Workspace,
}

impl Schemes {
    fn get(&mut self, case: &MeshCase) -> (&Scheme, &mut Workspace) {
        let new = || {
            let mut options = Options::default();
            (options.tolerance, options.convention) = (Some(case.base.tolerance), case.convention);
            Scheme::new(options).expect("the tolerance is valid")
        };
        let key = (case.base.tolerance.to_bits(), case.convention);
        let scheme = self.schemes.entry(key).or_insert_with(new);
        if scheme.statistics().bytes > MOST_BYTES {
            *scheme = new();
        }
        (scheme, &mut self.workspace)
    }

    pub(super) fn reference(
        &mut self,
        case: &MeshCase,
        tolerance: f64,
        form: (bool, u32),
        budget: u64,
    ) -> Result<Matrices, Failure> {
        reference::matrices(case, self.get(case).0, tolerance, form, budget)
    }

    /// What the mesh call gives. Shape: [component, i, j].
    pub(super) fn matrices(&mut self, case: &MeshCase) -> pyraquad::Result<Vec<Complex>> {
        let (scheme, workspace) = self.get(case);
        let space_dim = case.base.pair.space_dim;
        let elements = [0, 1].map(|side| case.element(side));
        let (first, second) = elements.split_at(if case.two_meshes { 1 } else { 2 });
        let x = mesh(scheme, case, first)?;
        let other = case.two_meshes.then(|| mesh(scheme, case, second));
        let y = other.transpose()?;
        let y = y.as_ref().unwrap_or(&x).space(case.degrees[1]);
        let x = x.space(case.degrees[0]);
        let pairs = Pairs {
            x: &[0],
            y: &[i64::from(!case.two_meshes && !case.is_one_element())],
        };
        let operator = case.kernel.operator(space_dim)?;
        let mut values = vec![f64::NAN; x.matrices_len(&operator, y, pairs, &mut [])?];
        x.matrices(workspace, &operator, y, pairs, &mut values, None)?;
        Ok(case.kernel.entries(&values))
    }
}

/// The elements of a conforming pair share their common nodes, and all others are unmerged.
fn mesh<'s>(
    scheme: &'s Scheme,
    case: &MeshCase,
    elements: &[(Cell, Vec<f64>)],
) -> pyraquad::Result<Mesh<'s>> {
    let space_dim = case.base.pair.space_dim;
    let (mut nodes, mut offsets, mut connectivity) = (Vec::<&[f64]>::new(), vec![0], Vec::new());
    for (_, coordinates) in elements {
        for node in coordinates.chunks(space_dim) {
            let known = nodes.iter().position(|&other| other == node);
            let known = known.filter(|_| case.base.pair.meeting.is_none());
            connectivity.push(known.unwrap_or(nodes.len()) as i64);
            nodes.extend(known.is_none().then_some(node));
        }
        offsets.push(connectivity.len() as i64);
    }
    scheme.mesh(MeshData {
        space_dim,
        nodes: &nodes.concat(),
        cells: &Vec::from_iter(elements.iter().map(|element| element.0)),
        offsets: &offsets,
        connectivity: &connectivity,
    })
}

/// The outcome has a comparison for the worst entry of each component, and then any for a sum of
/// entries. Its points are the reference's, which `budget` bounds. A panic counts as a refusal.
pub fn check(case: &MeshCase, schemes: &mut Schemes, budget: u64) -> Outcome {
    let judged = catch_unwind(AssertUnwindSafe(|| judge(case, schemes, budget)));
    judged.unwrap_or_else(|_| {
        *schemes = Schemes::default();
        Outcome {
            refusal: Some("a panic".into()),
            ..Outcome::default()
        }
    })
}

fn judge(case: &MeshCase, schemes: &mut Schemes, budget: u64) -> Outcome {
    let (base, mut outcome) = (&case.base, Outcome::default());
    let floor = (0.5 * base.floor()).min(base.tolerance);
    let tighter = (TIGHTER * base.tolerance).max(MIN_TOLERANCE).max(floor);
    // Near the tightest tolerance there is no room below, so a second opinion measures the error.
    let has_room = tighter <= 0.5 * MARGIN * base.tolerance;
    let first = schemes.reference(case, tighter, (true, u32::from(!has_room)), budget);
    if let Err(Failure::OverBudget(points)) = first {
        outcome.points = points.unwrap_or(0);
        return outcome;
    }
    let start = Instant::now();
    let tested = schemes.matrices(case);
    outcome.time = start.elapsed();
    let tested = match tested {
        Ok(tested) => tested,
        Err(error) => {
            // A kernel that varies with the direction gets a tenth of the tolerance.
            let is_past = is_guard(&error, base, 0.1 * base.tolerance);
            outcome.by_status = is_past.then_some(Verdict::PastRounding);
            let who = if first.is_ok() {
                "the mesh call"
            } else {
                "both calls"
            };
            outcome.refuse(&error, who);
            return outcome;
        }
    };
    let second = (!has_room).then(|| schemes.reference(case, tighter, (false, 2), 3 * budget));
    let (Ok(first), Ok(second)) = (first, second.transpose()) else {
        outcome.by_status = Some(Verdict::Unchecked);
        return outcome;
    };
    outcome.points = first.points;

    let terms = case.kernel.terms(base.pair.space_dim);
    let size = tested.len() / terms.len();
    assert_eq!(tested.len(), first.values.len());
    for (c, term) in terms.iter().enumerate() {
        let (entries, allowed) = (c * size..(c + 1) * size, base.tolerance * first.scales[c]);
        let error = |at: &usize| modulus(tested[*at] - first.values[*at]);
        let worst = entries.clone().max_by(|a, b| error(a).total_cmp(&error(b)));
        let worst = worst.expect("a matrix has an entry");
        let spread = second.as_ref().map_or(tighter / base.tolerance, |second| {
            let apart = entries
                .clone()
                .map(|at| modulus(second.values[at] - first.values[at]));
            apart.fold(0.0, f64::max) / allowed
        });
        let scaled = Scaled {
            kernel: case::Kernel {
                radial: case.radial(term),
                double_layer: false,
            },
            scale: first.scales[c] / term.constant,
        };
        let mut comparison = Comparison {
            value: tested[worst],
            allowed,
            reference: Some(Reference {
                method: Method::Points,
                value: first.values[worst],
                doubt: spread + independent::noise(base, scaled),
            }),
        };
        if is_zero(case, term) {
            comparison.value = Complex::from(entries.map(|at| modulus(tested[at])).sum::<f64>());
            comparison.reference = Some(Reference {
                method: Method::Zero,
                value: Complex::default(),
                doubt: 0.0,
            });
            comparison.allowed = f64::MIN_POSITIVE;
        }
        outcome.comparisons.push(comparison);
    }
    // It is slow, and says little of a large matrix.
    if size == 1 || base.seed % 4 == 0 {
        let c = (base.seed >> 8) as usize % terms.len();
        let own = &tested[c * size..][..size];
        outcome
            .comparisons
            .extend(by_sum(case, &terms[c], own, first.scales[c]));
    }
    outcome
}

/// Whether a term is a normal derivative on a flat element with itself.
fn is_zero(case: &MeshCase, term: &Term) -> bool {
    let pair = &case.base.pair;
    case.is_weakened(term) && pair.flat && pair.sides[0].shape.dim == pair.sides[1].shape.dim
}

/// The sum of a matrix against the reference that owes nothing to the library, where that is sharp.
/// The errors of the entries may add up.
fn by_sum(case: &MeshCase, term: &Term, entries: &[Complex], scale: f64) -> Option<Comparison> {
    let Kernel::BuiltIn(family, _) = case.kernel else {
        return None;
    };
    let pair = &case.base.pair;
    let is_plain = match family {
        Family::Helmholtz(re, im) => re > 0.0 && im == 0.0 && term.role == Role::Value,
        _ => !case.is_weakened(term) && (term.normal_factor.is_none() || pair.flat),
    };
    if !is_plain || case.base.wavenumber * pair.size() > 4.0 * std::f64::consts::PI {
        return None;
    }
    let normal = |side: usize| normal_terms(&pair.sides[side])[0].normalize();
    let falls = if matches!(family, Family::Riesz(..0.0)) {
        1.0
    } else {
        -1.0
    };
    let (sign, direction) = match term.role {
        Role::Along(0) => (falls, normal(0)),
        Role::Along(_) => (-falls, normal(1)),
        Role::Gradient(c) => (falls, Vector::ith(c, 1.0)),
        _ if term.radial == case::Radial::Log => (-1.0, Vector::x()),
        _ => (1.0, Vector::x()),
    };
    let base = Case {
        direction: Some(direction),
        ..case.base.clone()
    };
    let scale = scale * entries.len() as f64;
    let scaled = Scaled {
        kernel: case::Kernel {
            radial: term.radial,
            double_layer: term.role != Role::Value,
        },
        scale: scale / term.constant,
    };
    let mut reference = independent::reference(&base, scaled).filter(|r| r.doubt <= MARGIN)?;
    reference.value *= sign * term.constant;
    Some(Comparison {
        value: entries.iter().sum(),
        allowed: base.tolerance * scale,
        reference: Some(reference),
    })
}
