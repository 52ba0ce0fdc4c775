/** The user's data files. They are kept in IndexedDB, since a raster soon outgrows local storage. */

import type { DataFile } from './messages.js';

const STORE = 'data';

interface Entry {
  readonly name: string;
  /** The content, under the name that it has in stores that were made when all files were text. */
  readonly text: DataFile;
}

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function transact<T>(mode: IDBTransactionMode, act: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
  const opening = indexedDB.open('lugr');
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: 'name' });
  const database = await resultOf(opening);
  const transaction = database.transaction(STORE, mode);
  const request = act(transaction.objectStore(STORE));
  database.close();
  // A full disk shows only when the transaction commits.
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

/** Empty if the browser keeps nothing. */
export async function keptFiles(): Promise<Map<string, DataFile>> {
  const entries = await transact<Entry[]>('readonly', (store) => store.getAll()).catch(() => []);
  return new Map(entries.map(({ name, text }) => [name, text]));
}

export async function keepFile(name: string, content: DataFile): Promise<void> {
  const entry: Entry = { name, text: content };
  await transact('readwrite', (store) => store.put(entry));
}

export async function dropFile(name: string): Promise<void> {
  await transact('readwrite', (store) => store.delete(name));
}
