// Requests to the server. Its refusals, and its absence, come back as `{faults}` like any other bad news.

const GONE = "The server does not answer. Start plantassign serve again, and open the address that it prints.";

async function request(path, options) {
  try {
    return await (await fetch(path, options)).json();
  } catch {
    return { faults: [GONE] };
  }
}

export const start = await request("start");

export async function upload(name, content) {
  if (content.size > start.maxBytes) {
    return {
      faults: [`${name}: is larger than the limit of ${start.maxBytes >> 20} MiB. Check that it is the right file.`],
    };
  }
  const bytes = await content.arrayBuffer().catch(() => null);
  if (!bytes) return { faults: [`${name}: cannot be read. If it is a folder, drop in the files that it holds.`] };
  return request(`files?name=${encodeURIComponent(name.toWellFormed())}`, { method: "POST", body: bytes });
}

/** Polls until the job ends. `steer` gives the other fields of each poll. A cancelled job gives undefined. */
export async function run(job, steer = () => ({}), onProgress = () => {}) {
  for (;;) {
    const reply = await request("jobs", { method: "POST", body: JSON.stringify({ job, ...steer() }) });
    if (!reply.running) return reply.faults ? reply : reply.answer;
    onProgress(reply);
  }
}
