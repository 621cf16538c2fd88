"""Fixes for editors that know no code actions. They are offered a command, and running it sends them the edit."""

from lsprotocol import types

APPLY_FIX = "tdcompiler.applyFix"


def takes_code_actions(editor: types.ClientCapabilities) -> bool:
    code_action = editor.text_document.code_action if editor.text_document else None
    return code_action is not None and code_action.code_action_literal_support is not None


def as_command(action: types.CodeAction, uri: str, version: int) -> types.Command:
    """The command that applies an action to one `version` of a document."""
    return types.Command(title=action.title, command=APPLY_FIX, arguments=[uri, version, action.edit])
