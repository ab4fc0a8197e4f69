// The packed grids of the report: their projections, their cells, and map tiles drawn from them.
"use strict";

const RADIAN = Math.PI / 180;
const AXIS_M = 6378137;
const E2 = 0.00669437999014; // WGS 84's eccentricity, squared
const TILE_PX = 256;
const LATTICE_PX = 16;

function earthCentred(lat, lon) {
  const sin = Math.sin(lat * RADIAN), cos = Math.cos(lat * RADIAN);
  const normal = AXIS_M / Math.sqrt(1 - E2 * sin * sin);
  return [normal * cos * Math.cos(lon * RADIAN), normal * cos * Math.sin(lon * RADIAN), normal * (1 - E2) * sin];
}

// Azimuthal equidistant: the chord, bent to the ellipsoid's radius in its direction.
function equidistant(lat0, lon0) {
  const origin = earthCentred(lat0, 0), sin = Math.sin(lat0 * RADIAN), cos = Math.cos(lat0 * RADIAN);
  const normal = AXIS_M / Math.sqrt(1 - E2 * sin * sin), meridian = (normal * (1 - E2)) / (1 - E2 * sin * sin);
  return (lat, lon) => {
    const [x, east, z] = earthCentred(lat, lon - lon0).map((value, axis) => value - origin[axis]);
    const north = cos * z - sin * x, level = Math.hypot(east, north) || 1;
    const halfCurvature = ((north / level) ** 2 / meridian + (1 - (north / level) ** 2) / normal) / 2;
    const distance = Math.asin(Math.min(Math.hypot(x, east, z) * halfCurvature, 1)) / halfCurvature;
    return [(distance * east) / level, (distance * north) / level];
  };
}

// Lambert azimuthal equal-area on the ellipsoid (Snyder, Map Projections: A Working Manual, chapter 24).
function equalArea(lat0, lon0) {
  const e = Math.sqrt(E2);
  const q = (sin) => (1 - E2) * (sin / (1 - E2 * sin * sin) + Math.atanh(e * sin) / e);
  const authalic = (lat) => Math.asin(Math.max(-1, Math.min(1, q(Math.sin(lat * RADIAN)) / q(1))));
  const radius = AXIS_M * Math.sqrt(q(1) / 2), beta0 = authalic(lat0);
  const stretch = Math.abs(lat0) > 89.9 ? 1 : earthCentred(lat0, 0)[0] / (radius * Math.cos(beta0));
  return (lat, lon) => {
    const beta = authalic(lat), turn = (lon - lon0) * RADIAN, ahead = Math.cos(beta) * Math.cos(turn);
    const scale = radius * Math.sqrt(2 / (1 + Math.sin(beta0) * Math.sin(beta) + Math.cos(beta0) * ahead));
    return [
      scale * stretch * Math.cos(beta) * Math.sin(turn),
      (scale / stretch) * (Math.cos(beta0) * Math.sin(beta) - Math.sin(beta0) * ahead),
    ];
  };
}

async function inflate(text) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// The values of the cells, in whole steps: the running sum of the packed differences.
function wholeValues(planes) {
  const count = planes.length / 3, values = new Int32Array(count);
  for (let i = 0, value = 0; i < count; i++) {
    const change = planes[i] | (planes[count + i] << 8) | (planes[2 * count + i] << 16);
    values[i] = value += (change >> 1) ^ -(change & 1);
  }
  return values;
}

class PackedGrid {
  // `cells` has a byte for each block of step × step cells; the greater byte is the worse.
  constructor(grid, cells) {
    Object.assign(this, grid);
    this.project = (grid.projection === "laea" ? equalArea : equidistant)(grid.lat, grid.lon);
    this.levels = [{ cells, side: grid.step, columns: Math.ceil(grid.width / grid.step) }];
    this.reach = Math.hypot(grid.width, grid.height) / 2;
  }

  position({ lat, lng }) {
    const [x, y] = this.project(lat, lng);
    return [(x - this.west) / this.cell, (this.north - y) / this.cell];
  }

  // The index in the cells, or -1 outside the grid.
  index(column, row) {
    if (!(column >= 0 && column < this.width && row >= 0 && row < this.height)) return -1;
    return Math.floor(row / this.step) * this.levels[0].columns + Math.floor(column / this.step);
  }

  // The finest level whose blocks are at least `side` cells wide; each block holds its worst cell.
  level(side) {
    for (let depth = 0; ; depth++) {
      const level = (this.levels[depth] ??= halved(this.levels[depth - 1]));
      if (!(level.side < side) || level.cells.length === 1) return level;
    }
  }

  // Raise each pixel of a tile to the worst of this grid's cells in it, or with `worst` off, to one of them.
  paint(pixels, places, worst) {
    const nodes = TILE_PX / LATTICE_PX + 1;
    const [middle, ...corners] = [(nodes * nodes - 1) / 2, 0, nodes - 1, nodes * (nodes - 1), nodes * nodes - 1];
    const distance = (place) => places[middle].distanceTo(place) / this.cell;
    const [column, row] = this.position(places[middle]);
    const tileReach = Math.max(...corners.map((corner) => distance(places[corner])));
    if (Math.hypot(column - this.width / 2, row - this.height / 2) > 1.5 * (this.reach + tileReach)) return;
    const at = places.map((place) => this.position(place));
    for (let top = 0; top < TILE_PX; top += LATTICE_PX) {
      for (let left = 0; left < TILE_PX; left += LATTICE_PX) {
        const node = (top / LATTICE_PX) * nodes + left / LATTICE_PX;
        this.paintSquare(pixels, left, top, [node, node + 1, node + nodes, node + nodes + 1].map((n) => at[n]), worst);
      }
    }
  }

  paintSquare(pixels, left, top, [a, b, c, d], worst) {
    const side = Math.max(Math.hypot(b[0] - a[0], b[1] - a[1]), Math.hypot(c[0] - a[0], c[1] - a[1]));
    if (side * this.cell > 1e7) return; // the projection's far side
    if (Math.hypot(a[0] - this.width / 2, a[1] - this.height / 2) > this.reach + 2 * side) return;
    // Half a pixel's footprint, in cells: every block that it touches counts, so none is skipped.
    const half = worst ? (Math.abs(b[0] - a[0]) + Math.abs(c[0] - a[0])) / LATTICE_PX / 2 : 0;
    const { cells, columns, side: block } = this.level(half / 1.5);
    const lastColumn = columns - 1, lastRow = cells.length / columns - 1;
    for (let y = 0; y < LATTICE_PX; y++) {
      for (let x = 0, v = (y + 0.5) / LATTICE_PX; x < LATTICE_PX; x++) {
        const u = (x + 0.5) / LATTICE_PX, target = (top + y) * TILE_PX + left + x;
        const column = (a[0] + (b[0] - a[0]) * u) * (1 - v) + (c[0] + (d[0] - c[0]) * u) * v;
        const row = (a[1] + (b[1] - a[1]) * u) * (1 - v) + (c[1] + (d[1] - c[1]) * u) * v;
        if (column - half >= this.width || row - half >= this.height) continue;
        const west = Math.max(Math.floor((column - half) / block), 0), east = Math.min((column + half) / block, lastColumn);
        const north = Math.max(Math.floor((row - half) / block), 0), south = Math.min((row + half) / block, lastRow);
        for (let j = north; j <= south; j++) {
          for (let i = west; i <= east; i++) pixels[target] = Math.max(pixels[target], cells[j * columns + i]);
        }
      }
    }
  }
}

function halved({ cells, side, columns }) {
  const rows = cells.length / columns, half = Math.ceil(columns / 2);
  const blocks = new Uint8Array(half * Math.ceil(rows / 2));
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const block = (row >> 1) * half + (column >> 1);
      blocks[block] = Math.max(blocks[block], cells[row * columns + column]);
    }
  }
  return { cells: blocks, side: side * 2, columns: half };
}

// A function that gives a tile's pixels: the greatest byte of any grid in each, or -1 outside them all.
// It must `forget` when the grids change.
function tileSource(map, grids, worst) {
  const recent = new Map();
  const source = (tile) => {
    const key = `${tile.z}/${tile.x}/${tile.y}`;
    if (!recent.has(key)) {
      const places = [], pixels = new Int16Array(TILE_PX * TILE_PX).fill(-1);
      for (let y = 0; y <= TILE_PX; y += LATTICE_PX) {
        for (let x = 0; x <= TILE_PX; x += LATTICE_PX) {
          places.push(map.unproject([tile.x * TILE_PX + x, tile.y * TILE_PX + y], tile.z));
        }
      }
      for (const grid of grids) grid.paint(pixels, places, worst);
      if (recent.size > 100) recent.clear();
      recent.set(key, pixels);
    }
    return recent.get(key);
  };
  return Object.assign(source, { forget: () => recent.clear() });
}

// A layer whose `colour(byte, x, y, pixels)` gives each pixel's red, green and blue, or nothing.
function cellLayer(source, colour, options) {
  const layer = L.gridLayer(options);
  layer.createTile = (tile) => {
    const canvas = Object.assign(document.createElement("canvas"), { width: TILE_PX, height: TILE_PX });
    const pixels = source(tile), image = new ImageData(TILE_PX, TILE_PX), out = image.data;
    for (let i = 0; i < pixels.length; i++) {
      const rgb = colour(pixels[i], i % TILE_PX, Math.floor(i / TILE_PX), pixels);
      if (!rgb) continue;
      for (let part = 0; part < 3; part++) out[4 * i + part] = rgb[part];
      out[4 * i + 3] = 255;
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  };
  return layer;
}
