// Draws the data of report/map/component.py on a canvas, with zoom, pan and details on a click.
"use strict";

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

const networkMap = (() => {
  const root = document.getElementById("map");
  if (!root) return null;
  const data = JSON.parse(root.querySelector("script").textContent);
  const canvas = root.querySelector("canvas"), pen = canvas.getContext("2d");
  const panel = root.querySelector("aside"), menu = root.querySelector("[name=layer]");
  const TONES = ["automatic", "kept", "unknown", "false"], REACH_PX = 12, MAX_LISTED = 30;
  const view = { x: 0, y: 0, scale: 1, tall: 1, width: 0, height: 0, least: 0, touched: false };
  let layer = 0, path = null, picked = null, isQueued = false;

  // Geometry. A shape is a line of points with its bounding box.

  function shapeOf(points) {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const [x, y] of points) {
      box[0] = Math.min(box[0], x); box[1] = Math.min(box[1], y);
      box[2] = Math.max(box[2], x); box[3] = Math.max(box[3], y);
    }
    return { points, box };
  }

  const tracks = data.tracks.map(([id, name, lengthMm, steps]) => {
    const points = [], along = [];
    for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
      points.push([x += steps[i], y += steps[i + 1]]);
      along.push(i ? along.at(-1) + Math.hypot(steps[i], steps[i + 1]) : 0);
    }
    const offsetsMm = along.map(it => it / (along.at(-1) || 1) * lengthMm);
    return { id, name, lengthMm, offsetsMm, stretches: [], ...shapeOf(points) };
  });

  function pointAt({ points, offsetsMm }, offsetMm) {
    if (points.length < 2) return points[0];
    let last = 1;
    while (last < points.length - 1 && offsetsMm[last] < offsetMm) last++;
    const share = (offsetMm - offsetsMm[last - 1]) / (offsetsMm[last] - offsetsMm[last - 1] || 1);
    const [a, b] = [points[last - 1], points[last]];
    return [0, 1].map(axis => a[axis] + Math.min(share, 1) * (b[axis] - a[axis]));
  }

  function partOf(number, fromMm, toMm) {
    const track = tracks[number], [low, high] = fromMm < toMm ? [fromMm, toMm] : [toMm, fromMm];
    if (!track.points.length) return shapeOf([]);
    const inner = track.points.filter((_, i) => low < track.offsetsMm[i] && track.offsetsMm[i] < high);
    return shapeOf([pointAt(track, low), ...inner, pointAt(track, high)]);
  }

  const stretches = data.stretches.map(([track, fromMm, toMm, tones, details]) => {
    const stretch = { track, fromMm, toMm, tones: data.tones[tones], details, ...partOf(track, fromMm, toMm) };
    tracks[track].stretches.push(stretch);
    return stretch;
  });
  const stations = data.stations.flatMap(([name, places]) => {
    const points = places.map(([track, offsetMm]) => pointAt(tracks[track], offsetMm)).filter(Boolean);
    const middle = axis => points.reduce((sum, it) => sum + it[axis], 0) / points.length;
    return points.length ? [{ name, at: [middle(0), middle(1)], ...shapeOf(points) }] : [];
  }).sort((a, b) => b.points.length - a.points.length);
  const markers = data.markers
    .map(([track, offsetMm, title, details]) => ({ at: pointAt(tracks[track], offsetMm), title, details }))
    .filter(it => it.at);
  const paths = new Map(data.paths.map(([key, title, legs]) => [key, { key, title, legs }]));

  // The view.

  const toScreen = ([x, y]) => [
    (x - view.x) * view.scale + view.width / 2,
    (y - view.y) * view.scale * view.tall + view.height / 2,
  ];
  const toWorld = (x, y) => [
    (x - view.width / 2) / view.scale + view.x,
    (y - view.height / 2) / view.scale / view.tall + view.y,
  ];

  function fit(shapes) {
    const drawn = shapes.filter(it => it.points.length);
    if (!drawn.length) return;
    const { box } = shapeOf(drawn.flatMap(it => [it.box.slice(0, 2), it.box.slice(2)]));
    const least = data.unitsPerMetre ? 900 * data.unitsPerMetre : 15 * data.lane;
    const width = Math.max(box[2] - box[0], least), height = Math.max(box[3] - box[1], least / 4);
    const [across, down] = [(view.width - 90) / width, (view.height - 70) / height].map(it => Math.max(it, 1e-7));
    view.scale = Math.min(across, down);
    // A schematic is long and flat, so its lanes are spread to be told apart.
    if (!data.unitsPerMetre) view.tall = Math.max(Math.min(down, 26 / data.lane) / view.scale, 1);
    view.x = (box[0] + box[2]) / 2; view.y = (box[1] + box[3]) / 2;
    redraw();
  }

  function fitAll() {
    fit(tracks);
    view.least = view.scale / 2; view.touched = false;
  }

  function zoom(factor, x = view.width / 2, y = view.height / 2) {
    const before = toWorld(x, y), most = data.unitsPerMetre ? 12 / data.unitsPerMetre : 6;
    const scale = Math.min(Math.max(view.scale * factor, view.least), most);
    if (!data.unitsPerMetre) view.tall = Math.max(Math.min(view.tall, 40 / data.lane / scale), 1);
    view.scale = scale;
    const after = toWorld(x, y);
    view.x += before[0] - after[0]; view.y += before[1] - after[1];
    view.touched = true;
    redraw();
  }

  function pan(right, down) {
    view.x -= right / view.scale; view.y -= down / view.scale / view.tall;
    view.touched = true;
    redraw();
  }

  // Drawing.

  function redraw() {
    if (!isQueued) requestAnimationFrame(draw);
    isQueued = true;
  }

  function stroke(shapes, colour, width, alpha = 1) {
    const [left, top] = toWorld(-20, -20), [right, bottom] = toWorld(view.width + 20, view.height + 20);
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, globalAlpha: alpha, lineCap: "round", lineJoin: "bevel" });
    for (const { points, box } of shapes) {
      if (box[2] < left || box[0] > right || box[3] < top || box[1] > bottom) continue;
      let [lastX, lastY] = toScreen(points[0]);
      // One long path of many lines takes far longer to stroke than each line by itself.
      pen.beginPath();
      pen.moveTo(lastX, lastY);
      for (let i = 1; i < points.length; i++) {
        const [x, y] = toScreen(points[i]);
        if (i < points.length - 1 && Math.abs(x - lastX) + Math.abs(y - lastY) < 2) continue;
        pen.lineTo(lastX = x, lastY = y);
      }
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }

  function dot(at, radius, fill, rim) {
    pen.beginPath();
    pen.arc(...toScreen(at), radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: fill, strokeStyle: rim, lineWidth: 1.5 });
    pen.fill(); pen.stroke();
  }

  function drawStations(colour) {
    const taken = [];
    pen.font = "12px system-ui, sans-serif";
    for (const { name, at, box } of stations) {
      const [x, middle] = toScreen(at);
      if (x < 0 || x > view.width || middle < 0 || middle > view.height) continue;
      const text = name.length > 40 ? name.slice(0, 39) + "…" : name, width = pen.measureText(text).width;
      const left = Math.min(Math.max(x - width / 2, 4), view.width - width - 4);
      const y = Math.max(data.unitsPerMetre ? middle - 10 : toScreen(box)[1] - 16, 14);
      if (taken.some(it => left < it[1] + 8 && it[0] < left + width + 8 && Math.abs(y - it[2]) < 17)) continue;
      taken.push([left, left + width, y]);
      if (data.unitsPerMetre) dot(at, 3, colour("card"), colour("ink"));
      Object.assign(pen, { strokeStyle: colour("card"), fillStyle: colour("ink"), lineWidth: 4, lineJoin: "round" });
      pen.strokeText(text, left, y); pen.fillText(text, left, y);
    }
  }

  function drawScale(colour) {
    const pixelsPerMetre = view.scale * data.unitsPerMetre, power = 10 ** Math.floor(Math.log10(120 / pixelsPerMetre));
    const metres = power * [5, 2, 1].find(it => it * power * pixelsPerMetre <= 120), right = view.width - 12;
    pen.fillStyle = colour("faint");
    pen.fillRect(right - metres * pixelsPerMetre, view.height - 10, metres * pixelsPerMetre, 2);
    pen.fillText(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, right - metres * pixelsPerMetre, view.height - 15);
  }

  function draw() {
    isQueued = false;
    const style = getComputedStyle(root), colour = name => style.getPropertyValue(`--${name}`);
    const line = tone => colour(`${tone}-line`) || colour(tone);
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, view.width, view.height);
    stroke(tracks, colour("track"), 1);
    if (picked) stroke([picked], colour("ink"), 9);
    const width = stretches.length > 1500 && !(view.scale * data.unitsPerMetre > 0.05) ? 2 : 3;
    for (const tone of TONES) {
      stroke(stretches.filter(it => it.tones[layer] === tone), path ? colour("track") : line(tone), path ? 1.5 : width);
    }
    if (path) {
      stroke(path.shapes, colour("card"), 8);
      for (const tone of TONES) stroke(path.shapes.filter(it => it.tone === tone), line(tone), 4.5);
    }
    drawStations(colour);
    for (const { at } of markers) dot(at, 6, colour("card"), line("false")), dot(at, 3, line("false"), line("false"));
    if (data.unitsPerMetre) drawScale(colour);
    root.dispatchEvent(new Event("drawn"));
  }

  // Picking.

  function nearestOn(track, x, y) {
    let best = { distance: Infinity };
    for (let i = 1; i < track.points.length; i++) {
      const [ax, ay] = toScreen(track.points[i - 1]), [bx, by] = toScreen(track.points[i]);
      const squared = (bx - ax) ** 2 + (by - ay) ** 2 || 1;
      const share = Math.min(Math.max(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / squared, 0), 1);
      const distance = Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
      const offsetMm = track.offsetsMm[i - 1] + share * (track.offsetsMm[i] - track.offsetsMm[i - 1]);
      if (distance < best.distance) best = { distance, offsetMm };
    }
    return best;
  }

  function pick(x, y) {
    const gap = at => Math.hypot(toScreen(at)[0] - x, toScreen(at)[1] - y);
    const near = markers.filter(it => gap(it.at) <= REACH_PX).sort((a, b) => gap(a.at) - gap(b.at));
    if (near.length) return showMarkers(near);
    let best = null;
    tracks.forEach((track, number) => {
      const { distance, offsetMm } = nearestOn(track, x, y);
      if (distance > REACH_PX) return;
      // Where lines lie on each other, the one that is drawn on top is meant.
      const height = it => TONES.indexOf(it?.tones[layer]) + 1;
      const here = track.stretches.filter(it => it.fromMm <= offsetMm && offsetMm <= it.toMm);
      const [stretch] = here.sort((a, b) => height(b) - height(a)), rank = distance - 0.7 * height(stretch);
      if (!best || rank < best.rank) best = { rank, number, stretch };
    });
    if (best) showStretch(best.number, best.stretch);
    else clear();
  }

  const detailsOf = list => data.detailLists[list].map(number => {
    const [text, tone] = data.details[number];
    return element("li", tone, text);
  });

  function show(title, ...content) {
    const close = element("button", "close", "×");
    close.ariaLabel = "Close";
    close.onclick = clear;
    panel.replaceChildren(close, element("h3", "", title), ...content);
    panel.hidden = false;
    panel.scrollTop = 0;
    redraw();
  }

  function showMarkers(near) {
    picked = null;
    const [first, ...others] = near;
    const more = others.length ? [element("p", "faint", `${others.length} more lie close by; zoom in for them.`)] : [];
    show(first.title, element("ul", "", ...detailsOf(first.details)), ...more);
  }

  function showStretch(number, stretch) {
    const track = tracks[number], { fromMm, toMm } = stretch ?? { fromMm: 0, toMm: track.lengthMm };
    picked = stretch ?? track;
    const isOver = data.legs.map(([, extents]) => extents.some(
      ([on, a, b]) => on === number && Math.min(a, b) < toMm && fromMm < Math.max(a, b)));
    const over = [...paths.values()].filter(it => it.legs.some(leg => isOver[leg]));
    const buttons = over.slice(0, MAX_LISTED).map(({ key, title }) => {
      const button = element("button", "", title);
      button.dataset.path = key;
      return button;
    });
    if (over.length > MAX_LISTED) buttons.push(` and ${over.length - MAX_LISTED} more`);
    const metres = [fromMm, toMm].map(it => `${Math.round(it / 1000)} m`).join(" to ");
    show(`Track ${track.id}`,
      element("p", "faint", track.name ? `${track.name} · ${metres}` : metres),
      element("p", "paths", ...buttons),
      element("ul", "", ...stretch ? detailsOf(stretch.details) : []));
  }

  function showPath(key) {
    if (!(path = paths.get(key) ?? null)) return clear();
    path.shapes ??= path.legs.flatMap(leg => {
      const [tone, extents] = data.legs[leg];
      return extents.map(it => ({ tone, ...partOf(...it) }));
    });
    picked = null;
    show(path.title);
    fit(path.shapes);
    view.touched = true;
    showLegend();
  }

  function clear() {
    path = picked = null;
    panel.hidden = true;
    showLegend();
    redraw();
  }

  function showLegend() {
    const { legend, plain } = data.layers[path ? 0 : layer];
    const entries = TONES.filter(it => it in legend).map(it => element("li", it, legend[it]));
    const marked = markers.length ? [element("li", "marker", data.markerLabel)] : [];
    root.querySelector(".legend").replaceChildren(...entries, element("li", "", path ? "other track" : plain), ...marked);
  }

  function showLayer(name) {
    layer = Math.max(data.layers.findIndex(it => it.name === name), 0);
    if (menu) menu.value = data.layers[layer].name;
    clear();
  }

  function goTo(text) {
    const wanted = text.trim().toLowerCase();
    const station = stations.find(it => it.name.toLowerCase() === wanted);
    const number = tracks.findIndex(it => it.id.toLowerCase() === wanted);
    const found = station ?? tracks[number] ?? stations.find(it => wanted && it.name.toLowerCase().includes(wanted));
    if (!found) return wanted && show("Not found", element("p", "", `No station or track is called ${text}.`));
    if (found === tracks[number]) showStretch(number, found.stretches[0]);
    else panel.hidden = true;
    fit([found]);
    view.touched = true;
  }

  // Input.

  const pointers = new Map();
  let movedPx = 0;
  canvas.onpointerdown = event => {
    canvas.setPointerCapture(event.pointerId);
    movedPx = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  };
  canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
    const last = pointers.get(pointerId), other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (!last) return;
    pointers.set(pointerId, [x, y]);
    movedPx += Math.hypot(x - last[0], y - last[1]);
    if (!other) return pan(x - last[0], y - last[1]);
    zoom(Math.hypot(x - other[0], y - other[1]) / (Math.hypot(last[0] - other[0], last[1] - other[1]) || 1), ...other);
  };
  canvas.onpointerup = event => {
    if (pointers.delete(event.pointerId) && movedPx < 5) pick(event.offsetX, event.offsetY);
  };
  canvas.onpointercancel = event => pointers.delete(event.pointerId);
  canvas.ondblclick = event => zoom(2.5, event.offsetX, event.offsetY);
  canvas.addEventListener("wheel", event => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.08 : 0.0025)), event.offsetX, event.offsetY);
  }, { passive: false });
  const keys = {
    "+": () => zoom(2), "-": () => zoom(0.5), Escape: clear,
    ArrowLeft: () => pan(80, 0), ArrowRight: () => pan(-80, 0), ArrowUp: () => pan(0, 80), ArrowDown: () => pan(0, -80),
  };
  canvas.onkeydown = event => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  const control = name => root.querySelector(`[name=${name}]`);
  control("in").onclick = keys["+"];
  control("out").onclick = keys["-"];
  control("all").onclick = fitAll;
  control("place").onchange = event => goTo(event.target.value);
  root.querySelector("datalist").append(...[...new Set(stations.map(it => it.name))].sort().map(it => new Option(it)));
  if (menu) menu.onchange = () => showLayer(menu.value);
  document.addEventListener("click", ({ target }) => {
    const { path: key, layer: name, marker } = target.closest("[data-path], [data-layer], [data-marker]")?.dataset ?? {};
    if (key !== undefined) showPath(key);
    if (name !== undefined) showLayer(name);
    const marked = markers.filter(it => it.title === marker);
    if (marked.length) {
      showMarkers(marked);
      fit([shapeOf([marked[0].at])]);
      view.touched = true;
    }
  });
  matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
  new ResizeObserver(() => {
    view.width = canvas.clientWidth; view.height = canvas.clientHeight;
    canvas.width = view.width * devicePixelRatio; canvas.height = view.height * devicePixelRatio;
    if (!view.touched) fitAll();
    draw();
  }).observe(canvas);
  showLegend();

  const locate = (id, offsetMm) => toScreen(pointAt(tracks.find(it => it.id === id), offsetMm));
  return { root, showPath, clear, locate };
})();
