"""Why there are no forms, and what would give some.

`conflicts` names minimal sets of rows. `remedies` tries changes: `repair` finds the smallest change of bounds, and
`form_count` the most forms. `to_write` counts the items that would make a change needless. None of them builds the
joint model of many forms.
"""
