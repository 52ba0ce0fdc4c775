/** A band of a GeoTIFF file as a grid. */
import { unzlibSync } from 'fflate';
import { addDecoder, BaseDecoder, fromArrayBuffer, type GeoTIFF, type GeoTIFFImage } from 'geotiff';
import { upTo } from '../../../expr/counting.js';
import { ascending, type Grid } from '../grid.js';
import { isMark } from '../missing-values.js';
import { DataError, parseNumber } from '../table-cells.js';
import { choosePart, refuseLargeRaster } from './parts.js';

const DEFLATE = [8, 32946];
/** None, LZW, Deflate, PackBits and Zstandard. JPEG and WebP are for pictures, and the library loses the gaps of LERC. */
const COMPRESSIONS = [1, 5, ...DEFLATE, 32773, 50000];
const RECOMPRESS = 'convert it with "gdal_translate -co COMPRESS=DEFLATE"';
/** The most bytes of all tiles or strips that are unpacked for one band. */
const MOST_UNPACKED_BYTES = 800e6;
/** Overviews and masks follow the image. The search for a mask ends here, since a damaged file may link them in a circle. */
const MOST_IMAGES = 64;
const PIXEL_IS_POINT = 2;
const MASK_SUBFILE = 4;

/** The library's own decoder has no limit. This one unpacks no more than a tile or strip can hold. */
class BoundedDeflate extends BaseDecoder {
  override decodeBlock(buffer: ArrayBufferLike): ArrayBufferLike {
    const { tileWidth, tileHeight, bitsPerSample } = this.parameters;
    const bits = typeof bitsPerSample === 'number' ? [bitsPerSample] : Array.from(bitsPerSample ?? [1]);
    const size = Math.ceil((tileWidth * bits.reduce((a, b) => a + b, 0)) / 8) * tileHeight;
    // Deflate packs at most 1032 bytes into one.
    const out = new Uint8Array(Math.min(size, 1032 * buffer.byteLength, MOST_UNPACKED_BYTES));
    return unzlibSync(new Uint8Array(buffer), { out }).slice().buffer;
  }
}
addDecoder(DEFLATE, async () => BoundedDeflate);

async function refuseUnreadable(image: GeoTIFFImage): Promise<void> {
  const { fileDirectory } = image;
  const [width, height] = [image.getWidth(), image.getHeight()];
  refuseLargeRaster([width, height]);
  const padded = (size: number, block: number): number => Math.ceil(size / block) * block;
  const bytesPerPixel = image.planarConfiguration === 1 ? image.getBytesPerPixel() : image.getSampleByteSize(0);
  if (
    !(
      padded(width, image.getTileWidth()) * padded(height, image.getTileHeight()) * bytesPerPixel <=
      MOST_UNPACKED_BYTES
    )
  )
    throw new DataError(`unpacked, it is larger than ${MOST_UNPACKED_BYTES / 1e6} MB; crop it, or save the one band`);
  if (!COMPRESSIONS.includes(fileDirectory.getValue('Compression') ?? 1))
    throw new DataError(`its compression is none of LZW, Deflate, PackBits and Zstandard; ${RECOMPRESS}`);
  // The library would undo the predictor in the wrong byte order, and give wrong numbers.
  if (!image.littleEndian && ((await fileDirectory.loadValue('Predictor')) ?? 1) !== 1 && image.getBitsPerSample() > 8)
    throw new DataError(`it is big-endian and has a predictor, which cannot be read; ${RECOMPRESS}`);
}

/** The coordinates of the pixels' centres. */
async function axesOf(image: GeoTIFFImage): Promise<number[][]> {
  const { fileDirectory } = image;
  const matrix = await fileDirectory.loadValue('ModelTransformation');
  const [ties, scale] = [
    await fileDirectory.loadValue('ModelTiepoint'),
    await fileDirectory.loadValue('ModelPixelScale'),
  ];
  if (matrix ? matrix[1] !== 0 || matrix[4] !== 0 : ties && !scale)
    throw new DataError('its pixels do not lie along x and y; resample it with gdalwarp');
  const lines = matrix
    ? [
        [matrix[3], matrix[0]],
        [matrix[7], matrix[5]],
      ]
    : ties &&
      scale && [
        [ties[3] - ties[0] * scale[0], scale[0]],
        [ties[4] + ties[1] * scale[1], -scale[1]],
      ];
  if (!lines)
    throw new DataError(
      'it holds no coordinates, and a world file is not read; add them with gdal_translate, or export it as GeoTIFF',
    );
  const toCentre = image.getGeoKeys()?.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0 : 0.5;
  const sizes = [image.getWidth(), image.getHeight()];
  return lines.map(([origin, step], axis) => upTo(sizes[axis]).map((pixel) => origin + (pixel + toCentre) * step));
}

async function samplesOf(image: GeoTIFFImage, band: number): Promise<ArrayLike<number>> {
  await refuseUnreadable(image);
  return image.readRasters({ samples: [band], interleave: true });
}

/** The mask that GDAL stores as a further image of the same size. It is 0 in the gaps. */
async function maskOf(file: GeoTIFF, image: GeoTIFFImage): Promise<ArrayLike<number> | undefined> {
  for (let index = 1; index < MOST_IMAGES; index++) {
    // The library tells that there is no further image only by failing.
    const other = await file.getImage(index).catch(() => undefined);
    if (!other) break;
    if (other.fileDirectory.getValue('NewSubfileType') === MASK_SUBFILE && other.getWidth() === image.getWidth())
      return samplesOf(other, 0);
  }
  return undefined;
}

/** A sparse file leaves out the tiles that hold only gaps. The library fills them with 0 if the gaps' mark is NaN. */
async function clearSparseBlocks(image: GeoTIFFImage, band: number, values: Float64Array): Promise<void> {
  const counts = (await image.fileDirectory.loadValue(image.isTiled ? 'TileByteCounts' : 'StripByteCounts')) ?? [];
  const [width, height, blockWidth, blockHeight] = [
    image.getWidth(),
    image.getHeight(),
    image.getTileWidth(),
    image.getTileHeight(),
  ];
  const [across, down] = [Math.ceil(width / blockWidth), Math.ceil(height / blockHeight)];
  const first = image.planarConfiguration === 2 ? band * across * down : 0;
  for (let block = 0; block < across * down; block++) {
    if (Number(counts[first + block]) !== 0) continue;
    const [left, top] = [(block % across) * blockWidth, Math.floor(block / across) * blockHeight];
    for (let row = top; row < Math.min(top + blockHeight, height); row++)
      values.fill(Number.NaN, row * width + left, row * width + Math.min(left + blockWidth, width));
  }
}

export async function readGeoTiff(bytes: Uint8Array, wanted: string | number | undefined): Promise<Grid> {
  const file = await fromArrayBuffer(new Uint8Array(bytes).buffer);
  const image = await file.getImage();
  await refuseUnreadable(image);
  const axes = await axesOf(image);

  const bands = upTo(Math.min(image.getSamplesPerPixel(), 1000));
  const metadata = await Promise.all(bands.map(async (band) => (await image.getGDALMetadata(band)) ?? {}));
  const extra = Array.from((await image.fileDirectory.loadValue('ExtraSamples')) ?? []).at(-1);
  const alpha = bands.length > 1 && (extra === 1 || extra === 2) ? bands.length - 1 : undefined;
  const names = metadata.map(({ DESCRIPTION = '' }) => String(DESCRIPTION));
  const band = choosePart(
    'band',
    names,
    wanted,
    bands.filter((other) => other !== alpha),
  );

  const samples = await samplesOf(image, band);
  const mask = alpha === undefined || alpha === band ? await maskOf(file, image) : await samplesOf(image, alpha);
  const noData = (await image.fileDirectory.loadValue('GDAL_NODATA'))?.replaceAll('\0', '');
  const mark = parseNumber(noData ?? '');
  const [scale, offset] = [Number(metadata[band].SCALE ?? 1), Number(metadata[band].OFFSET ?? 0)];
  const values = new Float64Array(samples.length);
  for (let place = 0; place < values.length; place++) {
    const isGap = !Number.isFinite(samples[place]) || isMark(samples[place], mark) || mask?.[place] === 0;
    values[place] = isGap ? Number.NaN : samples[place] * scale + offset;
  }
  if (noData) await clearSparseBlocks(image, band, values);
  return ascending({ axes, values });
}
