"""Writing files: names stay text, and a folder is replaced whole or not at all."""

from __future__ import annotations

import contextlib
import csv
import json
import os
import shutil
import signal
import tempfile
import threading
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import orjson

from yardsim.errors import InputError

MANIFEST = ".yardsim-files.json"
LOCK = ".yardsim-lock"
PATIENCE_S = 120.0  # how long finished work waits for another writer of its folder
_STAGING = ".yardsim-unfinished-"
_SAVING = ".yardsim-saving-"  # for single files, which are written without the lock
_FORMULA_STARTS = ("=", "+", "-", "@")

_held: set[tuple[int, Path]] = set()  # the locked folders, each with the thread that holds it


def as_text(cell: Any) -> Any:
    """A cell that no spreadsheet takes for a formula. The table reader drops the apostrophe again."""
    return f"'{cell}" if type(cell) is str and cell.startswith(_FORMULA_STARTS) else cell


def from_text(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and cell[1:2] in _FORMULA_STARTS else cell


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]], *, for_excel: bool = False, separator: str = ","
) -> None:
    """UTF-8 CSV. `for_excel` adds the byte-order mark that Excel needs to show Cyrillic."""
    with path.open("w", newline="", encoding="utf-8-sig" if for_excel else "utf-8") as stream:
        writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
        writer.writerow(map(as_text, header))
        writer.writerows(map(as_text, row) for row in rows)


def write_columns(path: Path, types: Mapping[str, type], pieces: Iterable[Mapping[str, Any]]) -> None:
    """The file that `write_csv` would make, several times as fast. Each piece has some rows, as columns by name."""
    with path.open("w", newline="", encoding="utf-8") as stream:
        stream.write(",".join(_text_cells(list(types))) + "\n")
        for piece in pieces:
            cells = [
                _text_cells(piece[name]) if kind is str else number_texts(piece[name], ",").split(",")
                for name, kind in types.items()
            ]
            stream.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def number_texts(numbers: Any, separator: str) -> str:
    """An array or a sequence of numbers, each in its shortest exact form. None and NaN are left blank."""
    text = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].decode()
    return text.replace("null", "").replace(",", separator)


def _text_cells(texts: Sequence[str]) -> Sequence[str]:
    """Texts as cells of a CSV file. Few need quotes or an apostrophe, so all of them are first searched at once."""
    joined = "\0" + "\0".join(texts)
    starts = (f"\0{start}" for start in _FORMULA_STARTS if start in joined)
    if not any(mark in joined for mark in (*',"\r\n', *starts)):
        return texts
    return [_quoted(as_text(text)) for text in texts]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',"\r\n') else text


def write_json(path: Path, data: Any) -> None:
    text = json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


@contextlib.contextmanager
def writing(place: Path) -> Iterator[None]:
    """Turn a failure of the file system into a message."""
    try:
        yield
    except OSError as error:
        cause = f"cannot be written ({error.strerror or error})"
        remedy = "Close the file if it is open elsewhere, or choose another place."
        raise InputError(str(place), cause, remedy) from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that becomes `path` once it is complete."""
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with _scratch(path.parent, _SAVING) as scratch:
            yield scratch / path.name
            os.replace(scratch / path.name, path)


@contextlib.contextmanager
def _scratch(parent: Path, prefix: str) -> Iterator[Path]:
    """A folder with the usual permissions. Those of `tempfile` are private, and on Windows its files stay so."""
    folder = parent / f"{prefix}{uuid.uuid4().hex[:12]}"
    try:
        folder.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def _locked(folder: Path, wait_s: float) -> Iterator[None]:
    """Keep other writers out of a folder. The lock ends with its process, however that ends."""
    from filelock import FileLock, Timeout

    holder = threading.get_ident(), folder.resolve()
    if holder in _held:
        yield
        return
    made = [path for path in (holder[1], *holder[1].parents) if not path.exists()]
    lock = FileLock(holder[1] / LOCK)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire(timeout=wait_s)
        except Timeout:
            remedy = "Wait until it has finished, or choose another --out."
            raise InputError(str(folder), "another yardsim command is writing there", remedy) from None
    _held.add(holder)
    try:
        yield
    finally:
        _held.remove(holder)
        with contextlib.suppress(OSError):  # Windows refuses; there the release removes the file
            os.unlink(lock.lock_file)
        lock.release()
        with contextlib.suppress(OSError):  # a folder that was made for nothing goes again
            for path in made:
                path.rmdir()


def refuse_foreign(folder: Path, names: Iterable[str]) -> None:
    """Refuse to write over a file that yardsim did not put there."""
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError(str(folder), "is a file, not a folder", "Choose another --out.")
    ours = _listed(folder)
    for name in names:
        if name not in ours and os.path.lexists(folder / name):
            cause = "is in the way and was not written by yardsim"
            raise InputError(str(folder / name), cause, "Move it, or choose another --out.")


def refuse_unusable(folder: Path, names: Sequence[str]) -> None:
    """Find out before a long job that the files `names` cannot be written to a folder, or would spoil a run there."""
    refuse_foreign(folder, names)
    if "halfruns.csv" not in names and all(os.path.exists(folder / name) for name in ("summary.json", "halfruns.csv")):
        raise InputError(str(folder), "holds the results of yardsim run", "Choose another --out.")
    for place in sorted({folder, *((folder / name).parent for name in (*names, *_listed(folder)))}):
        with writing(place):
            nearest = next(path for path in (place, *place.absolute().parents) if os.path.lexists(path))
            tempfile.TemporaryFile(dir=nearest).close()


@contextlib.contextmanager
def claimed(folder: Path | str | None, names: Sequence[str]) -> Iterator[None]:
    """Keep a folder for a long job that will write the files `names`, or refuse it at once. None claims nothing."""
    if folder is None:
        yield
        return
    refuse_unusable(Path(folder), names)
    with _locked(Path(folder), 0):
        yield


@contextlib.contextmanager
def staged_folder(folder: Path, *, last: str) -> Iterator[Path]:
    """A scratch folder whose files then replace those that yardsim wrote to `folder` before.

    The file `last` marks a finished folder: it goes first and comes back last.
    """
    refuse_foreign(folder, ())
    with _locked(folder, PATIENCE_S), writing(folder):
        for leftover in folder.glob(f"{_STAGING}*"):  # of a writer that was killed, since we hold the lock
            shutil.rmtree(leftover, ignore_errors=True)
        with _scratch(folder, _STAGING) as stage:
            yield stage
            names = sorted(file.relative_to(stage).as_posix() for file in stage.rglob("*") if file.is_file())
            refuse_foreign(folder, names)
            with _uninterrupted():
                _swap(folder, stage, names, last)


def adopt(folder: Path, name: str) -> None:
    """List a file that was added to a finished folder, so that the next run may replace it."""
    if name not in _listed(folder):
        with _locked(folder, PATIENCE_S), replacing(folder / MANIFEST) as scratch:
            write_json(scratch, sorted({*_listed(folder), name}))


def _swap(folder: Path, stage: Path, names: list[str], last: str) -> None:
    old = [name for name in _listed(folder) if (folder / name).is_file()]
    aside = stage / _STAGING
    moves = [(folder / name, aside / name) for name in sorted(old, key=lambda name: name != last)]
    moves += [(stage / name, folder / name) for name in sorted(names, key=lambda name: name == last)]
    write_json(folder / MANIFEST, sorted({*old, *names}))
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            os.replace(target, source)
        write_json(folder / MANIFEST, old)
        raise
    write_json(folder / MANIFEST, names)


def _listed(folder: Path) -> list[str]:
    try:
        names = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        return [name for name in names if (folder / name).resolve().is_relative_to(folder.resolve())]
    except (OSError, ValueError, TypeError):
        return []


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    before = {
        number: signal.signal(number, lambda number, _: caught.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for pending in caught:
            signal.raise_signal(pending)


def refuse_occupied(folder: Path, names: Iterable[str]) -> None:
    """Refuse to write a new scenario over any file, since the user may have edited it."""
    for name in names:
        if os.path.lexists(folder / name):
            raise InputError(str(folder / name), "exists already", "Choose a new folder.")
