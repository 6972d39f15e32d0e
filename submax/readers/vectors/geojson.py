"""GeoJSON's points, as a table of their properties, longitudes and latitudes."""

import json
from dataclasses import replace
from typing import Any

from submax.data.frames import Frame
from submax.data.table import Table
from submax.data.table_sources import table_of_frame
from submax.errors import excerpt
from submax.readers.options import ReadOptions
from submax.readers.source import Source
from submax.readers.tables.column_choice import column_choice
from submax.support.arrays import Offsets


def read_geojson(source: Source, options: ReadOptions) -> Table:
    collection = _parsed(source)
    features = collection["features"]
    points = [_point(source, number, each) for number, each in enumerate(features, 1)]
    records = [
        {**({"id": each["id"]} if "id" in each else {}), **(each.get("properties") or {})}
        for each in features
    ]
    keys = dict.fromkeys(key for record in records for key in record)
    columns = {key: [record.get(key) for record in records] for key in keys}
    columns["geometry"] = points
    frame = Frame(columns, source.report)

    def extract(rows: Offsets) -> bytes:
        others = {key: each for key, each in collection.items() if key != "bbox"}
        return json.dumps({**others, "features": [features[row] for row in rows.tolist()]}).encode() + b"\n"

    return replace(table_of_frame(frame, column_choice(source, frame.names, options)), extract=extract)


def _parsed(source: Source) -> dict[str, Any]:
    try:
        collection = json.loads(source.text)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise source.error("this is not valid JSON. Correct it.", line=line) from None
    features = collection.get("features") if isinstance(collection, dict) else None
    if not isinstance(features, list) or not all(
        isinstance(each, dict) and isinstance(each.get("properties") or {}, dict) for each in features
    ):
        raise source.error("this is no GeoJSON FeatureCollection. Export the layer as one.")
    found: dict[str, Any] = collection
    return found


def _point(source: Source, number: int, feature: dict[str, Any]) -> str | None:
    """As WKT, which any table may hold."""
    if (geometry := feature.get("geometry")) is None:
        return None
    kind, place = (
        geometry.get(key) if isinstance(geometry, dict) else None for key in ("type", "coordinates")
    )
    if kind == "MultiPoint" and isinstance(place, list) and len(place) == 1:
        kind, place = "Point", place[0]
    is_place = (
        isinstance(place, list) and len(place) > 1 and all(type(each) in (int, float) for each in place)
    )
    if kind != "Point" or not is_place or place is None:
        raise source.error(
            f"feature {number} is {excerpt(kind)}, and no point. Export the shapes' centroids."
        )
    return f"POINT ({place[0]!r} {place[1]!r})"
