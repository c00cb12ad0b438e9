"""The files that go onto a pod, and compiling them. There is only one firmware source."""

import hashlib
import json
import subprocess
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import podwire
from chairpod.errors import InputError
from chairpod.files import replacing
from chairpod.runtime import shrinking
from chairpod.runtime.rig import cache_folder
from chairpod.runtime.shrinking.linking import module_of

Files = dict[str, Path]
"""Source files by their path on the pod."""

_PACKAGE = Path(__file__).parent.parent
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent.parent
FIRMWARE = ROOT / "firmware"
BOARDS = ROOT / "boards"
STANDINS = BOARDS / "virtual" / "standins"

_LIBRARIES = {
    "adafruit_lis3mdl": (),
    "adafruit_bus_device": ("i2c_device",),
    "adafruit_register": ("i2c_bit", "i2c_bits", "i2c_struct"),
}


def package_files(folder: Path) -> Files:
    """A folder's modules, as a package of that name."""
    paths = sorted(path for path in folder.rglob("*.py") if STANDINS not in path.parents)
    return {path.relative_to(folder.parent).as_posix(): path for path in paths}


def firmware_files() -> Files:
    return package_files(FIRMWARE / "pod") | package_files(Path(podwire.__file__).parent)


def library_files() -> Files:
    """Adafruit's libraries, unchanged from their installed packages."""
    files = {}
    for library, modules in _LIBRARIES.items():
        spec = find_spec(library)
        if spec is None or spec.origin is None:
            raise InputError(
                f"{library} is missing. Install chairpod again, with its dependencies."
            )
        origin = Path(spec.origin)
        if not modules:
            files[origin.name] = origin
        for module in modules and ("__init__", *modules):
            files[f"{library}/{module}.py"] = origin.with_name(f"{module}.py")
    return files


def virtual_pod_files() -> Files:
    return firmware_files() | library_files() | package_files(BOARDS / "virtual")


def shrunk(files: Files) -> dict[str, str]:
    """The texts that are compiled. The files must be all that the pod runs."""
    sources = {name: path.read_text(encoding="utf-8") for name, path in files.items()}
    steps = sorted(Path(shrinking.__file__).parent.glob("*.py"))
    recipe = [path.read_text(encoding="utf-8") for path in steps]
    lean = _cached((recipe, sources), lambda: json.dumps(shrinking.shrunk(sources)).encode())
    theirs = {name: text for name, text in sources.items() if name.startswith(tuple(_LIBRARIES))}
    return dict(json.loads(lean)) | theirs


def compiled(files: Files, architecture: str) -> dict[str, bytes]:
    """The same program as `.mpy` files for one `-march`."""
    compiler = version("mpy-cross")
    modules = {}
    for name, text in shrunk(files).items():
        # Line numbers and file names would take up heap. The module's own name is there anyway.
        options = (f"-march={architecture}", "-O3", "-s", module_of(name))
        code = _cached((compiler, options, text), partial(_compile, name, text, options))
        modules[name.removesuffix(".py") + ".mpy"] = code
    return modules


def _compile(name: str, text: str, options: tuple[str, ...]) -> bytes:
    import mpy_cross

    with TemporaryDirectory() as folder:
        source, output = Path(folder) / "module.py", Path(folder) / "module.mpy"
        source.write_text(text, encoding="utf-8")
        arguments = (*options, "-o", str(output), str(source))
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1]
        if process.returncode:
            raise RuntimeError(f"mpy-cross refused {name}: {complaint}")
        return output.read_bytes()


def _cached(inputs: object, make: Callable[[], bytes]) -> bytes:
    cached = cache_folder() / "mpy" / hashlib.sha256(json.dumps(inputs).encode()).hexdigest()
    if cached.is_file():
        return cached.read_bytes()
    made = make()
    try:
        with replacing(cached) as scratch:
            scratch.write_bytes(made)
    except InputError:
        pass  # the cache only saves time
    return made
