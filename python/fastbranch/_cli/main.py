"""The entry point: turns errors and signals into one line and an exit status."""

import errno
import io
import os
import signal
import sys
import warnings
from typing import NoReturn

import typer

from fastbranch._base.errors import DisagreementError, InputError
from fastbranch._base.text import printable
from fastbranch._cli.app import app

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130

_USERS_MISTAKES = {errno.EACCES, errno.EROFS, errno.ENAMETOOLONG, errno.EISDIR, errno.ENOTDIR}


def main() -> NoReturn:
    # A cluster's pre-emption ends a run as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Our matrices are tiny; BLAS's idle threads would only spin beside the solves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        try:
            return int(app(arguments or ["--help"], "fastbranch", standalone_mode=False) or 0)
        except (KeyboardInterrupt, typer.Abort):
            return INTERRUPTED
        except InputError as error:
            return _say("error", error, BAD_INPUT)
        except (DisagreementError, ImportError) as error:
            return _say("error", error, FAILED)
        except MemoryError:
            return _say("error", "out of memory", FAILED)
        except OSError as error:
            cause = f"{error.filename}: {error.strerror}" if error.filename else error
            return _say("error", cause, BAD_INPUT if error.errno in _USERS_MISTAKES else FAILED)
        except Exception as error:
            # A usage error. Its class is click's or typer's own, by typer's version.
            if not hasattr(error, "format_message"):
                raise
            return _say("error", error.format_message(), BAD_INPUT)


def _show_warning(message: object, *_: object, **__: object) -> None:
    _say("warning", message)


def _say(kind: str, message: object, status: int = 0) -> int:
    print(f"{kind}: {printable(str(message))}", file=sys.stderr)
    return status
