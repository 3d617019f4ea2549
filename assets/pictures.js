// A plotly figure as SVG or PNG at a size on paper. This is done in the browser because on the
// server it would need Chrome. The server makes a PDF from the SVG.
(() => {
  const MM_PER_INCH = 25.4;
  const THEME_FONT_PIXELS = 12;

  // The whole figure is scaled with its text, so that margins and lines stay in proportion.
  const pixelsPerMm = (points) => ((THEME_FONT_PIXELS / points) * 72) / MM_PER_INCH;
  const inMm = (pixels, points) => Math.round(pixels / pixelsPerMm(points));

  async function draw({ data, layout }, { width, height, points }) {
    const white = { ...layout, paper_bgcolor: "#fff", plot_bgcolor: "#fff" };
    const [across, down] = [width, height].map((mm) => Math.round(mm * pixelsPerMm(points)));
    const options = { format: "svg", width: across, height: down, imageDataOnly: true };
    const text = await Plotly.toImage({ data, layout: white }, options);
    const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    svg.setAttribute("width", `${width}mm`);
    svg.setAttribute("height", `${height}mm`);
    svg.setAttribute("preserveAspectRatio", "none");
    return svg;
  }

  const asText = (svg) => new XMLSerializer().serializeToString(svg);
  const asFile = (svg) => new Blob([asText(svg)], { type: "image/svg+xml" });

  async function asPng(drawn, paper) {
    const svg = drawn.cloneNode(true);
    const canvas = document.createElement("canvas");
    for (const side of ["width", "height"]) {
      canvas[side] = Math.round((paper[side] / MM_PER_INCH) * paper.dpi);
      svg.setAttribute(side, canvas[side]);
    }
    const image = new Image();
    image.src = URL.createObjectURL(asFile(svg));
    await image.decode();
    canvas.getContext("2d", { alpha: false }).drawImage(image, 0, 0);
    URL.revokeObjectURL(image.src);
    const png = await new Promise((resolve) => canvas.toBlob(resolve));
    if (!png) {
      throw new hydrovolOrders.Refusal("This PNG is too large for the browser. Choose 300 dpi, or PDF.");
    }
    return withResolution(new Uint8Array(await png.arrayBuffer()), paper.dpi);
  }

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

  // `paper` has the width and height in mm, the text's size in points, and the dpi of a PNG.
  window.hydrovolPictures = { inMm, draw, asText, asFile, asPng };
})();
