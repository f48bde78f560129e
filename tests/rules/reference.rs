//! Known values, with fixed degrees.

use crate::common::cases::{Case, Kernel};
use crate::common::{assert_close, selected};
use crate::support::cells::CONVENTIONS;
use crate::support::pairs::Pair;
use crate::support::{integrate, integrate_streamed, scheme};
use pyraquad::{Decomposition, Domain, Options, Singularity};

/// Each direction gets the degree that the integrand needs along it.
fn set_degrees(options: &mut Options, case: &Case, angular: u32) {
    let (radial, apex) = match case.kernel {
        Kernel::Power | Kernel::DoubleLayer(_) => (0, 0),
        Kernel::PowerDot => (2, 2),
        Kernel::Helmholtz(_) => (18, 0),
        _ => (11, 10),
    };
    options.singularity = Singularity::Power(case.alpha);
    (options.degree, options.degrees.radial, options.degrees.apex) =
        (angular, Some(radial), Some(apex));
}

fn check(case: &Case, domain: Domain, change: impl FnOnce(&mut Options)) {
    let pair = Pair::of(case);
    let dim = pair.hulls().0.iter().map(|hull| hull.dim()).max().unwrap();
    let (degree, bound) = [(50, 1e-12), (26, 1e-10), (15, 1e-7)][dim.saturating_sub(2)];
    let scheme = scheme(|o| {
        set_degrees(o, case, degree);
        change(o);
    });
    let value = integrate_streamed(&scheme, domain, |p| case.integrand(&p.x, &p.y, &p.diff));
    assert_close(value, case.value, bound, &case.name);
}

#[test]
fn cells_meet_the_reference_values() {
    for (number, case) in Case::group("cells").iter().enumerate() {
        let convention = CONVENTIONS[number % 3];
        check(case, Pair::of(case).in_order_of(convention).domain(), |o| {
            o.convention = convention
        });
    }
}

#[test]
fn the_papers_decomposition_of_product_cells_meets_them_too() {
    let is_product =
        |name: &String| ["quadrilateral", "hexahedron", "prism"].contains(&name.as_str());
    for case in &selected(Case::group("cells"), |case| {
        case.cells.iter().any(is_product)
    }) {
        check(case, Pair::of(case).domain(), |o| {
            o.decomposition = Decomposition::Pyramidal
        });
    }
}

#[test]
fn whole_powers_meet_them_for_single_and_double_layer() {
    let on_surface = |case: &Case| {
        case.alpha.fract() == 0.0 && Pair::of(case).cells.iter().all(|cell| cell.dim() <= 2)
    };
    for case in &selected(Case::group("cells"), on_surface) {
        check(case, Pair::of(case).domain(), |o| {
            o.singularity = Singularity::WholePowers
        });
    }
}

#[test]
fn polytopes_meet_the_reference_values() {
    for case in Case::group("polytopes") {
        check(&case, Pair::of(&case).hulls().domain(), |_| ());
    }
}

#[test]
fn two_cubes_with_a_common_face_attract_with_the_known_force() {
    for singularity in [Singularity::Power(2.0), Singularity::WholePowers] {
        let scheme = scheme(|o| {
            (o.singularity, o.degree, o.degrees.angular) = (singularity, 0, Some(29));
        });
        let force = integrate(&scheme, Pair::cubes(3, 2).domain(), |p| {
            p.diff[2] / p.r().powi(3)
        });
        assert_close(force, 0.925_981_260_557_291_4, 1e-12, "the force");
    }
}

#[test]
fn any_real_power_is_exact_on_a_segment() {
    for alpha in [-15.5, -2.0, -0.3, 0.0, 0.5, 0.9, 0.999] {
        let scheme = scheme(|o| (o.singularity, o.degree) = (Singularity::Power(alpha), 0));
        let value = integrate(&scheme, Pair::cubes(1, 1).domain(), |p| p.r().powf(-alpha));
        assert_close(value, 2.0 / ((1.0 - alpha) * (2.0 - alpha)), 1e-13, alpha);
    }
}
