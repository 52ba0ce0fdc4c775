/** The controls above the figure. */
import { type SolutionCopy, shownColumns } from '../output/snapshot.js';
import { GRID_STYLES, type GridStyle } from '../picture/figure.js';
import { box, button, Choice, element } from './dom.js';
import { arrowChoices, type ChangeView, columnOf, RANGE_CHOICES, sliceStops, type View } from './view.js';
import { NO_ZOOM, zoomed } from './zoom.js';

const AXES = ['x', 'y', 'z'];

export class Toolbar {
  readonly root: HTMLElement;
  private readonly column: Choice<string>;
  private readonly grids: Choice<GridStyle>;
  private readonly range: Choice<View['range']>;
  private readonly arrows: Choice<string>;
  private readonly fronts: Choice<string>;
  private readonly axis: Choice<string>;
  private readonly position = element('input', { type: 'range', ariaLabel: 'Position of the slice' });
  private readonly slice: HTMLElement;
  private readonly outward: HTMLButtonElement[];

  constructor(view: () => View, change: ChangeView, save: () => void) {
    this.column = new Choice('Field', 'F', (column) => change({ column }));
    this.grids = new Choice('Grids', 'G', (grids) => change({ grids }));
    this.range = new Choice('Range', 'R', (range) => change({ range }));
    this.arrows = new Choice('Arrows', 'V', (arrows) => change({ arrows }));
    this.fronts = new Choice('Fronts', 'L', (choice) => change({ showsFronts: choice === 'on' }));
    this.axis = new Choice('Slice', 'X', (name) => change({ axis: AXES.indexOf(name), zoom: NO_ZOOM }));
    this.position.oninput = () => change({ share: this.position.valueAsNumber / Number(this.position.max) });
    this.slice = box('slice', this.axis.root, this.position);
    this.outward = [
      button('−', 'Zoom out', '-', () => change({ zoom: zoomed(view().zoom, 1 / 2) })),
      button('Fit', 'Fit the whole domain', '0', () => change({ zoom: NO_ZOOM })),
    ];
    const inward = button('+', 'Zoom in', '+', () => change({ zoom: zoomed(view().zoom, 2) }));
    const buttons = box('buttons', inward, ...this.outward, button('PNG', 'Save as PNG', '', save));
    this.root = box(
      'toolbar',
      this.column.root,
      this.grids.root,
      this.range.root,
      this.arrows.root,
      this.fronts.root,
      buttons,
      this.slice,
    );
  }

  show(view: View, snapshot: SolutionCopy): void {
    const { dimension } = snapshot.levels[0].lattice;
    this.column.show(shownColumns(snapshot), columnOf(view, snapshot));
    this.grids.show(GRID_STYLES, view.grids);
    this.range.show(RANGE_CHOICES, view.range);
    this.arrows.show(arrowChoices(snapshot), view.arrows);
    this.arrows.root.hidden = dimension === 1 || snapshot.vectors.length === 0;
    this.fronts.show(['on', 'off'], view.showsFronts ? 'on' : 'off');
    this.fronts.root.hidden = !snapshot.fronts;
    this.axis.show(AXES, AXES[view.axis]);
    this.slice.hidden = dimension < 3;
    this.position.max = String(sliceStops(view, snapshot));
    this.position.value = String(Math.round(view.share * sliceStops(view, snapshot)));
    // Not `disabled`: a disabled button loses the focus, and the keys with it.
    for (const control of this.outward) control.ariaDisabled = String(view.zoom.size === 1);
  }
}
