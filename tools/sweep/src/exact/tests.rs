use super::*;
use crate::case::Case;
use crate::pair::Side;
use crate::parts;
use crate::suite::Suite;

/// Checks that the integral over the pair is the sum over its halved elements, and tells whether
/// the sum was sharp. The parts meet in other faces than the whole does, so they take other paths
/// through the reduction.
fn is_sharp_sum(case: Case) -> Option<bool> {
    let (whole, [xs, ys]) = (case.pair.as_flat()?, parts::split(&case.pair, [true; 2])?);
    (case.pair.dim() < 3).then_some(())?;
    let kernel = *case.kernels.last()?;
    let n = case.direction.expect("a random case has a normal");
    let of = |flat: &Flat, kernel, k, goal| integral(flat, kernel, k, n, goal);
    let single = Kernel {
        double_layer: false,
        ..kernel
    };
    let goal = 1e-11 * modulus(of(&whole, single, 0.0, f64::INFINITY).unwrap().0);
    let (mut rest, mut doubt) = of(&whole, kernel, case.wavenumber, goal)?;
    for (x, y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
        let sides = [&x.side, &y.side].map(Side::clone);
        let part = Flat::new(sides, Vector::zeros()).unwrap();
        let (value, error) = of(&part, kernel, case.wavenumber, goal).unwrap();
        (rest, doubt) = (rest - value, doubt + error);
    }
    assert!(
        modulus(rest) <= doubt + 1e-4 * goal,
        "{}: {rest} ± {doubt:e}",
        case.summary()
    );
    Some(doubt <= 20.0 * goal)
}

fn sharp_sums(suite: Suite, count: usize) -> usize {
    let cases = suite.numbers().take(count).map(|n| Case::new(2, n));
    cases.filter_map(is_sharp_sum).filter(|&is| is).count()
}

#[test]
fn an_integral_is_the_sum_over_halved_elements() {
    let compared = sharp_sums(Suite::Moderate, 60);
    assert!(compared >= 18, "only {compared} sums were sharp");
}

#[test]
fn it_is_so_however_the_elements_meet() {
    let compared = sharp_sums(Suite::Meeting, 110);
    assert!(compared >= 12, "only {compared} sums were sharp");
}
