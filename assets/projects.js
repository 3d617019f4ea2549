// A page belongs to one project, and names it in every request. To show another it loads afresh,
// so nothing typed or still under way can reach the wrong one.
window.hydrovolProject = (() => {
  const HEADER = "X-Project";
  const KEY = "hydrovol-project";
  const CARRIED = "hydrovol-carried";
  // A browser may refuse to store anything. It then shows the project last opened.
  const stored = (use) => {
    try {
      return use();
    } catch {
      return null;
    }
  };
  // The tab's own choice outlasts a reload. The server chooses for a new tab.
  const keep = (id) => stored(() => sessionStorage.setItem(KEY, id));
  const project = {
    id: stored(() => sessionStorage.getItem(KEY)) ?? "",
    moving: true,
    // What is `carried` arrives with the event "hydrovol-arrived", once the page is drawn.
    open(id, page, carried) {
      project.moving = true;
      keep(id);
      stored(() => sessionStorage.setItem(CARRIED, JSON.stringify(carried)));
      page ? location.assign(page) : location.reload();
    },
  };
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  const send = window.fetch;
  window.fetch = async (url, options = {}) => {
    if (new URL(url, location).protocol !== location.protocol) return send(url, options);
    const headers = new Headers(options.headers);
    const byCaller = headers.has(HEADER);
    if (!byCaller) headers.set(HEADER, project.id);
    const answer = await send(url, { ...options, headers });
    const told = answer.headers.get(HEADER);
    if (!told || byCaller) return answer;
    if (String(url).endsWith("_dash-layout")) {
      keep((project.id = told));
    } else if (told !== project.id) {
      const { page, note } = JSON.parse(answer.headers.get(`${HEADER}-Arrival`));
      project.open(told, page, { note });
      // The answer is about the other project, so this page must never draw it.
      await new Promise(() => {});
    }
    return answer;
  };

  const drawn = new MutationObserver(() => {
    if (!document.querySelector("main h1")) return;
    drawn.disconnect();
    const detail = stored(() => JSON.parse(sessionStorage.getItem(CARRIED))) ?? {};
    stored(() => sessionStorage.removeItem(CARRIED));
    if (detail.note) {
      const notice = { action: "show", message: detail.note, color: "teal", withBorder: true };
      notice.closeButtonProps = { "aria-label": "Close" };
      dash_clientside.set_props("notifications", { sendNotifications: [notice] });
    }
    dispatchEvent(new CustomEvent("hydrovol-arrived", { detail }));
    project.moving = false;
  });
  drawn.observe(document.body, { childList: true, subtree: true });
  return project;
})();
