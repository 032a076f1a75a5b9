// Requests to the service. Paths are relative, so that they hold under a proxy's prefix.
import { element } from "./dom.js";
import { askForToken, storedToken } from "./token.js";

// A fault's field is a place in the planner's files, unless it is one of these parts of the page's own request.
const OWN_FIELD = /^(changes|options|edits|columns|files|late_orders)(\[\d+\]|\.\w+)*$/;

/** `mayPass` says that the same request may yet succeed, or has done so unheard. */
function failure(code, message, faults = []) {
  return Object.assign(new Error(message), { code, faults, mayPass: ["unreachable", "unavailable"].includes(code) });
}

function unanswered() {
  throw failure("unreachable", "The service does not answer. Try again in a moment.");
}

const jsonOf = (response) => response.json().catch(unanswered);

/** The response, or an error with the service's `code` and message. */
export async function request(path, { method = "GET", body, headers } = {}) {
  for (;;) {
    const token = storedToken();
    const all = { ...headers, ...(token && { Authorization: `Bearer ${token}` }) };
    const response = await fetch(path, { method, body, headers: all }).catch(unanswered);
    if (response.ok) return response;
    if (response.status !== 401) throw await refusalIn(response);
    if (storedToken() === token || !storedToken()) await askForToken();
  }
}

async function refusalIn(response) {
  const { error } = await response.json().catch(() => ({}));
  if (error) {
    const causes = error.faults.map(({ field, cause }) => (!field || OWN_FIELD.test(field) ? cause : `${field}: ${cause}`));
    return failure(error.code, causes.join("\n") || error.message, error.faults);
  }
  // A proxy has answered in the service's place.
  if (response.status === 413) return failure("too_large", "The files are larger than the proxy before the service allows.");
  return failure("unreachable", `The service does not answer (${response.status}). Try again in a moment.`);
}

export const get = async (path) => jsonOf(await request(path));

export async function postJson(path, data = {}) {
  const headers = { "Content-Type": "application/json" };
  return jsonOf(await request(path, { method: "POST", headers, body: JSON.stringify(data) }));
}

/** `files` and `data` are by the part's name. */
export async function postForm(path, files, data, headers) {
  const body = new FormData();
  for (const [part, list] of Object.entries(files)) for (const file of list) body.append(part, file);
  for (const [part, value] of Object.entries(data)) body.append(part, JSON.stringify(value));
  return jsonOf(await request(path, { method: "POST", body, headers }));
}

/** A plain link would not carry the token. */
export async function download(path, name) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
