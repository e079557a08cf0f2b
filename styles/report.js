// Conveniences only: the report is complete without them.
document.addEventListener("DOMContentLoaded", () => {
  const chooser = document.querySelector(".chooser");
  if (chooser) {
    const select = chooser.querySelector("select");
    const highlight = () => {
      for (const element of document.querySelectorAll("[data-lab]")) {
        element.classList.toggle("chosen", select.value !== "" && element.dataset.lab === select.value);
      }
    };
    chooser.hidden = false;
    select.addEventListener("change", highlight);
    // A browser may have kept the choice over a reload.
    window.addEventListener("pageshow", highlight);
    document.addEventListener("click", (event) => {
      const named = event.target.closest("svg [data-lab], span[data-lab]");
      if (!named || event.target.closest("a") || !getSelection().isCollapsed) return;
      select.value = named.dataset.lab === select.value ? "" : named.dataset.lab;
      if (select.selectedIndex < 0) select.value = "";
      highlight();
    });
  }

  // In a large table the headings of a cell are often out of sight.
  const headings = (table) => {
    const names = [];
    const taken = [];
    for (const row of table.tHead.rows) {
      let column = 0;
      for (const cell of row.cells) {
        while (taken[column]) column++;
        for (let n = 0; n < cell.colSpan; n++, column++) {
          names[column] = [...(names[column] ?? []), cell.textContent];
          taken[column] = cell.rowSpan > 1;
        }
      }
    }
    return names;
  };
  document.addEventListener("mouseover", (event) => {
    const cell = event.target.closest(".table tbody td.n");
    if (!cell || cell.title || !cell.textContent) return;
    const stub = [...cell.parentElement.querySelectorAll("th")].map((heading) => heading.textContent);
    const names = [...stub, ...headings(cell.closest("table"))[cell.cellIndex]].filter(Boolean);
    cell.title = `${names.join(" · ")}: ${cell.textContent}`;
  });

  document.addEventListener("scroll", ({ target }) => target.classList?.toggle("scrolled", target.scrollLeft > 0), true);

  const entries = [...document.querySelectorAll("#contents a")];
  const targets = entries.map((entry) => document.getElementById(decodeURIComponent(entry.hash.slice(1))));
  const showPlace = () => {
    const current = targets.findLastIndex((target) => target?.getBoundingClientRect().top < innerHeight / 3);
    entries.forEach((entry, index) => (entry.ariaCurrent = index === current ? "location" : null));
  };
  document.addEventListener("scroll", showPlace, { passive: true });
});
