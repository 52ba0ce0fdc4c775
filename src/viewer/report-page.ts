/** The script of a report page: it hands the page's data to a viewer. */
import { unpackText } from '../page/bytes.js';
import type { PageIndex, PageOverview } from '../page/contents.js';
import { unpackFrame } from '../page/frame.js';
import { Viewer } from './viewer.js';

function textOf(part: string, index = 0): string {
  return document.querySelectorAll(`script.${part}`)[index].textContent ?? '';
}

const overview = unpackText<PageOverview>(textOf('overview')).data;
const index = unpackText<PageIndex>(textOf('index')).data;
const stills = index.frames.map((entry, place) => ({ ...entry, load: () => unpackFrame(textOf('frame', place)) }));
const about = { ...overview, calendar: overview.outcome.calendar };
new Viewer(document.body.appendChild(document.createElement('main')), about).open(overview, index, stills);
