"""The `texkit` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command on `sys.argv`, and give its exit code."""
    # Python's own handler would only set a flag, which nothing reads until the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
