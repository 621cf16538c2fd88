"""Makes forms by the hundred, where they are plentiful. `strategy` has the course of the work.

A *panel* is one form, or the forms that paths join. A *draft* is a panel in the making, and a *batch* is the drafts
that stand in one array, so that each call of numpy serves them all.
"""
