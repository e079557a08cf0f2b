// The only script that runs in a preview. It opens at the place that the page asks for, and tells where the reader is.
(() => {
  const asked = new URLSearchParams(location.search);
  const goThere = () => {
    if (asked.has("top")) scrollTo({ top: Number(asked.get("top")), behavior: "instant" });
    // Not scrollIntoView, which would move the workbench's page too.
    else if (document.getElementById(asked.get("label"))) {
      scrollBy({ top: document.getElementById(asked.get("label")).getBoundingClientRect().top - 64, behavior: "instant" });
    }
  };
  goThere();
  document.fonts.ready.then(goThere);
  addEventListener("scroll", () => parent.postMessage(scrollY, "*"), { passive: true });
  addEventListener("click", (event) => {
    if (event.target.closest("a[href]:not([href^='#'])")) event.preventDefault();
  });
})();
