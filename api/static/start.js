// The form that submits a project, its faults, and the recent jobs.
import { Problem, download, read } from "./api.js";
import { $, attempt, element, showOnly, table } from "./dom.js";

const form = $("#upload");

function showFaults(problem) {
  const faults = problem.errors.length ? problem.errors : [{ detail: problem.message }];
  const rows = faults.map(({ sheet, row, column, header, detail }) => ({
    sheet,
    row: row && String(row),
    column: column && `${column} ${header ?? ""}`,
    // The place has columns of its own here.
    detail: row ? detail.replace(/^(sheet "(\\.|[^"])*", )?row \d+(, column \w+( \("(\\.|[^"])*"\))?)?: /, "") : detail,
  }));
  $("#faults h2").textContent = faults.length > 1 ? `${faults.length} things to put right` : "One thing to put right";
  $("#faults div").replaceChildren(table({ sheet: "Sheet", row: "Row", column: "Column", detail: "Fault" }, rows));
  $("#reading").open ||= faults.some(({ detail }) => /option|encoding/.test(detail));
  $("#faults").hidden = false;
  $("#faults").focus();
}

async function submit(file, defaults = {}) {
  const body = new FormData();
  for (const [field, value] of new FormData(form)) if (value) body.set(field, value);
  for (const [field, value] of Object.entries(defaults)) if (value && !body.has(field)) body.set(field, value);
  body.set("file", file, "project");
  $("#faults").hidden = $("#solve").disabled = true;
  try {
    const job = await read("v1/sweeps", { method: "POST", body, headers: { Prefer: "wait=1" } });
    location.hash = `#/jobs/${job.id}`;
  } catch (error) {
    if (!(error instanceof Problem && [400, 413, 415, 422].includes(error.status))) throw error;
    showFaults(error);
  } finally {
    $("#solve").disabled = false;
  }
}

form.onsubmit = (event) => {
  event.preventDefault();
  const [file] = $("#file").files;
  const cells = $("#cells").value;
  if (!file && !cells.trim()) return showFaults(new Problem({ detail: "Choose a file, or paste some cells." }));
  attempt(async () => {
    // A browser refuses to read a file that was edited after it was chosen.
    const content = file && (await file.arrayBuffer().catch(() => null));
    if (content === null) {
      $("#file").value = "";
      return showFaults(new Problem({ detail: "The file has changed. Choose it again." }));
    }
    // JSON and workbooks may carry a name of their own.
    const name = file?.name.match(/^(.+)\.(csv|tsv|txt)$/i)?.[1];
    await submit(new Blob([content ?? cells]), { name });
  });
};

const tryExample = (file, defaults) => () => attempt(async () => submit(await (await fetch(`static/${file}`)).blob(), defaults));
$("#example").onclick = tryExample("clinic.csv", { name: "Clinic", start_date: "2027-03-01", indirect_cost_per_period: 1400 });
$("#paper").onclick = tryExample("example.json");
$("#template").onclick = () => attempt(() => download("v1/template", null, "template.xlsx"));
$("#cells").oninput = () => ($("#file").value = "");
$("#file").onchange = () => ($("#cells").value = "");

// A file dropped beside the box would otherwise replace the page.
for (const type of ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    $("#drop").classList.toggle("over", type === "dragover");
    if (type !== "drop") return;
    location.hash = "#/";
    $("#file").files = event.dataTransfer.files;
    $("#cells").value = "";
    form.elements.indirect_cost_per_period.focus();
  });
}

export async function showStart(signal) {
  showOnly("start");
  const { jobs } = await read("v1/sweeps", { query: { limit: 15 }, signal });
  const rows = jobs.map((job) => ({
    name: element("a", { href: `#/jobs/${job.id}` }, job.name ?? job.reference ?? `Job ${job.id.slice(0, 8)}`),
    created: new Date(job.created_at).toLocaleString(),
    status: job.status,
    duration: job.optimum?.duration,
    cost: job.optimum?.total_cost,
  }));
  const columns = { name: "Project", created: "Submitted", status: "Status", duration: "Best duration", cost: "Total cost" };
  $("#recent div").replaceChildren(table(columns, rows));
  $("#recent").hidden = !rows.length;
}
