"""The command line: `coordfit`, or `python -m coordfit`."""

from __future__ import annotations

import os
import signal
import sys
import warnings
from collections.abc import Sequence

from .command.console import say
from .command.parser import parser
from .core.errors import CoordfitError
from .core.text import tr


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a pipe gets UTF-8, whatever the system's code page
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    warnings.filterwarnings("ignore", ".*UseExceptions", FutureWarning)  # we cope with either way
    given = parser().parse_args(arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no partial file stays
    status = 0
    try:
        status = given.run(given) or 0
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (CoordfitError, OSError) as refusal:
        say([f"coordfit: {refusal}"])
        return 1
    except MemoryError:
        say([tr("coordfit: There is not enough memory for this. Use fewer points.")])
        return 1
    except KeyboardInterrupt:
        say([tr("coordfit: Cancelled. Nothing was written.")])
        return 130
    return status


if __name__ == "__main__":
    sys.exit(main())
