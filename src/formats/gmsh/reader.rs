//! The text of a .msh file.

use std::collections::HashMap;
use std::str::FromStr;

use super::elements::{lines, shape, triangles};
use crate::diagnosis::Diagnosis;
use crate::formats::ReadError;
use crate::mesh::plane::{bounds, distance};
use crate::mesh::{NamedMesh, VolumeMesh, group, is_flat};

/// The share of the mesh's size by which a node may lie off its plane. CAD kernels round to about this.
const FLATNESS: f64 = 1e-7;

const UNGROUPED: &str = "put each surface or volume in one, and save with Mesh.SaveAll = 0, since format 2.2 otherwise drops the groups";

/// What is wrong with a mesh file, and on which line, counted from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {diagnosis}")]
pub(crate) struct GmshError {
    pub line: usize,
    pub diagnosis: Diagnosis,
}

impl GmshError {
    /// The same error, located by the bytes of `text` from the start of its line onward.
    pub fn in_text(self, text: &str) -> ReadError {
        let start = text.split_inclusive('\n').take(self.line - 1).map(str::len).sum();
        ReadError { diagnosis: self.diagnosis, span: start..text.len() }
    }
}

type Parsed<T> = Result<T, GmshError>;

/// A file with any volume element is a mesh in space.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Gmsh {
    Plane(NamedMesh),
    Space(VolumeMesh),
}

/// Reads the text of a .msh file. A physical group with no name goes by its number.
pub(crate) fn read_gmsh(text: &str) -> Parsed<Gmsh> {
    let mut reader = Reader {
        input: Input { lines: text.lines(), line: 0, rest: "" },
        blocks: false,
        names: HashMap::new(),
        entities: HashMap::new(),
        nodes: HashMap::new(),
        mesh: NamedMesh::default(),
        volumes: VolumeMesh::default(),
        fault_in_plane: None,
        level: None,
        highest: (0.0, None),
    };
    reader.format()?;
    while reader.input.advance() {
        reader.section()?;
    }
    let Reader { input, mesh, volumes, fault_in_plane, highest: (height, error), .. } = reader;
    if !volumes.regions.is_empty() {
        return Ok(Gmsh::Space(volumes));
    }
    let [low, high] = bounds(mesh.points.iter().copied());
    let off_plane = error.filter(|_| height > FLATNESS * distance(low, high));
    if let Some(error) = fault_in_plane {
        return Err(off_plane.unwrap_or(error));
    } else if mesh.regions.is_empty() {
        let remedy = match mesh.boundaries.is_empty() {
            true => "mesh the surfaces (gmsh -2)",
            false => {
                "put each surface in a Physical Surface, since Gmsh saves only the physical groups, and mesh with gmsh -2"
            }
        };
        return input.fail("the file has no triangles or quadrangles", remedy);
    }
    off_plane.map_or(Ok(Gmsh::Plane(mesh)), Err)
}

struct Input<'a> {
    lines: std::str::Lines<'a>,
    line: usize,
    /// What is left of the current line.
    rest: &'a str,
}

impl Input<'_> {
    fn fail<T>(&self, cause: impl Into<String>, remedy: &str) -> Parsed<T> {
        Err(GmshError { line: self.line.max(1), diagnosis: Diagnosis::new(cause, remedy) })
    }

    fn unexpected<T>(&self, wanted: &str, found: &str) -> Parsed<T> {
        match found {
            "" => self.fail(format!("expected {wanted}, but the line ends"), ""),
            _ => self.fail(
                format!("expected {wanted}, found `{:.40}`", found.escape_debug().to_string()),
                "",
            ),
        }
    }

    /// Moves to the next line that is not blank, if there is one.
    fn advance(&mut self) -> bool {
        self.lines.by_ref().any(|line| {
            self.line += 1;
            self.rest = line.trim();
            !self.rest.is_empty()
        })
    }

    fn next_line(&mut self) -> Parsed<&mut Self> {
        if self.advance() { Ok(self) } else { self.fail("the file ends early", "save it again") }
    }

    fn take<T: FromStr>(&mut self, wanted: &str) -> Parsed<T> {
        let (word, rest) = self.rest.split_once(char::is_whitespace).unwrap_or((self.rest, ""));
        self.rest = rest.trim_start();
        word.parse().or_else(|_| self.unexpected(wanted, word))
    }

    fn count(&mut self) -> Parsed<usize> {
        self.take("a count")
    }

    fn tags(&mut self) -> Parsed<Vec<i64>> {
        (0..self.count()?).map(|_| self.take("a tag")).collect()
    }

    fn marker(&mut self, marker: &str) -> Parsed<()> {
        if self.next_line()?.rest == marker { Ok(()) } else { self.unexpected(marker, self.rest) }
    }
}

struct Reader<'a> {
    input: Input<'a>,
    /// Whether the format is 4.1, which lists nodes and elements in a block for each entity.
    blocks: bool,
    /// The names of physical groups, by dimension and tag.
    names: HashMap<(usize, i64), String>,
    /// The physical groups of entities, by dimension and tag.
    entities: HashMap<(usize, i64), Vec<i64>>,
    nodes: HashMap<u64, usize>,
    mesh: NamedMesh,
    /// The same as a mesh in space, and the first fault that it has only if it proves to be plane.
    volumes: VolumeMesh,
    fault_in_plane: Option<GmshError>,
    /// The z of the first node.
    level: Option<f64>,
    /// The farthest that a node lies from that level, and the error if it proves too far.
    highest: (f64, Option<GmshError>),
}

impl Reader<'_> {
    fn format(&mut self) -> Parsed<()> {
        self.input.marker("$MeshFormat")?;
        let version: f64 = self.input.next_line()?.take("a version")?;
        if version != 2.2 && version != 4.1 {
            return self
                .input
                .fail(format!("format {version} is not supported"), "save as 2.2 or 4.1");
        }
        if self.input.take::<u8>("0 for text")? != 0 {
            return self
                .input
                .fail("the file says that it is binary, but is text", "save it again from Gmsh");
        }
        self.blocks = version == 4.1;
        self.input.marker("$EndMeshFormat")
    }

    fn section(&mut self) -> Parsed<()> {
        let Some(name) = self.input.rest.strip_prefix('$') else {
            return self.input.unexpected("a section such as $Nodes", self.input.rest);
        };
        let end = format!("$End{name}");
        let item = match (name, self.blocks) {
            ("PhysicalNames", _) => Self::name,
            ("Nodes" | "ParametricNodes", false) => Self::listed_node,
            ("Nodes", true) => Self::node_block,
            ("Elements", false) => Self::listed_element,
            ("Elements", true) => Self::element_block,
            ("Entities", true) => return self.entities().and_then(|()| self.input.marker(&end)),
            ("PartitionedEntities", _) => {
                return self.input.fail("partitioned meshes are not supported", "save it whole");
            }
            _ => {
                while self.input.next_line()?.rest != end {}
                return Ok(());
            }
        };
        (0..self.input.next_line()?.count()?).try_for_each(|_| item(self))?;
        self.input.marker(&end)
    }

    fn name(&mut self) -> Parsed<()> {
        let input = self.input.next_line()?;
        let key = (input.take("a dimension")?, input.take("a tag")?);
        self.names.insert(key, input.rest.trim_matches('"').to_owned());
        Ok(())
    }

    fn entities(&mut self) -> Parsed<()> {
        let input = self.input.next_line()?;
        let counts = [input.count()?, input.count()?, input.count()?, input.count()?];
        for dimension in 0..4 {
            for _ in 0..counts[dimension] {
                let tag = input.next_line()?.take("a tag")?;
                for _ in 0..if dimension == 0 { 3 } else { 6 } {
                    input.take::<f64>("a coordinate")?;
                }
                self.entities.insert((dimension, tag), input.tags()?);
            }
        }
        Ok(())
    }

    fn listed_node(&mut self) -> Parsed<()> {
        let tag = self.input.next_line()?.take("a node number")?;
        self.node(tag)
    }

    /// The dimension, the entity, a type and a count.
    fn block_header(&mut self) -> Parsed<(usize, i64, u32, usize)> {
        let input = self.input.next_line()?;
        Ok((
            input.take("a dimension")?,
            input.take("a tag")?,
            input.take("a type")?,
            input.count()?,
        ))
    }

    fn node_block(&mut self) -> Parsed<()> {
        let (.., count) = self.block_header()?;
        let tags = (0..count).map(|_| self.input.next_line()?.take("a node number"));
        for tag in tags.collect::<Parsed<Vec<u64>>>()? {
            self.input.next_line()?;
            self.node(tag)?;
        }
        Ok(())
    }

    fn node(&mut self, tag: u64) -> Parsed<()> {
        let mut coordinate = || self.input.take::<f64>("a coordinate");
        let [x, y, z] = [coordinate()?, coordinate()?, coordinate()?];
        if !(x + y + z).is_finite() {
            return self.input.fail(format!("node {tag} has a coordinate that is not finite"), "");
        }
        let level = *self.level.get_or_insert(z);
        if (z - level).abs() > self.highest.0 {
            let cause = format!("node {tag} has z = {z}, and the first has z = {level}");
            let error = self.input.fail::<()>(cause, "draw the mesh in the plane z = 0, or for a body in space add a Physical Volume and mesh with gmsh -3").err();
            self.highest = ((z - level).abs(), error);
        }
        if self.nodes.insert(tag, self.mesh.points.len()).is_some() {
            return self.input.fail(format!("node {tag} is defined twice"), "");
        }
        self.mesh.points.push([x, y]);
        self.volumes.points.push([x, y, z]);
        Ok(())
    }

    fn listed_element(&mut self) -> Parsed<()> {
        self.input.next_line()?.take::<u64>("an element number")?;
        let kind = self.input.take("an element type")?;
        let physical = self.input.tags()?.first().copied().filter(|&tag| tag != 0);
        self.element(self.shape(kind)?, physical.as_slice())
    }

    fn element_block(&mut self) -> Parsed<()> {
        let (_, entity, kind, count) = self.block_header()?;
        let shape = self.shape(kind)?;
        let physical = self.entities.get(&(shape.0, entity)).cloned().unwrap_or_default();
        (0..count).try_for_each(|_| {
            self.input.next_line()?.take::<u64>("an element number")?;
            self.element(shape, &physical)
        })
    }

    fn shape(&self, kind: u32) -> Parsed<(usize, usize)> {
        shape(kind).or_else(|why| self.input.fail(why.cause, &why.remedy))
    }

    fn element(&mut self, (dimension, count): (usize, usize), physical: &[i64]) -> Parsed<()> {
        let mut nodes = vec![0; count];
        for node in &mut nodes {
            let tag = self.input.take("a node number")?;
            let Some(&index) = self.nodes.get(&tag) else {
                return self.input.fail(format!("node {tag} is not in $Nodes"), "");
            };
            *node = index;
        }
        if !self.input.rest.is_empty() {
            return self.input.unexpected("the end of the element", self.input.rest);
        }
        let NamedMesh { points, regions, boundaries } = &mut self.mesh;
        let names = physical.iter().map(|tag| tag.saturating_abs()).map(|tag| {
            self.names.get(&(dimension, tag)).cloned().unwrap_or_else(|| tag.to_string())
        });
        if dimension == 1 {
            names.for_each(|name| group(boundaries, &name).extend(lines(&nodes)));
        } else if dimension == 2 {
            let (triangles, corners) =
                (triangles(&nodes, points), if [3, 6].contains(&count) { 3 } else { 4 });
            let fault = if physical.is_empty() {
                self.input.fail("this element is in no Physical Surface", UNGROUPED)
            } else if triangles.iter().any(|corners| is_flat(corners.map(|node| points[node]))) {
                self.input.fail("this element, or a part of it, has no area", "")
            } else {
                Ok(())
            };
            self.fault_in_plane = self.fault_in_plane.take().or(fault.err());
            for name in names {
                group(regions, &name).extend(&triangles);
                group(&mut self.volumes.boundaries, &name).push(nodes[..corners].to_vec());
            }
        } else if dimension == 3 {
            if physical.is_empty() {
                return self.input.fail("this element is in no Physical Volume", UNGROUPED);
            }
            names.for_each(|name| group(&mut self.volumes.regions, &name).push(nodes.clone()));
        }
        Ok(())
    }
}
