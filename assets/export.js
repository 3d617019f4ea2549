// Answers every download button: pictures are drawn here, and other files come from the server.
(() => {
  const ON_SCREEN_POINTS = 9;
  const DOUBLE_COLUMN = { width: 180, points: 8, dpi: 300 };

  function save(blob, name) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(blob);
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  const inMm = (pixels, points) => Math.round(pixels / hydrovolPictures.pixelsPerMm(points));

  async function savePicture(button) {
    const { export: format, name, pictures: vendor } = button.dataset;
    const card = button.closest(".card");
    const plot = card.querySelector(".js-plotly-plot");
    if (!plot?.data) {
      throw new hydrovolPictures.Refusal("Wait until the figure is drawn, then try again.");
    }
    // The layout on screen holds the present zoom, and the traces know which are hidden.
    const figure = { data: plot.data, layout: plot.layout };
    const saveAs = async (kind, edited, paper) =>
      save(await hydrovolPictures[kind](edited, paper, vendor), `${name}.${kind}`);
    if (format === "journal") {
      const title = card.querySelector("h3").textContent;
      return hydrovolJournal.open({ figure, title, pixels: plot.clientHeight, saveAs, explain });
    }
    const points = ON_SCREEN_POINTS;
    const [width, height] = [plot.clientWidth, plot.clientHeight].map((side) => inMm(side, points));
    return saveAs(format, figure, { width, height, points, dpi: 300 });
  }

  async function saveOrder(button, signal) {
    const { url, filename, inputs = "{}", pictures: vendor } = button.dataset;
    const order = JSON.parse(button.dataset.order);
    // Read here, since the server may not have heard of the last keystrokes.
    for (const [name, id] of Object.entries(JSON.parse(inputs))) {
      const input = document.getElementById(id);
      if (input) order.arguments[name] = input.type === "checkbox" ? input.checked : input.value;
    }
    const body = JSON.stringify(order);
    const headers = { "Content-Type": "application/json" };
    const answer = await fetch(url, { method: "POST", headers, body, signal }).catch(() => null);
    if (!answer) return; // Cancelled, or assets/notices.js has said why.
    if (answer.headers.get("Content-Type")?.includes("json")) {
      throw new hydrovolPictures.Refusal((await answer.json()).problem);
    }
    if (!answer.ok) throw new Error(answer.statusText);
    const file = await answer.blob();
    save(vendor ? await withPictures(file, vendor, button, signal) : file, filename);
  }

  async function withPictures(zip, vendor, button, signal) {
    await hydrovolPictures.script(`${vendor}fflate.js`);
    const bytes = async (blob) => new Uint8Array(await blob.arrayBuffer());
    const files = fflate.unzipSync(await bytes(zip));
    const figures = Object.keys(files).filter((name) => name.endsWith(".plotly"));
    // Dash loads plotly with the first figure, and so far the page may have shown none.
    if (figures.length && !window.Plotly) await hydrovolPictures.script(window._dashPlotlyJSURL);
    for (const [position, name] of figures.entries()) {
      button.dataset.progress = `figure ${position + 1} of ${figures.length}`;
      const figure = JSON.parse(fflate.strFromU8(files[name]));
      const height = inMm(figure.layout.height ?? 340, DOUBLE_COLUMN.points);
      delete files[name];
      for (const kind of ["svg", "pdf", "png"]) {
        signal.throwIfAborted();
        try {
          const picture = await hydrovolPictures[kind](figure, { ...DOUBLE_COLUMN, height }, vendor);
          const level = kind === "svg" ? 6 : 0;
          files[name.replace(/plotly$/, kind)] = [await bytes(picture), { level }];
        } catch (error) {
          hydrovol.fail(`A ${kind.toUpperCase()} is left out of the zip. ${explain(error)}`);
        }
      }
    }
    return new Blob([fflate.zipSync(files)], { type: "application/zip" });
  }

  function explain(error) {
    if (error instanceof hydrovolPictures.Refusal) return error.message;
    console.error(error);
    return "The file could not be made. Reload the page, and try again.";
  }

  function cancelButton(beside, controller) {
    const cancel = Object.assign(document.createElement("button"), {
      className: "export",
      textContent: "Cancel",
      ariaLabel: "Cancel the download",
      onclick: () => controller.abort(),
    });
    beside.after(cancel);
    return cancel;
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-export], [data-order]");
    if (!button || button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    const { order, pictures } = button.dataset;
    const controller = new AbortController();
    const cancel = order && pictures ? cancelButton(button, controller) : null;
    try {
      await (order ? saveOrder(button, controller.signal) : savePicture(button));
    } catch (error) {
      if (!controller.signal.aborted) hydrovol.fail(explain(error));
    } finally {
      if (cancel === document.activeElement) button.focus();
      cancel?.remove();
      button.ariaBusy = "false";
      delete button.dataset.progress;
    }
  });
})();
