"""The `submax` command: finds the subcommand, and turns errors into messages and exit statuses."""

import gc
import io
import os
import signal
import sys
from typing import Any

import click

from submax import __version__
from submax.cli.streams import results
from submax.cli.text import say
from submax.errors import SubmaxError, UsageError
from submax.support.registry import Registry

COMMANDS: Registry[click.Command] = Registry(
    "command",
    "submax.cli",
    {
        "solve": "solve:solve",
        "eval": "evaluate:evaluate",
        "bench": "bench:bench",
        "report": "report:report",
        "generate": "generate:generate",
        "check": "check:check",
        "list": "listing:listing",
    },
)

_was_terminated = False


class Commands(click.Group):
    """Imports only the subcommand that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return None if ctx.resilient_parsing and cmd_name not in COMMANDS else COMMANDS[cmd_name]

    def invoke(self, ctx: click.Context) -> Any:
        try:
            outcome = super().invoke(ctx)
            sys.stdout.flush()
            return outcome
        except SubmaxError as error:
            say("Error", str(error))
            ctx.exit(2 if isinstance(error, UsageError) else 1)
        except ImportError as error:
            if error.name != "submax.kernels":
                raise
            say("Error", str(error))
            ctx.exit(1)
        except MemoryError:
            say("Error", "There is not enough memory for this input. Free some, or use a smaller input.")
            ctx.exit(1)
        except KeyboardInterrupt:
            say("Interrupted")
            ctx.exit(128 + (signal.SIGTERM if _was_terminated else signal.SIGINT))
        except OSError as error:
            # Python would try again to flush the rest at exit, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), results().fileno())
            if not isinstance(error, BrokenPipeError):
                say("Error", f"{error.filename or 'Cannot write the output'}: {error.strerror or error}.")
                ctx.exit(1)
            return None


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="submax")
def submax() -> None:
    """Pick the best k items under a submodular objective, with a proof of how good they are.

    \b
    Start with:
      submax solve --objective maxcut -k 10 graph.txt
    """
    if not gc.isenabled():
        # What is imported lives to the end, so no later collection, nor the one at exit, need visit it.
        gc.freeze()
        gc.enable()


def _terminate(*_: object) -> None:
    """A scheduler's or a container's stop keeps the work so far, as Ctrl-C does."""
    global _was_terminated
    _was_terminated = True
    raise KeyboardInterrupt


def main() -> None:
    signal.signal(signal.SIGTERM, _terminate)
    gc.disable()  # until the subcommand is imported, which makes many objects and no garbage
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    submax(prog_name="submax")
