"""The files that go onto a pod, and compiling them. There is one firmware source, and this is it."""

import hashlib
import subprocess
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import podwire
from chairpod.errors import InputError
from chairpod.files import replacing
from chairpod.runtime.rig import cache_folder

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


def compiled(files: Files, architecture: str) -> dict[str, bytes]:
    """The same modules as `.mpy` files for one `-march`."""
    compiler = version("mpy-cross")
    return {
        name.removesuffix(".py") + ".mpy": _compile(name, path, architecture, compiler)
        for name, path in files.items()
    }


def _compile(name: str, path: Path, architecture: str, compiler: str) -> bytes:
    import mpy_cross

    # Line numbers and file names would take up heap. The module's own name is there anyway.
    module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    options = (f"-march={architecture}", "-O3", "-s", module)
    key = hashlib.sha256(f"{options} {compiler} ".encode() + path.read_bytes())
    cached = cache_folder() / "mpy" / key.hexdigest()
    if cached.is_file():
        return cached.read_bytes()
    with TemporaryDirectory() as folder:
        output = Path(folder) / "module.mpy"
        arguments = (*options, "-o", str(output), str(path))
        process = mpy_cross.run(*arguments, stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1]
        if process.returncode:
            raise RuntimeError(f"mpy-cross refused {name}: {complaint}")
        code = output.read_bytes()
    try:
        with replacing(cached) as scratch:
            scratch.write_bytes(code)
    except InputError:
        pass  # the cache only saves time
    return code
