import pytest
from scenes import close

from coordfit.core import CoordfitError
from coordfit.formats.text.matrix import read_matrix


@pytest.mark.parametrize(
    "content",
    [
        b"4 1.5 0\n1.5 9 -2\n0 -2 16",
        b"Covariance\r\n\r\n4;1,5;0;\r\n1,5;9;-2;\r\n0;-2;1,6E1;\r\n",
        b"# lower\n4\n1.5,9\n0,-2,16\n",
        "4\t1.5\t0\n9\t\u22122\n16\n".encode("utf-16"),
    ],
)
def test_a_square_or_a_triangle_gives_the_same_matrix(content, tmp_path):
    (tmp_path / "q.txt").write_bytes(content)
    close(read_matrix(tmp_path / "q.txt")[0], [(4, 1.5, 0), (1.5, 9, -2), (0, -2, 16)], 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [("1 0 0\n0 1\n0 0 1", "line 2: 2 values"), ("1 0\n0 one", "line 2: 'one'"), ("", "no matrix")],
)
def test_a_faulty_matrix_is_refused_with_its_line(text, message, tmp_path):
    (tmp_path / "q.txt").write_text(text)
    with pytest.raises(CoordfitError, match=message):
        read_matrix(tmp_path / "q.txt")
