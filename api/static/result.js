// A finished job: the answer, the curves, and the choice of duration that everything else follows.
import { chart, download, read } from "./api.js";
import { $, attempt, element, figures, showOnly, shown, table } from "./dom.js";
import { again, showPricing, showReconciliation } from "./pricing.js";
import { scheduleViews } from "./schedule.js";

const SETTLE_MILLISECONDS = 80;
const CHANGES = {
  id: "ID", name: "Name", duration_from: "From", duration_to: "To", mode_to: "Mode",
  additional_cost: "Additional cost", share_percent: "Share %",
};
const MOST_CHANGES = 200;

export async function showResult(job, asked, visit) {
  const path = `v1/sweeps/${job.id}`;
  const curve = await read(`${path}/curve`, { signal: visit });
  const { points } = curve;
  const slider = $("#slider");
  const chosen = () => points[slider.value];
  const day = { true: "working day", false: "calendar day" }[curve.working_days];
  const unit = (day ?? curve.time_unit ?? "period").replace(/(hour|day|week|month|period)$/, "$1s");
  const span = (duration) => `${shown(duration)} ${unit}`;
  const money = (value) => `${shown(value)} ${curve.currency ?? ""}`;
  const views = scheduleViews(path);
  let loading = new AbortController();
  let timer;

  function nearest(duration) {
    const distance = (at) => Math.abs(points[at].duration - duration);
    return points.reduce((best, _, at) => (distance(at) < distance(best) ? at : best), 0);
  }

  async function showCurves(duration, signal) {
    await Promise.all(["total-cost", "direct-cost"].map(async (name) => {
      const place = $(`#${name}`);
      place.replaceChildren(await chart(path, name, { duration, width: Math.max(place.clientWidth, 300) }, signal));
    }));
  }

  async function showPrice(point, signal) {
    const price = await read(`${path}/acceleration`, { query: { to: point.duration, certificate: "no" }, signal });
    const optional = [["Penalty avoided", price.penalty_avoided], ["Bonus gained", price.bonus_gained], ["Not proven: gap to bound", point.gap]];
    $("#price-title").textContent = `The cost of finishing in ${span(point.duration)}, against the normal ${shown(price.from)}`
      + (price.from_finish < price.from ? `, whose schedule already ends at ${shown(price.from_finish)}` : "");
    $("#price").replaceChildren(...figures([
      ["Additional direct cost", price.additional_direct_cost],
      ["Indirect cost saved", price.indirect_cost_saved],
      ...optional.filter(([, value]) => value),
      [price.net_cost < 0 ? "Net saving" : "Net cost", Math.abs(price.net_cost)],
      ["Total cost", point.total_cost],
    ].map(([name, value]) => [name, money(value)])));
    const count = price.activities.length;
    const dearest = price.activities.toSorted((a, b) => b.additional_cost - a.additional_cost).slice(0, MOST_CHANGES);
    $("#changes-title").textContent = `Activities that change: ${shown(count)}${count > MOST_CHANGES ? ` (the dearest ${MOST_CHANGES} are listed)` : ""}`;
    $("#changes").replaceChildren(table(CHANGES, dearest));
  }

  async function refresh() {
    const point = chosen();
    const signal = AbortSignal.any([visit, loading.signal]);
    signal.throwIfAborted();
    history.replaceState(null, "", `#/jobs/${job.id}/${point.duration}`);
    await Promise.all([showCurves(point.duration, signal), showPrice(point, signal), views.show(point.duration, signal)]);
    $("#follows").ariaBusy = "false";
  }

  function choose(at, delay = SETTLE_MILLISECONDS) {
    slider.value = at;
    const { duration, finish_date: date } = chosen();
    $("#chosen").value = slider.ariaValueText = span(duration) + (date ? ` (${date})` : "");
    $("#follows").ariaBusy = "true";
    loading.abort();
    loading = new AbortController();
    clearTimeout(timer);
    timer = setTimeout(() => attempt(refresh), delay);
  }

  for (const stale of document.querySelectorAll("#result .curve, #result .scroll, #result dl, #bars, #s-curve")) stale.replaceChildren();
  showOnly("result");
  document.title = `${curve.name ?? "Result"} · Crashcurve`;
  $("#title").textContent = [curve.name, curve.reference].filter(Boolean).join(" · ");
  $("#answer").textContent = curve.summary;
  $("#answer").focus();
  $("#warnings").replaceChildren(...curve.warnings.filter((own) => !own.startsWith("the file has no crash data")).map((warning) => element("li", {}, `Note: ${warning}.`)));

  showReconciliation(curve);
  showPricing(job, curve, visit);

  slider.max = points.length - 1;
  slider.oninput = () => choose(slider.value);
  $("#to-optimum").onclick = () => choose(nearest(curve.optimum.duration), 0);
  for (const place of document.querySelectorAll(".curve")) {
    place.onclick = ({ clientX }) => {
      const svg = place.firstElementChild;
      if (!svg) return;
      const { left, right } = svg.dataset;
      const x = new DOMPoint(clientX, 0).matrixTransform(svg.getScreenCTM().inverse()).x;
      choose(nearest(curve.crash_duration + ((x - left) / (right - left)) * (curve.normal_duration - curve.crash_duration)), 0);
    };
  }
  let width = innerWidth;
  addEventListener("resize", () => width !== (width = innerWidth) && choose(slider.value, 200), { signal: visit });

  $("#again input").value = curve.indirect_cost_per_period ?? "";
  $("#rule").elements.indirect.value = curve.indirect_cost_per_period || "";
  $("#again").onsubmit = (event) => {
    event.preventDefault();
    attempt(() => again(job, new FormData($("#again"))));
  };

  const files = (duration) => [
    ["Report", "report", { duration }, "report.html"],
    [curve.reconciliation ? "Your file, with these durations" : "MS Project file", "export", { duration }, "crashed."],
    ["Workbook", "workbook", { duration }, "workbook.xlsx"],
    ["Acceleration statement", "acceleration", { to: duration }, "statement.json"],
    ["Curve CSV", "curve", { format: "csv" }, "curve.csv"],
    ["Schedule CSV", `schedules/${duration}`, { format: "csv" }, "schedule.csv"],
    ["Crash plan CSV", "crash-plan", { format: "csv" }, "crash-plan.csv"],
    ["S-curve CSV", "s-curve", { duration, format: "csv" }, "s-curve.csv"],
  ];
  $("#downloads").replaceChildren(...files(0).map(([title], at) => {
    const button = element("button", { type: "button", className: at ? "quiet" : "" }, title);
    button.onclick = async () => {
      const [, view, query, name] = files(chosen().duration)[at];
      button.textContent = `${title} …`;
      await attempt(() => download(`${path}/${view}`, query, name));
      button.textContent = title;
    };
    return button;
  }));

  choose(nearest(Number.isNaN(asked) ? curve.optimum.duration : asked), 0);
}
