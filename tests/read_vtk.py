"""Reads and probes results with VTK's own readers, and checks them against the NumPy frames.

pip install "vtk>=9.7" numpy
python tests/read_vtk.py results/longitudinal-piston results/turek-hron
"""

import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkPolyData, vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkProbeFilter
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader


def assert_same(found, expected):
    """VTK lists the nodes row by row, and gives every vector three components."""
    nodes = len(found)
    found, expected = found.reshape(nodes, -1), expected.reshape(nodes, -1)
    np.testing.assert_array_equal(found[:, : expected.shape[1]], expected)
    assert not found[:, expected.shape[1] :].any()


def check_welded(found, corners, expected):
    """Each point's value lies among those that its triangles or tetrahedra have there."""
    expected = expected.reshape(corners.size, -1)
    found, padding = np.hsplit(found.reshape(len(found), -1), [expected.shape[1]])
    assert not padding.any()
    least, greatest = np.full_like(found, np.inf), np.full_like(found, -np.inf)
    np.minimum.at(least, corners.ravel(), expected)
    np.maximum.at(greatest, corners.ravel(), expected)
    assert ((least <= found) & (found <= greatest)).all()


def shifted(nodes, corner):
    """The values at one corner of every cell."""
    return nodes[tuple(slice(1, None) if high else slice(-1) for high in corner)]


def check_block(block, arrays):
    """Returns the corners of a simplex in each visible cell, as indices of VTK's points."""
    used = arrays.pop("used")
    del arrays["reference"]
    data = {name: block.GetPointData().GetArray(name) for name in arrays}
    data["position"] = block.GetPoints().GetData()
    # A cell's first node, and its neighbour along each axis.
    axes = np.eye(used.ndim, dtype=int)[::-1]
    simplex = [0 * axes[0], *axes]
    if block.IsA("vtkUnstructuredGrid"):
        corners = vtk_to_numpy(block.GetCells().GetConnectivityArray()).reshape(-1, len(simplex))
        for name, strip in arrays.items():
            expected = np.stack([strip[(slice(k, None, 3), *rest)] for k, *rest in simplex], axis=1)
            check_welded(vtk_to_numpy(data[name]), corners, expected)
        position = vtk_to_numpy(data["position"])
        assert len(np.unique(position.round(10), axis=0)) == len(position)
        return corners
    for name, expected in arrays.items():
        assert_same(vtk_to_numpy(data[name]), expected)
    cells = np.all([shifted(used, corner) for corner in np.ndindex((2,) * used.ndim)], axis=0)
    for flags, is_visible in (used, block.IsPointVisible), (cells, block.IsCellVisible):
        assert [bool(is_visible(index)) for index in range(flags.size)] == list(flags.flat)
    index = np.arange(used.size).reshape(used.shape)
    return np.stack([shifted(index, corner) for corner in simplex], axis=-1)[cells]


def probe(block, points, locator=None):
    """The velocity at some points, and whether each was found."""
    places, line, sampler = vtkPoints(), vtkPolyData(), vtkProbeFilter()
    places.SetData(numpy_to_vtk(points, deep=True))
    line.SetPoints(places)
    sampler.SetInputData(line)
    sampler.SetSourceData(block)
    if locator:
        sampler.SetCellLocator(locator)
    sampler.Update()
    found = sampler.GetOutput().GetPointData()
    return [vtk_to_numpy(found.GetArray(name)) for name in ("velocity", "vtkValidPointMask")]


def check_probes(block, corners):
    """VTK must find a point in every tenth cell, and give it the value of the nodes there."""
    position = vtk_to_numpy(block.GetPoints().GetData())
    velocity = vtk_to_numpy(block.GetPointData().GetArray("velocity"))
    weights = np.array([0.69, 0.3, 0.01] if corners.shape[1] == 3 else [0.68, 0.3, 0.01, 0.01])
    sample = corners[::10]
    # VTK's default search starts at the nearest node, and can miss a point in a slender triangle.
    locator = vtkStaticCellLocator() if block.IsA("vtkUnstructuredGrid") else None
    found, is_valid = probe(block, weights @ position[sample], locator)
    assert is_valid.all()
    error = np.abs(found - weights @ velocity[sample]).max(initial=0)
    assert error <= 0.02 * np.abs(velocity).max(), error


def check_line(blocks):
    """Every point of an upright line near the right end of the first block lies in some block."""
    left, right, bottom, top, back, front = blocks[0].GetBounds()
    y = np.linspace(bottom, top, 51)[1:-1]
    x, z = np.full_like(y, left + 0.93 * (right - left)), np.full_like(y, (back + front) / 2)
    line = np.stack([x, y, z], axis=1)
    assert np.any([probe(block, line)[1] for block in blocks], axis=0).all()


def check_pieces(pieces, arrays):
    """The pieces that ranks wrote must cover every cell of their grid once, with its values."""
    cover = np.zeros([length - 1 for length in arrays["used"].shape], dtype=int)
    for piece in pieces:
        starts = np.argwhere((arrays["position"] == piece.GetPoint(0)[: cover.ndim]).all(axis=-1))
        ranges = list(zip(starts[0], piece.GetExtent()[1::2][: cover.ndim][::-1], strict=True))
        cover[tuple(slice(first, first + cells) for first, cells in ranges)] += 1
        nodes = tuple(slice(first, first + cells + 1) for first, cells in ranges)
        own = {name: values[nodes] for name, values in arrays.items()}
        check_probes(piece, check_block(piece, own))
    assert (cover == 1).all()


def pieces_of(block):
    if block.IsA("vtkDataSet"):
        return [block]
    return [block.GetPiece(index) for index in range(block.GetNumberOfPieces())]


def check_frame(path, time):
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    blocks, frame = reader.GetOutput(), np.load(path.with_suffix(".npz"))
    prefixes = [key.removesuffix("used") for key in frame if key.endswith("/used")]
    assert frame["time"] == time and blocks.GetNumberOfBlocks() == len(prefixes)
    check_line([piece for k in range(len(prefixes)) for piece in pieces_of(blocks.GetBlock(k))])
    for index, prefix in enumerate(prefixes):
        arrays = {key.removeprefix(prefix): frame[key] for key in frame if key.startswith(prefix)}
        block = blocks.GetBlock(index)
        if block.IsA("vtkDataSet"):
            check_probes(block, check_block(block, arrays))
        else:
            check_pieces(pieces_of(block), arrays)
        name = blocks.GetMetaData(index).Get(vtkCompositeDataSet.NAME())
        print(f"t = {time}: {name} agrees, as a {block.GetClassName()}")


for folder in map(Path, sys.argv[1:]):
    entries = list(ElementTree.parse(folder / "fields.pvd").iter("DataSet"))
    assert entries
    for entry in entries:
        check_frame(folder / entry.get("file"), float(entry.get("timestep")))
