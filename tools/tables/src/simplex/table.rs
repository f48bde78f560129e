//! A rule as it is stored: the generators of its group, and one node of each orbit.

use std::array::from_fn;
use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use super::MAX_VERTICES;
use super::group::{Group, IDENTITY, Partition, compose};
use super::orbit::{Orbit, Point, size};
use crate::Result;

pub struct Table {
    pub group: Group,
    /// The weight of one node on the unit simplex, and the node.
    rows: Vec<(f64, Point)>,
}

impl Table {
    pub fn new(group: Group, mut rows: Vec<(f64, Point)>) -> Self {
        // Summing from the smallest weight up loses least.
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { group, rows }
    }

    pub fn parse(vertices: usize, text: &str) -> Result<Self> {
        let (mut generators, mut rows) = (Vec::new(), Vec::new());
        for line in text.lines() {
            let malformed = || format!("malformed line {line:?}");
            if let Some(images) = line.strip_prefix("symmetry ") {
                let generator = parse_row(images, vertices, IDENTITY);
                generators.push(
                    generator
                        .filter(|g| IDENTITY.iter().all(|v| g.contains(v)))
                        .ok_or_else(malformed)?,
                );
            } else {
                let (weight, point) = line.split_once(' ').ok_or_else(malformed)?;
                let point =
                    parse_row(point, vertices, [0.0; MAX_VERTICES]).ok_or_else(malformed)?;
                rows.push((weight.parse()?, point));
            }
        }
        Ok(Self::new(Group::generate(vertices, generators), rows))
    }

    pub fn orbits(&self) -> Vec<Orbit> {
        let factorial: usize = (1..self.group.vertices).product();
        let orbit = |(weight, point): &(f64, Point)| {
            let first_equal =
                |v: usize| (0..v.min(self.group.vertices)).find(|&u| point[u] == point[v]);
            let mut orbit = Orbit::new(
                &self.group,
                0.0,
                point,
                from_fn(|v| first_equal(v).unwrap_or(v)),
            );
            orbit.mass = weight * (factorial * orbit.size) as f64;
            orbit
        };
        self.rows.iter().map(orbit).collect()
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        size(&self.orbits())
    }
}

impl fmt::Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let vertices = self.group.vertices;
        for generator in &self.group.generators {
            write!(out, "symmetry")?;
            generator[..vertices]
                .iter()
                .try_for_each(|image| write!(out, " {image}"))?;
            writeln!(out)?;
        }
        for (weight, point) in &self.rows {
            write!(out, "{weight:e}")?;
            point[..vertices]
                .iter()
                .try_for_each(|lambda| write!(out, " {lambda}"))?;
            writeln!(out)?;
        }
        Ok(())
    }
}

/// For each node of an orbit, which coordinate of the first node each of its coordinates equals.
pub fn images(group: &Group, classes: &Partition) -> BTreeSet<Partition> {
    group
        .elements
        .iter()
        .map(|element| compose(classes, element))
        .collect()
}

/// Overwrites the start of `row` with exactly `count` numbers.
fn parse_row<T: FromStr + Copy>(
    text: &str,
    count: usize,
    mut row: [T; MAX_VERTICES],
) -> Option<[T; MAX_VERTICES]> {
    let numbers: Vec<T> = text
        .split(' ')
        .map(|word| word.parse().ok())
        .collect::<Option<_>>()?;
    (numbers.len() == count).then(|| {
        row[..count].copy_from_slice(&numbers);
        row
    })
}
