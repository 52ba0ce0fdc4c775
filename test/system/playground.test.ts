import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { folderWith, lugr, ROD, reportIn } from '../cli/command.js';
import { geoTiff, workbook } from '../support/binary-files.js';
import { launchBrowser, watchedPage } from './browser.js';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const EXAMPLES = new URL('../../examples/', import.meta.url);
const PATIENTLY = { timeout: 150_000 };
/** A hundred million steps: it runs until it is stopped. */
const ENDLESS = ROD.replace('until: 1', 'until: 1e4\n  step: 1e-4\n  minStep: 1e-9');

let browser: Browser;
let server: ChildProcess;
let address: string;

beforeAll(async () => {
  const child = spawn(process.execPath, [MAIN, 'serve', '--port', '0', '--no-open']);
  server = child;
  [address] = /http:\/\/127\.0\.0\.1:\d+\//.exec(String(await once(child.stdout, 'data'))) ?? [''];
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  server.kill('SIGINT');
  expect(await once(server, 'exit')).toEqual([0, null]);
});

/** A page in a browser profile of its own. The test fails on an error in it, or on a request beyond its folder. */
async function opened(folder = address, hash = ''): Promise<Page> {
  const { page, errors, requests } = await watchedPage(browser);
  onTestFinished(async () => {
    await page.context().close();
    expect(errors).toEqual([]);
    expect(requests.filter((request) => !request.startsWith(folder))).toEqual([]);
  });
  await page.goto(folder + hash);
  await shows(page, '#problems', 'The model is valid.');
  return page;
}

function shows(page: Page, selector: string, expected: string | RegExp): Promise<void> {
  return expect.poll(() => page.locator(selector).innerText(), PATIENTLY).toMatch(expected);
}

function press(page: Page, name: string): Promise<void> {
  return page.getByRole('button', { name, exact: true }).click();
}

async function write(page: Page, model: string): Promise<void> {
  await page.getByLabel('Model text').press('ControlOrMeta+a');
  await page.keyboard.insertText(model);
}

async function downloaded(page: Page, button: string): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, button)]);
  return text(await download.createReadStream());
}

async function pick(page: Page, button: string, name: string, content: string | Uint8Array): Promise<void> {
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press(page, button)]);
  await chooser.setFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });
}

/** How many colours the viewer's first figure has. */
function colours(page: Page): Promise<number> {
  return page
    .locator('#viewer canvas')
    .first()
    .evaluate((canvas: HTMLCanvasElement) => {
      const pixels = canvas.getContext('2d')?.getImageData(0, 0, canvas.width, canvas.height);
      return new Set(new Uint32Array(pixels?.data.buffer ?? new ArrayBuffer(0))).size;
    });
}

test('a fault is marked in place; once it is mended, the model runs as it does in the command', async () => {
  const page = await opened();
  await write(page, ROD.replace('k * laplace', 'kk * laplace'));
  await shows(page, '.cm-lintRange-error', /^kk$/);
  await shows(page, '#problems', /Line 9.*did you mean "k"/s);
  await press(page, 'Run');
  await shows(page, '#status', /^Not run/);

  await press(page, 'Line 9');
  await page.keyboard.press('Delete');
  await shows(page, '#problems', 'The model is valid.');
  expect(await page.locator('.cm-lintRange-error').count()).toBe(0);
  await page.keyboard.press('Control+Enter');
  await shows(page, '#status', /^Reached t = 1 /);
  await shows(page, '#viewer', 'Warming rod');
  expect(await downloaded(page, 'Download')).toBe(ROD);
  const { outputs } = reportIn(lugr(folderWith(), ['run', 'rod.yaml', '--json']).stdout);
  expect(reportIn(await downloaded(page, 'report.json')).outputs).toEqual(outputs);
});

test('the first example ends in a colour map', async () => {
  const page = await opened();
  await press(page, 'Run');
  await shows(page, '#status', /^Reached t = 0.35 /);
  await expect.poll(() => colours(page), PATIENTLY).toBeGreaterThan(200);
  await shows(page, '.warnings', /^Note\. With cells and steps twice as large/);
  expect(await page.locator('.warning').count()).toBe(0);
  expect(reportIn(await downloaded(page, 'report.json')).events.ignition).toBeCloseTo(0.24, 2);
});

test('a run is drawn as it goes, and Stop keeps the picture', async () => {
  const page = await opened();
  await write(page, ENDLESS);
  await press(page, 'Run');
  await shows(page, '#status', /^Running: t = (?!0$)/);
  await expect.poll(() => colours(page), PATIENTLY).toBeGreaterThan(10);
  await press(page, 'Stop');
  await shows(page, '#status', /^Stopped at t = /);
  await expect.poll(() => colours(page), PATIENTLY).toBeGreaterThan(10);
  const { status, time, outputs } = reportIn(await downloaded(page, 'report.json'));
  expect(status).toBe('interrupted');
  expect(outputs.at(-1)?.probes.middle.u).toBeCloseTo(0.25 + time, 6);

  expect(await page.locator('#stale').isVisible()).toBe(false);
  await write(page, ROD);
  await shows(page, '#stale', 'before your last change');
});

test('Run takes the place of a run under way, and a failure is marked at its equation', async () => {
  const page = await opened();
  await write(page, ENDLESS);
  await press(page, 'Run');
  await shows(page, '#status', /^Running/);
  await write(page, ROD.replace('laplace(u)', 'laplace(u) + sqrt(0.25 - t)'));
  await press(page, 'Run');
  await shows(page, '#status', /^Failed after t = 0\.2/);
  await shows(page, '#problems', 'Line 9');
  expect(await page.locator('.cm-lintRange-error').count()).toBeGreaterThan(0);
});

test('every example is there, and passes the check', async () => {
  const page = await opened();
  const names = readdirSync(EXAMPLES).filter((name) => name.endsWith('.yaml'));
  expect(await page.locator('#models option').count()).toBe(names.length);
  for (const name of names) {
    await page.selectOption('#models', name);
    await shows(page, '#problems', /^(The model is valid|Warning: (?!This model is too large))/);
  }
});

test('edits outlast another model and a reload, show in another tab, and are dropped only when confirmed', async () => {
  const page = await opened(address, '#henry.yaml');
  await write(page, ROD);
  await page.selectOption('#models', 'cone.yaml');
  await page.reload();
  await shows(page, '#name', 'cone.yaml');
  await page.selectOption('#models', { label: "Henry's seawater intrusion (edited)" });
  expect(await downloaded(page, 'Download')).toBe(ROD);

  const other = await page.context().newPage();
  await other.goto(`${address}#henry.yaml`);
  await write(other, ROD.replace('Warming', 'Glowing'));
  await shows(page, '.cm-content', 'Glowing rod');

  page.once('dialog', (dialog) => dialog.dismiss());
  await press(page, 'Reset');
  await shows(page, '.cm-content', 'Glowing rod');
  page.once('dialog', (dialog) => dialog.accept());
  await press(page, 'Reset');
  expect(await downloaded(page, 'Download')).toBe(readFileSync(new URL('henry.yaml', EXAMPLES), 'utf8'));
});

test('the user is told if the browser keeps nothing', async () => {
  const page = await opened();
  await page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException('full', 'QuotaExceededError');
    };
  });
  await write(page, ROD);
  await shows(page, '#notice', 'will not keep your edits');
  await page.selectOption('#models', 'cone.yaml');
  await page.selectOption('#models', 'hotspot.yaml');
  expect(await downloaded(page, 'Download')).toBe(ROD);
});

test("the user's models and data files are taken in and kept, and a title stays text", async () => {
  const page = await opened();
  await press(page, 'New');
  await shows(page, '#problems', 'The model is valid.');
  const model = ROD.replace('Warming rod', '<b>Rod</b>').replace('rise: u - x^2', 'rise: rate(t)');
  await pick(page, 'Open', 'model.yaml', `${model}data:\n  rate: tables/rate.csv\n`);
  await shows(page, '#name', 'model-2.yaml');
  await shows(page, '#problems', 'no data file "rate.csv"');
  await pick(page, 'Add data', 'rate.csv', 't,rate\r\n0,3\r\n1,5\r\n');
  await shows(page, '#problems', 'The model is valid.');
  await page.reload();
  await press(page, 'Run');
  await shows(page, '#status', /^Reached/);
  await shows(page, '#viewer', '<b>Rod</b>');
  expect(reportIn(await downloaded(page, 'report.json')).outputs.at(-1)?.integrals.rise).toBeCloseTo(5, 12);
});

test('a workbook and a GeoTIFF file are decoded and kept, and the results show dates', async () => {
  const page = await opened();
  const data = 'time: { origin: 2024-01-01, unit: day }\ndata: { rate: rate.xlsx, k: k.tif }\n';
  await write(page, ROD.replace('rise: u - x^2', 'rise: rate(t) * k(10, 10)') + data);
  await pick(
    page,
    'Add data',
    'rate.xlsx',
    workbook({
      A: [
        [{ serial: 45292 }, 3],
        [{ serial: 45293 }, 5],
      ],
    }),
  );
  await shows(page, '#problems', 'no data file "k.tif"');
  const raster = geoTiff([
    [1, 2],
    [4, 5],
  ]);
  await pick(page, 'Add data', 'k.tif', raster.subarray(0, 20));
  await shows(page, '#problems', 'cannot be read as a GeoTIFF file');
  await pick(page, 'Add data', 'k.tif', raster);
  await shows(page, '#problems', 'The model is valid.');
  await page.reload();
  await press(page, 'Run');
  await shows(page, '#status', 'Reached t = 1 (2024-01-02)');
  await shows(page, '#viewer', 'At t = 1 (2024-01-02)');
  expect(reportIn(await downloaded(page, 'report.json')).outputs.at(-1)?.integrals.rise).toBeCloseTo(5 * 3, 12);
});

test('dropped files are taken in, and leave the model in the editor as it was', async () => {
  const page = await opened();
  const dataTransfer = await page.evaluateHandle((model) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([model], 'rod.yaml'));
    transfer.items.add(new File(['t,rate\n0,3\n1,5\n'], 'rate.csv'));
    return transfer;
  }, `${ROD}data:\n  rate: rate.csv\n`);
  await page.dispatchEvent('.cm-content', 'drop', { dataTransfer });
  await shows(page, '#name', 'rod.yaml');
  await shows(page, '#problems', 'The model is valid.');
  expect(await page.locator('#models').textContent()).not.toContain('(edited)');

  page.on('dialog', (dialog) => dialog.accept());
  await press(page, 'Remove rate.csv');
  await shows(page, '#problems', 'no data file "rate.csv"');
  await press(page, 'Delete');
  await shows(page, '#name', 'hotspot.yaml');
  expect(await page.locator('#models').textContent()).not.toContain('rod.yaml');
});

test('the bar between the panes follows the pointer and the keys', async () => {
  const page = await opened();
  const width = (): Promise<number> => page.locator('#model').evaluate(({ clientWidth }) => clientWidth);
  await page.hover('#splitter');
  await page.mouse.down();
  await page.mouse.move(640, 400);
  await page.mouse.up();
  expect(await width()).toBe(640);
  await page.press('#splitter', 'ArrowLeft');
  expect(await width()).toBe(614);
});

test('the static files work under any path of a plain server, and say why not from a disk', async () => {
  const folder = folderWith({});
  expect(lugr(folder, ['serve', '--out', 'some/where']).status).toBe(0);
  const types: Record<string, string> = { '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };
  const host = createServer(({ url = '' }, response) => {
    const file = join(folder, url.replace(/\/$/, '/index.html'));
    if (!existsSync(file)) response.writeHead(404).end();
    else response.writeHead(200, { 'Content-Type': types[extname(file)] ?? 'text/html' }).end(readFileSync(file));
  });
  await once(host.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => host.close().closeAllConnections());

  const page = await opened(`http://127.0.0.1:${(host.address() as AddressInfo).port}/some/where/`, '#wellfield.yaml');
  await press(page, 'Run');
  await shows(page, '#status', /^Reached t = 30 /);
  await expect.poll(() => colours(page), PATIENTLY).toBeGreaterThan(200);

  const local = await browser.newPage();
  onTestFinished(() => local.close());
  await local.goto(pathToFileURL(join(folder, 'some/where/index.html')).href);
  await shows(local, '#notice', 'put the folder on a web server');
});

test('Stop ends a run whose worker does not answer', async () => {
  const page = await opened();
  await write(page, ENDLESS);
  await press(page, 'Run');
  await shows(page, '#status', /^Running: t = (?!0$)/);
  // From here on the worker hears nothing, as in a very long step.
  await page.evaluate(() => {
    Worker.prototype.postMessage = () => undefined;
  });
  await press(page, 'Stop');
  await shows(page, '#status', /^Stopped at t = /);
  expect(await colours(page)).toBeGreaterThan(10);
});

test('a port that is in use is refused with a remedy', () => {
  expect(lugr(folderWith(), ['serve', '--port', new URL(address).port])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/is in use; choose another with --port/),
  });
});
