"""The words of a site list, in the languages that are known. A word that is not here is never taken
to be harmless, so a missing language costs a refusal and not a wrong site."""

import re
import unicodedata

LATITUDE, LONGITUDE = AXES = ("latitude", "longitude")
SIDES = {"n": (LATITUDE, 1), "s": (LATITUDE, -1), "e": (LONGITUDE, 1), "w": (LONGITUDE, -1)}
"""Each hemisphere's axis and sign. The letter "o" is east in some languages and west in others."""
OPPOSITE = {"n": "s", "s": "n", "e": "w", "w": "e"}
_LONGEST = 200
_UNSPACED = {
    "north": "北半球 北 북",
    "south": "南半球 南 남",
    "east": "东半球 東半球 东 東 동",
    "west": "西半球 西 서",
    "latitude": "纬度 緯度 纬 緯 위도 위",
    "longitude": "经度 經度 経度 经 經 経 경도 경",
    "name": "名称 名稱 名前 地名 站名 이름",
    "height": "高度 海拔 標高 고도",
    "region": "省份 国家 國家 城市 地区 都道府県 국가 지역",
    "note": "备注 備註 備考 비고",
    "radians": "弧度 ラジアン 라디안",
    "hemisphere": "半球 반구",
    "degrees": "度 도",
    "minutes": "分 분",
    "seconds": "秒 초",
}
"""Scripts that put no blanks between words."""
_IN_ENGLISH = {term: word for word, terms in _UNSPACED.items() for term in terms.split()}
_UNSPACED_TERM = re.compile("|".join(sorted(_IN_ENGLISH, key=len, reverse=True)))


def _folded(text: str) -> str:
    """In lower case, without accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold().replace("ø", "o"))
    return "".join(mark for mark in decomposed if not unicodedata.combining(mark))


def _set(words: str) -> set[str]:
    return set(_folded(words).split())


def _meanings(words_by_meaning: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in words_by_meaning.items() for word in _set(words)}


AXIS_WORDS = _meanings(
    {
        LATITUDE: "latitude lat latitud latitudine latitudes breite breiten breitengrad breedte "
        "breedtegraad breddegrad szerokość enlem lintang широта ш",
        LONGITUDE: "longitude lon long lng longitud longitudine longitudes länge längen laenge "
        "längengrad laengengrad lengte lengtegraad lengdegrad długość boylam bujur "
        "долгота д",
    }
)
SIDE_WORDS = _meanings(
    {
        "n": "n north northern nord norte noord nb nördl nördlich nördliche noerdliche с "  # noqa: RUF001
        "север северная",
        "s": "s south southern sud süd sued sur sul zuid zb südl südlich südliche suedliche "
        "ю юг южная",
        "e": "e east eastern est este leste ost oost ol östl östlich östliche oestliche в "
        "восток восточная",
        "w": "w west western oeste ouest ovest wl westl westlich westliche з запад западная",
        "o": "o",
    }
)
O_MEANS = _meanings(
    {
        "e": "breite breitengrad länge laenge längengrad laengengrad lengte lengtegraad",
        "w": "nombre nom nome ville lieu ciudad lugar sitio cidade hemisferio emisfero longitudine "
        "norte sur sul oeste ouest ovest",
    }
)
"""Words that show the language of a file, and so what its letter O stands for."""
PART_WORDS = _meanings(
    {
        "degrees": "d dd ddd deg degs degree degrees degré degrés grad grado grados gradi graus "
        "graden град градусы",
        "minutes": "m mm min mins minute minutes minuten minuto minutos minuti primi arcmin мин "
        "минуты",
        "seconds": "ss sec secs second seconds sek sekunde sekunden seconde secondes seconden seg "
        "segundos secondi arcsec сек секунды",
        "sexagesimal": "dms dm ddm gms dmm ddmm dddmm ddmmss dddmmss mmss",
    }
)
HEMISPHERE_WORDS = _set(
    "hemisphere hemispheres hem hemi hemisferio emisfero hemisphäre halbkugel halfrond полушарие "
    "sign signo signe vorzeichen"
)
REFERENCE_WORDS = HEMISPHERE_WORDS | _set(
    "ref dir direction dirección richtung himmelsrichtung cardinal indicator"
)
"""They head a column of hemispheres. The later ones may as well head the direction of a view."""
_UNREAD_STEMS = _set(
    "south western syd sydlig sodra soder sor sorlig vest vestlig vastra vastlig vaster suid wes "
    "oest merid occid okcid ponent etela lansi lounai louna laane dienvid rietum pietu vakar jih "
    "jizni juh juzn jug yug zapad zahod polud pld pd zachod zachodni pivden zakhid del deli nyugat "
    "guney bati perend hegoa mendebal deas iarthar gorllew selatan barat ls bb kusini magharibi "
    "timog kanluran nam tay minami nishi janub gharb dakshin paschim notia dytik darom maarav "
    "hemis emisf halvk halbk pallonp polokoul polkul polulop poolker feltek yarim belahan"
)
"""The words for south, west and hemisphere in languages that are not read, or their first five
letters or more."""
POSITION_WORDS = _set(
    "coord coords coordinate coordinates coordenadas coordonnées koordinaten gps position location "
    "geolocation geom geometry"
)
NEUTRAL_WORDS = POSITION_WORDS - {"location"} | _set(
    "decimal decimals decimales decimaux dec dezimal dezimalgrad exif wgs itrf etrs nad epsg "
    "geo geodetic geographic geografica geografische geographische geograficzna geog point center "
    "centre centroid value signed approx approximate nominal "
    "in of the is for to and or en de text positive negative pos neg ve plus minus"
)
"""They say nothing of a coordinate's size, and nothing of its sign unless beside a hemisphere."""
ANGLE_UNITS = _set(
    "rad rads radian radians radianes radianti radianos radiaal radialen bogenmaß рад радиан "
    "радианы радианах gon gons grads gradian gradians neugrad semicircles microdegrees geocentric "
    "geozentrisch géocentrique"
)
"""They say that an angle is not in geodetic degrees, wherever they stand."""
OTHER_UNITS = ANGLE_UNITS | _set(
    "radiant grade grades grd gr mrad mil mils mas arcseconds arcminutes millidegrees hours km ft "
    "reduced"
)
PRECISION_WORDS = _set("accuracy error err sigma std uncertainty precision delta")
NAME_WORDS = _folded(
    "name sitename placename nom nombre nome naam namn navn nazwa название имя site location place "
    "target station city town label title ort standort stadt ville lieu ciudad lugar sitio cidade "
    "filename sourcefile file id"
).split()
"""The best first."""
HARMLESS_WORDS = {*NAME_WORDS, *PRECISION_WORDS} | _set(
    "active address adresse agency alt altitud altitude altitudine altura antenna area azimuth "
    "band bandwidth bearing bemerkung building camera capital category class client cloud code "
    "color colour comentario comment commentaire comments comune condition constellation contact "
    "continent cost count country county course customer date datum day days deadline depth desc "
    "descripción description diameter dish district downlink duration el elev elevación elevation "
    "email enabled end exposure facility feature fecha feet fid fix flash focal frequency gain "
    "grid group h hdop heading height hoehe hoogte hora höhe iata icao icon image img index info "
    "island iso key kind kommentar land landmark lens level link locality make map marker mask "
    "meters metres mission mode model msl nation network no nota notas note notes notiz nr num "
    "number objectid observaciones offset operator order org organisation organization "
    "orientation owner pais parent pays phone photo pop population prio priority priorität "
    "project provider province provincia purpose quality radius range rank region remark remarks "
    "resolution revisit role row satellite satellites sats score sensor seq service size slot "
    "software source spacecraft speed start state status stop street symbol tag tags team "
    "territory time timestamp timezone tipo track typ type tz unnamed uplink url usage use user "
    "utc valid version visit visits weight width wind year z zeit zip zone высота примечание "
    "страна"
)
"""They head a column that is about something else."""
_GLUED_SIDES = {"ns", "sn", "ew", "we", "eo", "oe", "ow", "wo", "ne", "nw", "se", "sw"}
_GLUED = re.compile(
    r"(gps|geo|decimal|dec)?(latitude|longitude|lat|long|lon|lng|position|coordinates)"
    r"(longitude|long|lon|lng|lat)?"
    r"(ref|dir|hem|ns|ew|deg|min|sec|dms|dd|[dmnw]|s)?"
)
PLURAL_OR_SECONDS = "-s"
"""The ending of "lats"."""


def _split(word: str) -> list[str]:
    if word in AXIS_WORDS or not (glued := _GLUED.fullmatch(word)):
        two = re.fullmatch("(north|south)(east|west)", word)
        return list(two.groups() if two else word if word in _GLUED_SIDES else [word])
    parts = [PLURAL_OR_SECONDS if part == "s" else part for part in glued.groups() if part]
    return [one for part in parts for one in (part if part in _GLUED_SIDES else [part])]


def words_in(text: str) -> list[str]:
    """In order. The marks of degrees, minutes and seconds count as words."""
    text = _UNSPACED_TERM.sub(lambda term: f" {_IN_ENGLISH[term[0]]} ", text[:_LONGEST])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    text = re.sub(r"(?i)\b[öø]\b", "e", re.sub("[°º˚]", " deg ", text))
    text = re.sub("''|[\"\N{DOUBLE PRIME}]", " sec ", text)
    text = re.sub(r"['\N{PRIME}](?![^\W\d_]{2})", " min ", text)
    return [part for word in re.findall(r"[^\W\d_]+", _folded(text)) for part in _split(word)]


def sides_in(cell: str) -> list[str]:
    """The hemispheres that a cell names, if it holds nothing else."""
    words = [word for word in words_in(cell) if word not in AXIS_WORDS and word != "deg"]
    is_only_sides = all(word in SIDE_WORDS for word in words) and not re.search(r"\d", cell)
    sides = [SIDE_WORDS[word] for word in words] if is_only_sides else []
    return sides if len(set(map(axis_of, sides))) == len(sides) else []


def hints_at_a_sign(text: str) -> bool:
    """Whether a word of it may mean south or west, in any language that is listed."""
    words = words_in(text)
    stems = (word[:length] for word in words for length in (len(word), *range(5, 10)))
    return not _UNREAD_STEMS.isdisjoint(stems) or any(
        SIDE_WORDS.get(w) in ("s", "w") for w in words
    )


def axis_of(side: str) -> str:
    return SIDES[side][0] if side in SIDES else LONGITUDE
