// What this browser remembers from one night to the next. Without storage it lasts until the page is left.

const unsaved = new Map();

export function recall(name, otherwise) {
  try {
    return unsaved.get(name) ?? JSON.parse(localStorage.getItem(`splitroute-${name}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(name, value) {
  try {
    localStorage.setItem(`splitroute-${name}`, JSON.stringify(value));
  } catch {
    unsaved.set(name, value);
  }
}

/** `crypto.randomUUID` is kept from pages without HTTPS. */
export const randomKey = () => [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("");

// Work that is not planned yet has files in it, which only IndexedDB can hold.
const WORK = "work";
const WORK_LASTS_MS = 14 * 24 * 3600 * 1000;
const unsavedWork = new Map();

const database = new Promise((resolve, reject) => {
  const opening = indexedDB.open("splitroute", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore(WORK).createIndex("at", "at");
  opening.onsuccess = () => resolve(opening.result);
  opening.onerror = reject;
});

/** The result of the request that `act` makes, once that is written. */
async function inStore(act) {
  const transaction = (await database).transaction(WORK, "readwrite");
  const asked = act(transaction.objectStore(WORK));
  return new Promise((resolve, reject) => Object.assign(transaction, { oncomplete: () => resolve(asked.result), onabort: reject }));
}

/** Null forgets the work. */
export async function keep(key, work) {
  unsavedWork.delete(key);
  await inStore((store) => (work ? store.put({ work, at: Date.now() }, key) : store.delete(key))).catch(() => unsavedWork.set(key, work));
}

export async function kept(key) {
  return unsavedWork.has(key) ? unsavedWork.get(key) : (await inStore((store) => store.get(key)).catch(() => null))?.work;
}

inStore((store) => {
  const abandoned = store.index("at").getAllKeys(IDBKeyRange.upperBound(Date.now() - WORK_LASTS_MS));
  abandoned.onsuccess = () => abandoned.result.forEach((key) => store.delete(key));
  return abandoned;
}).catch(() => null);
