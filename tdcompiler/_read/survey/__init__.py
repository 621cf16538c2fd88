"""A look through a workbook before calamine opens it.

Calamine lays out each sheet as a full rectangle and trusts the sizes that a file declares, so a small file can
exhaust memory, which ends the process. It also reads errors and formulas with no result as blank cells.
A survey refuses the first kind of file and lists the second kind of cell. It reads no other values.
"""
