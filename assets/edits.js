// A figure as its user has edited it under Journal. The HTML report carries this file too.
//
// Edits have `words`, each as [original, new] under its label; `colours`, each new one under its
// original; `grey`; `unlettered`; and `paper`, which is for whoever draws the figure.
(() => {
  const [INK, MUTED] = ["#212529", "#868e96"];
  const LETTER = /^\([a-z]+\) ?/;
  // In grey, lines that share a panel differ in their dash as well.
  const GREYS = [
    ["#000000", "solid"],
    ["#666666", "dash"],
    ["#aaaaaa", "solid"],
    ["#333333", "dot"],
    ["#777777", "dashdot"],
    ["#000000", "longdash"],
    ["#aaaaaa", "dash"],
    ["#444444", "longdashdot"],
    ["#999999", "dot"],
  ];

  // Users write h_{t} and m^{3}. All else that they type is text, which plotly must not interpret.
  const toMarkup = (text) =>
    text
      .normalize()
      .replace(/[&<>$%]/g, (sign) => `&#${sign.charCodeAt(0)};`)
      .replace(/_\{([^{}]*)\}/g, "<sub>$1</sub>")
      .replace(/\^\{([^{}]*)\}/g, "<sup>$1</sup>")
      .replaceAll("\n", "<br>");

  function fromMarkup(markup) {
    const bare = markup
      .replace(/<sub>(.*?)<\/sub>/g, "_{$1}")
      .replace(/<sup>(.*?)<\/sup>/g, "^{$1}")
      .replaceAll("<br>", "\n")
      .replace(/<[^>]*>/g, "");
    return new DOMParser().parseFromString(bare, "text/html").body.textContent;
  }

  const panelsOf = ({ layout }) => (layout.annotations ?? []).filter((one) => one.name === "panel");

  // Each piece of text in the figure, with a way to change it.
  function wordsOf({ data, layout }) {
    const words = [];
    const add = (label, text, set) => words.push({ label, text: fromMarkup(text ?? ""), set });
    const margin = { ...layout.template?.layout?.margin, ...layout.margin };
    add("Title", layout.title?.text, (text) => {
      const place = { x: 0.5, y: 1, yanchor: "top", pad: { t: 8 }, font: { size: 14 } };
      layout.title = { text, ...place };
      const lines = text ? text.split("<br>").length : 0;
      const legend = lines && data.some((trace) => trace.showlegend !== false) && data.length > 1;
      const above = legend ? 22 + 18 * Boolean(panelsOf({ layout }).length) : 0;
      layout.margin = { ...margin, t: (margin.t ?? 28) + 20 * lines + above };
    });
    const axes = Object.keys(layout).filter((key) => /^[xy]axis\d*$/.test(key));
    for (const key of axes.sort((a, b) => a.localeCompare(b, "en", { numeric: true }))) {
      const label = `${key[0] === "x" ? "Horizontal" : "Vertical"} axis ${key.slice(5)}`.trim();
      add(label, layout[key].title?.text, (text) => {
        layout[key].title = { ...layout[key].title, text };
      });
    }
    const listed = data.filter((one) => one.name && (one.showlegend ?? data.length > 1));
    for (const [position, trace] of listed.entries()) {
      add(`Legend ${position + 1}`, trace.name, (name) => Object.assign(trace, { name }));
    }
    const notes = (layout.annotations ?? []).filter((one) => one.text);
    for (const [position, note] of notes.entries()) {
      const label = `${note.name === "panel" ? "Panel" : "Note"} ${position + 1}`;
      add(label, note.text, (text) => Object.assign(note, { text }));
    }
    return words;
  }

  // Every place in a trace or a shape that holds one colour, as [holder, key].
  const paints = (one) =>
    [[one.line, "color"], [one.marker, "color"], [one.marker?.line, "color"], [one, "fillcolor"]].filter(
      ([holder, key]) => parse(holder?.[key]),
    );

  // ["#rrggbb", opacity], or null.
  function parse(colour) {
    if (typeof colour !== "string") return null;
    if (/^#[0-9a-f]{6}$/i.test(colour)) return [colour.toLowerCase(), 1];
    const [, ...parts] = colour.match(/^rgba\((\d+), (\d+), (\d+), ([\d.]+)\)$/) ?? [];
    const digits = parts.slice(0, 3).map((part) => Number(part).toString(16).padStart(2, "0"));
    return parts.length ? [`#${digits.join("")}`, Number(parts[3])] : null;
  }

  // Each colour of the traces, with the name of what has it and the panels that it is in.
  function coloursOf({ data }) {
    const found = new Map();
    for (const trace of data) {
      for (const [holder, key] of paints(trace)) {
        const [colour] = parse(holder[key]);
        const one = found.get(colour) ?? { colour, panels: new Set() };
        if (trace.name && (!one.name || trace.line?.width !== 0) && !one.settled) {
          Object.assign(one, { name: fromMarkup(trace.name), settled: trace.line?.width !== 0 });
        }
        one.panels.add(`${trace.xaxis ?? "x"}${trace.yaxis ?? "y"}`);
        found.set(colour, one);
      }
    }
    return [...found.values()];
  }

  // Each colour takes the first grey that no other in any of its panels has. MUTED stays behind.
  function greysFor(figure) {
    const styles = new Map([[MUTED, ["#8c8c8c", "solid"]]]);
    const colours = coloursOf(figure).filter((one) => one.colour !== MUTED);
    colours.sort((a, b) => (b.colour === INK) - (a.colour === INK));
    for (const { colour, panels } of colours) {
      const beside = colours.filter((other) => [...panels].some((one) => other.panels.has(one)));
      const taken = beside.map((other) => styles.get(other.colour));
      styles.set(colour, GREYS.find((style) => !taken.includes(style)) ?? GREYS.at(-1));
    }
    return styles;
  }

  function recolour(figure, { grey, colours = {} }) {
    const greys = grey && greysFor(figure);
    for (const one of [...figure.data, ...(figure.layout.shapes ?? [])]) {
      for (const [holder, key] of paints(one)) {
        const [old, opacity] = parse(holder[key]);
        const [colour, dash] = grey ? (greys.get(old) ?? GREYS[0]) : (parse(colours[old]) ?? [old]);
        const parts = colour.match(/\w\w/g).map((digits) => parseInt(digits, 16));
        holder[key] = `rgba(${parts.join(", ")}, ${opacity})`;
        if (grey && holder === one.line && (holder.dash ?? "solid") === "solid") holder.dash = dash;
      }
      if (grey && one.type === "heatmap") one.colorscale = [[0, "#f5f5f5"], [1, "#111111"]];
    }
    if (grey) {
      figure.layout.colorway = GREYS.map(([colour]) => colour);
      figure.layout.font = { ...figure.layout.font, color: "#000" };
    }
  }

  // The figure itself is left as it is, and its numbers are not copied.
  function applied({ data, layout }, edits) {
    const copy = ({ line, marker, ...rest }) => ({
      ...rest,
      ...(line && { line: { ...line } }),
      ...(marker && { marker: copy(marker) }),
    });
    const figure = { data: data.map(copy), layout: JSON.parse(JSON.stringify(layout)) };
    for (const { label, text, set } of wordsOf(figure)) {
      const [original, edited] = edits.words?.[label] ?? [];
      // Words that have since changed, as with a series' units, are no longer the ones edited.
      if (original === text) set(toMarkup(String(edited)));
    }
    for (const one of edits.unlettered ? panelsOf(figure) : []) {
      one.text = one.text.replace(LETTER, "");
      one.visible = Boolean(one.text);
    }
    recolour(figure, edits);
    return figure;
  }

  window.hydrovolEdits = { wordsOf, coloursOf, panelsOf, applied };
})();
