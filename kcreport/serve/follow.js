// Reloads the preview whenever it has changed, and comes back to the same place.
(async () => {
  const { edition } = document.currentScript.dataset;
  const hasReport = document.querySelector("main, header") !== null;
  if (hasReport) {
    history.scrollRestoration = "manual";
    addEventListener("pagehide", () => (sessionStorage.scrolled = scrollY));
    const restore = () => scrollTo({ top: Number(sessionStorage.scrolled ?? scrollY), behavior: "instant" });
    restore();
    document.fonts.ready.then(restore);
  }
  for (;;) {
    try {
      const response = await fetch(`edition?seen=${edition}`);
      if (!response.ok) throw new Error(response.statusText);
      if ((await response.text()) !== edition) return location.reload();
    } catch {
      // The server has stopped, or the page is being left.
      await new Promise((waited) => setTimeout(waited, 1000));
      document.getElementById("kc-stopped").hidden = false;
    }
  }
})();
