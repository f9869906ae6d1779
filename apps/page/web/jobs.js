// The long job: starting it, its progress, and cancelling it.
import {ask} from "./api.js";
import {element, percent} from "./dom.js";

const POLL_MS = 250;

/** @param {import("./api.js").Job} job */
function describe({kind, progress, seconds}) {
  const left = seconds * (1 - progress) / progress;
  const time = progress < 0.1 ? "" : `, about ${left < 90 ? `${Math.ceil(left)} s` : `${Math.round(left / 60)} min`} left`;
  return `${kind === "export" ? "Exporting" : "Co-segmenting"}: ${percent(progress)}${time}.`;
}

export const isRunning = () => !element("job").hidden;

/**
 * Shows a job until it ends, and returns how it did.
 * @param {import("./api.js").Job} job
 * @param {() => void} begun
 */
export async function follow(job, begun) {
  element("job").hidden = false;
  begun();
  try {
    for (; job.state === "running"; job = await ask("GET", "job")) {
      element("job-progress").setAttribute("value", String(job.progress));
      element("job-text").textContent = describe(job);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    }
    return job;
  } finally {
    element("job").hidden = true;
    element("job-text").textContent = job.state === "failed" ? "" : job.message || "";
  }
}
