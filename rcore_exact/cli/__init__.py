"""The `rcore` command. Only `main` is public."""

import os
import signal
import sys

_INTERRUPTED = 130


def main() -> None:
    """Run the command line and exit: 0 done, 1 a check failed, 2 bad input or past a limit."""
    # Python's own handlers would wait for the running FLINT call, and then print a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    from .app import run

    status = 0
    try:
        status = run(sys.argv[1:])
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
    except KeyboardInterrupt:
        status = _INTERRUPTED
    sys.exit(status)
