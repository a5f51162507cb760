// Shrink a formula or table that is wider than its column. Below 70% it would be hard to
// read, so what is still too wide scrolls, and is marked so that no column goes unnoticed.
function fit(box, content) {
  content.style.zoom = "";
  const ratio = (box.clientWidth - 4) / box.scrollWidth;
  if (box.scrollWidth > box.clientWidth) content.style.zoom = Math.max(ratio, 0.7);
  box.classList.toggle("scrolls", box.scrollWidth > box.clientWidth + 2);
}

function fitAll() {
  for (const formula of document.querySelectorAll("div.math mjx-math")) {
    fit(formula.closest("mjx-container"), formula);
  }
  for (const table of document.querySelectorAll("table.dataframe, table.table")) {
    const box = table.closest(".text_html, .pst-scrollable-table-container");
    if (box) fit(box, table);
  }
}

addEventListener("load", async () => {
  // Printed sentences wrap. Output with two spaces in a row has columns, and scrolls.
  for (const output of document.querySelectorAll(".cell_output pre")) {
    if (!output.textContent.includes("  ")) output.style.whiteSpace = "pre-wrap";
  }
  await window.MathJax?.startup?.promise;
  fitAll();
});
addEventListener("resize", fitAll);
addEventListener("toggle", fitAll, true); // a solution is unfolded
