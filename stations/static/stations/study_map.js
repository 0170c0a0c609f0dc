// Draws a study's dishes on its map. A click on one opens its calculation.
(async () => {
  const note = document.getElementById("study-dishes");
  const [kit, response] = await Promise.all([MvddsMap.get("study-map"), fetch(note.dataset.points)]);
  if (!response.ok) {
    note.textContent = "The dishes could not be loaded. Reload the page.";
    return;
  }
  const dishes = await response.json();
  kit.addPoints({ ...dishes, onPick: (at) => location.assign(`${note.dataset.pages}${dishes.index[at]}/`) });
  const present = new Set(dishes.group);
  kit.addLegend(dishes.styles.filter((style, group) => present.has(group)).reverse());
  note.dataset.drawn = dishes.index.length;
})();
