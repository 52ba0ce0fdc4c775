/** The glyphs of pictures that are drawn without a browser. */

import { Font } from '../picture/raster/font.js';
import { glyphOutlines } from './assets.js';

export const FONT = new Font(glyphOutlines());
