"""Tables of power, and solar years."""

import csv
import sys
from datetime import date, timedelta
from importlib.util import find_spec
from pathlib import Path

import openpyxl
import pytest

import wsnsim
from wsnsim import InputError
from wsnsim.inputs.files.power_table import read_power_table
from wsnsim.inputs.files.solar_year import read_solar_year

GREENSBORO = Path(find_spec("pvlib").origin).with_name("data") / "723170TYA.CSV"


def written(folder, text, encoding="utf-8"):
    (folder / "file.csv").write_text(text, encoding=encoding)
    return folder / "file.csv"


@pytest.mark.parametrize(
    "text",
    [
        "0,0\n1800,0.0025\n7200,0.001\n",
        "Time (h);Power (mW)\n0;0\n0,5;2,5\n2;1\n",
        "# my roof\npower_uW\tminutes\n0\t600\n2500\t630\n1000\t720\n",
        "time,power\nmin,mW\n0,0\n30,2.5\n\n120,1\n",
        "time,power\n0 h,0 W\n30 min,2.5 mW\n2 h,1000 µW\n",
        "time,power [mW],note\n6:00,0,dawn\n06:30,2.5,\n08:00:00,1,\n",
        "timestamp,P (mW)\n2024-03-31T01:00+01:00,0\n2024-03-31T01:30+01:00,2.5\n2024-03-31T04:00+02:00,1\n",
        "Date,Time,Power (mW)\n2023/12/31,23:00,0\n2023/12/31,23:30,2.5\n2024/01/01,1:00,1\n",
        '[{"time": 0, "power": 0}, {"time": 1800, "power": 0.0025}, {"time": 7200, "power": 0.001}]',
    ],
)
def test_a_table_is_read_however_it_is_written(tmp_path, text):
    series = read_power_table(written(tmp_path, text))
    assert series.seconds.tolist() == [0, 1800, 7200] and not series.is_irradiance
    assert series.values.tolist() == pytest.approx([0, 0.0025, 0.001])


def test_a_workbook_of_irradiance(tmp_path):
    book = openpyxl.Workbook()
    for row in (["day", "GHI (kW/m²)"], [date(2024, 1, 1), 0.2], [date(2024, 1, 2), 0.3]):
        book.active.append(row)
    book.save(tmp_path / "sun.xlsx")
    series = read_power_table(tmp_path / "sun.xlsx")
    assert (series.seconds.tolist(), series.values.tolist()) == ([0, 86_400], [200, 300])
    assert series.is_irradiance


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,power\n0,1\n5,-2\n", "line 3: 'power' is '-2', which is below 0"),
        ("time,power\n0,1\n5,\n9,1\n", "line 3: 'power' is empty"),
        ("time,power\n0,1\n5,1\n5,2\n", "line 4: 'time' is '5', which is not later"),
        ("time,power\n0,1\n5,3 J\n", "line 3: 'power' is '3 J', which is not a number"),
        ("time,power\n01/02/2024 06:00,1\n", "line 2: .* with the year first"),
        ("time,power\n06:00,1\n2024-01-01 07:00,1\n", "line 3: .* Write all times in one way"),
        ("timestamp,power\n45456.25,1\n45456.5,2\n", "line 2: .* may be a spreadsheet's date"),
        ("timestamp,power\n1718254800000,1\n1718258400000,2\n", "line 2: .* in milliseconds"),
        ("time,irradiance\n0,9999\n", "line 2: .* more than the sun gives"),
        ("time,power (mWh)\n0,1\n", r"'power \(mWh\)' has a unit that is not understood"),
        ("time,POWER (MW)\n0,1\n", "is in megawatts"),
        ("time,voltage\n0,1\n", "has the columns 'time', 'voltage'"),
        ("0,1,2\n1,1,2\n", "3 columns and no header"),
        ("time,power\n", "no rows of data"),
        ("LOCATION,Oslo\n", "Give it as harvest.sun"),
    ],
)
def test_a_bad_table_is_refused_by_its_row(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_power_table(written(tmp_path, text))


def epw_lines():
    """Its only sun is 400 Wh/m² in the hour that ends at 13:00."""
    days = [date(2001, 1, 1) + timedelta(day) for day in range(365)]
    rows = [
        f"2001,{day.month},{day.day},{hour},60,?,{'1,' * 7}{400 * (hour == 13)}{',0' * 21}"
        for day in days
        for hour in range(1, 25)
    ]
    return ["LOCATION,Zürich,ZH,CHE,made up,0,47.4,8.5,1.0,413", *["COMMENTS,none"] * 7, *rows]


def test_a_panel_gives_area_times_efficiency_in_the_hour_before_the_stamp(tmp_path):
    sun = written(tmp_path, "\n".join(epw_lines()), "cp1252")
    harvest = {"sun": sun, "area": "25 cm^2", "efficiency": 0.15, "start": "364 days"}
    network = wsnsim.Network([(0, 0)], energy=1)
    simulation = wsnsim.Simulation(network, protocol="direct", harvest=harvest, link={"round_seconds": "1 h"})
    gains = []
    for _ in range(48):  # across the year's end
        simulation.step([0])
        gains.append(simulation.network.recent_harvest[0])
    assert gains == pytest.approx(([0] * 12 + [400 * 25e-4 * 0.15 * 3600] + [0] * 11) * 2)


def test_a_tmy3_year_and_the_shipped_table_are_the_file_s_fifth_column():
    with GREENSBORO.open() as file:
        expected = [float(row[4]) for row in list(csv.reader(file))[2:]]
    for series in (read_solar_year(GREENSBORO), read_power_table(wsnsim.load_scenario("solar").harvest.file)):
        assert series.values.tolist() == expected and series.seconds[-1] == 8759 * 3600


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda lines: lines[:5000], "has 4,992 rows of data"),
        (lambda lines: [*lines[:20], lines[20].replace(",400,", ",9999,"), *lines[21:]], "line 21 .* '9999'"),
        (lambda lines: [*lines[:20], lines[20].replace(",400,", ",,"), *lines[21:]], "line 21 has the irr"),
        (lambda lines: [*lines[:20], lines[21], *lines[21:]], "line 21 is not the hour that follows"),
        (lambda lines: [line.replace(",", ";") for line in lines], "cannot be read as that"),
        (lambda lines: ["time,power", "0,1"], "neither a TMY3 nor an EPW"),
    ],
)
def test_a_bad_solar_year_is_refused_by_its_line(tmp_path, damage, message):
    with pytest.raises(InputError, match=message):
        read_solar_year(written(tmp_path, "\n".join(damage(epw_lines()))))


def test_without_pvlib_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pvlib", None)
    with pytest.raises(InputError, match=r"wsnsim\[solar\]"):
        read_solar_year(written(tmp_path, "\n".join(epw_lines())))
