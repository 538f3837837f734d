"""Checks what an installed command made of SCAN, the generated room, without Mote's help."""

import struct
import sys
import zlib

import laspy
import numpy


def read_png(path):
    data = open(path, "rb").read()
    width, height = struct.unpack(">II", data[16:24])
    packed, at = b"", 8
    while at < len(data):
        length, kind = struct.unpack(">I4s", data[at : at + 8])
        packed += data[at + 8 : at + 8 + length] if kind == b"IDAT" else b""
        at += length + 12
    rows = numpy.frombuffer(zlib.decompress(packed), numpy.uint8).reshape(height, -1).tolist()
    above = [0] * (4 * width + 4)
    for y, (kind, *row) in enumerate(rows):
        row = [0] * 4 + row
        for x in range(4, len(row)):
            a, b, c = row[x - 4], above[x], above[x - 4]
            paeth = min((a, b, c), key=lambda near: abs(a + b - c - near))
            row[x] = (row[x] + (0, a, b, (a + b) // 2, paeth)[kind]) & 255
        above, rows[y] = row, row[4:]
    return numpy.array(rows).reshape(height, width, 4)


def points(path):
    scan = laspy.read(path)
    colors = numpy.stack([scan.red, scan.green, scan.blue], 1) >> 8
    table = numpy.hstack([numpy.round(scan.xyz, 6), colors])
    return table[numpy.lexsort(table.T)]


scan = sys.argv[1]
original = points(scan)
assert len(original) == 300_000 and (original == points(scan + ".las")).all(), "the export differs"

# The camera looks down from 30 m, with a field of view of 20 degrees.
picture = read_png(scan + ".png")
reach = 120 / numpy.tan(numpy.radians(10)) / (30 - original[:, 2])
x, y = (160 + original[:, 0] * reach).astype(int), (120 - original[:, 1] * reach).astype(int)
# A pixel shows the mean of the points within 5 cm of its highest.
highest = numpy.full((240, 320), -numpy.inf)
numpy.maximum.at(highest, (y, x), original[:, 2])
on_top = original[:, 2] > highest[y, x] - 0.05
sums = numpy.zeros((240, 320, 4))
opaque = numpy.hstack([original[:, 3:], numpy.full((len(original), 1), 255)])
numpy.add.at(sums, (y[on_top], x[on_top]), opaque[on_top])
wanted = sums / numpy.maximum(sums[..., 3:] / 255, 1)
drawn, due = picture[..., 3] > 0, wanted[..., 3] > 0
overlap = (drawn & due).sum() / (drawn | due).sum()
error = numpy.abs(picture - wanted)[drawn & due, :3].mean() / 255
assert overlap > 0.9 and error < 0.036, (overlap, error)
