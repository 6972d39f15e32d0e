"""What `solve` writes, for one set or for a curve."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from submax.cli.files import Outputs, is_file
from submax.cli.formats import id_lines, json_line, npy_of, ranking_csv
from submax.cli.streams import results
from submax.cli.writing.rows import Writer
from submax.objectives.base import Objective
from submax.objectives.protocols import InShards, assigner, input_positions
from submax.result import Result


class ResultFiles(NamedTuple):
    form: str
    output: str | None
    plot: str | None
    title: str

    def write_one(self, result: Result, objective: Objective, writers: Mapping[str, Writer]) -> None:
        """`writers` has the further files, by name."""
        text = formatted(result, self.form, self.output, objective)
        with Outputs() as outputs:
            if "-" not in writers or is_file(self.output):
                content = npy_of(input_positions(objective, result.selected)) if self.form == "npy" else text
                outputs.write(self.output, content, instead=text)
            for name, file_of in writers.items():
                outputs.write(name, file_of(result.selected))
            if self.plot:
                from submax.bench.maps import map_of
                from submax.bench.plots import picture_format, ranking_picture

                places = map_of(objective, result.selected)
                outputs.write(
                    self.plot, ranking_picture(result, self.title, picture_format(self.plot), places)
                )

    def write_curve(self, found: Sequence[Result]) -> None:
        from submax.cli.writing.curve import curve_text

        text = curve_text(found, self.form, is_file(self.output))
        with Outputs() as outputs:
            outputs.write(self.output, text, instead=text)
            if self.plot:
                from submax.bench.plots import curve_picture, picture_format

                outputs.write(self.plot, curve_picture(found, self.title, picture_format(self.plot)))


def formatted(result: Result, form: str, output: str | None, objective: Objective) -> str:
    to_file = is_file(output)
    if form == "json":
        return json_line(result.to_dict())
    if form in ("ids", "npy"):
        return id_lines(result, on_terminal=not to_file and results().isatty())
    if form == "csv":
        return ranking_csv(result)
    from submax.cli.summary import describe_distances, summary

    metric = result.parameters.get("metric")
    is_for_places = metric in ("haversine", "shortest-path") and result.judged_by == "loss"
    if not (is_for_places and result.selected) or isinstance(objective, InShards):
        return summary(result, to_file)
    assigns = assigner(objective)
    distances = assigns.assign(result.selected).distances
    return summary(
        result, to_file, describe_distances(distances, assigns.row_weights(), " km" * (metric == "haversine"))
    )
