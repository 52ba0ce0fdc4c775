/** The charts over time. They share one axis of time and one cursor. */
import { type Calendar, formatTime } from '../model/time/calendar.js';
import { type Chart, type ChartOptions, timeSpan } from '../picture/chart.js';
import type { Range } from '../picture/range.js';
import { shortNumber } from '../picture/ticks.js';
import { type ChartActions, ChartCard } from './chart-card.js';
import { box, button, element } from './dom.js';

export class Charts {
  readonly root: HTMLElement;
  calendar: Calendar | undefined;
  private readonly grid = box('grid');
  private readonly cards = new Map<string, ChartCard>();
  private readonly logarithmic = element('input', { type: 'checkbox' });
  private readonly whole = button('Whole run', 'Whole run', '', () => this.zoom());
  private readonly time = element('span', { className: 'hint' });
  private readonly actions: ChartActions;
  private charts: readonly Chart[] = [];
  private events: ChartOptions['events'];
  private span: Range | undefined;
  private viewed = Number.NaN;
  private hovered: number | undefined;

  constructor(seek: (t: number) => void) {
    const hover = (t?: number): void => {
      this.hovered = t;
      this.mark(this.viewed);
    };
    this.actions = { seek, hover, zoom: (span) => this.zoom(span) };
    this.logarithmic.onchange = () => this.zoom();
    const scale = element('label', {}, this.logarithmic, 'Logarithmic time');
    const heading = box('toolbar', element('h2', {}, 'Over time'), this.time, box('buttons', this.whole, scale));
    this.root = element('section', { className: 'charts', hidden: true }, heading, this.grid);
  }

  useLogarithmicTime(): void {
    this.logarithmic.checked = true;
    this.span = undefined;
  }

  show(charts: readonly Chart[], events: ChartOptions['events']): void {
    [this.charts, this.events] = [charts, events];
    const [from, until] = timeSpan(charts, false);
    this.root.hidden = !(from < until);
    if (this.root.hidden) return;
    this.logarithmic.disabled = until <= 0;
    const isTimeLogarithmic = this.logarithmic.checked && until > 0;
    const options = {
      span: this.span ?? timeSpan(charts, isTimeLogarithmic),
      isTimeLogarithmic,
      events,
      calendar: this.calendar,
    };
    this.whole.hidden = !this.span;
    // All cards are in place before any is drawn, since their number sets their width.
    const cards = charts.map(({ title }, place) => this.cardOf(title, place));
    for (const [place, card] of cards.entries()) card.show(charts[place], options);
    this.mark(this.viewed);
  }

  /** The time of the frame in view. */
  mark(viewed: number): void {
    this.viewed = viewed;
    const t = this.hovered ?? viewed;
    this.time.textContent = `Values at t = ${formatTime(t, this.calendar, shortNumber(t, 6))}. Click a chart to go to a time; drag to zoom.`;
    for (const card of this.cards.values()) card.mark(t);
  }

  private cardOf(title: string, place: number): ChartCard {
    const card = this.cards.get(title) ?? new ChartCard(title, this.actions);
    if (!this.cards.has(title)) this.grid.insertBefore(card.root, this.grid.children.item(place));
    this.cards.set(title, card);
    return card;
  }

  private zoom(span?: Range): void {
    this.span = span;
    this.show(this.charts, this.events);
  }
}
