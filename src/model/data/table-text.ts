/** Tables in text, as spreadsheets, data frames and loggers save them. */
import { BLANK, isComment, linesOf, recordsOf, withoutMargin } from './csv-records.js';
import { DataError, DecimalMarks, faultOfCell, parseNumber, type Table } from './table-cells.js';
import { findDelimiter } from './table-delimiter.js';
import { headingsOf, layoutOf } from './table-layout.js';

export function readTable(text: string): Table {
  const lines = linesOf(text);
  const delimiter = findDelimiter(lines);
  const layout = layoutOf(withoutMargin(recordsOf(lines, delimiter)), lines, delimiter);
  const { header, rows } = layout;
  const marks = new DecimalMarks(delimiter === ';');
  for (const { line, cells } of header ? [header, ...rows] : rows) for (const cell of cells) marks.note(cell, line);
  const hasSpareWords = delimiter === BLANK && rows.every(({ cells }) => cells.length < (header?.cells.length ?? 0));

  return {
    ...layout,
    headings: headingsOf(layout),
    hasDoubtfulHeader: hasSpareWords || (header?.cells.length === 2 && isComment(lines[header.line - 1])),
    number({ line, cells }, column) {
      const cell = cells[column] ?? '';
      const value = parseNumber(cell, true);
      if (!Number.isFinite(value)) throw new DataError(`column ${column + 1} ${faultOfCell(cell)}`, line);
      marks.refuseDoubtful(cell, line);
      return value;
    },
  };
}
