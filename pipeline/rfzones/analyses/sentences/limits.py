"""What would settle a verdict that is unknown for want of a limit."""


def limit_wanted(receiver_id: str, band: str | None, for_pulses: bool, also_exceeds: bool) -> str:
    """`band` is that of a station, which `also_exceeds` if another of its bands does."""
    fields, kind = "allowed_degradation_db", "pulses"
    if not for_pulses:
        fields, kind = "narrowband_dbw and wideband_dbw_mhz", "continuous emitters"
    give = f"give {receiver_id} {fields}" + (f" under bands.{band}" if band else "")
    if also_exceeds:
        return f"{band} has no limit for {kind}, which may rule out milder remedies: to settle that, {give}."
    return f"To settle the verdict, {give}, as its limit for {kind}."
