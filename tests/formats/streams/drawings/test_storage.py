import ezdxf
import pytest
from drawings import TURN, applied, features, route_of, sampler
from scenes import close

from coordfit.core import CoordfitError
from coordfit.formats.streams.drawings import transform_drawing
from coordfit.job.notices import Loss


def transformed(content, tmp_path):
    (tmp_path / "in.dxf").write_bytes(content)
    paths = tmp_path / "in.dxf", tmp_path / "out.dxf"
    return paths[1], transform_drawing(*paths, route_of(TURN), lambda _done: None)


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize(
    ("version", "code_page", "text"),
    [
        ("R12", b"DOS866", "Участок".encode("cp866")),
        ("R2000", b"ANSI_1251", "Участок".encode("cp1251")),
        ("R2000", b"ANSI_932", "地図表".encode("cp932")),
        ("R2000", b"ANSI_1252", "Łąka Á".encode()),
        ("R2004", b"ISO8859-2", "Łąka".encode("latin2")),
        ("R2018", b"ANSI_1252", "Łąka".encode()),
    ],
)
def test_version_form_code_page_and_letters_stay(version, code_page, text, form, tmp_path):
    document = ezdxf.new(version, units=0)
    document.modelspace().add_text("XXXX")
    document.saveas(tmp_path / "in.dxf", fmt=form)
    content = (tmp_path / "in.dxf").read_bytes().replace(b"XXXX", text)
    output, notices = transformed(content.replace(b"ANSI_1252", code_page), tmp_path)
    written = output.read_bytes()
    assert all(part in written for part in (text, code_page, document.dxfversion.encode()))
    assert written.startswith(b"AutoCAD Binary") == (form == "bin")
    assert len(notices) == 1


def test_a_file_of_bare_entities_gets_a_version_that_holds_them(tmp_path):
    tags = "0 SECTION 2 ENTITIES 0 LWPOLYLINE 8 a 100 AcDbEntity 100 AcDbPolyline 90 2 "
    tags += "10 1 20 2 10 3 20 4 0 ENDSEC 0 EOF "
    output, notices = transformed(tags.replace(" ", "\n").encode(), tmp_path)
    close(features(output)[0].points, TURN([(1, 2, 0), (3, 4, 0)]), 1e-6)
    assert "R2000" in notices[0]


def test_a_file_that_is_cut_short_is_never_passed_as_whole(tmp_path):
    source, *_ = applied(sampler(), route_of(TURN), tmp_path)
    content = source.read_bytes()
    _, notices = transformed(content[: content.index(b"\nOBJECTS")], tmp_path)
    assert isinstance(notices[0], Loss)
    assert "damaged" in notices[0]


@pytest.mark.parametrize(
    "content", [b"", b"x,y\n1,2\n", b"AC1032\0\0\0", b"AutoCAD Binary DXF\r\n\x1a\0"]
)
def test_what_is_no_drawing_is_refused(content, tmp_path):
    with pytest.raises(CoordfitError, match="no DXF file"):
        transformed(content, tmp_path)
    assert not (tmp_path / "out.dxf").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_is_no_damage(encoding, tmp_path):
    document = ezdxf.new()
    document.modelspace().add_text("Łąka")
    source, *_ = applied(document, route_of(TURN), tmp_path)
    output, notices = transformed(source.read_text("utf-8").encode(encoding), tmp_path)
    assert (ezdxf.readfile(output).modelspace()[0].dxf.text, len(notices)) == ("Łąka", 1)
