"""A command whose help is in sections, and follows the objective that is named."""

import re
from itertools import pairwise

import click

from submax.cli.options import RUN, A, is_own_function
from submax.objectives.registry import OBJECTIVES

EVERYDAY = (
    *("--objective", "-k", "--set", "--metric", "--weights", "--radius", "--drop-columns", "--time-limit"),
    *("--no-bound", "--json", "--csv", "--ids", "--output", "--plot"),
)


class SectionedCommand(click.Command):
    """The everyday flags come first, whatever their section, and the researcher's last."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """`--help` acts before any other flag is read, so the objective is looked for here."""
        words = [part for each in args for part in (each.split("=", 1) if each.startswith("--") else [each])]
        name = dict(pairwise(words)).get("--objective")
        is_known = name is not None and (name in OBJECTIVES or is_own_function(name))
        ctx.meta["objective"] = name if is_known else None
        try:
            rest = super().parse_args(ctx, list(args))
        except click.MissingParameter as missing:
            if missing.param is None or missing.param.name != "objective":
                raise
        else:
            if is_known or name is None or ctx.resilient_parsing:
                return rest
        from submax.cli.guidance.objectives import no_such_objective

        raise no_such_objective(name, _input_among(ctx))

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self.name != "solve" or (name := ctx.meta.get("objective")) is None:
            super().format_help_text(ctx, formatter)
            return
        from submax.cli.guidance.flags import examples_for

        summary = OBJECTIVES[name].summary if name in OBJECTIVES else "your own function"
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(
                f"{name}: {summary}. Only its flags are shown, without the settings of --alg."
            )
        with formatter.section("Example"):
            formatter.write("".join(f"  {each}\n" for each in examples_for(name)))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, records in self.sections(ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=24)

    def sections(self, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
        """The flags' names and texts, by heading."""
        unsuited: set[str] = set()
        if name := ctx.meta.get("objective"):
            from submax.cli.guidance.flags import unsuited_flags

            unsuited = unsuited_flags(name)
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in sorted(self.get_params(ctx), key=_everyday_rank):
            if parameter.name in unsuited or not isinstance(parameter, click.Option):
                continue
            names, text = parameter.get_help_record(ctx) or ("", "")
            plain = re.sub(r"  \[x>=\d+\]|x>=\d+; ", "", text)
            section = "Everyday" if parameter.opts[-1] in EVERYDAY else getattr(parameter, "section", RUN)
            if names and not (unsuited and section == A and self.name == "solve"):
                sections.setdefault(section, []).append((names, plain))
        return dict(sorted(sections.items(), key=lambda entry: entry[0] == A))


def _input_among(ctx: click.Context) -> str | None:
    given = ctx.params.get("path") or ctx.params.get("paths")
    return given if isinstance(given, str) else given[0] if isinstance(given, tuple) else None


def _everyday_rank(parameter: click.Parameter) -> int:
    return EVERYDAY.index(parameter.opts[-1]) if parameter.opts[-1] in EVERYDAY else len(EVERYDAY)
