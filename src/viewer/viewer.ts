/** Shows a run in an element of a page: as it goes, or as a report page has stored it. */

import { clamp } from '../expr/counting.js';
import { type Calendar, calendarOf } from '../model/time/calendar.js';
import type { Frame, Sink, StepRow } from '../output/recording.js';
import type { Outcome, PageIndex, PageOverview } from '../page/contents.js';
import { Histories } from '../page/histories.js';
import { OpeningFinder } from '../page/opening.js';
import type { Chart } from '../picture/chart.js';
import { type About, headingOf, keyHelp, modelOf } from './about.js';
import { Charts } from './charts.js';
import { box, element } from './dom.js';
import { Film, type Still } from './film.js';
import { changeForKey, isTaken } from './keys.js';
import { Measures } from './measures.js';
import { Painter } from './painter.js';
import { Stage } from './stage.js';
import { adoptStyles } from './styles.js';
import { notices, outcomeSummary, progressSummary } from './summary.js';
import { Timeline } from './timeline.js';
import { Toolbar } from './toolbar.js';
import { FIRST_VIEW, figureOptions, type View } from './view.js';

/** Milliseconds from one frame to the next in play; and between drawings of the charts while a run goes. */
const PACE = { play: 70, charts: 250 };

export class Viewer implements Sink {
  private view = FIRST_VIEW;
  private film = new Film();
  private readonly histories = new Histories();
  /** Picks the field in a live run, until the reader does. */
  private finder: OpeningFinder | undefined = new OpeningFinder();
  private storedCharts: readonly Chart[] | undefined;
  private outcome: Outcome | undefined;
  private steps = 0;
  private readonly calendar: Calendar | undefined;
  private playTimer: ReturnType<typeof setTimeout> | undefined;

  private readonly current = (): View => this.view;
  private readonly changeView = (change: Partial<View>): void => this.change(change);
  private readonly summary = box('summary');
  private readonly warnings = box('warnings');
  private readonly stage = new Stage(this.current, this.changeView);
  private readonly toolbar = new Toolbar(this.current, this.changeView, () => this.stage.save());
  private readonly timeline = new Timeline(this.current, this.changeView);
  private readonly measures = new Measures();
  private readonly charts = new Charts((t) => this.change({ frame: this.film.nearest(t), isPlaying: false }));
  private readonly notes = element('p', { className: 'notes', hidden: true });
  private readonly solution = element('section', { className: 'card solution', hidden: true });
  private readonly root = element('div', { className: 'lugr-viewer', tabIndex: -1 });

  private readonly framePainter = new Painter(() => this.drawFrame());
  private readonly chartPainter = new Painter(() => this.drawCharts(), PACE.charts);
  private readonly redraw = (): void => {
    this.framePainter.request();
    this.chartPainter.request();
  };
  private readonly sizes = new ResizeObserver(this.redraw);

  /** Adds itself to `parent`, and brings its own styles. */
  constructor(parent: HTMLElement, about: About = {}) {
    adoptStyles();
    this.calendar = calendarOf(about.calendar);
    this.charts.calendar = this.calendar;
    const figure = box('figure', this.toolbar.root, this.stage.root, this.timeline.root);
    this.solution.append(figure, element('aside', {}, this.measures.beside, this.warnings, keyHelp(), this.notes));
    const header = element('header', {}, ...headingOf(about), this.summary);
    this.root.append(header, this.solution, this.charts.root, this.measures.budget, ...modelOf(about));
    this.root.onkeydown = (event) => this.press(event);
    parent.append(this.root);
    this.sizes.observe(header);
    window.addEventListener('resize', this.redraw);
  }

  step(record: StepRow): void {
    if (record.step > 0) this.steps++;
    this.histories.step(record);
    this.summary.replaceChildren(...progressSummary(record, this.steps, this.calendar));
    this.chartPainter.request();
  }

  /** The view follows the newest frame, unless the reader has gone back. */
  frame(frame: Frame): void {
    const isFollowing = this.view.frame >= this.film.last;
    this.film.add(frame);
    this.histories.measures(frame.measures);
    this.finder?.add(frame, this.film.last);
    const column = this.finder?.best?.column ?? this.view.column;
    if (isFollowing) this.view = { ...this.view, frame: this.film.last, column };
    this.redraw();
  }

  finish(report: Outcome): void {
    this.outcome = report;
    this.summary.replaceChildren(...outcomeSummary(report));
    this.warnings.replaceChildren(...notices(report));
    if (this.film.isCrowdedAtStart) this.charts.useLogarithmicTime();
    // One wild frame would leave all others in one colour.
    if (report.status === 'failed') this.view = { ...this.view, range: 'this frame' };
    this.drawFrame();
    this.drawCharts();
  }

  /** Shows a stored run, in place of `step`, `frame` and `finish`, and takes the keyboard. */
  open({ outcome, charts, ranges }: PageOverview, { opening, notes }: PageIndex, stills: Still[]): void {
    this.film = new Film(stills, new Map(ranges));
    this.storedCharts = charts;
    this.view = { ...this.view, ...opening };
    Object.assign(this.notes, { textContent: notes.join(' '), hidden: notes.length === 0 });
    this.finish(outcome);
    this.root.focus({ preventScroll: true });
  }

  destroy(): void {
    clearTimeout(this.playTimer);
    this.framePainter.stop();
    this.chartPainter.stop();
    this.sizes.disconnect();
    window.removeEventListener('resize', this.redraw);
    this.root.remove();
  }

  private change(change: Partial<View>): void {
    const { last } = this.film;
    if (change.column !== undefined) this.finder = undefined;
    const view = { ...this.view, ...change };
    const startsOver = change.isPlaying && view.frame >= last;
    this.view = { ...view, frame: startsOver ? 0 : clamp(view.frame, 0, Math.max(0, last)) };
    this.framePainter.request();
    if (change.isPlaying !== undefined || change.frame !== undefined) this.planNextFrame();
  }

  private planNextFrame(): void {
    clearTimeout(this.playTimer);
    if (!this.view.isPlaying) return;
    this.playTimer = setTimeout(() => {
      const frame = this.view.frame + 1;
      this.change(frame < this.film.last ? { frame } : { frame, isPlaying: false });
    }, PACE.play);
  }

  private press(event: KeyboardEvent): void {
    const { view, film } = this;
    if (film.last < 0 || isTaken(event)) return;
    const change = changeForKey(event, view, film, film.open(view.frame).snapshot);
    if (!change) return;
    event.preventDefault();
    this.change(change);
  }

  private drawFrame(): void {
    const { view, film, calendar } = this;
    if (film.last < 0) return;
    const frame = film.open(view.frame);
    this.solution.hidden = false;
    this.toolbar.show(view, frame.snapshot);
    this.timeline.show(view, film, calendar);
    this.measures.show(frame.measures, calendar);
    this.stage.show(frame, { ...figureOptions(view, frame.snapshot, film.ranges), calendar });
    this.charts.mark(frame.snapshot.t);
  }

  private drawCharts(): void {
    const events = Object.entries(this.outcome?.events ?? {});
    const come = events.filter((event): event is [string, number] => event[1] !== null);
    this.charts.show(this.storedCharts ?? this.histories.charts, come);
  }
}
