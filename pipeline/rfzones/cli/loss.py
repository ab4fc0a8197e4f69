"""`rfzones loss`: the basic transmission loss of single paths."""

from pathlib import Path

from rfzones.inputs.cases import read_cases


def with_losses(path: Path) -> list[list[str]]:
    """The table's header and rows, with loss_db added or replaced."""
    records, cases = read_cases(path)
    kept = [column for column, key in enumerate(records.keys) if key != "loss_db"]
    losses = ["loss_db", *(f"{model.single_loss_db(each):.6f}" for model, each in cases)]
    return [
        [*(row[column] for column in kept), loss]
        for row, loss in zip([records.header, *records.rows], losses, strict=True)
    ]
