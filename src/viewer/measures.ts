/** The numbers of the frame in view: beside the figure, and the budget below it. */
import { type Calendar, formatTime } from '../model/time/calendar.js';
import type { Output } from '../output/report.js';
import { shortNumber } from '../picture/ticks.js';
import { box, element, table } from './dom.js';
import { budgetTable, measureTables } from './tables.js';

export class Measures {
  readonly beside = box('measures');
  readonly budget = element('section', { className: 'card budget', hidden: true });
  private shown: Output | undefined;

  show(measures: Output, calendar: Calendar | undefined): void {
    if (measures === this.shown) return;
    this.shown = measures;
    const time = `t = ${formatTime(measures.t, calendar, shortNumber(measures.t, 6))}`;
    const tables = measureTables(measures).map(({ head, rows }) => table(head, rows));
    this.beside.replaceChildren(element('h2', {}, `At ${time}`), ...tables);
    const budget = budgetTable(measures);
    this.budget.hidden = !budget;
    if (budget) this.budget.replaceChildren(element('h2', {}, `Budget at ${time}`), table(budget.head, budget.rows));
  }
}
