// Elements are built from text nodes only, so nothing in a project can become markup.
export const $ = (selector) => document.querySelector(selector);

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 4 });

export function shown(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" ? numbers.format(value) : (value ?? "");
}

// `columns` maps keys to titles. One that no row has a value for is left out.
export function table(columns, rows, isMarked = () => false) {
  const keys = Object.keys(columns).filter((key) => rows.some((row) => row[key] != null));
  const kinds = keys.map((key) => {
    if (rows.some((row) => typeof row[key] === "number")) return "number";
    return rows.every((row) => String(row[key] ?? "").length < 12) ? "short" : "";
  });
  const header = keys.map((key, at) => element("th", { className: kinds[at], scope: "col" }, columns[key]));
  const body = rows.map((row) =>
    element("tr", { className: isMarked(row) ? "marked" : "" },
      ...keys.map((key, at) => element("td", { className: kinds[at] }, shown(row[key])))));
  return element("table", {}, element("thead", {}, element("tr", {}, ...header)), element("tbody", {}, ...body));
}

export const figures = (pairs) =>
  pairs.map(([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, shown(value))));

export function showOnly(id) {
  for (const section of document.querySelectorAll("main > section")) section.hidden = section.id !== id;
}

// Runs an action and shows its failure, if it has one.
export async function attempt(action, place = $("#trouble")) {
  try {
    await action();
    place.hidden = true;
  } catch (error) {
    if (error.name === "AbortError") return;
    place.textContent = error instanceof TypeError ? `The service cannot be reached (${error.message}).` : `Sorry: ${error.message}.`;
    place.hidden = false;
  }
}
