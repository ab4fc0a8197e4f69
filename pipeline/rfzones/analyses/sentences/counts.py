"""Counts in words."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def tally(**counts: int) -> str:
    """Such as "2 receivers, 1 existing emitter"."""
    return ", ".join(counted(count, noun.replace("_", " ")) for noun, count in counts.items())
