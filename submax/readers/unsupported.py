"""Binary formats that are recognised, and not read."""

import re

TO_NPY = "and save the matrix with numpy.save"
TO_TABLE = "and save it as Parquet or CSV"
PYTORCH = "a PyTorch file, whose pickle could run any code", "Save the tensor as safetensors or .npy"
VECS = (
    "an fvecs, ivecs or bvecs file",
    f"Read it with numpy.fromfile, drop each row's leading length, {TO_NPY}",
)
WORD2VEC = "word2vec's binary format", "Save it as text, with gensim's save_word2vec_format(binary=False)"
SIGNATURES = {
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file", "Save the matrix as CSV, with writematrix"),
    rb"\x89HDF\r\n": ("an HDF5 file", f"Open it with h5py, {TO_NPY}"),
    rb"CDF[\x01\x02\x05]": ("a NetCDF file", f"Open it with xarray, {TO_NPY}"),
    rb"ARROW1\0|FEA1.{0,200}\0": (
        "an Arrow or Feather file",
        f"Open it with pandas.read_feather, {TO_TABLE}",
    ),
    rb"\xff{4}..\0\0": ("an Arrow stream", "Open it with pyarrow.ipc.open_stream, and save it as Parquet"),
    rb"ORC[\0-\x08\n\x11].{0,200}\0": ("an ORC file", f"Open it with pandas.read_orc, {TO_TABLE}"),
    rb"Obj\x01": ("an Avro file", f"Open it with polars.read_avro, {TO_TABLE}"),
    rb"PK\x03\x04.{26}[^/]{0,255}/data\.pkl|\x80\x02\x8a\x0al\xfc\x9cF": PYTORCH,
    rb"GGUF[\x01-\x09]\0": ("a GGUF model", f"Open it with the gguf package, {TO_NPY}"),
    rb"\xba\x16\x4f\x2f": ("a fastText model", "Name the .vec file that goes with it"),
    rb"I(xF[2Il]|wFl|wPQ|HNf|xMp|xM2|xPq)..\0\0": ("a FAISS index", f"Call its reconstruct_n, {TO_NPY}"),
    rb"SQLite format 3\0": ("an SQLite database", "Export the table as CSV"),
    rb"(RDX[23]\n)?X\n\0\0\0": ("an R data file", "Save the table with write.csv"),
    rb"\$FL[23]@": ("an SPSS file", f"Open it with pandas.read_spss, {TO_TABLE}"),
    rb"<stata_dta>|[q-s][\x01\x02]\x01\0": ("a Stata file", f"Open it with pandas.read_stata, {TO_TABLE}"),
    rb"\0{12}\xc2\xea\x81\x60": ("a SAS file", f"Open it with pandas.read_sas, {TO_TABLE}"),
    rb"\0\0\x27\x0a\0{4}": ("a shapefile", "Export the points as GeoJSON or CSV, with ogr2ogr or QGIS"),
    rb"[\x03\x04\x30\x31\x83\x8b].[\x01-\x0c][\x01-\x1f].{8}\0\0.{18}\w.{10}[CNFDL]": (
        "a dBase table, as a shapefile has",
        "Export the layer as GeoJSON or CSV, with ogr2ogr or QGIS",
    ),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", "Unpack it with unzstd"),
}


def unsupported_format(data: bytes, name: str) -> str | None:
    """What to tell the user, if the file is in one of these formats."""
    found = next((known for mark, known in SIGNATURES.items() if re.match(mark, data, re.DOTALL)), None)
    if found is None and _is_binary_word2vec(data):
        found = WORD2VEC
    if found is None and _repeats_its_length(data, name.endswith((".fvecs", ".ivecs", ".bvecs"))):
        found = VECS
    return None if found is None else "this is {}, and is not read. {}.".format(*found)


def _is_binary_word2vec(data: bytes) -> bool:
    """A count line and a token, and then bytes that no text has."""
    opening = re.match(rb"[0-9]+ [0-9]+\n[^ \0]+ ", data[:1000])
    return bool(opening and re.search(rb"[\0-\x08\x0e-\x19]", data[opening.end() : 4096]))


def _repeats_its_length(data: bytes, is_named_so: bool) -> bool:
    """Whether each row begins with its length, in four bytes."""
    length = int.from_bytes(data[:4], "little")
    for step in 4 + 4 * length, 4 + length:
        starts = range(0, len(data), step)
        fits = length and len(data) % step == 0 and (is_named_so or len(starts) > 2)
        if fits and all(data[at : at + 4] == data[:4] for at in starts[:100]):
            return True
    return False
