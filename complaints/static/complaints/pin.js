/* The optional location on the public form. The form works without any of this. */
"use strict";
(() => {
  const FINGER_PX = 20;
  const NO_STREETS_M = 2000;
  const box = document.getElementById("pin");
  const [locate, showMap, remove, status] = ["locate", "show-map", "remove", "status"].map((id) => document.getElementById(`pin-${id}`));
  const { latitude, longitude, pin_accuracy_m: accuracy, zip_code: zip } = box.form.elements;
  let drawPin = () => {};

  function set(...values) {
    [latitude.value, longitude.value, accuracy.value] = values;
    remove.hidden = !latitude.value;
    status.textContent = latitude.value ? box.dataset.chosen : "";
    drawPin();
  }

  async function startingPoint() {
    if (latitude.value) return [+latitude.value, +longitude.value];
    const response = await fetch(`${box.dataset.zipUrl}?${new URLSearchParams({ code: zip.value })}`);
    return (await response.json()).center;
  }

  async function openMap() {
    showMap.hidden = true;
    box.append(document.importNode(box.querySelector("template").content, true));
    await new Promise((loaded) => box.querySelector("script[src]").addEventListener("load", loaded));
    const { map, config, base } = await MvddsMap.get("pin-map");
    const pin = L.circleMarker([0, 0], { pane: "markerPane", radius: 9, color: "#a11d1d", fillOpacity: 0.6 });
    drawPin = () => (latitude.value ? pin.setLatLng([+latitude.value, MvddsMap.unwrap(+longitude.value)]).addTo(map) : pin.remove());
    const choose = (place) => {
      const fingerM = map.distance(place, map.layerPointToLatLng(map.latLngToLayerPoint(place).add([FINGER_PX, 0])));
      const { lat, lng } = place.wrap();
      set(lat.toFixed(6), lng.toFixed(6), Math.round(Math.max(fingerM, config.tile_url ? 0 : NO_STREETS_M)));
    };
    map.on("click", ({ latlng }) => choose(latlng));
    map.on("keypress", ({ originalEvent: { key, target } }) => key === "Enter" && target === map.getContainer() && choose(map.getCenter()));
    const start = await startingPoint().catch(() => null);
    if (start) map.setView([start[0], MvddsMap.unwrap(start[1])], config.tile_url ? 14 : 11, { animate: false });
    drawPin();
    await base.load();
    map.getContainer().dataset.centered = "true";
    map.getContainer().focus();
  }

  locate.hidden = !navigator.geolocation;
  locate.addEventListener("click", () => navigator.geolocation.getCurrentPosition(
    ({ coords }) => set(coords.latitude.toFixed(6), coords.longitude.toFixed(6), Math.round(coords.accuracy)),
    () => { status.textContent = box.dataset.failed; },
    { enableHighAccuracy: true, timeout: 20000 },
  ));
  showMap.addEventListener("click", openMap);
  remove.addEventListener("click", () => {
    set("", "", "");
    locate.focus();
  });
  set(latitude.value, longitude.value, accuracy.value);
  box.hidden = false;
})();
