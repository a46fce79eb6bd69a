"""How every command talks to its user. Results go to stdout, all else to stderr."""

import atexit
import gc
import sys
import warnings
from collections.abc import Callable

from throng_sim.core.errors import InputError, InputWarning, RunError
from throng_sim.core.streams import COMPILING, outlive_readers

DONE, ANSWER_IS_NO, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
_GC_THRESHOLD = 100_000  # allocations between collections; Python's own is 700 to 2,000
_NOT_FROM_APT = {
    "charset_normalizer": "charset-normalizer>=3.3.2",
    "numba": "numba>=0.59,<0.69",
    "pydantic": "pydantic>=2.9",
    "tqdm": "tqdm>=4.60",
}


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def announce_compiling() -> None:
    """Explain the wait, should this process have to compile kernels."""
    from throng_sim.core.compiled import on_first_compile

    on_first_compile(lambda: tell(COMPILING))


def guarded(command: Callable[[], int]) -> int:
    """Run a command. What a user can cause becomes a message and a status, not a traceback."""
    # Importing numba makes many objects that are never garbage. Searching them, at the start
    # and again at the exit, would take a fifth of a short run.
    gc.set_threshold(_GC_THRESHOLD)
    atexit.register(gc.freeze)
    outlive_readers()
    with warnings.catch_warnings():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            status = command()
            sys.stdout.flush()  # here, a full disk still becomes a message
            return status
        except InputError as error:
            tell(str(error))
            return BAD_INPUT
        except RunError as error:
            tell(str(error))
            return ANSWER_IS_NO
        except OSError as error:
            tell(f"{error.filename}: {error.strerror}" if error.filename else str(error))
            return BAD_INPUT
        except ImportError as error:  # colcon installs no Python libraries
            library = (error.name or "").partition(".")[0]
            if library not in _NOT_FROM_APT:
                raise
            tell(f"{library} is missing or too old; pip install '{_NOT_FROM_APT[library]}'")
            return BAD_INPUT
        except MemoryError:
            tell("out of memory: use a coarser map or fewer agents")
            return BAD_INPUT
        except KeyboardInterrupt:
            tell("interrupted")
            return INTERRUPTED
