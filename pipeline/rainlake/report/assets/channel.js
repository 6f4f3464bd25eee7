// Unpacks and draws one channel at a time. All text goes in as text, never as markup.

const byId = (id) => document.getElementById(id);
const plots = (parent) => [...parent.querySelectorAll(".js-plotly-plot")];
// Plotly's toolbar would lie over the legend, so each caption has a button of its own.
const OPTIONS = { responsive: true, displayModeBar: false };
const MARGIN = { l: 10, r: 10, t: 24, b: 10 };
const PRINT_WIDTH = 320;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function unpack(key) {
  const bytes = Uint8Array.from(atob(byId(`packed-${key}`).textContent), (c) => c.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

// Titles become captions, since those wrap on a narrow screen.
function draw(parent, figures) {
  const drawings = Object.entries(figures).map(([name, { data, layout }]) => {
    const { title, height, ...rest } = layout;
    const plot = Object.assign(element("div"), { id: `chart-${name}`, className: "plot" });
    if (height) plot.style.height = `${height}px`;
    const save = Object.assign(element("button", "PNG"), { title: "Save as an image" });
    save.onclick = () => Plotly.downloadImage(plot, { format: "png", filename: name, scale: 2 });
    const caption = element("figcaption", save, element("h2", title.text), title.subtitle.text);
    parent.append(Object.assign(element("figure", caption, plot), { className: "card" }));
    // Dragging on a touch screen should scroll the page.
    const dragmode = matchMedia("(pointer: coarse)").matches ? false : "zoom";
    return [plot, data, { ...rest, template: shared.template, margin: { ...MARGIN }, dragmode }];
  });
  return Promise.all(drawings.map((drawing) => Plotly.newPlot(...drawing, OPTIONS)));
}

function showEvents([header, ...rows]) {
  byId("events").hidden = !header;
  const row = (tag, cells) => element("tr", ...cells.map((text) => element(tag, text)));
  byId("events").querySelector("table").replaceChildren(
    element("thead", row("th", header ?? [])),
    element("tbody", ...rows.map((cells) => row("td", cells))),
  );
}

async function show(place) {
  const channel = await unpack(place);
  byId("name").textContent = channel.name;
  byId("caveat").textContent = channel.caveat;
  byId("headline").replaceChildren(
    ...Object.entries(channel.headline).map(([k, v]) => element("div", k, element("strong", v))),
  );
  byId("basis").replaceChildren(
    ...Object.entries(channel.basis).flatMap(([k, v]) => [element("dt", k), element("dd", v)]),
  );
  showEvents(channel.events);
  for (const row of byId("ranking").tBodies[0].rows) {
    row.classList.toggle("chosen", row.dataset.place === place);
  }
  plots(byId("figures")).forEach((plot) => Plotly.purge(plot));
  byId("figures").replaceChildren();
  await draw(byId("figures"), channel.figures);
  byId("channel").dataset.place = place;
}

async function follow() {
  const place = location.hash.match(/^#channel-(\d+)$/)?.[1];
  if (byId(`packed-${place}`)) {
    await show(place);
    byId("channel").scrollIntoView();
  } else if (!byId("channel").dataset.place) {
    await show(byId("ranking").dataset.first);
  }
}

function resize(width) {
  for (const plot of plots(document)) {
    const height = width && parseInt(plot.style.height || 220);
    Plotly.relayout(plot, { width, height, autosize: !width });
  }
}

const shared = await unpack("shared");
if (shared.map) await draw(byId("map"), { map: shared.map });
let queue = follow(); // one drawing at a time, however fast the clicks
addEventListener("hashchange", () => (queue = queue.then(follow)));
addEventListener("click", ({ target }) => {
  if (location.hash && target.hash === location.hash) byId("channel").scrollIntoView();
});
addEventListener("beforeprint", () => resize(PRINT_WIDTH));
addEventListener("afterprint", () => resize(null));
