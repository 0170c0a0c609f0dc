/* The base map: states, counties, borders and towns, fetched in cells as the view moves. */
"use strict";
MvddsMap.parts.base = (kit) => {
  const { screen, worldX, worldY } = MvddsMap.parts.canvas;
  const { map, config } = kit;
  const CELL_DEG = { 1: 8, 2: 2 };
  const requests = new Map();
  const levels = [0, 1, 2].map(() => ({ areas: new Map(), lines: [], borders: [], towns: [] }));
  const chosen = new Set();

  const level = () => (map.getZoom() >= 8.5 ? 2 : map.getZoom() >= 5.5 ? 1 : 0);
  const inWorld = (line) => Float64Array.from(line, (degrees, i) => (i % 2 ? worldY(degrees) : worldX(degrees)));

  function keep(into, cell) {
    for (const area of cell.areas) {
      const rings = area.rings.map(inWorld);
      const box = L.bounds(rings.flatMap((ring) => Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i], ring[2 * i + 1]])));
      if (rings.length) into.areas.set(area.id, { ...area, rings, box, at: inWorld(area.at) });
    }
    into.lines.push(...cell.lines.map(inWorld));
    into.borders.push(...cell.borders.map(inWorld));
    into.towns.push(...cell.towns.map(([name, east, north, people]) => ({ name, at: inWorld([east, north]), people })));
    into.towns.sort((a, b) => b.people - a.people);
  }

  function pathsInView(wanted) {
    if (!wanted) return ["overview.json"];
    const view = map.getBounds().pad(0.1);
    const span = (low, high, limit) => {
      const [first, last] = [low, high].map((end) => Math.floor(Math.max(-limit, Math.min(limit, end)) / CELL_DEG[wanted]));
      return Array.from({ length: last - first + 1 }, (_, i) => first + i);
    };
    const rows = span(view.getSouth(), view.getNorth(), 85);
    return span(view.getWest(), view.getEast(), 200).flatMap((column) => rows.map((row) => `${wanted}/${column}/${row}.json`));
  }

  async function load() {
    const wanted = level();
    await Promise.all(pathsInView(wanted).map((path) => {
      if (!requests.has(path)) {
        const request = MvddsMap.fetchJson(config.base_url + path).then((cell) => keep(levels[wanted], cell));
        // A cell that failed is asked for again at the next move.
        requests.set(path, request.catch(() => requests.delete(path)));
      }
      return requests.get(path);
    }));
    redraw();
  }

  function areasIn(view) {
    return [...levels[level()].areas.values()].filter(({ box: { min, max } }) =>
      view.x(max.x) > 0 && view.x(min.x) < view.width && view.y(max.y) > 0 && view.y(min.y) < view.height);
  }

  function path(view, lines) {
    const traced = new Path2D();
    for (const line of lines) {
      traced.moveTo(view.x(line[0]), view.y(line[1]));
      for (let i = 2; i < line.length; i += 2) traced.lineTo(view.x(line[i]), view.y(line[i + 1]));
    }
    return traced;
  }

  function drawLand(pen, view) {
    pen.fillStyle = "#fbfaf6";
    pen.fill(path(view, areasIn(view).flatMap((area) => area.rings)));
  }

  function drawLines(pen, view) {
    const stroke = (lines, strokeStyle, lineWidth) => Object.assign(pen, { strokeStyle, lineWidth }).stroke(path(view, lines));
    const areas = areasIn(view);
    const picked = areas.filter((area) => level() && chosen.has(area.id)).flatMap((area) => area.rings);
    pen.lineJoin = "round";
    stroke(areas.flatMap((area) => area.rings), "#a9b0b8", 1);
    stroke(levels[level()].lines, "#737c87", 1.6);
    stroke(levels[level()].borders, "#6b3f7a", 2);
    pen.fillStyle = "#1a5a9640";
    pen.fill(path(view, picked));
    stroke(picked, "#1a5a96", 2);
  }

  function drawLabels(pen, view) {
    const taken = [];
    Object.assign(pen, { textBaseline: "middle", strokeStyle: "#ffffffd9", lineWidth: 3, lineJoin: "round" });
    function write(text, left, y, gap) {
      const box = L.bounds([left - gap, y - 7 - gap], [left + pen.measureText(text).width + gap, y + 7 + gap]);
      if (left < 0 || left > view.width || y < 0 || y > view.height || taken.some((other) => other.overlaps(box))) return false;
      taken.push(box);
      pen.strokeText(text, left, y);
      pen.fillText(text, left, y);
      return true;
    }
    Object.assign(pen, { font: "600 10px sans-serif", fillStyle: "#5b6571" });
    for (const area of areasIn(view)) {
      const name = area.name.toUpperCase();
      const { width } = pen.measureText(name);
      const across = view.x(area.box.max.x) - view.x(area.box.min.x);
      if (width < across) write(name, view.x(area.at[0]) - width / 2, view.y(area.at[1]), 1);
    }
    if (config.tile_url) return;
    Object.assign(pen, { font: "11px sans-serif", fillStyle: "#2b333d" });
    for (const town of levels[level()].towns) {
      const [x, y] = [view.x(town.at[0]), view.y(town.at[1])];
      if (write(town.name, x + 5, y, 9)) pen.fillRect(x - 1.5, y - 1.5, 3, 3);
    }
  }

  const screens = [screen(map, "land", drawLand), screen(map, "lines", drawLines), screen(map, "labels", drawLabels)];
  const redraw = () => screens.forEach((draw) => draw());

  /** The county under a point, once the map is close enough to show counties. */
  function countyAt({ lat, lng }) {
    const [x, y] = [worldX(lng), worldY(lat)];
    const crossings = (ring) => {
      let count = 0;
      for (let i = 2; i < ring.length; i += 2) {
        const [x0, y0, x1, y1] = ring.subarray(i - 2, i + 2);
        count += y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0);
      }
      return count;
    };
    const holds = (area) => area.box.contains([x, y]) && area.rings.reduce((sum, ring) => sum + crossings(ring), 0) % 2;
    return level() ? [...levels[level()].areas.values()].find(holds) : undefined;
  }

  map.on("moveend", load);
  return { load, redraw, chosen, countyAt, showsCounties: () => level() > 0 };
};
