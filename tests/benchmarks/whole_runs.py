"""The whole-run simulation over many seeds. The counts show that it is not vacuous."""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from bench.setup.bench_file import ROLES
from tests.whole_run.outcome import OUTCOMES
from tests.whole_run.simulation import simulate, simulate_batch

SEEDS = 500
BATCH_SEEDS = 100
PROCESSES = 2


def results(seeds=range(SEEDS), run_seed=simulate):
    """A case in which something is found is printed at once."""
    with ProcessPoolExecutor(PROCESSES) as pool:
        for result in pool.map(run_seed, seeds):
            if result.findings:
                print(f"```\n{result}\n```\n", flush=True)
            yield result


def results_of_units(seeds=range(BATCH_SEEDS)):
    """The result of each unit of each batch."""
    return [unit for batch in results(seeds, simulate_batch) for unit in batch.units.values()]


def by_beacon(found):
    def row(label, group):
        counts = Counter(each.outcome for each in group)
        return label, len(group), *(counts[name] for name in OUTCOMES)

    groups = {
        "Good": [each for each in found if not each.case.fault],
        "Ran with its fault": [each for each in found if each.beacon_was_faulty],
        "Never met its fault's condition": [each for each in found if each.case.fault and not each.beacon_was_faulty],
        "All": found,
    }
    return ["Beacon", "Cases", *OUTCOMES], [row(*group) for group in groups.items()]


def by_disturbance(found):
    def without_role(kind):
        return " ".join(word for word in kind.split() if word not in ROLES)

    drawn = Counter(without_role(fault.kind) for each in found for fault in each.case.bench_faults)
    struck = Counter(without_role(kind) for each in found for kind in each.faults_struck)
    rows = [(kind, drawn[kind], struck[kind]) for kind in sorted(drawn)]
    rows.append(("All bench faults", drawn.total(), struck.total()))
    rows.append(("Stops", sum(len(each.case.stops) for each in found), sum(each.stops_struck for each in found)))
    return ["Disturbance", "Drawn", "Came during the run"], rows


def by_check(found):
    def row(name):
        looked_at = [each.looked_at[name] for each in found]
        seeds = sorted({each.case.seed for each in found if name in each.findings})
        return name.replace("_", " "), sum(map(bool, looked_at)), sum(looked_at), ", ".join(map(str, seeds)) or "none"

    headings = ["Check", "Cases with something to check", "Things checked", "Seeds with a finding"]
    return headings, [row(name) for name in found[0].looked_at]
