import csv
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bids_ictohub.dataset.formats.tables import read_table
from bids_ictohub.derivatives.table import Table
from bids_ictohub.errors import DataError

PLAIN = "name\tx\tsoz\nµ1\t1.5\tyes\nB'2\t-20.125\tno\n"
SAVED = {
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without bom": PLAIN.encode("utf-16-le"),
    "windows": PLAIN.replace("\n", "\r\n").encode("cp1252"),
    "mixed encodings": PLAIN.encode().replace(b"no", b"no\xa0"),
    "commas": PLAIN.replace("\t", ",").encode(),
    "decimal commas": PLAIN.replace("\t", ";").replace(".", ",").encode(),
    "quoted decimal commas": 'name,x,soz\nµ1,"1,5",yes\nB\'2,"-20,125",no'.encode(),
    "case and spaces": " Name \tX (mm)\t SOZ\n µ1\u00a0\t 1.5\tYES \nB'2\t-20.125\tFalse\n".encode(),
    "empty rows": PLAIN.replace("\n", "\n\t\t\n\n").encode(),
    "title": f"Contacts, by name\n\n{PLAIN}".encode(),
    "excel's hint": f"sep=;\n{PLAIN.replace(chr(9), ';')}".encode(),
    "stray quotation": 'name\tx\tsoz\tnote\nµ1\t1.5\tyes\t"he said\nB\'2\t-20.125\tno\tso"\n'.encode(),
}


def values(path):
    return [(row.text("name"), row.number("x"), row.flag("soz")) for row in read_table(path, ["name"]).rows]


@pytest.mark.parametrize("form", SAVED)
def test_every_form_reads_alike(tmp_path, form):
    (tmp_path / "t.tsv").write_bytes(SAVED[form])
    assert values(tmp_path / "t.tsv") == [("µ1", 1.5, True), ("B'2", -20.125, False)]


def test_xlsx(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Our contacts"], [], ["Name", "X", "SOZ"], ["µ1", "1,5", True], [7, -20.125, 0]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert values(tmp_path / "t.xlsx") == [("µ1", 1.5, True), ("7", -20.125, False)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name\tx\nA\t1.5\nB\t1,234\n", "line 3: x '1,234' could be a decimal or thousands"),
        ("name,x\nA,1,5\n", "line 2: 3 values under 2 columns"),
        ("name\tsoz\nA\tmaybe\n", "line 2: soz is '…'"),
        ("name\tx\nA\tinf\n", "line 2: x is 'inf', not a number"),
        ("name\tsoz\tSOZ\nA\tyes\tno\n", "line 2: two columns named 'soz'"),
        ("contact\tx\nA\t1\n", "no header"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_line(tmp_path, text, message):
    (tmp_path / "t.tsv").write_text(text)
    with pytest.raises(DataError, match=f"t.tsv.*{message}"):
        values(tmp_path / "t.tsv")


@given(st.text("=+-@,;'\"<b>A1é", min_size=1, max_size=8).filter(lambda text: text[0] not in "'\""))
def test_our_tables_read_back_and_hold_no_formula(tmp_path_factory, name):
    path, text = tmp_path_factory.mktemp("sheet") / "t.tsv", Table.of_rows({"name": "", "x": ""}, [[name, -1.5]]).text()
    path.write_text(text, encoding="utf-8")
    assert values(path) == [(name, -1.5, None)]
    assert text.splitlines()[1].lstrip('"')[0] not in "=+@"


def test_formatted_cells_far_from_a_workbooks_values_are_passed_over_up_to_a_limit(tmp_path):
    book = openpyxl.Workbook()
    for cells in (["name", "x", "soz"], [], ["A1", 1.5, "yes"]):
        book.active.append(cells)
    for place in ("XFD3", "XFD1048576"):
        book.active[place].font = openpyxl.styles.Font(bold=True)
    book.save(tmp_path / "t.xlsx")
    table = read_table(tmp_path / "t.xlsx", ["name"])
    assert table.columns == ("name", "x", "soz")
    assert [(row.line, row.cells) for row in table.rows] == [(3, {"name": "A1", "x": "1.5", "soz": "yes"})]
    for row in range(4, 1400):
        book.active.cell(row, 16384).font = openpyxl.styles.Font(bold=True)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(DataError, match=r"t\.xlsx spans more than 20 million cells, the limit for a workbook"):
        read_table(tmp_path / "t.xlsx", ["name"])


def test_a_written_table_quotes_as_the_csv_module_does():
    cells = [['say "a"', '"', "plain"], ["a,b", "it's", 'x"']]
    csv.writer(expected := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(cells)
    assert Table.of_rows(dict.fromkeys(cells[0], ""), cells[1:]).text() == expected.getvalue()
