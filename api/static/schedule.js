// What follows the chosen duration: bar chart, activity table, network, S-curve and control card.
import { chart, post, read } from "./api.js";
import { $, attempt, figures, shown, table } from "./dom.js";

const PAGE = 40;
const MOST_IN_NETWORK = 60;
const ENDS = { early_start: "Early start", early_finish: "Early finish", late_start: "Late start", late_finish: "Late finish" };
const CARD = {
  planned_value: "Planned value", cost_index: "Cost index", time_index: "Time index",
  cost_increase_percent: "Cost increase %", time_based_index: "Time-based index", time_delay: "Time delay",
  estimated_final_cost: "Estimated final cost", estimated_final_duration: "Estimated final duration",
};

const widthOf = (place) => Math.max(place.clientWidth, 300);

export function scheduleViews(path) {
  let duration, signal, schedule, totals;
  let first = 0;
  let paging = new AbortController();

  // One page at a time keeps thousands of activities quick. The order is that of the bar chart.
  async function showPage() {
    paging.abort();
    paging = new AbortController();
    const [only, search] = [$("#only").value, $("#search").value];
    const field = { all: "id", critical: "critical", shortened: "shortened_by" }[only];
    const rows = schedule.activities
      .filter((row) => row[field] && `${row.id} ${row.name ?? ""}`.toLowerCase().includes(search.toLowerCase()))
      .sort((a, b) => a.early_start - b.early_start);
    first = Math.max(Math.min(first, Math.floor((rows.length - 1) / PAGE) * PAGE), 0);
    const page = rows.slice(first, first + PAGE);
    const suffix = "early_start_at" in schedule.activities[0] ? "_at" : schedule.finish_date ? "_date" : "";
    const columns = {
      id: "ID", name: "Name", wbs: "WBS", calendar: "Calendar", mode: "Mode", state: "State", duration: "Duration", waiting: "Waiting", shortened_by: "Shortened by", crash_rule: "Priced by rule", cost: "Cost",
      ...Object.fromEntries(Object.entries(ENDS).map(([key, title]) => [key + suffix, title])),
      total_float: "Total float", free_float: "Free float", float_to_due: "Float to due", critical: "Critical",
    };
    const query = { duration, only, search, after: first, limit: PAGE, width: widthOf($("#bars")) };
    $("#bars").replaceChildren(await chart(path, "bars", query, AbortSignal.any([signal, paging.signal])));
    $("#activities").replaceChildren(table(columns, page, (row) => row.critical));
    $("#pager").hidden = rows.length <= PAGE;
    $("#earlier").ariaDisabled = first === 0;
    $("#later").ariaDisabled = first + PAGE >= rows.length;
    $("#shown").textContent = rows.length ? `${first + 1} to ${first + page.length} of ${shown(rows.length)}` : "None";
  }

  async function showSpending() {
    let marks = {};
    await attempt(async () => {
      $("#card").replaceChildren();
      if (!totals) return;
      // A project with progress is controlled against its original plan, which is not the curve drawn.
      const recovery = "state" in schedule.activities[0];
      const card = await post(`${path}/control`, JSON.stringify(totals), { query: recovery ? {} : { duration }, signal });
      $("#card").replaceChildren(...figures(Object.entries(CARD).map(([key, name]) => [name, card[key] ?? `none: ${card.reasons[key]}`])));
      if (!recovery) marks = totals;
    }, $("#control-fault"));
    $("#s-curve").replaceChildren(await chart(path, "s-curve", { duration, width: widthOf($("#s-curve")), ...marks }, signal));
  }

  async function showNetwork() {
    $("#network-card").hidden = schedule.activities.length > MOST_IN_NETWORK;
    if (!$("#network-card").hidden) $("#network").replaceChildren(await chart(path, "network", { duration }, signal));
  }

  function turnTo(row) {
    first = row;
    if (schedule) attempt(showPage);
  }

  $("#only").value = "all";
  $("#search").value = "";
  $("#control").reset();
  $("#only").onchange = $("#search").oninput = () => turnTo(0);
  $("#earlier").onclick = () => turnTo(first - PAGE);
  $("#later").onclick = () => turnTo(first + PAGE);
  $("#control").onsubmit = (event) => {
    event.preventDefault();
    totals = Object.fromEntries(new FormData($("#control")));
    attempt(showSpending);
  };

  return {
    async show(chosen, until) {
      [duration, signal] = [chosen, until];
      schedule = await read(`${path}/schedules/${duration}`, { signal });
      await Promise.all([showPage(), showNetwork(), showSpending()]);
    },
  };
}
