"""The commands that the package puts on PATH."""

import signal
import sys

from . import _native


def pasp() -> int:
    # The commands handle Ctrl-C themselves.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_pasp(sys.argv)


def pasp_learn() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_pasp_learn(sys.argv)
