"""The ways to lint while writing a blueprint.

`lsp` is the language server, `vscode` its extension for VS Code, and `page` the live page beside a spreadsheet. The
modules beside this file hold what the server and the page share, and know no protocol.
"""
