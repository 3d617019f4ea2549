// Sends the files that are dropped on the Data or the Report page, or chosen there, in turn.
(() => {
  const ZONES = "#data-drop, #report-drop";
  const zone = () => document.querySelector(ZONES);
  const set = (part, props) =>
    zone() && dash_clientside.set_props(zone().id.replace("drop", part), props);
  const say = (text) => set("reading", { children: text });

  // Gives the `problem` with a file, or perhaps a `note` on what it brought and its `project`.
  async function deliver(file, project, { url, limit: tableLimit, netcdfLimit, projectLimit }) {
    const isProject = !tableLimit || /\.hydrovol$/i.test(file.name);
    const isNetcdf = /\.(nc4?|cdf|netcdf)$/i.test(file.name);
    const limit = isProject ? projectLimit : isNetcdf ? netcdfLimit : tableLimit;
    if (file.size > limit) {
      const megabytes = (bytes) => Math.ceil(bytes / 2 ** 20);
      const advice = isProject ? "Nothing was changed." : "Keep fewer columns or a shorter period.";
      const size = `${megabytes(file.size)} MB, and the limit is ${megabytes(limit)} MB`;
      return { problem: `${file.name} is ${size}. ${advice}` };
    }
    let body;
    try {
      body = await file.arrayBuffer();
    } catch {
      const advice = "If it is a folder, drop the files that it holds.";
      return { problem: `${file.name} could not be opened. ${advice}` };
    }
    try {
      const headers = { "X-Filename": encodeURIComponent(file.name), "X-Project": project };
      const answer = await fetch(url, { method: "POST", headers, body });
      return { ...(await answer.json()), project: answer.headers.get("X-Project") };
    } catch {
      const advice = "Check that hydrovol is running, and load it again.";
      return { problem: `${file.name} did not arrive. ${advice}` };
    }
  }

  async function send(files) {
    const button = zone();
    const answers = [];
    let project = hydrovolProject.id;
    let moved = false;
    button.setAttribute("aria-busy", "true");
    for (const file of files) {
      say(`Reading ${file.name}…`);
      answers.push(await deliver(file, project, button.dataset));
      moved ||= Boolean(answers.at(-1).project);
      project = answers.at(-1).project ?? project;
    }
    if (moved) hydrovolProject.open(project, "", { answers });
    else report(answers, button);
  }

  addEventListener("hydrovol-arrived", ({ detail }) => {
    if (detail.answers) report(detail.answers, zone());
  });

  function report(answers, button) {
    const problems = answers.map((one) => one.problem).filter(Boolean);
    say(answers.map((one) => one.note ?? "").join(" ").trim());
    if (zone()) {
      set("refused", { data: problems });
      set("changed", { data: { at: Date.now() } });
    } else {
      problems.forEach((problem) => hydrovol.fail(problem));
    }
    button?.setAttribute("aria-busy", "false");
  }

  document.addEventListener("click", (event) => {
    if (!event.target.closest(ZONES)) return;
    const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    chooser.accept = zone().dataset.accept ?? "";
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
