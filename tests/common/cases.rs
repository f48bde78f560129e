//! The integrals of `tests/data/pairs.jsonl` and `beyond.jsonl`.

use super::{dot, norm};
use serde_json::Value;

/// The integrand, with r = |x - y|.
#[derive(Clone, Debug, PartialEq)]
pub enum Kernel {
    /// r^-alpha
    Power,
    /// (x . y) r^-alpha
    PowerDot,
    /// exp(sum of x_i + y_i) r^-alpha
    PowerExp,
    /// cos(wavenumber r) / r
    Helmholtz(f64),
    /// (x - y) . direction / r^3
    DoubleLayer(Vec<f64>),
    /// (3 ((x - y) . direction / r)^2 - 1) / r^3
    Dipole(Vec<f64>),
    /// log r
    Log,
    /// y_1^2 log r
    LogY2,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub kernel: Kernel,
    pub alpha: f64,
    /// The names of the cells of x and y, or "polytope".
    pub cells: [String; 2],
    /// The vertices of x and y in Basix order. Equal coordinates mean a common vertex.
    pub vertices: [Vec<Vec<f64>>; 2],
    pub value: f64,
    pub relative_error: f64,
}

impl Case {
    /// The cases of one group, of which there is at least one.
    pub fn group(group: &str) -> Vec<Self> {
        let files = [
            include_str!("../data/pairs.jsonl"),
            include_str!("../data/beyond.jsonl"),
        ];
        let lines = files.into_iter().flat_map(str::lines);
        let all = lines.map(|line| serde_json::from_str::<Value>(line).unwrap());
        let cases: Vec<_> = all
            .filter(|case| case["group"] == group)
            .map(Self::read)
            .collect();
        assert!(!cases.is_empty(), "no group {group}");
        cases
    }

    fn read(case: Value) -> Self {
        let text = |key: &str| case[key].as_str().unwrap().to_owned();
        let number = |key: &str| case[key].as_f64().unwrap();
        let kernel = match text("kernel").as_str() {
            "power" => Kernel::Power,
            "power_dot" => Kernel::PowerDot,
            "power_exp" => Kernel::PowerExp,
            "helmholtz_real" => Kernel::Helmholtz(number("wavenumber")),
            "double_layer" => {
                Kernel::DoubleLayer(serde_json::from_value(case["direction"].clone()).unwrap())
            }
            "dipole" => Kernel::Dipole(serde_json::from_value(case["direction"].clone()).unwrap()),
            "log" => Kernel::Log,
            "log_y2" => Kernel::LogY2,
            other => panic!("unknown kernel {other}"),
        };
        Self {
            name: text("name"),
            kernel,
            alpha: number("alpha"),
            cells: ["cell_x", "cell_y"].map(text),
            vertices: ["x", "y"].map(|key| serde_json::from_value(case[key].clone()).unwrap()),
            value: number("value"),
            relative_error: number("relative_error"),
        }
    }

    pub fn integrand(&self, x: &[f64], y: &[f64], diff: &[f64]) -> f64 {
        let r = norm(diff);
        let power = || {
            if self.alpha == 1.0 {
                r.recip()
            } else {
                r.powf(-self.alpha)
            }
        };
        match &self.kernel {
            Kernel::Power => power(),
            Kernel::PowerDot => dot(x, y) * power(),
            Kernel::PowerExp => x.iter().chain(y).sum::<f64>().exp() * power(),
            Kernel::Helmholtz(wavenumber) => (wavenumber * r).cos() / r,
            Kernel::DoubleLayer(direction) => dot(diff, direction) / r.powi(3),
            Kernel::Dipole(direction) => {
                (3.0 * (dot(diff, direction) / r).powi(2) - 1.0) / r.powi(3)
            }
            Kernel::Log => r.ln(),
            Kernel::LogY2 => y[0] * y[0] * r.ln(),
        }
    }
}

/// Ids for two lists of vertices, equal where the coordinates are.
pub fn ids_by_position(x: &[Vec<f64>], y: &[Vec<f64>]) -> [Vec<i64>; 2] {
    let id = |point| x.iter().chain(y).position(|other| other == point).unwrap() as i64;
    [x, y].map(|vertices| vertices.iter().map(id).collect())
}
