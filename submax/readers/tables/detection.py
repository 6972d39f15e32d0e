"""Telling a table's format from its content."""

import re

from submax.readers.binary import binary_format
from submax.readers.graph_openings import NAMED_BY_SUFFIX, OPENINGS, after_comments
from submax.readers.options import ReadOptions
from submax.readers.source import Source, is_safetensors
from submax.readers.vectors.lines import first_lines

JSON = rb"""(\s*+(\#|//|```)[^\r\n]*+)*+\s*+(
    \{\s*+"  # a record
    | \[(\s*+[\[{] | [ \t]*+[\r\n])  # an array of rows
    | \[[ \t]*+([-0-9"] | null | true | false | NaN | Inf)[^\r\n]*\],?[ \t]*+([\r\n] | \Z)  # a list
)"""
GEOJSON = (
    rb'(?s)\s*+\{(.{0,2000}?"type"\s*:\s*"FeatureCollection"|\s*"features"\s*:\s*\[\s*\{.{0,2000}?"geometry")'
)
TSPLIB_SECTION = rb"(?i)(?<![^\r\n])[ \t]*+((NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION[ \t:]*+[\r\n])"
LIBSVM_LINE = rb"[ \t]*+(([-+.,0-9eE]++|\w++)[ \t]++)?(qid:\d++[ \t]++)?(\d++:[-+.\w]++[ \t]*+)++(#.*)?"
GRAPH_SUFFIXES = {*NAMED_BY_SUFFIX, "edgelist", "edges"} - {"tntp"}  # which its tables of nodes have too
UNSUPPORTED = {
    rb"(?is)(\s*+%[^\r\n]*+)*+\s*+@relation\s.*@attribute\s": (
        "this is Weka's ARFF, and is not read. Open it with scipy.io.arff.loadarff, and save it as CSV."
    ),
    rb"version https://git-lfs": "this is a Git LFS pointer, not the data. Fetch them with git lfs pull.",
}


def table_format(source: Source, options: ReadOptions) -> str:
    if is_safetensors(source.content):
        return "safetensors"
    if kind := binary_format(source):
        return kind
    if source.text[:40].lstrip(b"% ").lower().startswith(b"matrixmarket"):
        return "mtx"
    return "csv" if "sheet" in source.report.facts else _text_format(source, options)


def _text_format(source: Source, options: ReadOptions) -> str:
    opening = source.opening
    for pattern, message in UNSUPPORTED.items():
        if re.match(pattern, opening):
            raise source.error(message)
    _refuse_graph(source)
    if opening.startswith(b"#FPS1") or source.suffix == "fps":
        return "fps"
    if re.match(JSON, source.text, re.VERBOSE):
        return "geojson" if re.match(GEOJSON, source.text) else "jsonl"
    if b"_SECTION" in opening.upper() and re.search(TSPLIB_SECTION, opening):
        return "tsplib"
    if b":" in opening and _is_libsvm(source):
        return "libsvm"
    if b" " in opening:
        from submax.readers.vectors.word_vectors import holds_word_vectors

        if holds_word_vectors(source, options):
            return "vectors"
    return "csv"


def _refuse_graph(source: Source) -> None:
    opening = after_comments(source.opening)
    marked = [kind for kind, pattern in OPENINGS.items() if re.match(pattern, opening)]
    is_snap = re.search(rb"(?im)^#\s*(un)?directed graph|^% (a?sym|bip) \w*weighted", source.opening)
    if marked or is_snap or source.suffix in GRAPH_SUFFIXES:
        raise source.error(
            "this is a graph, and no table. For distances along its edges pass --metric shortest-path; or "
            "use an objective on graphs. If it is a table, pass --input-format csv."
        )


def _is_libsvm(source: Source) -> bool:
    """A label alone is a row of zeros, and so tells nothing."""
    lines = [line[0].strip() for line in first_lines(source.text)]
    informative = [line for line in lines if not re.fullmatch(rb"#.*|[-+.0-9]*", line)]
    return 2 * sum(bool(re.fullmatch(LIBSVM_LINE, line)) for line in informative) > len(informative)
