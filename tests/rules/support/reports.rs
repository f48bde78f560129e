//! The cases of `tests/data/field.jsonl`, which come from users' meshes and reports.

use super::Point;
use super::pairs::{Pair, cell_named};
use crate::common::selected;
use pyraquad::{Polytope, Result};
use serde_json::Value;

/// One case. Its integrand is 1 / r, unless it names another.
pub struct Report(pub Value);

impl Report {
    #[track_caller]
    pub fn all(wanted: impl FnMut(&Self) -> bool) -> Vec<Self> {
        let lines = include_str!("../../data/field.jsonl").lines();
        selected(
            lines.map(|line| Self(serde_json::from_str(line).unwrap())),
            wanted,
        )
    }

    #[track_caller]
    pub fn named(start: &str) -> Self {
        Self::all(|report| report.name().starts_with(start)).remove(0)
    }

    pub fn name(&self) -> &str {
        self.0["name"].as_str().unwrap()
    }

    pub fn points(&self, side: &str) -> Vec<Point> {
        serde_json::from_value(self.0[side].clone()).unwrap()
    }

    fn ids(&self, side: &str) -> Vec<i64> {
        serde_json::from_value(self.0[format!("ids_{side}")].clone()).unwrap()
    }

    pub fn pair(&self) -> Pair {
        let cells = ["cell_x", "cell_y"].map(|key| cell_named(self.0[key].as_str().unwrap()));
        let ids = ["x", "y"].map(|side| self.ids(side));
        Pair {
            ids,
            ..Pair::new(cells, &self.points("x"), &self.points("y"))
        }
    }

    pub fn polytope(&self, side: &str, dim: Option<usize>) -> Result<Polytope> {
        let (ids, vertices) = (self.ids(side), self.points(side).concat());
        match dim {
            Some(dim) => Polytope::with_dim(3, dim, 0.0, &ids, &vertices),
            None => Polytope::new(3, &ids, &vertices),
        }
    }

    pub fn tolerance(&self) -> f64 {
        self.0["options"]["tolerance"].as_f64().unwrap()
    }

    pub fn value(&self) -> f64 {
        self.0["value"].as_f64().unwrap()
    }
}
