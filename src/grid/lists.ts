/** Typed arrays as lists that grow. */

/** Puts a value into the ascending stretch from `first` to `end`, unless it is there. It gives the new end. */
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

export function copyRange(from: Float64Array, source: number, to: Float64Array, target: number, length: number): void {
  // A view costs as much as copying a hundred entries.
  if (length > 100) to.set(from.subarray(source, source + length), target);
  else for (let entry = 0; entry < length; entry++) to[target + entry] = from[source + entry];
}
