"""The `mzles` command of an installation by pip, which hands over to the compiled program."""

import os
import signal
import sys
from pathlib import Path
from typing import NoReturn


def main() -> NoReturn:
    program = Path(__file__).parent / "bin" / "mzles"
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and so would the program
    try:
        os.execv(program, ["mzles", *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"error: {program} cannot run: {error.strerror}; install mzles again")
