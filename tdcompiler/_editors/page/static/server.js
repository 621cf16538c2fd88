// Requests to the command that serves this page. Their paths are relative, and so carry its token.

import { element } from "./dom.js";

/** The command does not answer, or another one has taken its port. */
export class Stopped extends Error {
  message = "the command has stopped";
}

export async function get(path, query = {}) {
  const response = await request(`${path}?${new URLSearchParams(query)}`);
  return response.json();
}

export async function post(path, fields = {}) {
  const response = await request(path, fields);
  return response.json();
}

/** Save an answer among the downloads, under the command's name for it. A link would save an error as the file. */
export async function download(path, fields) {
  const response = await request(path, fields);
  const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const address = URL.createObjectURL(await response.blob());
  element("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/**
 * For requests of which only the newest counts, as while one types. The function that this returns takes a request,
 * and gives its answer, or null if a newer one has been made or the command has stopped.
 */
export function newestOnly() {
  let newest = null;
  return async (pending) => {
    newest = pending;
    try {
      const answer = await pending;
      return newest === pending ? answer : null;
    } catch (problem) {
      if (problem instanceof Stopped) {
        return null;
      }
      throw problem;
    }
  };
}

async function request(path, fields) {
  const posting = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(fields) };
  let response;
  try {
    response = await fetch(path, fields ? posting : {});
  } catch {
    throw new Stopped();
  }
  if (response.ok) {
    return response;
  }
  if (response.headers.get("Content-Type") !== "application/json") {
    throw new Stopped();
  }
  const refusal = await response.json();
  throw Object.assign(new Error(refusal.error), { fields: refusal.fields });
}
