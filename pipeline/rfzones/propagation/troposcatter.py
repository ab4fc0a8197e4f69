"""How troposcatter, which depends on the antennas, joins the rest of a path's loss."""

import numpy as np
from numpy.typing import ArrayLike

from rfzones.arrays import NEPERS_PER_DB, Floats


def total_db(modified_db: Floats, scatter_db: Floats, gains_dbi: ArrayLike) -> Floats:
    """The basic transmission loss (P.452-18, eqs 45b and 64). `gains_dbi` is both antennas' gain along the path."""
    scatter_db = scatter_db + 0.051 * np.exp(np.multiply(0.055, gains_dbi))
    per_db = 2 * NEPERS_PER_DB
    return np.minimum(modified_db, scatter_db) - np.log1p(np.exp(-per_db * np.abs(modified_db - scatter_db))) / per_db
