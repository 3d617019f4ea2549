// Answers every download button.
(() => {
  const ON_SCREEN_POINTS = 9;

  function save(blob, name) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(blob);
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  async function pictureFile(kind, figure, paper, url) {
    const svg = await hydrovolPictures.draw(figure, paper);
    if (kind === "svg") return hydrovolPictures.asFile(svg);
    if (kind === "png") return hydrovolPictures.asPng(svg, paper);
    const sent = { svg: hydrovolPictures.asText(svg), width: paper.width, height: paper.height };
    return hydrovolOrders.ask(url, { maker: "_figure_pdf", arguments: sent });
  }

  async function savePicture(button) {
    const { export: format, name, url } = button.dataset;
    const plot = button.closest(".card").querySelector(".js-plotly-plot");
    if (!plot?.data) {
      throw new hydrovolOrders.Refusal("Wait until the figure is drawn, then try again.");
    }
    // The layout on screen holds the present zoom, and the traces know which are hidden.
    const figure = { data: plot.data, layout: plot.layout };
    const saveAs = async (kind, edited, paper) =>
      save(await pictureFile(kind, edited, paper, url), `${name}.${kind}`);
    if (format === "journal") {
      const which = JSON.parse(button.dataset.figure);
      const keep = (changed) =>
        hydrovolOrders.ask(url, { maker: "_journal_edits", arguments: { ...which, changed } });
      const { title } = which;
      return hydrovolJournal.open({ figure, title, pixels: plot.clientHeight, saveAs, keep });
    }
    const points = ON_SCREEN_POINTS;
    const sides = [plot.clientWidth, plot.clientHeight];
    const [width, height] = sides.map((side) => hydrovolPictures.inMm(side, points));
    return saveAs(format, figure, { width, height, points, dpi: 300 });
  }

  async function saveOrder(button, choices) {
    const { url, filename, inputs = "{}" } = button.dataset;
    const order = JSON.parse(button.dataset.order);
    Object.assign(order.arguments, choices);
    // Read here, since the server may not have heard of the last keystrokes.
    for (const [name, id] of Object.entries(JSON.parse(inputs))) {
      const input = document.getElementById(id);
      if (input) order.arguments[name] = input.type === "checkbox" ? input.checked : input.value;
    }
    const controller = new AbortController();
    const cancel = hydrovolDialogs.element("button", {
      className: "export",
      textContent: "Cancel",
      ariaLabel: "Cancel the download",
      onclick: () => controller.abort(),
    });
    const report = (text) => {
      button.dataset.progress = text;
      if (!cancel.isConnected) button.after(cancel);
    };
    try {
      save(await hydrovolOrders.file(url, order, controller.signal, report), filename);
    } finally {
      if (cancel === document.activeElement) button.focus();
      cancel.remove();
      delete button.dataset.progress;
    }
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-export], [data-order]");
    if (!button || button.ariaBusy === "true") return;
    const choices = button.dataset.export === "all" ? await hydrovolDialogs.chooseFormats() : {};
    if (!choices) return;
    button.ariaBusy = "true";
    try {
      await (button.dataset.order ? saveOrder(button, choices) : savePicture(button));
    } catch (error) {
      const sentence = hydrovolOrders.explain(error);
      if (sentence) hydrovol.fail(sentence);
    } finally {
      button.ariaBusy = "false";
    }
  });
})();
