"""The `sdsq` command."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would wait for the program to end. One that was ignored at the start stays ignored.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The embedded CaDiCaL would write a trace to the file that these name.
    for name in ("CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"):
        os.environ.pop(name, None)
    sys.exit(_native.run_program(["sdsq", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
