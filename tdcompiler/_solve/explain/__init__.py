"""Why there are no forms, and what would give some.

`conflicts` names minimal sets of rows, `repair` finds the smallest change of bounds, and `shortages` counts the items
that would make that change needless. None of them builds the joint model of many forms.
"""
