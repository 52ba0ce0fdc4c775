/** Measures of a run's solution, in the unit of each field and over the nodes at which a problem is judged. */

import { nodesOf } from '../solving.js';

const judgedNodes = (run, { isJudged }) => nodesOf(run).filter(({ point }) => isJudged(point));

const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The largest error of each field. */
export function errorsOf(run, problem) {
  const nodes = judgedNodes(run, problem);
  return problem.fields.map(
    ({ name, unit, exactAt }) =>
      largest(nodes.map((node) => node.valueNamed(name) - exactAt(node.point, run.time))) / unit,
  );
}

export const errorOf = (run, problem) => largest(errorsOf(run, problem));

/** The largest difference between two runs on the same grid. */
export function distanceOf(run, other, problem) {
  const [nodes, otherNodes] = [run, other].map((each) => judgedNodes(each, problem));
  return largest(
    problem.fields.flatMap(({ name, unit }) =>
      nodes.map((node, index) => (node.valueNamed(name) - otherNodes[index].valueNamed(name)) / unit),
    ),
  );
}
