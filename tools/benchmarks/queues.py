"""Times single queue operations, against the reference implementations from Chalmers."""
import re

from benchmarks.common import Measure, Setup, heading, ratio, row

PREFILL = 1 << 17  # the peer rounds it up to a power of two

# Each key is a peer's command, where {p} is the number of threads, and each value lists the queues
# of rbfs to compare with it. The peer has no backoff, so each list starts with the same algorithm
# without backoff.
COMPARISONS = {
    **{f"2Dd-queue_optimized -w {{p}} -l {depth}":
       [f"2dd:depth={depth}:lane=ms:backoff=no", f"2dd:depth={depth}:lane=ms",
        f"2dd:depth={depth}:backoff=no", f"2dd:depth={depth}", f"tswd:depth={equal_bound}"]
       for depth, equal_bound in ((15, 14), (1024, 1024))},
    "dcbo-faaaq -w {p}": ["dcbo:lane=faa-array"],
    "dcbo-ms -w {p}": ["dcbo:lane=ms:backoff=no", "dcbo:lane=ms"],
    "ms": ["ms:backoff=no", "ms"],
    "faaaq": ["faa-array:backoff=no", "faa-array"],
    "lcrq": ["lcrq:backoff=no", "lcrq"],
}


def ours(setup: Setup, spec: str) -> Measure:
    return lambda: list(setup.report(
        "bench", "--queues", spec, "--threads", setup.threads, "--prefill", PREFILL, "--no-check",
        "--operations", 20_000 if setup.quick else 10_000_000, "--runs", 3
    )["results"][0]["samples"])


def theirs(setup: Setup, command: str) -> Measure:
    program, *flags = command.split()

    def once() -> float:
        text = setup.run(f"{setup.queue_peer}/{program}", *flags, "-n", setup.threads,
                         "-i", PREFILL, "-d", 50 if setup.quick else 400)
        return float(re.findall(r"Mops\s*,\s*(\S+)", text)[0])
    return lambda: [once() for _ in range(3)]


def queues(setup: Setup) -> None:
    heading("Queues: million operations a second", ["peer", "its speed", "ours", "speed", "ratio"])
    known = [queue["name"] for queue in setup.report("queues")["queues"]]
    for pattern, specs in COMPARISONS.items():
        command = pattern.format(p=setup.threads)
        specs = [spec for spec in specs if spec.split(":")[0] in known]
        candidates = {spec: ours(setup, spec) for spec in specs}
        if setup.queue_peer:
            candidates["peer"] = theirs(setup, command)
        speeds = setup.interleave(candidates)
        peer = speeds.get("peer")
        for spec in specs:
            first = spec == specs[0]
            row(f"`{command}`" * first, (f"{peer:.1f}" if peer else "-") * first, f"`{spec}`",
                f"{speeds[spec]:.1f}", ratio(speeds[spec], peer) if peer else "-")
