"""Made-up numbers, in layouts like those of agencies and of common software."""

import json

import pytest

from hydrovol.cli import run

FORMATS = {
    "usgs two sites": (
        "# Data for 2 sites\n#\nagency_cd\tsite_no\tdatetime\t1_00060\t1_00060_cd\n"
        "5s\t15s\t20d\t14n\t10s\nUSGS\t0101\t2001-01-01\t5\tA\nUSGS\t0101\t2001-01-02\tIce\tP\n"
        "USGS\t0101\t2001-01-03\t7\tA:e\n#\n# Data for site 0202\n"
        "agency_cd\tsite_no\tdatetime\t2_00060\t2_00060_cd\n5s\t15s\t20d\t14n\t10s\n"
        "USGS\t0202\t2001-01-02\t8\tA\nUSGS\t0202\t2001-01-03\t9\tA\n",
        "2001-01-01",
        {"1_00060": [5, None, 7], "2_00060": [None, 8, 9]},
    ),
    "usgs hourly across the clock change": (
        "agency_cd\tsite_no\tdatetime\ttz_cd\tq\n5s\t15s\t20d\t6s\t14n\n"
        "USGS\t0101\t2020-11-01 00:00\tEDT\t5\nUSGS\t0101\t2020-11-01 01:00\tEDT\t6\n"
        "USGS\t0101\t2020-11-01 01:00\tEST\t7\nUSGS\t0101\t2020-11-01 02:00\tEST\t8\n",
        "2020-11-01 04:00",
        {"q": [5, 6, 7, 8]},
    ),
    "usgs monthly statistics": (
        "agency_cd\tsite_no\tparameter_cd\tts_id\tyear_nu\tmonth_nu\tmean_va\n"
        "5s\t15s\t5s\t3n\t4s\t2s\t12n\nUSGS\t0101\t00060\t77\t1990\t11\t5.5\n"
        "USGS\t0101\t00060\t77\t1990\t12\t6.5\nUSGS\t0101\t00060\t77\t1991\t1\t7.5\n",
        "1990-11",
        {"mean_va": [5.5, 6.5, 7.5]},
    ),
    "ghcn access": (
        '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","PRCP","PRCP_ATTRIBUTES"\n'
        '"US1","1990-01-01","40.1","-73.9","39.6","A, NY US","   13",",,0,2400"\n'
        '"US1","1990-01-02","40.1","-73.9","39.6","A, NY US","    0","T,,0,"\n',
        "1990-01-01",
        {"PRCP": [13, 0]},
    ),
    "ghcn by station": (
        "US1,19900101,TMAX,56,,,0,\nUS1,19900101,PRCP,3,,,0,0700\n"
        "US1,19900102,TMAX,-11,,,0,\nUS1,19900102,PRCP,0,T,,0,0700\n",
        "1990-01-01",
        {"TMAX": [56, -11], "PRCP": [3, 0]},
    ),
    "cpc table with a short last year": (
        "        Jan   Feb   Mar   Apr   May   Jun   Jul   Aug   Sep   Oct   Nov   Dec\n"
        "1950   0.10  0.20  0.30  0.40  0.50  0.60  0.70  0.80  0.90  1.00  1.10  1.20\n"
        "1951  -0.10\n",
        "1950-01",
        {"file": [n / 10 for n in range(1, 13)] + [-0.1] + [None] * 11},
    ),
    "cpc running seasons": (
        " SEAS  YR   TOTAL   ANOM\n  NDJ 1950  25.4  -0.8\n  DJF 1951  24.7  -1.5\n"
        "  JFM 1951  25.2  -1.3\n  FMA 1951  25.8  -1.2\n",
        "1950-12",
        {"TOTAL": [25.4, 24.7, 25.2, 25.8], "ANOM": [-0.8, -1.5, -1.3, -1.2]},
    ),
    "cpc regions": (
        "YR MON  NINO3   ANOM   NINO4   ANOM\n1982   1   25.8   0.2   28.3   0.0\n"
        "1982   2   26.3  -0.1   28.2   0.1\n",
        "1982-01",
        {"NINO3": [25.8, 26.3], "ANOM": [0.2, -0.1], "NINO4": [28.3, 28.2], "ANOM 2": [0, 0.1]},
    ),
    "bom monthly": (
        "Product code,Station Number,Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,Annual\n"
        "IDC1,066062,1900,null,2,3,4,5,6,7,8,9,10,11,12,null\n",
        "1900-01",
        {"file": [None, *range(2, 13)]},
    ),
    "bom water data": (
        '#"Station Long Name","A River"\n#"Station Number","410001"\n#rows,3\n'
        "#Timestamp,Value,Quality Code,Interpolation Type\n"
        "2001-01-01T00:00:00.000+10:00,1.5,10,603\n2001-01-02T00:00:00.000+10:00,2.5,90,603\n"
        "2001-01-03T00:00:00.000+10:00,,255,603\n",
        "2001-01-01",
        {"Value": [1.5, 2.5, None]},
    ),
    "hydat flow and level": (
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
        " ID,PARAM,Date,Value,SYM\n05A,1,2001/01/01,5.5,B\n05A,1,2001/01/02,6.5,\n"
        "05A,2,2001/01/01,1.1,\n05A,2,2001/01/02,1.2,\n",
        "2001-01-01",
        {"PARAM 1": [5.5, 6.5], "PARAM 2": [1.1, 1.2]},
    ),
    "nrfa": (
        "file,timestamp,2020-01-05T10:00:00\ndatabase,id,nrfa\nstation,id,39001\n"
        "station,name,A at B\ndataType,units,m3/s\ndata,first,1883-01-01\ndata,last,1883-01-03\n"
        "1883-01-01,29.2\n1883-01-02,,M\n1883-01-03,31.4\n",
        "1883-01-01",
        {"file": [29.2, None, 31.4]},
    ),
    "met office regions": (
        "Areal values\nLast updated 01-Feb-2024 10:00\n"
        "year    jan    feb    mar    apr    may    jun    jul    aug    sep    oct    nov    dec"
        "     win     ann\n"
        "1836    1.0    2.0    3.0    4.0    5.0    6.0    7.0    8.0    9.0   10.0   11.0   12.0"
        "     ---    78.0\n"
        "1837   13.0   14.0" + " " * 70 + "    39.0\n",
        "1836-01",
        {"file": [*range(1, 15)] + [None] * 10},
    ),
    "dwd": (
        "STATIONS_ID;MESS_DATUM;QN_6;  RS;SH_TAG;eor\n   44;19690101;    5;   0.3;-999;eor\n"
        "   44;19690102;    9;-999;   4;eor\n   44;19690103;    9;   1.2;   2;eor\n",
        "1969-01-01",
        {"RS": [0.3, None, 1.2], "SH_TAG": [None, 4, 2]},
    ),
    "dwd hourly": (
        "STATIONS_ID;MESS_DATUM;QN_8;R1;eor\n3;1995090123;1;0.1;eor\n3;1995090200;1;0.0;eor\n",
        "1995-09-01 23:00",
        {"R1": [0.1, 0]},
    ),
    "dwd monthly": (
        "STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;QN_4;MO_RR;eor\n"
        "3;19500101;19500131;5;41.5;eor\n3;19500201;19500228;5;80.1;eor\n"
        "3;19500301;19500331;5;20.2;eor\n",
        "1950-01",
        {"MO_RR": [41.5, 80.1, 20.2]},
    ),
    "knmi hours 1 to 24": (
        "# STN,YYYYMMDD,   HH,    T\n\n  260,20010101,   23,   12\n  260,20010101,   24,   13\n"
        "  260,20010102,    1,   14\n",
        "2001-01-01 23:00",
        {"T": [12, 13, 14]},
    ),
    "eca&d": (
        "FILE FORMAT (MISSING VALUE CODE IS -9999):\n\n01-06 SOUID: Source identifier\n"
        "17-21 RR   : Precipitation amount in 0.1 mm\n\nSTAID, SOUID,    DATE,   RR, Q_RR\n"
        "   1, 35381,18600101,-9999,    9\n   1, 35381,18600102,   12,    0\n"
        "   1, 35382,18600103,    0,    0\n",
        "1860-01-01",
        {"RR": [None, 12, 0]},
    ),
    "grdc": (
        "# Title: DATA FILE\n# missing values are indicated by -999.000\n# Latitude: 51.7\n"
        "# DATA\nYYYY-MM-DD;hh:mm; Value\n1930-11-01;--:--;   3190.000\n"
        "1930-11-02;--:--;   -999.000\n1930-11-03;--:--;    990.500\n",
        "1930-11-01",
        {"Value": [3190, None, 990.5]},
    ),
    "grdc with three decimals and no gap": (
        "# missing values are indicated by -999.000\nYYYY-MM-DD;hh:mm; Value\n"
        "1930-11-01;--:--;     31.900\n1930-11-02;--:--;    120.500\n",
        "1930-11-01",
        {"Value": [31.9, 120.5]},
    ),
    "hours with a zone and no colon": (
        "Data;Hora UTC;chuva\n2020/01/01;2300 UTC;,2\n2020/01/02;0000 UTC;1,4\n",
        "2020-01-01 23:00",
        {"chuva": [0.2, 1.4]},
    ),
    "dates named on the line of units": (
        "           PRECIP  TMAX\n  FECHA     (MM)   (C)\n13/01/1999  0.5    20\n"
        "14/01/1999  Nulo   21\n",
        "1999-01-13",
        {"PRECIP": [0.5, None], "TMAX": [20, 21]},
    ),
    "annual peaks by water year": (
        "peak_dt,peak_va\n"
        + "".join(
            f"{y - 1}-11-20,{y}\n" if y % 3 else f"{y}-04-02,{y}\n" for y in range(1961, 1981)
        ),
        "1961",
        {"peak_va": [*range(1961, 1981)]},
    ),
    "rows counted under any name": (
        "Ordinate,Date,q\n" + "".join(f"{n},{1900 + n}-01-01,0.{n}\n" for n in range(1, 41)),
        "1901",
        {"q": [float(f"0.{n}") for n in range(1, 41)]},
    ),
    "hub'eau": (
        '"code_site";"code_station";"date_obs_elab";"resultat_obs_elab";"date_prod";"code_statut";'
        '"libelle_statut";"longitude";"latitude"\n'
        '"K1";"K101";"2001-01-01";"1200.0";"2023-05-01T10:00:00Z";"16";"Validée";"2.1";"47.3"\n'
        '"K1";"K101";"2001-01-02";"1350.0";"2023-05-01T10:00:01Z";"12";"Brute";"2.1";"47.3"\n',
        "2001-01-01",
        {"resultat_obs_elab": [1200, 1350]},
    ),
    "smhi": (
        "Stationsnamn;Stationsnummer;Mäthöjd\nA;98210;2.0\n\n"
        "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
        "1961-01-01 00:00:00;2020-01-01 00:00:00;44.0;59.3;18.0\n\n"
        "Från Datum Tid (UTC);Till Datum Tid (UTC);Representativt dygn;Nederbördsmängd;Kvalitet;;"
        "Tidsutsnitt:\n1961-01-01 06:00:01;1961-01-02 06:00:00;1961-01-01;0.5;G;;Kontrollerade\n"
        "1961-01-02 06:00:01;1961-01-03 06:00:00;1961-01-02;0.0;G;;Tidsperiod = 1961\n"
        "1961-01-03 06:00:01;1961-01-04 06:00:00;1961-01-03;2.5;Y\n",
        "1961-01-01",
        {"Nederbördsmängd": [0.5, 0, 2.5]},
    ),
    "nasa power": (
        "-BEGIN HEADER-\nDates (month/day/year): 01/01/2000 through 12/31/2001\n"
        "Location: Latitude  35.7   Longitude 51.4\nThe value for missing source data: -999\n"
        "-END HEADER-\nYEAR,DOY,T2M,PRECTOTCORR\n2000,365,1.5,0.2\n2000,366,-999,0.0\n"
        "2001,1,-2.5,3.1\n",
        "2000-12-30",
        {"T2M": [1.5, None, -2.5], "PRECTOTCORR": [0.2, 0, 3.1]},
    ),
    "nasa power monthly": (
        "PARAMETER,YEAR,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN\n"
        "T2M,2000,1,2,3,4,5,6,7,8,9,10,11,12,6.5\nRAIN,2000,2,3,4,5,6,7,8,9,10,11,12,13,90\n",
        "2000-01",
        {"T2M": [*range(1, 13)], "RAIN": [*range(2, 14)]},
    ),
    "meteo-france": (
        "NUM_POSTE;NOM_USUEL;LAT;LON;ALTI;AAAAMMJJ;RR;QRR\n"
        "01014002;ARBENT;46.27;5.66;534;20040101;1.5;1\n01014002;ARBENT;46.27;5.66;534;20040102;0.0;1\n"
        "01027003;BALAN;45.83;5.10;196;20040101;2.5;1\n01027003;BALAN;45.83;5.10;196;20040102;0.2;9\n",
        "2004-01-01",
        {"01014002": [1.5, 0], "01027003": [2.5, 0.2]},
    ),
    "silo": (
        '"17701231" 365 31-12-1770 -99.9 999\n" notes "\n'
        "Date       Day Date2      T.Max Smx Rain   Srn\n"
        "(yyyymmdd)  () (ddmmyyyy)  (oC)  () (mm)    ()\n"
        "20000113    13 13-01-2000  30.5  25    1.2  25\n"
        "20000114    14 14-01-2000  31.5  25    0.0  25\n",
        "2000-01-13",
        {"T.Max": [30.5, 31.5], "Rain": [1.2, 0]},
    ),
    "campbell logger": (
        '"TOA5","Site","CR1000","1234","Std.32"\n"TIMESTAMP","RECORD","Rain_Tot","AirT"\n'
        '"TS","RN","mm","Deg C"\n"","","Tot","Avg"\n"2020-01-01 01:00:00",7,0.2,"NAN"\n'
        '"2020-01-01 02:00:00",8,0,1.5\n',
        "2020-01-01 01:00",
        {"Rain_Tot": [0.2, 0], "AirT": [None, 1.5]},
    ),
    "ehyd": (
        "Messstelle:;Wien\nHZB-Nummer:;207241\nGeographische Koordinaten:\n"
        " 01.01.1976;16 20 10;48 12 30\nWerte:\n13.01.1976 00:00:00;   12,5\n"
        "14.01.1976 00:00:00;  Lücke\n15.01.1976 00:00:00;   13,25\n",
        "1976-01-13",
        {"file": [12.5, None, 13.25]},
    ),
    "earth engine": (
        'system:time_start,precipitation\n"Jan 1, 2001",0.5\n"Jan 2, 2001","1,200.5"\n',
        "2001-01-01",
        {"precipitation": [0.5, 1200.5]},
    ),
    "climate explorer": (
        "# rain [mm/day] at a station\n# from 1950 on\n 1950.0000  1.5\n 1950.0833  2.5\n"
        " 1950.1666  3.5\n",
        "1950-01",
        {"file": [1.5, 2.5, 3.5]},
    ),
    "excel sep line": (
        "sep=;\nDatum;Abfluss\n13.01.2001;1.234,5\n14.01.2001;987\n;\n;\n",
        "2001-01-13",
        {"Abfluss": [1234.5, 987]},
    ),
    "each line in one quoted cell": (
        '"date;q"\n"2001-01-01;1,5"\n"2001-01-02;2,5"\n',
        "2001-01-01",
        {"q": [1.5, 2.5]},
    ),
    "r write.csv": (
        '"","date","q"\n"1",2001-01-01,1.5\n"2",2001-01-02,NA\n"3",2001-01-03,2\n',
        "2001-01-01",
        {"q": [1.5, None, 2]},
    ),
    "r write.table": (
        '"date" "q"\n"1" 2001-01-01 1.5\n"2" 2001-01-02 2\n',
        "2001-01-01",
        {"q": [1.5, 2]},
    ),
    "r row names without dates": ("a,b\n1,0.5,7\n2,0.25,9\n", "1", {"a": [0.5, 0.25], "b": [7, 9]}),
    "r dates as row names": ("q\n2001-01-01,5\n2001-01-02,6\n", "2001-01-01", {"q": [5, 6]}),
    "pandas index": (
        ",Unnamed: 0,date,q\n0,0,2001-01-01,1.5\n1,1,2001-01-02,2\n",
        "2001-01-01",
        {"q": [1.5, 2]},
    ),
    "pandas unnamed columns": (",0,1\n0,1.5,7\n1,2.5,9\n", "1", {"0": [1.5, 2.5], "1": [7, 9]}),
    "pandas two header rows": (
        "site,A,A,B\nvariable,rain,flow,rain\ndate,,,\n2001-01-01,1,2,3\n2001-01-02,4,5,6\n",
        "2001-01-01",
        {"A rain": [1, 4], "A flow": [2, 5], "B rain": [3, 6]},
    ),
    "pandas with spaces": (
        "date a b\n2001-01-01 1.5 10\n2001-01-02  7\n2001-01-03 12.25 \n",
        "2001-01-01",
        {"a": [1.5, None, 12.25], "b": [10, 7, None]},
    ),
    "markdown": (
        "| date | q |\n|---|---:|\n| 2001-01-01 | 1.5 |\n| 2001-01-02 | 2 |\n",
        "2001-01-01",
        {"q": [1.5, 2]},
    ),
    "gauge numbers as names": (
        "date,01434000,01438500\n2001-01-01,5,6\n2001-01-02,7,8\n",
        "2001-01-01",
        {"01434000": [5, 7], "01438500": [6, 8]},
    ),
    "names that only sound like ids or dates": (
        "date,Station 1,gauge_b,mm,min,HR,Q_obs,index\n2001-01-01,5,6,0.5,-2,80,3,0.1\n"
        "2001-01-02,7,8,0,3,75,4,-0.2\n",
        "2001-01-01",
        {"Station 1": [5, 7], "gauge_b": [6, 8], "mm": [0.5, 0], "min": [-2, 3], "HR": [80, 75]}
        | {"Q_obs": [3, 4], "index": [0.1, -0.2]},
    ),
}


@pytest.mark.parametrize("name", FORMATS)
def test_format(name, seen):
    text, start, values = FORMATS[name]
    assert seen(text) == (start, values)


@pytest.mark.parametrize("name", FORMATS)
def test_each_decision_can_be_given_back_as_an_option(name, read):
    table = read(FORMATS[name][0])
    for decision in table.decisions:
        again = read(FORMATS[name][0], **{decision.option: decision.value})
        assert again.frame.equals(table.frame), decision


def test_agency_files_through_the_command(outside_data, capsys):
    folder = outside_data / "agency"
    for name, expected in json.loads((folder / "expected.json").read_text("utf-8")).items():
        assert run(["inspect", str(folder / name), "--json"]) == 0, name
        report = json.loads(capsys.readouterr().out)
        assert report["step"] == expected["step"], name
        named = {series["name"]: series for series in report["series"]}
        for place, series in enumerate(expected["series"]):
            described = series["name"].startswith("(") or series["name"].endswith("table)")
            found = report["series"][place] if described else named[series["name"]]
            assert found["mean"] == pytest.approx(series["mean"], rel=1e-5), name
            for field in ("valid", "first_valid", "last_valid"):
                assert found[field] == series[field], name


def test_a_question_names_the_flag_that_answers_it(tmp_path, capsys):
    (path := tmp_path / "q.csv").write_text("date,q\n2001-01-01,1\n2001-01-01,4\n2001-01-02,7\n")
    assert run(["inspect", str(path), "--json"]) == 2
    assert "--duplicates first" in capsys.readouterr().err
    assert run(["inspect", str(path), "--json", "--duplicates", "last", "--missing", "7"]) == 0
    assert json.loads(capsys.readouterr().out)["series"][0]["mean"] == 4
