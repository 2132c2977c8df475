import struct
from pathlib import Path

import laspy
import numpy as np
import pytest
from clouds import CORNERS, applied, cloud_of
from jobs import solved
from laspy.vlrs.vlrlist import VLRList
from scenes import close, t1

from coordfit.core import CoordfitError
from coordfit.job.notices import Loss

DATA = Path(__file__).parents[3] / "data"
PLAIN = solved().mapping
SHEAR = np.array([(0, -2, 0), (2, 1, 0), (0, 0.5, 1)])


def waveforms_of(path):
    content = path.read_bytes()
    start = struct.unpack_from("<Q", content, 227)[0]
    size = struct.unpack_from("<Q", content, start + 20)[0]
    return content[start + 60 : start + 60 + size]


@pytest.mark.parametrize("name", ["out.las", "out.laz"])
def test_version_1_0_stays_so(name, tmp_path):
    before = laspy.read(DATA / "version_1_0.las")
    after, notices = applied(DATA / "version_1_0.las", PLAIN, tmp_path, name)
    assert (str(after.header.version), notices) == ("1.0", [])
    close(after.xyz, np.column_stack([t1(before.xyz[:, :2]), before.z]), 0.001)


@pytest.mark.parametrize("name", ["out.las", "out.laz"])
def test_waveforms_in_version_1_3_are_kept(name, tmp_path):
    _, notices = applied(DATA / "waveform.las", PLAIN, tmp_path, name)
    assert (waveforms_of(tmp_path / name), notices) == (bytes(range(64)), [])


@pytest.mark.parametrize("name", ["out.las", "out.laz"])
def test_extended_records_are_kept_and_the_header_finds_the_waveforms(name, tmp_path):
    cloud = cloud_of(CORNERS, point_format=9)
    cloud.header.global_encoding.waveform_data_packets_internal = True
    cloud.evlrs = VLRList([laspy.VLR("own", 1, "", b"a"), laspy.VLR("LASF_Spec", 65535, "", b"bc")])
    after, notices = applied(cloud, PLAIN, tmp_path, name)
    assert [each.user_id for each in after.evlrs] == ["own", "LASF_Spec"]
    assert (waveforms_of(tmp_path / name), notices) == (b"bc", [])


def test_a_pointer_to_stripped_waveforms_is_cleared(tmp_path):
    (tmp_path / "in.las").write_bytes((DATA / "waveform.las").read_bytes()[:577])
    after, notices = applied(tmp_path / "in.las", PLAIN, tmp_path)
    assert after.header.start_of_waveform_data_packet_record == 0
    assert not after.header.global_encoding.waveform_data_packets_internal
    assert "waveforms" in notices[0]


def test_waveforms_beside_the_file_follow_it(tmp_path):
    cloud = cloud_of(CORNERS, "1.3", 4)
    cloud.header.global_encoding.waveform_data_packets_external = True
    assert "in.wdp" in applied(cloud, PLAIN, tmp_path)[1][0]
    (tmp_path / "in.wdp").write_bytes(b"waves")
    assert not applied(cloud, PLAIN, tmp_path)[1]
    assert (tmp_path / "out.wdp").read_bytes() == b"waves"


def test_a_copc_index_is_dropped_with_a_notice(tmp_path):
    cloud = cloud_of(CORNERS, records=[laspy.VLR("copc", 1, "", bytes(160))])
    cloud.evlrs = VLRList([laspy.VLR("copc", 1000, "", bytes(32))])
    with (tmp_path / "in.copc.laz").open("wb") as file:
        cloud.write(file, do_compress=True)
    after, notices = applied(tmp_path / "in.copc.laz", PLAIN, tmp_path, "out.laz")
    assert "copc" not in [each.user_id for each in (*after.vlrs, *after.evlrs)]
    assert [(type(notice), "COPC" in notice) for notice in notices] == [(Loss, True)]


def test_names_that_are_not_ascii_keep_their_bytes(tmp_path):
    cloud_of(CORNERS, records=[laspy.VLR("own", 1, "OTHER", b"")]).write(tmp_path / "in.las")
    content = (tmp_path / "in.las").read_bytes()
    (tmp_path / "in.las").write_bytes(content.replace(b"OTHER", b"H\xf6hen"))
    applied(tmp_path / "in.las", PLAIN, tmp_path)
    assert (tmp_path / "out.las").read_bytes().count(b"H\xf6hen") == 2


@pytest.mark.parametrize(
    "stored", [{"type": "f4"}, {"type": "i2", "scales": [1e-4], "offsets": [0]}]
)
def test_rays_and_normals_turn_with_their_points(stored, tmp_path):
    names = ["NormalX", "NormalY", "NormalZ"]
    extras = [laspy.ExtraBytesParams(name, **stored) for name in names]
    cloud = cloud_of(CORNERS, point_format=9, extras=extras)
    normal = np.cross(*CORNERS[1:3])
    for name, value in zip(
        [*names, "x_t", "y_t", "z_t"], [*normal / np.linalg.norm(normal), 1, 2, 3]
    ):
        cloud[name] = np.full(4, value)
    after, notices = applied(cloud, solved(CORNERS, CORNERS @ SHEAR.T, "affine").mapping, tmp_path)
    normal = np.cross(*after.xyz[1:3])
    close(np.ravel([after[name][0] for name in names]), normal / np.linalg.norm(normal), 2e-4)
    close([after.x_t[0], after.y_t[0], after.z_t[0]], SHEAR @ (1, 2, 3), 1e-6)
    assert not notices


def test_normals_that_cannot_be_turned_are_named(tmp_path):
    cloud = cloud_of(CORNERS, extras=[laspy.ExtraBytesParams(f"n{axis}", "u1") for axis in "xyz"])
    assert applied(cloud, PLAIN, tmp_path)[1] == [
        "Its normals were copied, not turned: nx, ny and nz."
    ]


def test_a_laz_on_which_the_decoder_panics_is_refused(tmp_path):
    cloud_of(CORNERS, "1.2").write(tmp_path / "in.laz")
    content = bytearray((tmp_path / "in.laz").read_bytes())
    content[313] = 0  # the number of items that make up a point
    (tmp_path / "in.laz").write_bytes(content)
    with pytest.raises(BaseException, match=r"zero|index") as raised:
        laspy.read(tmp_path / "in.laz")
    assert not isinstance(raised.value, Exception)
    with pytest.raises(CoordfitError, match="damaged"):
        applied(tmp_path / "in.laz", PLAIN, tmp_path)


def test_a_laz_that_claims_billions_of_chunks_is_refused(tmp_path):
    cloud_of(CORNERS, "1.2").write(tmp_path / "in.laz")
    content = bytearray((tmp_path / "in.laz").read_bytes())
    table = struct.unpack_from("<q", content, struct.unpack_from("<I", content, 96)[0])[0]
    content[table + 7] = 127
    (tmp_path / "in.laz").write_bytes(content)
    with pytest.raises(CoordfitError, match="damaged"):
        applied(tmp_path / "in.laz", PLAIN, tmp_path)


def test_a_laz_with_huge_chunks_is_read(tmp_path):
    cloud_of(CORNERS, "1.2").write(tmp_path / "in.laz")
    content = bytearray((tmp_path / "in.laz").read_bytes())
    content[296] = 127  # the highest byte of the number of points in a chunk
    (tmp_path / "in.laz").write_bytes(content)
    close(applied(tmp_path / "in.laz", PLAIN, tmp_path)[0].xyz[:, :2], t1(CORNERS[:, :2]), 0.001)
