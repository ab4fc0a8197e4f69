"""Mutation testing: how many of a seeded sample of small faults in criteria/, radio/ and engine/ the tests notice.

    python benchmarks/mutants.py [--seed 1] [--count 100] [--budget 10] [--only TEXT ...] [--survey tests] [--list]

Faults are made in a copy under build/mutants. The tests run in Linux namespaces in which every other folder is
read-only and there is no network. docs/validation.md says how the outcomes are counted.
"""

import argparse
import ast
import builtins
import ctypes
import fcntl
import hashlib
import importlib
import json
import os
import re
import resource
import shutil
import signal
import socket
import struct
import subprocess
import sys
import time
import traceback
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cache, partial
from importlib.machinery import SourceFileLoader
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "mutants"
TREE, SCRATCH, TABLES = WORK / "tree", WORK / "scratch", WORK / "tables"
PACKAGE = TREE / "pipeline" / "rfzones"
FOLDERS = ("criteria", "radio", "engine")
TESTS = ("criteria", "radio", "engine", "analyses", "catalog", "inputs/antennas", "cli/test_loss.py")
RUNNING, RUNNING_TESTS = "engine/running/", "tests/engine/running/"  # these tests are slow, so serve only that folder
LIBRARIES = "numpy pandas scipy.special scipy.optimize scipy.ndimage numba pyproj rasterio shapely geopandas pydantic"
LIBRARIES += " dask.threaded typer rich.console yaml ruamel.yaml jinja2 matplotlib.figure"
MOST_MEMORY_BYTES = 8 * 2**30
PROBE = "getattr(__import__('builtins'), '_probe', len)"  # harmless in a function that is sent to a Dask worker

NAMED = {  # the file, a text that stands in it once, and what replaces that
    "swapped polarisation on terrain paths": (
        "engine/paths/terrestrial.py",
        "time_percents, env.vertical, site_transmits)",
        "time_percents, not env.vertical, site_transmits)",
    ),
    "zero doubt in exclusion maps": ("engine/maps/exclusion_sweep.py", "unsure[least != most]", "unsure[:0]"),
    "zero doubt in impact maps": (
        "engine/maps/impact_sweep.py",
        "combine(most.total, self.rest.likely, True)",
        "least.total",
    ),
    "the receiver's polarisation loss dropped": (
        "engine/links/budget.py",
        "np.asarray(receiver.mismatch_db(emitter.polarization_loss_db))",
        "np.asarray(emitter.polarization_loss_db)",
    ),
    "the 1 MHz rule for saturation dropped": ("criteria/rnss.py", "self.saturation_bandwidth_mhz is not None", "False"),
    "a second carrier given the first one's loss": (
        "engine/paths/trace.py",
        "_within_range(model, query.frequencies_mhz)",
        "_within_range(model, query.frequencies_mhz[:1] + 0 * query.frequencies_mhz)",
    ),
}


# The faults


def _both_ways(*pairs: tuple) -> dict:
    return dict(pairs) | {second: first for first, second in pairs}


OPERATORS = _both_ways((ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.BitAnd, ast.BitOr), (ast.And, ast.Or))
OPERATORS |= {ast.Pow: ast.Mult, ast.FloorDiv: ast.Mult, ast.Mod: ast.FloorDiv}
COMPARISONS = _both_ways(
    (ast.Lt, ast.Gt), (ast.LtE, ast.GtE), (ast.Eq, ast.NotEq), (ast.Is, ast.IsNot), (ast.In, ast.NotIn)
)
FUNCTIONS = _both_ways(
    *((f"{start}min", f"{start}max") for start in ("", "f", "arg", "nan")),
    *(("minimum", "maximum"), ("any", "all"), ("floor", "ceil"), ("sin", "cos"), ("zeros", "ones")),
)
NOT_CODE = ("annotation", "returns", "decorator_list", "bases")


@dataclass(frozen=True)
class Mutant:
    file: str
    line: int
    change: str
    statement: str  # its name, which stays the same when other code moves
    defines: str | None  # the constant that the statement sets, if any
    source: Callable[[], str]

    @property
    def id(self) -> str:
        return digest(self.statement, self.change)[:6]

    def __str__(self) -> str:
        return f"{self.id} {self.file}:{self.line} {self.change}"


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def changed(node: ast.AST, **fields: object) -> ast.AST:
    vars(other := copy(node)).update(fields)
    return other


def variants(node: ast.AST) -> Iterator[ast.AST]:
    """What may stand in a node's place."""
    if isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp) and type(node.op) in OPERATORS:
        yield changed(node, op=OPERATORS[type(node.op)]())
    match node:
        case ast.BinOp(op=ast.Add() | ast.Sub() | ast.BitAnd() | ast.BitOr()):
            yield node.left
        case ast.UnaryOp():
            yield node.operand
        case ast.Compare():
            for place, each in enumerate(node.ops):
                yield changed(node, ops=[*node.ops[:place], COMPARISONS[type(each)](), *node.ops[place + 1 :]])
        case ast.Constant(value=bool()):
            yield ast.Constant(not node.value)
        case ast.Constant(value=int()):
            yield ast.Constant(node.value + 1)
        case ast.Constant(value=float()):
            yield ast.Constant(2 * node.value or 1.0)
        case ast.Name(id="min" | "max" | "any" | "all"):
            yield changed(node, id=FUNCTIONS[node.id])
        case ast.Attribute() if node.attr in FUNCTIONS:
            yield changed(node, attr=FUNCTIONS[node.attr])
        case ast.Expr(value=ast.Call()) | ast.AugAssign() | ast.Raise() | ast.Break() | ast.Continue():
            yield ast.Pass()
        case ast.Assign(targets=[ast.Subscript()]):
            yield ast.Pass()


def head(node: ast.AST) -> str:
    return ast.unparse(node).partition("\n")[0]


def statements(parent: ast.AST, scope: str, traced: bool = False) -> Iterator[tuple[ast.stmt, list, str]]:
    """Each statement, the list it is in, and its name. Those that no probe can see are named after their file: they
    run on import, or in a compiled kernel."""
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for node in list(block := getattr(parent, field, [])):
            if isinstance(node, ast.stmt):
                yield node, block, f"{scope}:{'' if traced else '*'}{digest(head(node))[:8]}"
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                compiled = any("kernel" in head(each) for each in node.decorator_list)
                yield from statements(node, f"{scope}:{node.name}", isinstance(node, ast.FunctionDef) and not compiled)
            else:
                yield from statements(node, scope, traced)


def expressions(parent: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    """The nodes of one statement with their parents, less annotations and the texts of messages."""
    for field, value in ast.iter_fields(parent):
        for node in value if isinstance(value, list) else [value]:
            if isinstance(node, ast.AST) and field not in NOT_CODE and not isinstance(node, ast.stmt | ast.JoinedStr):
                yield node, parent
                yield from expressions(node)


def source_with(file: str, old: ast.AST, new: ast.AST) -> str:
    class Swap(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return new if place(node) == place(old) else self.generic_visit(node)

    def place(node: ast.AST) -> tuple:
        return type(node), *(getattr(node, name, None) for name in ast.expr._attributes)

    return ast.unparse(Swap().visit(ast.parse(originals()[file])))


@cache
def originals() -> dict[str, str]:
    paths = sorted(path for folder in FOLDERS for path in (PACKAGE / folder).rglob("*.py"))
    return {path.relative_to(PACKAGE).as_posix(): path.read_text(encoding="utf-8") for path in paths}


@cache
def parsed(file: str) -> list[tuple[ast.stmt, list, str]]:
    return list(statements(ast.parse(originals()[file]), file))


def every_mutant() -> Iterator[Mutant]:
    for file in originals():
        seen = Counter()
        for statement, _, name in parsed(file):
            inside = [] if isinstance(statement, ast.Raise | ast.Assert) else expressions(statement)
            defines = re.match(r"(\w+)[:, ].*=|", head(statement))[1]
            for node, parent in [(statement, statement), *inside]:
                for new in variants(node):
                    change = f"`{head(node)}` -> `{head(new)}`"
                    if isinstance(node, ast.Constant | ast.Name):
                        change += f" in `{head(parent)[:70]}`"
                    seen[name, change] += 1
                    change += f" ({seen[name, change]})" * (seen[name, change] > 1)
                    yield Mutant(file, node.lineno, change, name, defines, partial(source_with, file, node, new))


def named_mutants() -> Iterator[Mutant]:
    for change, (file, old, new) in NAMED.items():
        if (source := originals()[file]).count(old) != 1:
            sys.exit(f"{file} no longer has `{old}` exactly once. Bring NAMED up to date.")
        line = source[: source.index(old)].count("\n") + 1
        name = [name for node, _, name in parsed(file) if node.lineno <= line <= node.end_lineno][-1]
        yield Mutant(file, line, change, name, None, partial(source.replace, old, new))


# The place where they run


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


# The trial


def covering(mutant: Mutant, survey: dict[str, dict]) -> list[str]:
    """The tests that run its statement, the cheapest and the nearest first. Where no probe can tell, those that run
    a statement that names its constant, or else any of its file."""
    wanted = {mutant.statement}
    if "*" in mutant.statement or mutant.file.startswith(RUNNING):  # the latter also runs in other processes
        uses = re.compile(rf"\b{mutant.defines}\b")
        users = [file for file, source in originals().items() if mutant.defines and uses.search(source)]
        wanted = {name for file in users for node, _, name in parsed(file) if uses.search(head(node))}
        if "*" not in mutant.statement or sum("*" in name for name in wanted) != 1 or len(wanted) == 1:
            wanted |= {name for _, _, name in parsed(mutant.file)}
    elif not any(wanted & notes["hits"] for notes in survey.values()):  # it may be newer than the survey
        function = mutant.statement.rpartition(":")[0]
        wanted = {name for _, _, name in parsed(mutant.file) if name.startswith(f"{function}:")}
    folder, repeats, costs = f"tests/{Path(mutant.file).parent}/".replace("/patterns", ""), defaultdict(int), {}
    # Of code whose answers are remembered, the survey sees only the first use.
    remembers = re.search(r"@(lru_)?cache\b", originals()[mutant.file])
    hidden = {name for _, _, name in parsed(mutant.file) if remembers}
    for test, notes in survey.items():
        runs = wanted & notes["hits"] or (test.startswith(folder) and hidden & notes["hits"])
        if runs and (mutant.file.startswith(RUNNING) or not test.startswith(RUNNING_TESTS)):
            repeats[function := test.partition("[")[0]] += 1  # one more case of the same test is less likely to tell
            nearness = 0.2 if test.startswith(folder) else 1
            costs[test] = (notes["seconds"] + 0.02) * repeats[function] ** 0.5 * nearness
    return sorted(costs, key=costs.__getitem__)


def files_of(tests: dict[str, float]) -> list[str]:
    return sorted({test.partition("::")[0] for test in tests})


def tried(mutant: Mutant, survey: dict[str, dict], budget_s: float) -> tuple[str, str]:
    """The outcome, and the test that caught it or else what was run."""
    tests, spent_s = {}, 0.0
    for test in (candidates := covering(mutant, survey)):
        if spent_s < budget_s:
            tests[test] = survey[test]["seconds"]
            spent_s += tests[test]
    if not tests:
        return "survived", "no test runs it"
    original = originals()[mutant.file]
    rewrite(PACKAGE / mutant.file, mutant.source().encode())
    try:
        notes, code = Session(tests, warm="remembered(" not in original).run(files_of(tests), "-x")
    finally:
        rewrite(PACKAGE / mutant.file, original.encode())
    if failed := [each["test"] for each in notes if each["outcome"] == "failed"]:
        return "caught", failed[0] if "::" in failed[0] else "on import"
    if "while loading conftest" in (WORK / "pytest.log").read_text(errors="replace"):
        return "caught", "on import"
    if -code in (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT):  # a kernel that reads outside its arrays
        return "caught", list(tests)[len(notes)]
    if code:
        return "stopped", f"exit code {code} after {len(notes)} tests"
    return "survived", f"{len(tests)} of the {len(candidates)} tests that run it"


def failing_anyway(catchers: set[str], survey: dict[str, dict]) -> set[str]:
    """Those of the tests that do not pass on the code as it is."""
    tests = {test: survey[test]["seconds"] for test in sorted(catchers)}
    notes = Session(tests).run(files_of(tests))[0] if tests else []
    return catchers - {each["test"] for each in notes if each["outcome"] == "passed"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=100, help="with the six named faults")
    parser.add_argument("--budget", type=float, default=10, help="processor seconds of tests for each mutant")
    parser.add_argument("--only", nargs="+", default=[""], help="of the sample, those whose line holds such a text")
    parser.add_argument("--survey", nargs="+", default=(), help="find again what the tests under these paths run")
    parser.add_argument("--list", action="store_true", help="print the sample, and run nothing")
    options, start_s = parser.parse_args(), time.monotonic()

    copy_tree()
    named, others = list(named_mutants()), list(every_mutant())
    others.sort(key=lambda each: digest(options.seed, each.statement, each.change))
    sample = [each for each in (named + others)[: options.count] if any(text in str(each) for text in options.only)]
    print(f"Seed {options.seed}: {len(sample)} mutants, from {len(named)} named and {len(others)} others.", flush=True)
    if options.list:
        print(*sample, sep="\n")
        return
    confine()
    warm_up()
    survey, outcomes, due = surveyed(tuple(options.survey)), {}, sample
    while due:
        for mutant in due:
            outcome, detail = outcomes[mutant] = tried(mutant, survey, options.budget)
            print(f"{outcome:9}{mutant} [{detail}]", flush=True)
        for test in (unsound := failing_anyway({outcomes[each][1] for each in due} & set(survey), survey)):
            print(f"Left out, as it fails with no fault: {survey.pop(test)['test']}")
        due = [each for each in due if outcomes[each][1] in unsound]

    caught = {mutant for mutant, (outcome, _) in outcomes.items() if outcome == "caught"}
    print("\nEach test that caught a fault passes without it. Not caught:")
    print(*(f"  {mutant} [{outcomes[mutant][1]}]" for mutant in sample if mutant not in caught), sep="\n")
    missed = [each for each in named if each in outcomes and each not in caught]
    print(f"Caught {len(caught)} of {len(sample)} in {time.monotonic() - start_s:.0f} s; {len(missed)} named missed.")
    sys.exit(bool(missed) or len(caught) < 0.9 * len(sample))


if __name__ == "__main__":
    main()
