"""Writes the tests' workbooks into the folder given, with a library other than the one that reads them."""

import datetime
import sys

import openpyxl


def save(name, rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(f"{sys.argv[1]}/{name}.xlsx")


def as_planners_do(book):
    sheet = book.active
    sheet.title = "Order"
    sheet["B5"].number_format = "000000"
    sheet["B7"].number_format = "#,##0.00"
    sheet["D7"].number_format = "0000"
    sheet.row_dimensions[8].hidden = True
    book.create_sheet("Spares", 0).append([77])
    book.active = 1


save(
    "order",
    [
        ["Order", 4711],
        [],
        ["Part", "Serial No.", "Due", "Lot"],
        ["Ölpumpe", 123456789012, datetime.date(2027, 3, 1), "A"],
        ["Welle", 17],
        [],
        ["Zahnrad", 1375211.0, None, 7],
        ["Deckel", "0042"],
        ["Tag", "14918283537372381928374650000"],
    ],
    as_planners_do,
)
save(
    "faults",
    [["ID"], [1234567890123456789], ["1.23457E+11"], [datetime.date(2027, 3, 1)], [2.5], [True], ["#N/A"], [5], ["5"]],
)
