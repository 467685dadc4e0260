"""A table's file as lines of cells, whether it is text or a workbook."""
