// Sends the files that are dropped on the Data page, or chosen there, one after another.
(() => {
  const zone = () => document.getElementById("data-drop");
  const say = (text) => zone() && dash_clientside.set_props("data-reading", { children: text });

  async function problemWith(file, { url, limit }) {
    if (file.size > limit) {
      const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20);
      return (
        `${file.name} is ${megabytes(file.size)} MB, and the limit is ${megabytes(limit)} MB. ` +
        "Keep fewer columns or a shorter period."
      );
    }
    let body;
    try {
      body = await file.arrayBuffer();
    } catch {
      return `${file.name} could not be opened. If it is a folder, drop the files that it holds.`;
    }
    try {
      const headers = { "X-Filename": encodeURIComponent(file.name) };
      return (await (await fetch(url, { method: "POST", headers, body })).json()).problem;
    } catch {
      return `${file.name} did not arrive. Check that hydrovol is running, and load it again.`;
    }
  }

  async function send(files) {
    const button = zone();
    const problems = [];
    button.setAttribute("aria-busy", "true");
    for (const file of files) {
      say(`Reading ${file.name}…`);
      problems.push(await problemWith(file, button.dataset));
    }
    say("");
    if (zone()) {
      dash_clientside.set_props("data-refused", { data: problems.filter(Boolean) });
      dash_clientside.set_props("data-changed", { data: { at: Date.now() } });
    } else {
      problems.filter(Boolean).forEach((problem) => hydrovol.fail(problem));
    }
    button.setAttribute("aria-busy", "false");
  }

  document.addEventListener("click", (event) => {
    if (!event.target.closest("#data-drop")) return;
    const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    chooser.addEventListener("change", () => send([...chooser.files]));
    zone().removeAttribute("aria-busy");
    chooser.click();
  });

  // A file may be dropped anywhere. On other pages, the browser would leave the app to show it.
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      zone()?.classList.toggle("awaited", name === "dragover");
      if (name !== "drop") return;
      if (zone()) send([...event.dataTransfer.files]);
      else hydrovol.fail("Files are loaded on the Data page. Open it, and drop them there.");
    });
  }
})();
