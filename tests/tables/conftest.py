from tests.support.tables import pieces, save, workbook  # noqa: F401
