"""Mutation testing: how many of a seeded sample of small faults in criteria/, radio/ and engine/ the tests notice.

    python benchmarks/mutants.py [--seed 1] [--count 100] [--budget 10] [--only TEXT ...] [--survey tests] [--list]

Faults are made in a copy under build/mutants. The tests run in Linux namespaces in which every other folder is
read-only and there is no network. docs/validation.md says how the outcomes are counted.
"""

import argparse
import re
import signal
import sys
import time
from collections import defaultdict
from pathlib import Path

from mutant_faults import PACKAGE, WORK, Mutant, digest, every_mutant, head, named_mutants, originals, parsed
from mutant_runs import Session, confine, copy_tree, rewrite, surveyed, warm_up

RUNNING, RUNNING_TESTS = "engine/running/", "tests/engine/running/"  # these tests are slow, so serve only that folder


def covering(mutant: Mutant, survey: dict[str, dict]) -> list[str]:
    """The tests that run its statement, the cheapest and the nearest first. Where no probe can tell, those that run
    a statement that names its constant, or else any of its file."""
    wanted = {mutant.statement}
    if "*" in mutant.statement or mutant.file.startswith(RUNNING):  # the latter also runs in other processes
        uses = re.compile(rf"\b{mutant.defines}\b")
        users = [file for file, source in originals().items() if mutant.defines and uses.search(source)]
        wanted = {name for file in users for node, _, name in parsed(file) if uses.search(head(node))}
        if "*" not in mutant.statement or sum("*" in name for name in wanted) != 1 or len(wanted) == 1:
            wanted |= {name for _, _, name in parsed(mutant.file)}
    elif not any(wanted & notes["hits"] for notes in survey.values()):  # it may be newer than the survey
        function = mutant.statement.rpartition(":")[0]
        wanted = {name for _, _, name in parsed(mutant.file) if name.startswith(f"{function}:")}
    folder, repeats, costs = f"tests/{Path(mutant.file).parent}/".replace("/patterns", ""), defaultdict(int), {}
    # Of code whose answers are remembered, the survey sees only the first use.
    remembers = re.search(r"@(lru_)?cache\b", originals()[mutant.file])
    hidden = {name for _, _, name in parsed(mutant.file) if remembers}
    for test, notes in survey.items():
        runs = wanted & notes["hits"] or (test.startswith(folder) and hidden & notes["hits"])
        if runs and (mutant.file.startswith(RUNNING) or not test.startswith(RUNNING_TESTS)):
            repeats[function := test.partition("[")[0]] += 1  # one more case of the same test is less likely to tell
            nearness = 0.2 if test.startswith(folder) else 1
            costs[test] = (notes["seconds"] + 0.02) * repeats[function] ** 0.5 * nearness
    return sorted(costs, key=costs.__getitem__)


def files_of(tests: dict[str, float]) -> list[str]:
    return sorted({test.partition("::")[0] for test in tests})


def tried(mutant: Mutant, survey: dict[str, dict], budget_s: float) -> tuple[str, str]:
    """The outcome, and the test that caught it or else what was run."""
    tests, spent_s = {}, 0.0
    for test in (candidates := covering(mutant, survey)):
        if spent_s < budget_s:
            tests[test] = survey[test]["seconds"]
            spent_s += tests[test]
    if not tests:
        return "survived", "no test runs it"
    original = originals()[mutant.file]
    rewrite(PACKAGE / mutant.file, mutant.source().encode())
    try:
        notes, code = Session(tests, warm="remembered(" not in original).run(files_of(tests), "-x")
    finally:
        rewrite(PACKAGE / mutant.file, original.encode())
    if failed := [each["test"] for each in notes if each["outcome"] == "failed"]:
        return "caught", failed[0] if "::" in failed[0] else "on import"
    if "while loading conftest" in (WORK / "pytest.log").read_text(errors="replace"):
        return "caught", "on import"
    if -code in (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT):  # a kernel that reads outside its arrays
        return "caught", list(tests)[len(notes)]
    if -code == signal.SIGPROF:  # a test that never ends does not pass
        return "caught", list(tests)[len(notes)]
    if code:
        return "stopped", f"exit code {code} after {len(notes)} tests"
    return "survived", f"{len(tests)} of the {len(candidates)} tests that run it"


def failing_anyway(catchers: set[str], survey: dict[str, dict]) -> set[str]:
    """Those of the tests that do not pass on the code as it is."""
    tests = {test: survey[test]["seconds"] for test in sorted(catchers)}
    notes = Session(tests).run(files_of(tests))[0] if tests else []
    return catchers - {each["test"] for each in notes if each["outcome"] == "passed"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=100, help="with the six named faults")
    parser.add_argument("--budget", type=float, default=10, help="processor seconds of tests for each mutant")
    parser.add_argument("--only", nargs="+", default=[""], help="of the sample, those whose line holds such a text")
    parser.add_argument("--survey", nargs="+", default=(), help="find again what the tests under these paths run")
    parser.add_argument("--list", action="store_true", help="print the sample, and run nothing")
    options, start_s = parser.parse_args(), time.monotonic()

    copy_tree()
    named, others = list(named_mutants()), list(every_mutant())
    others.sort(key=lambda each: digest(options.seed, each.statement, each.change))
    sample = [each for each in (named + others)[: options.count] if any(text in str(each) for text in options.only)]
    print(f"Seed {options.seed}: {len(sample)} mutants, from {len(named)} named and {len(others)} others.", flush=True)
    if options.list:
        print(*sample, sep="\n")
        return
    confine()
    warm_up()
    survey, outcomes, due = surveyed(tuple(options.survey)), {}, sample
    while due:
        for mutant in due:
            outcome, detail = outcomes[mutant] = tried(mutant, survey, options.budget)
            print(f"{outcome:9}{mutant} [{detail}]", flush=True)
        for test in (unsound := failing_anyway({outcomes[each][1] for each in due} & set(survey), survey)):
            print(f"Left out, as it fails with no fault: {survey.pop(test)['test']}")
        due = [each for each in due if outcomes[each][1] in unsound]

    caught = {mutant for mutant, (outcome, _) in outcomes.items() if outcome == "caught"}
    print("\nEach test that caught a fault passes without it. Not caught:")
    print(*(f"  {mutant} [{outcomes[mutant][1]}]" for mutant in sample if mutant not in caught), sep="\n")
    missed = [each for each in named if each in outcomes and each not in caught]
    print(f"Caught {len(caught)} of {len(sample)} in {time.monotonic() - start_s:.0f} s; {len(missed)} named missed.")
    sys.exit(bool(missed) or len(caught) < 0.9 * len(sample))


if __name__ == "__main__":
    main()
