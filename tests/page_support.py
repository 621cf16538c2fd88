"""What the tests of the live page share."""

from tdcompiler._editors.page.saves import SaveWatcher
from tdcompiler._project import sources_for


def typed(**options):
    """A request as the page sends it. An option is the text of its one box, or else its rows of texts."""
    return {"fields": {name: rows if isinstance(rows, list) else [[str(rows)]] for name, rows in options.items()}}


def watcher_of(blueprint, **options):
    """A watcher as `tdcompiler watch` makes it, with these options on the command line."""
    return SaveWatcher(str(blueprint), lambda path, typed: sources_for(path, "assemble", {**options, **typed}))
