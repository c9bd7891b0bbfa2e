"""The flexible grid on the wire: its bitmaps against the RFC, and all of it by tshark."""

import re

from gmplsd.protocol.codec.ospf.bodies import FrequencyBitmap
from gmplsd.protocol.ospf.bitmaps import frequency_bitmaps, wavelengths_in
from gmplsd.topology.documents import format_yaml
from gmplsd.topology.spectrum import set_of
from tests.daemon.capture.judge import tshark
from tests.daemon.emulation.test_flexible import between_a_and_b, triangle
from tests.support import gmplsd


def test_the_bitmap_is_that_of_rfc_8363s_example():
    """The range from n = −2 to 8 is free, and is our slots 141 to 145."""
    bitmap = FrequencyBitmap(4, -9, 21, tuple(range(8, 17)))
    assert bitmap.pack() == bytes.fromhex("80000000 00040000 5fff7015 00ff8000")
    assert wavelengths_in([bitmap]) == [*range(141, 146)]
    [ours] = frequency_bitmaps(set_of(range(141, 146)), 320)
    assert [ours.start + place for place in ours.members] == [*range(-1, 8)]
    two_priorities = bytes.fromhex("c0000000 00040002 5fff7015 00ff8000")
    assert FrequencyBitmap.unpack(two_priorities) == bitmap


def test_the_widest_grid_takes_two_bitmaps():
    slots = [0, 2047, 2048, 4095]
    bitmaps = frequency_bitmaps(set_of(slots), 4096)
    assert wavelengths_in(FrequencyBitmap.unpack(each.pack()) for each in bitmaps) == slots


def test_tshark_reads_the_widths_the_labels_and_the_bitmaps(tmp_path):
    document = triangle(between_a_and_b("c", 150, protection="shared")) | {
        "duration": "1min",
        "failures": {"random": False},
        "routing": {"protocol": "ospf-te"},
        "events": [{"at": "10s", "cut": "ab", "for": "20s"}],
    }
    (scenario := tmp_path / "flexible.yaml").write_text(format_yaml(document))
    gmplsd("run", scenario, "--pcap", path := tmp_path / "run.pcapng")
    option = "rsvp.generalized_label_options:Wavelength Label (fixed or flexi grid)"
    text = tshark(path, "-V", "-o", option)
    assert not re.findall(r"^.*(?:Expert Info|[Mm]alformed|incorrect).*$", text, re.M)
    for said in (
        "Switching Type=Flexi-Grid-LSC",
        "SENDER TSPEC: SSON, slot width (m) = 37.500000 (3)",
        "FLOWSPEC: SSON, slot width (m) = 75.000000 (6)",
        "grid=flexi, channel spacing=6.25GHz, central frequenc=-281, Channel Width=37.50Ghz",
        "central frequenc=-258, Channel Width=75.00Ghz",
        "Switching Type: Flexi-Grid-LSC (152)",
        f"Starting n: {2**16 - 283}",  # It prints n unsigned.
        "No. of effective. Bits: 31",
        "Bitmap: 0x03fffffe",  # all but slots 0 to 2
    ):
        assert said in text
    lines = gmplsd("decode", path).stdout
    assert "slots 0 to 2" in lines
    assert "slots 10 to 15" in lines
