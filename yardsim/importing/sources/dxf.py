"""DXF, the exchange format of AutoCAD: the centre lines of tracks on some layers, and the texts beside them."""

from __future__ import annotations

import io
import logging
import re
import struct
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import ezdxf
import numpy as np
from ezdxf import path, recover

from yardsim.errors import InputError, suggest
from yardsim.importing.sources.railmap import MAX_RAIL_POINTS, RailMap, Tags
from yardsim.importing.sources.surfaces import UNITS_M, Plane
from yardsim.spelling import listed

BINARY_MARK = b"AutoCAD Binary DXF"
CHORD_M = 0.02  # an arc becomes chords that stay this near to it
STATION_SPAN_M = (100.0, 100_000.0)  # assumed: a drawing of a station is neither smaller nor larger
SYMBOL_M = 100.0  # assumed: a closed outline smaller than this is a symbol or a building
_MAX_NESTING = 12
_CURVES = ("LINE", "ARC", "LWPOLYLINE", "POLYLINE", "SPLINE", "ELLIPSE")
_TEXTS = ("TEXT", "MTEXT", "ATTRIB")
_UNIT_CODES = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 7: "km", 10: "yd", 14: "dm", 21: "ft"}  # of $INSUNITS
_DAMAGE = (
    ezdxf.DXFError,
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    ArithmeticError,
    StopIteration,
    struct.error,
)
_SAVE_AGAIN = "Open it in a CAD program and save it as DXF again."

# What the name of a layer tells, in English, German, Russian and Ukrainian. The first that matches counts.
_OTHER = (
    r"text|label|dim|frame|border|title|grid|(?<!rail)road|build|fence|signal|cable|caten|hatch|defpoints|contour"
    r"|rahmen|gebäude|текст|подпис|підпис|размер|розмір|рамк|штамп|сетк|сітк|авто|здани|будів|забор|паркан|светоф"
    r"|світлоф|кабел|контакт"
)
_PLATFORM = r"platform|bahnsteig|платформ|перр?он"
_TRACK = r"track|rail|gleis|пут[ьие]|колі|ж[./_ ]?д|залізн|железн"
_MAIN = r"main|haupt|главн|головн"
_SPUR = r"spur|industr|anschlu|подъезд|під.?їзн"


def read_dxf(name: str, data: bytes, layers: Sequence[str], unit_m: float | None) -> RailMap:
    """Without `layers`, every visible layer is read, except those whose names say that they hold something else."""
    try:
        document = _document(data)
        hidden = {layer.dxf.name.casefold() for layer in document.layers if layer.is_off() or layer.is_frozen()}
        entities = list(_entities(name, document.modelspace()))
        texts = [(layer, *_text(entity)) for layer, entity in entities if entity.dxftype() in _TEXTS]
        counts = Counter(layer for layer, entity in entities if _is_curve(entity))
        chosen = _chosen_layers(name, counts, layers, hidden)
        platforms = [k for k in counts if _says(_PLATFORM, k) and k not in chosen and k.casefold() not in hidden]
        wanted = [(layer, entity) for layer, entity in entities if layer in (*chosen, *platforms) and _is_curve(entity)]
        curves = [(layer, curve) for layer, entity in wanted if len(curve := path.make_path(entity))]
    except _DAMAGE as error:
        raise InputError(name, f"the drawing is damaged ({str(error) or 'it breaks off'})", _SAVE_AGAIN) from None
    corners = [vertex.xyz for layer, curve in curves if layer in chosen for vertex in curve.control_vertices()]
    if not corners or not np.isfinite([vertex.xyz for _, curve in curves for vertex in curve.control_vertices()]).all():
        raise InputError(name, "the drawing is damaged (its lines have no proper coordinates)", _SAVE_AGAIN)
    unit_m, unit_note = _unit_m(name, document.header.get("$INSUNITS", 0), np.array(corners)[:, :2], unit_m)

    rails = RailMap(name, Plane(unit_m), drawn=True, numbered=False, notes=[unit_note])
    for layer, curve in curves:
        points = (np.array([v.xyz for v in curve.flattening(CHORD_M / unit_m)]) * unit_m).round(3)
        line = [(x, y) for x, y, _ in points.tolist()]
        outline = curve.is_closed and (layer in platforms or np.ptp(points[:, :2], axis=0).max() < SYMBOL_M)
        if layer in platforms:
            rails.add_line(line, {"railway": "platform"})
        if layer in platforms and not outline and not layers:  # it may be a platform track, and then it joins up
            rails.add_line(line, {"railway": "rail", "drawing:platform": "yes"})
        if layer in chosen and not outline:
            rails.add_line(line, _layer_tags(layer, sure=bool(layers)))
            for at, height_m in zip(line, points[:, 2].tolist(), strict=True):
                if height_m:
                    rails.tag_position(at, {"ele": str(height_m)})
    for layer, text, (x, y, _) in texts:
        if layer.casefold() not in hidden and np.isfinite([x, y]).all():
            rails.labels.append((text, (x * unit_m, y * unit_m)))
    others = [layer for layer in counts if layer not in (*chosen, *platforms)]
    rails.notes.append(
        f"Layers read as track: {listed(chosen)}."
        + (f" Read as platforms: {listed(platforms)}." if platforms else "")
        + (f" Not read as track: {listed(others)}. Choose others with --layers." if others else "")
    )
    return rails


def _document(data: bytes) -> Any:
    logging.getLogger("ezdxf").setLevel(logging.ERROR)  # it reports each harmless repair
    if data.startswith(BINARY_MARK):
        with TemporaryDirectory() as scratch:  # ezdxf reads the binary form only from a file
            (file := Path(scratch) / "plan.dxf").write_bytes(data)
            return ezdxf.readfile(file)
    if not re.search(rb"\bEOF\b", data[-1000:]):  # ezdxf would recover the first part, and tracks would be missing
        raise ValueError("it breaks off before its end")
    data = b"\n".join(line.rstrip() for line in data.removeprefix(b"\xef\xbb\xbf").split(b"\n"))
    return recover.read(io.BytesIO(data))[0]


def _entities(name: str, space: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    """Each entity with its layer. Blocks are unpacked, and their parts on layer 0 take the layer of the block."""
    stack, count = [(entity, "0", 0) for entity in reversed(list(space))], 0
    while stack:
        entity, outer, depth = stack.pop()
        if (count := count + 1) > MAX_RAIL_POINTS or depth > _MAX_NESTING:
            raise InputError(name, "the drawing has too many entities or nested blocks", "Save the tracks alone.")
        layer = entity.dxf.layer if entity.dxf.is_supported("layer") and entity.dxf.layer != "0" else outer
        if entity.dxftype() != "INSERT":
            yield _decoded(layer), entity
        elif entity.mcount > 1:
            stack += [(copy, layer, depth) for copy in entity.multi_insert()]
        elif entity.block() is not None:
            stack += [(part, layer, depth + 1) for part in (*entity.virtual_entities(), *entity.attribs)]


def _is_curve(entity: Any) -> bool:
    mesh = entity.dxftype() == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)
    return entity.dxftype() in _CURVES and not mesh


def _text(entity: Any) -> tuple[str, tuple[float, float, float]]:
    if entity.dxftype() == "MTEXT":
        return _decoded(entity.plain_text()), entity.dxf.insert.xyz
    return _decoded(entity.plain_text()), entity.ocs().to_wcs(entity.get_placement()[1]).xyz


def _decoded(text: str) -> str:
    """Older drawings write the letters that their code page lacks as \\U+0430."""
    return str(ezdxf.decode_dxf_unicode(text))


def _says(pattern: str, layer: str) -> bool:
    return re.search(pattern, layer, re.IGNORECASE) is not None


def _chosen_layers(name: str, counts: Counter[str], wanted: Sequence[str], hidden: set[str]) -> list[str]:
    if not counts:
        remedy = "Draw the centre line of each track in the model space, as lines, arcs or polylines."
        raise InputError(name, "the drawing has no lines", remedy)
    known = {layer.casefold(): layer for layer in counts}
    for layer in wanted:
        if layer.casefold() not in known:
            raise InputError(f"{name}, --layers", f"no line is on a layer '{layer}'", suggest(layer, counts))
    if wanted:
        return list(dict.fromkeys(known[layer.casefold()] for layer in wanted))
    chosen = [k for k in counts if k.casefold() not in hidden and not _says(f"{_OTHER}|{_PLATFORM}", k)]
    if not chosen:
        remedy = f"Choose among {listed(list(counts), 30)} with --layers."
        raise InputError(name, "no visible layer seems to hold track", remedy)
    return chosen


def _layer_tags(layer: str, *, sure: bool) -> Tags:
    """Lines are `drawing:sure` to be track if the user or the layer's name says so. Others must join up with track."""
    tags = {"railway": "rail", "drawing:layer": layer}
    if sure or _says(f"{_TRACK}|{_SPUR}", layer):
        tags["drawing:sure"] = "yes"
    if _says(_SPUR, layer):
        return tags | {"service": "spur"}
    return tags | {"usage": "main"} if _says(_MAIN, layer) else tags


def _unit_m(name: str, code: int, corners: np.ndarray, given_m: float | None) -> tuple[float, str]:
    """The metres in one unit of the drawing, and a note that says how that is known."""
    if given_m:
        return given_m, f"One unit of the drawing is {given_m:g} m, as --units says."
    low, high = np.percentile(corners, [5, 95], axis=0)  # a stray line far away must not decide
    span = float(np.hypot(*(high - low)))
    stated = _UNIT_CODES.get(code)
    for unit in [stated] if stated else ["m", "mm"]:
        if STATION_SPAN_M[0] <= span * UNITS_M[unit] <= STATION_SPAN_M[1]:
            guess = f"The drawing states no unit; by its size it was taken to be in {unit}. Correct that with --units."
            return UNITS_M[unit], f"The drawing is in {unit}, as it states." if stated else guess
    cause = f"the drawing states no unit, and its lines span about {span:.3g} units"
    if stated:
        cause = f"the drawing states the unit {stated}, but then its lines span about {span * UNITS_M[stated]:.3g} m"
    raise InputError(name, cause, "Give the true unit, like --units m, or --units 0.5 for millimetres at 1:500.")
