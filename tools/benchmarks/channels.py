"""Times the channel beside moodycamel's blocking queue and oneTBB's bounded one."""
import os
from pathlib import Path
from typing import Callable

from benchmarks.common import Measure, Setup, heading, ratio, row

QUEUES = {"rbfs": "rbfs", "moodycamel": "moodycamel", "tokens": "moodycamel with tokens",
          "tbb": "oneTBB"}


def compiled(setup: Setup) -> Path:
    source, program = Path(__file__).with_suffix(".cpp"), setup.folder / "channels"
    setup.run(os.environ.get("CXX", "c++"), "-std=c++17", "-O2", "-DNDEBUG", "-pthread",
              f"-I{source.parents[2] / 'include'}", source, setup.build / "librbfs-queues.a",
              "-ltbb", "-o", program)
    return program


def channels(setup: Setup) -> None:
    program, scale = compiled(setup), 100 if setup.quick else 1

    def measure(queue: str, *workload: object) -> Measure:
        return lambda: [float(setup.run(program, queue, *workload))]

    def compare(label: str, show: Callable[[float], str], *workload: object) -> None:
        found = setup.interleave({queue: measure(queue, *workload) for queue in QUEUES},
                                 1 if setup.quick else 3)
        peers = [value for queue, value in found.items() if queue != "rbfs"]
        row(label, *map(show, found.values()),
            ratio(found["rbfs"], max(peers)) if workload[0] == "stream" else "")

    heading("Channels, with a capacity of 16,384",
            ["", *QUEUES.values(), "rbfs / the fastest peer"])
    for pairs in 1, 4:
        compare(f"million items a second, {pairs} to {pairs}", "{:.1f}".format, "stream", pairs,
                8_000_000 // scale)
    compare("round trip", lambda time: f"{time * 1e6:.2f} µs", "round-trip", 100_000 // scale)
    compare("waking a receiver", lambda time: f"{time * 1e6:.1f} µs", "wake-up", 200 // scale)
    compare("core used while idle", "{:.2%}".format, "idle", 500 // scale)
    compare("core used at 1,000 items a second", "{:.1%}".format, "trickle", 300 // scale)
