"""Runs tests for mutants.py, in a confined copy of the tree, and surveys which statements each one runs."""

import ast
import builtins
import ctypes
import fcntl
import importlib
import json
import os
import resource
import shutil
import signal
import socket
import struct
import subprocess
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path

import pytest
from mutant_faults import FOLDERS, PACKAGE, ROOT, SCRATCH, TABLES, TREE, WORK, digest, originals, statements

TESTS = ("criteria", "radio", "engine", "analyses", "catalog", "inputs/antennas", "cli/test_loss.py")
LIBRARIES = "numpy pandas scipy.special scipy.optimize scipy.ndimage numba pyproj rasterio shapely geopandas pydantic"
LIBRARIES += " typer rich.console yaml ruamel.yaml jinja2 matplotlib.figure"
MOST_MEMORY_BYTES = 8 * 2**30
PROBE = "getattr(__import__('builtins'), '_probe', len)"  # harmless in a function that is sent to a Dask worker


def copy_tree() -> None:
    """Files that have not changed keep their times, and so their bytecode and compiled kernels."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.run(listing, cwd=ROOT, check=True, capture_output=True, text=True).stdout.split("\0")
    wanted = {TREE / name: (ROOT / name).read_bytes() for name in names if (ROOT / name).is_file()}
    for path in set(TREE.rglob("*.py")) - set(wanted):
        path.unlink()
    for path, content in wanted.items():
        if not path.exists() or path.read_bytes() != content:
            rewrite(path, content)


def rewrite(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    for stale in path.parent.glob(f"__pycache__/{path.stem}.*.pyc"):  # Python compares times only to the second
        stale.unlink()


def confine() -> None:
    """From here on, this process and its children can write only under WORK, and reach only each other."""
    libc, user, group = ctypes.CDLL(None, use_errno=True), os.getuid(), os.getgid()

    def require(status: int) -> None:
        if status:
            sys.exit(f"Mutants run only in namespaces, which need Linux 5.12: {os.strerror(ctypes.get_errno())}.")

    def set_read_only(path: bytes, on: bool) -> None:
        mount_setattr, at_cwd, at_recursive = 442, -100, 0x8000
        attributes = struct.pack("4Q", on, not on, 0, 0)
        require(libc.syscall(mount_setattr, at_cwd, path, at_recursive, attributes, ctypes.c_size_t(len(attributes))))

    new_user, new_mounts, new_network, bind, private_throughout = 0x10000000, 0x20000, 0x40000000, 0x1000, 0x44000
    require(libc.unshare(new_user | new_mounts | new_network))
    for name, text in (("setgroups", "deny"), ("uid_map", f"{user} {user} 1"), ("gid_map", f"{group} {group} 1")):
        Path("/proc/self", name).write_text(text)
    require(libc.mount(None, b"/", None, private_throughout, None))
    require(libc.mount(bytes(WORK), bytes(WORK), None, bind, None))
    set_read_only(b"/", True)
    set_read_only(bytes(WORK), False)
    require(libc.mount(b"tmpfs", b"/dev/shm", b"tmpfs", 0, None))  # for the semaphores of Dask's workers
    with socket.socket() as control:
        set_flags, up = 0x8914, 1
        fcntl.ioctl(control, set_flags, struct.pack("16sH22x", b"lo", up))


def warm_up() -> None:
    """Import the libraries once, but none of rfzones: each run is a fork, which imports that afresh."""
    SCRATCH.mkdir(exist_ok=True)
    os.chdir(TREE)
    sys.path.insert(0, str(PACKAGE.parent))
    os.environ.pop("NUMBA_CACHE_DIR", None)
    os.environ.update(PYTHONPATH=str(PACKAGE.parent), TMPDIR=str(SCRATCH), XDG_CACHE_HOME=str(WORK / "libraries"))
    os.environ.update(MPLCONFIGDIR=str(WORK / "libraries"), OPENBLAS_NUM_THREADS="1")
    os.environ.update(RFZONES_CACHE=str(SCRATCH / "cache"), PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    for name in [*LIBRARIES.split(), "hypothesis.strategies"]:
        importlib.import_module(name)


def cpu_s() -> float:
    return sum(os.times()[:4])


class Session:
    """A pytest plugin. It runs the given tests in their order, and writes a line of JSON for each."""

    def __init__(self, tests: dict[str, float] | None, warm: bool = True) -> None:
        self.tests, self.warm = tests, warm  # each test's usual seconds; None runs all that are collected
        self.outcome = "passed"

    def note(self, **entry: object) -> None:
        with (SCRATCH / "notes").open("a") as file:
            print(json.dumps(entry), file=file)

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        if self.tests is not None:
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[name] for name in self.tests if name in by_name]

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.note(test=report.nodeid, outcome="failed")

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not report.passed and self.outcome != "failed":
            self.outcome = report.outcome

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef) -> Iterator[None]:
        value = yield
        if fixturedef.argname == "private_cache" and self.warm and TABLES.exists():
            shutil.copytree(TABLES, Path(os.environ["RFZONES_CACHE"], "tables"))
        return value

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Iterator[None]:
        if self.tests is not None:  # either signal ends the process
            signal.setitimer(signal.ITIMER_PROF, most_s := 20 + 5 * self.tests[item.nodeid])
            signal.alarm(round(4 * most_s))
        self.outcome, start_s = "passed", cpu_s()
        result = yield
        self.note(test=item.nodeid, outcome=self.outcome, **self.measured(item, cpu_s() - start_s))
        return result

    def measured(self, item: pytest.Item, seconds: float) -> dict[str, object]:
        return {}

    def run(self, files: list[str], *options: str) -> tuple[list[dict], int]:
        """In a fork. Returns its notes, and pytest's exit code or minus the signal that ended it."""
        shutil.rmtree(SCRATCH, ignore_errors=True)
        SCRATCH.mkdir(exist_ok=True)
        (SCRATCH / "notes").write_text("")
        if not (child := os.fork()):
            try:
                os.setsid()
                resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
                log = os.open(WORK / "pytest.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
                for stream in (1, 2):
                    os.dup2(log, stream)
                signal.alarm(0 if self.tests is None else 120)
                code = pytest.main([*files, "-q", "--tb=line", "-p", "no:cacheprovider", *options], [self])
                sys.stdout.flush()
                os._exit(code)
            finally:
                traceback.print_exc()
                os._exit(pytest.ExitCode.INTERNAL_ERROR)
        try:
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)  # whatever it left running
        return [json.loads(line) for line in (SCRATCH / "notes").read_text().splitlines()], code


class Survey(Session):
    """Also finds the statements that each test runs, by a probe before each, and its processor time."""

    def __init__(self, known: dict[str, dict]) -> None:
        super().__init__(None)
        self.known = known
        self.hits: set[str] = set()
        self.shared: dict[str, tuple[set[str], float]] = {}  # by fixtures that serve several tests
        self.shared_s = 0.0
        self.on_import: dict[str, set[str]] = {}  # of each file of tests

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        self.on_import[report.nodeid] = set(self.hits)
        self.hits.clear()

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        for item in items:
            if item.nodeid in self.known:
                self.note(**self.known[item.nodeid])
        items[:] = [item for item in items if item.nodeid not in self.known]

    @pytest.hookimpl(tryfirst=True)
    def pytest_load_initial_conftests(self) -> None:
        plain = SourceFileLoader.get_code

        def with_probes(loader: SourceFileLoader, module: str) -> object:
            if (file := loader.path.removeprefix(f"{PACKAGE}/")) not in originals():
                return plain(loader, module)
            tree = ast.parse(originals()[file])
            for node, block, name in list(statements(tree, file)):
                if "*" not in name and not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
                    block.insert(block.index(node), ast.parse(f"{PROBE}({name!r})").body[0])
            return compile(tree, loader.path, "exec")

        builtins._probe, SourceFileLoader.get_code = self.hits.add, with_probes

    @pytest.hookimpl(wrapper=True, specname="pytest_fixture_setup")
    def pytest_shared_fixture_setup(self, fixturedef: pytest.FixtureDef) -> Iterator[None]:
        start_s = cpu_s()
        value = yield
        if fixturedef.scope != "function":
            self.shared[fixturedef.argname] = set(self.hits), cpu_s() - start_s
            self.shared_s += cpu_s() - start_s
        return value

    def measured(self, item: pytest.Item, seconds: float) -> dict[str, object]:
        shared = [self.shared[name] for name in item.fixturenames if name in self.shared]
        hits = sorted(self.hits.union(self.on_import[item.parent.nodeid], *(each for each, _ in shared)))
        seconds += sum(each for _, each in shared) - self.shared_s
        self.hits.clear()
        self.shared_s = 0.0
        prefixes = tuple(f"rfzones.{folder}" for folder in FOLDERS)
        for module in [each for name, each in sys.modules.items() if name.startswith(prefixes)]:
            for each in vars(module).values():  # a remembered answer would hide its code from later tests
                if getattr(each, "__module__", None) == module.__name__ and hasattr(each, "cache_clear"):
                    each.cache_clear()
        return {"seconds": seconds, "hits": hits}

    def pytest_runtest_call(self) -> None:
        self.tables = Path(os.environ["RFZONES_CACHE"], "tables")

    def pytest_sessionfinish(self) -> None:
        with suppress(AttributeError, FileNotFoundError):
            shutil.copytree(self.tables, TABLES, dirs_exist_ok=True)


def surveyed(again: tuple[str, ...]) -> dict[str, dict]:
    """The notes on each test that passes. They are kept, but for tests whose names start as in `again`: old notes
    may miss a test that would catch a fault, but cannot make a catch up."""
    starts = [TREE / "tests" / each for each in TESTS]
    paths = [path for start in starts for path in sorted(start.rglob("test_*.py")) or [start]]
    stores = {str(path.relative_to(TREE)): WORK / "survey" / digest(path.read_bytes()) for path in paths}
    if files := [file for file, store in stores.items() if file.startswith(again) or not store.exists()]:
        print(f"Surveying {len(files)} files of tests.", flush=True)
        earlier = sorted((WORK / "survey").glob("*"), key=os.path.getmtime)
        kept = (each for store in earlier for each in json.loads(store.read_text()) if each["outcome"] == "passed")
        notes, code = Survey({each["test"]: each for each in kept if not each["test"].startswith(again)}).run(files)
        if code not in (0, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.NO_TESTS_COLLECTED):
            sys.exit(f"The tests do not run. See {WORK / 'pytest.log'}.")
        for file in files:
            own = [each for each in notes if each["test"].startswith(f"{file}::")]
            rewrite(stores[file], json.dumps(own).encode())
    notes = [each for store in stores.values() for each in json.loads(store.read_text())]
    for each in notes:
        if each["outcome"] != "passed":
            print(f"Left out, as it {each['outcome']} with no fault: {each['test']}")
    return {each["test"]: each | {"hits": set(each["hits"])} for each in notes if each["outcome"] == "passed"}
