// Asks the server for a file, as components/exports/downloads.py expects, until it has the file.
(() => {
  const POLL_MILLISECONDS = 250;

  class Refusal extends Error {}
  // Cancelled, or assets/notices.js has said why.
  class Unanswered extends Error {}

  async function ask(url, order, signal) {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, signal };
    const answer = await fetch(url, { ...request, body: JSON.stringify(order) }).catch(() => null);
    if (!answer) throw new Unanswered();
    if (answer.status === 413) throw new Refusal("This is too large to send. Choose fewer formats.");
    if (!answer.ok) throw new Error(answer.statusText);
    if (!answer.headers.get("Content-Type")?.includes("json")) return answer.blob();
    const said = await answer.json();
    if (said.problem) throw new Refusal(said.problem);
    return said;
  }

  // `report(text)` is told of each step that is not the last.
  async function file(url, order, signal, report) {
    let answer = await ask(url, order, signal);
    try {
      while (!(answer instanceof Blob)) {
        const { next, draw, text } = answer;
        if (draw) next.arguments.pictures = await drawAll(draw, signal, report);
        report(text ?? "writing");
        if (!draw) await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
        answer = await ask(url, next, signal);
      }
      return answer;
    } finally {
      if (signal.aborted && answer.undo) await ask(url, answer.undo);
    }
  }

  async function drawAll(sketches, signal, report) {
    // Dash loads plotly with the first figure, and so far the page may have shown none.
    if (!window.Plotly) {
      await new Promise((onload, onerror) => {
        const src = window._dashPlotlyJSURL;
        document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
      });
    }
    const pictures = [];
    for (const [position, sketch] of sketches.entries()) {
      report(`figure ${position + 1} of ${sketches.length}`);
      // Lets the page show that, and hear a press of Cancel.
      await new Promise((resolve) => setTimeout(resolve));
      signal.throwIfAborted();
      pictures.push(await picture(sketch).catch((error) => ({ problem: explain(error) })));
    }
    return pictures;
  }

  async function picture({ figure: json, edits, paper: usual, ownSize, png }) {
    const figure = hydrovolEdits.applied(JSON.parse(json), edits);
    const height = hydrovolPictures.inMm(figure.layout.height ?? 340, usual.points);
    const paper = { ...usual, height, ...(ownSize && edits.paper) };
    const svg = await hydrovolPictures.draw(figure, paper);
    const made = { svg: hydrovolPictures.asText(svg), width: paper.width, height: paper.height };
    return png ? { ...made, png: await inBase64(await hydrovolPictures.asPng(svg, paper)) } : made;
  }

  const inBase64 = (blob) =>
    new Promise((resolve, onerror) => {
      const reader = Object.assign(new FileReader(), { onerror });
      reader.onload = () => resolve(reader.result.split(",")[1]);
      reader.readAsDataURL(blob);
    });

  // A sentence for the user, or none if there is nothing more to say.
  function explain(error) {
    if (error instanceof Refusal) return error.message;
    if (error instanceof Unanswered || error.name === "AbortError") return "";
    console.error(error);
    return "The file could not be made. Reload the page, and try again.";
  }

  window.hydrovolOrders = { Refusal, ask, file, explain };
})();
