// The symbols of sites, and the names of sites, regions and towns.

const TOWNS_APART_PX = 90;
const MOST_NAMES = 150;
const WAYS = [[1, -1], [1, 1], [-1, -1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]]; // the best first

const SiteSymbol = L.CircleMarker.extend({
  _updatePath() {
    if (!this._renderer._drawing || this._empty()) return;
    const pen = this._renderer._ctx, size = this._radius / 1.5; // no corner lies farther out than that
    pen.beginPath();
    for (const [x, y] of this.options.corners) pen.lineTo(this._point.x + size * x, this._point.y - size * y);
    pen.closePath();
    this._renderer._fillStroke(pen, this);
  },
});

// `names` are { text, place, kind }, the most important first. Each takes the first free place round its point.
function nameLayer(map, names) {
  const canvas = element("canvas"), layer = new L.Layer();
  const looks = {
    site: { font: "600 12px", colour: colours.ink, gap: 6 },
    region: { font: "600 13px", colour: colours.region, gap: 0 },
    town: { font: "11px", colour: colours.town, gap: 3 },
  };
  const draw = () => {
    const size = map.getSize(), scale = window.devicePixelRatio, towns = [];
    Object.assign(canvas, { width: size.x * scale, height: size.y * scale });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px`, position: "absolute", pointerEvents: "none" });
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    const pen = Object.assign(canvas.getContext("2d"), { textBaseline: "middle", lineJoin: "round", lineWidth: 3, strokeStyle: "#ffffffd8" });
    pen.scale(scale, scale);
    const frame = L.bounds([0, 0], size), box = (at, x, y) => L.bounds([at.x - x, at.y - y], [at.x + x, at.y + y]);
    let shown = names.map((name) => ({ ...name, at: map.latLngToContainerPoint(name.place) })).filter(({ at }) => frame.contains(at));
    const sites = shown.filter(({ kind }) => kind === "site");
    if (sites.length > MOST_NAMES) shown = shown.filter(({ kind }) => kind !== "site"); // until the reader zooms in
    const taken = sites.length > MOST_NAMES ? [] : sites.map(({ at }) => box(at, 5, 5));
    const isFree = (wanted) => frame.contains(wanted) && !taken.some((other) => other.overlaps(wanted));
    for (const { text, kind, at } of shown) {
      if (kind === "town") {
        if (towns.some((other) => other.distanceTo(at) < TOWNS_APART_PX)) continue;
        towns.push(at); // a city with no room for its name is not replaced by a suburb
        if (!isFree(box(at, 2, 2))) continue;
      }
      const { font, colour, gap } = looks[kind];
      Object.assign(pen, { font: `${font} system-ui, sans-serif`, fillStyle: colour });
      const half = pen.measureText(text).width / 2 + 1;
      const free = (gap ? WAYS : [[0, 0], ...WAYS]).map(([x, y]) => box(at.add([x * (gap + half), y * (gap + 7)]), half, 7)).find(isFree);
      if (!free) continue;
      taken.push(free);
      for (const paint of ["strokeText", "fillText"]) pen[paint](text, free.min.x + 1, free.getCenter().y);
      if (kind === "town") pen.fill(new Path2D(`M${at.x - 2} ${at.y}a2 2 0 1 0 4 0a2 2 0 1 0 -4 0`));
    }
  };
  layer.getEvents = () => ({ moveend: draw, resize: draw, zoomstart: () => (canvas.width = 0) });
  layer.onAdd = () => (map.getPane("tooltipPane").append(canvas), draw());
  layer.onRemove = () => canvas.remove();
  return layer;
}

function placeNames() {
  const sites = [...data.markers].reverse().flatMap(({ names, path }) => names.map((text, i) => ({ text, place: path[i], kind: "site" })));
  const others = (kind, entries) => entries.map(([text, ...place]) => ({ text, place, kind }));
  return [...sites.filter(({ text }) => text), ...others("region", data.regionNames), ...others("town", data.towns)];
}
