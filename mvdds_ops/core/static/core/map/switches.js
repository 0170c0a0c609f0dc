/* Layers that can be switched on and off, and the relief and homes of a close view. */
"use strict";
MvddsMap.parts.switches = async (kit) => {
  const { map, config } = kit;
  const boxes = L.control.layers(null, null, { collapsed: false });
  const corners = ([south, west, north, east]) => [[south, MvddsMap.unwrap(west)], [north, MvddsMap.unwrap(east)]];
  const loading = [];

  /** `make` is called when the layer is first switched on. It gives the layer, and adds to the legend. */
  function offer(label, on, make) {
    const group = L.layerGroup();
    let entries = [];
    let made;
    group.on("add", () => {
      made ??= make((layer, items) => { group.addLayer(layer); entries = items; }).catch(() => kit.say(`${label} could not be loaded.`));
      loading.push(made.then(() => entries.forEach((item) => { item.hidden = !map.hasLayer(group); })));
    });
    group.on("remove", () => entries.forEach((item) => { item.hidden = true; }));
    boxes.addOverlay(group, label);
    if (on) group.addTo(map);
  }

  for (const { label, on, image, bounds, layers, legend } of config.switches ?? []) {
    offer(label, on, async (keep) => {
      const data = layers && await MvddsMap.fetchJson(layers);
      const before = kit.frame.querySelectorAll(".map-legend li").length;
      kit.addLegend(legend ?? []);
      const drawn = image ? L.imageOverlay(image, corners(bounds), { opacity: 0.7, pane: "relief", zIndex: 2, alt: "" }) : kit.addGeoJson(data, { fit: on && !config.bounds });
      const items = [...kit.frame.querySelectorAll(".map-legend li")].slice(before);
      keep(await drawn, items);
    });
  }

  if (config.surroundings) {
    const [relief, homes, renderer] = [L.layerGroup(), L.layerGroup(), L.canvas({ pane: "points" })];
    let turn = 0;
    const refresh = async () => {
      const [view, mine] = [map.getBounds(), ++turn];
      const edges = { south: view.getSouth(), west: view.getWest(), north: view.getNorth(), east: view.getEast() };
      const found = map.getZoom() < 9 ? {} : await MvddsMap.fetchJson(`${config.surroundings}?${new URLSearchParams(edges)}`).catch(() => ({}));
      if (mine !== turn) return;
      relief.clearLayers();
      homes.clearLayers();
      if (found.relief) relief.addLayer(L.imageOverlay(found.relief, view, { pane: "relief", opacity: 0.5, alt: "" }));
      for (const [latitude, longitude, address] of found.homes ?? []) {
        const dot = L.circleMarker([latitude, longitude], { renderer, radius: map.getZoom() > 13 ? 3 : 1.5, stroke: false, fillColor: "#7a4d00", fillOpacity: 0.9 });
        homes.addLayer(dot.bindTooltip(() => Object.assign(document.createElement("span"), { textContent: address })));
      }
      if (found.homes?.length) kit.addLegend([{ label: "Home", color: "#7a4d00" }]);
      if (found.homes === null) kit.say("Zoom in to see the homes.");
    };
    boxes.addOverlay(homes.addTo(map), "Homes").addOverlay(relief.addTo(map), "Relief");
    map.on("moveend", refresh);
    loading.push(refresh());
  }
  if (config.switches) boxes.addTo(map);

  // A place is either typed or clicked.
  const address = document.getElementById(config.address_input);
  address?.addEventListener("input", () => [config.latitude_input, config.longitude_input].forEach((id) => { document.getElementById(id).value = ""; }));
  if (address) map.on("click keypress", () => { if (document.getElementById(config.latitude_input).value) address.value = ""; });
  await Promise.all(loading);
};
