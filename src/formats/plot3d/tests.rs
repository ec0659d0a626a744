use fastrand::Rng;

use super::plane::Nodes;
use super::read_plot3d;
use crate::formats::damage::{damaged, pick, trials};
use crate::formats::text::decode_grid;

fn read(bytes: &[u8]) -> Result<Vec<Nodes>, String> {
    let text = decode_grid("grid", bytes).map_err(|why| why.cause)?;
    let blocks = read_plot3d(&text).map_err(|error| error.diagnosis.cause)?;
    Ok(blocks.into_iter().map(|block| block.0).collect())
}

#[derive(Clone, Copy)]
enum Number {
    Whole(usize),
    Real(f64),
}

/// The records of a file in a random variant and plane, and its blocks.
fn random_grids(random: &mut Rng) -> (Vec<Vec<Number>>, Vec<Nodes>) {
    let (count, dimensions, has_iblank) = (random.usize(1..4), random.usize(2..4), random.bool());
    let (thin, flat, planes) = match dimensions {
        2 => (2, 2, 1),
        _ => (random.usize(..3), random.usize(..3), random.usize(1..4)),
    };
    let (mut sizes, mut records, mut blocks) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..count {
        let mut size = vec![random.usize(4..8), random.usize(4..8)];
        let mut node =
            |i: usize, j: usize| [i, j].map(|k| k as f64 + f64::from(random.u8(1..30)) / 64.0);
        let nodes: Nodes =
            (0..size[1]).map(|j| (0..size[0]).map(|i| node(i, j)).collect()).collect();
        size.insert(thin, planes);
        let coordinate = |c: usize, n: usize| {
            let mut index = vec![n % size[0], n / size[0] % size[1], n / size[0] / size[1]];
            let plane = index.remove(thin);
            let mut x = nodes[index[1]][index[0]].to_vec();
            x.insert(flat, 0.5 - plane as f64);
            Number::Real(x[c])
        };
        let all: usize = size.iter().product();
        let coordinates = (0..dimensions * all).map(|n| coordinate(n / all, n % all));
        records.push(
            coordinates.chain(vec![Number::Whole(1); all * usize::from(has_iblank)]).collect(),
        );
        sizes.extend(size[..dimensions].iter().map(|&n| Number::Whole(n)));
        blocks.push(nodes);
    }
    records.insert(0, sizes);
    if count > 1 || random.bool() {
        records.insert(0, vec![Number::Whole(count)]);
    }
    (records, blocks)
}

fn written(records: &[Vec<Number>], random: &mut Rng) -> Vec<u8> {
    let (is_text, is_big, is_single) = (random.u8(..3) == 0, random.bool(), random.bool());
    let (marker, between, exponent) =
        (pick(random, &[0, 4, 8]), pick(random, &[" ", ", ", "\r\n"]), pick(random, &["e", "D"]));
    let ordered =
        |bytes: &[u8]| if is_big { bytes.iter().rev().copied().collect() } else { bytes.to_vec() };
    let bytes = |number: &Number| match (*number, is_text) {
        (Number::Whole(n), true) => format!("{n}{between}").into_bytes(),
        (Number::Real(x), true) => format!("{x:e}{between}").replace('e', exponent).into_bytes(),
        (Number::Whole(n), false) => ordered(&(n as u32).to_le_bytes()),
        (Number::Real(x), false) if is_single => ordered(&(x as f32).to_le_bytes()),
        (Number::Real(x), false) => ordered(&x.to_le_bytes()),
    };
    let record = |numbers: &Vec<Number>| {
        let body: Vec<u8> = numbers.iter().flat_map(bytes).collect();
        let length = ordered(&(body.len() as u64).to_le_bytes()[..marker]);
        if is_text {
            [body, b"\n".into()].concat()
        } else {
            [length.clone(), body, length].concat()
        }
    };
    records.iter().flat_map(record).collect()
}

#[test]
fn random_grids_in_random_variants_are_read_back() {
    for mut random in trials(300) {
        let (records, blocks) = random_grids(&mut random);
        assert_eq!(read(&written(&records, &mut random)), Ok(blocks));
    }
}

#[test]
fn damaged_grids_are_refused_or_are_grids() {
    for mut random in trials(600) {
        let whole = written(&random_grids(&mut random).0, &mut random);
        for rows in read(&damaged(&whole, &mut random)).into_iter().flatten() {
            assert!(rows.len() > 3 && rows.iter().all(|row| row.len() == rows[0].len().max(4)));
            assert!(rows.iter().flatten().flatten().all(|x| x.is_finite()));
        }
    }
}

fn surface(size: [u32; 2], place: impl Fn(f64, f64) -> [f64; 3]) -> Result<Nodes, String> {
    let nodes =
        || (0..size[1]).flat_map(|j| (0..size[0]).map(move |i| (f64::from(i), f64::from(j))));
    let place = &place;
    let numbers =
        (0..3).flat_map(|c| nodes().map(move |(i, j)| format!("{:.6e}\n", place(i, j)[c])));
    Ok(read(format!("{} {} 1\n{}", size[0], size[1], String::from_iter(numbers)).as_bytes())?
        .remove(0))
}

#[test]
fn a_tilted_plane_keeps_its_lengths_and_a_curved_one_is_refused() {
    let rows = surface([4, 5], |i, j| [i, 0.6 * j, 0.8 * j]).unwrap();
    assert!((rows[4][3][0] - 3.0).abs() + (rows[4][3][1] - 4.0).abs() < 1e-9, "{rows:?}");
    assert!(surface([4, 5], |i, j| [i, j, 0.01 * i * j]).unwrap_err().contains("one plane"));
    assert!(surface([4, 4], |_, _| [1.0; 3]).unwrap_err().contains("one point"));
    assert!(read(b"3000 3000\n18000000*0").unwrap_err().contains("limit of"));
}

#[test]
fn a_seam_that_rounding_has_opened_is_closed() {
    let ring = |turn: f32| {
        let place = |i: f64, j: f64| {
            let (sine, cosine) = (turn * i as f32 / 12.0).sin_cos();
            [(1.0 + j) * f64::from(cosine), (1.0 + j) * f64::from(sine), 0.0]
        };
        surface([13, 4], place).unwrap().iter().all(|row| row[0] == row[12])
    };
    assert!(ring(std::f32::consts::TAU) && !ring(0.999 * std::f32::consts::TAU));
}
