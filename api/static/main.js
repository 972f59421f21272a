// Routing: #/ starts a project, and #/jobs/ID or #/jobs/ID/DURATION shows one.
import { Problem, call, read } from "./api.js";
import { $, attempt, showOnly } from "./dom.js";
import { showResult } from "./result.js";
import { showStart } from "./start.js";

let visit = new AbortController();

async function finishedJob(path, signal) {
  const status = $("#waiting p");
  $("#cancel").onclick = () => attempt(() => call(`${path}/cancel`, { method: "POST" }));
  for (;;) {
    try {
      const job = await read(path, { signal });
      if (job.status === "succeeded") return job;
      const open = job.status === "queued" || job.status === "running";
      const { done, total } = job.progress;
      showOnly("waiting");
      $("#waiting h1").textContent = job.name ?? "Your project";
      Object.assign($("#waiting progress"), { max: total, value: done, hidden: !open });
      $("#cancel").hidden = !open;
      status.textContent = {
        queued: "Waiting for a worker.",
        running: `${done} of ${total} durations solved.`,
        failed: `The job failed: ${job.error}.`,
        cancelled: "The job was cancelled.",
      }[job.status];
      if (!open) return null;
    } catch (error) {
      const passing = error instanceof Problem ? error.status >= 500 : error.name !== "AbortError";
      if (!passing) throw error;
      showOnly("waiting");
      status.textContent = "The service is away. Trying again.";
    }
    await new Promise((resolve) => setTimeout(resolve, 250));
  }
}

function route() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const [, id, duration] = location.hash.match(/^#\/jobs\/([0-9a-f]+)(?:\/([0-9.]+))?$/) ?? [];
  document.title = "Crashcurve";
  $("#trouble").hidden = true;
  attempt(async () => {
    if (!id) return showStart(signal);
    showOnly(null);
    const job = await finishedJob(`v1/sweeps/${id}`, signal);
    if (job) await showResult(job, Number(duration), signal);
  });
}

addEventListener("hashchange", route);
route();
