/** Finds the `tdcompiler` program. This module knows nothing of VS Code, so that it can be tested alone. */

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";

/** Where the program may be. */
export interface Places {
  /** The value of `tdcompiler.path`, which may be empty. */
  setting: string;
  /** The workspace's folders. */
  folders: string[];
  isTrusted: boolean;
  /** The value of PATH. */
  searchPath: string;
}

/** Why there is no program. */
export type Problem =
  | "missing"
  | "untrusted" // the only one lies in a workspace that is not trusted
  | "wrong setting"; // no other program is taken in its place, as that may be another version

export type Search = { program: string } | { problem: Problem };

const NAME = "tdcompiler";
const IS_WINDOWS = process.platform === "win32";
const ENVIRONMENTS = [".venv", "venv", ".env", "env", ".conda"];

export function findProgram(places: Places): Search {
  const setting = places.setting.trim();
  const candidates = setting
    ? namedBy(setting, places)
    : [...inEnvironments(places.folders), ...onSearchPath(NAME, places.searchPath)];
  const programs = candidates.map(withExtension).filter(isProgram);
  const allowed = programs.find((program) => places.isTrusted || !isInAny(program, places.folders));
  if (allowed) {
    return { program: allowed };
  }
  if (programs.length > 0) {
    return { problem: "untrusted" };
  }
  return { problem: setting ? "wrong setting" : "missing" };
}

function namedBy(setting: string, places: Places): string[] {
  if (/^~[/\\]/.test(setting)) {
    return [path.join(os.homedir(), setting.slice(2))];
  }
  if (path.isAbsolute(setting)) {
    return [setting];
  }
  if (path.basename(setting) === setting) {
    return onSearchPath(setting, places.searchPath);
  }
  const relative = setting.replace(/^\$\{workspaceFolder\}/, ".");
  return places.folders.map((folder) => path.join(folder, relative));
}

function inEnvironments(folders: string[]): string[] {
  const scripts = IS_WINDOWS ? "Scripts" : "bin";
  return folders.flatMap((folder) => ENVIRONMENTS.map((name) => path.join(folder, name, scripts, NAME)));
}

/** An entry such as "." is passed over: it would mean whichever folder the editor was started in. */
function onSearchPath(name: string, searchPath: string): string[] {
  const folders = searchPath.split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => path.join(folder, name));
}

function withExtension(program: string): string {
  return IS_WINDOWS && !path.extname(program) ? `${program}.exe` : program;
}

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** A link in a folder counts, wherever it leads, and so does a link that leads into the folder. */
function isInAny(file: string, folders: string[]): boolean {
  const spellings = [file, path.join(withoutLinks(path.dirname(file)), path.basename(file)), withoutLinks(file)];
  const roots = [...folders, ...folders.map(withoutLinks)];
  return roots.some((root) => spellings.some((spelling) => isIn(spelling, root)));
}

function isIn(file: string, folder: string): boolean {
  const way = path.relative(folder, file);
  return !path.isAbsolute(way) && way.split(path.sep)[0] !== "..";
}

function withoutLinks(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return file;
  }
}
