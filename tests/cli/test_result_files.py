"""rcore vectors, and rcore verify on files as people save them."""

import csv
import fractions
import io
import json
import shutil
import subprocess
import sys
import tracemalloc
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, strategies as st

from rcore_exact.verification import results as workload, tables
from tests import oracles

A, B = (repr(float(oracles.connectivity(4, 3, Fraction(p)))) for p in (0.1, 0.3))
PLAIN = f"p,value\n0.1,{A}\n0.3,{B}\n"
DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture
def verify(rcore):
    def run(content, flags="-u 4 -k 3 --max-ulps 0", form="json"):
        Path("results").write_bytes(content if isinstance(content, bytes) else content.encode())
        return rcore(f"verify connectivity results {flags} --format {form}")

    return run


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("Résultats\n" + PLAIN).encode("cp1252"),
        *(PLAIN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", "\n,\n", ",\n")),
        *(PLAIN.replace(",", delimiter) for delimiter in (";", "\t", "\t\t", "   ", " , ", " | ")),
        PLAIN.rstrip(),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", " ").replace(".", ","),
        "# " + PLAIN.replace(",", " ") + "# the value at p\n",
        "The value of f at each p\nrun 7, 2026-01-01\n\n" + PLAIN,
        f'"P","Value"\n"0,1","{A.replace(".", ",")}"\n"30%","{B}"\n',
        f',VALUE,note,p\n0,{A},"two, or\nthree",0.1\n1,{B},,0.3\n',
        f"p,value\n0.1,{A}\np,value\n0.3,{B}\n",
        f"p value\n{(0.1).hex()} {float(A).hex()}\n0X1.3333333333333P-2 {float(B).hex()}\n",
        f"  p  value\n  1.0D-1  {float(A):.16E}\n  0.3d0  {float(B):.16E}\n".replace("E", "D"),
        f"edges,value,U,k\n0.4,{A},4,3\n1.2,{B},4.0,\n",
        f'[{{"p": 0.1, "value": {A}}}, {{"p": "0.3", "value": {B}}}]',
        f'{{"p": 0.1, "value": {A}}}\n\n{{"value": {B}, "p": 0.3, "k": 3}}\n',
        f'{{"p":{{"0":0.1,"1":0.3}},"value":{{"1":{B},"0":{A}}}}}',
        f'{{"p": [0.1, 0.3],\n "value": [{A}, {B}], "u": 4}}',
        f'{{"0":{{"p":0.1,"value":{A}}},"1":{{"p":0.3,"value":{B}}}}}',
        f'{{"columns":["p","value"],"index":[0,1],"data":[[0.1,{A}],[0.3,{B}]]}}',
        f'{{"schema":{{}},"data":[{{"p":0.1,"value":{A}}},{{"p":0.3,"value":{B}}}]}}',
        f"[[0.1,{A}],[0.3,{B}]]",
        *(f"0.1{delimiter}{A}\n0.3{delimiter}{B}\n" for delimiter in (",", " ", "\t", " ; ")),
        f"# from the old code\n0,1 {A}\n0,3 {B}\n".replace(".", ","),
    ],
)
def test_files_as_people_save_them(verify, content):
    outcome = verify(content)
    assert (outcome.status, outcome.json["checked"]) == (0, 2), outcome
    assert sorted(check["p"] for check in outcome.json["worst"]) == [0.1, 0.3]


@pytest.mark.parametrize(
    ("value", "verdict"),
    [
        *((text, "nan") for text in ("NaN", "-nan", "-nan(ind)", "1.#QNAN", "-1.#IND00", "#NUM!")),
        *((text, "infinite") for text in ("inf", "-Infinity", "+Inf", "1.#INF", "1e999")),
        *((text, "too_few_digits") for text in ("0.0523", "0.052", "5.2300e-2")),
        *((text, "inaccurate") for text in ("0.0524", "0", "0.052300000000000100", "0.1-100")),
        ("-0.0523", "outside"),
    ],
)
def test_verdicts(verify, value, verdict):
    outcome = verify(f"p,value\n0.1,{value}\n")
    assert (outcome.status, outcome.json["worst"][0]["verdict"]) == (1, verdict)


def test_short_values_pass_a_tolerance_that_they_can_meet(verify):
    assert "too few digits" in verify("p,value\n0.123,0.076574\n", "-u 4 -k 3 --rtol 1e-9", "text").out
    assert verify("p,value\n0.123,0.076574\n", "-u 4 -k 3 --rtol 1e-4").status == 0


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("p,value\n", "no rows"),
        ("0.1,0.2,0.3\n", "no header names the columns p or edges and value; line 1"),
        ("0.1,0.2\n" + PLAIN, "line 1 looks like data"),
        (PLAIN + "0,1,0,0523\n", "line 4 has 4 cells"),
        (PLAIN + "0.5\n", "line 4: value is missing"),
        (PLAIN + "\n0.5,oops\n", "line 5: value is not a number"),
        *(
            (PLAIN + f"{error},0.5\n", "line 4: p ")
            for error in ("#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#N/A", "####")
        ),
        (PLAIN + "total,0.5\n", "line 4: p is not a number"),
        (PLAIN + "1.5,0.5\n", "line 4: p must be a number from 0 to 1"),
        (PLAIN + "nan,0.5\n", "line 4: p must be finite"),
        (PLAIN + "0.5,1e-999999999\n", "line 4: value has an exponent"),
        ('p,value,note\n0.1,0.2,"open\n0.3,0.4,x\n', "line 2 opens a quotation"),
        ("p value\nbad row\n0.1 0.2\n", "line 2: p is not a number"),
        ("p,value,Value\n0.1,0.2,0.3\n", "two columns named value"),
        ("edges;value\n1,000;0.25\n", "line 2: edges '1,000' is ambiguous"),
        ("p,value,u\n0.1,0.2,5\n", "line 2: u is 5, but its flag is 4"),
        ("p,value,vectors_version\n0.1,0.2,2\n", "line 2: this release reads vectors of version 1"),
        (b"PK\x03\x04", "save or unpack it as CSV"),
        ('[{"p": 0.1', "starts like JSON"),
        ('{"p": 0.1, "value": 0.2}\n{"p": 0.3', "line 2 is not JSON"),
        ('{"p": [0.1, 0.3], "value": [0.2]}', "entry 2: value is missing"),
        ("[[0.1, 0.2, 0.3]]", "entry 1 does not have the 2 cells"),
        ("0.1,0.2\n0.3,0.4,0.5\n", "line 2 has 3 cells"),
        (b"\0" * 5000, "not text"),
    ],
)
def test_a_bad_file_gets_its_line_and_cause(verify, content, message):
    verify(content).assert_refused(message)


@given(st.text('pvalue,;\t "#01.e-\n\r', max_size=40))
def test_any_text_is_read_or_refused(verify, text):
    assert verify("p,value\n" + text).status in (0, 1, 2)


def test_rows_may_differ_in_their_parameters(verify):
    report = verify(f"u,k,p,value\n4,3,0.1,{A}\n3,3,0.1,0.1\n2,2,0.1,0.2\n", "").json
    assert report["failures"]["inaccurate"] == 1 and report["worst"][0]["where"] == "line 4"


def test_text_from_the_file_stays_text(verify):
    content = f"p,value,<img src=x>,=1+1\n0.1,{A},<b>,=2+2\n"
    html, table = verify(content, form="html").out, verify(content, form="csv").out
    assert "&lt;img" in html and "<img src=x" not in html
    assert not any(cell.startswith("=") for row in csv.reader(table.splitlines()) for cell in row)


def test_the_report_goes_to_a_file_in_the_format_of_its_ending(rcore):
    Path("results").write_text("p,value\n0.1,0.0524\n")
    line = "verify connectivity results -u 4 -k 3 -o"
    outcome = rcore(line, "report.json")
    assert (outcome.status, outcome.out) == (1, "") and "FAILED" in outcome.err
    assert json.loads(Path("report.json").read_text())["failures"]["inaccurate"] == 1
    assert rcore(line, "report.html", "--atol", "2e-4").status == 0 and "PASSED" in Path("report.html").read_text()
    rcore(line, "results").assert_refused("would overwrite")
    rcore(line, "report.xlsx").assert_refused("cannot be written")


def test_the_whole_file_is_priced_before_any_row(verify, monkeypatch):
    monkeypatch.setattr(workload, "truth_at", None)  # so that any work would fail
    rows = "".join(f"{u},0.5,1\n" for u in range(3000, 4000))
    verify("u,p,value\n" + rows, "-k 3 --seconds 60").assert_refused("judging the 1,000 rows of this file needs about")
    verify("u,p,value\n" + rows * 3, "-k 3 --seconds 60").assert_refused("the first 1,024 of the 3,000 rows")


def test_repeats_of_a_row_cost_no_more_values(verify):
    assert verify("p,value\n" + "0.5,1\n" * 3000, "-u 600 -k 3 --seconds 5").json["checked"] == 3000


class Endless(io.RawIOBase):
    def __init__(self, piece):
        self.piece = piece

    def read(self, size):
        return self.piece * (size // len(self.piece))


@pytest.mark.parametrize(
    ("piece", "message"), [(b"\0", "not text"), (b"0.5,0.5\n", "1,048,576 lines"), (b"x", "more than 256 MiB")]
)
def test_endless_input_is_refused(rcore, monkeypatch, piece, message):
    monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=Endless(piece)))
    rcore("verify connectivity - -u 4 -k 3").assert_refused(message)


def test_overlong_lines_and_documents_are_refused(verify):
    verify(PLAIN + "0" * 2**21).assert_refused("line 4 has more than")
    verify("p,value\r" + "0,0\r" * (2**20 + 1)).assert_refused("1,048,576 lines")
    verify('[{"p": 0, "value": 0}' + " " * 2**24 + "]").assert_refused("JSON Lines")


def test_a_line_ending_may_straddle_two_reads(verify, monkeypatch):
    monkeypatch.setattr(tables, "_CHUNK", 8)
    for text in (PLAIN.replace("\n", "\r\n"), PLAIN.replace("\n", "\r\r\n"), "Résultats é\r" + PLAIN):
        verify(text + "0.5,x").assert_refused(f"line {4 + text.startswith('R')}: value is not a number")


@pytest.mark.slow
def test_memory_does_not_grow_with_the_rows(rcore, monkeypatch):
    def peak(rows):
        Path("results").write_text("p,value\n" + "".join(f"{i / rows!r},{i / rows!r}\n" for i in range(rows)))
        tracemalloc.start()
        report = rcore("verify connectivity results -u 2 -k 2 --format json").json
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (report["checked"], report["passed"], report["histogram"]["0"]) == (rows, True, rows)
        return size

    monkeypatch.setattr(workload, "_REMEMBERED", 100)
    monkeypatch.setattr(tables, "_HEAD", 100)
    # From version 3.12 on, Python caches 16,384 hashes of fractions, which would look like growth.
    if hasattr(fractions, "_hash_algorithm"):
        monkeypatch.setattr(fractions, "_hash_algorithm", fractions._hash_algorithm.__wrapped__)
    peak(10)
    assert peak(7500) - peak(2500) < 5000 * 100  # a row's check alone would take 400 bytes


def test_every_row_of_a_long_file_is_listed_in_order(verify):
    listed = verify("p,value\n" + "".join(f"{i / 4096},0\n" for i in range(2100)), form="csv").out
    assert [float(row["p"]) * 4096 for row in csv.DictReader(listed.splitlines())] == list(range(2100))


def test_vectors_are_exact_and_correctly_rounded(rcore):
    rows = list(csv.DictReader(rcore("vectors connectivity -u 6 -k 3").out.splitlines()))
    assert len(rows) > 100
    for row in rows:
        exact = Fraction(oracles.connectivity(6, 3, Fraction(float.fromhex(row["p"]))))
        assert float.fromhex(row["value"]) == float(exact) and float(row["p_decimal"]) == float.fromhex(row["p"])
        assert Decimal(row["value_decimal"]) == oracles.rounded(exact, 40)


@pytest.mark.parametrize("form", ["csv", "json"])
@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_vectors_verify_as_they_are(rcore, verify, form, precision):
    report = verify(rcore(f"vectors connectivity -u 6 -k 3 --format {form} --precision {precision}").out, "").json
    assert (report["passed"], report["max_ulps"], report["precision"]) == (True, 0, precision)


def test_vectors_of_version_1_open(verify):
    stored = "p,value,p_decimal,value_decimal,u,k,precision,vectors_version,quantity\n"
    stored += '0x1.0000000000000p-1,0x1.6000000000000p-1,0.5,0.6875,4,3,float32,1,"connectivity(u=4, k=3)"\n'
    assert verify(stored, "--max-ulps 0").json["passed"]


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize(("define", "status"), [("-DCAREFUL", 0), ("-UCAREFUL", 1)])
def test_the_c_program_of_the_manual(rcore, define, status):
    page = (DOCS / "how-to/verifying-float-code.md").read_text("utf-8")
    Path("any_edge.c").write_text(page.split("```c\n")[1].split("```")[0])
    subprocess.run(["cc", define, "any_edge.c", "-o", "any_edge", "-lm"], check=True)
    vectors = rcore("vectors core -v 5 -k 3 -r 1").out.encode()
    results = subprocess.run(["./any_edge"], input=vectors, capture_output=True, check=True).stdout
    command = [sys.executable, "-m", "rcore_exact", "verify", "core", "-", "-v", "5", "-k", "3", "-r", "1"]
    judged = subprocess.run(command, input=results, capture_output=True)
    assert judged.returncode == status and b"144 points" in judged.stdout and b"--run" in judged.stderr
    assert rcore("verify core -v 5 -k 3 -r 1 --run ./any_edge").status == status
