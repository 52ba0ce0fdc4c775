/** The parts of the viewer that never change: the heading, the model's text and the list of keys. */

import type { TimeDefinition } from '../model/schema/time.js';
import type { Recording } from '../output/recording.js';
import { card, element } from './dom.js';
import { KEY_HELP } from './keys.js';

/** What is left out is not shown. */
export type About = Partial<Pick<Recording, 'title' | 'description' | 'source'> & { calendar: TimeDefinition }>;

export function headingOf({ title, description }: About): HTMLElement[] {
  return [
    ...(title ? [element('h1', {}, title)] : []),
    ...(description ? [element('p', { className: 'description' }, description)] : []),
  ];
}

export function modelOf({ source }: About): HTMLElement[] {
  if (!source) return [];
  const overrides = source.overrides.map((override) =>
    element('p', {}, 'With ', element('code', {}, `--set ${override}`)),
  );
  return [card('model', 'Model', ...overrides, element('pre', {}, source.text))];
}

export function keyHelp(): HTMLElement {
  const entries = KEY_HELP.flatMap(([keys, meaning]) => [element('dt', {}, keys), element('dd', {}, meaning)]);
  return element('details', { className: 'keys' }, element('summary', {}, 'Keys'), element('dl', {}, ...entries));
}
