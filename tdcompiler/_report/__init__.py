"""The HTML page about assembled forms, for a content committee."""
