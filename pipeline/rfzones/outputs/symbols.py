"""The symbols of sites, the same on both maps. Shape tells them apart, so they survive a print in grey."""

import math

Corners = tuple[tuple[float, float], ...]  # about a centre, within about 1 of it, with y upward


def _regular(corners: int, *radii: float, turn_deg: float = 0.0) -> Corners:
    """A polygon whose corners take the radii in turn."""
    angles_rad = (math.radians(turn_deg + 360 * corner / corners) for corner in range(corners))
    return tuple(
        (round(radii[i % len(radii)] * math.sin(angle), 3), round(radii[i % len(radii)] * math.cos(angle), 3))
        for i, angle in enumerate(angles_rad)
    )


_ARM = ((0.0, 0.42), (0.62, 1.04), (1.04, 0.62))
_CROSS = (*_ARM, *((y, -x) for x, y in _ARM), *((-x, -y) for x, y in _ARM), *((-y, x) for x, y in _ARM))
SYMBOLS: dict[str, Corners] = {  # in drawing order
    "emitter": _regular(3, 1.15),
    "route": _regular(4, 1.05, turn_deg=45),
    "receiver": _regular(24, 1.0),
    "request": _regular(4, 1.25),
    "refused": _CROSS,
    "worst": _regular(10, 1.5, 0.65),
}


def symbol_of(role: str, verdict: str | None) -> str:
    return "refused" if role == "request" and verdict in ("exceeds", "unknown") else role
