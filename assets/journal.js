// The dialog that fits a figure to a journal's page, with a preview. Its edits are kept.
(() => {
  const COLUMNS = { "Single column": 85, "Double column": 180 };
  // Every figure of a paper should match, so these pass to the next that has no edits of its own.
  const last = { width: 180, points: 8, dpi: 600, grey: false };

  const element = (...parts) => hydrovolDialogs.element(...parts);
  const field = (label, input) => element("label", {}, element("span", {}, label), input);
  const number = (value, min, max) =>
    element("input", { type: "number", required: true, step: "any", min, max, value });
  const choice = (options, value) =>
    element("select", {}, ...options.map(([text, one]) => new Option(text, one, false, one === value)));

  function sizeFields(paper) {
    const widths = Object.entries(COLUMNS).map(([name, mm]) => [`${name}, ${mm} mm`, mm]);
    const column = choice([["Other", ""], ...widths], paper.width);
    const inputs = {
      width: number(paper.width, 40, 400),
      height: number(paper.height, 25, 600),
      points: number(paper.points, 5, 16),
      dpi: choice([300, 600].map((dpi) => [`${dpi} dpi`, dpi]), paper.dpi),
    };
    column.oninput = () => (inputs.width.value = column.value || inputs.width.value);
    inputs.width.oninput = () => {
      column.value = Object.values(COLUMNS).find((mm) => mm === Number(inputs.width.value)) ?? "";
    };
    const fields = [
      field("Size", column),
      field("Width (mm)", inputs.width),
      field("Height (mm)", inputs.height),
      field("Text (pt)", inputs.points),
      field("PNG resolution", inputs.dpi),
    ];
    return { inputs, fields };
  }

  function wordFields(figure, edits) {
    return hydrovolEdits.wordsOf(figure).map(({ label, text }) => {
      const [original, edited] = edits.words[label] ?? [];
      const value = original === text ? String(edited) : text;
      const input = element("textarea", { value, rows: value.split("\n").length });
      input.oninput = () => (edits.words[label] = [text, input.value]);
      return field(label, input);
    });
  }

  function colourFields(figure, edits) {
    const swatches = hydrovolEdits.coloursOf(figure).map(({ colour, name }, position) => {
      const label = `Colour of ${name ?? `line ${position + 1}`}`;
      const value = edits.colours[colour] ?? colour;
      const input = element("input", { type: "color", value, title: label, ariaLabel: label });
      input.oninput = () => (edits.colours[colour] = input.value);
      return input;
    });
    const own = element("div", { className: "journal-swatches", hidden: edits.grey }, ...swatches);
    const set = choice([["In colour", ""], ["Greyscale", "grey"]], edits.grey ? "grey" : "");
    set.oninput = () => (own.hidden = edits.grey = Boolean(set.value));
    return [field("Colours", set), own];
  }

  // `keep(edits)` stores them, and with no argument gives those that are stored.
  async function open(given) {
    const { figure, title, pixels, saveAs, keep } = given;
    const { grey, ...usual } = last;
    const edits = { words: {}, colours: {}, grey, ...(await keep()).edits };
    const height = hydrovolPictures.inMm(pixels, last.points);
    const { inputs, fields } = sizeFields({ ...usual, height, ...edits.paper });
    const letters = element("input", { checked: !edits.unlettered });
    letters.oninput = () => (edits.unlettered = !letters.checked);
    const lettered = hydrovolEdits.panelsOf(figure).length;
    const preview = element("img", { alt: "The figure as it will be saved" });
    const hint = "Write h_{t} for a subscript, and m^{3} for a superscript.";
    const parts = [
      element("div", { className: "journal-sizes" }, ...fields, ...colourFields(figure, edits)),
      element("div", { className: "journal-preview" }, preview),
      element(
        "div",
        { className: "journal-words" },
        ...(lettered ? [hydrovolDialogs.tick("Panel letters", letters)] : []),
        ...wordFields(figure, edits),
        element("p", { className: "quiet" }, hint),
      ),
    ];

    // In turn, so that an earlier state cannot arrive last.
    let keeping = Promise.resolve();
    const store = (changed) => {
      const failed = (error) => (problem.textContent = hydrovolOrders.explain(error));
      return (keeping = keeping.then(() => keep(changed)).catch(failed));
    };

    async function attempt(work) {
      const wrong = Object.values(inputs).find((input) => !input.checkValidity());
      const name = wrong?.previousSibling.textContent;
      problem.textContent = wrong ? `${name} must be from ${wrong.min} to ${wrong.max}.` : "";
      if (wrong) return;
      const values = Object.entries(inputs).map(([key, input]) => [key, Number(input.value)]);
      edits.paper = Object.fromEntries(values);
      Object.assign(last, edits.paper, { grey: edits.grey });
      const edited = hydrovolEdits.applied(figure, edits);
      await work(edited, edits.paper).catch((error) => {
        problem.textContent = hydrovolOrders.explain(error);
      });
    }

    let waiting = null;
    let latest = 0;
    const redraw = () =>
      attempt(async (edited, paper) => {
        const turn = ++latest;
        const svg = await hydrovolPictures.draw(edited, paper);
        if (turn !== latest) return;
        URL.revokeObjectURL(preview.src);
        preview.src = URL.createObjectURL(hydrovolPictures.asFile(svg));
      });
    const stopWaiting = () => {
      clearTimeout(waiting);
      waiting = null;
    };

    const buttons = ["pdf", "svg", "png"].map((kind) => {
      const button = element("button", { className: "solid" }, `Save ${kind.toUpperCase()}`);
      button.onclick = async () => {
        button.ariaBusy = "true";
        await attempt((edited, paper) => Promise.all([store(edits), saveAs(kind, edited, paper)]));
        button.ariaBusy = "false";
      };
      return button;
    });
    const reset = element("button", { className: "export" }, "Undo my edits");
    reset.onclick = async () => {
      stopWaiting();
      await store({});
      last.grey = false;
      dialog.close();
      await open(given);
    };
    const heading = `${title}, for a journal`;
    const { dialog, problem } = hydrovolDialogs.show("journal", heading, parts, [reset, ...buttons]);
    dialog.oninput = () => {
      stopWaiting();
      waiting = setTimeout(() => {
        stopWaiting();
        redraw();
        store(edits);
      }, 250);
    };
    dialog.onclose = () => {
      if (waiting) attempt(async () => {}).then(() => store(edits));
      stopWaiting();
      URL.revokeObjectURL(preview.src);
    };
    return redraw();
  }

  window.hydrovolJournal = { open };
})();
