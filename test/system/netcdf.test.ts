/** Where other people's readers put the points of solution.nc. The solution is linear, so each value tells its place. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { folderWith, lugr, sets } from '../cli/command.js';

const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const READER = fileURLToPath(new URL('read_netcdf.py', import.meta.url));
const SLOPES = { x: 1, y: 3, z: -2 };

const SITE = { x: [155000, 155080], y: [463000, 463030], cells: [4, 3] };
const UTM = `PROJCS["WGS 84 / UTM zone 31N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],
  PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],
  PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",3],PARAMETER["scale_factor",0.9996],
  PARAMETER["false_easting",500000],PARAMETER["false_northing",0],UNIT["metre",1]]`;

function solved(domain, output = {}, solve = {}) {
  const plane = Object.entries(SLOPES).flatMap(([axis, slope]) => (axis in domain ? `${slope} * ${axis}` : []));
  const model = {
    domain,
    fields: { u: { equation: 'dt(u) = 1', exact: `t + ${plane.join(' + ')}` } },
    solve: { until: 2, levels: 2, ...solve },
    output: { times: [0.5], ...output },
  };
  const folder = folderWith({ 'model.json': JSON.stringify(model) });
  expect(lugr(folder, ['run', 'model.json', '--out', 'out'])).toMatchObject({ status: 0 });
  return folder;
}

function readBack(folder) {
  const { status, stdout, stderr } = spawnSync(PYTHON, [READER, join(folder, 'out/solution.nc')], { encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

function expectInPlace(points, domain) {
  expect(points).toHaveLength([domain.cells].flat().reduce((count, cells) => count * (2 * cells + 1), 1));
  for (const [index, axis] of Object.keys(SLOPES).entries()) {
    const along = points.map((point) => point[index]);
    expect([Math.min(...along), Math.max(...along)]).toEqual(
      (domain[axis] ?? [0, 0]).map((end) => expect.closeTo(end, 6)),
    );
  }
  for (const [x, y, z, u] of points) expect(u).toBeCloseTo(2 + SLOPES.x * x + SLOPES.y * y + SLOPES.z * z, 4);
}

it.each([
  ['a line', { x: [0, 2], cells: 4 }],
  ['a plane with the ranges of longitude and latitude', { x: [0, 360], y: [-90, 90], cells: [4, 3] }],
  ['a cylinder', { x: [0, 2], y: [-1, 0], cells: [4, 3], coordinates: 'axisymmetric' }],
  ['a site on a map', { ...SITE, unit: 'm', crs: 'EPSG:28992' }],
  ['a block under a site', { ...SITE, z: [-10, 0], cells: [4, 3, 2], unit: 'm', crs: 'EPSG:28992' }],
])('VTK and GDAL put each value in its place on %s', (_, domain) => {
  const { attributes, vtk, gdal } = readBack(solved(domain));
  expect(attributes.Conventions).toMatch(/^CF-1\./);
  expect(vtk.times).toEqual([0.5, 2]);
  expectInPlace(vtk.points, domain);
  if (!('y' in domain) || 'z' in domain) return;
  expect(gdal).toMatchObject({ bands: 2, crs: 'crs' in domain ? 'Amersfoort / RD New' : null });
  expectInPlace(gdal.points, domain);
});

it('has the units of the model, and a CRS in well-known text beside a value named crs', () => {
  const output = {
    values: { q: 'grad(u)', crs: 'u', bare: '1' },
    units: { u: 'kg/m3', q: 'm/d', q_y: 'ft/d', crs: 1 },
  };
  const { units, gdal } = readBack(solved({ ...SITE, unit: 'm', crs: UTM }, output, { estimateError: true }));
  expect(units).toMatchObject({
    x: 'm',
    y: 'm',
    u: 'kg/m3',
    u_error: 'kg/m3',
    q_x: 'm/d',
    q_y: 'ft/d',
    crs_2: '1',
    bare: null,
  });
  expect(gdal).toMatchObject({ crs: 'WGS 84 / UTM zone 31N', unit: 'kg/m3' });
});

it('takes labels after the run has ended', () => {
  const folder = solved(SITE);
  expect(lugr(folder, ['resume', 'out', ...sets('domain.crs=EPSG:28992', 'output.units.u=m')]).status).toBe(0);
  const { gdal } = readBack(folder);
  expect(gdal).toMatchObject({ bands: 2, crs: 'Amersfoort / RD New', unit: 'm' });
  expectInPlace(gdal.points, SITE);
});
