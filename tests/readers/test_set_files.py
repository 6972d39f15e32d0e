import io

import pytest
from scipy import sparse

MATRIX = sparse.csr_array([[1, 1, 1, 1, 1, 0, 0], [0, 0, 0, 1, 1, 1, 1], [1, 0, 0, 0, 0, 1, 0]])


def packed():
    stream = io.BytesIO()
    sparse.save_npz(stream, MATRIX)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("content", "flags", "chosen"),
    [
        ("1 2 3 4 5\n4 5 6 7\n1 6\n", "", [0, 1]),
        ("# baskets\r\na b,c,d,e,f\r\ne,f,g,h,\r\na b,g\r\n\r\n", "--input-format sets", [0, 1]),
        ("1 2 3 4 5\n\n4 5 6 7 7\n", "--input-format sets", [0, 2]),
        ("7 3\n5 5 5\n2 1 3 1 1 1 1 2 1 2\n2 1 2 2 2 3 1 2\n", "", [1, 2]),
        ("1,1,1,1,1,0,0\n0,0,0,1,1,1,1\n1,0,0,0,0,1,0\n", "--input-format sets", [0, 1]),
        (packed(), "", [0, 1]),
    ],
    ids=range(6),
)
def test_forms_of_one_system(solve, write, content, flags, chosen):
    found = solve("--objective max-cover -k 2", flags, write(content))
    assert (found["selected"], found["value"], found["input"]["elements"]) == (chosen, 7, 7)


def test_short_sets_need_their_flag(cli, write):
    path = write("1 2\n3 4\n5\n6 7\n")
    assert "--input-format sets" in cli("solve --objective max-cover -k 1", path, status=1).stderr
