//! The table and the plots.

use pyraquad::SimplexFamily::{Collapsed, Fewest};
use pyraquad_plot::{Axis, Panel};

use crate::study::{Curve, Sample, family_name};

pub fn csv(curves: &[Curve]) -> String {
    let mut text = String::from("dim,contact,family,degree,evaluations,value,reference,error\n");
    for curve in curves {
        for sample in &curve.samples {
            text += &format!(
                "{},{},{},{},{},{:e},{:e},{:.2e}\n",
                curve.pair.dim,
                curve.pair.contact,
                family_name(curve.family),
                sample.degree,
                sample.evaluations,
                sample.value,
                curve.reference,
                curve.relative_error(sample)
            );
        }
    }
    text
}

/// Both families on a simplex with itself: the error by degree, and by evaluations.
pub fn families(curves: &[Curve]) -> [Panel; 2] {
    let plot = |title, axis, abscissa: fn(&Sample) -> f64| {
        let mut panel = error_panel(title, axis);
        for curve in curves.iter().filter(|c| c.pair.contact == c.pair.dim) {
            let label = format!("{}-simplex, {}", curve.pair.dim, family_name(curve.family));
            if curve.family == Collapsed {
                panel.dashed(&label, errors(curve, abscissa));
            } else {
                panel.line(&label, errors(curve, abscissa));
            }
        }
        panel
    };
    [
        plot("Error by degree", Axis::linear("degree"), |s| {
            s.degree.into()
        }),
        plot("Error by cost", Axis::log("evaluations"), evaluations),
    ]
}

/// For each dimension, the generalized rules on every contact.
pub fn contacts(curves: &[Curve]) -> Vec<Panel> {
    let plot = |curves: &[Curve]| {
        let dim = curves[0].pair.dim;
        let mut panel = error_panel(&format!("Two {dim}-simplices"), Axis::log("evaluations"));
        for curve in curves.iter().filter(|curve| curve.family == Fewest) {
            let label = match curve.pair.contact {
                contact if contact == dim => "identical".into(),
                0 => "common vertex".into(),
                1 => "common edge".into(),
                2 => "common triangle".into(),
                contact => format!("common {contact}-simplex"),
            };
            panel.line(&label, errors(curve, evaluations));
        }
        panel
    };
    curves
        .chunk_by(|a, b| a.pair.dim == b.pair.dim)
        .map(plot)
        .collect()
}

fn error_panel(title: &str, x: Axis) -> Panel {
    Panel::new(title, x, Axis::log("relative error"))
}

fn evaluations(sample: &Sample) -> f64 {
    sample.evaluations as f64
}

fn errors(curve: &Curve, abscissa: fn(&Sample) -> f64) -> impl Iterator<Item = (f64, f64)> {
    let point = move |sample| (abscissa(sample), curve.relative_error(sample));
    curve.samples.iter().map(point)
}
