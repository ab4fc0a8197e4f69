"""An exclusion map by rfzones and a loss map by pycraf, in turn, on the same terrain, cells, step and threads.

pycraf is installed into benchmarks/.peer the first time. At four million cells it needs 12 GB and minutes a scene.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import bay_area, exclusion_study, run_command, save_study, timed, write_tiles

HERE = Path(__file__).parent
PEER = "pycraf==2.1.0"
ZOA1 = (37.543053, -122.015944)
# Place, relief and base height of the terrain, and the emitter's height, all in metres.
SCENES = {
    "hills": ((38.5, -98.5), 180, 600, 30),
    "flat": ((38.5, -98.5), 0, 400, 30),
    "sea": ((38.5, -40.5), 0, 0, 30),
    "high": ((38.5, -98.5), 180, 600, 900),
}


def peer_python():
    python = HERE / ".peer/bin/python"
    if not (HERE / ".peer/installed").exists():
        subprocess.run([sys.executable, "-m", "venv", HERE / ".peer"], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", PEER], check=True)
        (HERE / ".peer/installed").touch()
    return python


def compare(name, study, threads, peer):
    ours = timed([sys.executable, HERE / "stages.py", study, threads, study.with_suffix("")], 3).printed
    whole = timed(run_command(study, "--workers", threads), 3)
    stages = ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in sorted(ours["processor_s"].items()))
    print(f"{name}\n  rfzones  arrays {ours['arrays_s']:.2f} s; files {ours['files_s']:.2f} s; whole command {whole}")
    print(f"           processor seconds: {stages}", flush=True)
    if peer:
        theirs = timed([peer, "-W", "ignore", HERE / "pycraf_map.py", study, threads])
        seconds = theirs.printed["arrays_s"]
        print(f"  pycraf   arrays {seconds:.1f} s, {theirs.peak_mb:,.0f} MB, {theirs.printed['cells']:,} cells")
        print(
            f"  ratio    arrays {seconds / ours['arrays_s']:.1f}; whole command {seconds / whole.seconds:.1f}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--terrain", help="3-arcsecond .hgt tiles round San Francisco Bay, for the scene 'bay'")
    parser.add_argument("--scenes", nargs="+", choices=["bay", *SCENES], default=["bay", *SCENES])
    parser.add_argument("--millions", nargs="+", type=int, default=[1, 4], help="of cells")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--no-peer", action="store_true")
    options = parser.parse_args()
    peer = None if options.no_peer else peer_python()
    for name in options.scenes:
        with tempfile.TemporaryDirectory() as scratch:
            if name == "bay":
                place, terrain, height_m = ZOA1, bay_area(options.terrain), 30
            else:
                place, relief_m, base_m, height_m = SCENES[name]
                terrain = write_tiles(Path(scratch, "terrain"), *place, relief_m, base_m)
            # The nine real tiles end too near the station for more than a million cells.
            for millions in [each for each in options.millions if terrain and (name != "bay" or each == 1)]:
                study = save_study(
                    Path(scratch, "study.yaml"), exclusion_study(terrain, *place, 45 * millions**0.5, height_m)
                )
                compare(f"{name}, {millions} million cells", study, options.threads, peer)


if __name__ == "__main__":
    main()
