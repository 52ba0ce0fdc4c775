/** The time slider, with a mark at each output, and the button that plays. */
import { type Calendar, shortDate } from '../model/time/calendar.js';
import { decade, shortNumber } from '../picture/ticks.js';
import { box, button, element } from './dom.js';
import type { Film, Still } from './film.js';
import type { ChangeView, View } from './view.js';

const MOST_MARKS = 60;
const DATE_LETTERS = '2024-01-31 14:30:15'.length;

/** Enough to tell each frame from the one before, which near a blow-up takes many. */
function digitsFor(stills: readonly Still[]): number {
  const needed = stills.slice(1).map(({ t }, before) => (t === 0 ? 0 : decade(t) - decade(t - stills[before].t) + 1));
  return Math.min(
    15,
    needed.reduce((most, digits) => Math.max(most, digits), 6),
  );
}

export class Timeline {
  readonly root: HTMLElement;
  private readonly play: HTMLButtonElement;
  private readonly slider = element('input', { type: 'range', ariaLabel: 'Time' });
  private readonly marks = box('marks');
  private readonly time = element('span', { className: 'time' });
  private marked = '';

  constructor(view: () => View, change: ChangeView) {
    this.play = button('', 'Play', 'Space', () => change({ isPlaying: !view().isPlaying }));
    this.play.className = 'play';
    this.slider.oninput = () => change({ frame: this.slider.valueAsNumber, isPlaying: false });
    this.root = box('timeline', this.play, box('track', this.slider, this.marks), this.time);
  }

  show({ frame, isPlaying }: View, { stills, last }: Film, calendar: Calendar | undefined): void {
    const digits = digitsFor(stills);
    const date = shortDate(stills[frame].t, calendar);
    const time = date ?? `t = ${shortNumber(stills[frame].t, digits)}`;
    // A label that changed its width would move the slider under the pointer.
    this.time.style.minWidth = `${date ? DATE_LETTERS : digits + 7}ch`;
    Object.assign(this.slider, { max: String(last), value: String(frame), ariaValueText: time });
    this.time.textContent = time;
    this.play.ariaLabel = isPlaying ? 'Pause' : 'Play';
    this.play.title = `${this.play.ariaLabel} (Space)`;
    this.play.classList.toggle('playing', isPlaying);

    const outputs = stills.flatMap(({ isOutput }, index) => (isOutput ? [index / Math.max(1, last)] : []));
    const shares = outputs.length > MOST_MARKS ? [] : outputs;
    if (shares.join() === this.marked) return;
    this.marked = shares.join();
    this.marks.replaceChildren(
      ...shares.map((share) => {
        const mark = element('i');
        mark.style.left = `${100 * share}%`;
        return mark;
      }),
    );
  }
}
