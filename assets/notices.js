// Failures that only the browser can know of.
window.hydrovol = {
  fail(message, id = message) {
    const notice = {
      action: "show",
      id,
      message,
      color: "red",
      autoClose: false,
      withBorder: true,
      closeButtonProps: { "aria-label": "Close" },
    };
    dash_clientside.set_props("notifications", { sendNotifications: [notice] });
  },
};

// Dash says nothing when the server has gone.
(() => {
  const send = window.fetch;
  window.fetch = (...request) =>
    send(...request).catch((error) => {
      hydrovol.fail(
        "hydrovol does not answer. Start it again, then reload this page. Your work is saved.",
      );
      throw error;
    });
})();
