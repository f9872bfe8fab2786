"""Whatever might change a coordinate is read or refused, and each kind of file gives the site."""

import json
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from sil import InputError
from sil.scenario.sites.reading import read_sites
from sil.scenario.sites.vocabulary import hints_at_a_sign

FILES = Path(__file__).parents[2] / "files"
SANTIAGO = (-33.45, -70.67)
POINT = {"type": "Point", "coordinates": [-70.67, -33.45, 520]}
FEATURE = {"type": "Feature", "id": 7, "properties": {"NAME": "Santiago"}, "geometry": POINT}
KML = (FILES / "sites.kml").read_text()


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, encoding="utf-8"):
    Path("sites").write_bytes(text.encode(encoding))
    return read_sites(Path("sites"))


def positions(found):
    return [(round(site.latitude_deg, 8), round(site.longitude_deg, 8)) for site in found.sites]


@pytest.mark.parametrize("name", ["logger.csv", "spanish.csv", "dms.csv", ".kml", ".xlsx"])
def test_files_from_users_reports_give_santiago(name):
    (path,) = FILES.glob(f"sites*{name}")
    assert positions(read_sites(path)) == [SANTIAGO]


def test_separate_minutes_and_seconds_are_added():
    assert positions(read_sites(FILES / "sites-minutes.csv")) == [(52.52, 13.405)]


def test_a_file_without_headings_is_read_with_a_note():
    found = read_sites(FILES / "sites-no-heading.csv")
    assert [site.name for site in found.sites] == ["Santiago", "Berlin"]
    assert positions(found) == [SANTIAGO, (52.52, 13.405)]
    assert "column 2 was read as the latitude" in found.remarks[0]


def test_no_row_is_left_out_in_silence():
    assert positions(read('"52, 13"\n"-33.45, -70.67"')) == [(52, 13), SANTIAGO]
    found = read("Targets\nA,-33.45,-70.67\nTotal,-33.45,-70.67")
    assert positions(found) == [SANTIAGO]
    assert ["a title" in found.remarks[1], "a total" in found.remarks[2]] == [True, True]


def test_a_minus_sign_under_west_is_ambiguous():
    with pytest.raises(InputError, match=r'"-77.04" under "Longitude \(°W\)" is ambiguous'):
        read_sites(FILES / "sites-west-minus.csv")
    mixed = read("name,lat,lon (°W)\nA,1,77\nB,2,-13")
    assert positions(mixed) == [(1, -77), (2, 13)]
    assert "ambiguous" in mixed.remarks[0]


SAME_SITE = [
    "name,lat,N/S,lon,E/W\nA,33.45,S,70.67,W",
    "name,NS,lat,EW,lon\nA,s,33.45,w,70.67",
    "name,lat,lon,lat_hem,lon_hem\nA,33.45,70.67,South,West",
    "name,lat,,lon,\nA,33.45,S,70.67,W",
    "name,lat,lon,Hemisphere\nA,33.45,70.67,SW",
    "name,Lat,Dir,Long,Dir\nA,33.45,S,70.67,W",
    "Nombre;Latitud;Hemisferio;Longitud;Hemisferio\nA;33,45;S;70,67;O",
    "Nom;Latitude;N/S;Longitude;E/O\nA;33,45;S;70,67;O",
    "Nom;Latitude Sud;Longitude Ouest\nA;33,45;70,67",
    "Ort;Südliche Breite;Westliche Länge\nA;33,45;70,67",
    "Nome;Latitude (Sul);Longitude (Oeste)\nA;33,45;70,67",
    "Название;Широта (ю.ш.);Долгота (з.д.)\nA;33,45;70,67",
    "名称,南纬,西经\nA,33.45,70.67",
    "名前,緯度,経度\nA,南緯33度27分,西経70度40分12秒",
    "name,Latitude 南,Longitude 西\nA,33.45,70.67",
    "name,Lat_S,Lon_W\nA,33.45,70.67",
    "name,°S,°W\nA,33.45,70.67",
    "name,latitude,longitude\n,°S,°W\nA,33.45,70.67",
    "name,Latitude (N negative),Longitude (+W/-E)\nA,33.45,70.67",
    "name,Latitude (+N/-S),Longitude (west positive)\nA,-33.45,70.67",
    "name,Latitude (N+ S-),Longitude (E/W)\nA,-33.45,-70.67",
    "name,lat,lon\nA,33.45 Sur,70.67 Oeste",
    "name,lat_deg,lat_min,lon_deg,lon_min\nA,-33,27,-70,40.2",
    "name,lat_deg,lat_min,lon_deg,lon_min\nA,-33,-27,-70,-40.2",
    "name,latd,latm,lats,latns,longd,longm,longs,longew\nA,33,27,0,S,70,40,12,W",
    "name,lat_d,lon_d,lat_m,lon_m,lat_s,lon_s\nA,-33,-70,27,40,0,12",
    "name,Lat,M,S,H,Lon,M,S,H\nA,-33,27,0,,-70,40,12,",
    "Site,Latitude,,,,Longitude,,,\n,deg,min,sec,N/S,deg,min,sec,E/W\nA,33,27,0,S,70,40,12,W",
    "Nombre;Latitud grados;Minutos;Segundos;Longitud grados;Minutos;Segundos\nA;-33;27;;-70;40;12",
    "name,Lat °,Lat ',Lon °,Lon '\nA,-33,27,-70,40.2",
    "SourceFile,GPSAltitudeRef,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef,GPSSpeedRef"
    "\nA,0,33.45,S,70.67,W,N",
    "SourceFile,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\nA,-33.45,S,-70.67,W",
    "FileName,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef,GPSPosition\n"
    'A,"33 deg 27\' 0.00"" S",South,"70 deg 40\' 12.00"" W",West,"33.45 S, 70.67 W"',
    'file,gpslatitude,gpslatituderef,gpslongitude,gpslongituderef\nA,"[33, 27, 0]",S,'
    "70/1 4020/100 0/1,W",
    'SourceFile,GPSPosition\nA,"33 deg 27\' 0.00"" S, 70 deg 40\' 12.00"" W"',
    'name,"lat, lon"\nA,"-33.45, -70.67"',
    "site;lon, lat\nA;-70.67, -33.45",
    "name;Coordinates\nA;-33,45 -70,67",
    'name,Location\nA,"(-33.45,-70.67)"',
    "name,LatLng\nA,70.67W 33.45S",
    "WKT,name\nPOINT (-70.67 -33.45),A",
    'name;geom\nA;"SRID=4326;Point Z(-70.67 -33.45 520)"',
    "A,33.45,S,70.67,W",
    "name,lat,lon,direction\nA,-33.45,-70.67,N",
    "By D. M. Smith\nname,lat,lon\n# Lima,12°03'S,77°02'W\nA,-33.45,-70.67",
    "name,lat,lon\nA,33d27m00sS,70d40m12W",
    "name;lat;lon\nA;33°27' ю. ш.;70,67 WL",
    "West is negative\nname,lat,lon\nB,,\nA,-33.45,-70.67\nSource: an atlas",
    "Sites\n1;A;-33,45;-70,67;520",
    "-33.45,-70.67,A",
    "name,pickup_latitude,pickup_longitude,Betreiber\nA,-33.45,-70.67,ESA",
    "name,lat,lat_error,lon,Min,min elevation\nA,-33.45,0.1,-70.67,5,10",
    "Nimi,POINT_X,POINT_Y\nA,-70.67,-33.45",
    '[{"name": "A", "lat": -33.45, "lng": -70.67}]',
]


@pytest.mark.parametrize("text", SAME_SITE)
def test_each_layout_gives_the_same_site(text):
    found = read(text)
    assert (positions(found), found.sites[0].name) == ([SANTIAGO], "A")
    assert positions(read(text.replace("\n", "\r\n\r\n").upper(), "utf-16")) == [SANTIAGO]


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon,country,elevation (m),notes,active\nA,52,13,Germany,34,old,1",
        ",name,lat,lon\n0,A,52,13",
        "Ort;Breite;N/S;Länge;O/W\nA;52;N;13;O",
        "Ort;Breite;Länge\nA;52 N;13 O",
        "name,lat,lon,crop,cc,visited,passes,sensor,direction,省份\nA,52,13,wheat,DE,yes,3,EO,asc,北京",
        "Sites in South Korea: latitude and longitude\nname,lat,lon\nA,52,13",
        '{"sites": [{"name": "A", "location": {"lat": 52, "lng": 13}}]}',
        "South American sites\nname,lats,lons\nA,52,13",
    ],
)
def test_other_columns_do_no_harm(text):
    assert positions(read(text)) == [(52, 13)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,lat,Pallonpuolisko,lon\nA,33.45,Etelä,70.67", '"Pallonpuolisko" might give a hemi'),
        ("name,lat,lon,alt,Polokoule\nA,33.45,-70.67,5,S", '"Polokoule" might give a hemisphere'),
        ("name,lat,lon,Region\nA,33.45,70.67,South", '"Region" might give a hemisphere'),
        ("name,lat,lon,is_south\nA,33.45,-70.67,TRUE", '"is_south" might give a hemisphere'),
        ("name,lat_sign,lat,lon\nA,-,33.45,-70.67", '"lat_sign" might give the latitude'),
        ("name,merkki,lat,lon\nA,-1,33.45,70.67", '"merkki" might give a hemisphere'),
        ("name,lat,Dakika,lon,Dakika\nA,-33,27,-70,40", '"Dakika" might give minutes'),
        ("name,lat,Min,Saniye,lon,Min\nA,-33,27,5,-70,40", '"Saniye" might give minutes or sec'),
        ("name,lat,lon,yksikkö\nA,-0.58,-1.23,rad", '"yksikkö" might give the unit'),
        ("name,Latitude etelä,Longitude länsi\nA,33.45,70.67", '"Latitude etelä" has a word'),
        ("name,Latitude,Longitude (δυτικά)\nA,33.45,70.67", "δυτικά.* has a word"),
        ("name,lat (ακτίνια),lon (ακτίνια)\nA,0.5,1.2", "ακτίνια.* has a word"),
        ("NAME,LATS,LONW\nA,33.45,70.67", '"LATS" has a word'),
        ("name,lat (gon),lon (gon)\nA,37.1,78.5", "must be in degrees"),
        ("name,latitudeE7,longitudeE7\nA,5,6", "must be in degrees"),
        ("name,Lat (DD.MMSS),Lon (DD.MMSS)\nA,33.27,70.4012", "says that it has minutes"),
        ("name,Lat DMS,Lon DMS\nA,33.27,70.4012", "says that it has minutes"),
        ("name,lat,N/S,lon,E/W\nA,0045.10,S,00012.5,W", "run together"),
        ("name,lat,N/S,lon,Dir\nA,33.45,S,70.67,O", r"east \(Ost\) or west"),
        ("name,lat,N/S,lon\nA,-33.45,N,70.67", 'does not agree with the hemisphere in "N/S"'),
        ("name,lat,N/S,lon\nA,33.45,S,70.67\nB,1,,2", ':3: .* has no hemisphere in "N/S"'),
        ("name,lat,S/J,lon\nA,33.45,S,70.67", '"S/J" might give a hemisphere'),
        ("name,lat,min,lon\nA,33,75,70.67", "below 60"),
        ("All latitudes are south\nname,lat,lon\nA,33.45,70.67", "outside the table might change"),
        ("name,lat,min,lon\nA,33-,27,70.67", "is not an angle"),
        ("name,lat,lon\nA,33.45-,70.67-\nB,1,2", ":2: .* is not an angle"),
        ("name,lat,lon,direction\nA,-35.45,149.08,W", '"direction" might give a hemisphere'),
        ("name,lat,lon,Arah\nA,33.45,70.67,Selatan", '"Arah" might give a hemisphere'),
        ("name,lat,lon,Qq1,Qq2\nA,33,70,27,40", '"Qq1" might give minutes'),
        ("name,lat,lon\nA,33D27M00S,70D40M12W", "may be seconds or south"),
        ("Longitude: positive = west\nname,lat,lon\nA,38,77\nB,52,-13", "outside the table"),
        ("Alle Längen westlich von Greenwich\nname,lat,lon\nA,38,77", "outside the table"),
        ("name,lat,lon\nA,38,77\n# All longitudes are west", "outside the table"),
        ("Angles in radians\nname,lat,lon\nA,-0.58,-1.23", "outside the table"),
        ("Coordinates in degrees.minutes\nname,lat,lon\nA,52.31,13.24", "outside the table"),
        ("name,geocentric latitude,geocentric longitude\nA,52.3,13", "must be in degrees"),
        ("name,lat_qq,lon_qq\nA,58.3,14.8", '"lat_qq" has a word'),
        ("name,lat_neg,lon_neg\nA,33.45,70.67", "which hemisphere is negative"),
        ("name,lat,lon,halvklot\nA,33.45,-70.67,syd", '"halvklot" might give a hemisphere'),
        ("name,sydlig latitud,sydlig longitud\nA,33.45,70.67", '"sydlig latitud" has a word'),
        ("Berlin,52,31,12,13,24,18", "no row names the columns"),
        ('name,coordinates\nA,"[-70.67, -33.45]"', "may have the latitude or the longitude first"),
        ('name,WKT\nA,"LINESTRING (1 2, 3 4)"', "is not a point"),
        ("SRID=3857;POINT (1 2)", "not in WGS 84"),
    ],
)
def test_what_might_change_a_coordinate_is_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


WORD = st.text(st.sampled_from("bcfjqyβδλאבגदनกข"), min_size=2, max_size=9)


@given(WORD, WORD, st.integers(1, 3), st.booleans())
def test_a_column_in_an_unknown_language_is_never_ignored_in_silence(heading, word, at, is_minutes):
    rows = [["name", "lat", "lon"], ["A", "33", "70"]]
    for row, cell in zip(rows, (heading, "27" if is_minutes else word), strict=True):
        row.insert(at, cell)
    text = "\n".join(map(",".join, rows))
    if at == 2 or not text.isascii() or hints_at_a_sign(f"{heading} {word}" * (not is_minutes)):
        with pytest.raises(InputError, match=f'"{heading}" might give'):
            read(text)
    else:
        assert f'"{heading}" was taken to have no part' in read(text).remarks[0]


def test_a_capital_s_after_small_letters_is_south():
    assert positions(read("name,lat,lon\nA,33d27m00S,70d40m12W")) == [SANTIAGO]


@pytest.mark.parametrize(
    ("headings", "encoding"),
    [
        ("名称,纬度,经度", "gbk"),
        ("名前,緯度,経度", "cp932"),
        ("이름,위도,경도", "cp949"),
        ("Название,Широта,Долгота", "cp1251"),
    ],
)
def test_a_legacy_code_page_is_known_by_its_headings(headings, encoding):
    name = headings.partition(",")[0]
    found = read(f"{headings}\n{name},-33.45,-70.67", encoding)
    assert (positions(found), found.sites[0].name) == ([SANTIAGO], name)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"type": "FeatureCollection", "features": [FEATURE]}, indent=1),
        json.dumps(FEATURE | {"crs": {"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}}),
        json.dumps([FEATURE | {"geometry": {"type": "GeometryCollection", "geometries": [POINT]}}]),
        KML,
        "\n" + KML.replace("-70.67,-33.45,0", "\n -70.67, -33.45\n"),
        KML.replace("<name>Santiago", "<name><![CDATA[Santiago]]>"),
        '<gpx><wpt lat="-33.45" lon="-70.67"><name>Santiago</name></wpt></gpx>',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_map_has_the_longitude_first(text, encoding):
    found = read(text, encoding)
    assert (positions(found), found.sites[0].name) == ([SANTIAGO], "Santiago")


def test_lines_of_wkt_and_a_kmz_give_their_points():
    text = "POINT(-70.67 -33.45)\nMULTIPOINT ((1 2), (3 4))\n"
    assert positions(read(text)) == [SANTIAGO, (2, 1), (4, 3)]
    with zipfile.ZipFile("sites.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    assert positions(read_sites(Path("sites.kmz"))) == [SANTIAGO]


def test_what_is_not_a_point_is_left_out_with_a_note():
    road = {"properties": {"name": "Road"}, "geometry": {"type": "LineString"}}
    found = read(json.dumps({"features": [road, FEATURE]}))
    assert (positions(found), 'first "Road"' in found.remarks[0]) == ([SANTIAGO], True)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (json.dumps(FEATURE | {"crs": {"properties": {"name": "EPSG:3857"}}}), "crs is .EPSG:3857"),
        (json.dumps({"type": "Point", "coordinates": [35.6, 139.7]}), "feature 1: the latitude"),
        (json.dumps({"type": "Point", "coordinates": [[1, 2]]}), "a longitude and then a latitude"),
        (json.dumps({"type": "Polygon", "coordinates": []}), "it has no point"),
        ('{"type": "Point",\n"coordinates": [1, 2}', "sites:2: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ("<kml>" + "<Folder>" * 100_000, "nested too deeply"),
        (KML[:-20], "sites:2: not valid XML"),
        ('<!DOCTYPE k [<!ENTITY a SYSTEM "other">]><kml>&a;</kml>', "write out the entity &a;"),
        ("name,lat,lon," + "x," * 200_000 + "\nA,1,2", "limit of 1000 columns"),
        ("PK\x03\x04 cut short", "not a whole XLSX"),
    ],
    ids=range(11),
)
def test_a_bad_map_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def workbook(*sheets, number_format=None):
    book = Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        if number_format:
            sheet["B2"].number_format = number_format
    book.save("sites.xlsx")
    return read_sites(Path("sites.xlsx"))


def test_a_workbook_is_read_as_a_table_is():
    rows = [["Targets"], [], ["Name", "Lat", "N/S", "Lon", "E/W"], ["A", 33.45, "S", "70,67", "W"]]
    assert positions(workbook([["Read me"]], rows)) == [SANTIAGO]
    with pytest.raises(InputError, match='"Sheet" and "Sheet1" each have sites'):
        workbook(rows, rows)


def test_a_number_format_that_changes_what_a_cell_means_is_not_ignored():
    rows = [["Name", "Lat", "Lon"], ["A", 33.45, -70.67]]
    assert positions(workbook(rows, number_format='0.00"°S"')) == [SANTIAGO]
    with pytest.raises(InputError, match="shown with minutes"):
        workbook(rows, number_format="00°.00'00")
    rows[1][1] = timedelta(hours=13, minutes=27)
    with pytest.raises(InputError, match="a time"):
        workbook(rows)
