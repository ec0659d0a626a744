//! Reads formatted Plot3D grids: one block or several, in 2D or in 3D with one plane, with or
//! without iblank. The file does not say which variant it is, so the reader takes the one whose
//! header accounts for exactly the numbers in the file.

use std::ops::Range;

use super::read_error::ReadError;
use crate::grid::GridSpec;
use crate::message::shortened;

/// The rows of nodes of one grid.
type Nodes = Vec<Vec<[f64; 2]>>;

/// The most numbers that repeat counts may bring a file to.
const MAX_NUMBERS: usize = 1 << 23;

/// Whether the text starts with a line of whole numbers, which no TOML file does.
pub(crate) fn is_plot3d(text: &str) -> bool {
    let first = text.lines().find(|line| !line.trim().is_empty());
    first.is_some_and(|line| line.chars().all(|c| c.is_ascii_digit() || is_separator(c)))
}

/// The nodes of each block.
pub(crate) fn read_plot3d(text: &str) -> Result<Vec<Nodes>, ReadError> {
    let file = Plot3dText::new(text)?;
    let header = file.header()?;
    let mut start = header.length;
    let block = |(k, size): (usize, &[usize; 3])| {
        let ([columns, rows, _], count) = (*size, size.iter().product::<usize>());
        if size[2] != 1 || columns.min(rows) <= GridSpec::<2>::MIN_CELLS {
            let message = format!("block {} has {columns} × {rows} × {} nodes", k + 1, size[2]);
            let entry = header.length - (header.sizes.len() - k) * header.dimensions;
            return Err(file.error(entry, message, "give one plane of 4 × 4 nodes or more"));
        }
        let node = |n: usize| [0, count].map(|offset| file.numbers[start + offset + n].0);
        let nodes = (0..rows).map(|j| (0..columns).map(|i| node(j * columns + i)).collect());
        let nodes: Nodes = nodes.collect();
        start += count * header.per_node;
        Ok(nodes)
    };
    header.sizes.iter().enumerate().map(block).collect()
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || c == ','
}

struct Plot3dText<'a> {
    text: &'a str,
    /// Every number in the file, with the bytes that it was read from.
    numbers: Vec<(f64, Range<usize>)>,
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
    /// Takes Fortran's 1.5D+00, and its 3*0.0 for three zeros.
    fn new(text: &'a str) -> Result<Self, ReadError> {
        let (mut numbers, mut start) = (Vec::new(), 0);
        for piece in text.split_inclusive(is_separator) {
            let word = piece.trim_end_matches(is_separator);
            let span = start..start + word.len();
            start += piece.len();
            if word.is_empty() {
                continue;
            }
            let (times, value) = word.split_once('*').unwrap_or(("1", word));
            let times = times.parse().ok().filter(|&times| times <= MAX_NUMBERS - numbers.len());
            let value = value.replace(['d', 'D'], "e").parse().ok().filter(|x: &f64| x.is_finite());
            let Some((times, value)) = times.zip(value) else {
                let message = format!("{} is not a finite number", shortened(word));
                let remedy = "a formatted Plot3D grid holds only numbers, with spaces between";
                return Err(ReadError::new(span, message, remedy));
            };
            numbers.extend(std::iter::repeat_n((value, span), times));
        }
        Ok(Self { text, numbers })
    }

    fn header(&self) -> Result<Header, ReadError> {
        let forms = [(true, 3), (true, 2), (false, 3), (false, 2)];
        let readings = forms.into_iter().flat_map(|(counted, dimensions)| {
            [0, 1].map(|iblank| self.reading(counted, dimensions, dimensions + iblank))
        });
        let found = self.numbers.len();
        let excess = |header: &Header| (header.numbers() - found as f64).abs();
        let Some(header) = readings.flatten().min_by(|a, b| excess(a).total_cmp(&excess(b))) else {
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
            let (n, _) = self.numbers.get(k)?;
            (n.fract() == 0.0 && (1.0..1e9).contains(n)).then_some(*n as usize)
        };
        let (first, blocks) = if counted { (1, whole(0)?) } else { (0, 1) };
        let size = |block: usize| {
            let along = |axis: usize| whole(first + block * dimensions + axis);
            Some([along(0)?, along(1)?, if dimensions == 3 { along(2)? } else { 1 }])
        };
        let sizes = (0..blocks).map(size).collect::<Option<_>>()?;
        let length = first + blocks * dimensions;
        let rest = self.text[self.numbers[length - 1].1.end..].lines().next();
        let ends_line = rest.unwrap_or_default().chars().all(is_separator);
        ends_line.then_some(Header { length, dimensions, per_node, sizes })
    }

    /// Points at the `k`th number, or else at the last.
    fn error(&self, k: usize, message: String, remedy: &str) -> ReadError {
        let span =
            self.numbers.get(k).or(self.numbers.last()).map_or(0..0, |(_, span)| span.clone());
        ReadError::new(span, message, remedy)
    }
}
