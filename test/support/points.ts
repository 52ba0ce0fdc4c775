/** Grids by brute force, one point at a time: the oracle for run sets, levels, buffers and interpolation. */
import { expect } from 'vitest';
import { RunSet } from '../../src/grid/run-set.js';

/** Ascends in the order in which run sets number their points. */
const keyOf = ([i, j, k]) => ((k + 256) * 1024 + j + 256) * 1024 + i + 256;

export function distinct(points) {
  const byKey = new Map(points.map((point) => [keyOf(point), point]));
  return [...byKey.keys()].sort((a, b) => a - b).map((key) => byKey.get(key));
}

/** A test of membership. */
export function among(points) {
  const keys = new Set(points.map(keyOf));
  return (point) => keys.has(keyOf(point));
}

export function without(points, others) {
  const isOther = among(others);
  return points.filter((point) => !isOther(point));
}

export function pointsOf(set) {
  const points = [];
  set.eachPoint((i, j, k) => points.push([i, j, k]));
  return points;
}

export function runSetOf(points) {
  if (points.length === 0) return RunSet.EMPTY;
  const sorted = distinct(points);
  const rows = sorted.map(([, j]) => j);
  const span = {
    jLow: Math.min(...rows),
    jHigh: Math.max(...rows) + 1,
    kLow: sorted[0][2],
    kHigh: sorted.at(-1)[2] + 1,
  };
  let next = 0;
  return RunSet.build(span, (writer, j, k) => {
    for (; sorted[next]?.[1] === j && sorted[next][2] === k; next++) writer.add(sorted[next][0], sorted[next][0] + 1);
  });
}

/** That the set has just these points, numbered in order. */
export function expectPoints(set, points) {
  const expected = distinct(points);
  expect(pointsOf(set).join(' ')).toBe(expected.join(' '));
  expect(set.size).toBe(expected.length);
}

/** All points that take one of the given values along each axis; zero along the axes left out. */
export function product([is, js = [0], ks = [0]]) {
  return ks.flatMap((k) => js.flatMap((j) => is.map((i) => [i, j, k])));
}

export function range(low, high) {
  return Array.from({ length: high - low }, (_, index) => low + index);
}

export const plus = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

export const shifted = (point, axis, distance) => point.with(axis, point[axis] + distance);

/** The lattice of a shape (see `domainOf`) whose cells are halved `depth` times. */
export class PlainLattice {
  constructor({ cells, periodic = [], removed = [] }, depth = 0) {
    this.axes = range(0, cells.length);
    this.counts = cells.map((count) => count * 2 ** depth);
    this.periodic = periodic;
    this.removed = removed.map((box) => box.map((corner) => corner.map((value) => value * 2 ** depth)));
    this.up = product(this.axes.map(() => [0, 1]));
    this.down = product(this.axes.map(() => [-1, 0]));
  }

  wrap(point) {
    const { counts, periodic } = this;
    return point.map((value, axis) =>
      periodic[axis] ? ((value % counts[axis]) + counts[axis]) % counts[axis] : value,
    );
  }

  isInDomain(cell) {
    const isIn = ([low, high]) => this.axes.every((axis) => cell[axis] >= low[axis] && cell[axis] < high[axis]);
    return isIn([[0, 0, 0], this.counts]) && !this.removed.some(isIn);
  }

  domainCells() {
    return product(this.counts.map((count) => range(0, count))).filter((cell) => this.isInDomain(cell));
  }

  /** In the order of the bits of `Level.cellsAt`, whether the domain has them or not. */
  cellsAt(node) {
    return this.down.map((offset) => this.wrap(plus(node, offset)));
  }

  corners(cells) {
    return distinct(cells.flatMap((cell) => this.up.map((offset) => this.wrap(plus(cell, offset)))));
  }

  /** Those of the cells that have any of the nodes as a corner. */
  touching(cells, nodes) {
    return cells.filter(among(nodes.flatMap((node) => this.cellsAt(node))));
  }

  /** The cells at the nodes, and `layers` more around those. */
  buffer(cells, nodes, layers = 1) {
    const inner = this.touching(cells, nodes);
    return layers === 0 ? inner : this.buffer(cells, this.corners(inner), layers - 1);
  }

  /** The cells in or on which a position lies. */
  cellsHolding(position) {
    const along = (value) => (Number.isInteger(value) ? [value - 1, value] : [Math.floor(value)]);
    return product(this.axes.map((axis) => along(position[axis]))).map((cell) => this.wrap(cell));
  }

  children(cells) {
    return cells.flatMap((cell) => this.up.map((offset) => plus(plus(cell, cell), offset)));
  }

  mirroredNode(node, axis) {
    return this.wrap(node.with(axis, this.counts[axis] - node[axis]));
  }

  mirroredCell(cell, axis) {
    return cell.with(axis, this.counts[axis] - 1 - cell[axis]);
  }
}

export function mirroredShape(shape, axis) {
  const count = shape.cells[axis];
  const mirror = ([low, high]) => [low.with(axis, count - high[axis]), high.with(axis, count - low[axis])];
  return { ...shape, removed: shape.removed.map(mirror) };
}
