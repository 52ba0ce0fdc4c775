/** How the fronts of two runs differ. A front's place has no zero, so its changes are shares of the way that it has come. */

import { max } from 'd3-array';
import { AXES } from '../../model/errors.js';
import type { Front } from '../../output/report.js';
import { type Change, changeOf, type Pair, type Reference } from './comparison.js';

/** A front that hardly moves is measured by this share of the smaller region that it bounds. */
const OF_REGION = 0.5;
/** Its speed counts where it has moved by this share of that measure since the output before. */
const LEAST_MOTION = 0.1;
/** The speed of a front that has slowed down is measured by this share of its highest. */
const OF_FASTEST = 0.5;

/** Its points in one dimension, and else the ends of its box, each with its name. */
function placesOf({ positions, box }: Front): [string, number][] {
  if (positions) return positions.map((x, index) => [positions.length > 1 ? `position ${index + 1}` : 'position', x]);
  return AXES.flatMap(
    (axis) => box?.[axis]?.map((x, end): [string, number] => [`${end ? 'max' : 'min'} ${axis}`, x]) ?? [],
  );
}

export function frontChanges(name: string, pairs: readonly Pair[], { start, volume }: Reference): Change[] {
  const first = start.fronts?.[name];
  const stages = pairs.flatMap(([{ t, fronts }, { fronts: others }]) =>
    fronts?.[name] && others?.[name] ? { t, own: fronts[name], other: others[name] } : [],
  );
  if (!first) return [];
  const largest = (size: (front: Front) => number): number =>
    max(stages, ({ own, other }) => Math.max(size(own), size(other))) ?? 0;
  const swept = largest(({ area }) => Math.abs(area - first.area));
  const longest = largest(({ length }) => length);
  const fastest = largest(({ speed }) => Math.abs(speed ?? 0));
  const firstPlaces = new Map(placesOf(first));
  const travelled = largest(
    (front) => max(placesOf(front), ([key, x]) => Math.abs(x - (firstPlaces.get(key) ?? x))) ?? 0,
  );

  return stages.flatMap(({ t, own, other }, index) => {
    const region = Math.max(swept, OF_REGION * Math.min(own.area, volume - own.area));
    const [places, otherPlaces] = [own, other].map(placesOf);
    const ofArea = changeOf(
      `the area of ${name}`,
      t,
      own.area,
      other.area,
      own.positions ? region : Math.max(region, own.area),
    );
    if (places.length === 0 || places.length !== otherPlaces.length) return ofArea;

    // A box is also measured by its own width, since its ends may be the tips of thin fingers.
    const width = max(Object.values(own.box ?? {}), ([low, high]) => high - low) ?? 0;
    const way = Math.max(travelled, region / (own.positions ? own.length : longest), width);
    const ofPlaces = places.flatMap(([key, x], at) => changeOf(`the ${key} of ${name}`, t, x, otherPlaces[at][1], way));
    const ofLength = changeOf(`the length of ${name}`, t, own.length, other.length, longest);

    // The speed of an instant wavers as the front crosses the cells, so it counts only as far as the mean speed bears it out.
    const before = stages[index - 1] ?? { t: start.t, own: first, other: first };
    const [gain, otherGain] = [own.area - before.own.area, other.area - before.other.area];
    const [mean, otherMean] = [gain, otherGain].map((area) => area / ((t - before.t) * own.length));
    const sizeOf = (speed: number): number => Math.max(Math.abs(speed), OF_FASTEST * fastest);
    const ofSpeeds =
      own.speed !== null && other.speed !== null && Math.abs(gain) > LEAST_MOTION * region
        ? [
            ...changeOf(`the speed of ${name}`, t, own.speed, other.speed, sizeOf(own.speed)),
            ...changeOf(`the mean speed of ${name}`, t, mean, otherMean, sizeOf(mean)),
          ]
        : [];
    return [
      ...ofPlaces,
      ...(own.positions ? [] : [...ofArea, ...ofLength]),
      ...ofSpeeds.toSorted((a, b) => Math.abs(a.share) - Math.abs(b.share)).slice(0, 1),
    ];
  });
}
