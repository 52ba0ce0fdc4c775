import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { reportHtml } from '../../src/node/page.js';
import { example, recordingOf } from '../support/models.js';
import { HILL, hillRecording } from '../viewer/recordings.js';
import { launchBrowser, type WatchedPage, watchedPage } from './browser.js';

const folder = mkdtempSync(join(tmpdir(), 'lugr-report-'));
const file = join(folder, 'report.html');
let browser: Browser;
let watched: WatchedPage;

beforeAll(async () => {
  browser = await launchBrowser();
});

afterEach(async () => {
  await watched.page.context().close();
  expect(watched.errors).toEqual([]);
  expect(watched.requests).toEqual([pathToFileURL(file).href]);
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

async function open(recording, options = {}) {
  writeFileSync(file, reportHtml(recording));
  watched = await watchedPage(browser, options);
  await watched.page.goto(pathToFileURL(file).href);
  return watched.page;
}

const drawn = (page) =>
  page.evaluate('new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))');
const shown = (page) => page.locator('.stage canvas').getAttribute('aria-label');
const picture = (page) => page.locator('.stage canvas').evaluate((canvas) => canvas.toDataURL());
const timeSlider = (page) => page.getByRole('slider', { name: 'Time' });

async function press(page, ...keys) {
  for (const key of keys) await page.keyboard.press(key);
  await drawn(page);
}

/** Points at shares of the figure, and reads the place and the values that the page shows. */
async function pointAt(page, across, down) {
  const { x, y, width, height } = await page.locator('.stage canvas').boundingBox();
  await page.mouse.move(x + across * width, y + down * height);
  await drawn(page);
  const text = await page.locator('.tip').innerText();
  const numbers = [...text.matchAll(/(\w+) [=≈] ([^\s,]+)/g)].map(([, name, value]) => [name, Number(value)]);
  return { text, ...Object.fromEntries(numbers) };
}

function probed(model, point) {
  return solve({ ...model, output: { ...model.output, probes: { here: point } } })
    .report()
    .outputs.at(-1).probes.here;
}

test('the slider moves the picture and the tables, and play runs to the end', async () => {
  const { frames } = hillRecording();
  const page = await open(hillRecording());
  await timeSlider(page).fill('0');
  await drawn(page);
  const first = await picture(page);
  expect(await shown(page)).toBe('u at t = 0');

  await timeSlider(page).fill(String(frames.findIndex(({ isOutput }) => isOutput)));
  await drawn(page);
  expect(await shown(page)).toBe('u at t = 0.1');
  expect(await picture(page)).not.toBe(first);
  expect(await page.locator('.budget').innerText()).toMatch(/Budget at t = 0\.1\s.*imbalance/s);

  await page.getByRole('button', { name: 'Play' }).click();
  await expect.poll(() => shown(page), { timeout: 60_000 }).toBe('u at t = 0.4');
  expect(await page.getByRole('button', { name: 'Play' }).count()).toBe(1);
});

test("the value under the pointer is the solver's, zoomed or not, and a hole has none", async () => {
  const page = await open(hillRecording(), { deviceScaleFactor: 2 });
  await press(page, 'End');
  expect((await pointAt(page, 0.63, 0.5)).text).toContain('outside the domain');
  const [before, far] = [await pointAt(page, 0.27, 0.45), await pointAt(page, 0.37, 0.45)];
  expect(before.u).toBeGreaterThan(0.05);
  expect(before.u).toBeCloseTo(probed(HILL, [before.x, before.y]).u, 6);

  await pointAt(page, 0.27, 0.45);
  await page.mouse.down();
  await page.mouse.up();
  await page.mouse.wheel(0, -500);
  await page.locator('canvas.zoomed').waitFor();
  const [same, beside] = [await pointAt(page, 0.27, 0.45), await pointAt(page, 0.37, 0.45)];
  expect(same.x).toBeCloseTo(before.x, 2);
  expect(beside.x - same.x).toBeLessThan(0.6 * (far.x - before.x));
  expect(beside.u).toBeCloseTo(probed(HILL, [beside.x, beside.y]).u, 6);

  await page.mouse.down();
  const dragged = await pointAt(page, 0.5, 0.45);
  expect(dragged.x).toBeCloseTo(beside.x, 2);
});

test('the keyboard works without a click', async () => {
  const page = await open(hillRecording());
  await press(page, 'Home', 'ArrowRight', 'ArrowRight', 'ArrowLeft');
  expect(await timeSlider(page).inputValue()).toBe('1');
  await press(page, 'Shift+ArrowRight');
  expect(await shown(page)).toBe('u at t = 0.1');
  const pictures = [await picture(page)];
  for (const key of ['g', 'r', 'v', 'f', '+', 'd']) {
    await press(page, key);
    pictures.push(await picture(page));
  }
  expect(new Set(pictures).size).toBe(7);
  expect(await shown(page)).toBe('root at t = 0.1');
  await press(page, '0');
  expect(await picture(page)).toBe(pictures[4]);
  await press(page, 'Space');
  await expect.poll(() => shown(page), { timeout: 60_000 }).toBe('root at t = 0.4');
});

test('a chart reads out its probes, goes to a time and zooms; the figure can be saved', async () => {
  const recording = hillRecording();
  const page = await open(recording, { viewport: { width: 1280, height: 1400 } });
  const chart = page.locator('.chart', { hasText: 'u at the probes' });
  await press(page, 'End');
  expect(Number(await chart.locator('.legend b').innerText())).toBeCloseTo(recording.steps.at(-1).probes.top.u, 4);

  await chart.locator('canvas').click({ position: { x: 60, y: 100 } });
  await drawn(page);
  expect(await shown(page)).toBe('u at t = 0');
  const canvas = chart.locator('canvas');
  await canvas.dragTo(canvas, { sourcePosition: { x: 120, y: 100 }, targetPosition: { x: 220, y: 100 } });
  expect(await page.getByRole('button', { name: 'Whole run' }).isVisible()).toBe(true);

  const [download] = await Promise.all([page.waitForEvent('download'), page.getByLabel('Save as PNG').click()]);
  expect(download.suggestedFilename()).toBe('u-0.png');
});

test('one dimension is a curve', async () => {
  const model = example('theis', 'solve.interpolation=linear');
  const page = await open(recordingOf(model));
  await press(page, 'End');
  const { x, y, s } = await pointAt(page, 0.15, 0.5);
  expect(y).toBeUndefined();
  expect(s).toBeCloseTo(probed(model, [x]).s, 5);
});

test('three dimensions are a slice that moves and turns', async () => {
  const model = {
    domain: { x: [0, 1], y: [0, 1], z: [0, 1], cells: [4, 4, 4] },
    fields: { u: { equation: 'dt(u) = 1', initial: 'x + 2 * y + 4 * z', scale: 1 } },
    solve: { until: 1, levels: 1 },
  };
  const page = await open(recordingOf(model));
  await press(page, 'End');
  await page.getByRole('slider', { name: 'Position of the slice' }).fill('1');
  const flat = await pointAt(page, 0.4, 0.3);
  await press(page, 'x', ']', ']');
  const upright = await pointAt(page, 0.4, 0.3);
  expect([flat.z, upright.x]).toEqual([0.25, 0.75]);
  for (const { x, y, z, u } of [flat, upright]) expect(u).toBeCloseTo(1 + x + 2 * y + 4 * z, 5);
});

test('the hot spot opens on its flame', async () => {
  const page = await open(recordingOf(example('hotspot', 'solve.levels=2', 'solve.timeTolerance=1e-4')));
  const t = Number((await shown(page)).split('=')[1]);
  expect(t).toBeGreaterThan(0.24);
  expect(t).toBeLessThan(0.27);
});

test("a model's words stay text, and a failure is plain to see", async () => {
  const words = '</title></script><!--<script><b id="markup">&amp;';
  const probes = Object.fromEntries([
    [words, { u: 1 }],
    ['__proto__', { u: 2 }],
  ]);
  const recording = hillRecording();
  const page = await open({
    ...recording,
    title: words,
    description: words,
    source: { text: words, overrides: [words] },
    steps: recording.steps.map((record) => ({ ...record, probes })),
    report: { ...recording.report, status: 'failed', message: words, warnings: [words], notes: [words] },
  });
  expect(await page.title()).toBe(words);
  for (const part of ['h1', '.description', '.model pre', '.model code', '.warning', '.note', '[role=alert]'])
    expect(await page.locator(part).textContent()).toContain(words);
  expect(await page.locator('.legend').first().locator('button').allTextContents()).toEqual([
    `${words}1`,
    '__proto__2',
  ]);
  expect(await page.locator('#markup').count()).toBe(0);
  expect(await page.getByRole('alert').innerText()).toContain('The run failed');
});

test('a run that was stopped at its start has a page too', async () => {
  const { steps, frames, report, ...rest } = hillRecording();
  const stopped = { ...report, status: 'interrupted', time: 0, levels: [] };
  const page = await open({ ...rest, steps: steps.slice(0, 1), frames: frames.slice(0, 1), report: stopped });
  await press(page, 'Space', 'End');
  expect(await shown(page)).toBe('u at t = 0');
  expect(await page.locator('.status').innerText()).toContain('Interrupted at t = 0');
});
