// The parts of a dialog, and the one that asks what "Download all" should hold.
(() => {
  const FORMATS = {
    figures: { pdf: "PDF", png: "PNG", svg: "SVG", csv: "Numbers as CSV" },
    tables: { xlsx: "Excel", csv: "CSV", tex: "LaTeX" },
  };
  let last = { figures: ["pdf", "png"], tables: ["xlsx"], whole: false };

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const tick = (label, input) =>
    element("label", { className: "tick" }, Object.assign(input, { type: "checkbox" }), label);

  // Shows a dialog, which leaves the page when it is closed.
  function show(className, title, parts, buttons) {
    const close = element("button", { className: "export", onclick: () => dialog.close() }, "Close");
    const problem = element("p", { className: "problem", role: "alert" });
    const dialog = element(
      "dialog",
      { className: `dialog ${className}`, ariaLabel: title },
      element("h2", {}, title),
      ...parts,
      element("footer", {}, problem, close, ...buttons),
    );
    dialog.addEventListener("close", () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
    return { dialog, problem };
  }

  // The choices, or null if the dialog is closed without any.
  function chooseFormats() {
    const groups = Object.entries(FORMATS).map(([name, formats]) => {
      const ticks = Object.entries(formats).map(([value, label]) =>
        tick(label, element("input", { name, value, checked: last[name].includes(value) })),
      );
      return element("fieldset", {}, element("legend", {}, name[0].toUpperCase() + name.slice(1)), ...ticks);
    });
    const whole = element("input", { checked: last.whole });
    const scope = tick("Every tab, not only the main figures and tables. This can take minutes.", whole);
    const download = element("button", { className: "solid", autofocus: true }, "Download");
    const { dialog, problem } = show("formats", "Download all", [...groups, scope], [download]);
    const ticked = (name) => [...dialog.querySelectorAll(`[name=${name}]:checked`)].map((one) => one.value);
    return new Promise((resolve) => {
      dialog.onclose = () => resolve(null);
      download.onclick = () => {
        const [figures, tables] = [ticked("figures"), ticked("tables")];
        if (!figures.length && !tables.length) {
          problem.textContent = "Tick at least one format.";
          return;
        }
        last = { figures, tables, whole: whole.checked };
        resolve(last);
        dialog.close();
      };
    });
  }

  window.hydrovolDialogs = { element, tick, show, chooseFormats };
})();
