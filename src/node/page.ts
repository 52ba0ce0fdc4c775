/** The report page: one file that holds a run and its viewer. See docs/report-page.md. */
import { createHash } from 'node:crypto';
import type { Recording } from '../output/recording.js';
import { pageContents } from '../page/contents.js';
import { viewerScript } from './assets.js';

const STYLE = 'body{margin:0;background:#f4f5f7;font-family:system-ui,sans-serif}';
const MOST_BYTES = 8_000_000;
/** For the markup, and the notes on what is left out. */
const MARKUP_BYTES = 4000;

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** Frames are rounded and thinned so that the page has no more than `mostBytes`, by default 8 MB. */
export function reportHtml(recording: Recording, { mostBytes = MOST_BYTES }: { mostBytes?: number } = {}): string {
  const script = viewerScript();
  const { overview, index, frames } = pageContents(recording, mostBytes - Buffer.byteLength(script) - MARKUP_BYTES);
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(STYLE)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "require-trusted-types-for 'script'",
  ];
  const block = (part: string, text: string): string => `<script type="text/plain" class="${part}">${text}</script>`;
  return [
    '<!doctype html>',
    '<html lang="en">',
    '<head>',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escaped(recording.title || 'lugr report')}</title>`,
    '<link rel="icon" href="data:,">',
    `<style>${STYLE}</style>`,
    '</head>',
    '<body>',
    '<noscript>This report draws its pictures with JavaScript. It needs no network.</noscript>',
    block('overview', overview),
    block('index', index),
    ...frames.map((text) => block('frame', text)),
    `<script>${script}</script>`,
    '</body>',
    '</html>',
    '',
  ].join('\n');
}
