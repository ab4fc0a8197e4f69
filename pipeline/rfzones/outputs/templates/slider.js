// The slider for the candidate's EIRP. Its figures come with the page; the zone is redrawn from each cell's highest EIRP.

function shadeOf(headroomDb) {
  const { passingSteps, exceedingSteps } = data.slider;
  if (headroomDb >= 0) return 1 + passingSteps.filter((step) => headroomDb < step).length;
  return data.unknown + 1 + exceedingSteps.filter((step) => headroomDb < step).length;
}

// Give a zone the shades of an EIRP, in steps; or with null, those of the study.
async function shadeZone(zone, eirpSteps) {
  zone.asStudied ??= zone.levels[0].cells;
  zone.eirpSteps = eirpSteps;
  let cells = zone.asStudied;
  if (eirpSteps !== null) {
    const limits = await (zone.unpacked.max_eirp_dbw ??= inflate(zone.values.max_eirp_dbw).then(wholeValues));
    zone.floor ??= await inflate(zone.settled);
    const { stepsPerDb } = data.slider, span = 100 * stepsPerDb;
    const shades = Uint8Array.from({ length: 2 * span + 1 }, (_, i) => shadeOf((i - span) / stepsPerDb));
    cells = cells.map((studied, cell) => {
      const limit = limits[cell];
      const shade = limit === data.noValue ? 1 : shades[Math.max(-span, Math.min(span, limit - eirpSteps)) + span];
      return studied && Math.max(studied === data.unknown ? Math.min(shade, studied) : shade, zone.floor[cell]);
    });
  }
  zone.levels = [{ ...zone.levels[0], cells }];
}

// The geodesic circle of a buffer, on the sphere that fits the ellipsoid in each direction.
function circleAround({ lat, lon }, radiusM) {
  const sin = Math.sin(lat * RADIAN), cos = Math.cos(lat * RADIAN), project = equidistant(lat, lon);
  const centreLon = lon + 360 * Math.round((data.centreLon - lon) / 360);
  const towards = (turn, angle) => {
    const sinLat = sin * Math.cos(angle) + cos * Math.sin(angle) * Math.cos(turn);
    const east = Math.atan2(Math.sin(turn) * Math.sin(angle) * cos, Math.cos(angle) - sin * sinLat);
    return [Math.asin(sinLat) / RADIAN, centreLon + east / RADIAN];
  };
  return Array.from({ length: 181 }, (_, i) => {
    const turn = 2 * i * RADIAN, angle = radiusM / AXIS_M;
    return towards(turn, (angle * radiusM) / Math.hypot(...project(...towards(turn, angle))));
  });
}

function sliderFigures(index) {
  const { areas, zones, first, stepsPerDb, eirp, unknownKm2 } = data.slider;
  const buffersM = zones.map(({ buffers }) => buffers.findLast(([step]) => step <= index)?.[1] ?? 0);
  const atEdge = data.zones.filter((_, i) => zones[i].atEdge <= index).map(({ id }) => id);
  const truncated = zones.some((zone) => zone.truncated), notes = [];
  if (atEdge.length) {
    const which = zones.length > 1 ? ` of ${atEdge.slice(0, 5).join(", ")}${atEdge.length > 5 ? " and others" : ""}` : "";
    notes.push(`The zone${which} reaches the edge of the grid. Widen the grid and run again.`);
  } else if (truncated) notes.push("The study's zone is truncated, so ground outside the grid may exceed at this EIRP too.");
  else if ((first + index) / stepsPerDb > eirp) notes.push("Ground outside the grid was not searched at this EIRP, and may exceed.");
  if (unknownKm2) notes.push("Unknown cells are not counted.");
  return { areaKm2: areas[index], buffersM, isBound: atEdge.length > 0 || truncated || unknownKm2 > 0, notes };
}

function showFigures({ areaKm2, buffersM, isBound, notes }) {
  const figure = (value, digits) => value.toLocaleString("en-GB", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  const bound = isBound ? "at least " : "";
  document.getElementById("slider-area").textContent = `${bound}${figure(areaKm2, areaKm2 >= 1000 ? 0 : areaKm2 >= 1 || !areaKm2 ? 2 : 4)} km²`;
  document.getElementById("slider-buffer").textContent = `${bound}${figure(Math.ceil(Math.max(...buffersM) / 10) / 100, 2)} km`;
  document.getElementById("slider-warning").textContent = notes.join(" ");
}

// `redraw` takes the buffers' circles, or null for the study's own.
function connectSlider(map, zones, redraw) {
  const { first, stepsPerDb, areas, eirp } = data.slider;
  const [range, box, reset] = ["eirp", "eirp-value", "eirp-reset"].map((id) => document.getElementById(id));
  const outputs = ["slider-area", "slider-buffer", "slider-warning"].map((id) => document.getElementById(id));
  const asStudied = outputs.map((output) => output.textContent);
  let wanted = null;
  const show = (eirpDbw) => {
    // A power between two steps is rounded up, so that the zone is never too small.
    const index = Math.max(0, Math.min(areas.length - 1, Math.ceil(eirpDbw * stepsPerDb - 1e-6) - first));
    const isStudied = Math.abs(eirpDbw - eirp) < 1e-9, figures = isStudied ? null : sliderFigures(index);
    range.value = (first + index) / stepsPerDb;
    box.value = isStudied ? +eirp.toFixed(2) : range.value;
    reset.disabled = isStudied;
    document.getElementById("slider").classList.toggle("moved", !isStudied);
    if (figures) showFigures(figures);
    else outputs.forEach((output, i) => (output.textContent = asStudied[i]));
    const request = (wanted = Symbol());
    window.sliderDrawn = Promise.resolve(window.sliderDrawn).then(async () => {
      await new Promise((resume) => setTimeout(resume));
      if (request !== wanted) return; // it has moved on since
      for (const zone of zones) await shadeZone(zone, figures && first + index);
      map.closePopup();
      redraw(figures && zones.flatMap((zone, i) => (figures.buffersM[i] ? [circleAround(zone, figures.buffersM[i])] : [])));
    });
  };
  for (const input of [range, box]) Object.assign(input, { min: first / stepsPerDb, max: (first + areas.length - 1) / stepsPerDb });
  range.value = box.value = +eirp.toFixed(2);
  range.oninput = () => show(range.valueAsNumber);
  box.onchange = () => show(Number.isNaN(box.valueAsNumber) ? eirp : box.valueAsNumber);
  reset.onclick = () => show(eirp);
}
