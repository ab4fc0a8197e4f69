"""What is said of a remedy, and of the emitter that needs one."""

from collections.abc import Sequence
from typing import Any

from rfzones.analyses.remedies.remedy import Remedy
from rfzones.errors import listed

NONE_FOUND = "No single change that was tried is enough."


def change_words(remedy: Remedy) -> str:
    """To follow "with"."""
    before, after = remedy.before, remedy.after
    match remedy.kind:
        case "power":
            return f"an EIRP of {after.eirp_dbw:.2f} dBW, {remedy.cut_db:.2f} dB less"
        case "duty-cycle":
            return f"a PRF of {remedy.prfs_hz[1]:,.6g} Hz in place of {remedy.prfs_hz[0]:,.6g}"
        case "filter":
            offset_mhz, loss_db = remedy.filter_row
            return f"an output filter of {loss_db:g} dB from {offset_mhz:g} MHz off the carrier"
        case "blanking":
            sectors = [f"from {first:g}° to {last:g}°" for first, last in remedy.new_sectors_deg]
            return f"its beam blanked {listed(sectors)}"
        case "height":
            rise_m = after.position.height_m - before.position.height_m
            direction = "higher" if rise_m > 0 else "lower"
            return f"its antenna {abs(rise_m):.1f} m {direction}, at {after.position.agl_m():.1f} m above the ground"
        case "channel":
            return f"{after.frequency_mhz:.10g} MHz in place of {before.frequency_mhz:.10g}"
        case "move":
            distance_km, azimuth_deg = remedy.move_km_deg
            place = f"{after.position.lat:.6f}, {after.position.lon:.6f}"
            distance = f"{distance_km:.3g} km" if distance_km >= 1 else f"{1000 * distance_km:.0f} m"
            return f"a move of {distance} on a bearing of {azimuth_deg:.0f}°, to {place}"


def best_first(remedies: Sequence[dict[str, Any]], outcome: str) -> str:
    """`outcome` is such as "It would be granted"."""
    if not remedies:
        return NONE_FOUND
    kinds = [each["kind"] for each in remedies[1:]]
    return f"{outcome} with {remedies[0]['change']}." + (f" Other remedies: {', '.join(kinds)}." if kinds else "")


def advice(entries: Sequence[dict[str, Any]], outcome: str) -> str:
    """The most useful remedy of the first that has one. `outcome` is such as "would be granted"."""
    if not (advised := [each for each in entries if each["remedies"]]):
        return ""
    first, *others = advised
    more = f"; remedies.csv covers {len(others):,} more" if others else ""
    return f" {first['id']} {outcome} with {first['remedies'][0]['change']}{more}."


def blame(failing: list[str], shared: list[str], changes: Sequence[dict[str, Any]]) -> str:
    """`shared` are those of the failing receivers that would fail without it too."""
    text = f"It helps to fail {listed(failing)}. "
    if not shared:
        return text + best_first(changes, "It would pass")
    text += f"The other emitters fail {listed(shared)} without it, so no change of its own is enough."
    return text + (f" {best_first(changes, 'Its own part would be de minimis')}" if changes else "")


def sites_advice(entries: Sequence[dict[str, Any]]) -> str:
    if (text := advice(entries, "would pass")) or any(not each["others_fail_at"] for each in entries):
        return text
    if not entries:
        return " No one emitter decides it: many add a little each."
    return f" No one change is enough: look at {listed([each['id'] for each in entries])} together."


def not_all_advised(advised: int, count: int, noun: str) -> str:
    return f"Remedies were sought for {advised:,} of {count:,} {noun}. `rfzones explain` gives those of any other."
