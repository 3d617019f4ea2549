// A plotly figure as SVG, PNG or PDF at a size on paper. This is done in the browser because on
// the server it would need Chrome.
(() => {
  const MM_PER_INCH = 25.4;
  const THEME_FONT_PIXELS = 12;
  // The first that has all of a figure's letters goes into its PDF. Arimo has Arial's widths.
  const FONTS = ["Arimo", "DejaVuSansCondensed"];

  class Refusal extends Error {}

  // Each file is fetched once, unless that fails.
  const fetched = new Map();
  function once(url, load) {
    if (!fetched.has(url)) {
      const failed = () => {
        fetched.delete(url);
        throw new Refusal("hydrovol does not answer. Start it again, then reload this page.");
      };
      fetched.set(url, load().catch(failed));
    }
    return fetched.get(url);
  }

  const script = (src) =>
    once(src, () =>
      new Promise((onload, onerror) => {
        document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
      }),
    );

  const font = (vendor, name) =>
    once(vendor + name, async () => {
      const bytes = await (await fetch(`${vendor}${name}.ttf`)).arrayBuffer();
      document.fonts.add(await new FontFace(`hydrovol${name}`, bytes).load());
      return Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join("");
    });

  // The whole figure is scaled with its text, so that margins and lines stay in proportion.
  const pixelsPerMm = (points) => ((THEME_FONT_PIXELS / points) * 72) / MM_PER_INCH;

  async function draw({ data, layout }, { width, height, points }, family) {
    const white = { ...layout, paper_bgcolor: "#fff", plot_bgcolor: "#fff" };
    if (family) white.font = { ...layout.font, family };
    const [across, down] = [width, height].map((mm) => Math.round(mm * pixelsPerMm(points)));
    const options = { format: "svg", width: across, height: down, imageDataOnly: true };
    const text = await Plotly.toImage({ data, layout: white }, options);
    const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
    svg.setAttribute("width", `${width}mm`);
    svg.setAttribute("height", `${height}mm`);
    svg.setAttribute("preserveAspectRatio", "none");
    return svg;
  }

  const asFile = (svg) =>
    new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });

  async function toPng(figure, paper) {
    const svg = await draw(figure, paper);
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
    if (!png) throw new Refusal("This PNG is too large for the browser. Choose 300 dpi, or PDF.");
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

  async function toPdf(figure, paper, vendor) {
    await script(`${vendor}jspdf.js`);
    await script(`${vendor}svg2pdf.js`);
    const { width, height } = paper;
    let missing;
    for (const name of FONTS) {
      const family = `hydrovol${name}`;
      const pdf = new jspdf.jsPDF({
        unit: "mm",
        format: [width, height],
        orientation: width > height ? "landscape" : "portrait",
        compress: true,
        putOnlyUsedFonts: true,
        floatPrecision: 6,
      });
      pdf.addFileToVFS(name, await font(vendor, name));
      pdf.addFont(name, family, "normal");
      const glyphs = pdf.setFont(family).getFont().metadata;
      const svg = await draw(figure, paper, family);
      const text = [...svg.querySelectorAll("text")].map((one) => one.textContent).join("");
      missing = [...new Set(text.replace(/[\s\p{Cf}]/gu, ""))].filter(
        (letter) => !glyphs.characterToGlyph(letter.codePointAt(0)),
      );
      if (missing.length) continue;
      svg.classList.add("measured");
      document.body.append(svg);
      try {
        placeText(svg, family);
        await svg2pdf.svg2pdf(svg, pdf, { width, height });
      } finally {
        svg.remove();
      }
      return pdf.output("blob");
    }
    throw new Refusal(
      `The fonts for PDF have no “${missing.slice(0, 8).join("")}”. Save the figure as SVG or ` +
        "PNG, or change its labels under Journal.",
    );
  }

  // svg2pdf misplaces the nested spans of which plotly makes subscripts and broken lines. So each
  // run of letters becomes a text of its own, where the browser has laid it out.
  function placeText(svg, family) {
    const placed = [...svg.querySelectorAll("text")].map((text) => {
      Object.assign(text.style, { fontFamily: family, fontKerning: "none", whiteSpace: "pre" });
      const group = document.createElementNS(svg.namespaceURI, "g");
      group.setAttribute("transform", text.getAttribute("transform") ?? "");
      const runs = document.createTreeWalker(text, NodeFilter.SHOW_TEXT);
      const count = text.getNumberOfChars();
      for (let start = 0; runs.nextNode() && count; start += runs.currentNode.length) {
        const { data, parentElement } = runs.currentNode;
        const letters = [...data.matchAll(/[^\s\u200b]/g)].map((letter) => start + letter.index);
        const { fontSize, fill, fillOpacity, opacity, visibility } = getComputedStyle(parentElement);
        if (!letters.length || visibility === "hidden") continue;
        const run = document.createElementNS(svg.namespaceURI, "text");
        run.textContent = data.replaceAll("\u200b", "").trim();
        run.setAttribute("x", Math.min(...letters.map((i) => text.getExtentOfChar(i).x)));
        run.setAttribute("y", text.getStartPositionOfChar(letters[0]).y);
        Object.assign(run.style, { fontFamily: family, fontSize, fill, fillOpacity, opacity });
        run.style.whiteSpace = "pre";
        group.append(run);
      }
      return [text, group];
    });
    for (const [text, group] of placed) text.replaceWith(group);
  }

  const toSvg = async (figure, paper) => asFile(await draw(figure, paper));

  // `paper` has the width and height in mm, the text's size in points, and the dpi of a PNG.
  window.hydrovolPictures = { Refusal, script, pixelsPerMm, svg: toSvg, png: toPng, pdf: toPdf };
})();
