/* The partition form. A click on the map ticks a county's box, and the boxes decide each side's figures. */
"use strict";
(async () => {
  const SIDES = {
    seller: { label: "Seller keeps", color: "#1a5a96", fill: 0.08, dashed: true },
    buyer: { label: "Buyer takes", color: "#b45309", fill: 0.4 },
    claimed: { label: "In another pending partition", color: "#556170", fill: 0.4, dashed: true },
  };
  const picker = document.querySelector(".partition-picker");
  const { counties, figures } = JSON.parse(document.getElementById("partition-data").textContent);
  const boxes = new Map([...picker.querySelectorAll("input[type=checkbox]")].map((box) => [box.value, box]));
  const sideOf = (fips) => (boxes.get(fips).disabled ? SIDES.claimed : boxes.get(fips).checked ? SIDES.buyer : SIDES.seller);

  function showFigures() {
    picker.querySelectorAll("tbody tr").forEach((row, index) => {
      const totals = [0, 0];
      for (const [fips, value] of Object.entries(figures[index])) totals[boxes.get(fips)?.checked ? 1 : 0] += value;
      totals.forEach((total, side) => { row.cells[side + 1].textContent = Math.round(total).toLocaleString("en-US"); });
    });
  }
  picker.addEventListener("change", showFigures);
  showFigures();

  const kit = await MvddsMap.get("partition-map");
  const areas = await kit.addGeoJson({ type: "FeatureCollection", features: counties }, { fit: true });
  kit.map.doubleClickZoom.disable();
  areas.eachLayer((area) => {
    const { fips } = area.feature.properties;
    area.getElement().dataset.fips = fips;
    area.on("click", () => boxes.get(fips).click());
  });

  function showSides() {
    areas.setStyle(({ properties }) => {
      const { color, fill, dashed } = sideOf(properties.fips);
      return { color, fillOpacity: fill, dashArray: dashed ? "6 5" : null };
    });
    const keepsOne = [...boxes.keys()].some((fips) => sideOf(fips) === SIDES.seller);
    kit.say(keepsOne ? "" : "The seller must keep at least one county.");
  }
  picker.addEventListener("change", showSides);
  showSides();
  const used = Object.values(SIDES).filter((side) => side !== SIDES.claimed || picker.querySelector("input:disabled"));
  kit.addLegend(used.map((side) => ({ ...side, shape: "area" })));
})();
