// Keeps an antenna's kind of pattern in step with its choice from the catalog.
document.addEventListener("change", ({ target }) => {
  const [, prefix, name] = /^(antennas-\d+)-(pattern|catalog_pattern)$/.exec(target.name) ?? [];
  if (name === "catalog_pattern" && target.value) target.form.elements[`${prefix}-pattern`].value = "catalog";
  if (name === "pattern" && target.value !== "catalog") target.form.elements[`${prefix}-catalog_pattern`].value = "";
});
