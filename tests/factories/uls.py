"""Made-up ULS public-access files. Positions are those of the FCC's table definitions, counted from 1."""

import io
import zipfile

OLD_COUNTS = {"HD": 50, "EN": 27, "MK": 20, "LO": 51, "AN": 36, "FR": 29, "PA": 22, "EM": 16, "SG": 15}
NEW_COUNTS = OLD_COUNTS | {"HD": 59, "EN": 30, "MK": 23, "AN": 38, "FR": 30, "PA": 24}


def mvdds_license(system_id=1, call_sign="WQZZ901", status="A", name="Example Wireless LLC", frn="0000000001"):
    start = {2: system_id, 5: call_sign}
    address = {16: "1 Example Way", 17: "Knoxville", 18: "TN", 19: "379021234"}
    return [
        ("HD", start | {6: status, 7: "DV", 8: "07/26/2024", 9: "07/26/2034"}),
        ("EN", start | {6: "CL", 8: "A law firm"}),
        ("EN", start | {6: "L", 8: name, 15: "fcc@example.com", 23: frn} | address),
        ("MK", start | {6: "MVD061", 9: "Knoxville"}),
    ]


def location(start, number, latitude, longitude):
    return "LO", start | {9: number, 19: "410.5"} | dict(enumerate([*latitude.split(), *longitude.split()], start=20))


def microwave_path(system_id=2, call_sign="WZZ902", service="MW", mhz="12450.00000000", emission="20M0F8W", status="A"):
    start = {2: system_id, 5: call_sign}
    return [
        ("HD", start | {6: status, 7: service, 8: "01/04/2020"}),
        ("EN", start | {6: "L", 8: "EXAMPLE, COUNTY OF"}),
        location(start, 1, "36 0 0.0 N", "84 0 0.0 W"),
        location(start, 2, "36 15 .0 N", "84 7 30.0 W"),
        ("AN", start | {7: 1, 8: 1, 10: "T", 12: "50.0", 18: "45.0", 33: 3}),
        ("AN", start | {7: 1, 8: 2, 10: "R", 12: "30.5", 18: "41.5", 33: 3}),
        ("PA", start | {7: 3, 8: 1, 9: 1, 10: 2, 11: 1}),
        ("FR", start | {7: 1, 8: 1, 11: mhz, 21: "62.5"}),
        ("EM", start | {6: 1, 7: 1, 8: mhz, 10: emission}),
    ]


def uls_tables(records, counts=NEW_COUNTS):
    tables = {}
    for table, fields in records:
        line = "|".join([table, *(str(fields.get(position, "")) for position in range(2, counts[table] + 1))])
        tables[f"{table}.dat"] = tables.get(f"{table}.dat", "") + f"{line}\r\n"
    return tables


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text.encode("cp1252", "replace") if isinstance(text, str) else text)
    return content.getvalue()


def uls_zip(records, counts=NEW_COUNTS):
    return zipped(uls_tables(records, counts))
