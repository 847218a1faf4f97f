// The browser keeps what the user has entered, and the server draws every part of the page from it.

const $ = (selector, within = document) => within.querySelector(selector);
const PAUSE_IN_TYPING = 60; // milliseconds
const GONE = "lifetick cannot be reached. If it was stopped, start it again with: lifetick app";

// Each tab has its own session storage, which outlasts a reload.
let state = JSON.parse(sessionStorage.getItem("state") ?? document.body.dataset.first);
let work = null; // what would abort the request under way
let undrawn = new Set(); // the parts that are wanted afresh, and have not yet come
let pictures = new Map(); // the latest of each title, to stand in until its successor is drawn
let typing;

// Asking

function begin(fresh) {
  state = fresh && { reading: {}, forms: {}, ...fresh };
  for (const part of ["reading", "question", "answer"]) $(`#${part}`).replaceChildren();
  ask("reading", "question");
}

async function ask(...parts) {
  sessionStorage.setItem("state", JSON.stringify(state));
  $("#start").hidden = Boolean(state);
  document.title = state ? `${state.name} - lifetick` : "lifetick";
  if (!state) return busy("", async () => {});
  if (parts.length) pictures = new Map();
  for (const part of parts) undrawn.add(part);
  $("#answer").classList.add("stale");
  await busy("Reading", async (signal) => {
    const response = await post("/answer", sentState(), signal);
    for await (const event of lines(response)) if (!signal.aborted) show(event);
  });
}

function sentState() {
  const { file, register, reading, accepted, question, forms } = state;
  const parts = [...undrawn].join(" ");
  return JSON.stringify({ file, register, reading, accepted, question, parts, values: forms[question] });
}

async function post(address, body, signal) {
  const response = await fetch(address, { method: "POST", body, signal });
  if (!response.ok) throw new Error(response.statusText);
  return response;
}

async function* lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let read; !(read = await reader.read()).done; ) {
    const whole = (rest + read.value).split("\n");
    rest = whole.pop();
    yield* whole.map((line) => JSON.parse(line));
  }
}

// Do one thing at a time: new work cancels the old.
async function busy(stage, job) {
  work?.abort();
  const own = (work = new AbortController());
  $("#problem").hidden = true;
  $("#status").hidden = false;
  $("#status span").textContent = stage;
  document.body.setAttribute("aria-busy", "true");
  try {
    await job(own.signal);
  } catch {
    if (!own.signal.aborted) complain(GONE, true);
  }
  if (work !== own) return;
  work = null;
  $("#status").hidden = true;
  document.body.removeAttribute("aria-busy");
}

function complain(text, retry = false) {
  $("#problem p").textContent = text;
  $("#retry").hidden = !(retry && state);
  $("#problem").hidden = false;
  $("#problem").scrollIntoView({ block: "nearest" });
}

// Showing

function show(event) {
  if (event.stage) $("#status span").textContent = event.stage;
  if (event.error) complain(event.error, event.retry);
  if (event.question) {
    state.question = event.question;
    sessionStorage.setItem("state", JSON.stringify(state));
  }
  if (event.part) showPart(event);
  if ("figure" in event) {
    const figure = document.querySelectorAll("#answer figure")[event.figure];
    pictures.set($("b", figure).textContent, event);
    showPicture(figure, event, false);
  }
}

function showPart({ part, html, provisional }) {
  const region = $(`#${part}`);
  const focused = region.contains(document.activeElement) && document.activeElement;
  // Someone who is changing the columns keeps them in sight.
  const open = [...region.querySelectorAll("details[open][id]")].filter((one) => one.contains(focused || null));
  region.innerHTML = html; // the server has escaped all that came from the user
  for (const { id } of open) document.getElementById(id)?.setAttribute("open", "");
  if (focused) (document.getElementById(focused.id) ?? $("h1, summary", region))?.focus();
  undrawn.delete(part);
  $(".bad", region)?.scrollIntoView({ block: "nearest", inline: "center" });
  if (part !== "answer") return;
  region.className = provisional ? "provisional" : "";
  for (const figure of region.querySelectorAll("figure")) {
    const earlier = pictures.get($("b", figure).textContent);
    if (earlier) showPicture(figure, earlier, true);
  }
}

function showPicture(figure, { address, points }, stale) {
  const [plot, slider, marker] = [".plot", "input", "i"].map((selector) => $(selector, figure));
  $("img", figure).src = address;
  plot.classList.toggle("stale", stale);
  slider.max = points.length - 1;
  slider.disabled = stale || !points.length;
  const mark = (place) => {
    const [across, down, text] = points[place];
    slider.value = place;
    slider.setAttribute("aria-valuetext", text);
    $("output", figure).value = text;
    Object.assign(marker.style, { left: `${100 * across}%`, top: `${100 * down}%` });
    marker.hidden = false;
  };
  slider.oninput = slider.onfocus = () => mark(slider.value);
  plot.onpointermove = plot.onpointerdown = ({ clientX, clientY }) => {
    if (slider.disabled) return;
    const { left, top, width, height } = plot.getBoundingClientRect();
    const far = points.map(([x, y]) => Math.hypot(left + x * width - clientX, top + y * height - clientY));
    mark(far.indexOf(Math.min(...far)));
  };
}

// Files

async function upload(file, name) {
  let found;
  await busy(`Opening ${name}`, async (signal) => {
    // The server would refuse it too, but only after the browser had begun to send it.
    const largest = Number(document.body.dataset.largest);
    if (file.size > largest) {
      return complain(`${name} is larger than the page's limit of ${largest / 2 ** 30} GiB. Use the command, which has no limit.`);
    }
    const answer = await (await post(`/upload?name=${encodeURIComponent(name)}`, file, signal)).json();
    if (answer.error) complain(answer.error);
    else found = answer;
  });
  return found;
}

async function open(file, name = file.name) {
  const found = await upload(file, name);
  if (found) begin(found);
}

function openCells(text) {
  if (text.trim()) open(new Blob([text]), "pasted.tsv");
}

function download(kind) {
  const unfinished = work; // pictures that are still being drawn
  busy("Making the file", async (signal) => {
    const response = await post(`/download/${kind}`, sentState(), signal);
    const name = response.headers.get("content-disposition")?.match(/"(.*)"/)[1];
    if (!name) return complain((await response.json()).error);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    if (unfinished) setTimeout(ask);
  });
}

// What the user does

function reread(changes) {
  Object.assign(state.reading, changes);
  ask("reading", "question");
}

function changeRole(select) {
  const { column, role } = select.dataset;
  // A column has one role. "none" keeps the reader from guessing the old one again.
  for (const [option, value] of Object.entries(state.reading)) {
    if (value === column && $(`option[value="${option}"]`, select)) delete state.reading[option];
  }
  for (const [option, value] of Object.entries(state.reading)) {
    if (value === "none" && option === select.value) delete state.reading[option];
  }
  const changes = role && !select.value ? { [role]: "none" } : {};
  if (select.value) changes[select.value] = column;
  if (["event", "censored"].includes(select.value)) changes.all_failed = "";
  state.accepted = false;
  reread(changes);
}

function readForm() {
  const form = $("#question-form");
  const values = Object.fromEntries(new FormData(form));
  for (const box of form.querySelectorAll("[data-term]:not(:checked)")) {
    delete values[document.getElementById(box.dataset.term).name];
  }
  state.forms[state.question] = values;
  sessionStorage.setItem("state", JSON.stringify(state));
  $("#answer").classList.add("stale");
  work?.abort();
  clearTimeout(typing);
  typing = setTimeout(ask, PAUSE_IN_TYPING);
}

const CLICKS = {
  "#home": () => begin(null),
  "#use-cells": () => openCells($("#cells").value),
  "#retry": () => ask(),
  "#cancel"() {
    work?.abort();
    complain("The work was cancelled. What you entered is kept.", true);
  },
  "#accept"() {
    state.accepted = true;
    reread({});
  },
  "#as-repairs"() {
    Object.assign(state, { accepted: true, question: "repairs" });
    reread({});
  },
  "#forget": () => begin({ file: state.file, name: state.name, question: state.question, forms: state.forms }),
  "[data-add]": ({ dataset }) => reread(JSON.parse(dataset.add)),
  "[data-question]"({ dataset }) {
    state.question = dataset.question;
    ask("question");
  },
  "[data-example]": ({ dataset }) =>
    busy("Opening the example", async (signal) => {
      const fresh = await (await post(`/example/${dataset.example}`, null, signal)).json();
      begin(fresh);
    }),
  "[data-download]": ({ dataset }) => download(dataset.download),
  "[data-save]"(button) {
    const figures = [...document.querySelectorAll("#answer figure")];
    download(`picture-${figures.indexOf(button.closest("figure"))}`);
  },
  async "[data-copy]"(button) {
    const text = document.getElementById(button.dataset.copy);
    getSelection().selectAllChildren(text); // so that it can be copied by hand, if this is barred
    await navigator.clipboard.writeText(text.textContent).then(() => (button.textContent = "Copied"), () => {});
  },
};

const CHANGES = {
  async "#file"(input) {
    const [file] = input.files;
    if (file) await open(file);
    input.value = "";
  },
  async "#register"({ files: [file] }) {
    const found = file && (await upload(file, file.name));
    if (!found) return;
    state.register = found.file;
    reread({});
  },
  "#where": ({ value }) => reread({ where: JSON.parse(value) }),
  "[data-column]": changeRole,
  "#reading-form [name]": ({ name, type, checked, value }) => reread({ [name]: type === "checkbox" ? checked : value.trim() }),
};

for (const [kind, actions] of [["click", CLICKS], ["change", CHANGES]]) {
  document.addEventListener(kind, ({ target }) => {
    const selector = Object.keys(actions).find((one) => target.closest(one));
    if (selector) actions[selector](target.closest(selector));
  });
}
document.addEventListener("input", ({ target }) => target.closest("#question-form") && readForm());
document.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (event.target.closest?.("input, select") || !text.trim().includes("\n")) return;
  if (!state || event.target.id === "cells") openCells(text);
});
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.documentElement.classList.toggle("dragging", kind === "dragover");
    if (kind === "drop" && event.dataTransfer.files.length) open(event.dataTransfer.files[0]);
  });
}

begin(state);
