"use strict";

const $ = (id) => document.getElementById(id);
const functions = [...document.querySelectorAll('script[type="application/json"]')].map((data) =>
  JSON.parse(data.textContent),
);

/** Makes an element, in SVG if its tag starts with `svg:`. Strings among the children become text. */
function element(tag, attributes = {}, children = []) {
  const made = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children) made.append(child);
  return made;
}

function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) parent.append(child);
}

function offerFunctions(show) {
  fill(
    $("function"),
    functions.map((func, index) => new Option(func.name, index)),
  );
  $("function").onchange = () => show(functions[$("function").value]);
  if (functions.length > 0) $("function").onchange();
}
