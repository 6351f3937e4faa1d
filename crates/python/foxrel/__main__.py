"""The `foxrel` command."""

import signal
import sys

from ._native import command_line


def main() -> int:
    """Run the command line. Ctrl-C ends the process, as it does that of the compiled command."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command_line(["foxrel", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
