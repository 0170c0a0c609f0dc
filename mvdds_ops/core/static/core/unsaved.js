// A record's buttons stand above its form. Without this, pressing one would drop what was typed, and might approve the old text.
"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const form = document.querySelector("#content-main form[method=post]");
  if (!form) return;
  let edited = Boolean(form.querySelector(".errornote"));
  form.addEventListener("input", ({ target }) => { edited ||= Boolean(target.name); });
  form.addEventListener("submit", () => { edited = false; });
  window.addEventListener("beforeunload", (event) => { if (edited) event.preventDefault(); });
});
