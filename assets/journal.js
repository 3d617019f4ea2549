// The dialog that fits a figure to a journal's page, and edits its words, with a preview.
(() => {
  const COLUMNS = { "Single column": 85, "Double column": 180 };
  // Every figure of a paper should match, so the choices pass from one to the next.
  const last = { width: 180, points: 8, dpi: 600 };

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }
  const field = (label, input) => element("label", {}, element("span", {}, label), input);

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
      layout.margin = { ...margin, t: (margin.t ?? 28) + 20 * lines + (legend ? 22 : 0) };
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
    for (const [position, note] of (layout.annotations ?? []).filter((one) => one.text).entries()) {
      add(`Note ${position + 1}`, note.text, (text) => Object.assign(note, { text }));
    }
    return words;
  }

  function open({ figure: shown, title, pixels, saveAs, explain }) {
    const figure = {
      data: shown.data.map((trace) => ({ ...trace })),
      layout: JSON.parse(JSON.stringify(shown.layout)),
    };
    const number = (value, min, max) =>
      element("input", { type: "number", required: true, step: "any", min, max, value });
    const choice = (options, value) =>
      element("select", {}, ...options.map(([text, one]) => new Option(text, one, false, one === value)));

    const widths = Object.entries(COLUMNS).map(([name, mm]) => [`${name}, ${mm} mm`, mm]);
    const column = choice([["Other", ""], ...widths], last.width);
    const inputs = {
      width: number(last.width, 40, 400),
      height: number(Math.round(pixels / hydrovolPictures.pixelsPerMm(last.points)), 25, 600),
      points: number(last.points, 5, 16),
      dpi: choice([300, 600].map((dpi) => [`${dpi} dpi`, dpi]), last.dpi),
    };
    column.oninput = () => (inputs.width.value = column.value || inputs.width.value);
    inputs.width.oninput = () => {
      column.value = Object.values(COLUMNS).find((mm) => mm === Number(inputs.width.value)) ?? "";
    };
    const texts = wordsOf(figure).map(({ label, text, set }) => {
      const input = element("textarea", { value: text, rows: text.split("\n").length });
      input.oninput = () => set(toMarkup(input.value));
      return field(label, input);
    });

    const preview = element("img", { alt: "The figure as it will be saved" });
    const problem = element("p", { className: "problem", role: "alert" });
    const paper = () =>
      Object.fromEntries(Object.entries(inputs).map(([key, input]) => [key, Number(input.value)]));

    async function attempt(work) {
      const wrong = Object.values(inputs).find((input) => !input.checkValidity());
      const name = wrong?.previousSibling.textContent;
      problem.textContent = wrong ? `${name} must be from ${wrong.min} to ${wrong.max}.` : "";
      if (wrong) return;
      Object.assign(last, paper());
      await work().catch((error) => (problem.textContent = explain(error)));
    }

    let waiting;
    let latest = 0;
    const redraw = () =>
      attempt(async () => {
        const turn = ++latest;
        const svg = await hydrovolPictures.svg(figure, paper());
        if (turn !== latest) return;
        URL.revokeObjectURL(preview.src);
        preview.src = URL.createObjectURL(svg);
      });

    const buttons = ["pdf", "svg", "png"].map((kind) => {
      const button = element("button", { className: "solid" }, `Save ${kind.toUpperCase()}`);
      button.onclick = async () => {
        button.ariaBusy = "true";
        await attempt(() => saveAs(kind, figure, paper()));
        button.ariaBusy = "false";
      };
      return button;
    });
    const close = element("button", { className: "export", onclick: () => dialog.close() }, "Close");
    const sizes = element(
      "div",
      { className: "journal-sizes" },
      field("Size", column),
      field("Width (mm)", inputs.width),
      field("Height (mm)", inputs.height),
      field("Text (pt)", inputs.points),
      field("PNG resolution", inputs.dpi),
    );
    const hint = "Write h_{t} for a subscript, and m^{3} for a superscript.";
    const words = element("div", { className: "journal-words" }, ...texts);
    words.append(element("p", { className: "quiet" }, hint));
    const dialog = element(
      "dialog",
      { className: "journal", ariaLabel: `${title}, for a journal` },
      element("h2", {}, `${title}, for a journal`),
      sizes,
      element("div", { className: "journal-preview" }, preview),
      words,
      element("footer", {}, problem, close, ...buttons),
    );
    dialog.oninput = () => {
      clearTimeout(waiting);
      waiting = setTimeout(redraw, 250);
    };
    dialog.onclose = () => {
      clearTimeout(waiting);
      URL.revokeObjectURL(preview.src);
      dialog.remove();
    };
    document.body.append(dialog);
    dialog.showModal();
    return redraw();
  }

  window.hydrovolJournal = { open };
})();
