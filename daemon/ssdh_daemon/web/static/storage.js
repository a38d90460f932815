// The browser's storage, or memory where the reader has forbidden it.

function storage(kind) {
  try {
    if (window[kind]) return window[kind];
  } catch {
    // Merely naming it throws when site data is blocked.
  }
  const items = new Map();
  return {
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}

export const forThisTab = storage("sessionStorage");
export const forGood = storage("localStorage");
