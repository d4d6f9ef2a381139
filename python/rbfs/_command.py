"""Replaces the interpreter by the compiled `rbfs` command."""
import os
import signal
import sys

import rbfs


def main() -> None:
    # Python ignores these two signals, and the compiled command would inherit that setting.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    for folder in rbfs.__path__:  # an editable install has two
        program = os.path.join(folder, "_bin", "rbfs")
        if os.path.exists(program):
            os.execv(program, ["rbfs", *sys.argv[1:]])
    sys.exit("rbfs: the package lacks its compiled command; install it again with pip")
