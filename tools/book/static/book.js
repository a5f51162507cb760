// Shrink a formula that is wider than its column. Below 70% it would be hard to read,
// so what is still too wide scrolls.
function fitFormulas() {
  for (const box of document.querySelectorAll("div.math")) {
    const formula = box.querySelector("mjx-math");
    if (!formula) continue;
    formula.style.fontSize = "";
    const ratio = (box.clientWidth - 4) / formula.offsetWidth;
    if (ratio > 0 && ratio < 1) formula.style.fontSize = `${Math.max(ratio, 0.7)}em`;
  }
}

addEventListener("load", () => window.MathJax?.startup?.promise.then(fitFormulas));
addEventListener("resize", fitFormulas);
addEventListener("toggle", fitFormulas, true); // a solution is unfolded
