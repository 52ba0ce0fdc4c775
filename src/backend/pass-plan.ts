/** What one pass over some vectors computes. Fusing several operations into a pass saves trips through memory. */

/** The operations on one entry of the vectors. A `Value` is opaque: the back end decides what code stands for it. */
export interface Entries<Value> {
  /** The entry of the vector with this place in the list that the pass is given. */
  read(vector: number): Value;
  /** Stores the value, and gives it for further use without computing it again. */
  write(vector: number, value: Value): Value;
  scalar(index: number): Value;
  /** The scalar with the index `first + field`, where the field is that of the entry. */
  byField(first: number): Value;

  readonly zero: Value;
  add(a: Value, b: Value): Value;
  subtract(a: Value, b: Value): Value;
  multiply(a: Value, b: Value): Value;
  negate(a: Value): Value;

  /** Appends the sum over all entries to the results of the pass. */
  sum(value: Value): void;
  /** Appends the largest magnitude, or NaN if any value is not finite. */
  norm(value: Value): void;
  /** Appends the largest value of each field. */
  largest(value: Value): void;
}

export interface PassPlan {
  /** Plans with the same key and width must have the same body, since they share a kernel. */
  readonly key: string;
  /** The number of fields at each node, if the body tells them apart. */
  readonly width?: number;
  readonly body: <Value>(entries: Entries<Value>) => void;
}
