// Starts the page.

import { address, getJson } from "./api.js";
import { byId, setStatus } from "./dom.js";
import { startPlan } from "./plan.js";
import { startRegister } from "./register.js";

startRegister();
getJson(address("v1/database")).then(startPlan, (error) => {
  setStatus(byId("plan-status"), `The database could not be read. ${error.message} Reload to try again.`, "bad");
});
