"""Finds the machine's cores, free memory and free disk space."""
import json
import shutil
import subprocess
import sys
from pathlib import Path


def describe_machine(rbfs: Path) -> tuple[int, int]:
    """The cores that rbfs may use, and the bytes of memory."""
    probe = "bench --queues tswd --operations 1 --prefill 0 --runs 1 --json".split()
    answer = subprocess.run([rbfs, *probe], stdout=subprocess.PIPE).stdout
    try:
        machine = json.loads(answer)["machine"]
        return machine["processors"], machine["memory_bytes"] or sys.maxsize
    except (ValueError, LookupError, TypeError):
        sys.exit(f"reproduce-paper: {rbfs} does not answer as rbfs does; check --rbfs")


def free_memory(total: int) -> int:
    """What the system has free, within the limits of this process's control groups."""
    limits = [total]
    try:
        fields = Path("/proc/meminfo").read_text().split()
        limits.append(1024 * int(fields[fields.index("MemAvailable:") + 1]))
        own = Path(Path("/proc/self/cgroup").read_text().rpartition("::")[2].strip())
    except (OSError, ValueError):
        return min(limits)
    files = [Path(f"/sys/fs/cgroup{group}/memory.max") for group in [own, *own.parents]]
    files.append(Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"))
    texts = [file.read_text().strip() for file in files if file.exists()]
    return min(limits + [int(text) for text in texts if text.isdigit()])


def free_disk(folder: Path) -> int:
    return shutil.disk_usage(next(at for at in [folder, *folder.parents] if at.exists())).free
