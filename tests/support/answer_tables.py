"""Making tables of synthetic answers."""

import csv
import io

import openpyxl


def delimited(rows, separator=",", ending="\r\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(rows)
    return text.getvalue()


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def table(before, headings, rows, after=()):
    """`before` and `after` pair a heading with its value in every row."""
    return [
        [*(name for name, _ in before), *headings, *(name for name, _ in after)],
        *([*(value for _, value in before), *row, *(value for _, value in after)] for row in rows),
    ]
