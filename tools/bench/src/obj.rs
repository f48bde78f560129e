//! Meshes from the `v` and `f` lines of OBJ files.

use crate::Result;
use crate::mesh::{Element, Mesh, Vector};
use pyraquad::Cell;
use std::collections::HashMap;
use std::path::Path;

/// A corner with a smaller sine is straight.
const STRAIGHT: f64 = 1e-10;

/// A vertex with its id.
type Corner = (i64, Vector);

/// The mesh, and the line of the file that each element comes from.
///
/// A vertex's id is the number of the first one with exactly its coordinates, so seams that differ
/// by rounding stay open. Faces without area are dropped.
pub fn read(text: &str) -> Result<(Mesh, Vec<usize>)> {
    let (mut vertices, mut ids) = (Vec::new(), HashMap::new());
    let (mut elements, mut lines) = (Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.lines()) {
        let mut words = line.split_whitespace().take_while(|w| !w.starts_with('#'));
        let at_line = |error| format!("line {number}: {error}");
        match words.next() {
            Some("v") => {
                let position = position(words).map_err(at_line)?;
                // Adding zero makes -0 and 0 alike.
                let key = position.map(|c| (c + 0.0).to_bits());
                let id = *ids.entry(key).or_insert(vertices.len() as i64 + 1);
                vertices.push((id, position));
            }
            Some("f") => {
                let corners = words.map(|word| corner(word, &vertices));
                let face = corners.collect::<Result<_>>().and_then(split);
                elements.extend(face.map_err(at_line)?);
                lines.resize(elements.len(), number);
            }
            _ => {}
        }
    }
    if elements.is_empty() {
        return Err("there are no faces".into());
    }
    Ok((Mesh::whole(elements), lines))
}

/// [`read`]s a file, and names it in an error.
pub fn open(path: &Path) -> Result<(Mesh, Vec<usize>)> {
    let bytes = std::fs::read(path).map_err(Into::into);
    let mesh = bytes.and_then(|bytes| read(&String::from_utf8_lossy(&bytes)));
    mesh.map_err(|error| format!("{}: {error}", path.display()).into())
}

fn position<'a>(words: impl Iterator<Item = &'a str>) -> Result<Vector> {
    let numbers = words.map_while(|word| word.parse::<f64>().ok());
    match numbers.take_while(|c| c.is_finite()).collect::<Vec<_>>()[..] {
        [x, y, z, ..] => Ok(Vector::new(x, y, z)),
        _ => Err("a vertex needs three finite coordinates".into()),
    }
}

/// `word` is `v`, or `v/texture/normal`. A negative `v` counts back from the last vertex.
fn corner(word: &str, vertices: &[Corner]) -> Result<Corner> {
    let number: isize = word.split('/').next().unwrap_or(word).parse()?;
    let index = match number {
        ..0 => vertices.len().checked_add_signed(number),
        _ => number.unsigned_abs().checked_sub(1),
    };
    let found = index.and_then(|index| vertices.get(index).copied());
    found.ok_or_else(|| format!("there is no vertex {number}").into())
}

/// A convex quadrilateral stays whole. Any other face becomes a fan of triangles.
fn split(mut face: Vec<Corner>) -> Result<Vec<Element>> {
    face.dedup_by_key(|corner| corner.0);
    if face.first().map(|c| c.0) == face.last().map(|c| c.0) {
        face.pop();
    }
    let n = face.len();
    let turn = |[a, b, c]: [usize; 3]| {
        let [ab, ac] = [b, c].map(|k| (face[k % n].1 - face[a % n].1).normalize());
        ab.cross(&ac)
    };
    let from_first = |k: usize| face[k].1 - face[0].1;
    let area: Vector = (2..n)
        .map(|k| from_first(k - 1).cross(&from_first(k)))
        .sum();
    let normal = area.try_normalize(0.0).unwrap_or_default();
    let sine = |corners| turn(corners).dot(&normal);
    let element = |cell, corners: &[usize]| {
        let (ids, positions): (_, Vec<_>) = corners.iter().map(|k| face[k % n]).unzip();
        Element::new(cell, ids, &positions)
    };
    if n == 4 && (0..4).all(|k| sine([k, k + 1, k + 3]) > STRAIGHT) {
        return Ok(vec![element(Cell::QUADRILATERAL, &[0, 1, 3, 2])]);
    }
    if n < 3 {
        return Ok(Vec::new());
    }
    let fan = |apex: usize| (apex + 2..apex + n).map(move |k| [apex, k - 1, k]);
    let apex = (0..n).find(|&apex| !fan(apex).any(|corners| sine(corners) < -STRAIGHT));
    let triangles = fan(apex.ok_or("no vertex of this face sees all the others")?);
    Ok(triangles
        .filter(|&corners| sine(corners) > STRAIGHT)
        .map(|corners| element(Cell::TRIANGLE, &corners))
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv -0 0 0\nv 0.3 0.3 0\nv 2 0 0\n";

    fn ids(face: &str) -> Vec<Vec<i64>> {
        let (mesh, lines) = read(&format!("{VERTICES}f 1 2 3 # first\nf {face}\n")).unwrap();
        assert!(lines[0] == 8 && lines[1..].iter().all(|&line| line == 9));
        mesh.elements.into_iter().skip(1).map(|e| e.ids).collect()
    }

    #[test]
    fn faces_become_valid_cells() {
        assert_eq!(ids("1/1/1 2//1 3 -4"), [[1, 2, 4, 3]]);
        assert_eq!(ids("1 2 3 5"), [[1, 2, 3]]);
        assert_eq!(ids("2 6 4 1"), [[6, 4, 1], [6, 1, 2]]);
        assert_eq!(ids("1 2 7").len() + ids("1 5 2 2").len(), 0);
    }

    #[test]
    fn faults_name_their_line() {
        for fault in ["f 1 2 8", "f 0 1 2", "f 1 2 -8", "f 1 2 x", "v 1 nan 2"] {
            let error = read(&format!("{VERTICES}{fault}")).err().unwrap();
            assert!(error.to_string().starts_with("line 8: "), "{error}");
        }
    }
}
