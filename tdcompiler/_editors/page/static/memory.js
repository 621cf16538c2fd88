// What the user has typed, kept through a reload. It goes with the browser's tab, and belongs to one command's address.

export function remember(name, value) {
  try {
    sessionStorage.setItem(location.pathname + name, JSON.stringify(value));
  } catch {
    // The browser allows no storage, or the text is too long for it.
  }
}

/** What was remembered under this name, or null. */
export function recall(name) {
  try {
    return JSON.parse(sessionStorage.getItem(location.pathname + name));
  } catch {
    return null;
  }
}
