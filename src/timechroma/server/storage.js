// This module keeps the cards' states in the browser, so that they outlast a reload.
const database = new Promise((resolve, reject) => {
  const opening = indexedDB.open("timechroma");
  opening.onupgradeneeded = () => opening.result.createObjectStore("results", { keyPath: "id" });
  opening.onerror = () => reject(opening.error);
  opening.onsuccess = () => resolve(opening.result);
});

// Call `use` with the store. Changes are made in the order of the calls. The promise resolves once
// the change is stored, and rejects if the browser keeps nothing or has no room.
export async function withStore(use) {
  const transaction = (await database).transaction("results", "readwrite");
  const request = use(transaction.objectStore("results"));
  transaction.commit();
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}
