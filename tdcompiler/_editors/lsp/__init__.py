"""The language server: the pipeline, as an editor sees it."""
