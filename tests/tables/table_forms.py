"""Small tables made in memory."""

import io
import zipfile

import openpyxl

from yardsim.files import Source
from yardsim.stock.vehicles import read_train


def text(data, encoding="utf-8"):
    return Source("t.csv", data.encode(encoding))


def book(rows, merged=(), change=lambda sheet: None):
    made, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        made.active.append(row)
    for cells in merged:
        made.active.merge_cells(cells)
    change(made.active)
    made.save(stream)
    return Source("t.xlsx", stream.getvalue())


def zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return Source("t.xlsx", stream.getvalue())


def parts_of(source):
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def sizes(source):
    return [(vehicle.axles, vehicle.mass_t, vehicle.length_m) for vehicle in read_train(source)]


def told(source):
    return "\n".join(source.warnings)
