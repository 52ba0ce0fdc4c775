/**
 * The model file as a JSON Schema, for editors; `scripts/schema.js` writes it out. The compiler holds its keys to
 * `model/definition.ts`, and `test/cli/json-schema.test.ts` holds its verdicts to those of `model/schema.ts`.
 */
import {
  COORDINATES,
  COUPLINGS,
  type DataDefinition,
  type DomainDefinition,
  type EventDefinition,
  type FieldDefinition,
  INTERPOLATIONS,
  LIMITERS,
  LINEAR_SOLVERS,
  METHODS,
  MONITORS,
  type ModelDefinition,
  type OutputDefinition,
  PRECONDITIONERS,
  type SideDefinition,
  type SolveDefinition,
  STARTERS,
} from '../model/schema/definition.js';
import { choice, either, flag, type Keys, list, mapping, named, scalar, text } from './json-schema-parts.js';

type Box = NonNullable<DomainDefinition['remove']>[string];
type Refinement = NonNullable<SolveDefinition['refine']>[number];

const SIDES = ['all', 'left', 'right', 'bottom', 'top', 'x-', 'x+', 'y-', 'y+', 'z-', 'z+'];

const range = list(scalar);
const scalars = either(scalar, range);
const ranges = list(scalars);
const expression = either(scalar, list({ $ref: '#/definitions/expression' }));
const names = (examples: readonly string[]) => either({ ...text, examples }, list({ ...text, examples }));
const eachAxis = (schema: typeof range, describe: (axis: string) => string): Keys<Box> => ({
  x: [schema, describe('x')],
  y: [schema, describe('y')],
  z: [schema, describe('z')],
});

const box = mapping<Box>(
  eachAxis(range, (axis) => `[low, high] along ${axis}, on lines of the base grid. Default: the whole domain.`),
  [],
);

const domain = mapping<DomainDefinition>(
  {
    x: [range, '[low, high] along x.'],
    y: [range, '[low, high] along y, in two and three dimensions.'],
    z: [range, '[low, high] along z, in three dimensions.'],
    cells: [scalars, 'The cells of the base grid along each axis, or one number for all.'],
    remove: [named(box, 'A box. Its name is a side in boundary entries.'), 'Named boxes that are cut out.'],
    periodic: [names(['x', 'y', 'z']), 'The axes along which the domain repeats.'],
    coordinates: [choice(COORDINATES), 'If they are not cartesian, x is the radius. Default: cartesian.'],
  },
  ['x', 'cells'],
);

const table = mapping<DataDefinition>(
  {
    file: [text, 'A CSV file or an ESRI ASCII grid, relative to the model file.'],
    text: [text, 'The table itself, in place of a file.'],
    column: [scalar, 'The heading of the values, or the number of their column from 1.'],
    interpolation: [choice(['linear', 'step']), 'With step, a row holds until the next. Default: linear.'],
  },
  [],
);

const zone = {
  ...mapping<{ where: string }>({ where: [text, 'A condition on the coordinates, such as x > 0.7.'] }, ['where']),
  ...named(expression, 'The value of this parameter in the zone.'),
};

const field = mapping<FieldDefinition>(
  {
    equation: [text, 'left = right, such as dt(u) = laplace(u). With div, it is a balance that is conserved.'],
    initial: [scalar, 'The values at the start; only a first guess for a field under no dt. Default: exact.'],
    exact: [scalar, 'The exact solution. The report then gives the error.'],
    scale: [scalar, 'The size that tolerances refer to. Default: the widest range that the field has had.'],
    spaceWeight: [scalar, 'The weight in refinement; 0 leaves the field out. Default: 1.'],
    timeWeight: [scalar, 'The weight in step control; 0 leaves the field out. Default: 1.'],
  },
  ['equation'],
);

const side: Keys<SideDefinition> = {
  side: [names(SIDES), 'A side, the name of a removed box, or a list of them.'],
  ...eachAxis(ranges, (axis) => `Narrows the side to [low, high] along ${axis}, or to a list of such ranges.`),
};

const boundaryEntry = {
  ...mapping<SideDefinition>(side, ['side']),
  ...named(expression, 'The condition for this field, such as u = 0, dn(u) = 0 or normal(q) = -1.'),
};

const refinement = mapping<Refinement>(
  {
    where: [text, 'A condition, which may use t and the fields.'],
    level: [scalar, 'The level to have there; the base grid is 1.'],
  },
  ['where', 'level'],
);

const solve = mapping<SolveDefinition>(
  {
    from: [scalar, 'The start time. Default: 0.'],
    until: [{ ...scalar, examples: ['steady'] }, 'The end time, or steady to run until nothing changes.'],
    start: [text, 'The results folder or checkpoint of another run, to take the initial fields from.'],
    method: [choice(Object.keys(METHODS)), 'The method in time. Default: bdf2, which is implicit.'],
    starter: [choice(STARTERS), 'What takes the first steps of a multistep method. Default: ssprk3.'],
    limiter: [choice(LIMITERS), 'The limiter of upwind(V, s). Default: koren.'],
    levels: [scalar, 'The most grid levels, the base grid included; each halves the cells. Default: 3.'],
    spaceTolerance: [scalar, "A level is refined where h²|u''| exceeds this fraction of scale. Default: 0.01."],
    timeTolerance: [scalar, 'The error of a step, as a fraction of scale. Default: 1e-4, without maxChange or step.'],
    maxChange: [scalar, 'The largest change in a step, as a fraction of scale.'],
    step: [scalar, 'A fixed step, which overrides timeTolerance and maxChange.'],
    firstStep: [scalar, 'The first step tried. Default: 1e-5 of the interval.'],
    minStep: [scalar, 'The run fails if it needs a smaller step.'],
    maxStep: [scalar, 'The longest step. Default: 1/5 of the interval; 1/50 if a term varies with t.'],
    interpolation: [choice(INTERPOLATIONS), 'Between levels and at probes. Default: cubic.'],
    refine: [list(refinement), 'Forced refinement: a list of { where, level }.'],
    refineInterfaces: [flag, 'Whether to refine every cell that holds more than one zone. Default: true.'],
    coupling: [choice(COUPLINGS), 'How the levels act on each other. Default: conservative with div, else injection.'],
    monitor: [choice(MONITORS), 'What refinement follows. Default: curvature.'],
    estimateError: [flag, 'Whether to estimate the error of the result. Default: false.'],
    accuracy: [scalar, 'The largest error wanted, as a fraction of scale. It chooses the levels and tolerances.'],
    linearSolver: [choice(LINEAR_SOLVERS), 'Default: bicgstab, and gmresr where that fails.'],
    preconditioner: [choice(PRECONDITIONERS), 'Default: auto, which is multigrid for nearly elliptic fields.'],
    threads: [scalar, 'The most threads for large levels. Default: the cores, up to 4.'],
    memoryLimit: [scalar, 'The most GiB of grid data. Default: 4, which is also the most.'],
  },
  ['until'],
);

const alongBoundary = mapping<SideDefinition & { of: unknown }>(
  { of: [scalar, 'The expression to integrate along the boundary.'], ...side },
  ['of', 'side'],
);

const event = mapping<EventDefinition>(
  {
    when: [text, 'A condition, such as u > 1.5.'],
    at: [scalars, 'The point to watch. Without it, the condition may hold anywhere.'],
    stop: [flag, 'Whether the run ends at the event. Default: false.'],
  },
  ['when'],
);

const output = mapping<OutputDefinition>(
  {
    times: [scalars, 'The output times. The end time is always one.'],
    every: [scalar, 'An interval between outputs, from the start time on.'],
    probes: [named(scalars, 'A point, such as [0.5, 0.5].'), 'Named points at which all fields are reported.'],
    integrals: [
      named(either(scalar, alongBoundary), 'An expression over the domain, or { of, side } along the boundary.'),
      'Named integrals.',
    ],
    events: [named(event, '{ when, at, stop }'), 'Named conditions, whose first times are reported.'],
    values: [named(expression, 'An expression, such as -k * grad(p).'), 'Named values, saved beside the fields.'],
    fronts: [named(text, 'EXPRESSION = LEVEL, such as u = 0.5.'), 'Named level sets to track and measure.'],
    uniformLevel: [scalar, 'The level of the NetCDF grid. Default: the finest with at most 300,000 nodes.'],
  },
  [],
);

const model = mapping<ModelDefinition>(
  {
    title: [text, 'The heading of reports and pictures.'],
    description: [text, 'What the model is, for the report page.'],
    domain: [domain, 'The region and its base grid.'],
    parameters: [named(expression, 'A constant; a list is a vector.'), 'Named constants. They may use one another.'],
    data: [
      named(either(text, table), 'A file, or { file, column, interpolation }.'),
      'Named tables, called like functions: series as f(t), and rasters as f(x, y).',
    ],
    zones: [list(zone), 'Regions in which parameters have other values. Later entries win.'],
    define: [named(expression, 'An expression; a list is a vector.'), 'Named expressions, in any order.'],
    fields: [named(field, 'An unknown, with its equation.'), 'The unknowns, by name.'],
    boundary: [list(boundaryEntry), 'The boundary conditions. Later entries win, field by field.'],
    solve: [solve, 'The time interval, the method and the tolerances.'],
    output: [output, 'What is reported, and when.'],
  },
  ['domain', 'fields', 'solve'],
);

export const JSON_SCHEMA = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'lugr model',
  description: 'A system of PDEs for lugr. Wherever a number may stand, a constant expression may.',
  ...model,
  definitions: { expression },
};
