"""Counts and margins in words."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tally(**counts: int) -> str:
    """Such as "2 receivers, 1 existing emitter"."""
    return ", ".join(counted(count, noun.replace("_", " ")) for noun, count in counts.items())


def signed_db(margin_db: float, decimals: int = 1) -> str:
    """With its unit. One that would round to zero keeps its first figure, and so its sign."""
    if round(margin_db, decimals) or not margin_db:
        return f"{margin_db + 0.0:.{decimals}f} dB"
    return f"{margin_db:.1g} dB" if abs(margin_db) >= 1e-4 else f"just {'under' if margin_db < 0 else 'over'} 0 dB"
