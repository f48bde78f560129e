//! What the tolerance asks for on meshes from Gmsh, whose elements are not affine.

use super::{fewest, problem_on};
use crate::clock::{Effort, timed};
use crate::mesh::{Contact, Element, Mesh, Vector};
use crate::problem::Problem;
use crate::targets::{Bound, Target};
use crate::text::number;
use crate::{Result, library};
use pyraquad::{Cell, Scheme, Workspace};
use std::collections::BTreeMap;
use std::path::Path;

const TOLERANCE: f64 = 1e-6;

/// Each file of `scripts/gmsh_meshes.py`, with the number of pairs that are given to `points`, and the
/// number of those that are judged with hindsight.
const FILES: [(&str, usize, usize); 6] = [
    ("quadrilaterals", 2000, 200),
    ("hexahedra", 100, 15),
    ("prisms", 100, 15),
    ("pyramids", 100, 15),
    ("layer_hexahedra", 100, 15),
    ("layer_prisms", 100, 15),
];

/// A mesh of the first order. Its rows are the elements that are not simplices.
fn read(name: &str) -> Result<Mesh> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/data/gmsh");
    let text = std::fs::read_to_string(folder.join(name).with_extension("json"))?;
    let mut file: serde_json::Value = serde_json::from_str(&text)?;
    let nodes: Vec<f64> = serde_json::from_value(file["nodes"].take())?;
    let mut numbers = |key: &str| serde_json::from_value::<Vec<i64>>(file[key].take());
    let (offsets, connectivity) = (numbers("offsets")?, numbers("connectivity")?);
    let mut elements = Vec::new();
    for (code, ends) in numbers("cells")?.into_iter().zip(offsets.windows(2)) {
        let cell = Cell::from_code(code as i32)?;
        let mut ids = connectivity[ends[0] as usize..ends[1] as usize].to_vec();
        if let Cell::QUADRILATERAL | Cell::HEXAHEDRON | Cell::PYRAMID = cell {
            ids.chunks_exact_mut(4).for_each(|square| square.swap(2, 3));
        }
        let corner = |&id: &i64| Vector::from_column_slice(&nodes[3 * id as usize..][..3]);
        let corners: Vec<_> = ids.iter().map(corner).collect();
        elements.push(Element::new(cell, ids, &corners));
    }
    let is_warped = |&e: &usize| elements[e].ids.len() > elements[e].cell.dim() + 1;
    let rows = (0..elements.len()).filter(is_warped).collect();
    Ok(Mesh { elements, rows })
}

/// Distinct pairs in a seeded order. Each has a random row, then a random one of that element's contacts,
/// so that the rare and costly ones count too. Not to touch is a contact, and has the nearest element.
fn sample(mesh: &Mesh, count: usize) -> Vec<[usize; 2]> {
    let (mut random, mut pairs) = (fastrand::Rng::with_seed(1), Vec::new());
    // A mesh may have fewer such pairs than are asked for.
    for _ in 0..10 * count {
        let x = mesh.rows[random.usize(..mesh.rows.len())];
        let (own, mut contacts) = (&mesh.elements[x], BTreeMap::<_, Vec<_>>::new());
        for (y, other) in mesh.elements.iter().enumerate() {
            let common = Contact::of([own, other]).common_vertices;
            contacts.entry(common).or_default().push(y);
        }
        let (common, others) = random.choice(contacts).expect("an element touches itself");
        let y = match common {
            0 => nearest(mesh, own, &others),
            _ => others[random.usize(..others.len())],
        };
        if !pairs.contains(&[x, y]) {
            pairs.push([x, y]);
        }
        if pairs.len() == count {
            break;
        }
    }
    pairs
}

/// By their vertices, and among equals by their centres.
fn nearest(mesh: &Mesh, own: &Element, others: &[usize]) -> usize {
    let distances = |&y: &usize| {
        let other = &mesh.elements[y];
        let gaps = (own.corners()).flat_map(|a| other.corners().map(move |b| (a - b).norm()));
        let between_centres = (own.centre() - other.centre()).norm();
        // Positive doubles have the order of their bits.
        [gaps.fold(f64::INFINITY, f64::min), between_centres].map(f64::to_bits)
    };
    others
        .iter()
        .copied()
        .min_by_key(distances)
        .expect("a list")
}

/// The middle and the last, once sorted.
fn median_and_worst<T: Copy>(mut values: Vec<(f64, T)>) -> Result<[(f64, T); 2]> {
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let worst = *values.last().ok_or("no pair is served")?;
    Ok([values[values.len() / 2], worst])
}

/// The target on refusals, and the served pair that has the most points.
fn refusals(name: &str, mesh: &Mesh, pairs: &[[usize; 2]]) -> Result<(Target, [usize; 2])> {
    let problem = Problem {
        linear: true,
        ..problem_on(Vec::new())
    };
    let scheme = Scheme::new(library::options(&problem, TOLERANCE))?;
    let (mut counts, mut plans, mut refused) = (Vec::new(), Vec::new(), Vec::new());
    let mut workspace = Workspace::new();
    for &pair in pairs {
        let domain = || library::domain(pair.map(|e| &mesh.elements[e]));
        match scheme.points(&mut workspace, domain()) {
            Ok(points) => {
                counts.push((points.count as f64, pair));
                plans.push((1e3 * timed(|| scheme.stream(domain())).1, ()));
            }
            Err(error) => refused.push((pair, error.kind())),
        }
    }
    let ([median, most], plans) = (median_and_worst(counts)?, median_and_worst(plans)?);
    let mut note = format!(
        "of {} pairs; points: median {}, most {}; planning: median {} ms, slowest {} ms",
        number(pairs.len() as f64),
        number(median.0),
        number(most.0),
        number(plans[0].0),
        number(plans[1].0),
    );
    if let Some(([x, y], kind)) = refused.first() {
        note += &format!("; `{kind:?}` for elements {x} and {y}");
    }
    let (measure, count) = (format!("Pairs refused: {name}"), refused.len() as f64);
    let target = Target::new(measure, Bound::AtMost(0.0), count, "", note);
    Ok((target, most.1))
}

/// The points over the fewest, each with its note: the median of `pairs`, and the worst of them and
/// the `costliest`.
fn excess(mesh: &Mesh, pairs: &[[usize; 2]], costliest: [usize; 2]) -> Result<[(f64, String); 2]> {
    let ratio = |&[x, y]: &[usize; 2]| -> Result<_> {
        let points = fewest::points([x, y].map(|e| &mesh.elements[e]), TOLERANCE)
            .map_err(|error| format!("elements {x} and {y}: {error}"))?;
        Ok((points[0] as f64 / points[1] as f64, ([x, y], points)))
    };
    let [median, mut worst] = median_and_worst(pairs.iter().map(ratio).collect::<Result<_>>()?)?;
    if !pairs.contains(&costliest) {
        worst = median_and_worst(vec![worst, ratio(&costliest)?])?[1];
    }
    let ([x, y], points) = worst.1;
    let [given, fewest] = points.map(|count| number(count as f64));
    let note = format!("elements {x} and {y}: {given} points, where {fewest} would do");
    Ok([
        (median.0, format!("of {} pairs", pairs.len())),
        (worst.0, note),
    ])
}

pub fn targets(_: Effort) -> Result<Vec<Target>> {
    let mut targets = Vec::new();
    for (file, given, judged) in FILES {
        let (mesh, name) = (read(file)?, format!("Gmsh's {file}, {TOLERANCE:.0e}"));
        let pairs = sample(&mesh, given);
        let (target, costliest) = refusals(&name, &mesh, &pairs)?;
        targets.push(target);
        let measured = match excess(&mesh, &pairs[..judged], costliest) {
            Ok(both) => both.map(Ok),
            Err(error) => [Err(error.to_string().into()), Err(error)],
        };
        for (measured, (which, most)) in
            measured.into_iter().zip([("median", 3.0), ("worst", 15.0)])
        {
            let measure = format!("Points over the fewest, {which}: {name}");
            targets.push(Target::or_failed(
                measure,
                Bound::AtMost(most),
                "×",
                measured,
            ));
        }
    }
    Ok(targets)
}

#[test]
fn a_sample_has_every_contact_and_the_nearest_layers() {
    let mesh = read("layer_hexahedra").unwrap();
    let mut contacts = std::collections::BTreeSet::new();
    for pair in sample(&mesh, 40) {
        let common = Contact::of(pair.map(|e| &mesh.elements[e])).common_vertices;
        contacts.insert(common);
        // The six elements of a stack are numbered in a row.
        assert!(common > 0 || pair[0].abs_diff(pair[1]) == 2, "{pair:?}");
    }
    assert_eq!(Vec::from_iter(contacts), [0, 1, 2, 4, 8]);
}

#[test]
fn the_loop_gives_the_matrices_of_prisms_and_pyramids() {
    use crate::call::{self, Arrays};
    use pyraquad::{Outputs, Pairs};
    for (name, cell, degree) in [
        ("prisms", Cell::PRISM, 1),
        ("pyramids", Cell::TETRAHEDRON, 0),
    ] {
        let (mesh, scheme) = (read(name).unwrap(), call::scheme(1e-4).unwrap());
        let wanted = |&[x, y]: &[usize; 2]| x != y && mesh.elements[y].cell == cell;
        let pair = mesh
            .touching(&mesh.rows[..1])
            .into_iter()
            .find(wanted)
            .unwrap();
        let problem = Problem {
            linear: true,
            ..problem_on(vec![pair.map(|e| &mesh.elements[e])])
        };
        let mut method = library::points(&problem, library::options(&problem, 1e-4), true).unwrap();
        let mut ours = [0.0; crate::sum::MAX_ENTRIES];
        method(0, &mut ours).unwrap();

        let whole = scheme.mesh(Arrays::of(&mesh).lend()).unwrap();
        let ([x, y], operator) = (
            pair.map(|e| [e as i64]),
            call::laplace(Outputs::VALUE).unwrap(),
        );
        let (space, other, pairs) = (whole.space(degree), whole.space(1), Pairs { x: &x, y: &y });
        let mut theirs = vec![
            0.0;
            space
                .matrices_len(&operator.0, other, pairs, &mut [])
                .unwrap()
        ];
        space
            .matrices(
                &mut Workspace::new(),
                &operator.0,
                other,
                pairs,
                &mut theirs,
                None,
            )
            .unwrap();
        let scale: f64 = ours.iter().sum();
        for (ours, theirs) in ours.iter().zip(theirs) {
            let error = (ours - 4.0 * std::f64::consts::PI * theirs).abs() / scale;
            assert!(error <= 2e-4, "{name}: {error:e}");
        }
    }
}
