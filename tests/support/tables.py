import openpyxl
import pytest

import ordcover as oc


@pytest.fixture
def save(tmp_path):
    def write(content, name="order.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def pieces(save):
    """The (size, count) of each row of a table given as text."""

    def read(content, capacity=6000, **options):
        instance = oc.load(save(content), capacity=capacity, **options)
        return [(item.size, item.count) for item in instance.items]

    return read


@pytest.fixture
def workbook(tmp_path):
    """Saves sheets given as name=rows. `touch` may change the workbook first."""

    def write(touch=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if touch:
            touch(book)
        book.save(tmp_path / "order.xlsx")
        return tmp_path / "order.xlsx"

    return write
