"""MATLAB, wav, R and Parquet files, and the size checks of every format."""

import io
import lzma
import struct
import sys
import wave
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt
from scipy.io import savemat, wavfile

import tsanalysis as ts

SAVED = Path(__file__).with_name("saved")
N = [(7 * i * i + 3) % 41 for i in range(24)]
M = [n + 1 for n in N]


def summary(found):
    return {name: (list(series.values), series.step, series.unit) for name, series in found.items()}


def mat(variables, **settings):
    savemat(saved := io.BytesIO(), variables, **settings)
    return saved.getvalue()


def wav(samples, rate=8000):
    wavfile.write(saved := io.BytesIO(), rate, samples)
    return saved.getvalue()


T = np.arange(24) / 4
MATLAB = {
    "a vector": ({"x": N}, {"x": (N, 1, "sample")}),
    "vectors with their time": (
        {"x": N, "t": T, "y": M, "gain": 2, "who": "us"},
        {"x": (N, 0.25, "time unit"), "y": (M, 0.25, "time unit")},
    ),
    "a sampling rate": ({"Fs": 500, "ecg": np.array(N, np.int16)[:, None]}, {"ecg": (N, 0.002, "second")}),
    "a matrix": ({"data": np.c_[T, N, M]}, {"column 2": (N, 0.25, "time unit"), "column 3": (M, 0.25, "time unit")}),
    "channels in rows": (
        {"val": np.array([N, M]), "fs": 4},
        {"column 1": (N, 0.25, "second"), "column 2": (M, 0.25, "second")},
    ),
    "a matrix with its time": (
        {"t": T, "y": np.c_[N, M]},
        {"column 1": (N, 0.25, "time unit"), "column 2": (M, 0.25, "time unit")},
    ),
    "a structure": ({"run": {"year": 1990 + np.arange(24), "hare": N, "site": "fen"}}, {"hare": (N, 1, "year")}),
    "two lengths": ({"a": N, "b": M[:10]}, {"a": (N, 1, "sample"), "b": (M[:10], 1, "sample")}),
}


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("kind", MATLAB)
def test_matlab(kind, packed, read_text):
    variables, expected = MATLAB[kind]
    assert summary(read_text(mat(variables, do_compression=packed))) == expected


def test_matlab_versions_and_choices(read_text):
    assert list(read_text(mat({"x": np.array(N, float)}, format="4"))["x"].values) == N
    both = mat({"first": np.c_[N, M], "second": np.c_[M, N], "x": N[:20]})
    assert list(read_text(both, column="x")) == ["x"]
    assert list(read_text(both, sheet="second")["column 1"].values) == M
    with pytest.raises(ts.InputError, match="7.3.*-v7"):
        read_text(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM" + bytes(400))
    with pytest.raises(ts.InputError, match="only 'z'"):
        read_text(mat({"z": np.array(N) * 1j}))


@pytest.mark.parametrize("kind", ["uint8", "int16", "int32", "float32"])
def test_wav(kind, read_text):
    assert summary(read_text(wav(np.array(N, kind)))) == {"series": (N, 1 / 8000, "second")}


def test_wav_channels_keep_their_loudest_samples(read_text):
    loud = [-32768, *N[1:]]
    data = wav(np.array([loud, M], np.int16).T, 4)
    assert summary(read_text(data)) == {"channel 1": (loud, 0.25, "second"), "channel 2": (M, 0.25, "second")}
    assert list(read_text(data, column=2, step="2 s", combine="max")["channel 2"].values) == [
        max(M[at : at + 8]) for at in (0, 8, 16)
    ]


def test_a_wav_of_24_bits(read_text):
    with wave.open(saved := io.BytesIO(), "wb") as sound:
        sound.setparams((1, 3, 100, 0, "NONE", ""))
        sound.writeframes(b"".join((n - 20).to_bytes(3, "little", signed=True) for n in N))
    assert list(read_text(saved.getvalue())["series"].values) == [n - 20 for n in N]


def test_rds():
    census = ts.read_all(SAVED / "census.rds")
    np.testing.assert_equal(census["hare"].values, [*N[:-1], np.nan])
    assert (census["lynx"].start, list(2 * census["lynx"].values)) == (1990, N)
    assert summary(ts.read_all(SAVED / "long.rds")) == {"Mésange": (N, 7, "day"), "wren": (M, 7, "day")}
    assert summary(ts.read_all(SAVED / "vector.rds")) == {"vector": (N, 1, "sample")}


@pytest.mark.parametrize(
    ("name", "start", "step", "unit"),
    [
        ("yearly", 1821, 1, "year"),
        ("monthly: hare", datetime(1990, 3, 1), 1, "month"),
        ("biennial", 1900, 2, "year"),
        ("weekly", datetime(2001, 3, 5), 7, "day"),
        ("logged: level", datetime(2001, 3, 14, 23), 1, "hour"),
        ("elapsed: od", 0, 21600, "second"),
        ("named: hare", 1950, 1, "year"),
    ],
)
def test_the_objects_of_an_r_workspace(name, start, step, unit):
    series = ts.read(SAVED / "workspace.rda", column=name)
    assert (list(series.values), series.start, series.step, series.unit) == (N, start, step, unit)


def test_parquet(read_text):
    days = pd.date_range("2001-03-15", periods=24, tz="Europe/Paris")
    wide = pd.DataFrame({"hare": N, "lynx": pd.array(M, "Int64")}, days)
    long = wide.reset_index(names="when").melt("when", var_name="species")
    for frame in (
        wide,
        long,
        long.assign(when=long["when"].dt.date),
        long.astype({"when": str}).assign(when=lambda f: f["when"].str[:10]),
    ):
        assert summary(read_text(frame.to_parquet())) == {"hare": (N, 1, "day"), "lynx": (M, 1, "day")}


@pytest.mark.parametrize(("module", "extra"), [("rdata", "r"), ("pyarrow.parquet", "parquet")])
def test_a_missing_extra_is_named(module, extra, monkeypatch, read_text):
    data = (SAVED / "census.rds").read_bytes() if extra == "r" else pd.DataFrame({"n": N}).to_parquet()
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ts.InputError, match=rf'pip install "\.\[{extra}\]"'):
        read_text(data)


def samples():
    return {
        "mat": mat({"x": N, "s": {"y": M}}),
        "packed mat": mat({"x": N}, do_compression=True),
        "wav": wav(np.array(N, np.int16)),
        "rds": lzma.decompress((SAVED / "long.rds").read_bytes()),
        "rda": (SAVED / "workspace.rda").read_bytes(),
        "parquet": pd.DataFrame({"n": N}).to_parquet(),
    }


@pytest.mark.parametrize("kind", ["mat", "packed mat", "rds", "rda", "parquet"])
def test_a_file_cut_short_is_refused(kind, read_text):
    with pytest.raises(ts.InputError):
        read_text(samples()[kind][:-30])


def test_text_that_opens_like_another_format_is_text(read_text):
    for name in ("PAR1", "A", "X", "RIFF", "BZh"):
        assert list(read_text(f"{name}\n2\n3\n5\n")[name].values) == [2, 3, 5]


def ods(*sheets):
    """Each sheet is a list of rows, given as how often they repeat, the empty cells that open them, and a value."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table")
    )

    def row(repeats, skipped, value):
        empty = f'<table:table-cell table:number-columns-repeated="{skipped}"/>' * bool(skipped)
        cell = f'<table:table-cell office:value-type="float" office:value="{value}"/>' * (value is not None)
        return f'<table:table-row table:number-rows-repeated="{repeats}">{empty}{cell}</table:table-row>'

    tables = "".join(
        f'<table:table table:name="s{at}">{"".join(row(*each) for each in rows)}</table:table>'
        for at, rows in enumerate(sheets)
    )
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return saved.getvalue()


COLUMN = [(1, 0, n) for n in N]


def test_the_empty_rows_that_close_an_ods_sheet_do_no_harm(read_text):
    assert list(read_text(ods([*COLUMN, (1_048_000, 1024, None)]))["series"].values) == N


def far_xls():
    book = xlwt.Workbook()
    for name in "abcd":
        sheet = book.add_sheet(name)
        sheet.write(0, 0, 1)
        sheet.write(65535, 255, 1)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def long_wav():
    header = bytearray(wav(np.zeros(1, np.uint8))[:44])
    struct.pack_into("<I", header, 40, 10_000_001)
    return bytes(header) + bytes(10_000_001)


TOO_LARGE = {
    "a stray ods cell": (lambda: ods([*COLUMN, (1_048_000, 9, None), (1, 90, 1)]), "stray cells"),
    "a nearer stray ods cell": (
        lambda: ods([*COLUMN, (1_048_000, 9, None), (1, 20, 1)]),
        "row 1,048,025 and column 21",
    ),
    "stray cells in several sheets": (lambda: ods(*[[*COLUMN, (900_000, 9, None), (1, 5, 1)]] * 9), "together"),
    "a repeated ods value": (lambda: ods([(2_000_000_000, 0, 1)]), "30,000,000"),
    "xls": (far_xls, "together"),
    "mat": (lambda: mat({"x": np.zeros(30_000_001, np.uint8)}, do_compression=True), "30,000,000"),
    "wav": (long_wav, "10,000,000"),
    "rds": ((SAVED / "endless.rds").read_bytes, "30,000,000"),
    "parquet": (lambda: pd.DataFrame({"n": np.zeros(30_000_001, bool)}).to_parquet(), "30,000,000"),
}


@pytest.mark.parametrize("kind", TOO_LARGE)
def test_sizes_are_checked_before_loading(kind, monkeypatch, read_text):
    make, message = TOO_LARGE[kind]
    data = make()
    for loader in (
        "python_calamine.CalamineWorkbook",
        "scipy.io.matlab.loadmat",
        "scipy.io.wavfile.read",
        "pyarrow.parquet.ParquetFile.read",
    ):
        monkeypatch.setattr(loader, None)
    with pytest.raises(ts.InputError, match=message):
        read_text(data)


def test_what_a_matlab_structure_unpacks_to_is_limited(monkeypatch, read_text):
    monkeypatch.setattr("tsanalysis.reading.formats.matlab.MOST_BYTES", 10**6)
    with pytest.raises(ts.InputError, match="unpacks to more"):
        read_text(mat({"run": {"x": np.zeros(200_000)}}, do_compression=True))


@pytest.mark.parametrize("text", ["n\n" + "3\n1\n4\n" * 34, "3,1,4," * 34, "a,b\n" + "3,1\n4,1\n" * 51])
def test_a_series_without_times_is_limited_too(text, monkeypatch, read_text):
    monkeypatch.setattr("tsanalysis.reading.options.MOST_VALUES", 100)
    with pytest.raises(ts.InputError, match="102 values, and the limit is 100"):
        read_text(text)
