// The list of trains: search, filter and order, and each train's sections when it is opened.
"use strict";

(() => {
  const list = document.getElementById("train-list"), form = document.getElementById("train-filter");
  const data = JSON.parse(document.getElementById("train-data").textContent);
  const rows = [...list.children], texts = rows.map(it => `${it.textContent} ${it.dataset.calls}`.toLowerCase());
  const LABELS = { automatic: "✓ automatic", false: "✕ manual: false", unknown: "? manual: unknown", kept: "– manual: by choice" };

  function causeOf([cause, places]) {
    const [criterion, verdict, detail, help] = data.causes[cause];
    const remarks = [places.map(it => data.places[it]).join("; "), help && `To steer it: ${help}.`];
    return element("div", `cause ${verdict}`,
      element("code", "", criterion), " ", element("span", "tone", verdict), " ", detail,
      ...remarks.filter(Boolean).map(it => element("p", "faint", it)));
  }

  function sectionOf([number, remark]) {
    const [route, state, length, causes] = data.sections[number];
    const heading = [element("b", "", route), element("span", "tone", LABELS[state]), element("span", "faint", `${remark} · ${length}`)];
    if (!causes.length) return element("li", state, element("div", "heading", ...heading));
    const details = element("details", "", element("summary", "heading", ...heading));
    const fill = () => details.childElementCount === 1 && details.append(...causes.map(causeOf));
    details.ontoggle = fill;
    if (details.open = causes.length <= 3 || state === "false") fill();
    return element("li", state, details);
  }

  function fill(row) {
    const body = row.querySelector(".sections");
    if (!body || body.childElementCount) return;
    for (const [title, sections] of data.trains[row.dataset.key]) {
      body.append(element("p", "faint", title), element("ol", "", ...sections.map(sectionOf)));
    }
  }

  function update() {
    const { search, show, order } = form.elements, words = search.value.toLowerCase().split(/\s+/);
    rows.forEach((row, number) => {
      const isWanted = !show.value || row.dataset.has.split(" ").includes(show.value);
      row.hidden = !(isWanted && words.every(it => texts[number].includes(it)));
    });
    const comparisons = {
      worst: () => 0,
      time: (a, b) => a.dataset.start - b.dataset.start,
      name: (a, b) => a.querySelector("h3").textContent.localeCompare(b.querySelector("h3").textContent, "en", { numeric: true }),
    };
    if (list.dataset.order !== order.value) list.append(...[...rows].sort(comparisons[list.dataset.order = order.value]));
    form.querySelector("output").value = `${rows.filter(it => !it.hidden).length} of ${rows.length}`;
  }

  form.oninput = update;
  form.onsubmit = event => event.preventDefault();
  for (const row of rows) {
    row.querySelector("summary").onclick = () => {
      fill(row);
      if (row.open) networkMap?.clear();
      else networkMap?.showPath(row.dataset.key);
    };
  }
  networkMap?.root.addEventListener("click", ({ target }) => {
    const row = rows.find(it => it.dataset.key === target.dataset.path);
    if (!row) return;
    fill(row);
    row.hidden = false;
    row.open = true;
    row.scrollIntoView();
  });
  list.dataset.order = "worst";
  update();
})();
