// Calls to the service. The API key is held here, in memory only.

import { askForKey } from "./key.js";

let key = null;

export const usesKey = () => key !== null;

/** A refusal or a failure. `errors` holds the problems that name a field, and `help` anything to show with it. */
export class ApiError extends Error {
  constructor(message, errors = []) {
    super(message);
    this.errors = errors;
  }
}

/** Relative to the page, so that the service can stand under a prefix. */
export function address(route, fields = {}) {
  const url = new URL(route, document.baseURI);
  url.search = new URLSearchParams(fields).toString().replaceAll("%2C", ",");
  url.username = url.password = "";
  return url.href;
}

async function send(url, options) {
  for (;;) {
    const sent = key;
    const headers = sent === null ? {} : { Authorization: `Bearer ${sent}` };
    const response = await fetch(url, { ...options, headers });
    if (response.status !== 401) return response;
    if (sent === key) key = await askForKey(sent !== null);
  }
}

async function call(url, options, read) {
  let response;
  try {
    response = await send(url, options);
    if (response.ok) return await read(response);
  } catch {
    throw new ApiError("The service could not be reached, or its answer was cut short.");
  }
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(problem.detail ?? `The service answered with status ${response.status}.`, problem.errors);
}

export const getJson = (url, options = {}) => call(url, options, (response) => response.json());

export const getFile = (url, options = {}) =>
  call(url, options, async (response) => ({ blob: await response.blob(), headers: response.headers }));

/** A source of abort signals in which each new one aborts the last, so that only the newest answer is shown. */
export function newestOnly() {
  let controller;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}
