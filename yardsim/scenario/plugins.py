"""Plug-ins as they travel with a scenario. They come only from the caller, never from a scenario's files."""

from __future__ import annotations

import contextlib
import hashlib
import importlib.util
import inspect
import io
import marshal
import pickle
import sys
import traceback
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, NamedTuple, cast

from yardsim.errors import InputError, MovementError, YardsimError
from yardsim.plugin import Plugin

Given = Plugin | type[Plugin] | ModuleType | Path | str
_FIX_IT = "This is in the plug-in, not in yardsim: correct that line."


class Packed(NamedTuple):
    """A plug-in with its code, so that a worker needs no copy of its file. `files` are where that code was written."""

    name: str
    parcel: bytes
    digest: str
    files: frozenset[str]

    def fresh(self) -> Plugin:
        try:
            plugin: Plugin = pickle.loads(self.parcel)
        except ImportError as error:
            remedy = "Install that module where the run is made, or put its code into the plug-in's own file."
            raise InputError(f"plug-in {self.name}", f"cannot be loaded ({error})", remedy) from None
        return plugin


def pack(plugins: Iterable[Given] | Given) -> tuple[Packed, ...]:
    """Each is a `Plugin`, a subclass of it, or a module, by name or file, all of whose subclasses are used."""
    alone = isinstance(plugins, Plugin | type | ModuleType | Path | str)
    listed = cast("Iterable[Given]", [plugins] if alone else plugins)
    return tuple(_packed(plugin) for given in listed for plugin in _plugins_in(given))


@contextlib.contextmanager
def blaming(files: Collection[str]) -> Iterator[None]:
    """Turn a failure that passed through the code of these files into a message that names the last line there."""
    try:
        yield
    except Exception as error:
        cause: BaseException | None = error
        while cause and files:
            frames = [frame for frame in traceback.extract_tb(cause.__traceback__) if frame.filename in files]
            if isinstance(cause, SyntaxError) and cause.filename in files:
                raise InputError(
                    f"{cause.filename}, line {cause.lineno}", f"SyntaxError: {cause.msg}", _FIX_IT
                ) from None
            if frames and not isinstance(cause, InputError):
                place = f"{frames[-1].filename}, line {frames[-1].lineno}"
                if isinstance(cause, MovementError):
                    raise MovementError(f"{place}: {cause}") from None
                text = str(cause) if isinstance(cause, YardsimError) else f"{type(cause).__name__}: {cause}"
                raise InputError(place, text.rstrip(".: "), _FIX_IT) from cause
            cause = cause.__cause__
        raise


def _plugins_in(given: Given) -> list[Plugin]:
    if isinstance(given, Plugin):
        return [given]
    if isinstance(given, str | Path | ModuleType):
        module = given if isinstance(given, ModuleType) else _imported(str(given))
        classes = [kind for kind in vars(module).values() if _is_plugin(kind) and kind.__module__ == module.__name__]
        if not classes:
            raise InputError(f"plug-in {given}", "it has no subclass of yardsim.Plugin", "Define one in it.")
        last = [kind for kind in classes if not any(other is not kind and issubclass(other, kind) for other in classes)]
        return [plugin for kind in last for plugin in _plugins_in(kind)]
    if not _is_plugin(given):
        raise InputError("plugins", f"{given!r} is not a plug-in", "Give a subclass of yardsim.Plugin, or its module.")
    try:
        inspect.signature(given).bind()
    except TypeError:
        remedy = "Give its arguments defaults, or pass an object of it from Python."
        raise InputError(f"plug-in {given.__name__}", "it cannot be made without arguments", remedy) from None
    with blaming(_files_of(given)):
        return [given()]


def _is_plugin(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, Plugin)


def _imported(name: str) -> ModuleType:
    """A file, a module in the working folder, or an installed module. It is read afresh each time."""
    files = [file for file in (Path(name), Path(f"{name.replace('.', '/')}.py")) if file.is_file()]
    if not files:
        with contextlib.suppress(ImportError, ValueError):
            spec = importlib.util.find_spec(name)
            files += [Path(spec.origin)] if spec and spec.origin and spec.has_location else []
            with blaming([str(file) for file in files]):
                return importlib.import_module(name)
        raise InputError(f"--plugin {name}", "no such file or module", "Give a .py file, or the name of a module.")
    module = ModuleType(f"plug-in {files[0].stem}")
    module.__file__ = str(files[0])
    sys.modules[module.__name__] = module
    sys.path.insert(0, folder := str(files[0].resolve().parent))
    try:
        with blaming([module.__file__]):
            exec(compile(files[0].read_bytes(), module.__file__, "exec"), vars(module))
    finally:
        sys.path.remove(folder)
    return module


def _files_of(kind: type) -> frozenset[str]:
    own = [base for base in kind.__mro__ if base not in (Plugin, object)]
    files = {item.__code__.co_filename for base in own for item in vars(base).values() if inspect.isfunction(item)}
    return frozenset(file for file in files if not file.startswith("<") or file == "<string>")


def _packed(plugin: Plugin) -> Packed:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            """Keep the file names in code, which cloudpickle may drop and which messages need."""
            return (
                (marshal.loads, (marshal.dumps(item),))
                if isinstance(item, CodeType)
                else super().reducer_override(item)
            )

    kind = type(plugin)
    for name in vars(kind):
        if name not in vars(Plugin) and name.rstrip("s") in ("task", "choose_track") and callable(getattr(kind, name)):
            raise InputError(
                f"plug-in {kind.__name__}", f"its method {name} is never called", "Name it tasks or choose_track."
            )
    module, files = sys.modules.get(kind.__module__), _files_of(kind)
    own_module = module if module and kind is not Plugin else None
    if own_module:
        cloudpickle.register_pickle_by_value(own_module)
    try:
        Pickler(stream := io.BytesIO()).dump(plugin)
        parcel = stream.getvalue()
    except Exception as error:
        remedy = "Keep open files, connections and the like out of its attributes and its module's globals."
        raise InputError(f"plug-in {kind.__name__}", f"it cannot be copied ({error})", remedy) from None
    finally:
        if own_module:
            cloudpickle.unregister_pickle_by_value(own_module)
    # The parcel differs from process to process, so a study that is continued compares the files where there are any.
    on_disk = bool(files) and all(Path(file).is_file() for file in files)
    code = (
        b"".join(Path(file).read_bytes() for file in sorted(files)) + repr(vars(plugin)).encode() if on_disk else parcel
    )
    return Packed(kind.__name__, parcel, hashlib.sha256(code).hexdigest(), files)
