"""Writes the entry of `tdcompiler.toml` for a job."""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path

from tdcompiler._options.job import OPTIONS
from tdcompiler._options.values import NO_FILE, Setting, real_text
from tdcompiler._project.settings import nearest_settings
from tdcompiler._read.reader import split_sheet


def entry_text(constraints: str, options: Mapping[str, Setting | None], current_folder: Path) -> str:
    """The paths that are given lead from `current_folder`."""
    folder = _folder_for_settings(constraints, current_folder)

    def from_settings(path: str) -> str:
        return path if path == NO_FILE else _relative(current_folder / path, folder)

    lines = ["[[blueprint]]", f"constraints = {_toml(from_settings(constraints))}"]
    for name, value in options.items():
        value_type = OPTIONS[name].value_type
        if value is None and value_type.may_be_blank:
            lines.append(f'{name} = ""')
        elif isinstance(value, dict) and None in value.values():
            lines.append(f"{name} = {_toml(','.join(_pair(key, part) for key, part in value.items()))}")
        elif value not in (None, [], {}):
            lines.append(f"{name} = {_toml(value_type.with_paths(value, from_settings))}")
    return "\n".join(lines) + "\n"


def _folder_for_settings(constraints: str, current_folder: Path) -> Path:
    """The folder of the blueprint's settings; or the current one, if the blueprint is in there; or else its own."""
    own = Path(os.path.normpath(split_sheet(current_folder / constraints)[0])).parent
    if settings := nearest_settings(own):
        return settings.parent
    return current_folder if own.is_relative_to(current_folder) else own


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


def _pair(ability: str, amount: object) -> str:
    """As on the command line, since TOML has no key without a value."""
    return ability if amount is None else f"{ability}:{_toml(amount)}"


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{key if re.fullmatch('[A-Za-z]+', key) else _toml(key)} = {_toml(value[key])}" for key in value)
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, float):
        return real_text(value)
    # JSON's strings, integers and truth values are TOML's, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
