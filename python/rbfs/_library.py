"""Loads the extension. All other modules import it from here."""
import os

# Under OMP_PROC_BIND or OMP_PLACES, GNU OpenMP pins the thread that loads it to one core. So
# the affinity is restored afterwards.
_binding = os.sched_getaffinity(0)
try:
    from . import _native as native
finally:
    if os.sched_getaffinity(0) != _binding:
        os.sched_setaffinity(0, _binding)

__all__ = ["native"]
__version__ = native.VERSION
