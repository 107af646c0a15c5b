"""The same table, saved and laid out as people do it."""

import re

import pytest

from henmodel.errors import InputError
from henmodel.inputs.load import load_case
from henmodel.inputs.numerals import read_number
from henmodel.inputs.tables.columns import TABLES, squeezed
from tests.inputs.files import EXCHANGERS, STREAMS, duties, faults, load, plant_of, shipped, the_fault, write
from tests.plants import CASES

CRUDE = load_case(CASES / "crude_unit")


def lines(change):
    return lambda text: "\n".join(map(change, text.splitlines()))


def cells(change, delimiter=","):
    return lines(lambda line: delimiter.join(map(change, line.split(","))))


def grouped(separator, mark):
    def change(cell):
        if not re.fullmatch(r"[0-9.]+", cell):
            return cell
        whole, _, part = cell.partition(".")
        return f'"{f"{int(whole):,}".replace(",", separator)}{mark}{part or 0}"'

    return change


def reordered_columns(text):
    return lines(lambda line: ",".join(reversed(line.split(","))))(text)


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: ("Rohöl-Anlage, 20 °C\n" + text).encode("cp1252"),
    "Windows-1251 outside the names": lambda text: ("Установка\n" + text).encode("cp1251"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: "sep=;\n" + text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": cells(grouped("", ",")),
    "thousands commas": cells(grouped(",", ".")),
    "thousands points": cells(grouped(".", ","), ";"),
    "thousands spaces": cells(grouped("\u202f", ","), ";"),
    "thousands apostrophes": cells(grouped("'", "."), ";"),
    "title": lambda text: "Crude unit; stream data, rev. 3\n\n" + text,
    "empty rows and columns": lambda text: lines(lambda line: f",{line.replace(',', ',,', 1)},\n,,,")(text),
    "stray spaces": cells(lambda cell: f" {cell}\u00a0"),
    "upper case": str.upper,
    "extra column": lambda text: lines(lambda line: line + ",checked")(text),
    "columns reordered": reordered_columns,
    "comment, footer and total": lambda text: text + "# as built, 2019\nSource: plant survey\nTotal,,,123\n",
    "repeated header": lambda text: text + text.splitlines()[0],
}


@pytest.mark.parametrize("table", ["streams", "utilities", "exchangers"])
@pytest.mark.parametrize("form", FORMS)
def test_a_table_in_another_form_gives_the_same_plant(tmp_path, table, form):
    path = shipped("crude_unit", tmp_path) / f"{table}.csv"
    content = FORMS[form](path.read_text())
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    assert plant_of(load_case(path.parent)) == plant_of(CRUDE)


@pytest.mark.parametrize(
    ("text", "mark", "number"),
    [
        ("1,234.5", None, 1234.5),
        ("1.234,5", None, 1234.5),
        ("158 835.9", None, 158835.9),
        ("1,234,567", None, 1234567),
        ("12,34,567", None, 1234567),
        ("0,125", None, 0.125),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("1.234", ",", 1234),
        ("1,234E+03", None, 1234),
        ("−5", None, -5),
        (".5", None, 0.5),
        ("1_000", None, 1000),
    ],
)
def test_numerals(text, mark, number):
    assert read_number(text, mark) == (number, "")


@pytest.mark.parametrize(
    "text", ["1,234", "1.234", "1.2.3", "1 2", "1,23,4", "", "abc", "nan", "1e999", "1e30"]
)
def test_what_is_no_clear_number_is_refused(text):
    with pytest.raises(ValueError, match=r"ambiguous|not a|beyond"):
        read_number(text, None)


def test_a_separator_that_nothing_settles_is_reported_with_both_readings(tmp_path):
    fault = the_fault(
        tmp_path, streams="stream;t_in_c;t_out_c;duty_kw;h_kw_m2k\nH;200;100;1.000;2\nC;50;170;1200;2"
    )
    assert "row 2, column duty_kw" in fault and "ambiguous" in fault and "1000 or 1.0000" in fault


def test_a_separator_that_only_other_columns_settle_is_stated(tmp_path):
    streams = "stream;t_in_c;t_out_c;duty_kw;h_kw_m2k\nH;200;100;1.000;2,0\nC;50;170;1.200;2,0"
    case = load(tmp_path, streams=streams)
    assert case.streams["C"].duty_kw == 1200
    assert 'column duty_kw: "1.000" is read as 1000' in case.warnings[0]


@pytest.mark.parametrize("extra", ["", ",note"])
def test_an_unquoted_decimal_comma_does_not_shift_a_row(tmp_path, extra):
    blank = "," * bool(extra)
    streams = f"stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k{extra}\nH,200,100,10,2,5{blank}\nC,50,170,10,2{blank}"
    assert "row 2: it has" in the_fault(tmp_path, streams=streams)


@pytest.mark.parametrize(
    "header",
    [
        "Stream,Ts (°C),Tt (°C),CP (kW/K),HTC (kW/m²K)",
        "Name,Tin [C],Tout [C],FCp [kW/°C],h [kW/m2/K]",
        'Stream,"Supply Temp, °C","Target, °C","mCp, kW/K","h, kW/(m² K)"',
        "Stream name,T supply / degC,T target / degC,CP kW K-1,Film coefficient in kW m⁻² K⁻¹",
        "Stream,Ts,Tt,CP,h\n-,°C,°C,kW/K,kW/m²·K",
        "Stream,Ts,Tt,CP,h\nUnits,(ºC),(℃),(kW/K),(kW/m^2.K)",
        "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k\n,°C,°C,kW/K,kW/m2K",
    ],
)
def test_the_usual_headers(tmp_path, header):
    case = load(tmp_path / "a", streams=header + "\n" + STREAMS.partition("\n")[2])
    assert plant_of(case) == plant_of(load(tmp_path / "b"))
    assert case.warnings == ()


@pytest.mark.parametrize(
    ("columns", "hot", "cold"),
    [
        ("Duty (kW)", "1000", "1200"),
        ("Q (MW)", "1", "1.2"),
        ("ΔH (kW)", "-1000", "1200"),
        ("Flow (kg/s),Cp (kJ/kg K)", "4,2.5", "5,2"),
        ("CP (kW/K),Duty (kW)", "10,", ",1200"),
        ("CP (kW/K),Duty (kW)", "10,1001", "10,1200"),
    ],
)
def test_the_ways_to_give_a_streams_heat(tmp_path, columns, hot, cold):
    case = load(
        tmp_path, streams=f"stream,t_in_c,t_out_c,h_kw_m2k,{columns}\nH,200,100,2,{hot}\nC,50,170,2,{cold}"
    )
    assert [stream.duty_kw for stream in case.streams.values()] == [1000, 1200]


def test_a_cp_and_a_duty_that_disagree(tmp_path):
    streams = "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k,duty_kw\nH,200,100,10,2,1100\nC,50,170,10,2,"
    assert "row 2, column duty_kw: it makes 1,100.0 kW" in the_fault(tmp_path, streams=streams)


def test_segments_in_any_order_and_named_only_once(tmp_path):
    streams = "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k\nH,150,100,8,2\n,200,150,12,2\nC,50,170,10,2\n"
    segments = load(tmp_path, streams=streams).streams["H"].segments
    assert [(s.t_in_c, s.t_out_c, s.duty_kw) for s in segments] == [(200, 150, 600), (150, 100, 400)]


@pytest.mark.parametrize(
    "name", ["E-101A/B", "NA", "001", "Rohöl", "1.10", "none", "no", "1e6", "=A1", "a.b c"]
)
def test_names_stay_as_typed(tmp_path, name):
    case = load(
        tmp_path,
        {f"costs.per_stream.{name}.split": 7, f"fouling.{name}": 0.01},
        streams=STREAMS.replace("\nH,", f"\n{name},"),
        exchangers=EXCHANGERS.replace(",H,", f",{name},").replace("E1", name),
        settings=f"dt_min: 10\ncosts: {{new_unit: 1, new_area_per_m2: 1}}\npinned: [{name}]\n"
        f"forbidden: [[{name}, CU]]\nkeep_order:\n  {name}: [{name}, E2]\n",
    )
    settings = case.settings
    assert case.today.exchangers[0].name == case.today.exchangers[0].hot == name
    assert (settings.pinned, settings.forbidden) == ((name,), ((name, "CU"),))
    assert settings.keep_order == {name: (name, "E2")}
    assert settings.costs.per_stream[name].split == 7
    assert case.streams[name].segments[0].fouling_m2k_kw == 0.01


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Rohöl", "cp1252"),
        ("Château à l'eau", "cp1252"),
        ("Woda chłodząca", "cp1250"),
        ("Нефть", "cp1251"),
        ("Ατμός", "cp1253"),
        ("ナフサ", "cp932"),
        ("原油", "gbk"),
        ("Kühlwasser", "cp850"),
    ],
)
def test_a_code_page_is_guessed_with_a_warning(tmp_path, name, page):
    streams = STREAMS.replace("\nH,", f"\n{name},").replace("t_in_c", "Ts (°C)").encode(page)
    case = load(tmp_path, streams=streams, exchangers=None)
    assert list(case.streams) == [name, "C"] and f'if "{name}" is misspelt' in case.warnings[0]


def test_a_reference_may_differ_in_letter_case(tmp_path):
    assert duties(load(tmp_path, exchangers=EXCHANGERS.lower())) == {"e1": 500, "e2": 500, "e3": 700}


def test_a_column_that_is_not_read_is_named(tmp_path):
    exchangers = lines(lambda line: line + (",relocatible" if "hot" in line else ",no"))(EXCHANGERS)
    (warning,) = load(tmp_path, exchangers=exchangers).warnings
    assert warning.endswith("column relocatible: it is not read; did you mean relocatable?")


@pytest.mark.parametrize(
    ("streams", "cause"),
    [
        ("", "no header row"),
        (STREAMS.partition("\n")[2], "no header row"),
        (STREAMS.partition("\n")[0], "lists no streams"),
        (STREAMS.replace("h_kw_m2k", "hkw_m2x"), 'no column h_kw_m2k; rename "hkw_m2x"'),
        ("stream,Ts (C),Tin (C),Tt (C),cp_kw_k,h_kw_m2k\nH,1,1,2,3,4", "both give t_in_c"),
        (STREAMS.replace("\nH", '\n"H'), "quotation mark"),
        (STREAMS.replace("\nH", "\n\x1b[2JH"), r'"\x1b[2JH" is no name'),
        (STREAMS.replace("\nH", "\nH\0"), "zero bytes"),
        (STREAMS.replace("\nH", "\nSüdöl").encode() + b"\xe9,1", "line 4: it has a byte that is not UTF-8"),
        (b"PK\x03\x04rest", "this is a workbook"),
        (b"\xff\xfes\0t", "marked as utf-16"),
        (STREAMS + "x" * 5_000_000, "limit of 5 MB"),
        (STREAMS + "," * 300 + "x", "256 columns"),
        (STREAMS + "x,1\n" * 20_000, "limit of 20,000 rows"),
        (
            STREAMS + "".join(f"S{k},90,80,1,1\n" for k in range(499)),
            "501 streams are above the limit of 500",
        ),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_a_table_that_cant_be_read(tmp_path, streams, cause):
    fault = faults(tmp_path, streams=streams)[0]
    assert "streams.csv" in fault and cause in fault


def test_file_names_in_other_case_and_a_near_miss(tmp_path):
    folder = write(tmp_path)
    (folder / "streams.csv").rename(folder / "Streams.TSV")
    (folder / "exchangers.csv").rename(folder / "Heat exchangers.csv")
    assert duties(load_case(folder / "case.yaml"))["E1"] == 500
    (folder / "Heat exchangers.csv").rename(folder / "exchagners.csv")
    with pytest.raises(InputError, match=r"no exchangers\.csv; rename exchagners\.csv"):
        load_case(folder)


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "No such file"), (".", "no case here"), ("a.doc", "ends in .csv")]
)
def test_a_path_that_holds_no_case(tmp_path, name, cause):
    (tmp_path / "a.doc").write_text("old")
    with pytest.raises(InputError, match=cause):
        load_case(tmp_path / name)


def test_every_header_in_the_docs_is_understood():
    page = (CASES.parents[1] / "docs" / "case-format.md").read_text(encoding="utf-8")
    for table in ("streams", "utilities", "exchangers"):
        section = page.partition(f"\n## {table.capitalize()}\n")[2].partition("\n#")[0]
        columns = {column.key: column for column in TABLES[table]}
        rows = re.findall(r"^\| (`.+?`) \|(.*?)\|", section, re.M)
        assert {key for keys, _ in rows for key in re.findall(r"`(\w+)`", keys)} == set(columns)
        for keys, headers in rows:
            labels = {label for key in re.findall(r"`(\w+)`", keys) for label in columns[key].labels}
            assert {squeezed(header) for header in headers.split(",")} - {"", "asforstreams"} <= labels
