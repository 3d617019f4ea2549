"""The words that tables use for months, dates, stations, flags and units, in several languages."""

import re
import unicodedata


def plain(text: str) -> str:
    """Lower case with no accents, so that one spelling stands for all."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ي", "ی").replace("ك", "ک"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(name: str) -> list[str]:
    """The words of a column name, without what it has in brackets."""
    bare = re.sub(r"[(\[].{0,40}?[)\]]", " ", plain(name)) or name
    return re.findall(r"[^\W\d_]+|\d+", bare)


def _set(text: str) -> frozenset[str]:
    return frozenset(plain(text).split())


_MONTHS = (
    "january janvier januar jänner enero janeiro gennaio januari styczeń ocak январь января",
    "february février februar febrero fevereiro febbraio februari luty şubat февраль февраля",
    "march mars märz maerz mrz marzo março maart mrt marts marzec mart март марта",
    "april avril abril aprile kwiecień nisan апрель апреля",
    "may mai mayo maio maggio mei maj mayıs mayis май мая",
    "june juin juni junio junho giugno czerwiec haziran июнь июня",
    "july juillet juli julio julho luglio lipiec temmuz июль июля",
    "august août agosto augustus augusti sierpień ağustos август августа",
    "september septembre septiembre setiembre setembro settembre wrzesień eylül сентябрь сентября",
    "october octobre oktober octubre outubro ottobre październik ekim октябрь октября",
    "november novembre noviembre novembro listopad kasım kasim ноябрь ноября",
    "december décembre dezember diciembre dezembro dicembre desember grudzień aralık декабрь",
)
_HIJRI_MONTHS = (
    "فروردین farvardin",
    "اردیبهشت ordibehesht",
    "خرداد khordad",
    "تیر tir",
    "مرداد امرداد mordad",
    "شهریور shahrivar",
    "مهر mehr",
    "آبان aban",
    "آذر azar",
    "دی dey",
    "بهمن bahman",
    "اسفند esfand",
)
HIJRI_MONTHS = {name: n for n, names in enumerate(_HIJRI_MONTHS, 1) for name in _set(names)}
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in _set(names)
    for length in (3, 4, 5, None)
    if name[:length] != "jui"
} | HIJRI_MONTHS
INITIALS = "jfmamjjasond"
# A running season (DJF, or DJ) stands for the month of its second letter.
SEASONS = {(INITIALS * 3)[11 + n : 11 + n + size]: n + 1 for n in range(12) for size in (2, 3)}

DATE_FILLERS = _set(
    "de del of st nd rd th er m 年 月 日 년 월 일 г mon tue wed thu fri sat sun monday tuesday "
    "wednesday thursday friday saturday sunday"
)
ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2},
    **{"ast": -4, "adt": -3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6},
    **{"pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "aest": 10, "aedt": 11},
    **{"nzst": 12, "nzdt": 13},
}
PARTS = {
    "year": _set(
        "year years yr yyyy yy wy wateryear année an año anio anno jahr jaar år rok yıl yil год "
        "سال 年 aaaa"
    ),
    "month": _set("month mon mo mn mnth mth mm mois mes mese monat maand månad ay месяц ماه 月"),
    "day": _set("day dy dd da jour día giorno tag dag dzień gün день روز 日 jj"),
    "quarter": _set("quarter qtr quartal trimestre kwartaal"),
    "day of year": _set("doy yday jday julian julianday dayofyear jd ddd"),
    "hour": _set("hour hr hh hhmm heure hora ora stunde uur час ساعت"),
    "minute": _set("minute min mi mn minuto"),
}
DATE_WORDS = _set(
    "date dates datetime time timestamp datum data fecha dato tarih дата تاریخ 日期 日付 zeit "
    "period periode tiempo temps yyyymmdd yyyymm yyyymmddhh yymmdd aaaammjj aaaamm aaaammjjhh ym "
    "yearmonth yearmon ymd epoch serial decimal decyear"
)
STATION_WORDS = _set(
    "station stations stn sta staid site gauge gage estación estação stazione pegel poste "
    "ایستگاه location basin catchment well river"
)
VARIABLE_WORDS = _set("variable parameter param element datatype grandeur series")
VARIABLE_KEYS = VARIABLE_WORDS | _set("vbl variabel parametre parametro messgröße")
NAMES_KEYS = _set("parameters variables columns fields names header headers")
UNIT_KEYS = _set("unit units unité unités einheit unidad unidades unidade unità eenheid enhet")
START_WORDS = _set(
    "start starts starting startdate begin begins beginning first from period début période "
    "beginn anfang zeitraum inicio inicial desde periodo inizio"
)
STEP_WORDS = {
    word: step
    for step, said in {
        "hour": "hourly horaire stündlich horario",
        "day": "daily journalier quotidien täglich tageswerte diario diaria",
        "week": "weekly",
        "month": "monthly mensuel monatlich monatswerte mensual mensal",
        "year": "yearly annual annuel jährlich anual",
    }.items()
    for word in _set(said)
}
MEAN_WORDS = _set("mean average avg daily total media moyenne mittel tagesmittel promedio diaria")
ID_WORDS = _set(
    "id no nr num number numero code codigo souid wban usaf name index idx row record unnamed x "
    "obs step t n fid objectid rownames"
)
PLACE_WORDS = _set("lat latitude lon long lng longitude elev elevation alt alti altitude area")
FLAG_WORDS = _set(
    "flag flags qflag mflag sflag cd code codes qc qa qn quality qual qualifier qualification "
    "qualité qualität calidad kvalitet status statut sym symbol symbole grade approval "
    "attributes indicateur indicator ind remark remarque methode method type "
    "korrigert kontrollert 品質情報 均質番号 現象なし情報"
)
FLOW_WORDS = _set(
    "flow streamflow discharge runoff q débit caudal vazão abfluss portata دبی "
    "przepływ průtok расход παροχή 流量"
)
NEVER_NEGATIVE = FLOW_WORDS | _set(
    "rain rainfall precip precipitation prcp ppt pluie lluvia chuva niederschlag بارش بارندگی rr "
    "srážky csapadék yağış осадки 降水量 강수량"
)

TRACE = _set("t tr tr. trace traces ip")
NO_VALUE = re.compile(
    r"[-–—_.*?/\\ :]+|#[\w/]+[!?]?|<na>|n\.?/?[ad]\.?|s/?d|[-+]?(nan|inf|infinity)|nat|null|none|"
    r"missing|miss|no ?data|ice|eqp|ssn|dis|bkw|mnt|rat|fld|dry|tr\.?|traces?"
)
_UNIT = (
    r"(?:[mcdk]?m|in|inch(?:es)?|ft|feet|[mgk]?l|cfs|cms|cumecs?|[°º] ?[cfk]?|deg(?:rees?)?[ _]?"
    r"(?:[cfk]|celsius)?|[cfk]|[hk]?pa|mb(?:ar)?|%|percent|[mk]?[wj]|[mkµμ]?g|s|sec|seg|h|hrs?|"
    r"hours?|d|j|days?|month|yr|year|(?:milli|centi)?met(?:er|re)s?|mph|knots|kt|[µμu]s|ntu|ppm|"
    r"masl|hm|af|v)(?:\^?-?[1-3]|[²³])?"
)
UNIT = re.compile(rf"(?:[\d.]+ ?)?{_UNIT}(?:(?:[/ .·*]| per ){_UNIT}){{0,3}}", re.IGNORECASE)


def month_of(name: str) -> int:
    """The month that a cell or a column name stands for, or 0."""
    found = {MONTHS[word] for word in words(name) if word in MONTHS}
    return found.pop() if len(found) == 1 else SEASONS.get(plain(name), 0)


def part_of(name: str) -> str | None:
    """The part of a date that a column name stands for."""
    said = [word for word in words(name) if word not in ("water", "hydrological", "of", "utc")]
    said = [word for word in said if word not in ("local", "calendar", "nu", "آبی")]
    joined = "".join(said).replace("dayyear", "doy")
    return next((part for part, names in PARTS.items() if joined in names), None)


def names_time(name: str) -> bool:
    said = words(name)
    # "Data" is a date in several languages, but not in "data quality" or "rain data".
    if "data" in said and len(said) > 1:
        said.remove("data")
    return bool(DATE_WORDS.intersection(said)) or part_of(name) is not None
