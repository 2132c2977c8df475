import pytest

from coordfit.formats.text.angles import coordinate_readings, evident_value, read_angle

DEGREES = 52 + 28 / 60 + 48.6 / 3600


@pytest.mark.parametrize(
    "text",
    [
        *("52°28'48.6\"", "52° 28′ 48,6″", "52º28’48.6”", "52°28'48.6''", "52°28'48\".6"),
        *("52d28'48.6\"", "52d28m48.6s", "52 deg 28 min 48.6 sec", "52度28分48.6秒"),
        *("52:28:48.6", "52 28 48.6", "52-28-48.6", "52°28.81'", "52° 28.81", "52.48016666667°"),
    ],
)
def test_an_angle_is_read_in_every_usual_spelling(text):
    for spelling, sign, axis in (
        *(("{}", 1, ""), ("-{}", -1, ""), ("{}N", 1, "y"), ("S {}", -1, "y")),
        *(("{} W", -1, "x"), ("E{}", 1, "x"), ("{} ю. ш.", -1, "y")),
        *(("{} North", 1, "y"), ("{} ouest", -1, "x"), ("{} Ost", 1, "x")),
    ):
        assert read_angle(spelling.format(text)) == (pytest.approx(sign * DEGREES), axis)


def test_dots_separate_only_beside_a_hemisphere():
    assert read_angle("52.28.48.6 N").degrees == pytest.approx(DEGREES)
    assert read_angle("52.28.48") is None


def test_the_sign_holds_within_a_degree_of_the_meridian():
    assert read_angle("-0 30 00").degrees == read_angle("0°30'W").degrees == -0.5


@pytest.mark.parametrize(
    "text",
    ["52.5", "52 28", "52°61'", "52.5°28'", "91°N", "-52°N", "N52°S", "3°28'O", "400°", "IP", ""],
)
def test_what_is_no_angle_or_could_be_two_is_not_read(text):
    assert read_angle(text) is None


def test_a_coordinate_is_a_number_or_an_angle():
    assert coordinate_readings("1,234") == {".": 1234, ",": 1.234}
    assert coordinate_readings("3,5 W") == {".": -3.5, ",": -3.5}


@pytest.mark.parametrize("text", ["S1", "12N", "E 4", "12-05-20", "N1-2-3", "West 12", "N1.2.3"])
def test_a_name_or_a_date_is_not_evidently_an_angle(text):
    assert evident_value(text) is None
