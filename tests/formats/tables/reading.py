"""Tables for the model of the fixture `parts`."""

from pathlib import Path

import openpyxl
import pytest

from hiphops_nc import ModelError, load
from hiphops_nc.synthesis.preparation import prepare


def loaded(table, **options):
    """`table` is text, or a workbook."""
    if isinstance(table, str):
        Path(file := "t.csv").write_text(table, "utf-8")
    else:
        table.save(file := "t.xlsx")
    return load("m.yaml", data=file, **options)


def laws(table, **options):
    events = prepare(loaded(table, **options))[0].events
    return {name: event.law for name, event in events.items() if event.law}


def rates(table, **options):
    return {name: law.rate for name, law in laws(table, **options).items()}


def codes(table, **options):
    return [note.code for note in loaded(table, **options).notes]


def error_of(table, **options):
    """The first error, with its place and its hint."""
    with pytest.raises(ModelError) as refused:
        laws(table, **options)
    return str(refused.value.errors[0])


def workbook(*rows, **formats):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in formats.items():
        book.active[cell].number_format = code
    return book


def close(value):
    return pytest.approx(value, rel=1e-12, abs=0)
