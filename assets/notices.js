// Failures that only the browser can know of.
window.hydrovol = {
  fail(message, id = message) {
    const notice = {
      action: "show",
      id,
      message,
      color: "red",
      autoClose: false,
      className: "failed",
      withBorder: true,
      closeButtonProps: { "aria-label": "Close" },
    };
    dash_clientside.set_props("notifications", { sendNotifications: [notice] });
  },
  clearFailures() {
    document.querySelectorAll(".mantine-Notification-root.failed button").forEach((x) => x.click());
  },
};

// Dash says nothing when the server has gone, or refuses a request.
(() => {
  const send = window.fetch;
  const GONE =
    "hydrovol does not answer. Reload this page once it is running again. Your work is saved.";
  window.fetch = (...request) =>
    send(...request).then(
      async (answer) => {
        // A proxy answers for a server that has gone.
        if ([502, 503, 504].includes(answer.status)) hydrovol.fail(GONE);
        if (answer.status === 403 && answer.headers.get("Content-Type")?.startsWith("text/plain")) {
          hydrovol.fail(await answer.clone().text());
        }
        return answer;
      },
      (error) => {
        if (error.name !== "AbortError") hydrovol.fail(GONE);
        throw error;
      },
    );
})();
