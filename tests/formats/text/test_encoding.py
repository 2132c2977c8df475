import pytest

from coordfit.formats.text.encoding import encoded, exact_lines, read_text, text_encoding

TEXT = "id,x\r\nSüd,1\rb,2\n"


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        TEXT.encode("cp1252"),
    ],
)
def test_text_is_read_alike_and_written_back_as_it_was(content, tmp_path):
    path = tmp_path / "a.txt"
    path.write_bytes(content)
    assert read_text(path) == "id,x\nSüd,1\nb,2\n"
    encoding = text_encoding(path)
    assert b"".join(encoded(line, encoding) for line in exact_lines(path, encoding)) == content


def test_every_byte_of_an_unknown_code_page_is_kept(tmp_path):
    path, content = tmp_path / "a.txt", bytes(range(1, 256))
    path.write_bytes(content)
    encoding = text_encoding(path)
    assert encoded("".join(exact_lines(path, encoding)), encoding) == content
