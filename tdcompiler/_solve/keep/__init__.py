"""`assemble --keep`: forms that differ from earlier ones in as few items as possible.

`earlier` reads them and says what changed, `search` finds the new ones, and `order` keeps their items in place.
"""
