// Answers the download buttons of figures and tables. Figures are drawn again, on white, at the
// zoom on screen, in the browser: on the server that would need Chrome.
(() => {
  const DPI = 300;
  const SCREEN_DPI = 96;

  function crc32(bytes) {
    let crc = ~0;
    for (const byte of bytes) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    }
    return ~crc >>> 0;
  }

  // A browser's PNG states no resolution. The pHYs chunk that does goes after the header.
  function withResolution(png, dpi) {
    const headerEnd = 33;
    const chunk = new Uint8Array(21);
    const view = new DataView(chunk.buffer);
    const perMetre = Math.round(dpi / 0.0254);
    view.setUint32(0, 9);
    chunk.set(new TextEncoder().encode("pHYs"), 4);
    view.setUint32(8, perMetre);
    view.setUint32(12, perMetre);
    chunk[16] = 1;
    view.setUint32(17, crc32(chunk.subarray(4, 17)));
    return new Blob([png.subarray(0, headerEnd), chunk, png.subarray(headerEnd)], {
      type: "image/png",
    });
  }

  async function picture(plot, format) {
    const layout = { ...plot.layout, paper_bgcolor: "#fff", plot_bgcolor: "#fff" };
    const content = await Plotly.toImage(
      { data: plot.data, layout },
      {
        format,
        width: plot.clientWidth,
        height: plot.clientHeight,
        scale: format === "png" ? DPI / SCREEN_DPI : 1,
        imageDataOnly: true,
      },
    );
    if (format === "svg") return new Blob([content], { type: "image/svg+xml" });
    return withResolution(Uint8Array.from(atob(content), (c) => c.charCodeAt(0)), DPI);
  }

  function save(blob, name) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(blob);
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  document.addEventListener("click", async (event) => {
    const button = event.target.closest("[data-export]");
    if (!button) return;
    const { export: format, name, address } = button.dataset;
    if (format === "csv") {
      const request = { address: JSON.parse(address), name, at: Date.now() };
      dash_clientside.set_props("csv-request", { data: request });
      return;
    }
    try {
      const plot = button.closest(".card").querySelector(".js-plotly-plot");
      save(await picture(plot, format), `${name}.${format}`);
    } catch {
      hydrovol.fail("The figure could not be saved. Wait until it is drawn, then try again.");
    }
  });
})();
