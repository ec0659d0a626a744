"""The ``ampfsi`` command, also as ``python -m ampfsi``."""

import signal
import sys

from . import _core


def main() -> int:
    """Run the command with this process's arguments, and return its exit status."""
    # The command handles Ctrl-C itself. Python's handler would add a traceback afterwards.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(["ampfsi", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
