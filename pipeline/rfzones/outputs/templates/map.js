// The report's interactive map. Users' text reaches the page only through textContent.

const data = JSON.parse(document.getElementById("map-data").textContent);
const colours = data.colours;
const SITE_RADIUS_PX = { receiver: 6, worst: 7, request: 6, route: 5, emitter: 5.5 };
const SITE_LAYERS = { emitter: "Emitters", route: "Routes", receiver: "Receivers", request: "Requests", worst: "Worst place" };

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

// Polar stereographic, where Web Mercator cannot reach.
function polarCrs(sign) {
  const projection = {
    project({ lat, lng }) {
      const radius = Math.tan(((90 - sign * lat) * RADIAN) / 2), turn = (lng - data.centreLon) * RADIAN;
      return L.point(radius * Math.sin(turn), -sign * radius * Math.cos(turn));
    },
    unproject: ({ x, y }) =>
      L.latLng(sign * (90 - (2 * Math.atan(Math.hypot(x, y))) / RADIAN), data.centreLon + Math.atan2(x, -sign * y) / RADIAN),
  };
  const transformation = L.transformation(0.25, 0.5, -0.25, 0.5);
  return L.extend({}, L.CRS.Earth, { projection, transformation, infinite: true, wrapLng: undefined });
}

function showExtent(map, places, share = 0.96) {
  const box = L.bounds(places.map((place) => map.project(place, 0))), size = box.getSize(), room = map.getSize();
  const zoom = Math.floor(4 * Math.log2(share * Math.min(room.x / size.x, room.y / size.y))) / 4;
  map.setView(map.unproject(box.getCenter(), 0), Math.min(zoom, 16), { animate: false });
}

function zoneLayers(map, source) {
  const unassessed = (shade, x, y) => shade <= 0 && (x % 8 < 1 && y % 8 < 1 ? colours.dot : colours.shades[0]);
  const passing = (shade) => shade > 0 && shade < data.unknown && colours.shades[shade];
  const failing = (shade, x, y) =>
    shade >= data.unknown && (shade === data.unknown && (x + y) % 8 < 2 ? colours.stripe : colours.shades[shade]);
  const layer = (colour) => cellLayer(source, colour, { pane: "multiply" }).addTo(map);
  layer(unassessed);
  return { "Zones and unknown cells": layer(failing), "Cells that pass": layer(passing) };
}

function groundLayer(map, ground, isPlain) {
  const land = isPlain ? colours.land : [255, 255, 255];
  const lit = Array.from({ length: 256 }, (_, light) => land.map((part) => (part * light) / (isPlain ? data.level : data.level + 3)));
  const colour = (light, x, y, pixels) => {
    if (light < 0) return null;
    const differs = (other) => other >= 0 && (other === 0) !== (light === 0), here = y * TILE_PX + x;
    if (data.drawsCoast && ((x && differs(pixels[here - 1])) || (y && differs(pixels[here - TILE_PX])))) return colours.coast;
    return light ? lit[light] : isPlain ? colours.sea : lit[y % 4 ? data.level : data.level - 16];
  };
  return cellLayer(tileSource(map, [ground], false), colour, { pane: "tilePane", zIndex: 1 });
}

function siteLayer(markers) {
  const shrink = Math.max(0.4, Math.min(1, 6 / Math.sqrt(markers.length)));
  const layers = markers.flatMap(({ id, role, symbol, colour, label, path, names, shade }) => {
    const look = {
      radius: 1.5 * SITE_RADIUS_PX[role] * shrink,
      corners: data.symbols[symbol],
      weight: 1.2 * shrink,
      color: colours.ink,
      fillColor: colour ?? "white",
      fillOpacity: colour || data.zones.length < 2 ? 1 : 0.35, // among many zones a site would cover its own
    };
    // The click goes on to the map, which adds the cell's values.
    const named = (shape, name) => shape.on("click", (event) => (event.originalEvent.site = [name, label]));
    const shapes = path.map((place, i) => named(new SiteSymbol(place, look), path.length > 1 && names[i] ? `${names[i]}, on ${id}` : id));
    if (path.length > 1) {
      const stroke = (color, weight) => named(L.polyline(path, { color, weight }), id);
      shapes.unshift(stroke(colours.ink, 8), stroke(`rgb(${colours.shades[shade]})`, 6));
    }
    return shapes;
  });
  return L.layerGroup(layers);
}

function lines(paths, look) {
  return L.polyline(paths, { interactive: false, color: colours.ink, ...look });
}

// The study's buffers, or the slider's circles.
function drawBuffers(layer, circles) {
  const look = { weight: data.buffers.length > 5 ? 0.8 : 1.6, dashArray: "7 5" };
  layer.clearLayers();
  if (circles) return layer.addLayer(lines(circles, look));
  for (const { label, path } of data.buffers) {
    layer.addLayer(lines(path, { ...look, interactive: true }).bindTooltip(element("span", label), { sticky: true }));
  }
  return layer;
}

function lineLayers() {
  const layers = {};
  if (data.coasts.length || data.borders.length) {
    layers["Coasts and borders"] = L.layerGroup([
      lines(data.zones.length ? data.coasts : [], { color: "white", weight: 2.4, opacity: 0.45 }),
      lines(data.coasts, { color: `rgb(${colours.coast})`, weight: 0.8 }),
      lines(data.borders, { color: colours.border, weight: 0.8, dashArray: "5 3" }),
    ]);
  }
  if (data.area.length) layers["Study area"] = lines(data.area, { weight: 1.3 });
  if (data.regions.length) layers.Regions = lines(data.regions, { color: colours.region, weight: 1.1 });
  if (data.buffers.length || data.slider) layers.Buffers = drawBuffers(L.layerGroup());
  return layers;
}

function valueText(name, whole, unit, decimals) {
  if (name === "dominant_emitter") return data.emitters[whole - 1] ?? String(whole);
  const bound = whole === -data.noValue - 1 ? "above " : whole === data.noValue + 1 ? "below " : "";
  return `${bound}${(whole / 10 ** decimals).toFixed(decimals).replace("-", "−")} ${unit}`.trim();
}

async function cellValues({ zone, cell, shade }) {
  const verdict = shade < data.unknown ? "passes" : shade === data.unknown ? "unknown" : data.exceedance;
  const table = element("table");
  const isMoved = Number.isFinite(zone.eirpSteps); // the other values are those of the study's EIRP
  for (const [name, label, unit, decimals] of data.quantities) {
    if (!(name in zone.values) || (isMoved && name !== "max_eirp_dbw" && name !== "loss_db")) continue;
    const whole = (await (zone.unpacked[name] ??= inflate(zone.values[name]).then(wholeValues)))[cell];
    if (whole === data.noValue) continue;
    table.append(element("tr", element("td", label), element("td", valueText(name, whole, unit, decimals))));
  }
  return [element("h4", `${zone.id}: ${verdict}`), table];
}

async function showValues(map, zones, { latlng, originalEvent }) {
  const content = element("div", `${latlng.lat.toFixed(5)}, ${L.Util.wrapNum(latlng.lng, [-180, 180], true).toFixed(5)}`);
  if (originalEvent?.site) content.append(element("h4", originalEvent.site[0]), originalEvent.site[1]);
  const hits = zones
    .map((zone) => ({ zone, cell: zone.index(...zone.position(latlng)) }))
    .map((hit) => ({ ...hit, shade: hit.zone.levels[0].cells[hit.cell] }))
    .filter((hit) => hit.shade > 0)
    .sort((first, second) => second.shade - first.shade);
  for (const hit of hits) content.append(...(await cellValues(hit)));
  if (zones.length && !hits.length) content.append(element("h4", "Not assessed"));
  L.popup({ maxWidth: 380, autoPanPadding: [10, 10] }).setLatLng(latlng).setContent(content).openOn(map);
}

function linkZoneTable(map) {
  for (const cell of document.querySelectorAll("table.zones td:first-child")) {
    const zone = data.zones.find(({ id }) => id === cell.textContent);
    if (!zone || data.zones.length < 2) continue;
    const button = Object.assign(element("button", zone.id), { title: "Show on the map" });
    button.onclick = () => {
      showExtent(map, zone.extent);
      map.getContainer().scrollIntoView({ block: "center" });
    };
    const page = [...document.querySelectorAll(".station h2 span")].find((name) => name.textContent === zone.id);
    cell.replaceChildren(button);
    if (page) cell.append(" ", Object.assign(element("a", "(page)"), { href: `#${page.closest("section").id}` }));
  }
}

async function drawMap() {
  const zones = await Promise.all(
    data.zones.map(async ({ grid, shades, id, values, settled }) =>
      Object.assign(new PackedGrid(grid, await inflate(shades)), { id, values, settled, unpacked: {} }),
    ),
  );
  const [ground, surroundings] = await Promise.all(
    [data.ground, data.surroundings].map(async (packed) => packed && new PackedGrid(packed.grid, await inflate(packed.cells))),
  );
  document.getElementById("interactive").hidden = false;
  const map = L.map("map", {
    crs: data.pole ? polarCrs(data.pole) : L.CRS.EPSG3857,
    preferCanvas: true, zoomSnap: 0.25, minZoom: 1, maxZoom: 19, scrollWheelZoom: false, fadeAnimation: false,
  });
  map.attributionControl.setPrefix("Leaflet");
  map.createPane("multiply").style.zIndex = 300;
  map.once("focus", () => map.scrollWheelZoom.enable()); // until then the wheel scrolls the page
  const places = data.markers.filter(({ role }) => !zones.length || role !== "emitter").flatMap(({ path }) => path);
  showExtent(map, places.concat(data.zones.flatMap((zone) => zone.extent), data.area.flat()), zones.length ? 0.96 : 0.75);

  const source = tileSource(map, zones, true), cellLayers = zones.length ? zoneLayers(map, source) : {};
  const layers = { ...cellLayers, ...lineLayers() };
  if (surroundings) groundLayer(map, surroundings, true).setZIndex(0).addTo(map);
  if (ground) layers["Hill shading"] = groundLayer(map, ground, !zones.length);
  for (const [role, name] of Object.entries(SITE_LAYERS)) {
    const markers = data.markers.filter((marker) => marker.role === role);
    if (markers.length) layers[name] = siteLayer(markers);
  }
  layers.Names = nameLayer(map, placeNames());
  Object.values(layers).forEach((layer) => layer.addTo(map));
  if (!data.pole) {
    layers["OpenStreetMap (goes online)"] = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", {
      attribution: "© OpenStreetMap contributors", maxZoom: 19, zIndex: 2,
    });
  }
  L.control.layers(null, layers).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
  map.on("click", (event) => showValues(map, zones, event));
  linkZoneTable(map);
  if (data.slider) {
    connectSlider(map, zones, (circles) => {
      source.forget();
      Object.values(cellLayers).forEach((layer) => layer.redraw());
      drawBuffers(layers.Buffers, circles);
    });
  }
  return map;
}

// A browser too old to unpack the cells keeps the still map.
window.reportMap = window.DecompressionStream ? drawMap() : null;
