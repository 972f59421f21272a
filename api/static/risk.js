// The risk analysis: advice, the expected cost, and the chance of finishing on time.
import { call, chart, pause, runScenario } from "./api.js";
import { $, attempt, table, unbroken, widthOf } from "./dom.js";

const MOST_LISTED = 100;
const NONE = "No uncertainty is given. Say how far any activity's duration may vary, or give activities estimates of their own in the file or in a scenario.";

// No chance is rounded to a certainty.
function percent(share) {
  const whole = Math.round(100 * share);
  if (whole % 100 || share === 0 || share === 1) return `${whole} %`;
  return whole ? "over 99 %" : "under 1 %";
}

async function simulated(path, query, signal) {
  const bar = $("#risk progress");
  try {
    for (;;) {
      const reply = await call(`${path}/risk`, { query, signal, headers: { Prefer: "wait=1" } });
      const answer = await reply.json();
      if (reply.status !== 202) return answer;
      Object.assign(bar, { max: answer.progress.total || 1, value: answer.progress.done, hidden: false });
      await pause(200);
    }
  } finally {
    bar.hidden = true;
  }
}

function showOdds(risk, duration) {
  const named = { "Best with risk": risk.optimum, "Plain optimum": risk.plain_optimum };
  const chosen = risk.points.find((point) => point.duration === duration);
  if (chosen && Object.values(named).every((point) => point.duration !== duration)) named.Chosen = chosen;
  const rows = Object.entries(named).map(([name, point]) => ({
    ...point,
    ...Object.fromEntries(["p50", "p80", "p90"].map((key) => [key, point[`${key}_date`] ?? Math.round(point[key] * 10) / 10])),
    name,
    chance: point.probability_by_due === null ? null : percent(point.probability_by_due),
  }));
  const columns = {
    name: "Plan", duration: "Duration", direct_cost: "Direct cost", expected_total_cost: "Expected total cost", standard_error: "Standard error",
    p50: "P50", p80: "P80", p90: "P90", chance: "On time",
  };
  $("#odds").replaceChildren(table(columns, rows, (row) => row.duration === duration));
}

// Returns a function that is told each chosen duration.
export function showRisk(job, choose, signal) {
  const path = `v1/sweeps/${job.id}`;
  const tried = (action) => attempt(action, $("#risk-fault"));
  let risk, chosen;

  async function showAll() {
    risk = await simulated(path, {}, signal);
    $("#advice").replaceChildren(...unbroken(risk.summary));
    $("#risk-note").textContent = [risk.note, ...risk.warnings.map((own) => `Note: ${own}.`)].join(" ");
    $("#confidence").hidden = $("#on-time-chart").hidden = !("due" in risk);
    $("#simulated").hidden = false;
    for (const field of $("#range").querySelectorAll("[name]")) field.value = risk[field.name];
    showOdds(risk, chosen);
    const often = risk.activities.filter((own) => own.criticality).sort((a, b) => b.criticality - a.criticality).slice(0, MOST_LISTED);
    $("#criticality").replaceChildren(table({ id: "ID", name: "Name", share: "Critical in" }, often.map((own) => ({ ...own, share: percent(own.criticality) }))));
    const places = [["expected-cost", $("#expected-cost")], ["on-time", $("#on-time-chart")]].filter(([, place]) => !place.hidden);
    await Promise.all(places.map(async ([name, place]) => place.replaceChildren(await chart(path, name, { width: widthOf(place) }, signal))));
  }

  $("#simulated").hidden = $("#risk-fault").hidden = true;
  $("#confident").textContent = "";
  $("#range").reset();
  $("#advice").textContent = job.uncertain ? "Simulating." : NONE;
  $("#take-advice").onclick = () => choose(risk.optimum.duration);
  $("#confidence").onsubmit = (event) => {
    event.preventDefault();
    tried(async () => ($("#confident").textContent = (await simulated(path, new FormData($("#confidence")), signal)).confidence.summary));
  };
  $("#range").onsubmit = (event) => {
    event.preventDefault();
    const uncertainty = Object.fromEntries(new FormData($("#range")));
    tried(() => runScenario(job, `Durations from ${uncertainty.optimistic_percent} to ${uncertainty.pessimistic_percent} %`, { uncertainty }));
  };
  if (job.uncertain) tried(showAll);
  return (duration) => {
    chosen = duration;
    if (risk) showOdds(risk, duration);
  };
}
