"""The faults that mutants.py tries: small changes to one expression each, and six that are named."""

import ast
import hashlib
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "mutants"
TREE, SCRATCH, TABLES = WORK / "tree", WORK / "scratch", WORK / "tables"
PACKAGE = TREE / "pipeline" / "rfzones"
FOLDERS = ("criteria", "radio", "engine")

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
    """The nodes of one statement with their parents, less annotations, the texts of messages, and zip's `strict`,
    which is a check that right code never meets."""
    if isinstance(parent, ast.keyword) and parent.arg == "strict":
        return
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
