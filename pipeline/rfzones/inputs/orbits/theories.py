"""Mean elements mean something only to the theory that they were fitted for, and ours is SGP4."""

USE_SGP4 = "Take the satellite's ordinary SGP4 elements, of ephemeris type 0."
SGP4_XP = f"these are SGP4-XP elements, whose drag terms mean something else, and which are not read. {USE_SGP4}"
_SGP4_TYPES = ("", "0", "1", "2", "3")  # publishers number SGP, SGP4 and SDP4 in more than one way


def ephemeris_problem(ephemeris_type: str) -> str | None:
    if ephemeris_type in _SGP4_TYPES:
        return None
    return f'the ephemeris type is "{ephemeris_type}": ' + (
        SGP4_XP if ephemeris_type == "4" else f"these elements are not for SGP4. {USE_SGP4}"
    )
