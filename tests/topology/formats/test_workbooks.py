"""Excel workbooks, plain and GNPy's, and the limits on archives."""

import struct
import zipfile
from copy import deepcopy
from datetime import time

import pytest

from gmplsd.topology.errors import InputError
from gmplsd.topology.failures import Risk
from gmplsd.topology.timing import HOUR
from tests.topology.formats.samples import GNPY_SHEETS, kms, unzipped, xls, xlsx, zipped

LINKS = [["From", "To", "Length (km)", "Duct"], ["A", 7, 1.234, "d"], [7, "C", "80,5", None]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture(params=[xlsx, xls])
def book(request, load):
    return lambda sheets, **options: load(request.param(sheets), **options)


def test_a_plain_sheet_under_a_title_and_beside_a_margin(book):
    rows = [["Our links"], [], *([None, *row] for row in LINKS), [None, "Total", None, 81.734]]
    network = book({"Cover": [["Our survey"]], "Sheet1": rows})
    assert (kms(network), network.warnings) == ({"A-7": 1.234, "7-C": 80.5}, ())


def test_a_matrix(book):
    rows = [
        [None, "km", "A", "B", "C"],
        [None, "A", 0, 4],
        [None, "B", 4, 0, 3],
        [None, "C", "-", 3],
    ]
    assert kms(book({"Sheet1": rows})) == {"A-B": 4, "B-C": 3}


def test_a_sheet_of_nodes_gives_places(book):
    nodes = [["No", "Site", "Lat", "Lon"], [1, "A", 0, 10.5], [2, "B", 0, 11.5]]
    network = book({"Sites": nodes, "Spans": [["from", "to"], ["A", "B"]]})
    assert (kms(network), network.warnings) == ({"A-B": 111.23}, ())


def test_other_sheets_are_named_and_one_can_be_chosen(book):
    sheets = {
        "Demands": [["from", "to", "demand"], ["A", "C", 5]],
        "2023": LINKS,
        "2024": LINKS[:2],
    }
    network = book(sheets)
    assert len(network.links) == 2
    assert "sheet '2023', and 2 sheets not read: Demands, 2024" in network.warnings[0]
    chosen = book(sheets, sheet="2024")
    assert (len(chosen.links), chosen.warnings) == (1, ())


def test_a_merged_cell_holds_for_each_of_its_rows(load):
    for data in (
        xlsx({"Links": LINKS}, lambda sheet: sheet.merge_cells("D2:D3")),
        xls({"Links": LINKS}, lambda sheet: sheet.write_merge(1, 2, 3, 3, "d")),
    ):
        assert load(data).links_of[Risk("srlg", "d")] == ["A-7", "7-C"]


def test_percentages_and_times_are_read_as_they_are_shown(load):
    from xlwt import easyxf

    def as_percentage(sheet):
        sheet["C2"].number_format = "0.0%"

    def with_styles(sheet):
        sheet.write(1, 2, 0.001, easyxf(num_format_str="0.0%"))
        sheet.write(1, 3, time(8), easyxf(num_format_str="h:mm"))

    sheets = {"Links": [["from", "to", "Unavailability (%)", "MTTR"], ["A", "B", 0.001, time(8)]]}
    for data in (xlsx(sheets, as_percentage), xls(sheets, with_styles)):
        rates = load(data).rates(Risk("link", "A-B"))
        assert (rates.unavailability, rates.mttr) == pytest.approx((0.001, 8 * HOUR))


def edited(sheets, old, new):
    members = unzipped(xlsx(sheets))
    assert old in members[SHEET]
    return zipped(members | {SHEET: members[SHEET].replace(old, new)})


def test_a_sheet_that_understates_its_size_is_read_whole(load):
    assert len(load(edited({"Links": LINKS}, b'ref="A1:D3"', b'ref="A1:C2"')).links) == 2


def test_a_formula_is_its_result_and_must_have_one(load):
    sheets = {"Links": [["from", "to", "km"], ["A", "B", "=2*20"]]}
    with pytest.raises(InputError, match="cell C2: this formula has no result"):
        load(xlsx(sheets))
    members = unzipped(xlsx(sheets))
    start, end = members[SHEET].split(b"</f>")
    members[SHEET] = start + b"</f><v>40</v>" + end[end.index(b"</c>") :]
    assert kms(load(zipped(members))) == {"A-B": 40}


def test_gnpy_links_run_through_amplifier_sites(book):
    network = book(GNPY_SHEETS)
    assert (list(network.nodes), network.warnings) == (["A", "B"], ())
    assert [(link.km, link.srlgs) for link in network.links.values()] == [
        (60, ("K1", "K2", "K3")),
        (70, ("K1",)),
    ]


def test_gnpys_defaults_are_declared(book):
    sheets = deepcopy(GNPY_SHEETS)
    sheets["Nodes"][3][3] = sheets["Links"][2][2] = None
    network = book(sheets)
    assert kms(network)["A-B"] == 120
    untyped, unmeasured = network.warnings
    assert untyped.endswith("taken as amplifier sites: amp")
    assert "assumed the format's 80 km" in unmeasured


def test_the_rates_of_spans_in_series_add(book):
    header = ["Node A", "Node Z", "km", "MTTF (h)", "MTTR (h)"]
    spans = [["A", "amp", 1, 3000, 3], ["amp", "splice", 1, 6000, 6], ["splice", "B", 1, 2000, 8]]
    network = book({"Nodes": GNPY_SHEETS["Nodes"], "Links": [header, *spans]})
    assert network.rates(Risk("link", "A-B")) == pytest.approx((1000 * HOUR, 6 * HOUR))


@pytest.mark.parametrize(
    ("sheets", "options", "error"),
    [
        ({"S": [*LINKS, ["A", "C", "far"]]}, {}, "sheet 'S', row 4: 'far' is not a length"),
        ({"S": [["a list"], ["of things"]]}, {}, "no sheet holds"),
        ({"S": [["from", "to", "traffic"], ["A", "B", 1]]}, {}, "traffic matrix"),
        ({"Links": LINKS}, {"sheet": "Linsk"}, "did you mean 'Links'"),
        ({"Links": LINKS, "Nodes": GNPY_SHEETS["Nodes"]}, {}, "row 2: unknown node '7'"),
    ],
)
def test_errors(book, sheets, options, error):
    with pytest.raises(InputError, match=error):
        book(sheets, **options)


def understated(data):
    """The archive, claiming that its one file unpacks to 10 bytes."""
    size = data.rindex(b"PK\x01\x02") + 24
    return data[:size] + struct.pack("<I", 10) + data[size + 4 :]


def looped(data):
    """The .xls file, with its workbook as a short stream whose first sector follows itself."""
    data = bytearray(data)
    root = data.index("Root Entry".encode("utf-16-le"))
    last = struct.unpack_from("<I", data, root + 128 + 120)[0] // 512 - 1  # it is all zeros
    struct.pack_into("<III", data, 56, 2**20, last, 1)
    struct.pack_into("<II", data, root + 116, last - 1, 512)
    table = 512 * (1 + struct.unpack_from("<I", data, 76)[0])
    struct.pack_into("<i", data, table + 4 * (last - 1), -2)  # the end of a chain
    return bytes(data)


HUGE = b" " * (33 * 2**20)
PAST_LIMITS = {
    "workbook": (lambda: zipped({"xl/workbook.xml": HUGE}), "larger than the limit of 32 MiB"),
    "map": (lambda: zipped({"doc.kml": HUGE}), "larger than the limit of 32 MiB"),
    "false size": (lambda: understated(zipped({"doc.kml": HUGE})), "damaged"),
    "method": (lambda: zipped({"doc.kml": "x"}, zipfile.ZIP_BZIP2), "other than deflate"),
    "files": (lambda: zipped(dict.fromkeys(map(str, range(10_001)), "")), "10,000 files"),
    "elements": (lambda: zipped({"xl/workbook.xml": "<c/>" * 1_000_001}), "1,000,000 XML"),
    "sheets": (lambda: zipped({"xl/workbook.xml": "<sheet />" * 201}), "200 sheets"),
    "merged": (
        lambda: edited(
            {"S": LINKS},
            b"</sheetData>",
            b'</sheetData><mergeCells><mergeCell ref="D1:D1048576"/></mergeCells>',
        ),
        "4,000,000 cells",
    ),
    "entities": (
        lambda: edited({"S": LINKS}, b"<worksheet", b'<!DOCTYPE a [<!ENTITY e "x">]><worksheet'),
        "not a workbook that can be read",
    ),
    "loop": (lambda: looped(xls({"S": LINKS})), "form a loop"),
    "cut short": (lambda: xlsx({"S": LINKS})[:-100], "damaged"),
}


@pytest.mark.parametrize("case", PAST_LIMITS)
def test_limits(load, case):
    make, error = PAST_LIMITS[case]
    with pytest.raises(InputError, match=error):
        load(make())
