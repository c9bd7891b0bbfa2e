"""Small files of each format, built for the tests."""

import csv
import io
import json
import zipfile
from pathlib import Path

DATA = Path(__file__).with_name("data")

ALDER, BIRCH, CEDAR, BEND = [10.0, 45.0], [11.0, 45.0], [10.5, 44.5], [10.5, 45.6]


def published():
    """Other people's files: the folder's name for each, its counts and its source."""
    with DATA.with_name("published.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def kms(network):
    return {link.id: link.km for link in network.links.values()}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(sheets, change=lambda sheet: None):
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book.worksheets[0])
    book.save(data := io.BytesIO())
    return data.getvalue()


def xls(sheets, change=lambda sheet: None):
    from xlwt import Workbook

    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    change(book.get_sheet(0))
    book.save(data := io.BytesIO())
    return data.getvalue()


def feature(kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def site(name, point, **properties):
    return feature("Point", point, name=name, **properties)


def line(*points, **properties):
    return feature("LineString", points, **properties)


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1)


def placemark(name, *points, extra=""):
    kind = "LineString" if points[1:] else "Point"
    text = " ".join(f"{lon},{lat},0" for lon, lat in points)
    shape = f"<{kind}><coordinates>{text}</coordinates></{kind}>"
    return f"<Placemark><name>{name}</name>{extra}{shape}</Placemark>\n"


def kml(*placemarks):
    body = f"<Document><name>map</name><Folder>\n{''.join(placemarks)}</Folder></Document>"
    return f'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">{body}</kml>'


SITES = site("Alder", ALDER), site("Birch", BIRCH)
PLACEMARKS = placemark("Alder", ALDER), placemark("Birch", BIRCH)
DUCT = '<ExtendedData><Data name="duct"><value>d</value></Data></ExtendedData>'
KML = kml(*PLACEMARKS, placemark("north", ALDER, BEND, BIRCH, extra=DUCT))
OFDS = json.dumps(
    {
        "networks": [
            {
                "id": "n",
                "nodes": [
                    {"id": "1", "name": "Alder", "location": SITES[0]["geometry"]},
                    {"id": "2", "name": "Birch", "location": SITES[1]["geometry"]},
                ],
                "spans": [
                    {
                        "id": "north",
                        "start": "1",
                        "end": "2",
                        "status": "operational",
                        "fibreCount": 24,
                        "duct": "d",
                        "route": line(ALDER, BEND, BIRCH)["geometry"],
                    }
                ],
            }
        ]
    }
)
GNPY_SHEETS = {
    "Nodes": [
        ["A survey"],
        ["City", "Latitude", "Longitude", "Type"],
        ["A", None, None, "ROADM"],
        ["amp", None, None, "ILA"],
        ["splice", None, None, "fused"],
        ["B", None, None, "ROADM"],
    ],
    "Links": [
        [None, None, "east cable (from a to z)", None, "west (from z to a"],
        ["Node A", "Node Z", "Distance (km)", "Cable id", "Distance (km)", "Cable id"],
        ["amp", "splice", 20, "K2"],
        ["amp", "A", 10, "K1"],
        ["B", "splice", 30, "K3"],
        ["A", "B", 70, "K1", 70, "K1"],
    ],
    "Eqpt": [["Node A", "Node Z", "amp type"], ["A", "amp", "std"]],
}
