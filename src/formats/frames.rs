//! The fields at a sequence of times: `fields/000000.*` and onward, listed by `fields.pvd`.

use std::io::{Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::{fs, io};

use ndarray::arr0;

use super::file::remove_files;
use super::npz::NpzReader;
use super::together::{Sink, on_first_rank, write_together, written_by_all};
use super::{Npz, WriteError, file_name, vtk, write_atomic};
use crate::parallel::Ranks;
use crate::snapshot::{Fields, GridFields, Snapshot};

const INDEX: &str = "fields.pvd";

/// Whatever changes its files is collective.
pub(crate) struct Frames {
    ranks: Ranks,
    folder: PathBuf,
    vtk: bool,
    npz: bool,
    times: Vec<f64>,
}

impl Frames {
    /// Carries on after the frames at `times`, and removes any later ones.
    pub fn open(
        ranks: Ranks,
        folder: &Path,
        [vtk, npz]: [bool; 2],
        times: Vec<f64>,
    ) -> Result<Self, WriteError> {
        let frames = Self { ranks, folder: folder.to_owned(), vtk, npz, times };
        on_first_rank(ranks, || {
            frames.write_index()?;
            remove_files(&folder.join("fields"), |name| index_of(name) >= Some(frames.times.len()))
        })?;
        Ok(frames)
    }

    /// Moves the frames after this time to another `folder`.
    pub fn set_aside_after(&mut self, time: f64, folder: &Path) -> Result<(), WriteError> {
        self.times.retain(|&frame| frame <= time);
        on_first_rank(self.ranks, || self.move_later_frames(folder))
    }

    fn move_later_frames(&self, folder: &Path) -> Result<(), WriteError> {
        self.write_index()?;
        for entry in fs::read_dir(self.folder.join("fields")).into_iter().flatten().flatten() {
            if entry.file_name().to_str().and_then(index_of) >= Some(self.times.len()) {
                let moved = folder.join(entry.file_name());
                let renamed =
                    fs::create_dir_all(folder).and_then(|()| fs::rename(entry.path(), &moved));
                renamed.map_err(WriteError::at(&moved))?;
            }
        }
        Ok(())
    }

    pub fn times(&self) -> &[f64] {
        &self.times
    }

    pub fn add(&mut self, snapshot: &Snapshot) -> Result<(), WriteError> {
        let index = self.times.len();
        if self.vtk {
            self.write_vtk(index, snapshot)?;
        }
        if self.npz {
            write_together(self.ranks, &self.path(index, ".npz"), |sink| archive(snapshot, sink))?;
        }
        self.times.push(snapshot.time);
        // Writing the whole index for each frame would take quadratic time.
        let extend = || {
            if self.vtk && self.extend_index(index).is_err() { self.write_index() } else { Ok(()) }
        };
        on_first_rank(self.ranks, extend).inspect_err(|_| self.times.truncate(index))
    }

    /// The frames that have a `.npz` file.
    pub fn readable(&self) -> Vec<usize> {
        (0..self.times.len()).filter(|&index| self.path(index, ".npz").exists()).collect()
    }

    /// Reads a frame back into a [structured](Snapshot::structured) snapshot of the same grids.
    pub fn read(&self, index: usize, snapshot: &mut Snapshot) -> io::Result<()> {
        let path = self.path(index, ".npz");
        snapshot.time = self.times[index];
        read_archive(&path, snapshot)
            .map_err(|cause| io::Error::other(format!("cannot read {}: {cause}", path.display())))
    }

    fn path(&self, index: usize, ending: &str) -> PathBuf {
        self.folder.join("fields").join(name(index, ending))
    }

    fn write_vtk(&self, index: usize, snapshot: &Snapshot) -> Result<(), WriteError> {
        let (ranks, mut grids) = (self.ranks, Vec::new());
        for (number, block) in snapshot.blocks.iter().enumerate() {
            let is_writer =
                if block.piece.is_some() { !block.used.is_empty() } else { ranks.is_first() };
            let writers = ranks.gather_uneven(Vec::from_iter(is_writer.then_some(ranks.own())));
            let ending = |rank: usize| match block.piece {
                Some(_) => format!("_{number}_{rank}.{}", vtk::ending(block)),
                None => format!("_{number}.{}", vtk::ending(block)),
            };
            let write = || {
                write_atomic(
                    &self.path(index, &ending(ranks.own())),
                    vtk::dataset(block, snapshot.time).as_bytes(),
                )
            };
            written_by_all(ranks, if is_writer { write() } else { Ok(()) })?;
            grids.push((
                block.name.as_str(),
                writers.into_iter().map(|rank| name(index, &ending(rank))).collect(),
            ));
        }
        on_first_rank(ranks, || {
            write_atomic(&self.path(index, ".vtm"), vtk::multiblock(&grids).as_bytes())
        })
    }

    fn write_index(&self) -> Result<(), WriteError> {
        if !self.vtk {
            return Ok(());
        }
        let entries: String = (0..self.times.len()).map(|index| self.entry(index)).collect();
        write_atomic(&self.folder.join(INDEX), vtk::collection(&entries).as_bytes())
    }

    /// Adds a frame to the index with one write over its closing tags. If that fails, as on a full
    /// disk, the tags are put back in the room that they had.
    fn extend_index(&self, index: usize) -> io::Result<()> {
        let mut file = fs::OpenOptions::new().write(true).open(self.folder.join(INDEX))?;
        let end = file.seek(SeekFrom::End(-(vtk::COLLECTION_END.len() as i64)))?;
        file.write_all((self.entry(index) + vtk::COLLECTION_END).as_bytes()).or_else(|cause| {
            file.seek(SeekFrom::Start(end))?;
            file.write_all(vtk::COLLECTION_END.as_bytes())?;
            file.set_len(end + vtk::COLLECTION_END.len() as u64).and(Err(cause))
        })
    }

    fn entry(&self, index: usize) -> String {
        vtk::collection_entry(self.times[index], &format!("fields/{}", name(index, ".vtm")))
    }
}

fn name(index: usize, ending: &str) -> String {
    format!("{index:06}{ending}")
}

fn index_of(name: &str) -> Option<usize> {
    name.split(['.', '_']).next()?.parse().ok()
}

/// What the names of each block's arrays start with: its name, and its index if that is shared.
fn prefixes(snapshot: &Snapshot) -> Vec<String> {
    let names = || snapshot.blocks.iter().map(|block| &block.name);
    let prefix = |(index, name): (usize, &String)| match names().filter(|n| *n == name).count() {
        1 => file_name(name),
        _ => format!("{}_{index}", file_name(name)),
    };
    names().enumerate().map(prefix).collect()
}

impl Fields {
    /// With the grids named as in a `.npz` frame.
    pub(crate) fn of(snapshot: &Snapshot) -> Self {
        let grids = snapshot.blocks.iter().zip(prefixes(snapshot));
        let grid = |(block, name)| GridFields { name, ..GridFields::of(block) };
        Self { time: snapshot.time, grids: grids.map(grid).collect() }
    }
}

fn archive(snapshot: &Snapshot, sink: &mut Sink) -> io::Result<()> {
    let snapshot = &*snapshot.structured();
    let mut npz = Npz::on(sink).add("time", &arr0(snapshot.time));
    for (block, prefix) in snapshot.blocks.iter().zip(prefixes(snapshot)) {
        let piece = block.piece.as_ref().map(|piece| (piece, block.dimension()));
        npz = npz.add_piece(
            &format!("{prefix}/reference"),
            &block.shaped(block.reference.view()),
            piece,
        );
        npz = npz.add_piece(&format!("{prefix}/used"), &block.shaped(block.used.view()), piece);
        for (name, field) in block.fields() {
            npz = npz.add_piece(&format!("{prefix}/{name}"), &block.shaped(field), piece);
        }
    }
    npz.finish().map(drop)
}

fn read_archive(path: &Path, snapshot: &mut Snapshot) -> io::Result<()> {
    let (mut npz, prefixes) = (NpzReader::open(path)?, prefixes(snapshot));
    for (block, prefix) in snapshot.blocks.iter_mut().zip(prefixes) {
        let shapes: Vec<_> =
            block.fields().into_iter().map(|(_, field)| block.shaped(field).raw_dim()).collect();
        for ((name, field), shape) in block.fields_mut().into_iter().zip(shapes) {
            npz.read(
                &format!("{prefix}/{name}"),
                field.into_shape_with_order(shape).map_err(io::Error::other)?,
            )?;
        }
        let shape = block.shape();
        npz.read(
            &format!("{prefix}/used"),
            block.used.view_mut().into_shape_with_order(shape).map_err(io::Error::other)?,
        )?;
    }
    Ok(())
}

/// The `.npz` frames of a result folder, in order of time.
pub(crate) fn stored_frames(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder.join("fields")).into_iter().flatten().flatten();
    let index = |entry: fs::DirEntry| {
        let file = entry.file_name().into_string().ok()?;
        index_of(&file).filter(|&index| file == name(index, ".npz"))
    };
    let mut indices: Vec<_> = entries.filter_map(index).collect();
    indices.sort();
    indices.into_iter().map(|index| folder.join("fields").join(name(index, ".npz"))).collect()
}

/// A `.npz` frame, whatever its grids.
pub(crate) fn read_frame(path: &Path) -> io::Result<Fields> {
    let mut npz = NpzReader::open(path)?;
    let (time, names) = (npz.array::<f64>("time")?.sum(), npz.names());
    let mut grids = Vec::new();
    for grid in names.iter().filter_map(|name| name.strip_suffix("/used")) {
        let mut fields = GridFields { name: grid.into(), ..GridFields::default() };
        for name in &names {
            match name.strip_prefix(grid).and_then(|rest| rest.strip_prefix('/')) {
                Some("used") => fields.used = npz.array(name)?,
                Some(array) => drop(fields.arrays.insert(array.into(), npz.array(name)?)),
                None => {}
            }
        }
        grids.push(fields.unstripped());
    }
    Ok(Fields { time, grids })
}
