/* The map kit, started by the `map` template tag.
 *
 * Options: layers (GeoJSON or its URL), legend, bounds and hillshade_bounds (south, west, north, east), hillshade (an
 * image's URL), latitude_input with longitude_input, and county_input (ids of form fields); switches (layers to turn
 * on and off), surroundings (the URL of a close view's relief and homes) and address_input, for switches.js.
 *
 * A later script can `await MvddsMap.get(id)` for { map, addGeoJson, addPoints, addLegend, say }.
 * Each map on a page includes this file, so it must be safe to run twice.
 */
"use strict";
window.MvddsMap ??= (() => {
  const CONTIGUOUS_STATES = [[25, -124], [49, -67]];
  const kits = new Map();
  let library;

  const loadScript = (src) => new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src, async: false, onload, onerror }));
  });

  async function fetchJson(url) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url} answered ${response.status}`);
    return response.json();
  }

  // The western Aleutians are drawn beside the rest of Alaska.
  const unwrap = (longitude) => (longitude > 165 ? longitude - 360 : longitude);
  const corners = ([south, west, north, east]) => [[south, unwrap(west)], [north, unwrap(east)]];

  function escaped(text) {
    return Object.assign(document.createElement("span"), { textContent: text }).innerHTML;
  }

  function createMap(element, config) {
    const map = L.map(element, {
      minZoom: 2, maxZoom: 18, zoomSnap: 0.25, zoomAnimation: false, scrollWheelZoom: false, maxBounds: [[-60, -220], [84, 185]],
    });
    // The wheel scrolls the page until the map is chosen.
    map.on("focus click", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
    map.fitBounds(config.bounds ? corners(config.bounds) : CONTIGUOUS_STATES, { animate: false });
    const panes = { land: 150, relief: 250, lines: 350, points: 390, labels: 450 };
    for (const [name, order] of Object.entries(panes)) map.createPane(name).style.zIndex = order;
    map.attributionControl.setPrefix(false).addAttribution("US Census Bureau, GeoNames, © OpenStreetMap contributors");
    L.control.scale().addTo(map);
    if (config.tile_url) L.tileLayer(config.tile_url, { attribution: escaped(config.tile_attribution) }).addTo(map);
    if (config.hillshade && config.hillshade_bounds) {
      L.imageOverlay(config.hillshade, corners(config.hillshade_bounds), { pane: "relief", opacity: 0.5, alt: "" }).addTo(map);
    }
    new ResizeObserver(() => map.invalidateSize()).observe(element);
    return map;
  }

  async function start(element) {
    const config = JSON.parse(document.getElementById(`${element.id}-config`).textContent);
    await (library ??= Promise.all(config.scripts.map(loadScript)));
    const { parts } = MvddsMap;
    const frame = element.parentElement;
    const kit = { config, frame, map: createMap(element, config) };
    kit.say = (text) => { frame.querySelector(".map-status").textContent = text; };
    kit.fit = (bounds, maxZoom = 13) => kit.map.fitBounds(bounds, { padding: [24, 24], maxZoom, animate: false });
    parts.features(kit);
    try {
      if (config.layers) await kit.addGeoJson(config.layers, { fit: !config.bounds });
    } catch {
      kit.say("Part of this map could not be loaded. Reload the page to try again.");
    }
    kit.addLegend(config.legend ?? []);
    if (config.latitude_input) parts.pointPicker(kit);
    kit.base = parts.base(kit);
    if (config.county_input) await parts.countyPicker(kit);
    await Promise.all([kit.base.load(), parts.switches(kit)]);
    element.dataset.ready = "true";
    return kit;
  }

  function get(id) {
    if (!kits.has(id)) kits.set(id, start(document.getElementById(id)));
    return kits.get(id);
  }

  return { get, fetchJson, unwrap, parts: {} };
})();
document.querySelectorAll("[data-map]").forEach((element) => MvddsMap.get(element.id));
