//! Turns a binary .msh file into the text of the same format, which a resolved case can hold.

use std::fmt::{Display, Write};

use super::elements::shape;
use crate::diagnosis::Diagnosis;
use crate::formats::bytes::Bytes;

/// `None` unless the file starts as a binary mesh does.
pub(in crate::formats) fn as_text(bytes: &[u8]) -> Option<Result<String, Diagnosis>> {
    let mut file = Translator {
        bytes: Bytes { rest: bytes, is_big: false },
        width: 8,
        text: String::new(),
        refusal: None,
    };
    file.line().filter(|line| line == "$MeshFormat")?;
    let header = file.line()?;
    let [version, "1", width] = header.split_whitespace().collect::<Vec<_>>()[..] else {
        return None;
    };
    file.width = if width == "4" { 4 } else { 8 };
    file.text = format!("$MeshFormat\n{version} 0 8\n");
    // The text's reader refuses any other version.
    let is_known = ["2.2", "4.1"].contains(&version);
    Some(match is_known && file.sections(version == "4.1").is_none() {
        false => Ok(file.text),
        true => Err(file.refusal.unwrap_or_else(|| {
            let cause = format!(
                "it is damaged or cut short near byte {}",
                bytes.len() - file.bytes.rest.len()
            );
            Diagnosis::new(cause, "save it again from Gmsh")
        })),
    })
}

/// Each method copies a part of the file to the text, and gives `None` if it cannot.
struct Translator<'a> {
    bytes: Bytes<'a>,
    /// The bytes of a count.
    width: usize,
    text: String,
    /// Why a sound file cannot be read.
    refusal: Option<Diagnosis>,
}

impl Translator<'_> {
    fn line(&mut self) -> Option<String> {
        let rest = Some(self.bytes.rest).filter(|rest| !rest.is_empty())?;
        let length = rest.iter().position(|&byte| byte == b'\n').map_or(rest.len(), |at| at + 1);
        Some(String::from_utf8_lossy(self.bytes.take(length)?).trim().into())
    }

    fn put<T: Display>(&mut self, value: T) -> Option<T> {
        write!(self.text, "{value} ").ok().map(|()| value)
    }

    fn int(&mut self) -> Option<i32> {
        self.bytes.int().and_then(|value| self.put(value))
    }

    fn count(&mut self) -> Option<usize> {
        self.bytes.size(self.width).and_then(|value| self.put(value))
    }

    fn reals(&mut self, count: usize) -> Option<()> {
        (0..count).try_for_each(|_| write!(self.text, "{:e} ", self.bytes.real(8)?).ok())
    }

    /// Repeats a part, with a new line before each.
    fn lines(&mut self, count: usize, mut part: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        (0..count).try_for_each(|_| {
            self.text.push('\n');
            part(self)
        })
    }

    fn ints(&mut self, count: usize) -> Option<()> {
        (0..count).try_for_each(|_| self.int().map(drop))
    }

    fn counts(&mut self, count: usize) -> Option<()> {
        (0..count).try_for_each(|_| self.count().map(drop))
    }

    fn nodes_of(&mut self, kind: i32) -> Option<usize> {
        shape(kind as u32).map(|shape| shape.1).map_err(|why| self.refusal = Some(why)).ok()
    }

    fn sections(&mut self, has_blocks: bool) -> Option<()> {
        self.bytes.is_big = self.bytes.int().filter(|one| [1, 1 << 24].contains(one))? != 1;
        let mut is_kept = true;
        while let Some(line) = self.line() {
            let known = [
                "$PhysicalNames",
                "$Entities",
                "$Nodes",
                "$ParametricNodes",
                "$Elements",
                "$PartitionedEntities",
            ];
            is_kept |= known.contains(&line.as_str());
            if is_kept {
                writeln!(self.text, "{line}").ok()?;
            }
            match (line.as_str(), has_blocks) {
                ("$Entities", true) => self.entities()?,
                ("$Nodes", true) => self.blocks(Self::node_block)?,
                ("$Elements", true) => self.blocks(Self::element_block)?,
                ("$Nodes", false) => self.listed_nodes(false)?,
                ("$ParametricNodes", false) => self.listed_nodes(true)?,
                ("$Elements", false) => self.listed_elements()?,
                // The text's reader refuses it.
                ("$PartitionedEntities", _) => break,
                _ => is_kept &= !line.starts_with("$End"),
            }
        }
        Some(())
    }

    fn entities(&mut self) -> Option<()> {
        let counts = [self.count()?, self.count()?, self.count()?, self.count()?];
        counts.into_iter().enumerate().try_for_each(|(dimension, count)| {
            self.lines(count, |file| {
                file.int()?;
                file.reals(if dimension == 0 { 3 } else { 6 })?;
                // The physical groups, and then any bounding entities.
                (0..=dimension.min(1))
                    .try_for_each(|_| file.count().and_then(|tags| file.ints(tags)))
            })
        })
    }

    fn blocks(&mut self, block: fn(&mut Self, [i32; 3], usize) -> Option<()>) -> Option<()> {
        let count = self.count()?;
        self.counts(3)?;
        self.lines(count, |file| {
            let (header, count) = ([file.int()?, file.int()?, file.int()?], file.count()?);
            block(file, header, count)
        })
    }

    fn node_block(&mut self, [dimension, _, is_parametric]: [i32; 3], count: usize) -> Option<()> {
        let parameters = if is_parametric == 0 { 0 } else { dimension.clamp(0, 3) as usize };
        self.lines(count, |file| file.counts(1))?;
        self.lines(count, |file| file.reals(3 + parameters))
    }

    fn element_block(&mut self, [.., kind]: [i32; 3], count: usize) -> Option<()> {
        let nodes = self.nodes_of(kind)?;
        self.lines(count, |file| file.counts(1 + nodes))
    }

    fn written_count(&mut self) -> Option<usize> {
        self.line()?.parse().ok().and_then(|count| self.put(count))
    }

    fn listed_nodes(&mut self, is_parametric: bool) -> Option<()> {
        let count = self.written_count()?;
        self.lines(count, |file| {
            file.int()?;
            file.reals(3)?;
            if !is_parametric {
                return Some(());
            }
            let (dimension, _entity) = (file.int()?, file.int()?);
            file.reals(if dimension < 3 { dimension.max(0) as usize } else { 0 })
        })
    }

    /// Elements of one type and as many tags share a header.
    fn listed_elements(&mut self) -> Option<()> {
        let mut left = self.written_count()?;
        while left > 0 {
            let (kind, count, tags) = (self.bytes.int()?, self.bytes.size(4)?, self.bytes.size(4)?);
            let nodes = self.nodes_of(kind)?;
            left = left.checked_sub(count)?;
            self.lines(count, |file| {
                file.int()?;
                file.put(format_args!("{kind} {tags}"))?;
                file.ints(tags.checked_add(nodes)?)
            })?;
        }
        Some(())
    }
}
