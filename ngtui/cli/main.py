"""The entry point. It runs a command, and turns failures into messages and exit statuses."""

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from engine.basics.errors import InputError, RunError
from ngtui.cli import arguments
from ngtui.drawing.style import TerminalStyle
from ngtui.stopping import Stopped, on_signals


def _stop(number: int) -> NoReturn:
    raise Stopped(number)


def dispatch(argv: list[str]) -> int:
    """Run a command, and return its exit status."""
    try:
        parsed = arguments.parse(argv)
        interactive = sys.stdin and sys.stdin.isatty() and sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        command = parsed.command or ("explore" if interactive and not parsed.json else "run")
        status: int = import_module(f"ngtui.cli.{command}").command(parsed)
        sys.stdout.flush()
    except (InputError, RunError) as error:
        print(TerminalStyle.detect("--ascii" in argv).text(f"ngtui: {error}"), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return status


def _forget_invalid_homes() -> None:
    """Unset XDG paths that are not absolute, as the standard asks. Some libraries would write to the working folder."""
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"):
        if not os.environ.get(name, "").startswith("/"):
            os.environ.pop(name, None)


def main() -> NoReturn:
    _forget_invalid_homes()
    # BLAS would start a thread for every core of the node, and ngtui has no use for them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # That switch is for debugging a user's own code, of which this process has none.
    os.environ["NUMBA_DISABLE_JIT"] = "0"
    # With numba loaded, a full collection takes a tenth of a second; by default there is one every few seconds.
    gc.set_threshold(50_000, 20, 100)
    on_signals(_stop)
    try:
        status = dispatch(sys.argv[1:])
    except Stopped as stop:
        status = stop.status
    except BrokenPipeError:
        status = 128 + signal.SIGPIPE
    except OSError as error:
        status = 1
        with suppress(OSError):
            print(f"ngtui: {error.filename or 'the output'}: {error.strerror}.", file=sys.stderr)
    except Exception:
        status = 1
        with suppress(OSError):
            sys.excepthook(*sys.exc_info())
    with suppress(OSError):
        sys.stderr.flush()
    # Everything is saved, so skip Python's shutdown: a thread may still be compiling, which cannot be interrupted.
    os._exit(status)
