//! A small part of each suite, and of the search for worst cases.

use pyraquad::Singularity;
use pyraquad_sweep::case::Case;
use pyraquad_sweep::check::{Verdict, check};
use pyraquad_sweep::curved::{self, CurvedCase, Judge};
use pyraquad_sweep::mesh::{self, MeshCase, Schemes};
use pyraquad_sweep::suite::Suite;
use pyraquad_sweep::worst;

/// Every case must pass. Where its rule is too large for a test, its reference too poor or its
/// tolerance past rounding, it does so at a looser tolerance. Returns how many were loosened.
fn pass_all(cases: impl Iterator<Item = Case>) -> usize {
    use Verdict::*;
    const LOOSEST: f64 = 1e-2;
    let mut loosened = 0;
    for drawn in cases {
        let mut case = drawn.clone();
        loop {
            let is_last = case.tolerance >= LOOSEST;
            let outcome = check(&case, if is_last { 4_000_000 } else { 200_000 }, false);
            match outcome.verdict() {
                Passed => break,
                Unchecked | Skipped | PastRounding if !is_last => {
                    case.tolerance = (100.0 * case.tolerance).min(LOOSEST);
                }
                _ => panic!("{}\n{case}{outcome:?}", case.summary()),
            }
        }
        loosened += usize::from(case.tolerance != drawn.tolerance);
    }
    loosened
}

fn cases(suite: Suite) -> impl Iterator<Item = Case> {
    suite.numbers().map(|number| Case::new(1, number))
}

#[test]
fn the_tolerance_is_met_on_random_pairs() {
    const COUNT: usize = 180;
    let loosened = pass_all(cases(Suite::Moderate).take(COUNT));
    assert!(3 * loosened <= COUNT, "{loosened} of {COUNT} were loosened");
}

#[test]
fn the_tolerance_is_met_on_extreme_surfaces_and_lines() {
    const COUNT: usize = 60;
    let surfaces = cases(Suite::Extreme).filter(|case| case.pair.dim() < 3);
    let loosened = pass_all(surfaces.take(COUNT));
    assert!(3 * loosened <= COUNT, "{loosened} of {COUNT} were loosened");
}

/// Solids meet only points and intervals here, since the others take too long.
#[test]
fn the_tolerance_is_met_however_the_elements_meet() {
    const COUNT: usize = 66;
    let dims = |case: &Case| case.pair.sides.iter().map(|s| s.shape.dim).sum::<usize>();
    let cheap = cases(Suite::Meeting).filter(|case| dims(case) <= 4);
    let loosened = pass_all(cheap.take(COUNT));
    assert!(2 * loosened <= COUNT, "{loosened} of {COUNT} were loosened");
}

/// Snapping leaves out slivers of the first, which are a large part of its needle. The second is a
/// point inside a hexahedron that no sample line comes close to.
#[test]
fn the_tolerance_is_met_on_meetings_that_are_easy_to_miss() {
    let cases = [Case::new(1, 2_000_003_325), Case::new(2, 2_000_003_375)];
    assert_eq!(pass_all(cases.into_iter()), 0);
}

/// In the first draw of these, one element passes through the other, or lies inside it.
#[test]
fn a_pair_whose_elements_overlap_is_drawn_again() {
    for (seed, number) in [(6, 2758), (4, 1438), (31, 2773)] {
        assert_eq!(check(&Case::new(seed, number), 0, false).refusal, None);
    }
}

#[test]
fn a_quadrilateral_that_curls_over_is_drawn_again() {
    assert_eq!(worst::scan(&worst::case(14, 10), 0).refusal, None);
}

/// Scans the first `count` worst cases that are wanted, and returns the worst error / tolerance.
fn scan_worst(count: usize, wanted: fn(&Case) -> bool) -> f64 {
    let cases = (0..).map(|number| worst::case(1, number));
    let ratios = cases.filter(wanted).take(count).map(|case| {
        let worst = [20_000, 200_000, 2_000_000].into_iter().find_map(|budget| {
            let scan = worst::scan(&case, budget);
            assert!(scan.holds(), "{}", scan.describe(&case));
            scan.worst().map(|step| step.ratio)
        });
        worst.unwrap_or_else(|| panic!("no reference for {}", case.summary()))
    });
    ratios.fold(0.0, f64::max)
}

#[test]
fn the_tolerance_is_met_for_the_worst_integrands() {
    scan_worst(50, |_| true);
}

/// A power of 0.4 on warped needles: the error falls so slowly that two rules can agree by chance.
#[test]
fn the_tolerance_is_met_where_a_measured_error_falls_slowly() {
    for case in [1393, 1868, 3248].map(|number| worst::case(1, number)) {
        let scan = worst::scan(&case, 200_000);
        assert!(
            scan.worst().is_some() && scan.holds(),
            "{}",
            scan.describe(&case)
        );
    }
}

/// With no other factor to average its errors, a triangle's rule is at its worst here.
#[test]
fn the_tolerance_is_met_on_triangles_seen_from_points_and_intervals() {
    let ratio = scan_worst(120, |case| {
        let mut names = case.pair.sides.each_ref().map(|side| side.shape.name);
        names.sort_unstable();
        matches!(names, ["point" | "interval", "triangle"])
            && case.pair.contact.is_none()
            && case.singularity == Singularity::Power(1.0)
    });
    assert!(ratio > 0.1, "the search is blind: its worst is {ratio:e}");
}

/// A case whose reference is too large or too poor passes at a looser tolerance, or is left out.
#[test]
fn the_matrices_of_a_mesh_meet_the_tolerance() {
    const COUNT: usize = 240;
    let (schemes, mut passed) = (&mut Schemes::default(), Vec::new());
    for number in Suite::Mesh.numbers().take(COUNT) {
        let mut case = MeshCase::new(1, number);
        for tolerance in [case.base.tolerance, case.base.tolerance.max(1e-3)] {
            case.base.tolerance = tolerance;
            let outcome = mesh::check(&case, schemes, 100_000);
            let is_wrong = matches!(outcome.verdict(), Verdict::Missed | Verdict::Refused);
            assert!(!is_wrong, "{}\n{case}{outcome:?}", case.summary());
            if outcome.verdict() == Verdict::Passed {
                passed.push(case.kernel.name(case.base.pair.space_dim));
                break;
            }
        }
    }
    assert!(
        3 * passed.len() >= 2 * COUNT,
        "only {} of {COUNT} were judged",
        passed.len()
    );
    for name in mesh::Kernel::NAMES {
        assert!(passed.contains(&name), "no case has the kernel {name}");
    }
}

#[test]
fn the_matrices_of_a_mesh_meet_the_tolerance_on_the_worst_affine_pairs() {
    let (schemes, mut worst) = (&mut Schemes::default(), 0f64);
    let cases = (0..).map(|number| mesh::worst::case(1, number));
    for case in cases.filter(|case| case.base.pair.dim() < 3).take(60) {
        let summit = mesh::worst::search(&case, schemes, 20_000);
        assert!(summit.holds(), "{}", summit.describe());
        worst = worst.max(summit.ratio.unwrap_or(0.0));
    }
    assert!(worst > 0.1, "the search is blind: its worst is {worst:e}");
}

/// A pair whose points or reference are past the budget passes at a looser tolerance, or is left out.
#[test]
fn the_points_and_matrices_of_curved_elements_meet_the_tolerance() {
    const COUNT: usize = 4 * curved::FAMILIES.len();
    let (mut judge, mut passed, mut worst) = (Judge::default(), Vec::new(), 0f64);
    for number in Suite::Curved.numbers().take(COUNT) {
        for loosest in [1e-7, 1e-3] {
            let verdicts = CurvedCase::both(1, number).map(|mut case| {
                case.tolerance = case.tolerance.max(loosest);
                let outcome = judge.check(&case, 30_000);
                let is_wrong = matches!(outcome.verdict(), Verdict::Missed | Verdict::Refused);
                assert!(!is_wrong, "{}\n{case}{outcome:?}", case.summary());
                worst = worst.max(outcome.ratio().unwrap_or(0.0));
                outcome.verdict()
            });
            if verdicts == [Verdict::Passed; 2] {
                passed.push(CurvedCase::family_of(number));
                break;
            }
        }
    }
    assert!(
        6 * passed.len() >= 5 * COUNT,
        "only {} of {COUNT} were judged",
        passed.len()
    );
    for (_, name) in curved::FAMILIES {
        assert!(
            passed.contains(&name),
            "no pair of the family {name} was judged"
        );
    }
    assert!(
        worst > 0.01,
        "the references are blind: the worst is {worst:e}"
    );
}
