//! The images of one node under a group, and the unknowns that they share.

use std::array::from_fn;
use std::collections::BTreeSet;

use super::MAX_VERTICES;
use super::group::{Group, Partition, join};

/// Barycentric coordinates, padded with zeros.
pub type Point = [f64; MAX_VERTICES];

#[derive(Clone, Copy)]
pub struct Orbit {
    /// The sum of the weights of the nodes, on a simplex of volume one.
    pub mass: f64,
    pub point: Point,
    /// Which coordinates the symmetry keeps equal.
    pub classes: Partition,
    /// The number of nodes.
    pub size: usize,
    pub vertices: usize,
}

impl Orbit {
    /// The orbit of `point` after averaging its coordinates within each class.
    pub fn new(group: &Group, mass: f64, point: &Point, classes: Partition) -> Self {
        let (size, vertices) = (group.orbit_size(&classes), group.vertices);
        let mut orbit = Self {
            mass,
            point: average(point, &classes),
            classes,
            size,
            vertices,
        };
        orbit.normalise();
        orbit
    }

    pub fn coordinates(&self) -> &[f64] {
        &self.point[..self.vertices]
    }

    /// Scales the coordinates to sum to one.
    pub fn normalise(&mut self) {
        let sum: f64 = self.point.iter().sum();
        self.point = self.point.map(|lambda| lambda / sum);
    }

    /// The classes whose coordinates are unknowns: all but the one with the largest coordinate.
    pub fn free_classes(&self) -> impl Iterator<Item = usize> + use<> {
        let Self {
            point,
            classes,
            vertices,
            ..
        } = *self;
        let largest =
            (0..vertices).fold(0, |best, v| if point[v] > point[best] { v } else { best });
        (0..vertices).filter(move |&v| classes[v] == v && v != classes[largest])
    }

    /// The mass and the free coordinates.
    pub fn unknowns(&self) -> usize {
        1 + self.free_classes().count()
    }

    /// Up to `count` smaller orbits of the same mass, on the mirrors and axes nearest to this one.
    pub fn nearest_smaller(&self, group: &Group, count: usize) -> Vec<Self> {
        let coarser: BTreeSet<_> = group
            .cycle_partitions
            .iter()
            .map(|cycles| join(&self.classes, cycles))
            .collect();
        // Nodes are about evenly spaced in the square roots of their coordinates.
        let distance = |classes: &Partition| -> f64 {
            let pairs = average(&self.point, classes).into_iter().zip(self.point);
            pairs.map(|(x, y)| (x.sqrt() - y.sqrt()).powi(2)).sum()
        };
        let mut nearest: Vec<_> = coarser
            .into_iter()
            .filter(|c| *c != self.classes)
            .map(|c| (distance(&c), c))
            .collect();
        nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
        nearest
            .iter()
            .take(count)
            .map(|&(_, classes)| Self::new(group, self.mass, &self.point, classes))
            .collect()
    }
}

/// The number of nodes of a rule.
pub fn size(rule: &[Orbit]) -> usize {
    rule.iter().map(|orbit| orbit.size).sum()
}

/// The number of unknowns of a rule.
pub fn unknowns(rule: &[Orbit]) -> usize {
    rule.iter().map(Orbit::unknowns).sum()
}

fn average(point: &Point, classes: &Partition) -> Point {
    from_fn(|v| {
        let members = (0..MAX_VERTICES).filter(|&u| classes[u] == classes[v]);
        members.clone().map(|u| point[u]).sum::<f64>() / members.count() as f64
    })
}
