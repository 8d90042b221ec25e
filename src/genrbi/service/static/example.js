// The example: a synthetic jacket with its inspection log, whose life is to be extended.

import { address, getFile } from "./api.js";

const FILES = { file: "example-jacket.csv", log: "example-log.csv" };

/** By the ids of their controls. */
export const EXAMPLE_VALUES = {
  "register-commissioned_year": "1998",
  "register-current_year": "2026",
  "register-service_life_years": "to 2040",
  "register-structure": "Synthetic jacket",
  "register-consequence_thresholds-rows": '{"High":1e-5,"Medium":1e-4,"Low":1e-3}',
};

export const isOfExample = (file) => Object.values(FILES).includes(file?.name);

export async function exampleFiles() {
  const fetched = async (name) => [new File([(await getFile(address(`static/${name}`))).blob], name)];
  return { file: await fetched(FILES.file), log: await fetched(FILES.log) };
}
