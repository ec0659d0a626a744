//! Formatted (text) Plot3D files. The file does not say which variant it is, so the reader takes the
//! one whose header accounts for exactly the numbers in the file.

use std::ops::Range;

use super::plane::{Nodes, plane_grid};
use crate::diagnosis::Diagnosis;
use crate::formats::{ReadError, Reading};
use crate::message::shortened;

/// The most numbers that repeat counts may add to a file.
const MAX_REPEATS: usize = 1 << 23;

/// Whether the text starts with a line of whole numbers, which no TOML file does.
pub(crate) fn is_plot3d(text: &str) -> bool {
    let first = text.lines().find(|line| !line.trim().is_empty());
    first.is_some_and(|line| line.chars().all(|c| c.is_ascii_digit() || is_separator(c)))
}

/// The nodes of each block.
pub(crate) fn read_plot3d(text: &str) -> Result<Vec<(Nodes, Reading)>, ReadError> {
    let file = Plot3dText::new(text)?;
    let header = file.header()?;
    let mut start = header.length;
    let block = |(k, &size): (usize, &[usize; 3])| {
        let count: usize = size.iter().product();
        let coordinates = &file.numbers[start..][..header.dimensions * count];
        start += count * header.per_node;
        let node =
            |n: usize| [0, 1, 2].map(|c| coordinates.get(c * count + n).copied().unwrap_or(0.0));
        let (nodes, plane) = plane_grid(size, node).map_err(|Diagnosis { cause, remedy }| {
            let entry = header.length - (header.sizes.len() - k) * header.dimensions;
            file.error(entry, format!("block {} {cause}", k + 1), &remedy)
        })?;
        let summary =
            format!("block {}; {} × {} nodes in {plane}", k + 1, nodes[0].len(), nodes.len());
        Ok((nodes, Reading::new(summary)))
    };
    header.sizes.iter().enumerate().map(block).collect()
}

/// The planes of rows of nodes of each block in space.
pub(crate) fn read_plot3d_in_space(text: &str) -> Result<Vec<(Planes, Reading)>, ReadError> {
    let file = Plot3dText::new(text)?;
    let header = file.header()?;
    let mut start = header.length;
    let block = |(k, &[columns, rows, planes]): (usize, &[usize; 3])| {
        let count = columns * rows * planes;
        let coordinates = &file.numbers[start..][..header.dimensions * count];
        start += count * header.per_node;
        let node =
            |n: usize| [0, 1, 2].map(|c| coordinates.get(c * count + n).copied().unwrap_or(0.0));
        let row = |row: usize| (row * columns..(row + 1) * columns).map(node).collect();
        let nodes = (0..planes).map(|plane| (plane * rows..(plane + 1) * rows).map(row).collect());
        (
            nodes.collect(),
            Reading::new(format!("block {}; {columns} × {rows} × {planes} nodes", k + 1)),
        )
    };
    Ok(header.sizes.iter().enumerate().map(block).collect())
}

type Planes = Vec<Vec<Vec<[f64; 3]>>>;

/// Each word with its bytes, how often it counts, and its value if it has one. Fortran writes
/// 1.5D+00, and 3*0.0 for three zeros.
fn words(text: &str) -> impl Iterator<Item = (Range<usize>, usize, Option<f64>)> {
    let mut start = 0;
    text.split_inclusive(is_separator).filter_map(move |piece| {
        let word = piece.trim_end_matches(is_separator);
        let span = start..start + word.len();
        start += piece.len();
        let (times, value) = word.split_once('*').unwrap_or(("1", word));
        let times = times.parse::<usize>().ok();
        let value = value.parse().or_else(|_| value.replace(['d', 'D'], "e").parse()).ok();
        let value = value.filter(|x: &f64| x.is_finite() && times.is_some());
        (!word.is_empty()).then(|| (span, times.unwrap_or(1), value))
    })
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ','
}

struct Plot3dText<'a> {
    text: &'a str,
    numbers: Vec<f64>,
}

/// The numbers that open a file, as one variant of the format interprets them.
struct Header {
    length: usize,
    dimensions: usize,
    /// How many numbers each node has: its coordinates, and one more with iblank.
    per_node: usize,
    sizes: Vec<[usize; 3]>,
}

impl Header {
    fn numbers(&self) -> f64 {
        let nodes = self.sizes.iter().map(|size| size.map(|n| n as f64).iter().product::<f64>());
        self.length as f64 + self.per_node as f64 * nodes.sum::<f64>()
    }
}

impl<'a> Plot3dText<'a> {
    fn new(text: &'a str) -> Result<Self, ReadError> {
        let (mut numbers, mut repeats) = (Vec::new(), 0usize);
        for (span, times, value) in words(text) {
            let word = || shortened(&text[span.clone()]);
            let Some(value) = value else {
                let remedy = "a formatted Plot3D grid holds only numbers, with spaces between";
                return Err(ReadError::new(
                    span.clone(),
                    format!("{} is not a finite number", word()),
                    remedy,
                ));
            };
            repeats = repeats.saturating_add(times.saturating_sub(1));
            if repeats > MAX_REPEATS {
                let cause =
                    format!("{} passes the limit of {MAX_REPEATS} repeated numbers", word());
                return Err(ReadError::new(
                    span,
                    cause,
                    "write the numbers out, or the file as binary",
                ));
            }
            numbers.extend(std::iter::repeat_n(value, times));
        }
        Ok(Self { text, numbers })
    }

    /// The bytes of the `k`th number, or else of the last.
    fn span(&self, k: usize) -> Range<usize> {
        let mut before = 0;
        let up_to = words(self.text).take_while(|word| {
            before += word.1;
            before - word.1 <= k
        });
        up_to.last().map_or(0..0, |word| word.0)
    }

    fn header(&self) -> Result<Header, ReadError> {
        let forms = [(true, 3), (true, 2), (false, 3), (false, 2)];
        let readings = forms.into_iter().flat_map(|(counted, dimensions)| {
            [0, 1].map(|iblank| self.reading(counted, dimensions, dimensions + iblank))
        });
        let found = self.numbers.len();
        let excess = |header: &Header| (header.numbers() - found as f64).abs();
        let better = |a: &Header, b: &Header| {
            excess(a).total_cmp(&excess(b)).then_with(|| self.doubts(a).cmp(&self.doubts(b)))
        };
        let Some(header) = readings.flatten().min_by(better) else {
            let remedy =
                "start with the number of blocks, and then the nodes of each along i, j and k";
            return Err(self.error(0, "this is not the header of a Plot3D grid".into(), remedy));
        };
        if excess(&header) == 0.0 {
            return Ok(header);
        }
        let message =
            format!("the file holds {found} numbers, but its header asks for {}", header.numbers());
        let remedy = "check the counts of nodes at the top, and that the file is whole";
        Err(self.error(header.numbers() as usize, message, remedy))
    }

    /// The header in one variant of the format, if the file can be read so and the header then ends
    /// with a line. `counted` says that it starts with the number of blocks.
    fn reading(&self, counted: bool, dimensions: usize, per_node: usize) -> Option<Header> {
        let whole = |k: usize| {
            let n = self.numbers.get(k)?;
            (n.fract() == 0.0 && (1.0..1e9).contains(n)).then_some(*n as usize)
        };
        let (first, blocks) = if counted { (1, whole(0)?) } else { (0, 1) };
        let size = |block: usize| {
            let along = |axis: usize| whole(first + block * dimensions + axis);
            Some([along(0)?, along(1)?, if dimensions == 3 { along(2)? } else { 1 }])
        };
        let sizes = (0..blocks).map(size).collect::<Option<_>>()?;
        let length = first + blocks * dimensions;
        self.ends_line(length - 1).then_some(Header { length, dimensions, per_node, sizes })
    }

    fn ends_line(&self, k: usize) -> bool {
        let rest = self.text[self.span(k).end..].lines().next();
        rest.unwrap_or_default().chars().all(is_separator)
    }

    /// What speaks against a header, the gravest first: an iblank that is no whole number, and a count of
    /// blocks that shares its line. `1 7 6` may open one block of 7 × 6 with iblank, or one of 1 × 7 × 6.
    fn doubts(&self, header: &Header) -> [bool; 2] {
        let nodes = header.sizes[0].iter().fold(1usize, |all, &n| all.saturating_mul(n));
        let first = self.numbers[header.length..].chunks(nodes).take(header.per_node);
        let has_fraction = first.skip(header.dimensions).flatten().any(|x| x.fract() != 0.0);
        let is_counted = header.length > header.sizes.len() * header.dimensions;
        [has_fraction, is_counted && !self.ends_line(0)]
    }

    fn error(&self, k: usize, message: String, remedy: &str) -> ReadError {
        ReadError::new(self.span(k), message, remedy)
    }
}
