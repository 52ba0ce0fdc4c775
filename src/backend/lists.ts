/** Typed arrays as lists that grow. */

/** Inserts a value among the ascending entries first ≤ n < end, unless it is there already. It gives the new end. */
export function insertSorted(list: Int32Array, first: number, end: number, value: number): number {
  let place = end;
  while (place > first && list[place - 1] > value) place--;
  if (place > first && list[place - 1] === value) return end;
  for (let later = end; later > place; later--) list[later] = list[later - 1];
  list[place] = value;
  return end + 1;
}

/** A longer copy. */
export function grown<List extends Int32Array | Float64Array>(list: List, length: number): List {
  const larger = new (list.constructor as new (length: number) => List)(length);
  larger.set(list);
  return larger;
}
