"""The `wldmt` command. As a script it leaves the rest of the package alone, so that a worker starts fast and small."""

import signal
import sys
from importlib import import_module

LAUNCHER = [sys.executable, "-ES", __file__]


def main() -> None:
    # Python's handler would wait for the native code to return. A signal that is ignored, as under `&`, stays so.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    native = import_module(f"{__package__}._native" if __package__ else "_native")
    sys.exit(native.command(LAUNCHER, sys.argv[1:]))


if __name__ == "__main__":
    main()
