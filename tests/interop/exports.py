"""Checks that laspy and plyfile read Mote's exports, and find in them what the source had.

Usage: exports.py MOTE SCRATCH [SCAN...]. Checks each SCAN or, with none, sources of its own.
"""

import subprocess
import sys
from pathlib import Path

import laspy
import numpy as np
from plyfile import PlyData, PlyElement

MOTE, SCRATCH = sys.argv[1], Path(sys.argv[2])
CHANNELS = ("red", "green", "blue")
WKT = 'PROJCS["ETRS89 / TM35FIN",AUTHORITY["EPSG","3067"]]'
COUNT = 3000
random = np.random.default_rng(4)


def mote(*arguments):
    subprocess.run([MOTE, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def exports(source, extensions, *flags):
    mote("import", source, "-o", SCRATCH / "cloud.mote", *flags)
    for extension in extensions:
        path = SCRATCH / f"export.{extension}"
        mote("export", SCRATCH / "cloud.mote", "-o", path)
        yield path


def assert_same_rows(found, expected, what):
    """Compares columns as sets of rows, since importing reorders the points."""
    tables = [np.column_stack([np.asarray(c, float) for c in t]) for t in (found, expected)]
    found, expected = (table[np.lexsort(table.T[::-1])] for table in tables)
    np.testing.assert_array_equal(found, expected, err_msg=str(what))


def colors(las):
    if "red" not in las.point_format.dimension_names:
        return []
    values = np.array([las[channel] for channel in CHANNELS])
    return list(values >> 8 if values.max() > 255 else values) if values.any() else []


def projection(las):
    records = [*las.header.vlrs, *(las.header.evlrs or [])]
    records = [record for record in records if record.user_id == "LASF_Projection"]
    data = {record.record_id: bytes(record.record_data_bytes()) for record in records}
    return {key: value for key, value in data.items() if value.strip(b"\0'\" ")}


def check_las(path):
    source = laspy.read(path)
    position = [source.x, source.y, source.z]
    for export in exports(path, ["las", "laz", "ply", "xyz"]):
        what = (path, export.suffix)
        if export.suffix == ".ply":
            vertex = PlyData.read(export)["vertex"]
            names = ["x", "y", "z", *CHANNELS[: len(colors(source))]]
            assert_same_rows([vertex[name] for name in names], position + colors(source), what)
        elif export.suffix == ".xyz":
            table = np.loadtxt(export, ndmin=2).T
            steps = (table[:3].T - source.header.offsets) / source.header.scales
            assert np.abs(steps - steps.round()).max() < 1e-3, what
            found = [*steps.round().T, *table[3 : 3 + len(colors(source))]]
            assert_same_rows(found, [source.X, source.Y, source.Z, *colors(source)], what)
        else:
            las = laspy.read(export)
            found = [las.x, las.y, las.z, las.intensity, las.classification, *colors(las)]
            expected = [*position, source.intensity, source.classification, *colors(source)]
            assert_same_rows(found, expected, what)
            assert projection(las) == projection(source), what
            np.testing.assert_array_equal(las.header.mins, las.xyz.min(axis=0))
            np.testing.assert_array_equal(las.header.maxs, las.xyz.max(axis=0))

    for export in exports(path, ["las", "laz", "ply"], "--keep-attributes"):
        what = (path, export.suffix, "kept")
        if export.suffix == ".ply":
            vertex = PlyData.read(export)["vertex"]
            names = {"gps_time", "return_number", "user_data", "point_source_id", "echo"}
            names &= set(source.point_format.dimension_names)
            found = [vertex[name] for name in ["x", "y", "z", *names]]
            assert_same_rows(found, position + [source[name] for name in names], what)
            continue
        las = laspy.read(export)
        assert las.point_format == source.point_format, what
        before = source.points.array.copy()
        if colors(source) and max(source[channel].max() for channel in CHANNELS) < 256:
            for channel in CHANNELS:
                before[channel] *= 257
        found, expected = (sorted(map(bytes, records)) for records in (las.points.array, before))
        assert found == expected, what


def check_ply(path):
    source = PlyData.read(path)["vertex"]
    names = [name for name in ["x", "y", "z", *CHANNELS] if name in source.data.dtype.names]
    expected = [source[name] for name in names]
    for export in exports(path, ["ply", "xyz", "laz"]):
        if export.suffix == ".ply":
            vertex = PlyData.read(export)["vertex"]
            assert_same_rows([vertex[name] for name in names], expected, path)
        elif export.suffix == ".xyz":
            assert_same_rows(np.loadtxt(export, ndmin=2).T[: len(names)], expected, path)
        else:
            # LAS holds integers, so floats come back to within a billionth of the cloud's size.
            las, position = laspy.read(export), np.array(expected[:3], float).T
            slack = np.ptp(position, axis=0).max() * 2e-9
            found, wanted = np.sort(las.xyz, axis=0), np.sort(position, axis=0)
            np.testing.assert_allclose(found, wanted, rtol=0, atol=slack)
            if colors(las):
                assert_same_rows(colors(las), expected[3:], path)


def make_las(point_format, extension):
    header = laspy.LasHeader(point_format=point_format, version="1.4")
    header.scales, header.offsets = [0.001, 0.00025, 0.01], [385000.5, 6672000.0, -7.123456]
    header.add_extra_dim(laspy.ExtraBytesParams("echo", "i2", scales=[0.5], offsets=[3.0]))
    header.vlrs.append(laspy.vlrs.known.WktCoordinateSystemVlr(WKT))
    las = laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(COUNT, header=header))
    records = las.points.array
    for name in records.dtype.names:
        records[name] = random.integers(-30000, 60000, COUNT)
    path = SCRATCH / f"source.{extension}"
    las.write(path)
    return path


def make_ply(kind, centre, **options):
    records = np.empty(COUNT, [(a, kind) for a in "xyz"] + [(c, "u1") for c in CHANNELS])
    for name in records.dtype.names:
        is_color = name in CHANNELS
        records[name] = random.integers(0, 256, COUNT) if is_color else random.normal(centre, 3, COUNT)
    PlyData([PlyElement.describe(records, "vertex")], **options).write(SCRATCH / "source.ply")
    return SCRATCH / "source.ply"


def made_sources():
    for number in range(11):
        yield make_las(number, "laz" if number % 2 and number < 9 else "las")
    yield make_ply("f4", 0)
    yield make_ply("f8", 6672000, byte_order=">")
    yield make_ply("f8", 0, text=True)


checked = 0
for scan in sys.argv[3:] or made_sources():
    (check_ply if str(scan).endswith(".ply") else check_las)(scan)
    checked += 1
print(f"PASS {checked} sources")
