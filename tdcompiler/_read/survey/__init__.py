"""A look through a workbook before calamine opens it.

Calamine lays out each sheet as a full rectangle and trusts the sizes that a file declares, so a small file can
exhaust memory, which ends the process. It also misreads some cells, such as errors and formulas with no result, and
does not say which numbers are shown as percentages. A survey refuses the first kind of file, and lists such cells.
"""
