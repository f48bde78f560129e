use super::*;
use crate::case::Case;
use crate::parts;

/// The parts meet in other faces than the whole does, so they take other paths through the reduction.
#[test]
fn an_integral_is_the_sum_over_halved_elements() {
    let mut compared = 0;
    for case in (0..60).map(|number| Case::new(2, number)) {
        let Some([xs, ys]) = parts::split(&case.pair).filter(|_| case.pair.flat) else {
            continue;
        };
        let kernel = case.kernels[case.kernels.len() - 1];
        let n = case.direction.expect("a random case has a normal");
        let of = |pair: &Pair, kernel, k, goal| integral(pair, kernel, k, n, goal);
        let single = Kernel {
            double_layer: false,
            ..kernel
        };
        let goal = 1e-11 * modulus(of(&case.pair, single, 0.0, f64::INFINITY).unwrap().0);
        let Some((mut rest, mut doubt)) = of(&case.pair, kernel, case.wavenumber, goal) else {
            continue;
        };
        for (x, y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
            let part = Pair {
                sides: [x.side.clone(), y.side.clone()],
                ..case.pair.clone()
            };
            let (value, error) = of(&part, kernel, case.wavenumber, goal).unwrap();
            (rest, doubt) = (rest - value, doubt + error);
        }
        assert!(
            modulus(rest) <= doubt + 1e-4 * goal,
            "{}: {rest} ± {doubt:e}",
            case.summary()
        );
        compared += usize::from(doubt <= 20.0 * goal);
    }
    assert!(compared >= 18, "only {compared} sums were sharp");
}
