// Each figure becomes a vector image, which scales to the screen and to the printed page alike.
(async () => {
  // Paper cannot scroll, so a table or an equation that is too wide is shrunk to fit it.
  for (const part of document.querySelectorAll(".table, math")) {
    part.style.setProperty("--fit", Math.min(1, part.clientWidth / part.scrollWidth) ** 1.1);
  }
  for (const source of document.querySelectorAll("figure > script")) {
    const { figure, edits, across } = JSON.parse(source.textContent);
    const image = new Image();
    image.alt = source.nextElementSibling.querySelector("b").textContent;
    try {
      const size = { width: 860 / across, height: figure.layout.height ?? 340 };
      image.src = await Plotly.toImage(hydrovolEdits.applied(figure, edits), { format: "svg", ...size });
    } catch {
      image.alt += " This browser could not draw it.";
    }
    source.before(image);
  }
  document.getElementById("drawing").remove();
})();
