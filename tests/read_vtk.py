"""Reads a result folder with VTK's own readers, and compares it with the NumPy frames.

pip install vtk numpy
python tests/read_vtk.py results/longitudinal-piston
"""

import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet
from vtkmodules.vtkIOXML import vtkXMLMultiBlockDataReader


def assert_same(array, expected):
    """VTK lists the nodes row by row, and gives every vector three components."""
    nodes = expected.shape[0] * expected.shape[1]
    found, expected = vtk_to_numpy(array).reshape(nodes, -1), expected.reshape(nodes, -1)
    np.testing.assert_array_equal(found[:, : expected.shape[1]], expected)
    assert not found[:, expected.shape[1] :].any()


def check_grid(grid, arrays):
    """Returns the number of hidden cells."""
    assert_same(grid.GetPoints().GetData(), arrays.pop("position"))
    used = arrays.pop("used")
    del arrays["reference"]
    for name, expected in arrays.items():
        assert_same(grid.GetPointData().GetArray(name), expected)
    cells = used[1:, 1:] & used[1:, :-1] & used[:-1, 1:] & used[:-1, :-1]
    for flags, is_visible in (used, grid.IsPointVisible), (cells, grid.IsCellVisible):
        assert [bool(is_visible(index)) for index in range(flags.size)] == list(flags.flat)
    return (~cells).sum()


def check_frame(path, time):
    reader = vtkXMLMultiBlockDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    blocks, frame = reader.GetOutput(), np.load(path.with_suffix(".npz"))
    prefixes = [key.removesuffix("used") for key in frame if key.endswith("/used")]
    assert frame["time"] == time and blocks.GetNumberOfBlocks() == len(prefixes)
    for index, prefix in enumerate(prefixes):
        arrays = {key.removeprefix(prefix): frame[key] for key in frame if key.startswith(prefix)}
        hidden = check_grid(blocks.GetBlock(index), arrays)
        name = blocks.GetMetaData(index).Get(vtkCompositeDataSet.NAME())
        print(f"t = {time}: {name} agrees, with {hidden} hidden cells")


folder = Path(sys.argv[1])
for entry in ElementTree.parse(folder / "fields.pvd").iter("DataSet"):
    check_frame(folder / entry.get("file"), float(entry.get("timestep")))
