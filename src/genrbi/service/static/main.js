// Starts the page.

import { address, getJson } from "./api.js";
import { startCorrosion } from "./corrosion.js";
import { byId, setStatus } from "./dom.js";
import { acceptDrops } from "./files.js";
import { startMonitor } from "./monitor.js";
import { startPlan } from "./plan.js";
import { startRegister } from "./register.js";
import { startViews } from "./views.js";

startViews();
startRegister();
startMonitor();
startCorrosion();
acceptDrops();
getJson(address("v1/database")).then(startPlan, (error) => {
  setStatus(byId("plan-status"), `The database could not be read. ${error.message} Reload to try again.`, "bad");
});
