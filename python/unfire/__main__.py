"""The `unfire` command."""

import signal
import sys

from ._native import run_command


def main() -> int:
    """Runs the command with the arguments of the process, and returns its exit code."""
    # Python's own handler would wait until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["unfire", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
