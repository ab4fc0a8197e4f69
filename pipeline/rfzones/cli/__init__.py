"""The command line: arguments and exit codes. Each command imports what it needs, so that --help is quick."""

import atexit
import gc
import os
import signal
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from rfzones.errors import InputError, RfzonesError
from rfzones.version import __version__

EXIT_FAILURE, EXIT_BAD_INPUT, EXIT_EXCEEDANCE = 1, 2, 3

app = typer.Typer(
    help="Exclusion zones, buffers and frequency assignments from ITU-R models and criteria.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
StudyPath = Annotated[Path, typer.Argument(metavar="STUDY.yaml", show_default=False)]
TerrainOption = Annotated[
    str | None,
    typer.Option(metavar="SOURCE", help="A file, a folder, copernicus, builtin or flat, in place of the study's."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in candidate.eirp_dbw=10. It may be repeated."),
]
VariantOption = Annotated[str | None, typer.Option(metavar="NAME", help="Only this variant, as a study of its own.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"rfzones {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    study: StudyPath,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="By default outputs/<the study file's name>.")] = None,
    terrain: TerrainOption = None,
    workers: Annotated[int | None, typer.Option(min=1, metavar="N", help="Threads; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Compute every path loss anew.")] = False,
    fail_on_exceedance: Annotated[
        bool, typer.Option("--fail-on-exceedance", help="Exit with 3 unless the verdict is a pass.")
    ] = False,
    track: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also copy the metrics and the map here, for DVC.")
    ] = None,
    settings: SetOption = None,
    variant: VariantOption = None,
) -> None:
    """Run a study and write its results."""
    if workers is not None and scheduler is not None:
        raise InputError("--workers and --scheduler exclude each other: a cluster has its own workers. Keep one.")
    from rfzones.cli.allocator import reuse_freed_memory
    from rfzones.engine.running.scheduler import available_cores
    from rfzones.outputs.pictures.drawing_process import drawing_apart

    reuse_freed_memory()
    with drawing_apart() if workers != 1 and available_cores() > 1 else nullcontext():
        gc.disable()  # see `main`
        from rfzones import api
        from rfzones.cli import console
        from rfzones.cli.variants import changes_of, print_variants
        from rfzones.outputs.folder.overview import check_tracked, write_tracked

        gc.freeze()
        gc.enable()
        out = out or Path("outputs") / study.stem
        earlier_metrics = check_tracked(out, track) if track is not None else set()
        with console.showing_progress():
            result = api.run(
                study,
                out,
                terrain=terrain,
                workers=workers,
                scheduler=scheduler,
                cache=not no_cache,
                set=changes_of(settings),
                variant=variant,
            )
    if track is not None:
        write_tracked(out, track, earlier_metrics)
    if "DVC_STAGE" in os.environ:
        from rfzones.cli.dvc import unlisted_warning

        if warning := unlisted_warning(result.dependencies):
            print(warning, file=sys.stderr)
    if result.variants:
        print_variants(result)
    console.print_result(result)
    if fail_on_exceedance and result.summary["verdict"] != "pass":
        raise typer.Exit(EXIT_EXCEEDANCE)


@app.command()
def check(
    study: StudyPath,
    terrain: TerrainOption = None,
    dvc: Annotated[bool, typer.Option("--dvc", help="Add or update this study's stage in ./dvc.yaml.")] = False,
    settings: SetOption = None,
    variant: VariantOption = None,
) -> None:
    """Check a study; print its size, its terrain and its assumptions."""
    from rfzones.api.batch import Prepared
    from rfzones.cli import console
    from rfzones.cli.variants import changes_of, print_checked_variants
    from rfzones.inputs.variants.listing import variants_of

    if dvc and terrain is not None:
        raise InputError("A DVC stage takes its terrain from the study file. Set it there, and leave --terrain out.")
    if dvc and (settings or variant):
        raise InputError(
            "A DVC stage runs the study file as it is. Leave out --set and --variant, or use `dvc exp run -S`."
        )
    with console.showing_progress():
        prepared = Prepared(variants_of(study, changes_of(settings), variant), terrain)
    console.print_check(first := prepared.held[0])
    if prepared.has_variants:
        print_checked_variants(prepared)
    if dvc:
        from rfzones.cli.dvc import write_stage

        print(f"Wrote the stage {write_stage(first.study, Path('dvc.yaml'), prepared.dependencies)} to dvc.yaml.")


@app.command()
def explain(
    study: StudyPath,
    at: Annotated[str | None, typer.Option(metavar="LAT,LON", help="A point of an exclusion or impact map.")] = None,
    emitter: Annotated[str | None, typer.Option(metavar="ID")] = None,
    receiver: Annotated[str | None, typer.Option(metavar="ID")] = None,
    trial: Annotated[
        int | None, typer.Option(metavar="N", help="Of a statistical study; by default the worst.")
    ] = None,
    terrain: TerrainOption = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE.png", help="By default outputs/<the study file's name>-profile.png."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    settings: SetOption = None,
    variant: VariantOption = None,
) -> None:
    """Show one link's budget, verdict and profile, or replay one trial of a statistical study."""
    from rfzones.analyses.explain import explain_link
    from rfzones.cli import console
    from rfzones.cli.variants import changes_of
    from rfzones.inputs.variants.listing import variants_of
    from rfzones.outputs.folder.ownership import is_own_picture, require_replaceable

    plot = plot or Path("outputs") / f"{study.stem}-profile.png"
    require_replaceable(plot, is_own_picture(plot), "--plot")
    first = variants_of(study, changes_of(settings), variant)[0]
    with console.showing_progress(), first.named_in_errors():
        found = explain_link(first.document, at, emitter, receiver, terrain, plot, trial=trial)
    if first.name is not None:
        found["warnings"].insert(0, f'This is the first variant, "{first.name}". Choose another with --variant.')
    console.use_utf8()
    (console.print_json if as_json else console.print_explanation)(found)


@app.command()
def loss(cases: Annotated[Path, typer.Argument(metavar="CASES.csv", show_default=False)]) -> None:
    """Print a table of paths with loss_db added."""
    import csv

    from rfzones.cli import console
    from rfzones.cli.loss import with_losses

    with console.showing_progress():
        rows = with_losses(cases)
    console.use_utf8()
    csv.writer(sys.stdout, lineterminator="\n").writerows(rows)


@app.command()
def catalog(
    type_id: Annotated[str | None, typer.Argument(metavar="[ID]", show_default=False)] = None,
) -> None:
    """List the receiver and emitter types, or show one with its sources."""
    from rfzones.cli import console
    from rfzones.cli.catalog import print_catalog

    console.use_utf8()
    print_catalog(type_id)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(metavar="[NAME", show_default=False)] = None,
    folder: Annotated[Path, typer.Argument(metavar="DIR]", show_default=False)] = Path(),
) -> None:
    """List the example studies, or copy one to DIR/NAME.yaml with its files."""
    from rfzones.cli.examples import copy_example, example_titles

    if name is None:
        for each, title in example_titles().items():
            print(f"{each:20}{title}")
    else:
        path = copy_example(name, folder)
        print(f"Wrote {path}. Run it with: rfzones run {path}")


@app.command()
def gather(
    folders: Annotated[list[Path], typer.Argument(metavar="RESULT_DIR...", show_default=False)],
    out: Annotated[Path, typer.Option(metavar="DIR")] = Path("outputs/overview"),
) -> None:
    """Collect several results in one table and one metrics file."""
    from rfzones.outputs.folder.overview import write_overview

    write_overview(folders, out)
    print(f"Wrote {out}.")


@app.command()
def cache(
    clear: Annotated[bool, typer.Option("--clear", help="Remove the cached path losses and tables.")] = False,
    clear_terrain: Annotated[bool, typer.Option("--clear-terrain", help="Remove the downloaded terrain.")] = False,
) -> None:
    """Show the cache's place and size, or clear it."""
    from rfzones.engine.running import cache_files
    from rfzones.engine.running.cache import limit_bytes
    from rfzones.storage import cache_dir

    for part in ("paths", "tables") * clear + ("terrain",) * clear_terrain:
        cache_files.clear(part)
    print(cache_dir())
    print(f"  path losses {cache_files.size_bytes('paths') / 1e6:10,.1f} MB of {limit_bytes() / 1e6:,.0f} MB")
    for part in ("tables", "terrain"):
        print(f"  {part:11} {cache_files.size_bytes(part) / 1e6:10,.1f} MB")


@app.command()
def schema() -> None:
    """Print the JSON Schema of a study file, for editors."""
    from rfzones.cli import console
    from rfzones.inputs.study.schema import study_schema

    console.print_json(study_schema())


class _Interrupted(BaseException):
    """Ctrl-C, under a name that Typer does not turn into a silent exit."""


def _interrupt(number: int, frame: object) -> None:
    signal.signal(number, signal.SIG_DFL)
    os.write(2, b"Stopping once the step in hand ends; a second Ctrl-C does not wait.\n")
    raise _Interrupted


def main() -> None:
    """Run a command. Whatever a user can act on ends in one message, with no traceback."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the work is shared out already, and idle threads spin
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # the search for them reads every installed package's record
    # Imports make a million lasting objects. Searching them for garbage, above all at exit, costs a second.
    gc.set_threshold(100_000, 20, 100)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, _interrupt)
    try:
        app(prog_name="rfzones")
    except RfzonesError as error:
        _fail(str(error), EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_FAILURE)
    except _Interrupted:
        _fail(
            "Interrupted. Earlier results are untouched, and a rerun takes up the paths already computed.",
            EXIT_FAILURE,
        )
    except MemoryError:
        _fail("The memory ran out. Use fewer --workers, or a smaller or coarser grid.", EXIT_FAILURE)
    except OSError as error:
        _fail(
            f"{error.filename or 'A file'}: {error.strerror or error}. Earlier results are untouched.",
            EXIT_FAILURE,
        )


def _fail(message: str, code: int) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(code)
