/* What a page puts on a map: GeoJSON, many points, and the legend.
 *
 * A feature's properties: name, text and url (its popup); color, fill (opacity), dashed, shape and radius (its look);
 * permanent (always show the name); fit: false (leave it out of the first view); legend (its line there);
 * clickable (it takes clicks, though it has no popup).
 */
"use strict";
MvddsMap.parts.features = (kit) => {
  const { screen, trace, symbol, worldX, worldY } = MvddsMap.parts.canvas;
  const { map } = kit;
  const COLOR = "#1a5a96";
  const PICK_PX = 12;
  const listed = new Set();

  const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

  kit.addLegend = (entries) => {
    const legend = kit.frame.querySelector(".map-legend");
    for (const entry of entries) {
      if (listed.has(entry.label)) continue;
      listed.add(entry.label);
      const item = element("li", entry.label);
      item.prepend(symbol({ color: COLOR, ...entry, radius: 6 }));
      legend.append(item);
      legend.hidden = false;
    }
  };

  function popup({ name, text, url }) {
    const box = element("div", "");
    const linked = url && new URL(url, location.href).origin === location.origin;
    const title = box.appendChild(element("strong", linked ? "" : name));
    if (linked) title.append(Object.assign(element("a", name || "Open"), { href: url }));
    if (text) box.append(element("div", text));
    return box;
  }

  function marker({ properties }, place) {
    const look = { color: COLOR, radius: 7, ...properties };
    const size = Math.max(24, 3 * look.radius);
    const icon = L.divIcon({ html: symbol(look, size), className: "map-marker", iconSize: [size, size] });
    // A page lists its points in a table too, so markers that crowd each other need not be tab stops.
    return L.marker(place, { icon, title: look.name ?? "", keyboard: false });
  }

  function style({ properties, geometry }) {
    const { color = COLOR, fill = 0.15, dashed, name, text, clickable } = properties ?? {};
    const filled = geometry.type.endsWith("Polygon") && fill > 0;
    return { color, weight: 2, fill: filled, fillOpacity: fill, dashArray: dashed ? "6 5" : null, interactive: Boolean(name || text || clickable) };
  }

  kit.addGeoJson = async (source, { fit = false } = {}) => {
    const data = typeof source === "string" ? await MvddsMap.fetchJson(source) : source;
    const bounds = L.latLngBounds([]);
    const layer = L.geoJSON(data, {
      style,
      pointToLayer: marker,
      coordsToLatLng: ([longitude, latitude]) => L.latLng(latitude, MvddsMap.unwrap(longitude)),
      onEachFeature({ properties, geometry }, drawn) {
        const given = properties ?? {};
        if (given.fit !== false) bounds.extend(drawn.getBounds?.() ?? drawn.getLatLng());
        // On a map for picking a point, a click on an area must reach the map.
        if ((given.name || given.text) && !kit.config.latitude_input) drawn.bindPopup(() => popup(given));
        if (given.permanent) {
          drawn.bindTooltip(element("span", given.name), { permanent: true, direction: "right", offset: [8, 0], className: "map-name" });
        }
        const outlined = geometry.type.endsWith("Polygon") && given.fill !== 0 ? "area" : "line";
        if (given.legend) kit.addLegend([{ ...given, label: given.legend, shape: geometry.type.endsWith("Point") ? given.shape : outlined }]);
      },
    });
    if (fit && bounds.isValid()) kit.fit(bounds);
    return layer.addTo(map);
  };

  /** `group[i]` is the index of point i's style. Later styles are drawn on top, and win a click. */
  kit.addPoints = ({ latitude, longitude, group, styles, onPick }) => {
    const [xs, ys] = [Float64Array.from(longitude, worldX), Float64Array.from(latitude, worldY)];
    const members = styles.map(() => []);
    xs.forEach((_, i) => members[group?.[i] ?? 0].push(i));
    const redraw = screen(map, "points", (pen, view) => {
      styles.forEach(({ color = COLOR, shape, radius = 2.5 }, index) => {
        // One marker per pixel is enough, which bounds the work however many points there are.
        const drawn = new Uint8Array(view.width * view.height);
        pen.fillStyle = color;
        for (const i of members[index]) {
          const [x, y] = [Math.round(view.x(xs[i])), Math.round(view.y(ys[i]))];
          if (x < 0 || y < 0 || x >= view.width || y >= view.height || drawn[y * view.width + x]) continue;
          drawn[y * view.width + x] = 1;
          pen.beginPath();
          trace(pen, shape, x, y, radius);
          pen.fill();
        }
      });
    });
    redraw();
    if (!onPick) return;
    map.on("click", ({ latlng }) => {
      const [x, y] = [worldX(latlng.lng), worldY(latlng.lat)];
      const pixel = 1 / map.options.crs.scale(map.getZoom());
      let [best, least] = [-1, PICK_PX];
      for (const i of members.flat()) {
        // Within a marker's own radius every point is as near as another, so the one on top is taken.
        const distance = Math.max(2, Math.hypot(xs[i] - x, ys[i] - y) / pixel);
        if (distance <= least) [best, least] = [i, distance];
      }
      if (best >= 0) onPick(best);
    });
  };
};
